"""Compiled primitives on points and polygons. A polygon is the first n rows of an array, anticlockwise."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from prnopt.compute.compiled import inlined, subroutine

Point = tuple[float, float]


class Line(NamedTuple):
    """The line through (x, y) with the unit normal (ux, uy). The normal points to the line's front."""

    x: float
    y: float
    ux: float
    uy: float


@subroutine
def turn(ax: float, ay: float, bx: float, by: float, x: float, y: float) -> float:
    """Twice the signed area of a, b and (x, y): positive if the point is left of the line from a to b."""
    return (bx - ax) * (y - ay) - (by - ay) * (x - ax)


@subroutine
def length(dx: float, dy: float) -> float:
    return math.sqrt(dx * dx + dy * dy)


@subroutine
def bearing(dx: float, dy: float) -> float:
    """A pseudo-angle: cheaper than the angle of a direction, it rises with it from 0 to 4 over a turn."""
    share = dx / (abs(dx) + abs(dy) + 1e-300)
    return 1.0 - share if dy >= 0 else 3.0 + share


@subroutine
def nearest_on_segment(ax: float, ay: float, bx: float, by: float, x: float, y: float) -> tuple[float, float]:
    dx, dy = bx - ax, by - ay
    share = min(1.0, max(0.0, ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy + 1e-300)))
    return ax + share * dx, ay + share * dy


@inlined
def ray_hit(origin: Point, through: Point, a: Point, b: Point) -> Point:
    """Where a ray meets the segment from a, on its right, to b. If it passes by, the nearer end."""
    before = turn(origin[0], origin[1], through[0], through[1], a[0], a[1])
    after = turn(origin[0], origin[1], through[0], through[1], b[0], b[1])
    share = 0.0 if before >= 0 else 1.0 if after <= 0 else before / (before - after)
    return a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])


@subroutine
def nearest_in_convex(polygon: np.ndarray, n: int, x: float, y: float) -> tuple[float, float]:
    """The point of a convex polygon nearest to (x, y). The polygon may be a segment or a point."""
    best, best_x, best_y = np.inf, x, y
    inside = n > 2
    ax, ay = polygon[n - 1, 0], polygon[n - 1, 1]
    low_x, high_x, low_y, high_y = ax, ax, ay, ay
    for i in range(n):
        bx, by = polygon[i, 0], polygon[i, 1]
        inside = inside and turn(ax, ay, bx, by, x, y) >= 0
        px, py = nearest_on_segment(ax, ay, bx, by, x, y)
        gap = (px - x) ** 2 + (py - y) ** 2
        if gap < best:
            best, best_x, best_y = gap, px, py
        low_x, high_x, low_y, high_y = min(low_x, bx), max(high_x, bx), min(low_y, by), max(high_y, by)
        ax, ay = bx, by
    # A flat polygon has the whole of its line on the left of every side, hence the box.
    if inside and low_x <= x <= high_x and low_y <= y <= high_y:
        return x, y
    return best_x, best_y


@subroutine
def distance_range(polygon: np.ndarray, n: int, x: float, y: float) -> tuple[float, float]:
    """The least and the greatest distance from (x, y) to a point of a convex polygon."""
    farthest = 0.0
    for k in range(n):
        farthest = max(farthest, (polygon[k, 0] - x) ** 2 + (polygon[k, 1] - y) ** 2)
    px, py = nearest_in_convex(polygon, n, x, y)
    return length(px - x, py - y), math.sqrt(farthest)


@subroutine
def middle(polygon: np.ndarray, n: int) -> tuple[float, float]:
    """The mean of the corners."""
    x = y = 0.0
    for i in range(n):
        x += polygon[i, 0]
        y += polygon[i, 1]
    return x / n, y / n


@subroutine
def enclosing_disc(polygon: np.ndarray) -> tuple[float, float, float]:
    """The middle of a polygon, and the distance from there to its farthest corner."""
    (x, y), square = middle(polygon, len(polygon)), 0.0
    for k in range(len(polygon)):
        square = max(square, (polygon[k, 0] - x) ** 2 + (polygon[k, 1] - y) ** 2)
    return x, y, math.sqrt(square)


@subroutine
def box_of(polygon: np.ndarray, n: int) -> tuple[float, float, float, float]:
    low_x = low_y = np.inf
    high_x = high_y = -np.inf
    for i in range(n):
        low_x, high_x = min(low_x, polygon[i, 0]), max(high_x, polygon[i, 0])
        low_y, high_y = min(low_y, polygon[i, 1]), max(high_y, polygon[i, 1])
    return low_x, low_y, high_x, high_y


@subroutine
def extent(polygon: np.ndarray, n: int, line: Line) -> tuple[float, float]:
    """The least and the greatest signed distance of the polygon's corners from the line."""
    x, y, ux, uy = line
    low, high = np.inf, -np.inf
    for i in range(n):
        along = (polygon[i, 0] - x) * ux + (polygon[i, 1] - y) * uy
        low, high = min(low, along), max(high, along)
    return low, high


