"""The erosion of a floor: its points that are at least some distance from every wall.

A polygon offset is not trusted with this. It drops the lines and points that are exactly at the distance, and
on a turned plan it can lose whole rooms. Here the erosion's vertices are first found exactly, as crossings of
the walls' offset segments and of the arcs about reflex corners. The region is then cut out of the floor
by plain overlays, and is checked against those vertices and against its distance from the walls.

Points are complex numbers throughout.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from prnopt.model import limits, tolerance
from prnopt.model.overlay import edges_of, slivers_of, to_complex, to_xy, too_fine, widened
from prnopt.model.regions import polygons_of, simple_parts

_BATCH = 256  # Curves whose crossings are sought at once, which bounds the memory.
_LEAST_TURN = 1e-12  # Radians. Walls that turn by less are straight, and lines that differ by less parallel.
_WIDEST_STEP = math.pi / 4  # The most of an arc that one side stands for, however many corners there are.
_VERTEX_SHARE = 0.9  # Of the limit on vertices. The rest is left for the zones.
_OVERLAP = 0.25  # Share of the distance by which a wall's strip reaches past the wall, so no crack is left.


class _Curves(NamedTuple):
    """The curves that may bound the erosion: first a segment for each wall, then an arc for each corner.

    A segment runs from `origin` along the unit vector `heading`, for `extent` metres. An arc is centred on
    `origin`, starts in the direction `heading`, and sweeps clockwise through `extent` radians.
    """

    origin: np.ndarray
    heading: np.ndarray
    extent: np.ndarray
    is_arc: np.ndarray


class Erosion:
    """The points of `floor` that are at least `distance` from its walls, give or take `hair`."""

    def __init__(self, floor: Geometry, distance: float, hair: float) -> None:
        self._floor, self._distance, self._hair = floor, distance, hair
        self._walls = floor.boundary
        shapely.prepare(self._walls)
        self._starts, self._ends, following = edges_of(floor)
        lengths = np.abs(self._ends - self._starts)
        self._headings = (self._ends - self._starts) / lengths
        turns = -np.angle(self._headings[following] / self._headings)
        # The tip of a wall with no thickness turns by half a circle, which rounding may give either sign.
        turns[turns < -math.pi + _LEAST_TURN] = math.pi
        reflex = turns > _LEAST_TURN
        self._curves = _Curves(
            np.concatenate([self._starts + 1j * distance * self._headings, self._ends[reflex]]),
            np.concatenate([self._headings, 1j * self._headings[reflex]]),
            np.concatenate([lengths, turns[reflex]]),
            np.arange(len(lengths) + reflex.sum()) >= len(lengths),
        )

    def from_outside(self) -> Geometry:
        """Polygons that hold the whole erosion. Each arc is replaced by chords."""
        if not len(self._vertices[0]):
            return shapely.MultiPolygon()
        step = self._affordable(2 * math.pi / tolerance.STANDOFF_SIDES)
        # A hair is taken off, so that a line or a point exactly at the distance keeps some area.
        parts = simple_parts(self._cut(self._distance - self._hair, step, circumscribed=False))
        # Chords can leave an island in a niche that has no point of the erosion.
        tree = shapely.STRtree(self._vertex_points)
        region = polygons_of(shapely.multipolygons(parts[self._any_near(tree, parts)]))
        self._check(region, self._distance * math.cos(step / 2), self._distance)
        if not self._near(region, self._vertex_points).all():
            raise too_fine("the part of it that is clear of the walls")
        return region

    def from_inside(self) -> list[Geometry]:
        """Polygons, lines and points within the erosion. Each arc is replaced by tangents."""
        if not len(self._vertices[0]):
            return []
        step = self._affordable(2 * math.pi / tolerance.ARC_SIDES)
        distance = self._distance
        area = self._cut(distance, step, circumscribed=True)
        if len(slivers_of(area, self._hair, self._hair)):
            # Rounding has given some width to what is a line or a point. It is added as one below.
            distance += self._hair
            area = self._cut(distance, step, circumscribed=True)
        farthest = distance / math.cos(step / 2)
        self._check(area, self._distance, farthest)
        lines = self._exact_segments()
        if not area.is_empty:
            roomy = widened(area, 2 * self._hair)
            shapely.prepare(roomy)
            lines = lines[~shapely.covers(roomy, lines)]
        # A lost room would show here as a ring of lines with open floor beside them.
        if self._has_room_beside(lines, area, farthest - self._distance):
            raise too_fine("the part of it that is clear of the walls")
        lines = self._distinct(lines)
        points = self._vertex_points[~self._near(area, self._vertex_points)]
        points = points[~self._any_near(shapely.STRtree(lines), points)]
        return [*simple_parts(area), *lines, *self._distinct(points)]

    # The exact vertices

    @cached_property
    def _vertices(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The erosion's vertices, once for each curve that they lie on: the point, the curve, and how far
        along the curve it is.
        """
        every = np.arange(len(self._curves.origin))
        widest = shapely.maximum_inscribed_circle(self._floor, self._distance / 4).length
        if widest < self._distance / 2:
            return np.empty(0, complex), every[:0], np.empty(0)
        ends = [self._at(every, share * self._curves.extent) for share in (0, 1)]
        found = [self._clear(end, every, every) for end in ends]
        boxes = self._boxes()
        tree = shapely.STRtree(boxes)
        for start in range(0, len(boxes), _BATCH):
            first, second = tree.query(boxes[start : start + _BATCH])
            later = second > first + start
            found += [
                self._clear(*crossing) for crossing in self._crossings(first[later] + start, second[later])
            ]
        points, curves = (np.concatenate(column) for column in zip(*found, strict=True))
        return points, curves, np.clip(self._along(curves, points), 0, self._curves.extent[curves])

    @cached_property
    def _vertex_points(self) -> np.ndarray:
        return shapely.points(to_xy(np.unique(self._vertices[0])))

    def _at(self, curves: np.ndarray, along: np.ndarray) -> np.ndarray:
        origin, heading, _, is_arc = (column[curves] for column in self._curves)
        return origin + heading * np.where(is_arc, self._distance * np.exp(-1j * along), along)

    def _along(self, curves: np.ndarray, points: np.ndarray) -> np.ndarray:
        origin, heading, extent, is_arc = (column[curves] for column in self._curves)
        relative = (points - origin) / heading
        return np.where(is_arc, extent / 2 - np.angle(relative * np.exp(0.5j * extent)), relative.real)

    def _boxes(self) -> np.ndarray:
        """A box around each curve. An arc is sampled in eighths, and bulges by under 2% between them."""
        every = np.arange(len(self._curves.origin))
        samples = to_xy(np.array([self._at(every, k / 8 * self._curves.extent) for k in range(9)]))
        margin = (0.02 * self._distance * self._curves.is_arc + self._hair)[:, None]
        return shapely.box(*(samples.min(axis=0) - margin).T, *(samples.max(axis=0) + margin).T)

    def _crossings(self, first: np.ndarray, second: np.ndarray) -> list[tuple[np.ndarray, ...]]:
        """Where the lines and circles that carry these pairs of curves cross, or all but touch."""
        origin, heading, _, is_arc = self._curves
        found = []

        sine = (heading[second] / heading[first]).imag
        chosen = ~is_arc[second] & (np.abs(sine) > _LEAST_TURN)
        a, b = first[chosen], second[chosen]
        along = ((origin[a] - origin[b]) / heading[b]).imag / sine[chosen]
        found.append((origin[a] + along * heading[a], a, b))

        chosen = ~is_arc[first] & is_arc[second]
        a, b = first[chosen], second[chosen]
        centre = (origin[b] - origin[a]) / heading[a]
        half = self._half_chord(centre.imag)
        found += [(origin[a] + (centre.real + side * half) * heading[a], a, b) for side in (-1, 1)]

        chosen = is_arc[first] & (origin[first] != origin[second])
        a, b = first[chosen], second[chosen]
        between = origin[b] - origin[a]
        across = 1j * between / np.abs(between) * self._half_chord(np.abs(between) / 2)
        return found + [(origin[a] + between / 2 + side * across, a, b) for side in (-1, 1)]

    def _half_chord(self, offset: np.ndarray) -> np.ndarray:
        """Half of the chord at this offset from an arc's centre: 0 where it touches, NaN where it misses."""
        depth = self._distance - np.abs(offset)
        half = np.sqrt(np.where(depth < self._hair / 4, 0, depth) * (self._distance + np.abs(offset)))
        return np.where(depth < -self._hair, np.nan, half)

    def _clear(self, points: np.ndarray, *pair: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Those points that lie on both their curves and clear of every wall, once for each curve."""
        kept = np.ones(len(points), bool)
        for curves in pair:
            margin = np.where(self._curves.is_arc[curves], self._hair / self._distance, self._hair)
            along = self._along(curves, points)
            kept &= (along >= -margin) & (along <= self._curves.extent[curves] + margin)
        kept[kept] = self._is_clear(points[kept])
        return np.tile(points[kept], 2), np.concatenate([curves[kept] for curves in pair])

    def _is_clear(self, points: np.ndarray) -> np.ndarray:
        near = shapely.dwithin(self._walls, shapely.points(to_xy(points)), self._distance - self._hair / 2)
        return ~near & shapely.intersects_xy(self._floor, points.real, points.imag)

    @cached_property
    def _pieces(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """The curves cut at the vertices: each piece's curve, start and stop, and whether it bounds the
        erosion.
        """
        _, curves, along = self._vertices
        every = np.arange(len(self._curves.origin))
        curves = np.concatenate([curves, every, every])
        along = np.concatenate([along, np.zeros(len(every)), self._curves.extent])
        order = np.lexsort((along, curves))
        curves, along = curves[order], along[order]
        # Cuts within a hair of the one before, or of the curve's end, are the same cut. The ends are kept.
        metres = np.where(self._curves.is_arc[curves], self._distance, 1)
        is_end = (np.diff(curves, prepend=-1) != 0) | (np.diff(curves, append=-1) != 0)
        spacing = np.minimum(np.diff(along, prepend=0), self._curves.extent[curves] - along) * metres
        curves, along = (column[is_end | (spacing > self._hair)] for column in (curves, along))
        real = curves[1:] == curves[:-1]
        curves, start, stop = curves[1:][real], along[:-1][real], along[1:][real]
        return curves, start, stop, self._is_clear(self._at(curves, (start + stop) / 2))

    def _exact_segments(self) -> np.ndarray:
        """The straight pieces of the erosion's boundary, as lines."""
        curves, start, stop, bounding = self._pieces
        chosen = bounding & ~self._curves.is_arc[curves] & (stop - start > self._hair)
        ends = np.stack([self._at(curves[chosen], along[chosen]) for along in (start, stop)], axis=1)
        return shapely.linestrings(to_xy(ends[self._is_clear(ends[:, 0]) & self._is_clear(ends[:, 1])]))

    # The polygons

    def _affordable(self, step: float) -> float:
        """The angle that one side of a polygon stands for: `step`, unless that takes too many vertices."""
        curves, start, stop, bounding = self._pieces
        on_arc = self._curves.is_arc[curves]
        angles = (stop - start)[bounding & on_arc]
        # A straight piece adds a vertex. The half is for the vertices that close the rings.
        spare = _VERTEX_SHARE * limits.MAX_VERTICES - 1.5 * (bounding & ~on_arc).sum()
        while step < _WIDEST_STEP and np.ceil(angles / step).sum() > spare:
            step *= 1.2
        return min(step, _WIDEST_STEP)

    def _cut(self, distance: float, step: float, circumscribed: bool) -> Geometry:
        """The floor less a strip along each wall and a fan about each reflex corner."""
        ahead, inward = _OVERLAP * distance * self._headings, 1j * distance * self._headings
        start, end, behind = self._starts, self._ends, -_OVERLAP * inward
        outline = [start + inward, start - ahead, start + behind, end + behind, end + ahead, end + inward]
        strips = shapely.polygons(to_xy(np.stack(outline, axis=1)))
        near_walls = shapely.union_all([*strips, *self._fans(distance, step, circumscribed)])
        region = polygons_of(self._floor.difference(near_walls))
        return polygons_of(region.simplify(self._hair / 4))

    def _fans(self, distance: float, step: float, circumscribed: bool) -> np.ndarray:
        """A convex polygon for each arc. It meets the true circle at every vertex of the erosion."""
        curves, start, stop, bounding = (
            column[self._curves.is_arc[self._pieces[0]]] for column in self._pieces
        )
        # Rounding must not give a right angle a further side. A hidden piece gets two, so that it overlaps
        # what hides it.
        sides = np.maximum(np.ceil((stop - start) / step - 1e-6), np.where(bounding, 1, 2)).astype(int)
        piece = np.repeat(np.arange(len(sides)), sides)
        width = ((stop - start) / sides)[piece]
        first = start[piece] + width * (np.arange(len(piece)) - np.repeat(np.cumsum(sides) - sides, sides))
        corners = [np.zeros(len(piece)), np.exp(-1j * first), np.exp(-1j * (first + width))]
        if circumscribed:
            corners.append(np.exp(-1j * (first + width / 2)) / np.cos(width / 2))
        arcs = curves[piece]
        points = self._curves.origin[arcs] + distance * self._curves.heading[arcs] * np.array(corners)
        owners = np.repeat(np.unique(arcs, return_inverse=True)[1], len(corners))
        if not len(owners):
            return np.empty(0, object)
        fans = shapely.convex_hull(shapely.linestrings(to_xy(points.T.ravel()), indices=owners))
        return fans[shapely.get_dimensions(fans) == 2]

    # The checks

    def _check(self, region: Geometry, least: float, most: float) -> None:
        """Refuse a region unless it is on the floor, and its outline is `least` to `most` from the walls."""
        if region.is_empty:
            return
        starts, ends, _ = edges_of(region)
        outline = shapely.points(to_xy(np.concatenate([starts, (starts + ends) / 2])))
        if not (
            region.is_valid
            and self._floor.covers(region)
            and not shapely.dwithin(self._walls, region, least - 2 * self._hair)
            and shapely.dwithin(self._walls, outline, most + 2 * self._hair).all()
        ):
            raise too_fine("the part of it that is clear of the walls")

    def _has_room_beside(self, lines: np.ndarray, area: Geometry, excess: float) -> bool:
        """Whether, beside any of these segments, a point well inside the erosion is missing from `area`."""
        start, end = to_complex(shapely.get_coordinates(lines)).reshape(-1, 2).T
        probes = (start + end) / 2 + 1j * (end - start) / np.abs(end - start) * 4 * (excess + self._hair)
        points = shapely.points(to_xy(probes))
        well_inside = ~shapely.dwithin(self._walls, points, self._distance + 2 * (excess + self._hair))
        return not self._near(area, points[well_inside]).all()

    def _near(self, region: Geometry, points: np.ndarray) -> np.ndarray:
        shapely.prepare(region)
        return shapely.dwithin(region, points, 2 * self._hair)

    def _any_near(self, tree: shapely.STRtree, shapes: np.ndarray) -> np.ndarray:
        """For each shape, whether something in the tree touches it."""
        return np.isin(np.arange(len(shapes)), tree.query(shapes, "dwithin", 2 * self._hair)[0])

    def _distinct(self, shapes: np.ndarray) -> np.ndarray:
        """Without repeats: the centre line of a passage is found from both its walls."""
        first, second = shapely.STRtree(shapes).query(shapes, "dwithin", 2 * self._hair)
        same = (first < second) & (
            shapely.hausdorff_distance(shapes[first], shapes[second]) <= 2 * self._hair
        )
        return np.delete(shapes, second[same])
