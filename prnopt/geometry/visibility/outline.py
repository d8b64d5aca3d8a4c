"""Outlines: the boundaries of star-shaped polygons, in a form that answers point queries by binary search.

An outline is an anticlockwise array of vertices around a centre, whose last vertex repeats the first. Each
has its `bearing` from the centre, which never falls and is 4 higher at the end, and the `kind` of the edge
that starts at it.
"""

from __future__ import annotations

import numpy as np

from prnopt.compute.compiled import inlined, subroutine
from prnopt.geometry.planar.primitives import Point, bearing, turn

VERTEX = np.dtype([("x", float), ("y", float), ("bearing", float), ("kind", np.int64)], align=True)

WALL = 0  # An edge along a wall. It crosses no part of the floor.
WINDOW = 1  # The edge of a shadow.
HORIZON = 2  # An edge that is out of range, where the tracing stopped.


def coordinates(outline: np.ndarray) -> np.ndarray:
    return np.column_stack([outline["x"], outline["y"]])


@inlined
def vertex(outline: np.ndarray, i: int) -> Point:
    return outline[i].x, outline[i].y


@subroutine
def append(outline: np.ndarray, n: int, point: Point, angle: float, kind: int) -> int:
    """Add a vertex, and return the new length. One that repeats the last only sets the next edge's kind."""
    if n > 0:
        last = outline[n - 1].bearing
        while angle < last - 1.0:
            angle += 4.0
        angle = max(angle, last)
        if outline[n - 1].x == point[0] and outline[n - 1].y == point[1]:
            n, angle = n - 1, last
    added = outline[n]
    added.x, added.y, added.bearing, added.kind = point[0], point[1], angle, kind
    return n + 1


@subroutine
def close(outline: np.ndarray, n: int) -> int:
    return append(outline, n, vertex(outline, 0), outline[0].bearing + 4.0, WALL)


@inlined
def encloses(outlines: np.ndarray, first: int, last: int, centre: Point, point: Point) -> bool:
    """Whether the outline in `outlines[first:last]` holds the point."""
    if last - first < 2:
        return False
    (cx, cy), (x, y) = centre, point
    angle = bearing(x - cx, y - cy)
    if angle < outlines[first].bearing:
        angle += 4.0
    low, high = first, last - 1
    while high - low > 1:
        half = (low + high) >> 1
        if outlines[half].bearing <= angle:
            low = half
        else:
            high = half
    ax, ay, bx, by = outlines[low].x, outlines[low].y, outlines[high].x, outlines[high].y
    # An edge seen end-on says nothing about distance, so its farther end is checked too.
    farthest = max((ax - cx) ** 2 + (ay - cy) ** 2, (bx - cx) ** 2 + (by - cy) ** 2)
    return turn(ax, ay, bx, by, x, y) >= 0 and (x - cx) ** 2 + (y - cy) ** 2 <= farthest
