"""Whether some PRNs serve a point: they hold a well-separated group, and they meet every criterion."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from prnopt.compute.compiled import inlined, kernel, subroutine
from prnopt.compute.indirect import caller
from prnopt.compute.sparse_rows import SparseRows
from prnopt.model import Problem, tolerance
from prnopt.service import criteria
from prnopt.service.groups import GroupRule, GroupSearch, first_group, new_group_search, second_search
from prnopt.service.view import Mover, View, example_arguments

_call = caller(example_arguments)


class ServiceRule(NamedTuple):
    """If the rule `has_criteria`, the kernel at `address` judges them, with a row of `settings` for each.

    They have to hold wherever the `mover` goes, and no point meets them with under `fewest` PRNs in sight.
    The verifier excepts points within `at_prn` metres of a PRN.
    """

    group: GroupRule
    settings: np.ndarray
    address: int
    has_criteria: bool
    mover: Mover
    fewest: int
    at_prn: float

    @staticmethod
    def of(group: GroupRule, problem: Problem | None = None) -> ServiceRule:
        """The rule with the problem's criteria, or with none."""
        if problem is None or not problem.requirement.criteria:
            return ServiceRule(group, np.empty((0, 0)), 0, False, Mover(), group.los, 0.0)
        return ServiceRule(
            group,
            criteria.settings_table(problem),
            criteria.kernel_address(),
            has_criteria=True,
            mover=Mover(),
            fewest=criteria.fewest_in_sight(problem),
            at_prn=tolerance.AT_PRN * problem.layout.diagonal,
        )


@subroutine
def criteria_shortfall(
    rule: ServiceRule, positions: np.ndarray, in_sight: np.ndarray, cell: np.ndarray, search: GroupSearch
) -> float:
    """How far the PRNs in sight may be from meeting the criteria in a cell, from 0 to 1.

    A point is forgiven half as much as a cell. So a cell whose points all pass is proved after finitely many
    splits, and a cell that cannot be proved holds a point that the search can see to fail.
    """
    if not rule.has_criteria:
        return 0.0
    view = View(positions, in_sight, rule.mover, rule.group, second_search(search))
    forgiven = tolerance.CRITERION_SLACK * (1.0 if len(cell) > 1 else 0.5)
    return min(1.0, max(0.0, _call(rule.address, (rule.settings, view, cell)) - forgiven))


@inlined
def missing_prns(
    rule: ServiceRule, positions: np.ndarray, in_sight: np.ndarray, cell: np.ndarray, search: GroupSearch
) -> int:
    """How many PRNs the best group in sight lacks, or 1 if it is full and a criterion may fail in the cell.

    A full group is left in `search.members`.
    """
    missing = rule.group.los - first_group(rule.group, positions, in_sight, rule.group.los, search)
    if missing == 0 and rule.has_criteria:
        return 1 if criteria_shortfall(rule, positions, in_sight, cell, search) > 0 else 0
    return missing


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
