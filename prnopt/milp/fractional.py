"""The covering LP and its dual, by a first-order method that starts from where it last stopped.

    minimise sum x  with  A x >= demands, x >= 0;   maximise demands · y  with  A' y <= 1, 0 <= y <= cap

Nothing is proved here: a bound comes from checking the weights y against the geometry. The method is
primal-dual hybrid gradient with Halpern's anchoring, restarted.
"""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from prnopt.compute.compiled import kernel
from prnopt.compute.deadline import Deadline, OutOfTime
from prnopt.compute.sparse_rows import SparseRows
from prnopt.milp.cover import Cover

_RESTART = 120  # Steps in a round, after which the anchor is moved.
_MOST_DUALS = 12


class Fractional(NamedTuple):
    """`balance` trades the primal step against the dual one."""

    x: np.ndarray
    y: np.ndarray
    balance: float = 1.0


class _Variables(NamedTuple):
    """The primal or the dual ones: the `iterate`, the `anchor` that pulls it, and the `output` of a step."""

    iterate: np.ndarray
    anchor: np.ndarray
    step_sizes: np.ndarray
    output: np.ndarray

    @staticmethod
    def at(start: np.ndarray, step_sizes: np.ndarray) -> _Variables:
        return _Variables(np.array(start, float), np.array(start, float), step_sizes, np.array(start, float))


@kernel
def _iterate(
    columns: SparseRows, demands: np.ndarray, cap: float, primal: _Variables, dual: _Variables, steps: int
) -> None:
    x, y, sums = primal.iterate, dual.iterate, dual.output
    for k in range(steps):
        weight = (k + 1) / (k + 2)
        for i in range(len(y)):
            sums[i] = 0.0
        for j in range(len(x)):
            rows = columns.items[columns.start[j] : columns.start[j + 1]]
            load = 0.0
            for i in range(len(rows)):
                load += y[np.uint32(rows[i])]
            primal.output[j] = max(0.0, x[j] - primal.step_sizes[j] * (1.0 - load))
            reflected = 2 * primal.output[j] - x[j]
            x[j] = weight * reflected + (1 - weight) * primal.anchor[j]
            if abs(reflected) > 1e-12:
                for i in range(len(rows)):
                    sums[np.uint32(rows[i])] += reflected
        for i in range(len(y)):
            dual.output[i] = min(cap, max(0.0, y[i] + dual.step_sizes[i] * (demands[i] - sums[i])))
            y[i] = weight * (2 * dual.output[i] - y[i]) + (1 - weight) * dual.anchor[i]


def refine(
    cover: Cover, start: Fractional, rounds: int, deadline: Deadline, cap: float = np.inf
) -> Fractional:
    x, y, balance = start
    column_sizes = np.maximum(cover.columns.sizes, 1)
    row_sizes = np.maximum(np.bincount(cover.columns.items, minlength=len(y)), 1)
    for _ in range(rounds):
        deadline.check()
        primal, dual = _Variables.at(x, balance / column_sizes), _Variables.at(y, 1 / (balance * row_sizes))
        _iterate(cover.columns, cover.demands.astype(float), float(cap), primal, dual, _RESTART)
        moved_x, moved_y = column_sizes @ (primal.output - x) ** 2, row_sizes @ (dual.output - y) ** 2
        if min(moved_x, moved_y) > 1e-20:
            balance = float(np.sqrt(balance * np.sqrt(moved_x / moved_y)))
        x, y = primal.output, dual.output
    return Fractional(x, y, balance)


def feasible_dual(cover: Cover, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The weights scaled down until no column holds more than 1, and each column's reduced cost."""
    held = np.bincount(cover.columns.row_ids, y[cover.columns.items], cover.columns.total)
    scale = max(1.0, held.max(initial=0))
    return y / scale, 1 - held / scale


def usable_columns(cover: Cover, duals: list[np.ndarray], size: int) -> np.ndarray:
    """The columns that none of these dual solutions rules out of a cover of at most `size`.

    For a feasible dual y, a cover has at least demands · y columns, plus the reduced cost of each one in it.
    """
    usable = np.ones(cover.columns.total, bool)
    for y in duals:
        weights, reduced_costs = feasible_dual(cover, y)
        usable &= weights @ cover.demands + reduced_costs <= size + 1e-6
    return np.flatnonzero(usable)


def promising_columns(cover: Cover, size: int, deadline: Deadline) -> np.ndarray:
    """Mark the columns that may be in a cover of at most `size`, by as many duals as the time allows."""
    solution = Fractional(np.zeros(cover.columns.total), np.zeros(len(cover.demands)))
    possible = np.ones(cover.columns.total, bool)
    with suppress(OutOfTime):
        for _ in range(_MOST_DUALS):
            solution = refine(cover, solution, 4, deadline)
            possible &= np.isin(np.arange(len(possible)), usable_columns(cover, [solution.y], size))
            if not possible.any():
                break
    return possible
