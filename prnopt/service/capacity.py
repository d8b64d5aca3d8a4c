"""The capacity of some convex polygons: how many members of one well-separated group they can hold.

The separation bound cuts such polygons out of a LoS area, and asks for the other members in the rest.

Each member lies in one of the polygons, so a group picks polygons, with repeats. The capacity is the size of
the largest pick that none of these tests rules out, for the pick or for a part of it:

- *Diameter.* Two members need points an MSD apart. Among four, some two are √2 MSD apart.
- *Width.* A triplet fits in no strip narrower than MSD sin(MSA), and a quadruplet in none narrower than
  MSD sin(2 MSA).
- *Angle.* From the polygon of each member of a triplet, the other two must be able to appear an MSA apart.

docs/bounds.md proves each. The tests can only overestimate the capacity, which is the safe side for a bound.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from prnopt.compute.compiled import kernel, subroutine
from prnopt.geometry.planar.primitives import length, middle, nearest_in_convex
from prnopt.service.groups import LARGEST_GROUP, GroupRule

MOST_POLYGONS, MOST_CORNERS = 8, 64


class Polygons(NamedTuple):
    """Polygon i is `corners[i, :sizes[i]]`, convex and anticlockwise. `union` and `pick` are buffers."""

    corners: np.ndarray
    sizes: np.ndarray
    union: np.ndarray
    pick: np.ndarray


def new_polygons() -> Polygons:
    return Polygons(
        np.empty((MOST_POLYGONS, MOST_CORNERS, 2)),
        np.zeros(MOST_POLYGONS, np.int64),
        np.empty((LARGEST_GROUP * MOST_CORNERS, 2)),
        np.zeros(LARGEST_GROUP, np.int64),
    )


@subroutine
def _can_be_apart(one: np.ndarray, other: np.ndarray, distance: float) -> bool:
    for i in range(len(one)):
        for j in range(len(other)):
            if (one[i, 0] - other[j, 0]) ** 2 + (one[i, 1] - other[j, 1]) ** 2 >= distance * distance:
                return True
    return False


@subroutine
def _fits_in_strip(points: np.ndarray, width: float) -> bool:
    """The narrowest strip about some points has two of them on one side, so those directions are tried."""
    for i in range(len(points)):
        for j in range(i):
            dx, dy = points[j, 0] - points[i, 0], points[j, 1] - points[i, 1]
            limit, low, high, k = width * length(dx, dy), 0.0, 0.0, 0
            while k < len(points) and high - low < limit:
                offset = dx * (points[k, 1] - points[i, 1]) - dy * (points[k, 0] - points[i, 0])
                low, high, k = min(low, offset), max(high, offset), k + 1
            if high - low < limit:
                return True
    return False


@subroutine
def _can_subtend(rule: GroupRule, apex: np.ndarray, one: np.ndarray, other: np.ndarray) -> bool:
    """Whether a point of `one` and a point of `other` can appear an MSA apart from some point of `apex`.

    If any two can, two corners can. The points from which two corners appear that far apart lie in the two
    discs through both whose inscribed angle is the MSA.
    """
    sine = math.sqrt((1 - rule.cosine) * (1 + rule.cosine))
    mx, my = middle(apex, len(apex))
    apex_radius = 0.0
    for k in range(len(apex)):
        apex_radius = max(apex_radius, length(apex[k, 0] - mx, apex[k, 1] - my))
    for i in range(len(one)):
        for j in range(len(other)):
            half_x, half_y = (other[j, 0] - one[i, 0]) / 2, (other[j, 1] - one[i, 1]) / 2
            radius = length(half_x, half_y) / sine
            for rise in (rule.cosine / sine, -rule.cosine / sine):
                cx, cy = one[i, 0] + half_x - rise * half_y, one[i, 1] + half_y + rise * half_x
                if (cx - mx) ** 2 + (cy - my) ** 2 <= (radius + apex_radius) ** 2:
                    px, py = nearest_in_convex(apex, len(apex), cx, cy)
                    if (cx - px) ** 2 + (cy - py) ** 2 <= radius * radius:
                        return True
    return False


@subroutine
def _union(polygons: Polygons, picked: tuple[int, int, int, int]) -> int:
    """Gather the corners of some polygons, given in rising order with repeats. Returns their number."""
    n = 0
    for k in range(len(picked)):
        for corner in range(polygons.sizes[picked[k]] if k == 0 or picked[k] != picked[k - 1] else 0):
            polygons.union[n, 0], polygons.union[n, 1] = (
                polygons.corners[picked[k], corner, 0],
                polygons.corners[picked[k], corner, 1],
            )
            n += 1
    return n


@subroutine
def _may_hold_triplet(rule: GroupRule, polygons: Polygons, i: int, j: int, k: int) -> bool:
    if rule.cosine >= 1:
        return True
    corners, sizes = polygons.corners, polygons.sizes
    a, b, c = corners[i, : sizes[i]], corners[j, : sizes[j]], corners[k, : sizes[k]]
    if not (_can_subtend(rule, a, b, c) and _can_subtend(rule, b, a, c) and _can_subtend(rule, c, a, b)):
        return False
    return not _fits_in_strip(
        polygons.union[: _union(polygons, (i, j, k, k))], rule.msd * math.sin(math.acos(rule.cosine))
    )


@subroutine
def _may_extend(rule: GroupRule, polygons: Polygons, size: int) -> bool:
    """Whether no test rules out `pick[:size + 1]`, given that none rules out `pick[:size]`."""
    corners, sizes, pick, last = polygons.corners, polygons.sizes, polygons.pick, polygons.pick[size]
    for i in range(size):
        if not _can_be_apart(corners[pick[i], : sizes[pick[i]]], corners[last, : sizes[last]], rule.msd):
            return False
    for i in range(size):
        for j in range(i):
            if not _may_hold_triplet(rule, polygons, pick[j], pick[i], last):
                return False
    if size < 3:
        return True
    union = polygons.union[: _union(polygons, (pick[0], pick[1], pick[2], last))]
    narrow = _fits_in_strip(union, rule.msd * math.sin(2 * math.acos(rule.cosine)))
    return not narrow and _can_be_apart(union, union, math.sqrt(2) * rule.msd)


@subroutine
def capacity_up_to(rule: GroupRule, polygons: Polygons, count: int, most: int) -> int:
    """The capacity of the first `count` polygons, or `most` if it is at least that."""
    pick, size, largest = polygons.pick, 0, 0
    pick[0] = -1
    while size >= 0 and largest < most:
        pick[size] += 1
        if pick[size] == count:
            size -= 1
        elif _may_extend(rule, polygons, size):
            largest = max(largest, size + 1)
            if size + 1 < most:
                size += 1
                pick[size] = pick[size - 1] - 1
    return largest


@kernel
def _capacity(rule: GroupRule, polygons: Polygons, count: int) -> int:
    return capacity_up_to(rule, polygons, count, rule.los)


def capacity(rule: GroupRule, convex_polygons: Sequence[np.ndarray]) -> int:
    """At most `los`. There may be `MOST_POLYGONS`, each of up to `MOST_CORNERS` corners, anticlockwise."""
    polygons = new_polygons()
    for i, corners in enumerate(convex_polygons):
        polygons.corners[i, : len(corners)], polygons.sizes[i] = corners, len(corners)
    return _capacity(rule, polygons, len(convex_polygons))
