"""The branching tree which shows that so many PRNs at the candidates cannot meet the rows' demands.

It is branch and bound on the LP relaxation, solved by HiGHS, whose duals become each leaf's weights.
Candidates that are much alike stand in for each other, so a branch on one of them gains little. A branch is
therefore on the number of PRNs at a whole set of candidates.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from prnopt.check_proof import MAX_DEPTH, NotProved
from prnopt.compute.deadline import Deadline
from prnopt.proofs.trees import Node

_PENALTY = 1e4  # The cost of falling short by one. It keeps each LP feasible, so that it has duals.
_WHOLE = 1e-4  # A number of PRNs that is this near to a whole number counts as whole.
_SCALES = (12, 840, 10**5, 10**8)  # Duals are multiplied by the least of these that makes a valid leaf.
_TRIED = 8  # Sets that are tried before each branch is chosen.


class Solution(NamedTuple):
    value: float
    counts: np.ndarray
    duals: np.ndarray


class CoverLp:
    """Minimise the PRNs at the candidates, under the rows and then the constraints that were pushed."""

    def __init__(self, table: np.ndarray, demands: np.ndarray, deadline: Deadline) -> None:
        import highspy

        self.table, self._deadline, self._highs = table, deadline, highspy.Highs()
        self._demands = list(demands)
        self._factors: list[np.ndarray] = []
        self._rows = sparse.csr_array(table.T).astype(np.int64)
        for option, value in (("output_flag", False), ("presolve", "off"), ("solver", "simplex")):
            self._highs.setOptionValue(option, value)
        size = len(table) + 1
        self._highs.addVars(size, np.zeros(size), np.full(size, np.inf))
        self._highs.changeColsCost(
            size, np.arange(size, dtype=np.int32), np.append(np.ones(size - 1), _PENALTY)
        )
        rows = sparse.hstack([self._rows, np.ones((len(demands), 1))], format="csr", dtype=float)
        limits = demands.astype(float), np.full(len(demands), np.inf)
        self._highs.addRows(len(demands), *limits, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)

    def push(self, members: np.ndarray, sign: int, demand: int) -> None:
        columns = np.append(np.flatnonzero(members), len(members)).astype(np.int32)
        self._highs.addRow(
            demand, np.inf, len(columns), columns, np.append(np.full(len(columns) - 1, sign), 1.0)
        )
        self._factors.append(sign * members)
        self._demands.append(demand)

    def pop(self) -> None:
        del self._factors[-1], self._demands[-1]
        self._highs.deleteRows(1, np.array([len(self._demands)], np.int32))

    def solve(self) -> Solution:
        self._deadline.check()
        self._highs.setOptionValue(
            "time_limit", self._highs.getRunTime() + min(self._deadline.seconds_left, 1e9)
        )
        self._highs.run()
        self._deadline.check()
        solution = self._highs.getSolution()
        counts, duals = np.array(solution.col_value[:-1]), np.maximum(0.0, solution.row_dual)
        return Solution(self._highs.getObjectiveValue(), counts, duals)

    def refutation(self, duals: np.ndarray, most: int) -> list[list[int]] | None:
        """Whole-number weights by which `most` PRNs are too few, if these duals give some."""
        rows = self._rows.shape[0]
        for scale in _SCALES:
            weights = np.rint(scale * duals).astype(np.int64)
            supply = weights[:rows] @ self._rows + sum(map(np.multiply, weights[rows:], self._factors))
            if int(weights @ self._demands) > most * int(supply.max(initial=0)):
                return [[index, int(weights[index])] for index in np.flatnonzero(weights).tolist()]
        return None


def branching_tree(table: np.ndarray, demands: np.ndarray, most: int, deadline: Deadline) -> list[Node]:
    """The `branching` of a proof. `table` says which candidates are in which rows."""
    lp = CoverLp(table, demands, deadline)
    nodes: list[Node] = []
    links = sparse.csr_array(table)
    labels = connected_components(sparse.block_array([[None, links], [links.T, None]]))[1][: len(table)]
    components = labels == np.unique(labels)[:, None]

    def visit(depth: int) -> None:
        solution = lp.solve()
        if solution.value > most and (weights := lp.refutation(solution.duals, most)):
            nodes.append({"weights": weights})
            return
        if depth >= MAX_DEPTH // 2:
            raise NotProved("the branching tree grew too deep")
        members, count = _best_branch(lp, solution, components, most)
        nodes.append({"split": [np.flatnonzero(members).tolist(), count]})
        for sign, demand in ((-1, -count), (1, count + 1)):
            lp.push(members, sign, demand)
            visit(depth + 1)
            lp.pop()

    visit(0)
    return nodes


def _best_branch(
    lp: CoverLp, solution: Solution, components: np.ndarray, most: int
) -> tuple[np.ndarray, int]:
    """Strong branching: of some promising sets, the one whose two branches raise the LP's value most."""
    best, best_score = None, -1.0
    for members in _promising_sets(lp.table, solution, components):
        count, score = int(solution.counts @ members), 1.0
        gap = most - solution.value + 1e-3
        for sign, demand in ((-1, -count), (1, count + 1)):
            lp.push(members, sign, demand)
            score *= min(1.0, max(1e-3, (lp.solve().value - solution.value) / gap))
            lp.pop()
        if score > best_score:
            best, best_score = (members, count), score
        if score == 1:
            break
    if best is None:
        raise NotProved(f"{most} new PRNs can meet the demands of its certificate")
    return best


def _promising_sets(table: np.ndarray, solution: Solution, components: np.ndarray) -> list[np.ndarray]:
    """Sets with a fractional number of PRNs: components, and the candidates in one row or in two."""
    used = np.flatnonzero(solution.counts > _WHOLE / len(table))
    counts = solution.counts[used]

    def fraction(values: np.ndarray) -> np.ndarray:
        return np.abs(values - np.rint(values))

    sets = (
        list(components[fraction(components[:, used] @ counts) > _WHOLE][:_TRIED])
        if len(components) > 1
        else []
    )
    rows = np.flatnonzero(solution.duals[: table.shape[1]] > 1e-9)
    shared = fraction((table[used][:, rows].T * counts) @ table[used][:, rows])
    scores = np.triu(shared * (shared > _WHOLE) * np.add.outer(solution.duals[rows], solution.duals[rows]))
    seen = set()
    for flat in np.argsort(-scores, axis=None)[: min(np.count_nonzero(scores), 50 * _TRIED)]:
        members = table[:, rows[flat // len(rows)]] & table[:, rows[flat % len(rows)]]
        if (key := members[used].tobytes()) not in seen and len(sets) < _TRIED:
            seen.add(key)
            sets.append(members)
    if not sets and fraction(counts).max(initial=0) > _WHOLE:
        sets.append(np.arange(len(table)) == used[fraction(counts).argmax()])
    return sets
