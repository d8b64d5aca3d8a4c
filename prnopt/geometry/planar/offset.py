"""Offsetting a floor: moving its walls back by a tiny distance, the tolerance that sight forgives.

GEOS's buffer does this, but at such distances it can lose a needle or a small obstacle. Every guarantee rests
on the offset floor, so each attempt is checked, and slower ones are tried if it fails.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import shapely
from shapely import Geometry

from prnopt.geometry.planar.triangles import sides
from prnopt.model import InputError
from prnopt.model.regions import polygons_of, simple_parts

_LEAST, _MOST = 0.97, 3.0  # Multiples of the distance between which every wall ends up.
# A 16-gon rounds off the ends of a padded edge. It is turned a little, to be parallel to no usual wall.
_TURNS = 2 * np.pi * (np.arange(16) + 0.3) / 16
_CAP = np.stack([np.cos(_TURNS), np.sin(_TURNS)], axis=1)


def grown(floor: Geometry, distance: float) -> Geometry:
    """The floor with its walls moved back by `distance`, and its corners by less than 3 times that."""
    for offset_floor in _attempts(floor, distance):
        if (
            offset_floor.is_valid
            and _far_enough(floor, offset_floor, distance)
            and _near_enough(floor, offset_floor, distance)
        ):
            return offset_floor
    raise InputError("the floor has details too fine to compute with. Round its coordinates a little.")


def _attempts(floor: Geometry, distance: float) -> Iterator[Geometry]:
    """Offset floors to try, the cheapest first.

    A mitred buffer has the fewest vertices, but it cuts off the tips of very thin spikes of floor. Rounding
    leaves such a spike in a rotated plan wherever an obstacle stands flush with a wall. The second attempt
    adds a padded copy of each edge that came out too near to the new walls, and the third of every edge.
    """
    with np.errstate(all="ignore"):
        mitred = floor.buffer(distance, join_style="mitre", mitre_limit=2)
    yield mitred
    edges = sides(shapely.get_rings(simple_parts(floor)))
    if mitred.is_valid:
        lines, walls = shapely.linestrings(edges), mitred.boundary
        shapely.prepare([mitred, walls])
        tight = shapely.dwithin(walls, lines, _LEAST * distance) | ~shapely.covers(mitred, lines)
        yield _with_padded_edges(mitred, edges[tight], distance)
    yield _with_padded_edges(floor, edges, distance)


def _with_padded_edges(region: Geometry, edges: np.ndarray, distance: float) -> Geometry:
    corners = (edges[:, :, None] + distance * _CAP).reshape(len(edges), 2 * len(_CAP), 2)
    return polygons_of(region.union(shapely.union_all(shapely.convex_hull(shapely.linestrings(corners)))))


def _far_enough(floor: Geometry, offset_floor: Geometry, distance: float) -> bool:
    walls = offset_floor.boundary
    shapely.prepare([offset_floor, walls])
    return offset_floor.covers(floor) and not shapely.dwithin(walls, floor.boundary, _LEAST * distance)


def _near_enough(floor: Geometry, offset_floor: Geometry, distance: float) -> bool:
    """Whether little area was added, and no obstacle was lost; a small one would not show in the area."""
    parts = simple_parts(floor)
    if offset_floor.area - floor.area > _MOST * distance * floor.length + 16 * distance**2 * len(parts):
        return False
    rings, part = shapely.get_rings(parts, return_index=True)
    cores = shapely.point_on_surface(shapely.polygons(rings[np.diff(part, prepend=-1) == 0]))
    lost = cores[shapely.covers(offset_floor, cores)]
    return bool(shapely.dwithin(floor, lost, _MOST * distance).all())


def shrunk(footprints: np.ndarray, distance: float) -> np.ndarray:
    """Each obstacle's footprint with its sides moved in by `distance`, as `grown` moves a floor's walls."""
    with np.errstate(all="ignore"):
        cores = shapely.buffer(footprints, -distance, join_style="mitre", mitre_limit=2)
    sound = (
        shapely.is_valid(cores)
        & (shapely.area(footprints) - shapely.area(cores) <= _MOST * distance * shapely.length(footprints))
        & ~shapely.dwithin(shapely.boundary(footprints), cores, _LEAST * distance)
    )
    for index in np.flatnonzero(~sound):
        left, bottom, right, top = footprints[index].bounds
        spare = right - left + top - bottom
        surroundings = shapely.box(left - spare, bottom - spare, right + spare, top + spare)
        cores[index] = polygons_of(
            surroundings.difference(grown(surroundings.difference(footprints[index]), distance))
        )
    return np.asarray(cores)
