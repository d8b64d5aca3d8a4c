"""Whether some PRNs serve a point: they hold a well-separated group, and they meet every criterion."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from prnopt.compute.compiled import inlined, kernel
from prnopt.compute.sparse_rows import SparseRows
from prnopt.model import Problem
from prnopt.service.criteria import View, settings_table, total_shortfall
from prnopt.service.groups import GroupRule, GroupSearch, first_group, new_group_search, second_search


class ServiceRule(NamedTuple):
    """`criteria` has a row of settings for each criterion. `has_criteria` is False if none is asked for."""

    group: GroupRule
    criteria: np.ndarray
    has_criteria: bool

    @staticmethod
    def of(group: GroupRule, problem: Problem | None = None) -> ServiceRule:
        """The rule with the problem's criteria, or with none."""
        table = np.empty((0, 0)) if problem is None else settings_table(problem)
        return ServiceRule(group, table, not np.isnan(table).all())


@inlined
def criteria_shortfall(
    rule: ServiceRule, positions: np.ndarray, in_sight: np.ndarray, cell: np.ndarray, search: GroupSearch
) -> tuple[float, float]:
    """Bounds on how far the PRNs in sight are from meeting the criteria in a cell."""
    if not rule.has_criteria:
        return 0.0, 0.0
    return total_shortfall(rule.criteria, View(positions, in_sight, rule.group, second_search(search)), cell)


@inlined
def missing_prns(
    rule: ServiceRule, positions: np.ndarray, in_sight: np.ndarray, cell: np.ndarray, search: GroupSearch
) -> int:
    """How many PRNs the best group in sight lacks, or 1 if it is full and a criterion may fail in the cell.

    A full group is left in `search.members`.
    """
    missing = rule.group.los - first_group(rule.group, positions, in_sight, rule.group.los, search)
    return (
        1 if missing == 0 and criteria_shortfall(rule, positions, in_sight, cell, search)[1] > 0 else missing
    )


@kernel
def _are_served(
    rule: ServiceRule,
    positions: np.ndarray,
    in_sight: SparseRows,
    cells: np.ndarray,
    search: GroupSearch,
    out: np.ndarray,
) -> None:
    for i in range(len(cells)):
        seen = in_sight.items[in_sight.start[i] : in_sight.start[i + 1]]
        out[i] = missing_prns(rule, positions, seen, cells[i], search) == 0


def are_served(rule: ServiceRule, prns: np.ndarray, in_sight: SparseRows, points: np.ndarray) -> np.ndarray:
    """For each point, whether the PRNs that are listed as in its sight serve it."""
    out, cells = np.empty(in_sight.total, bool), np.array(points, dtype=float, order="C").reshape(-1, 1, 2)
    _are_served(
        rule, np.array(prns, dtype=float, order="C").reshape(-1, 2), in_sight, cells, new_group_search(), out
    )
    return out
