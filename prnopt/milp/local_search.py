"""Row-weighting local search for set cover with demands, after Gao, Yao, Weise and Li (2015).

The number of columns is held just under that of the best cover. Each step removes the column whose rows lose
the least weight, and adds the best column for a random uncovered row. Rows that stay uncovered gain weight.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from prnopt.compute.compiled import kernel, subroutine
from prnopt.compute.deadline import Deadline
from prnopt.compute.random import new_random_state, random_index
from prnopt.compute.sparse_rows import SparseRows
from prnopt.milp.cover import Cover

_BURST = 3000  # Swaps between looks at the clock.


class _State(NamedTuple):
    """A row's `deficit` is its demand less the columns chosen in it. Above 0, the row is `uncovered`.

    `gains` is the weight that each column would help, and `ages` when it last came or went.
    """

    columns: SparseRows
    rows: SparseRows
    weights: np.ndarray
    deficit: np.ndarray
    uncovered: np.ndarray
    gains: np.ndarray
    ages: np.ndarray
    uncovered_count: np.ndarray


@subroutine
def _add_gain(rows: SparseRows, gains: np.ndarray, row: int, weight: int) -> None:
    for k in range(rows.start[row], rows.start[row + 1]):
        gains[rows.items[k]] += weight


@subroutine
def _toggle(state: _State, column: int, change: int) -> None:
    """Add a column (1) or remove it (-1)."""
    for k in range(state.columns.start[column], state.columns.start[column + 1]):
        row = state.columns.items[k]
        was_uncovered = state.deficit[row] > 0
        state.deficit[row] -= change
        if was_uncovered != (state.deficit[row] > 0):
            _add_gain(state.rows, state.gains, row, -change * state.weights[row])
            if change < 0:
                state.uncovered[state.uncovered_count[0]] = row
                state.uncovered_count[0] += 1
    kept = 0
    for k in range(state.uncovered_count[0] if change > 0 else 0):
        if state.deficit[state.uncovered[k]] > 0:
            state.uncovered[kept] = state.uncovered[k]
            kept += 1
    if change > 0:
        state.uncovered_count[0] = kept


@subroutine
def _least_loss(state: _State, chosen: np.ndarray, size: int, spared: int) -> int:
    """The slot of the chosen column whose rows would miss it least; the longest there among equals."""
    best, least = 0, np.inf
    for slot in range(size):
        column, loss = chosen[slot], 0
        for k in range(state.columns.start[column], state.columns.start[column + 1]):
            if state.deficit[state.columns.items[k]] >= 0:
                loss += state.weights[state.columns.items[k]]
                if loss > least:
                    break
        if column != spared and (
            loss < least or (loss == least and state.ages[column] < state.ages[chosen[best]])
        ):
            best, least = slot, loss
    return best


@kernel
def _search(
    state: _State,
    chosen: np.ndarray,
    size: int,
    goal: int,
    steps: int,
    best: np.ndarray,
    random_state: np.ndarray,
) -> int:
    for row in range(len(state.deficit)):
        if state.deficit[row] > 0:
            _add_gain(state.rows, state.gains, row, state.weights[row])
            state.uncovered[state.uncovered_count[0]] = row
            state.uncovered_count[0] += 1
    for slot in range(size):
        _toggle(state, chosen[slot], 1)
    record, added, removed, clock, limit = -1, -1, -1, 0, max(goal, size)
    last_step = steps
    while True:
        clock += 1
        if state.uncovered_count[0] == 0:
            record, limit, last_step = size, size - 1, clock + steps
            for slot in range(size):
                best[slot] = chosen[slot]
            if size <= goal:
                return record
        elif clock > last_step:
            if record >= 0:
                return record
            # No cover of this size turns up, so add columns freely, and work down from there.
            limit = len(chosen)
        if size >= limit and size > 0:
            slot = _least_loss(state, chosen, size, added)
            removed, size = chosen[slot], size - 1
            chosen[slot], state.ages[removed] = chosen[size], clock
            _toggle(state, removed, -1)
        if state.uncovered_count[0] == 0 or size >= limit:
            continue
        row, added = state.uncovered[random_index(random_state, state.uncovered_count[0])], -1
        for k in range(state.rows.start[row], state.rows.start[row + 1]):
            column = state.rows.items[k]
            if added in (-1, removed) or (
                column != removed
                and (state.gains[column], -state.ages[column]) > (state.gains[added], -state.ages[added])
            ):
                added = column
        chosen[size], state.ages[added], size = added, clock, size + 1
        _toggle(state, added, 1)
        for k in range(state.uncovered_count[0]):
            state.weights[state.uncovered[k]] += 1
            _add_gain(state.rows, state.gains, state.uncovered[k], 1)


def search_cover(
    cover: Cover, start: np.ndarray, goal: int, steps: int, rng: np.random.Generator, deadline: Deadline
) -> np.ndarray:
    """A small cover near `start`, as a list of columns. Every row must be in some column.

    It stops at `goal` columns, after `steps` swaps without a smaller cover, or when the time is up.
    """
    rows, total = cover.rows, cover.columns.total
    if not rows.sizes[cover.demands > 0].all():
        raise ValueError("a row is in no column")
    weights, random_state, idle = np.ones(rows.total, np.int64), new_random_state(rng), 0
    best: np.ndarray | None = None
    while best is None or (len(best) > goal and idle < steps and deadline.seconds_left > 0):
        counters = np.empty(rows.total, np.int64), *np.zeros((2, total), np.int64), np.zeros(1, np.int64)
        state = _State(cover.columns, rows, weights, cover.demands.astype(np.int64), *counters)
        chosen = np.concatenate([start, np.zeros(goal + int(cover.demands.sum()) + 1)]).astype(np.int64)
        out = np.empty_like(chosen)
        start = out[: _search(state, chosen, len(start), goal, min(steps, _BURST), out, random_state)]
        idle = _BURST + (idle if best is not None and len(start) == len(best) else 0)
        best = start
    return best
