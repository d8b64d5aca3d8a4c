"""Turns the painted paths of a page into strokes on layers, as a CAD drawing has them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.drawing.strokes import Drawing, Stroke, area_inside, check_points, clipped, fill_strokes
from prnopt.formats.walls import sizes
from prnopt.formats.walls.linework import opened
from prnopt.model import InputError
from prnopt.model.regions import MAX_COORDINATE, polygons_of, simple_parts

WHITE = "#ffffff"
_SAME_POINT = 5e-6  # Metres on paper. Files round their coordinates, so ends that meet may differ by this.
_CORNER = math.radians(24)  # A path that turns more sharply has a corner, and one that turns less, a curve.
_STRAIGHT = math.radians(0.2)
_WIDEST_PEN = 1e-3  # Metres on paper. A wider line is a wall drawn at its thickness.
_HAIRLINE = 0.01  # Millimetres, for a line of width 0.
_THINNEST_WALL = 0.08  # Metres in the building.
_LARGEST_LETTER = 6e-3  # Metres on paper.


class Mark(NamedTuple):
    """One painted path, with its curves cut into straight pieces.

    `paths` are its subpaths; a closed one ends at its first point. `stroke` and `fill` are colours as
    #rrggbb, or None. `layer` is the file's own layer, if it has one, and `clip` is the area that shows.
    """

    paths: list[np.ndarray]
    stroke: str | None
    width: float
    dashed: bool
    fill: str | None
    even_odd: bool
    layer: str | None
    clip: Geometry | None


def drawing_of(marks: list[Mark], paper: float, metres: float | None) -> Drawing:
    """The marks in the page's own units. One of those is `paper` on the paper and `metres` for real."""
    _check(marks)
    marks = _without_background(marks)
    # A single layer, such as the "Layer 1" that a drawing program starts with, tells nothing apart.
    has_layers = len({mark.layer for mark in marks}) > 1
    metres = metres or 100 * paper
    paths: dict[tuple[str, Geometry | None], list[np.ndarray]] = defaultdict(list)
    solids: dict[str, list[Geometry]] = defaultdict(list)
    pens: dict[str, float] = defaultdict(float)
    for mark in marks:
        own = mark.layer if has_layers else None
        if mark.fill and not (area := _area_of(mark)).is_empty:
            layer = own or f"{mark.fill} fill"
            if mark.fill != WHITE and not _is_shading(area, metres):
                solids[layer].append(area)
            elif not mark.stroke and (mark.fill != WHITE or not own):
                paths[layer, None] += map(shapely.get_coordinates, shapely.get_rings(simple_parts(area)))
        if mark.stroke and mark.stroke != WHITE:
            millimetres = mark.width * paper * 1000
            layer = own or f"{mark.stroke} {millimetres:.2f}mm{' dashed' * mark.dashed}"
            pens[layer] = max(pens[layer], 0.0 if mark.dashed else max(millimetres, _HAIRLINE))
            if (
                mark.width * paper >= _WIDEST_PEN
                and _THINNEST_WALL <= mark.width * metres <= sizes.THICKEST_MASONRY
            ):
                solids[layer].append(_body_of(mark))
            else:
                paths[layer, mark.clip] += mark.paths
    layers: dict[str, list[Stroke]] = defaultdict(list)
    for (layer, clip), lines in paths.items():
        chains = [shapely.LineString(line) for line in _chained(lines, _SAME_POINT / paper) if len(line) > 1]
        thinned = shapely.simplify(chains, _SAME_POINT / paper / 2, preserve_topology=False)
        strokes = [stroke for line in thinned for stroke in _strokes_along(shapely.get_coordinates(line))]
        layers[layer] += strokes if clip is None else clipped(strokes, clip)
    for layer, areas in solids.items():
        bodies = [
            body for body in simple_parts(shapely.union_all(areas)) if not _is_letter(body, paper, metres)
        ]
        layers[layer] += fill_strokes(shapely.GeometryCollection(bodies))
        if bodies:
            pens[layer] = math.inf
    kept = {name: layers[name] for name in sorted(layers) if layers[name]}
    return Drawing(kept, pens={name: pens[name] for name in kept})


def _check(marks: list[Mark]) -> None:
    paths = [path for mark in marks for path in mark.paths]
    check_points(sum(map(len, paths)))
    if paths and not np.abs(np.concatenate(paths)).max() <= MAX_COORDINATE:
        raise InputError("a path has a coordinate that is not a position. Export the plan again.")


def _without_background(marks: list[Mark]) -> list[Mark]:
    """The marks without the rectangles that are filled first of all, behind everything else."""
    count = 0
    while count < len(marks) - 1 and _is_plain_rectangle(marks[count]):
        count += 1
    if not count:
        return marks
    points = np.concatenate([path for mark in marks[count:] for path in mark.paths])
    drawn = shapely.box(*points.min(axis=0), *points.max(axis=0))
    # Judged by area, since lines may run a little past the edge of the page.
    behind = [
        shapely.Polygon(mark.paths[0]).intersection(drawn).area > 0.98 * drawn.area
        and (
            mark.fill == WHITE
            or (shapely.Polygon(mark.paths[0]).contains_properly(drawn) and not _is_dark(mark.fill))
        )
        for mark in marks[:count]
    ]
    return [mark for mark, hidden in zip(marks, behind, strict=False) if not hidden] + marks[count:]


