"""One description of an integer model, which every back end takes."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from threading import Thread
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from prnopt.compute.deadline import Deadline
from prnopt.compute.sparse_rows import SparseRows
from prnopt.model import tolerance

T = TypeVar("T")

_GRACE = 0.7  # Seconds that a solver gets to notice that it has been stopped.


@dataclass
class Model:
    """Minimise `costs` · x over whole numbers 0 <= x <= `upper`, with each row's sum at least its `least`.

    A row lists variables, and `factors` has a coefficient for each entry of `rows.items`.
    """

    costs: np.ndarray
    upper: np.ndarray
    rows: SparseRows = field(default_factory=lambda: SparseRows(np.zeros(1, np.int64), np.empty(0, np.int32)))
    factors: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))
    least: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))

    def require(self, rows: SparseRows, least: np.ndarray | int, factors: np.ndarray | int = 1) -> None:
        self.rows = self.rows.joined(SparseRows(rows.start, rows.items.astype(np.int32)))
        self.factors = np.concatenate([self.factors, np.broadcast_to(factors, len(rows.items))])
        self.least = np.concatenate([self.least, np.broadcast_to(least, rows.total)])

    def constraints(self, deadline: Deadline) -> Iterator[tuple[list[int], list[int], int]]:
        """Each row's variables, coefficients and least sum, for back ends that take them one by one."""
        for row, least in enumerate(self.least.tolist()):
            deadline.check()
            span = slice(self.rows.start[row], self.rows.start[row + 1])
            yield self.rows.items[span].tolist(), self.factors[span].tolist(), least

    def accepts(self, values: np.ndarray) -> bool:
        sums = np.bincount(self.rows.row_ids, self.factors * values[self.rows.items], self.rows.total)
        return bool((sums >= self.least).all() and (values >= 0).all() and (values <= self.upper).all())


class Outcome(NamedTuple):
    """The best solution found, if any, and a value that no solution goes below; infinite if there is none."""

    values: np.ndarray | None
    bound: float


class Backend(Protocol):
    def __call__(self, model: Model, deadline: Deadline, hint: np.ndarray | None = None) -> Outcome: ...


def solve_below(model: Model, limit: float, backend: Backend, deadline: Deadline) -> Outcome:
    """Look only for solutions that cost less than `limit`, which is far quicker if there are none."""
    if limit == math.inf:
        return backend(model, deadline)
    capped, total = replace(model), len(model.costs)
    capped.require(SparseRows.from_sizes(np.array([total]), np.arange(total)), 1 - int(limit), -model.costs)
    values, bound = backend(capped, deadline)
    return Outcome(values, min(bound, limit))


def outcome_of(model: Model, values: object, bound: float) -> Outcome:
    """A solver's floating-point answer in whole numbers. A solution counts only if it checks out."""
    whole = None if values is None else np.rint(np.asarray(values, dtype=float)).astype(np.int64)
    if whole is not None and (len(whole) != len(model.costs) or not model.accepts(whole)):
        whole = None
    if bound != math.inf:
        bound = math.ceil(bound - tolerance.SOLVER_SLACK) if bound > 0 else 0
    return Outcome(whole, bound if whole is None else min(bound, int(model.costs @ whole)))


def supervised(work: Callable[[], T], stop: Callable[[], object], deadline: Deadline) -> T | None:
    """Run a solver in a thread, so that the deadline and Ctrl-C can stop it. None if it does not listen."""
    results: list[T] = []
    errors: list[BaseException] = []

    def run() -> None:
        try:
            results.append(work())
        except BaseException as error:
            errors.append(error)

    thread = Thread(target=run, name="solver", daemon=True)
    thread.start()
    try:
        while thread.is_alive() and deadline.seconds_left > 0:
            thread.join(0.02)
    finally:
        if thread.is_alive():
            stop()
            thread.join(_GRACE)
    if errors:
        raise errors[0]
    return results[0] if results else None
