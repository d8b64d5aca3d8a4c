"""The minimum clique cover of the bare LoS graph: a relaxation, since a clique's areas may share no point.

It is solved as a set cover over the maximal cliques of a growing set of nodes. A cover of those nodes bounds
the whole graph's, and nodes that fit none of its cliques are added.
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from prnopt.compute.deadline import Deadline, OutOfTime
from prnopt.compute.sparse_rows import SparseRows
from prnopt.milp.cover import Cover, binding_rows, solve_cover
from prnopt.milp.model import Backend

_MOST_CLIQUES = 300_000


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


def _misfits(graph: SparseRows, cliques: list[np.ndarray], order: np.ndarray) -> list[int]:
    """Put each node into a clique that takes it. Returns the nodes that had to start a new one."""
    placed, open_to, misfits = np.zeros(graph.total, bool), [], []

    def neighbours(node: int) -> np.ndarray:
        return np.bincount(graph.row(node), minlength=graph.total) > 0

    for clique in cliques:
        placed[clique] = True
        open_to.append(np.logical_and.reduce([neighbours(node) for node in clique]))
    for node in order[~placed[order]].tolist():
        fitting = next((marks for marks in open_to if marks[node]), None)
        if fitting is None:
            misfits.append(node)
            open_to.append(neighbours(node))
        else:
            fitting &= neighbours(node)
    return misfits


def bare_cover(graph: SparseRows, known: int, backend: Backend, deadline: Deadline) -> tuple[int, int]:
    """A bound on the minimum clique cover, and the best one found, given one of `known` cliques."""
    bound, total = 0, graph.total
    with suppress(OutOfTime):
        # A node whose closed neighbourhood holds another's can join that one's clique.
        closed = SparseRows.from_pairs(
            np.append(graph.items, np.arange(total)), np.append(graph.row_ids, np.arange(total)), total
        )
        order = binding_rows(Cover(closed, np.ones(total)), deadline)
        order = order[np.argsort(graph.sizes[order], kind="stable")]
        nodes, cliques = np.empty(0, np.int64), list[np.ndarray]()
        while bound < known:
            misfits = _misfits(graph, cliques, order)
            known = min(known, len(cliques) + len(misfits))
            if not misfits:
                break
            nodes = np.union1d(nodes, misfits)
            maximal = _maximal_cliques(graph, nodes, deadline)
            values, proved = solve_cover(
                Cover(maximal, np.ones(len(nodes), np.int64)), backend, deadline, known
            )
            bound = max(bound, int(proved))
            if values is None:
                break
            cliques = [nodes[maximal.row(clique)] for clique in np.flatnonzero(values).tolist()]
    return bound, known
