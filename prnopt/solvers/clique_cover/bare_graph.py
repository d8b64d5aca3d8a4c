"""The minimum clique cover of the *bare* LoS graph, which is the graph without the geometry behind it.

The LoS areas of a clique overlap in pairs, but need not share a point at which a PRN could go. So this cover
is a relaxation of the one in `one_layer`, and shows how many PRNs the geometry costs.

The whole graph has too many maximal cliques to list. So the cover is solved for a subset of the nodes, as a
set cover over that subset's maximal cliques, which gives a lower bound. The other nodes are then fitted into
the chosen cliques. Those that fit none join the subset, and the cover is solved again.
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from prnopt.compute.deadline import Deadline, OutOfTime
from prnopt.compute.sparse_rows import SparseRows
from prnopt.milp.cover import Cover, binding_rows, solve_cover
from prnopt.milp.model import Backend

_MOST_CLIQUES = 300_000  # With more maximal cliques than this, the set cover is too large to solve.


def _maximal_cliques(graph: SparseRows, nodes: np.ndarray, deadline: Deadline) -> SparseRows:
    import networkx

    marks = np.zeros(graph.total, bool)
    marks[nodes] = True
    induced = graph.take(nodes).restricted(marks)
    small = networkx.empty_graph(len(nodes))
    small.add_edges_from(zip(induced.row_ids.tolist(), induced.items.tolist(), strict=True))
    cliques = []
    for clique in networkx.find_cliques(small):
        cliques.append(clique)
        if deadline.seconds_left == 0 or len(cliques) > _MOST_CLIQUES:
            raise OutOfTime
    return SparseRows.from_sizes(
        np.array([len(clique) for clique in cliques]), np.concatenate(cliques).astype(np.int32)
    )


def _left_over(graph: SparseRows, cliques: list[np.ndarray], order: np.ndarray) -> list[int]:
    """Put each node into the first clique that it can join. Returns the nodes that had to start a new one."""
    placed, may_join, left_over = np.zeros(graph.total, bool), [], []

    def neighbours(node: int) -> np.ndarray:
        return np.bincount(graph.row(node), minlength=graph.total) > 0

    for clique in cliques:
        placed[clique] = True
        may_join.append(np.logical_and.reduce([neighbours(node) for node in clique]))
    for node in order[~placed[order]].tolist():
        fitting = next((marks for marks in may_join if marks[node]), None)
        if fitting is None:
            left_over.append(node)
            may_join.append(neighbours(node))
        else:
            fitting &= neighbours(node)
    return left_over


def bare_cover(graph: SparseRows, known: int, backend: Backend, deadline: Deadline) -> tuple[int, int]:
    """A lower bound on the minimum clique cover, and the size of the best cover found.

    `known` is the size of a cover that the caller has already.
    """
    bound, total = 0, graph.total
    with suppress(OutOfTime):
        # If a node is adjacent to another and to all of that one's neighbours, it can always join that one's
        # clique. So it is left out.
        closed = SparseRows.from_pairs(
            np.append(graph.items, np.arange(total)), np.append(graph.row_ids, np.arange(total)), total
        )
        order = binding_rows(Cover(closed, np.ones(total)), deadline)
        order = order[np.argsort(graph.sizes[order], kind="stable")]
        nodes, cliques = np.empty(0, np.int64), list[np.ndarray]()
        while bound < known:
            left_over = _left_over(graph, cliques, order)
            known = min(known, len(cliques) + len(left_over))
            if not left_over:
                break
            nodes = np.union1d(nodes, left_over)
            maximal = _maximal_cliques(graph, nodes, deadline)
            values, proved = solve_cover(
                Cover(maximal, np.ones(len(nodes), np.int64)), backend, deadline, known
            )
            bound = max(bound, int(proved))
            if values is None:
                break
            cliques = [nodes[maximal.row(clique)] for clique in np.flatnonzero(values).tolist()]
    return bound, known
