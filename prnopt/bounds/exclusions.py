"""Finding polygons to exclude from a witness's LoS area, so that its row cuts off a given placement.

The polygons have to hold the PRNs that the witness sees, and their capacity has to stay at a given number.
They start as the convex hulls of some of those PRNs. Each is then grown by pushing out the sides of a regular
polygon around it, in turn and by ever smaller steps, for as long as the capacity stays the same. Only the
mountable places in sight count, so a polygon that meets a wall can grow further on its other sides.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from prnopt.compute.compiled import kernel, subroutine
from prnopt.compute.sparse_rows import SparseRows
from prnopt.geometry.planar.primitives import (
    Line,
    clip,
    convex_hull,
    copy_points,
    extent,
    length,
    nearest_in_convex,
)
from prnopt.service.capacity import MOST_CORNERS, MOST_POLYGONS, Polygons, capacity_up_to, new_polygons
from prnopt.service.groups import GroupRule

_SIDES = 12  # More sides give slightly larger polygons, and an arrangement that is slower to walk.
_FIRST_STEP, _LAST_STEP = 0.2, 0.004  # In MSDs.
_PADDING = 2e-5  # In MSDs. A polygon overlaps the walls by this, so that no sliver of LoS area is left there.
_RESERVE = 3e-4  # The share of the MSD and of the MSA that growth leaves unused, to allow for the padding.
_MOST_POINTS = 4096


class _Growth(NamedTuple):
    """Polygon i is the hull of the `places` that lie behind all of `sides[i]`. The rest are buffers."""

    rule: GroupRule
    polygons: Polygons
    places: SparseRows
    sides: np.ndarray
    steps: np.ndarray
    points: np.ndarray
    ring: np.ndarray
    clipped: np.ndarray
    saved: np.ndarray


_SIDE = np.dtype([("ux", float), ("uy", float), ("offset", float)])


@subroutine
def _replace_if_allowed(growth: _Growth, i: int, n: int, count: int, most: int) -> bool:
    """Make polygon i the hull of the first n `points`, unless the capacity of `count` would exceed `most`."""
    polygons, before = growth.polygons, growth.polygons.sizes[i]
    size = convex_hull(growth.points, n, growth.ring)
    if size == 0 or size > MOST_CORNERS - 8:
        return False
    same = size == before
    for k in range(size if same else 0):
        same &= (
            growth.ring[k, 0] == polygons.corners[i, k, 0] and growth.ring[k, 1] == polygons.corners[i, k, 1]
        )
    copy_points(polygons.corners[i], before, growth.saved)
    copy_points(growth.ring, size, polygons.corners[i])
    polygons.sizes[i] = size
    if same or capacity_up_to(growth.rule, polygons, count, most + 1) <= most:
        return True
    copy_points(growth.saved, before, polygons.corners[i])
    polygons.sizes[i] = before
    return False


@kernel
def _gather(
    growth: _Growth, prns: np.ndarray, most: int, farthest: float, count: int, taken: np.ndarray
) -> int:
    """Put each PRN in turn into the nearest polygon within `farthest`, or else into a new one, if allowed.

    It starts from `count` polygons, and makes new ones only if that is 0. Returns the number of polygons.
    """
    polygons, may_add = growth.polygons, count == 0
    for p in range(len(prns)):
        x, y, nearest, least = prns[p, 0], prns[p, 1], -1, farthest
        for i in range(count):
            px, py = nearest_in_convex(polygons.corners[i], polygons.sizes[i], x, y)
            if length(px - x, py - y) <= least:
                nearest, least = i, length(px - x, py - y)
        taken[p] = False
        for i in (nearest, count if may_add else -1):
            if 0 <= i < MOST_POLYGONS and not taken[p]:
                n = polygons.sizes[i] = polygons.sizes[i] if i < count else 0
                copy_points(polygons.corners[i], n, growth.points)
                growth.points[n, 0], growth.points[n, 1] = x, y
                taken[p] = _replace_if_allowed(growth, i, n + 1, max(count, i + 1), most)
                count += taken[p] and i == count
    return count


@subroutine
def _places_behind(growth: _Growth, sides: np.ndarray) -> int:
    """Write to `points` the corners of the places behind all sides. Returns how many, or 0 if too many."""
    places, total = growth.places, 0
    for place in range(len(places.start) - 1):
        n = places.start[place + 1] - places.start[place]
        copy_points(places.items[places.start[place] :], min(n, len(growth.ring)), growth.ring)
        for k in range(len(sides)):
            side = sides[k]
            line = Line(side.offset * side.ux, side.offset * side.uy, side.ux, side.uy)
            if 2 * n > len(growth.ring):
                return 0
            if n > 0 and extent(growth.ring, n, line)[1] > 0:
                n = clip(growth.ring, n, line, 0.0, growth.clipped)
                copy_points(growth.clipped, n, growth.ring)
        if total + n > len(growth.points) // 2:
            return 0
        copy_points(growth.ring, n, growth.points[total:])
        total += n
    return total


@subroutine
def _enclose(growth: _Growth, i: int, turn: float) -> None:
    """Set the sides tightly about polygon i, with one of them along its longest chord if it has any."""
    corners, n, longest = growth.polygons.corners[i], growth.polygons.sizes[i], 0.0
    for a in range(n):
        for b in range(a):
            dx, dy = corners[a, 0] - corners[b, 0], corners[a, 1] - corners[b, 1]
            if length(dx, dy) > longest:
                longest, turn = length(dx, dy), math.atan2(dy, dx)
    for k in range(_SIDES):
        side, angle = growth.sides[i, k], turn + 2 * math.pi * k / _SIDES
        side.ux, side.uy = math.cos(angle), math.sin(angle)
        side.offset = extent(corners, n, Line(0.0, 0.0, side.ux, side.uy))[1] + _PADDING * growth.rule.msd


@kernel
def _grow(growth: _Growth, count: int, most: int, turn: float, farthest: float) -> None:
    """Push out the sides by their `steps`, doubling one that is allowed and halving one that is not."""
    for i in range(count):
        _enclose(growth, i, turn)
        if not _replace_if_allowed(growth, i, _places_behind(growth, growth.sides[i]), count, most):
            for k in range(_SIDES):
                growth.steps[i, k] = 0.0
    growing = True
    while growing:
        growing = False
        for k in range(_SIDES):
            for i in range(count):
                side, step = growth.sides[i, 5 * k % _SIDES], growth.steps[i, k]
                if not _LAST_STEP * growth.rule.msd < step < farthest:
                    continue
                growing, before = True, side.offset
                side.offset += step
                if _replace_if_allowed(growth, i, _places_behind(growth, growth.sides[i]), count, most):
                    growth.steps[i, k] = 1.3 * step
                else:
                    side.offset, growth.steps[i, k] = before, step / 3
    for i in range(count):
        corners, n, padding = growth.polygons.corners[i], growth.polygons.sizes[i], _PADDING * growth.rule.msd
        for k in range(4 * n):
            growth.points[k, 0] = corners[k // 4, 0] + (padding if k & 1 else -padding)
            growth.points[k, 1] = corners[k // 4, 1] + (padding if k & 2 else -padding)
        growth.polygons.sizes[i] = min(MOST_CORNERS, convex_hull(growth.points, 4 * n, growth.ring))
        copy_points(growth.ring, growth.polygons.sizes[i], corners)


class ExclusionFinder:
    """First `gather` some PRNs into polygons, and then, if that is worth it, `extend` and `grow` those."""

    def __init__(self, rule: GroupRule, rng: np.random.Generator) -> None:
        stricter = GroupRule.of(
            rule.los, rule.msd * (1 - _RESERVE), math.degrees(rule.angle) * (1 - _RESERVE)
        )
        places = SparseRows(np.zeros(1, np.int64), np.empty((0, 2)))
        sides, steps = np.empty((MOST_POLYGONS, _SIDES), _SIDE), np.empty((MOST_POLYGONS, _SIDES))
        self._growth = _Growth(
            stricter, new_polygons(), places, sides, steps, *np.empty((4, _MOST_POINTS, 2))
        )
        self._rng, self._count, self._capacity = rng, 0, 0

    def gather(self, prns: np.ndarray, capacity: int, joining: float) -> np.ndarray:
        """Mark those PRNs that fit, in turn, into polygons of this capacity.

        A PRN joins a polygon that is at most `joining` MSDs away rather than start its own.
        """
        taken, farthest = np.empty(len(prns), bool), joining * self._growth.rule.msd
        self._count, self._capacity = (
            _gather(self._growth, np.array(prns, order="C"), capacity, farthest, 0, taken),
            capacity,
        )
        return taken

    def extend(self, points: np.ndarray) -> None:
        """Add each point in turn to the nearest polygon, if the capacity allows it."""
        _gather(
            self._growth,
            np.array(points, order="C"),
            self._capacity,
            np.inf,
            self._count,
            np.empty(len(points), bool),
        )

    def grow(self, places: SparseRows, size: float) -> list[np.ndarray]:
        """The polygons, grown within the `places`: rings, segments and points that span at most `size`."""
        growth = self._growth._replace(places=places)
        growth.steps[:] = _FIRST_STEP * growth.rule.msd * self._rng.uniform(0.5, 1.0, growth.steps.shape)
        _grow(
            growth, self._count, self._capacity, self._rng.uniform(0, math.pi), max(size / 3, growth.rule.msd)
        )
        return [growth.polygons.corners[i, : growth.polygons.sizes[i]].copy() for i in range(self._count)]
