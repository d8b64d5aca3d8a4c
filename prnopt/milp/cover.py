"""Set cover with demands: choose the fewest columns, with repeats, so that each row is in enough of them.

minimise  sum_j x_j   subject to   sum_{j : i in column j} x_j >= demand_i,   x_j whole and >= 0
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from prnopt.compute.compiled import kernel
from prnopt.compute.deadline import Deadline
from prnopt.compute.parallel import in_chunks
from prnopt.compute.sparse_rows import SparseRows
from prnopt.milp.model import Backend, Model, Outcome, solve_below


class Cover(NamedTuple):
    columns: SparseRows
    demands: np.ndarray

    @property
    def rows(self) -> SparseRows:
        return self.columns.transposed(len(self.demands))

    def can_be_met(self) -> bool:
        """Whether every row with a demand is in some column."""
        return bool(np.bincount(self.columns.items, minlength=len(self.demands))[self.demands > 0].all())

    def model(self) -> Model:
        total = self.columns.total
        model = Model(np.ones(total, np.int64), np.full(total, self.demands.max(initial=0), np.int64))
        model.require(self.rows, self.demands)
        return model


_SIGNATURE_WORDS = 4


class _Sets(NamedTuple):
    """Sorted `lists`, the lists that hold each item, a rank for each list, and a hash of each as a few words.

    Item k sets bit k modulo the signature's length, so a list can lie in another only if its bits do.
    """

    lists: SparseRows
    holders: SparseRows
    ranks: np.ndarray
    signatures: np.ndarray


@kernel
def _sign(sets: _Sets) -> None:
    for i in range(len(sets.ranks)):
        for item in sets.lists.items[sets.lists.start[i] : sets.lists.start[i + 1]]:
            sets.signatures[i, (item >> 6) % _SIGNATURE_WORDS] |= 1 << (item & 63)


@kernel
def _mark_nested(sets: _Sets, inner: bool, first: int, last: int, out: np.ndarray) -> None:
    """Of two lists of which one lies in the other, mark the `inner` or else the outer one.

    An outer list is marked only by one of no lower rank. Of equal lists, the first of highest rank stays.
    """
    (start, items), holders, ranks, signatures = sets.lists, sets.holders, sets.ranks, sets.signatures
    for i in range(first, last):
        size, rarest, fewest = start[i + 1] - start[i], -1, len(start)
        for k in range(start[i], start[i + 1]):
            count = holders.start[items[k] + 1] - holders.start[items[k]]
            if count < fewest:
                rarest, fewest = items[k], count
        if size == 0:
            out[i] |= inner
            continue
        for j in holders.items[holders.start[rarest] : holders.start[rarest + 1]]:
            stray_bits = 0
            for word in range(_SIGNATURE_WORDS):
                stray_bits |= signatures[i, word] & ~signatures[j, word]
            if stray_bits:
                continue
            spare = start[j + 1] - start[j] - size
            if spare < 0 or i == j or ranks[j] > ranks[i] or (not inner and out[j]):
                continue
            if spare == 0 and ranks[i] == ranks[j] and (j > i) == inner:
                continue
            k, m = start[i], start[j]
            while k < start[i + 1] and spare >= 0 and items[m] <= items[k]:
                if items[m] == items[k]:
                    k += 1
                else:
                    spare -= 1
                m += 1
            if k == start[i + 1]:
                out[i if inner else j] = True
                if inner:
                    break


def _dominated(
    lists: SparseRows, holders: SparseRows, ranks: np.ndarray, inner: bool, deadline: Deadline
) -> np.ndarray:
    sets = _Sets(lists, holders, ranks.astype(np.int64), np.zeros((lists.total, _SIGNATURE_WORDS), np.int64))
    marks = np.zeros(lists.total, bool)
    _sign(sets)
    in_chunks(lambda first, last: _mark_nested(sets, inner, first, last, marks), lists.total, deadline, 2048)
    return marks


def useful_columns(cover: Cover, deadline: Deadline) -> np.ndarray:
    """The columns that no other contains."""
    rows, total = cover.rows, cover.columns.total
    return np.flatnonzero(~_dominated(rows.transposed(total), rows, np.zeros(total), True, deadline))


def binding_rows(cover: Cover, deadline: Deadline) -> np.ndarray:
    """The rows that no other implies."""
    rows = cover.rows
    return np.flatnonzero(
        ~_dominated(rows, cover.columns, cover.demands, False, deadline) & (cover.demands > 0)
    )


class Reduced(NamedTuple):
    """What is left to decide, the original `columns` that it has, and how often each original is `taken`."""

    cover: Cover
    columns: np.ndarray
    taken: np.ndarray


def reduced(cover: Cover, deadline: Deadline) -> Reduced:
    """Drop dominated rows and columns, and take the columns that a row cannot do without."""
    names, taken = np.arange(cover.columns.total), np.zeros(cover.columns.total, np.int64)
    while True:
        size = len(cover.columns.items)
        useful = useful_columns(cover, deadline)
        names, cover = names[useful], Cover(cover.columns.take(useful), cover.demands)
        rows, forced = cover.rows, np.zeros(len(names), np.int64)
        lonely = np.flatnonzero(rows.sizes == 1)
        np.maximum.at(forced, rows.items[rows.start[lonely]], cover.demands[lonely])
        taken[names] += forced
        met = np.bincount(rows.row_ids, forced[rows.items], rows.total).astype(np.int64)
        cover = Cover(cover.columns, cover.demands - met)
        keep = np.zeros(rows.total, bool)
        keep[binding_rows(cover, deadline)] = True
        cover = Cover(cover.columns.restricted(keep), cover.demands[keep])
        if len(cover.columns.items) >= 0.99 * size:
            return Reduced(cover, names, taken)


def components(cover: Cover) -> np.ndarray:
    """A label for each column, the same for those that share rows."""
    columns, rows = cover.columns, cover.rows
    labels = np.arange(columns.total)
    while True:
        lowest = np.minimum.reduceat(labels[rows.items], rows.start[:-1])
        merged = labels.copy()
        np.minimum.at(merged, columns.row_ids, lowest[columns.items])
        if (merged == labels).all():
            return labels
        labels = merged[merged]


def solve_cover(cover: Cover, backend: Backend, deadline: Deadline, enough: float = math.inf) -> Outcome:
    """Reduce the cover, and solve each of its components. It stops once the bound is `enough`."""
    rest, names, values = reduced(cover, deadline)
    bound, solved = float(values.sum()), True
    if not len(rest.demands):
        return Outcome(values, bound)
    if not rest.rows.sizes.all():
        return Outcome(None, math.inf)
    labels = components(rest)
    groups = sorted((np.flatnonzero(labels == label) for label in np.unique(labels)), key=len)
    for group in groups:
        columns, touched = rest.columns.take(group), np.zeros(len(rest.demands), bool)
        touched[columns.items] = True
        if not touched.any():
            continue
        if bound >= enough or deadline.seconds_left == 0:
            return Outcome(None, bound)
        model = Cover(columns.restricted(touched), rest.demands[touched]).model()
        outcome = solve_below(model, enough - bound if group is groups[-1] else math.inf, backend, deadline)
        bound, solved = bound + outcome.bound, solved and outcome.values is not None
        if outcome.values is not None:
            values[names[group]] += outcome.values
    return Outcome(values if solved else None, bound)
