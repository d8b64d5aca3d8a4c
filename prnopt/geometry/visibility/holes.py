"""Holes: convex polygons that are cut out of a LoS area.

The holes of one area are stored one after another, each as an anticlockwise ring that repeats its first
vertex. Every vertex has the number of vertices `left` in its ring, itself included. A ring lies
within `span` of its first vertex along both axes, which rules most holes out at a glance.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from prnopt.compute.compiled import inlined, subroutine
from prnopt.compute.sparse_rows import SparseRows, concatenated
from prnopt.geometry.planar.primitives import turn

HOLE_VERTEX = np.dtype([("x", float), ("y", float), ("left", np.int64), ("span", float)])
NO_HOLE = -1
_SPARE = 0.01  # The share of an area's size by which an endless hole reaches beyond it.


def no_holes(areas: int) -> SparseRows:
    return SparseRows(np.zeros(areas + 1, np.int64), np.empty(0, HOLE_VERTEX))


def holes_from(polygons: Sequence[Sequence[np.ndarray]]) -> SparseRows:
    """From a list of convex polygons for each area. Each is an (n, 2) array of corners, anticlockwise."""
    rings = [np.concatenate([corners, corners[:1]]) for own in polygons for corners in own]
    vertices = np.empty(sum(map(len, rings)), HOLE_VERTEX)
    if rings:
        vertices["x"], vertices["y"] = np.concatenate(rings).T
        vertices["left"] = np.concatenate([np.arange(len(ring), 0, -1) for ring in rings])
        vertices["span"] = np.repeat([np.abs(ring - ring[0]).max() for ring in rings], list(map(len, rings)))
    sizes = np.array([sum(len(corners) + 1 for corners in own) for own in polygons], np.int64)
    return SparseRows.from_sizes(sizes, vertices)


def joined_holes(first: SparseRows, second: SparseRows) -> SparseRows:
    """For each area, the holes of both."""
    order = np.argsort(np.concatenate([first.row_ids, second.row_ids]), kind="stable")
    return SparseRows(first.start + second.start, concatenated([first.items, second.items]).take(order))


def polygons_of_holes(holes: SparseRows, area: int) -> list[np.ndarray]:
    """The inverse of `holes_from`, for one area."""
    vertices = holes.row(area)
    rings = np.split(
        np.column_stack([vertices["x"], vertices["y"]]), np.flatnonzero(vertices["left"] == 1) + 1
    )
    return [ring[:-1] for ring in rings[:-1]]


@subroutine
def box_around(box: np.ndarray, x: float, y: float, out: np.ndarray) -> int:
    """Write a rectangle, measured from (x, y), that holds that point and an area's box with room to spare.

    A hole that has no end is cut from it. Returns the number of corners.
    """
    left, bottom, right, top = (
        min(box[0] - x, 0.0),
        min(box[1] - y, 0.0),
        max(box[2] - x, 0.0),
        max(box[3] - y, 0.0),
    )
    spare = _SPARE * (right - left + top - bottom)
    out[0, 0] = out[3, 0] = left - spare
    out[1, 0] = out[2, 0] = right + spare
    out[0, 1] = out[1, 1] = bottom - spare
    out[2, 1] = out[3, 1] = top + spare
    return 4


@subroutine
def write_hole(polygon: np.ndarray, n: int, x: float, y: float, out: np.ndarray, used: int) -> int:
    """Append a polygon, moved by (x, y), to `out[:used]`. Returns the new length, or -1 if it does not fit.

    A polygon without area is left out, and a length of -1 is passed on.
    """
    if used < 0 or n < 3:
        return used
    if used + n + 1 > len(out):
        return -1
    span = 0.0
    for k in range(n + 1):
        added = out[used + k]
        added.x, added.y, added.left = x + polygon[k % n, 0], y + polygon[k % n, 1], n + 1 - k
        span = added.span = max(span, abs(added.x - out[used].x), abs(added.y - out[used].y))
    out[used].span = span
    return used + n + 1


@inlined
def may_reach(vertices: np.ndarray, hole: int, box: tuple[float, float, float, float]) -> bool:
    """False if the hole whose ring starts at this vertex is sure to miss a box."""
    first, (left, bottom, right, top) = vertices[hole], box
    return bool(max(max(left - first.x, first.x - right), max(bottom - first.y, first.y - top)) <= first.span)


@subroutine
def is_inside(vertices: np.ndarray, hole: int, x: float, y: float) -> bool:
    """Whether (x, y) is strictly inside the hole whose ring starts at this vertex."""
    k, last = hole, hole + vertices[hole].left - 1
    while k < last and turn(vertices[k].x, vertices[k].y, vertices[k + 1].x, vertices[k + 1].y, x, y) > 0:
        k += 1
    return k == last


@subroutine
def hole_at(holes: SparseRows, area: int, x: float, y: float) -> int:
    """The first vertex of a hole of the area that holds (x, y), or NO_HOLE."""
    hole = holes.start[area]
    while hole < holes.start[area + 1]:
        if may_reach(holes.items, hole, (x, y, x, y)) and is_inside(holes.items, hole, x, y):
            return hole
        hole += holes.items[hole].left
    return NO_HOLE
