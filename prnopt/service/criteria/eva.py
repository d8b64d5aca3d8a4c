"""The criterion that the effective visibility angle (EVA) is within some degrees of a right angle.

A point meets it if two PRNs of one well-separated group appear at such an angle. For a cell, each pair's
angle is taken at the middle, and widened by as much as it can change across the cell and within the margins.
"""

from __future__ import annotations

import math

import numpy as np

from prnopt.compute.compiled import subroutine
from prnopt.geometry.planar.primitives import enclosing_disc, length
from prnopt.model import Problem
from prnopt.service.groups import fits
from prnopt.service.view import View, margin_of

_RIGHT_ANGLE = math.pi / 2


def settings(problem: Problem) -> tuple[float, ...]:
    return (math.radians(problem.requirement.eva or 90.0),)


@subroutine
def _skew(view: View, a: int, b: int, cell: np.ndarray, disc: tuple[float, float, float]) -> float:
    """The most radians by which two PRNs can appear off a right angle from a cell, which is in `disc`."""
    x, y, radius = disc
    ax, ay = view.positions[a, 0] - x, view.positions[a, 1] - y
    bx, by = view.positions[b, 0] - x, view.positions[b, 1] - y
    near_a, near_b = length(ax, ay) - radius, length(bx, by) - radius
    margin_a, margin_b = margin_of(view, a), margin_of(view, b)
    if near_a <= margin_a or near_b <= margin_b:
        return _RIGHT_ANGLE
    cross = ax * by - ay * bx
    excess = math.atan2(-(ax * bx + ay * by), abs(cross))  # The angle at the middle, less a right angle.
    skew = abs(excess)
    if radius > 0:
        # The angle is linear in the tag's position, but for a remainder that its second derivative bounds.
        over_a, over_b = (
            math.copysign(1 / (ax * ax + ay * ay), cross),
            math.copysign(1 / (bx * bx + by * by), cross),
        )
        slope_x, slope_y = by * over_b - ay * over_a, ax * over_a - bx * over_b
        for k in range(len(cell)):
            skew = max(skew, abs(excess + slope_x * (cell[k, 0] - x) + slope_y * (cell[k, 1] - y)))
        skew += ((radius / near_a) ** 2 + (radius / near_b) ** 2) / 2
    if margin_a + margin_b > 0:
        skew += math.asin(margin_a / near_a) + math.asin(margin_b / near_b)
    return min(skew, _RIGHT_ANGLE)


@subroutine
def _side(view: View, a: int, b: int) -> tuple[float, float, float]:
    """The step from one PRN to another, and the radians by which their margins can turn it."""
    dx, dy = view.positions[b, 0] - view.positions[a, 0], view.positions[b, 1] - view.positions[a, 1]
    return dx, dy, math.asin(min(1.0, (margin_of(view, a) + margin_of(view, b)) / (length(dx, dy) + 1e-300)))


@subroutine
def _outlasts_mover(view: View, group: np.ndarray) -> bool:
    """Whether a well-separated group stays so wherever the mover goes. `fits` does not know of a mover."""
    rule, mover = view.group_rule, view.mover.prn
    for a in group:
        for b in group:
            ux, uy, turn_u = _side(view, a, b)
            # The rule's MSD already allows for the margin.
            if a == mover and b != a and rule.msd > 0 and length(ux, uy) - view.mover.distance < rule.msd:
                return False
            for c in group:
                if (
                    rule.cosine < 1
                    and a != b
                    and a != c
                    and b < c
                    and (a == mover) | (b == mover) | (c == mover)
                ):
                    vx, vy, turn_v = _side(view, a, c)
                    angle = math.atan2(abs(ux * vy - uy * vx), ux * vx + uy * vy)
                    if angle - turn_u - turn_v < math.acos(rule.cosine):
                        return False
    return True


@subroutine
def _share_a_group(view: View, a: int, b: int) -> bool:
    """A depth-first search for a well-separated group, with its first two members given."""
    rule, points, (members, cursors) = view.group_rule, view.positions, view.search
    members[0], cursors[1], size = a, -1, 1
    while size > 0:
        cursors[size] += 1
        if cursors[size] == (1 if size == 1 else len(view.in_sight)):
            size -= 1
            continue
        prn = b if size == 1 else view.in_sight[cursors[size]]
        if (size > 1 and (prn == a) | (prn == b)) or not fits(
            rule, points, members, size, (points[prn, 0], points[prn, 1])
        ):
            continue
        members[size] = prn
        if size + 1 < rule.los:
            size += 1
            cursors[size] = -1 if size == 2 else cursors[size - 1]
        elif view.mover.distance == 0 or _outlasts_mover(view, members[: rule.los]):
            return True
    return False


@subroutine
def shortfall(settings: np.ndarray, view: View, cell: np.ndarray) -> float:
    disc, points, target = enclosing_disc(cell), view.positions, settings[0]
    least, sine_squared = _RIGHT_ANGLE, 1.0
    for i in range(len(view.in_sight)):
        a = view.in_sight[i]
        ax, ay = points[a, 0] - disc[0], points[a, 1] - disc[1]
        for j in range(i if least > target else 0):
            b = view.in_sight[j]
            bx, by = points[b, 0] - disc[0], points[b, 1] - disc[1]
            # Most pairs are too far off a right angle already at the middle, which is quick to see.
            if (ax * bx + ay * by) ** 2 > sine_squared * (ax * ax + ay * ay) * (bx * bx + by * by):
                continue
            skew = _skew(view, a, b, cell, disc)
            if skew < least and _share_a_group(view, a, b):
                least, sine_squared = skew, math.sin(skew) ** 2
    return float(least - target) / _RIGHT_ANGLE
