"""Looks for lost rooms in the ground that was taken to be outdoors.

A lost room and a yard can have the same shape. What tells them apart is mainly *stray* walls, which have
floor on neither side: a yard's walls have the building's rooms behind them.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.walls import sizes
from prnopt.formats.walls.linework import array_of, filled, opened, segments_of, touching
from prnopt.formats.walls.plan import Building, Plan
from prnopt.model.regions import polygons_of, simple_parts

_BRIDGED_GAPS = (0.8, sizes.WIDEST_DOOR)  # Metres. Lines with gaps this wide still nearly enclose a space.
_BESIDE = 0.45  # Metres within which a line counts as bounding a space.
_LEAST_STRAY = 0.15  # Share of a lost room's outline that is wall with floor on neither side.
_MOSTLY_WALLED = 0.55  # Over the half that any corner between two wings has.
_NEARLY_ENCLOSED = 0.65  # Over what a corner has when a straight line closes it.
_SMALLEST_HOLE = 0.3  # Square metres that are clear of all lines. Less is a gap in a pattern.
_MOST_SEGMENTS = 2000  # Of one layer. The longest are kept, since short ones enclose no room.
_ATTACHED = 0.1  # Share of its outline along which a space that belongs to the building is walled.
_CORRIDOR_WALLED, _CORRIDOR_DOORS = 0.75, 3  # A recess so deep, with so many doors, is a corridor or a hall.
_DOUBLED = 1.7  # Lines beside a stretch add up to this many times its length if there are two of them.
_ROUGH = 0.02  # Metres to which lines are simplified here.


def _near(geometries: Iterable[Geometry], distance: float) -> Geometry:
    """All that lies within a distance of some geometries, with coarse corners for speed."""
    return shapely.union_all(shapely.buffer(array_of(geometries), distance, quad_segs=2))


def _enclosed(swollen: Geometry, gap: float) -> list[Geometry]:
    """The spaces that some lines nearly enclose, from all that lies within half a `gap` of those lines."""
    parts = simple_parts(swollen)
    parts = parts[shapely.get_num_interior_rings(parts) > 0]
    holes = np.array([shapely.Polygon(ring) for part in parts for ring in part.interiors], dtype=object)
    holes = holes[shapely.area(holes) > _SMALLEST_HOLE]
    if not len(holes):
        return []
    # Sharp corners bring back those of the space, but would also reach out through its gaps.
    spaces = shapely.make_valid(shapely.buffer(holes, gap / 2, join_style="mitre", mitre_limit=2))
    inside = shapely.union_all(shapely.polygons(shapely.get_exterior_ring(parts))).buffer(
        -0.45 * gap, quad_segs=2
    )
    return list(simple_parts(polygons_of(polygons_of(shapely.union_all(spaces)).intersection(inside))))


def _joined_to(swollen: Geometry, segments: np.ndarray, gap: float) -> np.ndarray:
    """The segments that a chain of gaps no wider than `gap` links to some swollen walls."""
    tree = shapely.STRtree(segments)
    joined = np.zeros(len(segments), dtype=bool)
    found = tree.query(swollen, "dwithin", gap / 2)
    while len(found := np.unique(found[~joined[found]])):
        joined[found] = True
        found = tree.query(segments[found], "dwithin", gap)[1]
    return segments[joined]


class _Bounds(NamedTuple):
    """The shares of a space's outline that are walls, and that are walls with floor on neither side."""

    walled: float
    stray: float


