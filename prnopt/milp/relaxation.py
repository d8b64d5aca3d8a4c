"""The LP relaxation of a set cover, solved exactly, and the columns that it rules out."""

from __future__ import annotations

import math

import numpy as np

from prnopt.compute.deadline import Deadline
from prnopt.milp.cover import Cover, solve_cover, useful_columns
from prnopt.milp.fractional import Fractional, refine, usable_columns
from prnopt.milp.highs import relaxed_with_highs, solve_with_highs
from prnopt.milp.model import Outcome

_INTERIOR_ROUNDS = 3


def vertex_and_interior(
    cover: Cover, deadline: Deadline, y: np.ndarray | None = None
) -> tuple[Fractional, Fractional]:
    """An optimal vertex of the LP, and a point near the middle of its optimal face, sought from the dual `y`.

    The vertex has few columns. The other point rules out more, since its dual weighs more rows.
    """
    vertex = Fractional(*relaxed_with_highs(cover.model(), deadline))
    return vertex, refine(
        cover, Fractional(vertex.x, vertex.y if y is None else y), _INTERIOR_ROUNDS, deadline
    )


def solve_below_size(cover: Cover, size: int, deadline: Deadline) -> Outcome:
    """A cover of fewer than `size` columns, or else a bound of `size`."""
    columns = useful_columns(cover, deadline)
    rest = Cover(cover.columns.take(columns), cover.demands)
    if not cover.demands.any() or not rest.can_be_met():
        return solve_cover(cover, solve_with_highs, deadline, size)
    duals = [solution.y for solution in vertex_and_interior(rest, deadline)]
    columns = columns[usable_columns(rest, duals, size - 1)]
    values, bound = solve_cover(
        Cover(cover.columns.take(columns), cover.demands), solve_with_highs, deadline, size
    )
    if values is None or values.sum() >= size:
        return Outcome(None, min(bound, size) if bound < math.inf else size)
    return Outcome(np.bincount(columns, values, cover.columns.total).astype(np.int64), bound)
