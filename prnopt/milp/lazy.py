"""Solving a model whose constraints are too many to list."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from prnopt.compute.deadline import Deadline
from prnopt.compute.sparse_rows import SparseRows
from prnopt.milp.model import Backend, Model, Outcome

Cuts = Callable[[np.ndarray], tuple[SparseRows, np.ndarray]]


def relaxations(
    model: Model,
    cuts: Cuts,
    backend: Backend,
    deadline: Deadline,
    hint: Callable[[], np.ndarray | None] = lambda: None,
) -> Iterator[Outcome]:
    """Solve, add the rows that `cuts` finds the solution to break, and solve again, until it breaks none.

    Each outcome's bound holds for the whole model. The rows are added to `model`.
    """
    while True:
        outcome = backend(model, deadline, hint())
        yield outcome
        if outcome.values is None:
            return
        rows, least = cuts(outcome.values)
        if not rows.total:
            return
        model.require(rows, least)
        deadline.check()
