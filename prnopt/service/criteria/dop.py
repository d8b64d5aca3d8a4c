"""The criterion that the dilution of precision (DOP) is at most a target.

Each PRN in sight gives a gradient g: how its measurement changes as the tag moves. At a point, the squared
DOP is trace(C), where C is the inverse of the sum of g gᵀ. For TDoA the mean gradient is taken out first.

The bound for a whole cell rests on the Gauss-Markov theorem: the DOP is the least error of any unbiased
linear estimator. So the best estimator for the cell's middle, corrected to stay unbiased, bounds the DOP at
every other point of the cell and for all displaced PRNs. The bound is exact to first order in the cell's
size and in the margin. docs/precision.md derives it, with the symbols used here.
"""

from __future__ import annotations

import math

import numpy as np

from prnopt.compute.compiled import subroutine
from prnopt.geometry.planar.primitives import Point, enclosing_disc, length
from prnopt.model import Problem, tolerance
from prnopt.service.view import View, margin_of

_TOA, _TDOA, _AOA = range(3)
_DEGREES = 180 / math.pi
_RANGE_CURVATURE = 2 / math.sqrt(3)  # The most that a unit vector's second derivative is, times distance².
# A bearing from very near counts as if from this share of the distance at which it alone errs by the target.
# It would otherwise drown the other PRNs in rounding.
_NEAREST_BEARING = 1e-4
_SINGULAR = 1e-12  # A determinant this small beside the squared trace is too near to rounding to be trusted.
# A PRN so near that its direction varies much weakens the bound. Up to this many are left out, nearest first,
_MOST_LEFT_OUT = 3
_STEADY = 0.02  # but none whose direction varies by less than this many radians.


def settings(problem: Problem) -> tuple[float, ...]:
    """The target, the kind of fix, and the PRNs' height above the tags, which a bearing does not feel."""
    need = problem.requirement
    kind = {"toa": _TOA, "tdoa": _TDOA, "aoa": _AOA}[str(need.fix)]
    return need.dop or math.inf, kind, 0.0 if kind == _AOA else problem.drop


def fewest_in_sight(problem: Problem) -> int:
    """With n gradients no longer than g, the DOP is at least 2 / (g √n). A bearing's has no such limit."""
    need = problem.requirement
    if need.fix == "aoa" or need.dop is None:
        return 2
    longest = problem.layout.diagonal * (1 + tolerance.BOUND_CRITERION_SLACK)
    longest = min(longest, problem.reach + tolerance.BOUND_CRITERION_SLACK * problem.layout.diagonal)
    gradient = longest / math.hypot(longest, problem.drop)
    ratio = 2 / (gradient * need.dop * (1 + tolerance.BOUND_CRITERION_SLACK))
    return max(3 if need.fix == "tdoa" else 2, math.ceil(min(ratio, 1e3) ** 2))


@subroutine
def _gradient(settings: np.ndarray, offset: Point, stray: float) -> tuple[float, float, float, float]:
    """For a tag at `offset` from a PRN, the gradient is `factor * offset`, up to a turn that all share.

    Returns that factor, and `bend`, with which the gradient's derivative is factor (I - bend offset offsetᵀ).
    Then come the least slant distance, and the most that the gradient changes by a metre, if the offset
    strays by up to `stray`.
    """
    flat, drop = offset[0] ** 2 + offset[1] ** 2, settings[2]
    nearest = length(max(0.0, math.sqrt(flat) - stray), drop)
    if settings[1] != _AOA:
        return 1 / math.sqrt(flat + drop * drop), 1 / (flat + drop * drop), nearest, 1 / nearest
    weight = min(_DEGREES, math.sqrt(flat) / (_NEAREST_BEARING * settings[0]))
    return weight / flat, 2 / flat, nearest, weight / (nearest * nearest)


@subroutine
def _bound(settings: np.ndarray, view: View, cell: np.ndarray, limit: float) -> tuple[float, float, float]:
    """A bound on the DOP in the cell, from the PRNs whose directions vary by less than `limit`.

    Also returns their DOP at the cell's middle, and the most that one of their directions varies.
    """
    x, y, radius = enclosing_disc(cell)
    count = sum_x = sum_y = xx = xy = yy = most_varied = 0.0
    for prn in view.in_sight:
        dx, dy, stray = x - view.positions[prn, 0], y - view.positions[prn, 1], radius + margin_of(view, prn)
        factor, _, nearest, _ = _gradient(settings, (dx, dy), stray)
        if stray / nearest < limit:
            gx, gy, most_varied = factor * dx, factor * dy, max(most_varied, stray / nearest)
            count, sum_x, sum_y = count + 1, sum_x + gx, sum_y + gy
            xx, xy, yy = xx + gx * gx, xy + gx * gy, yy + gy * gy
    mean_x, mean_y = (sum_x / count, sum_y / count) if settings[1] == _TDOA else (0.0, 0.0)
    least = _SINGULAR * (xx + yy) ** 2
    xx, xy, yy = xx - mean_x * sum_x, xy - mean_x * sum_y, yy - mean_y * sum_y
    determinant = xx * yy - xy * xy
    if not determinant > least:
        return np.inf, np.inf, most_varied
    cxx, cxy, cyy = yy / determinant, -xy / determinant, xx / determinant
    at_middle = math.sqrt(cxx + cyy)
    if most_varied == 0:
        return at_middle, at_middle, 0.0

    # `epsilon` bounds the estimator's bias E, and `rise` bounds -trace(EC), whose part that is linear in the
    # tag's position has the slope (slope_x, slope_y).
    epsilon = rise = slope_x = slope_y = 0.0
    curvature = 2.0 if settings[1] == _AOA else _RANGE_CURVATURE
    for prn in view.in_sight:
        dx, dy, margin = x - view.positions[prn, 0], y - view.positions[prn, 1], margin_of(view, prn)
        stray = radius + margin
        factor, bend, nearest, change = _gradient(settings, (dx, dy), stray)
        if stray / nearest < limit:
            gx, gy = factor * dx - mean_x, factor * dy - mean_y
            ax, ay = cxx * gx + cxy * gy, cxy * gx + cyy * gy  # The estimator's column a = Cg.
            bx, by = cxx * ax + cxy * ay, cxy * ax + cyy * ay
            along = bend * (bx * dx + by * dy)
            pull_x, pull_y = factor * (bx - along * dx), factor * (by - along * dy)
            slope_x, slope_y = slope_x - pull_x, slope_y - pull_y
            remainder = curvature * change / nearest * stray * stray / 2
            rise += margin * length(pull_x, pull_y) + remainder * length(bx, by)
            epsilon += length(ax, ay) * change * stray
    steepest = 0.0
    for k in range(len(cell)):
        steepest = max(steepest, slope_x * (cell[k, 0] - x) + slope_y * (cell[k, 1] - y))
    if not epsilon < 1:
        return np.inf, at_middle, most_varied
    first_order = min(epsilon, (rise + steepest) / (cxx + cyy))
    growth = math.sqrt(1 + 2 * first_order + epsilon * epsilon) + epsilon * epsilon / (1 - epsilon)
    return at_middle * growth, at_middle, most_varied


@subroutine
def shortfall(settings: np.ndarray, view: View, cell: np.ndarray) -> float:
    target, best, limit = settings[0], np.inf, 1.0
    for _ in range(_MOST_LEFT_OUT + 1):
        bound, at_middle, limit = _bound(settings, view, cell, limit)
        best = min(best, bound)
        if best <= target or at_middle >= best or limit < _STEADY:
            break
    return float(1 - target / best)
