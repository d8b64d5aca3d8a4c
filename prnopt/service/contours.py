"""Following the contour between the floor that meets the criteria and the floor that does not.

A piece of floor is sampled at its middle and its corners. Where the samples differ, bisection finds the
contour on the piece's sides, and the chord between those two points stands for it. Samples decide only where
to cut and what to give up on. Floor counts as served by a proof alone.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from prnopt.compute.compiled import subroutine
from prnopt.geometry.planar.primitives import Line, Point, length, middle
from prnopt.service.groups import GroupSearch, margin_at
from prnopt.service.rule import ServiceRule, criteria_shortfall

_INSET = (
    1 / 1024
)  # A corner is sampled this share of the way to the middle, as it may lie on a shadow's edge.


class Judge(NamedTuple):
    """The criteria, and the PRNs `positions[in_sight]` that are to meet them. `point` is a buffer."""

    rule: ServiceRule
    positions: np.ndarray
    in_sight: np.ndarray
    search: GroupSearch
    point: np.ndarray


@subroutine
def shortfall_in(judge: Judge, cell: np.ndarray) -> float:
    """The shortfall, or 0 right at a PRN. There the PRN has no direction, so the criteria do not apply."""
    rule = judge.rule
    for prn in judge.in_sight:
        x, y = judge.positions[prn, 0], judge.positions[prn, 1]
        near = prn != rule.mover.prn
        for k in range(len(cell)):
            near = near and (cell[k, 0] - x) ** 2 + (cell[k, 1] - y) ** 2 <= rule.at_prn**2
        # The lower bounds count on `fewest` PRNs in sight of every point, so that part is never waived.
        if near and margin_at(rule.group, (x, y)) == 0 and len(judge.in_sight) >= rule.fewest:
            return 0.0
    return criteria_shortfall(rule, judge.positions, judge.in_sight, cell, judge.search)


@subroutine
def shortfall_at(judge: Judge, point: Point) -> float:
    judge.point[0, 0], judge.point[0, 1] = point
    return shortfall_in(judge, judge.point)


@subroutine
def _toward(start: Point, end: Point, share: float) -> Point:
    return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])


@subroutine
def _sample(piece: np.ndarray, k: int) -> Point:
    """The point near corner k. After the corners comes the middle."""
    centre = middle(piece, len(piece))
    return centre if k == len(piece) else _toward((piece[k, 0], piece[k, 1]), centre, _INSET)


@subroutine
def failing_share(judge: Judge, piece: np.ndarray) -> tuple[float, Point]:
    """The share of a piece's samples that fail the criteria, and the worst of them."""
    failing, worst, most = 0, (0.0, 0.0), -1.0
    for k in range(len(piece) + 1):
        point = _sample(piece, k)
        shortfall = shortfall_at(judge, point)
        failing += shortfall > 0
        if shortfall >= most:
            worst, most = point, shortfall
    return failing / (len(piece) + 1), worst


@subroutine
def chord(judge: Judge, piece: np.ndarray, precision: float) -> Line:
    """The contour's chord, facing the corners that pass. It has no normal unless they are all on one side."""
    entering = leaving = previous = _sample(piece, len(piece) - 1)
    failed, changes = shortfall_at(judge, previous) > 0, 0
    for k in range(len(piece)):
        point = _sample(piece, k)
        fails = shortfall_at(judge, point) > 0
        if fails != failed:
            good, bad = (previous, point) if fails else (point, previous)
            while length(good[0] - bad[0], good[1] - bad[1]) > precision:
                halfway = _toward(good, bad, 0.5)
                good, bad = (good, halfway) if shortfall_at(judge, halfway) > 0 else (halfway, bad)
            entering, leaving = (good, leaving) if fails else (entering, good)
            changes += 1
        previous, failed = point, fails
    dx, dy = leaving[0] - entering[0], leaving[1] - entering[1]
    scale = 1 / length(dx, dy) if changes == 2 and length(dx, dy) > 0 else 0.0
    return Line(entering[0], entering[1], -dy * scale, dx * scale)
