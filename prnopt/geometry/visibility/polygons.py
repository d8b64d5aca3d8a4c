"""LoS areas as plain polygons, and which of them overlap.

The range circle becomes a regular polygon: inside the circle where PRNs are placed, and outside it for
bounds. A *ring* is a polygon's vertices, anticlockwise and without the first one repeated.
"""

from __future__ import annotations

import math

import numpy as np
import shapely

from prnopt.compute.compiled import kernel, subroutine
from prnopt.compute.deadline import NO_DEADLINE, Deadline
from prnopt.compute.parallel import Batch, collect, in_chunks
from prnopt.compute.sparse_rows import SparseRows
from prnopt.geometry.planar.primitives import Line, box_of, clip, copy_points, extent, turn
from prnopt.geometry.visibility.holes import polygons_of_holes
from prnopt.geometry.visibility.los_areas import LosAreas
from prnopt.geometry.visibility.outline import coordinates, vertex
from prnopt.model import tolerance
from prnopt.model.regions import polygons_of

_TURNS = 2 * math.pi * (np.arange(tolerance.ARC_SIDES) + 0.5) / tolerance.ARC_SIDES
NORMALS = np.stack([np.cos(_TURNS), np.sin(_TURNS)], axis=1)
INSCRIBED = math.cos(math.pi / tolerance.ARC_SIDES)  # The apothem of the polygon in a unit circle.


@kernel
def _rings(
    los_areas: LosAreas, normals: np.ndarray, apothem: float, clipped: np.ndarray, batch: Batch
) -> int:
    """Clip each outline by the sides of a regular polygon about each corner of its source."""
    ring, corners = batch.out, los_areas.corners
    for i in range(batch.first, batch.last):
        n = max(0, los_areas.start[i + 1] - los_areas.start[i] - 1)
        if n > len(ring):
            return i
        for k in range(n):
            ring[k, 0], ring[k, 1] = vertex(los_areas.outlines, los_areas.start[i] + k)
        for k in range(len(normals) if apothem < np.inf else 0):
            if 2 * n > len(ring):
                return i
            ux, uy = normals[k, 0], normals[k, 1]
            # The polygons about all the corners have parallel sides, so only the tightest of each counts.
            offset = extent(corners[i], corners.shape[1], Line(0.0, 0.0, ux, uy))[0] + apothem
            n = clip(ring, n, Line(offset * ux, offset * uy, ux, uy), los_areas.noise, clipped)
            copy_points(clipped, n, ring)
        batch.sizes[i] = n if n > 2 else 0
        ring = ring[batch.sizes[i] :]
    return batch.last


def rings_of(los_areas: LosAreas, outer: bool = False, deadline: Deadline = NO_DEADLINE) -> SparseRows:
    """Each area's vertices, with circles approximated from inside, or from outside if `outer`.

    Holes are not cut out.
    """
    apothem = los_areas.reach + los_areas.range_tolerance if outer else los_areas.reach * INSCRIBED

    def fill(batch: Batch) -> int:
        return _rings(los_areas, NORMALS, apothem, np.empty_like(batch.out), batch)

    return collect(fill, los_areas.total, np.empty((0, 2)), deadline)


def closed_rings_of(los_areas: LosAreas, deadline: Deadline = NO_DEADLINE) -> SparseRows:
    """The same from inside, with each ring's first vertex repeated at its end."""
    if los_areas.reach == np.inf:
        return SparseRows(los_areas.start, coordinates(los_areas.outlines))
    return _closed(rings_of(los_areas, deadline=deadline))


def _closed(rings: SparseRows) -> SparseRows:
    filled = rings.sizes > 0
    items = np.insert(rings.items, rings.start[1:][filled], rings.items[rings.start[:-1][filled]], axis=0)
    return SparseRows.from_sizes(rings.sizes + filled, items)


@kernel
def _plainly_simple(rings: SparseRows, centres: np.ndarray, out: np.ndarray) -> None:
    """Mark the closed rings that cannot cross themselves, which spares GEOS's much slower test.

    A star-shaped ring is simple if each edge clearly advances about the centre, except for single long edges
    that point at it.
    """
    points = rings.items
    for i in range(len(out)):
        first, last, simple, after_radial = rings.start[i], rings.start[i + 1] - 1, True, False
        for k in range(last - first + 1 if last - first > 2 else 0):
            at = first + (k if first + k < last else 0)
            ax, ay = points[at, 0] - centres[i, 0], points[at, 1] - centres[i, 1]
            bx, by = points[at + 1, 0] - centres[i, 0], points[at + 1, 1] - centres[i, 1]
            near, far = min(ax * ax + ay * ay, bx * bx + by * by), max(ax * ax + ay * ay, bx * bx + by * by)
            cross = ax * by - ay * bx
            radial = cross <= 1e-7 * far
            if radial:
                simple &= not after_radial and cross * cross <= 1e-26 * near * far and near < 0.99 * far
                simple &= ax * bx + ay * by > 1e-4 * far
            after_radial = radial
        out[i] = simple and last - first > 2


