"""A lower bound with its evidence, as the solvers hold it. It becomes a `Certificate` in the result."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

import numpy as np


class LowerBound(NamedTuple):
    """Any deployment needs `value` new PRNs. The rest is as in `Certificate`, in scene coordinates."""

    name: str
    value: int
    points: np.ndarray
    weights: np.ndarray | None = None
    radius: float | None = None
    parts: tuple[int, ...] | None = None
    excluded: list[list[np.ndarray]] | None = None


# What a bound's generator yields: a bound, a placement worth trying, or None to let other work have a turn.
BoundUpdate: TypeAlias = LowerBound | np.ndarray | None


def summed_over_parts(name: str, bounds: list[LowerBound | None]) -> LowerBound:
    """One bound for a floor, from bounds of one kind on its parts. A part may have none."""
    present = [bound for bound in bounds if bound]
    values = tuple(bound.value if bound else 0 for bound in bounds)
    # A part of the separation bound that was proved by the integer solver has no weights, and gets zeros.
    weights = [
        np.zeros(len(bound.points), np.int64) if bound.weights is None else bound.weights for bound in present
    ]
    return LowerBound(
        name,
        sum(values),
        np.concatenate([bound.points for bound in present]),
        np.concatenate(weights) if any(bound.weights is not None for bound in present) else None,
        parts=None if name == "hidden-set" else values,
        excluded=[own for bound in present for own in bound.excluded or ()] or None,
    )
