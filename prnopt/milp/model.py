"""An integer program in a form that does not depend on the solver, and what all back ends share.

A *back end* is a function that solves a `Model` by a deadline, with one particular solver. Its solution is
rounded to whole numbers and checked against the model before it is used.
"""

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
_POLL = 0.02  # Seconds between two looks at the deadline, which is short enough for Ctrl-C to feel prompt.


@dataclass
class Model:
    """Minimise `costs` · x over whole numbers 0 <= x <= `upper`, subject to linear constraints.

    Constraint i is a weighted sum of the variables that row i of `rows` lists, and must be at least
    `least[i]`. `factors` has the coefficient of each entry of `rows.items`.
    """

    costs: np.ndarray
    upper: np.ndarray
    rows: SparseRows = field(default_factory=lambda: SparseRows(np.zeros(1, np.int64), np.empty(0, np.int32)))
    factors: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))
    least: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))

    def require(self, rows: SparseRows, least: np.ndarray | int, factors: np.ndarray | int = 1) -> None:
        """Add a constraint for each row: the weighted sum of its variables is at least `least`."""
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
        """Whether these values of the variables meet every constraint."""
        sums = np.bincount(self.rows.row_ids, self.factors * values[self.rows.items], self.rows.total)
        return bool((sums >= self.least).all() and (values >= 0).all() and (values <= self.upper).all())


class Outcome(NamedTuple):
    """The best solution found, if any, and a lower bound on the cost. An infeasible model's is infinite."""

    values: np.ndarray | None
    bound: float


class Backend(Protocol):
    """Solves a model by a deadline. `hint` is a solution to start from."""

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
    """Round a solver's floating-point answer. A solution that then violates a constraint is dropped."""
    whole = None if values is None else np.rint(np.asarray(values, dtype=float)).astype(np.int64)
    if whole is not None and (len(whole) != len(model.costs) or not model.accepts(whole)):
        whole = None
    if bound != math.inf:
        bound = math.ceil(bound - tolerance.SOLVER_SLACK) if bound > 0 else 0
    return Outcome(whole, bound if whole is None else min(bound, int(model.costs @ whole)))


def supervised(work: Callable[[], T], stop: Callable[[], object], deadline: Deadline) -> T | None:
    """Run a solver in a thread, and call `stop` at the deadline or on Ctrl-C.

    Returns what `work` returned, or None if it did not end soon after it was told to stop.
    """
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
            thread.join(_POLL)
    finally:
        if thread.is_alive():
            stop()
            thread.join(_GRACE)
    if errors:
        raise errors[0]
    return results[0] if results else None