def _polygons(rings: SparseRows, known_valid: np.ndarray) -> np.ndarray:
    """Valid shapely polygons from closed rings, empty where a ring has under three corners."""
    polygons, filled = np.full(rings.total, shapely.Polygon(), dtype=object), np.flatnonzero(rings.sizes > 3)
    if len(filled):
        start, points = rings if len(filled) == rings.total else rings.take(filled)
        offsets = start, np.arange(len(filled) + 1)
        polygons[filled] = shapely.from_ragged_array(shapely.GeometryType.POLYGON, points, offsets)
    doubtful = np.flatnonzero(~known_valid)
    for i in doubtful[~shapely.is_valid(polygons[doubtful])]:
        polygons[i] = polygons_of(shapely.make_valid(polygons[i]))
    return polygons


def polygons_from(rings: SparseRows) -> np.ndarray:
    """Valid shapely polygons, empty where a ring is."""
    return _polygons(_closed(rings), np.zeros(rings.total, bool))


def polygons_with_holes(los_areas: LosAreas, deadline: Deadline = NO_DEADLINE) -> np.ndarray:
    """Each area as a shapely geometry, with its circles drawn from inside and its holes cut out."""
    rings, simple = closed_rings_of(los_areas, deadline), np.empty(los_areas.total, bool)
    _plainly_simple(rings, los_areas.centres, simple)
    polygons = _polygons(rings, simple)
    for area in np.flatnonzero(los_areas.holes.sizes).tolist():
        deadline.check()
        holes = shapely.convex_hull(
            [shapely.linestrings(ring) for ring in polygons_of_holes(los_areas.holes, area)]
        )
        polygons[area] = polygons_of(
            polygons[area].difference(shapely.union_all(holes[shapely.area(holes) > 0]))
        )
    return polygons


@subroutine
def _surrounds(ring: np.ndarray, x: float, y: float) -> bool:
    inside = False
    ax, ay = ring[-1, 0], ring[-1, 1]
    for i in range(len(ring)):
        bx, by = ring[i, 0], ring[i, 1]
        if (ay > y) != (by > y) and (turn(ax, ay, bx, by, x, y) > 0) == (by > ay):
            inside = not inside
        ax, ay = bx, by
    return inside


@subroutine
def _edges_near(ring: np.ndarray, other: np.ndarray, out: np.ndarray) -> int:
    """The edges of a ring that reach into the other ring's box."""
    left, bottom, right, top = box_of(other, len(other))
    n = 0
    ax, ay = ring[-1, 0], ring[-1, 1]
    for i in range(len(ring)):
        bx, by = ring[i, 0], ring[i, 1]
        if max(ax, bx) >= left and min(ax, bx) <= right and max(ay, by) >= bottom and min(ay, by) <= top:
            out[n, 0], out[n, 1], out[n, 2], out[n, 3] = ax, ay, bx, by
            n += 1
        ax, ay = bx, by
    return n


@subroutine
def _rings_meet(one: np.ndarray, other: np.ndarray, edges: np.ndarray) -> bool:
    if _surrounds(one, other[0, 0], other[0, 1]) or _surrounds(other, one[0, 0], one[0, 1]):
        return True
    mine, theirs = edges[0], edges[1]
    count = _edges_near(other, one, theirs)
    for i in range(_edges_near(one, other, mine)):
        ax, ay, bx, by = mine[i, 0], mine[i, 1], mine[i, 2], mine[i, 3]
        left, right, bottom, top = min(ax, bx), max(ax, bx), min(ay, by), max(ay, by)
        for j in range(count):
            cx, cy, dx, dy = theirs[j, 0], theirs[j, 1], theirs[j, 2], theirs[j, 3]
            if (max(cx, dx) < left) | (min(cx, dx) > right) | (max(cy, dy) < bottom) | (min(cy, dy) > top):
                continue
            if (
                turn(ax, ay, bx, by, cx, cy) * turn(ax, ay, bx, by, dx, dy) <= 0
                and turn(cx, cy, dx, dy, ax, ay) * turn(cx, cy, dx, dy, bx, by) <= 0
            ):
                return True
    return False


@kernel
def _meet(rings: SparseRows, pairs: np.ndarray, edges: np.ndarray, out: np.ndarray) -> None:
    for k in range(len(pairs)):
        i, j = pairs[k, 0], pairs[k, 1]
        one = rings.items[rings.start[i] : rings.start[i + 1]]
        other = rings.items[rings.start[j] : rings.start[j + 1]]
        out[k] = len(one) > 0 and len(other) > 0 and _rings_meet(one, other, edges)


def overlapping(rings: SparseRows, pairs: np.ndarray, deadline: Deadline = NO_DEADLINE) -> np.ndarray:
    """For each pair of rings, whether their polygons share a point."""
    pairs = np.ascontiguousarray(pairs, dtype=np.int32)
    meet = np.empty(len(pairs), bool)
    longest = int(rings.sizes.max(initial=0))
    in_chunks(
        lambda a, b: _meet(rings, pairs[a:b], np.empty((2, longest, 4)), meet[a:b]),
        len(pairs),
        deadline,
        8192,
    )
    return meet