@subroutine
def crosses(polygon: np.ndarray, n: int, tail: Point, head: Point, noise: float) -> bool:
    """Whether the segment from `tail` to `head` meets a convex polygon and has some of it on either side."""
    x, y = tail
    dx, dy = head[0] - x, head[1] - y
    size = length(dx, dy)
    margin = noise * size  # Lengths below are scaled by the segment's, which saves a division.
    low, high = extent(polygon, n, Line(x, y, -dy, dx))
    if low >= -margin or high <= margin:
        return False
    enter, leave = np.inf, -np.inf
    ax, ay = polygon[n - 1, 0] - x, polygon[n - 1, 1] - y
    for k in range(n):
        bx, by = polygon[k, 0] - x, polygon[k, 1] - y
        a, b = ay * dx - ax * dy, by * dx - bx * dy
        if (a > 0) != (b > 0):
            share = a / (a - b)
            along = (ax + share * (bx - ax)) * dx + (ay + share * (by - ay)) * dy
            enter, leave = min(enter, along), max(leave, along)
        ax, ay = bx, by
    return leave >= -margin and enter <= size * size + margin


@subroutine
def clip(polygon: np.ndarray, n: int, line: Line, noise: float, out: np.ndarray) -> int:
    """Write to `out` the part of the polygon that lies behind the line (Sutherland and Hodgman).

    Returns its number of vertices. Vertices within `noise` of the line count as on it.
    """
    x, y, ux, uy = line
    m = 0
    for i in range(n):
        j = i + 1 if i + 1 < n else 0
        ax, ay, bx, by = polygon[i, 0], polygon[i, 1], polygon[j, 0], polygon[j, 1]
        a, b = (ax - x) * ux + (ay - y) * uy, (bx - x) * ux + (by - y) * uy
        if a <= noise:
            out[m, 0], out[m, 1] = ax, ay
            m += 1
        if min(a, b) < -noise and max(a, b) > noise and (n > 2 or i == 0):
            share = a / (a - b)
            out[m, 0], out[m, 1] = ax + share * (bx - ax), ay + share * (by - ay)
            m += 1
    return m


@subroutine
def copy_points(source: np.ndarray, n: int, out: np.ndarray) -> None:
    for i in range(n):
        out[i, 0], out[i, 1] = source[i, 0], source[i, 1]


@subroutine
def convex_hull(points: np.ndarray, n: int, out: np.ndarray) -> int:
    """Write the hull of a few points to `out`, by Andrew's monotone chain. The points end up sorted."""
    for i in range(1, n):
        x, y, k = points[i, 0], points[i, 1], i
        while k > 0 and (points[k - 1, 0] > x or (points[k - 1, 0] == x and points[k - 1, 1] > y)):
            points[k, 0], points[k, 1] = points[k - 1, 0], points[k - 1, 1]
            k -= 1
        points[k, 0], points[k, 1] = x, y
    m, chain_start = 0, 0
    for step in range(2 * n - 1):
        x, y = points[min(step, 2 * n - 2 - step), 0], points[min(step, 2 * n - 2 - step), 1]
        chain_start = m - 1 if step == n else chain_start
        while (
            m > chain_start + 1
            and turn(out[m - 2, 0], out[m - 2, 1], out[m - 1, 0], out[m - 1, 1], x, y) <= 0
        ):
            m -= 1
        out[m, 0], out[m, 1] = x, y
        m += 1
    return max(min(n, 1), m - 1)


@subroutine
def area_in_disc(polygon: np.ndarray, n: int, x: float, y: float, radius: float) -> float:
    """The exact area that a polygon and a disc share: sectors outside the circle, triangles inside."""
    total = 0.0
    for i in range(n):
        j = i + 1 if i + 1 < n else 0
        ax, ay, bx, by = polygon[i, 0] - x, polygon[i, 1] - y, polygon[j, 0] - x, polygon[j, 1] - y
        dx, dy = bx - ax, by - ay
        square = dx * dx + dy * dy + 1e-300
        foot = -(ax * dx + ay * dy) / square
        half = math.sqrt(max(0.0, radius**2 - (ax + foot * dx) ** 2 - (ay + foot * dy) ** 2) / square)
        enter, leave = min(1.0, max(0.0, foot - half)), min(1.0, max(0.0, foot + half))
        px, py, qx, qy = ax + enter * dx, ay + enter * dy, ax + leave * dx, ay + leave * dy
        swept = math.atan2(ax * py - ay * px, ax * px + ay * py)
        swept += math.atan2(qx * by - qy * bx, qx * bx + qy * by)
        total += radius**2 * swept + px * qy - py * qx
    return total / 2