class Outdoors:
    """The ground around the floor that was found, in which to look for lost rooms."""

    def __init__(self, building: Building, plan: Plan) -> None:
        self.indoors = filled([building.floor])
        shell = self.indoors.buffer(building.thickest, join_style="mitre", mitre_limit=2)
        shapely.prepare([self.indoors, shell])
        symbols = array_of([*plan.windows, *plan.swings, *plan.doorways])
        edges = np.concatenate([building.walls, symbols])
        shapely.prepare(building.envelope)
        edges = edges[~shapely.covers(building.envelope, edges)]
        self.walls = array_of([building.envelope, self.indoors, *shapely.simplify(edges, _ROUGH)])
        self.beside_walls = _near(self.walls, _BESIDE)
        shapely.prepare(self.beside_walls)
        self.hull = shapely.GeometryCollection(list(self.walls)).convex_hull.buffer(_BESIDE)
        self.bridged = {gap: _near(self.walls, gap / 2) for gap in _BRIDGED_GAPS}
        columns = [
            body
            for body in plan.obstacles
            if shapely.minimum_bounding_radius(body) < sizes.LARGEST_COLUMN / 2
        ]
        thick = shapely.union_all([shell, *columns, *plan.surround])
        self.stray = _near(self.walls, 0.01).difference(thick.buffer(0.02))
        self.beside_stray = self.stray.buffer(_BESIDE, quad_segs=2)
        doors = array_of([*plan.swings, *plan.doorways])
        self.unused_doors = doors[~shapely.intersects(shell, doors)]
        self.gaps = array_of(building.gaps)
        self.entrances = array_of(building.entrances)

    def nearly_enclosed(self) -> list[Geometry]:
        """The spaces that the chosen walls surround on most sides, unless they look like yards."""
        spaces = [space for gap, area in self.bridged.items() for space in _enclosed(area, gap)]
        groups = [
            *simple_parts(self.bridged[sizes.WIDEST_DOOR]),
            *simple_parts(_near([self.stray], sizes.WIDEST_ENTRANCE / 2)),
        ]
        for group in groups:
            hull = self.beside_walls.intersection(group).convex_hull
            pockets = simple_parts(opened(hull.difference(self.beside_walls), sizes.NOOK_WIDTH))
            spaces += [pocket.buffer(_BESIDE - 0.05, join_style="mitre") for pocket in pockets]
        return self._merged(
            [space for space in spaces if space.area > sizes.NOOK_AREA and self._is_open_room(space)]
        )

    def _is_open_room(self, space: Geometry) -> bool:
        bounds = self._bounds(space)
        if (
            bounds.walled > _CORRIDOR_WALLED
            and touching(self.entrances, [space], _BESIDE).sum() >= _CORRIDOR_DOORS
        ):
            return True
        if bounds.walled < _NEARLY_ENCLOSED or bounds.stray < _LEAST_STRAY:
            return False
        # The lines of a title block may also be near the building, but they are not joined to it.
        groups = simple_parts(self.bridged[_BRIDGED_GAPS[0]])
        joined = shapely.union_all(groups[shapely.intersects(groups, self.indoors)])
        beside_building = space.dwithin(self.indoors, sizes.THICKEST_MASONRY)
        return not beside_building or space.dwithin(self.stray.intersection(joined), _BESIDE)

    def closed_by(self, lines: Geometry, unlikely: bool) -> list[Geometry]:
        """The rooms that a further layer would enclose. An `unlikely` layer needs stray walls as evidence."""
        if unlikely and self.stray.is_empty:
            return []
        segments = self._outdoor_segments(lines)
        if shapely.length(segments).sum() < sizes.NOOK_WIDTH:
            return []
        spaces = []
        for gap, walls in self.bridged.items():
            joined = (
                _joined_to(walls, segments, gap)
                if self.stray.is_empty and not len(self.unused_doors)
                else segments
            )
            if len(joined):
                spaces += self._merged(_enclosed(walls.union(_near(joined, gap / 2)), gap))
        candidates = np.array(spaces, dtype=object)
        near = touching(candidates, [*self.walls, *self.unused_doors], sizes.THICKEST_WALL)
        spaces = list(candidates[near & touching(candidates, segments, _BESIDE)])
        return self._merged([space for space in spaces if self._is_room(space, segments, unlikely)])

    def _is_room(self, space: Geometry, segments: np.ndarray, unlikely: bool) -> bool:
        """Whether something shows that a space is indoors, and not just ringed by paving or dimensions."""
        bounds = self._bounds(space)
        if unlikely:
            return bounds.stray > _LEAST_STRAY and self.hull.covers(space)
        stray_inside = self.beside_stray.intersection(space).area / (2 * _BESIDE)  # As a length.
        attached = bounds.walled > _ATTACHED
        return bool(
            bounds.stray > _LEAST_STRAY
            or (bounds.walled > _MOSTLY_WALLED and self.hull.covers(space))
            or (attached and touching(self.gaps, [space], _BESIDE).any())
            or (attached and self._is_doubled(space, segments))
            or touching(self.unused_doors, [space], _BESIDE).sum() >= 2
            or stray_inside > _LEAST_STRAY * space.length
        )

    def glazing(self, lines: Geometry, spaces: list[Geometry]) -> list[Geometry]:
        """The lines that close those spaces which are rooms beyond doubt, and are drawn as glazing is."""
        segments, found = self._outdoor_segments(lines), []
        for space in spaces:
            bounds = self._bounds(space)
            sure = bounds.stray > _LEAST_STRAY and bounds.walled > _MOSTLY_WALLED and self.hull.covers(space)
            if sure and self._is_doubled(space, segments):
                along = self._open_side(space).buffer(2 * _BESIDE)
                found += list(simple_parts(shapely.intersection(segments, along)))
        return [line for line in found if line.length]

    def _bounds(self, space: Geometry) -> _Bounds:
        rim = space.exterior
        return _Bounds(
            *(rim.intersection(a).length / rim.length for a in (self.beside_walls, self.beside_stray))
        )

    def _open_side(self, space: Geometry) -> Geometry:
        return space.exterior.difference(self.beside_walls)

    def _is_doubled(self, space: Geometry, segments: np.ndarray) -> bool:
        """Whether two or more lines run along the side of a space that the walls leave open."""
        side = self._open_side(space)
        beside = shapely.intersection(segments, side.buffer(_BESIDE, cap_style="flat"))
        return bool(shapely.union_all(beside).length > _DOUBLED * side.length)

    def _outdoor_segments(self, lines: Geometry) -> np.ndarray:
        parts = simple_parts(lines)
        parts = shapely.simplify(parts[~shapely.covers(self.indoors, parts)], _ROUGH)
        segments = shapely.linestrings(segments_of(parts))
        segments = segments[~shapely.covers(self.beside_walls, segments)]
        return segments[np.argsort(-shapely.length(segments))[:_MOST_SEGMENTS]]

    def _merged(self, spaces: list[Geometry]) -> list[Geometry]:
        """Spaces that only a line parts are one."""
        whole = _near(spaces, 0.05).difference(self.indoors)
        return [space for space in simple_parts(whole) if space.area >= sizes.SMALLEST_ROOM]