def _is_plain_rectangle(mark: Mark) -> bool:
    if not mark.fill or mark.stroke not in (None, mark.fill) or len(mark.paths) > 1 or len(mark.paths[0]) < 4:
        return False
    area = shapely.Polygon(mark.paths[0])
    return bool(area.is_valid and area.area > 0.999 * area.envelope.area)


def _is_dark(colour: str | None) -> bool:
    return sum(bytes.fromhex(str(colour)[1:])) < 3 * 128


def _area_of(mark: Mark) -> Geometry:
    rings = [shapely.Polygon(path) for path in mark.paths if len(path) > 2]
    if mark.even_odd or len(rings) < 2:
        area = area_inside(rings)
    else:
        # By the nonzero rule, a ring is a hole only if it runs against the largest one.
        rings.sort(key=lambda ring: -ring.area)
        against = [ring.exterior.is_ccw != rings[0].exterior.is_ccw for ring in rings]
        parts = shapely.make_valid(np.array(rings), method="structure", keep_collapsed=False)
        area = _painted(parts, against)
    return polygons_of(area if mark.clip is None else area.intersection(mark.clip))


def _painted(parts: np.ndarray, against: list[bool]) -> Geometry:
    if not any(against):
        return shapely.union_all(parts)
    area = shapely.Polygon()
    for part, reverse in zip(parts, against, strict=True):
        area = area.symmetric_difference(part) if reverse else area.union(part)
    return area


def _body_of(mark: Mark) -> Geometry:
    body = shapely.MultiLineString(mark.paths).buffer(mark.width / 2, cap_style="flat", join_style="mitre")
    # Two wide lines that end at one corner would leave a notch there.
    ends, count = np.unique([path[n] for path in mark.paths for n in (0, -1)], axis=0, return_counts=True)
    body = body.union(shapely.multipoints(ends[count > 1]).buffer(mark.width / 2, quad_segs=1))
    return body if mark.clip is None else body.intersection(mark.clip)


def _is_shading(area: Geometry, metres: float) -> bool:
    """Whether a fill is too wide for a wall, and colours a room instead."""
    width = sizes.THICKEST_MASONRY / metres
    return bool(area.area > width**2 and opened(area, width).area > area.area / 2)


def _is_letter(body: Geometry, paper: float, metres: float) -> bool:
    """Whether a free-standing fill is lettering or an arrowhead. A column is as small, but is compact."""
    if 2 * shapely.minimum_bounding_radius(body) > min(
        _LARGEST_LETTER / paper, sizes.LARGEST_COLUMN / metres
    ):
        return False
    compact = (
        body.area > 0.7 * shapely.oriented_envelope(body).area and body.area > 0.95 * body.convex_hull.area
    )
    return not compact or body.buffer(-_THINNEST_WALL / metres).is_empty


def _chained(paths: list[np.ndarray], tolerance: float) -> Iterator[np.ndarray]:
    """The paths, with each that starts where the one before it ended joined to that one."""
    chain: list[np.ndarray] = []
    for path in paths:
        closed = bool(chain) and math.dist(chain[0][0], chain[-1][-1]) <= tolerance
        ring = math.dist(path[0], path[-1]) <= tolerance
        if chain and (closed or ring or math.dist(chain[-1][-1], path[0]) > tolerance):
            yield _joined(chain, tolerance)
            chain = []
        chain.append(path)
    if chain:
        yield _joined(chain, tolerance)


def _joined(chain: list[np.ndarray], tolerance: float) -> np.ndarray:
    points = np.concatenate([chain[0], *(path[1:] for path in chain[1:])])
    if len(points) > 3 and math.dist(points[0], points[-1]) <= tolerance:
        points[-1] = points[0]
    return points[np.append(True, np.diff(points, axis=0).any(axis=1))]


def _strokes_along(points: np.ndarray) -> list[Stroke]:
    """A path as straight runs and curves, so that a door's swing can be told from its leaf."""
    if len(points) < 4:
        return [Stroke("straight", (points,))] if len(points) > 1 else []
    steps = np.diff(points, axis=0) @ (1, 1j)
    turns = np.abs(np.angle(steps[1:] / steps[:-1]))
    gentle = turns <= _CORNER
    if not (gentle & (turns > _STRAIGHT)).any():
        return [Stroke("straight", (points,))]
    cuts = [0, *(np.flatnonzero(~gentle) + 1), len(points) - 1]
    runs = [points[start : stop + 1] for start, stop in pairwise(cuts)]
    if (points[0] == points[-1]).all():
        return [Stroke("loop", (points, *runs))]
    return [Stroke("curve" if len(run) > 2 else "straight", (run,)) for run in runs]
