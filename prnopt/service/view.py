"""What a criterion is given to judge: the PRNs in sight, and how far each may be off its planned place."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from prnopt.compute.compiled import inlined
from prnopt.service.groups import GroupRule, GroupSearch, margin_at, new_group_search


class Mover(NamedTuple):
    """A PRN whose mounting area is sought. It may be `distance` off its place, on top of the margin."""

    prn: int = -1
    distance: float = 0.0


class View(NamedTuple):
    """The PRNs in sight are `positions[in_sight]`. A criterion may use `search` to list their groups."""

    positions: np.ndarray
    in_sight: np.ndarray
    mover: Mover
    group_rule: GroupRule
    search: GroupSearch


@inlined
def margin_of(view: View, prn: int) -> float:
    """The distance by which a PRN may be off `view.positions[prn]`."""
    margin, x, y = view.group_rule.margin, view.positions[prn, 0], view.positions[prn, 1]
    if len(view.group_rule.exact) and margin_at(view.group_rule, (x, y)) == 0:
        # Existing PRNs are known by their positions. A second PRN at one may be new, and so is not relied on.
        margin = 0.0
        for other in view.in_sight:
            if other < prn and view.positions[other, 0] == x and view.positions[other, 1] == y:
                margin = np.inf
    return margin + (view.mover.distance if prn == view.mover.prn else 0.0)


def example_arguments() -> tuple[np.ndarray, View, np.ndarray]:
    """Arguments of the types that the criteria are compiled for: a table of settings, a view and a cell."""
    nobody = np.empty(0, np.int32)
    view = View(np.empty((0, 2)), nobody, Mover(), GroupRule.of(1, 0.0, 0.0), new_group_search())
    return np.empty((0, 0)), view, np.zeros((1, 2))
