"""Maximal clique clustering: Algorithms 1, 3 and 4 of Abedi, Dowhuszko and Wichman (arXiv:2312.04368).

Each algorithm divides the nodes of a LoS graph into cliques, so that one PRN can serve each clique. A clique
starts from the node of lowest degree. Its neighbours join in order of degree, each if it is adjacent to all
members and some place for the PRN remains. The clique is then removed from the graph, and the next one
starts. The three algorithms differ only in which places count.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import combinations
from typing import Literal, NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from prnopt.compute.deadline import Deadline
from prnopt.compute.sparse_rows import SparseRows
from prnopt.service.scene import Scene
from prnopt.service.well_spaced import forbidden_region, well_spaced_area
from prnopt.solvers.mcc.cells import usable

Order = Literal["ascending", "descending", "random"]
Narrowing = Callable[[Geometry | None, int], Geometry | None]


class Clique(NamedTuple):
    """Cells, and the area from which one PRN serves them all in its layer."""

    nodes: np.ndarray
    area: Geometry


@dataclass(frozen=True)
class Clustering:
    """The three algorithms, with the order in which they take the nodes."""

    scene: Scene
    order: Order
    deadline: Deadline
    rng: np.random.Generator

    def primary(self, graph: SparseRows, areas: np.ndarray) -> list[Clique]:
        """Algorithm 1: cliques whose LoS areas share a point."""
        shapely.prepare(areas)
        return self._cluster(
            graph, ~shapely.is_missing(areas), lambda area, node: self._common(area, areas[node])
        )

    def spaced_areas(self, primary: list[Clique], areas: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
        """Each node's *spaced area*: its LoS area less the forbidden region of its primary clique.

        Also returns the nodes of each clique whose forbidden region is not empty.
        """
        spaced, restricted = areas.copy(), []
        for clique in primary:
            self.deadline.check()
            forbidden = forbidden_region(clique.area, self.scene.problem.requirement.msd)
            if not forbidden.is_empty:
                rest = shapely.difference(areas[clique.nodes], forbidden)
                spaced[clique.nodes] = [usable(self.scene, area) for area in rest]
                restricted.append(clique.nodes)
        shapely.prepare(spaced)
        return spaced, restricted

    def secondary(self, graph: SparseRows, spaced: np.ndarray) -> list[Clique]:
        """Algorithm 3. A clique's well-spaced area is what its nodes' spaced areas share."""
        return self.primary(graph, spaced)

    def trinary(
        self, graph: SparseRows, nodes: np.ndarray, areas: np.ndarray, prns: np.ndarray, seen: SparseRows
    ) -> list[Clique]:
        """Algorithm 4: cliques for which one more PRN makes a triplet with a twin in sight of each node.

        `seen` lists for each node those of the `prns` that see all of its cell.
        """
        scene, need = self.scene, self.scene.problem.requirement

        @cache
        def well_spaced(first: int, second: int) -> Geometry | None:
            if np.linalg.norm(prns[first] - prns[second]) < scene.group_rule.msd:
                return None
            area = well_spaced_area(prns[first], prns[second], need.msd, np.radians(need.msa), scene.diagonal)
            shapely.prepare(area)
            return area

        def narrowed(area: Geometry | None, node: int) -> Geometry | None:
            if (area := self._common(area, areas[node])) is None:
                return None
            for twin in combinations(seen.row(node).tolist(), 2):
                if (smaller := self._common(area, well_spaced(*twin))) is not None:
                    return smaller
            return None

        return self._cluster(graph, nodes, narrowed)

    def _common(self, area: Geometry | None, other: Geometry | None) -> Geometry | None:
        """What a clique's area shares with another, or None. `area` is None while the clique is empty."""
        if area is None or other is None:
            return other
        if not other.intersects(area):
            return None
        return area if other.contains_properly(area) else usable(self.scene, area.intersection(other))

    def _sorted(self, nodes: np.ndarray, degrees: np.ndarray) -> np.ndarray:
        if self.order == "random":
            return self.rng.permutation(nodes)
        return nodes[np.argsort(degrees[nodes] * (1 if self.order == "ascending" else -1), kind="stable")]

    def _cluster(self, graph: SparseRows, nodes: np.ndarray, narrowed: Narrowing) -> list[Clique]:
        """Take one maximal clique after another out of the graph on the marked `nodes`.

        `narrowed` gives a clique's area with one more node, or None if it would be empty. A node that has
        no area even alone is dropped, where the paper's loop would never end.
        """
        left, cliques = nodes.copy(), []
        degrees = np.bincount(graph.row_ids[left[graph.items]], minlength=graph.total)
        links = np.zeros(graph.total, np.int64)  # How many of the clique's nodes each node is joined to.
        while left.any():
            first = self._sorted(np.flatnonzero(left), degrees)[0]
            neighbours = np.sort(graph.row(first))
            members: list[int] = []
            area = None
            for node in [first, *self._sorted(neighbours[left[neighbours]], degrees).tolist()]:
                self.deadline.check()
                if links[node] == len(members) and (smaller := narrowed(area, node)) is not None:
                    members.append(node)
                    links[graph.row(node)] += 1
                    area = smaller
                elif not members:
                    break
            for node in members or [first]:
                left[node], links[graph.row(node)] = False, 0
                degrees[graph.row(node)] -= 1
            if area is not None:
                cliques.append(Clique(np.array(members), area))
        return cliques


def clique_mapping(primary: list[Clique], secondary: list[Clique], cells: int) -> list[dict[int, int]]:
    """For each secondary clique, the primary cliques that it shares cells with, and how many."""
    owners = np.full(cells, -1)
    for index, clique in enumerate(primary):
        owners[clique.nodes] = index
    shared = (np.unique(owners[clique.nodes], return_counts=True) for clique in secondary)
    return [dict(zip(partners.tolist(), counts.tolist(), strict=True)) for partners, counts in shared]
