"""Solving a model whose constraints are too many to list, by adding them only when they are violated.

This is the cutting-plane method with lazy constraints (Dantzig, Fulkerson and Johnson, 1954). A model that
lacks some constraints is a relaxation of the whole one, so its bound holds for the whole one too.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from prnopt.compute.deadline import Deadline
from prnopt.compute.sparse_rows import SparseRows
from prnopt.milp.model import Backend, Model, Outcome

# Given a solution, returns constraints that it violates: their variables, and the least sum of each.
Cuts = Callable[[np.ndarray], tuple[SparseRows, np.ndarray]]


def relaxations(
    model: Model,
    cuts: Cuts,
    backend: Backend,
    deadline: Deadline,
    hint: Callable[[], np.ndarray | None] = lambda: None,
) -> Iterator[Outcome]:
    """Solve, add the constraints that the solution violates, and solve again, until it violates none.

    Yields the outcome of each round. The constraints are added to `model` itself. `hint` is asked before each
    round for a solution to start from.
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
