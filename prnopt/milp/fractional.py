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

_RESTART = 120


class Fractional(NamedTuple):
    """`balance` trades the primal step against the dual one."""

    x: np.ndarray
    y: np.ndarray
    balance: float = 1.0


@kernel
def _iterate(
    columns: SparseRows, demands: np.ndarray, cap: float, primal: np.ndarray, dual: np.ndarray, steps: int
) -> None:
    """The rows of `primal` and `dual` are: the iterate, its anchor, the step sizes, and the output."""
    x, y, sums = primal[0], dual[0], dual[3]
    for k in range(steps):
        weight = (k + 1) / (k + 2)
        for i in range(len(y)):
            sums[i] = 0.0
        for j in range(len(x)):
            rows = columns.items[columns.start[j] : columns.start[j + 1]]
            load = 0.0
            for i in range(len(rows)):
                load += y[np.uint32(rows[i])]
            primal[3, j] = max(0.0, x[j] - primal[2, j] * (1.0 - load))
            reflected = 2 * primal[3, j] - x[j]
            x[j] = weight * reflected + (1 - weight) * primal[1, j]
            if abs(reflected) > 1e-12:
                for i in range(len(rows)):
                    sums[np.uint32(rows[i])] += reflected
        for i in range(len(y)):
            sums[i] = min(cap, max(0.0, y[i] + dual[2, i] * (demands[i] - sums[i])))
            y[i] = weight * (2 * sums[i] - y[i]) + (1 - weight) * dual[1, i]


def refine(
    cover: Cover, start: Fractional, rounds: int, deadline: Deadline, cap: float = np.inf
) -> Fractional:
    x, y, balance = start
    column_sizes = np.maximum(cover.columns.sizes, 1)
    row_sizes = np.maximum(np.bincount(cover.columns.items, minlength=len(y)), 1)
    for _ in range(rounds):
        deadline.check()
        primal = np.stack([x, x, balance / column_sizes, x])
        dual = np.stack([y, y, 1 / (balance * row_sizes), y])
        _iterate(cover.columns, cover.demands.astype(float), float(cap), primal, dual, _RESTART)
        moved_x, moved_y = column_sizes @ (primal[3] - x) ** 2, row_sizes @ (dual[3] - y) ** 2
        if min(moved_x, moved_y) > 1e-20:
            balance = float(np.sqrt(balance * np.sqrt(moved_x / moved_y)))
        x, y = primal[3], dual[3]
    return Fractional(x, y, balance)


def promising_columns(cover: Cover, size: int, deadline: Deadline) -> np.ndarray:
    """Which columns can be in a cover of at most `size`, going by their reduced costs.

    For any feasible dual y, a cover has at least demands · y columns, plus the slack of each one chosen.
    """
    columns = cover.columns
    solution = Fractional(np.zeros(columns.total), np.zeros(len(cover.demands)))
    possible = np.ones(columns.total, bool)
    with suppress(OutOfTime):
        for _ in range(12):
            solution = refine(cover, solution, 4, deadline)
            loads = np.bincount(columns.row_ids, solution.y[columns.items], columns.total)
            scale = max(1.0, loads.max())
            possible &= cover.demands @ solution.y / scale + 1 - loads / scale <= size + 1e-6
            if not possible.any():
                break
    return possible
