"""Outlines: the boundaries of star-shaped polygons, in a form that answers point queries by binary search.

An outline is an anticlockwise array of vertices around a centre, whose last vertex repeats the first. Each
has its `bearing` from the centre, which never falls and is 4 higher at the end, and the `kind` of the edge
that starts at it.
"""

from __future__ import annotations

import numpy as np

from prnopt.compute.compiled import inlined, subroutine
from prnopt.geometry.planar.primitives import Point, bearing, length, ray_hit, turn

VERTEX = np.dtype([("x", float), ("y", float), ("bearing", float), ("kind", np.int64)], align=True)

WALL = 0  # An edge along a wall. It crosses no part of the floor.
WINDOW = 1  # The edge of a shadow.
HORIZON = 2  # An edge that is out of range, where the tracing stopped.


def coordinates(outline: np.ndarray) -> np.ndarray:
    """The vertices as an (n, 2) array. Each (x, y) is copied as one complex number, which is quickest."""
    return np.ascontiguousarray(outline.view(complex)[:: VERTEX.itemsize // 16]).view(float).reshape(-1, 2)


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


@subroutine
def fit_box(outline: np.ndarray, n: int, centre: Point, box: np.ndarray) -> None:
    """Shrink a box (left, bottom, right, top) to the first n vertices of an outline, or to its centre."""
    left, bottom, right, top = centre[0], centre[1], centre[0], centre[1]
    for k in range(n):
        left, right = min(left, outline[k].x), max(right, outline[k].x)
        bottom, top = min(bottom, outline[k].y), max(top, outline[k].y)
    box[0], box[1], box[2], box[3] = (
        max(left, box[0]),
        max(bottom, box[1]),
        min(right, box[2]),
        min(top, box[3]),
    )


@subroutine
def cut_back(
    outline: np.ndarray, n: int, centre: Point, a: Point, b: Point, noise: float, spare: np.ndarray
) -> int:
    """Cut off what lies behind the segment from a to b, which runs anticlockwise about the centre.

    Returns the outline's new length, or -1 if it does not fit. `spare` is a buffer at least as long.
    """
    seam = outline[0].bearing
    low, high = bearing(a[0] - centre[0], a[1] - centre[1]), bearing(b[0] - centre[0], b[1] - centre[1])
    low, high = low + 4.0 * (low < seam), high + 4.0 * (high < seam)
    if (high - low) % 4.0 > 3.0:
        return n  # It is seen end-on, and rounding has turned it the wrong way.
    for part in range(2 if high < low else 1):
        # A segment across the outline's seam is taken in two parts.
        bearings = (low, high) if low <= high else (low, np.inf) if part == 0 else (-np.inf, high)
        m = _cut_back_between(outline[:n], centre, a, b, bearings, noise, spare[: len(outline)])
        if m < 0:
            return m
        for k in range(m):
            outline[k] = spare[k]
        n = m if m > 0 else n
    return n


@inlined
def _end_edge(outline: np.ndarray, n: int, point: Point, angle: float) -> int:
    """Unlike `append`, it keeps an edge of no length. Near the centre, such an edge still spans an angle."""
    added = outline[n]
    added.x, added.y, added.bearing, added.kind = point[0], point[1], angle, WINDOW
    return n + 1


@subroutine
def _cut_back_between(
    view: np.ndarray, centre: Point, a: Point, b: Point, bearings: Point, noise: float, out: np.ndarray
) -> int:
    """Write the outline as cut between two bearings. Returns its length, 0 if nothing is cut, or -1."""
    (low, high), (ax, ay), (bx, by) = bearings, a, b
    rounding, m, changed, on_segment = noise * length(bx - ax, by - ay), 0, False, False
    for i in range(len(view) - 1):
        begin, end, kind, tail, head = (
            view[i].bearing,
            view[i + 1].bearing,
            view[i].kind,
            vertex(view, i),
            vertex(view, i + 1),
        )
        if end <= begin:
            continue  # The edges that point at the centre come about by joining the others.
        if m + 8 > len(out):
            return -1
        first, last, first_depth, last_depth = tail, head, 0.0, 0.0
        if begin < high and end > low:
            # The stretch of the edge that lies in the segment's direction, and how far behind it that is.
            first = tail if begin >= low else ray_hit(centre, a, tail, head)
            last = head if end <= high else ray_hit(centre, b, tail, head)
            first_depth, last_depth = (
                -turn(ax, ay, bx, by, first[0], first[1]),
                -turn(ax, ay, bx, by, last[0], last[1]),
            )
        if max(first_depth, last_depth) <= rounding:
            m = _end_edge(out, append(out, m, tail, begin, kind), head, end)
            on_segment = False
            continue
        enter, leave, changed = max(begin, low), min(end, high), True
        start = a if begin <= low else ray_hit(centre, first, a, b)
        stop = b if end >= high else ray_hit(centre, last, a, b)
        if min(first_depth, last_depth) < 0:
            share = first_depth / (first_depth - last_depth)
            x, y = first[0] + share * (last[0] - first[0]), first[1] + share * (last[1] - first[1])
            angle = enter + (bearing(x - centre[0], y - centre[1]) - enter + 1.0) % 4.0 - 1.0
            angle = min(leave, max(enter, angle))
            if first_depth < 0:
                first, start, enter = (x, y), (x, y), angle
            else:
                last, stop, leave = (x, y), (x, y), angle
        if begin < low or first_depth < 0:
            m = _end_edge(out, append(out, m, tail, begin, kind), first, enter)
            on_segment = False
        # A stretch of the segment that goes on from the one before only moves that one's end.
        m = m - 1 if on_segment else append(out, m, start, enter, WINDOW)
        m, on_segment = _end_edge(out, m, stop, leave), True
        if end > high or last_depth < 0:
            m = _end_edge(out, append(out, m, last, leave, kind), head, end)
            on_segment = False
    return close(out, m) if changed else 0
