"""The LoS graphs of Abedi, Dowhuszko and Wichman (arXiv:2312.04368), as each node's list of neighbours.

The nodes are cells. In the primary graph, two are joined if their LoS areas overlap, so that one PRN can see
both. The secondary graph lacks those edges for which every such PRN would be too near to the primary one
(Algorithm 2). The trinary graph is the secondary one on fewer nodes, so it needs no code here.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from prnopt.compute.deadline import Deadline
from prnopt.compute.sparse_rows import SparseRows
from prnopt.geometry.visibility.polygons import overlapping, rings_of
from prnopt.model import InputError, limits
from prnopt.solvers.mcc.cells import Partition

_BATCH = 256  # Cells whose neighbours are found at once. It bounds the memory, and the wait for a deadline.
_SAMPLE_POINTS = 24  # About so many points are tried as common points of a clique's areas.


def primary_graph(partition: Partition, deadline: Deadline, corners_only: bool = False) -> SparseRows:
    """Cells are neighbours if their LoS areas overlap. Circles are drawn from outside, to miss no edge."""
    total, rings = len(partition.cells), rings_of(partition.los_areas, outer=True, deadline=deadline)
    tree = shapely.STRtree(partition.areas) if corners_only else partition.los_areas.index_boxes()
    edges, compared = [np.empty((0, 2), np.int32)], 0
    for first in range(0, total, _BATCH):
        deadline.check()
        pairs = tree.query(tree.geometries[first : first + _BATCH], "intersects" if corners_only else None).T
        pairs = (pairs + np.array([first, 0])).astype(np.int32)
        pairs = pairs[pairs[:, 0] < pairs[:, 1]]
        compared += len(pairs)
        # Give up early if the cells so far suggest that the limit will be passed twice over.
        far_too_many = compared * total > 2 * limits.MAX_GRAPH_PAIRS * (first + _BATCH)
        if far_too_many or compared > limits.MAX_GRAPH_PAIRS:
            raise InputError(
                f"the LoS graph of {total:,} cells has over {limits.MAX_GRAPH_PAIRS:,} pairs to compare, "
                "the limit. Raise --cell-size, or use --method auto."
            )
        edges.append(pairs if corners_only else pairs[overlapping(rings, pairs, deadline)])
    one, other = np.concatenate(edges).T
    return SparseRows.from_pairs(np.concatenate([one, other]), np.concatenate([other, one]), total)


def eliminate_edges(
    graph: SparseRows, cliques: Sequence[np.ndarray], spaced: np.ndarray, deadline: Deadline
) -> SparseRows:
    """Algorithm 2: within each clique, remove the edges between nodes whose `spaced` areas do not meet.

    A node's spaced area is its LoS area less its clique's forbidden region.
    """
    keep, index_in_clique = np.ones(len(graph.items), bool), np.full(graph.total, -1)
    for nodes in cliques:
        deadline.check()
        meet = _which_meet(spaced[nodes])
        index_in_clique[nodes] = np.arange(len(nodes))
        for node in nodes[~meet.all(axis=1)]:
            others = index_in_clique[graph.row(node)]
            keep[graph.start[node] : graph.start[node + 1]] = (others < 0) | meet[
                index_in_clique[node], others
            ]
        index_in_clique[nodes] = -1
    return SparseRows(np.concatenate([[0], np.cumsum(keep)])[graph.start], graph.items[keep])


def _which_meet(areas: np.ndarray) -> np.ndarray:
    """A matrix that says for each two areas whether they share a point."""
    # Most pairs share one of a few sample points, which is far cheaper to find than an intersection.
    samples = shapely.get_coordinates(shapely.point_on_surface(areas[:: len(areas) // _SAMPLE_POINTS + 1]))
    holds = shapely.intersects_xy(areas[:, None], *samples.T).astype(np.float32)
    meet = holds @ holds.T > 0
    one, other = np.nonzero(np.triu(~meet))
    meet[one, other] = meet[other, one] = shapely.intersects(areas[one], areas[other])
    return meet
