"""Method `mcc`: the greedy maximal clique clustering of Abedi, Dowhuszko and Wichman (arXiv:2312.04368).

The floor is cut into `cells`, and cells whose LoS areas overlap are joined in the LoS `graphs`. `clustering`
takes maximal cliques out of a graph, and `placement` puts one PRN in each clique's area. That is done once
for each *layer* of PRNs: the primary layer gives every cell a PRN, the secondary a twin, and the trinary a
triplet. Whatever those steps leave unserved is then repaired by adding PRNs greedily.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import compress
from typing import ClassVar, Literal

import numpy as np
import shapely

from prnopt.compute.deadline import Deadline
from prnopt.compute.sparse_rows import SparseRows
from prnopt.geometry.planar.grid import project
from prnopt.geometry.visibility.los_areas import points_within
from prnopt.model import Problem
from prnopt.service.groups import have_groups
from prnopt.solvers.incumbent import Role
from prnopt.solvers.mcc.cells import Partition, partition_of
from prnopt.solvers.mcc.clustering import Clique, Clustering, Order, clique_mapping
from prnopt.solvers.mcc.graphs import eliminate_edges, primary_graph
from prnopt.solvers.mcc.placement import centre, far_apart, position_options
from prnopt.solvers.run import Run, Stream
from prnopt.solvers.search.construction import complete
from prnopt.solvers.search.local_search import thinned_out

_THINNING_SHARE = 0.3  # Of the time left, for removing PRNs that repair added. `ilp` needs the rest.


@dataclass
class Layers:
    """What the paper's steps have made so far. Entry k of each list belongs to layer k + 1.

    `nodes` marks the cells that are nodes of the layer's graph. `prns` are the new PRNs of all layers so far,
    one for each clique, in the order of the cliques.
    """

    partition: Partition
    graphs: list[SparseRows] = field(default_factory=list)
    nodes: list[np.ndarray] = field(default_factory=list)
    cliques: list[list[Clique]] = field(default_factory=list)
    prns: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))


@dataclass(frozen=True)
class Mcc:
    """The options are the paper's steps, so that each can be switched. docs/methods.md describes them."""

    name: ClassVar[str] = "mcc"

    cell_size: float | None = None
    order: Order = "ascending"
    edge_elimination: bool = True
    node_removal: bool = True
    placement: Literal["far", "centre"] = "far"
    repair: bool = True
    los_areas: Literal["whole", "vertices"] = "whole"

    def solve(self, problem: Problem, run: Run) -> None:
        self.deploy(run, run.deadline)

    def deploy(self, run: Run, deadline: Deadline) -> Layers:
        """Run the paper's steps and repair, and hand the deployment to the run."""
        layers = self.layers(run, deadline)
        roles = [Role(k, clique.area) for k, cliques in enumerate(layers.cliques, 1) for clique in cliques]
        prns = run.scene.rounded(layers.prns)
        deployments = [prns]
        if self.repair:
            with run.log.phase("repair"):
                prns = complete(run, prns)
                needed = ~_in_parts_left_out(run, prns)
                prns, roles = prns[needed], list(compress(roles, needed))
                deployments = [
                    prns,
                    thinned_out(
                        run.scene,
                        prns,
                        len(roles),
                        deadline.share(_THINNING_SHARE),
                        run.random(Stream.REPAIR),
                    ),
                ]
        valid = [
            prns
            for prns in deployments
            if run.incumbent.consider(prns, roles + [Role(0)] * (len(prns) - len(roles)))
        ]
        if valid:
            run.notes.heuristic_count = min(map(len, valid)) + len(run.scene.existing)
        run.notes.repair_added, run.notes.cell_size = (
            len(run.incumbent.best.points) - len(roles),
            layers.partition.size,
        )
        return layers

    def layers(self, run: Run, deadline: Deadline) -> Layers:
        """Run the paper's steps alone, without repair."""
        corners_only = self.los_areas == "vertices"
        clustering = Clustering(run.scene, self.order, deadline, run.random(Stream.CLUSTERING))
        with run.log.phase("LoS graph"):
            layers = Layers(partition_of(run.scene, self.cell_size, deadline, corners_only))
            layers.graphs.append(primary_graph(layers.partition, deadline, corners_only))
        for step in (self._first_layer, self._second_layer, self._third_layer)[: run.scene.los]:
            with run.log.phase(f"layer {len(layers.cliques) + 1}"):
                step(layers, clustering)
        return layers

    def _first_layer(self, layers: Layers, clustering: Clustering) -> None:
        """Algorithm 1, on the cells that the existing PRNs do not serve."""
        scene, partition = clustering.scene, layers.partition
        seen = points_within(partition.los_areas, scene.existing)
        layers.nodes.append(~have_groups(scene.group_rule, scene.existing, seen))
        layers.cliques.append(
            clustering.primary(layers.graphs[0], _only_of_nodes(partition.areas, layers.nodes[0]))
        )
        layers.prns = project(scene.mounts, np.array([centre(clique.area) for clique in layers.cliques[0]]))

    def _second_layer(self, layers: Layers, clustering: Clustering) -> None:
        """Algorithms 2 and 3. The primary PRNs are placed anew, together with the secondary ones."""
        scene, partition, primary = clustering.scene, layers.partition, layers.cliques[0]
        spaced, restricted = clustering.spaced_areas(
            primary, _only_of_nodes(partition.areas, layers.nodes[0])
        )
        layers.nodes.append(layers.nodes[0])
        layers.graphs.append(
            eliminate_edges(
                layers.graphs[0], restricted if self.edge_elimination else [], spaced, clustering.deadline
            )
        )
        secondary = clustering.secondary(layers.graphs[1], spaced)
        layers.cliques.append(secondary)
        options = [
            position_options(scene, clique.area)[: 1 if self.placement == "centre" else None]
            for clique in primary + secondary
        ]
        mapping = clique_mapping(primary, secondary, len(partition.cells))
        layers.prns = far_apart(options, mapping, scene.problem.requirement.msd, jointly=self.repair)

    def _third_layer(self, layers: Layers, clustering: Clustering) -> None:
        """Algorithm 4, on the cells that see no triplet yet."""
        scene, partition = clustering.scene, layers.partition
        prns = scene.with_existing(layers.prns)
        if self.los_areas == "whole":
            seen = points_within(partition.los_areas, prns, clustering.deadline)
        else:
            cells, inside = shapely.STRtree(shapely.points(prns)).query(partition.areas, "intersects")
            seen = SparseRows.from_pairs(cells, inside, len(partition.cells))
        lacking = ~have_groups(scene.group_rule, prns, seen)
        layers.nodes.append(layers.nodes[1] & (lacking | (not self.node_removal)))
        layers.graphs.append(layers.graphs[1])
        trinary = clustering.trinary(layers.graphs[2], layers.nodes[2], partition.areas, prns, seen)
        layers.cliques.append(trinary)
        third = project(scene.mounts, np.array([centre(clique.area) for clique in trinary]))
        layers.prns = np.concatenate([layers.prns, third])


def _only_of_nodes(areas: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """The areas, with None for each cell that is not marked as a node."""
    return np.where(nodes, areas, None)  # type: ignore[call-overload]


def _in_parts_left_out(run: Run, prns: np.ndarray) -> np.ndarray:
    """For each PRN, whether it is in a part of the floor of which nothing can be served.

    The first layer puts a PRN even in a closet that holds no twin, where it is of no use.
    """
    left_out = (
        [part.on_floor(prns) for part in run.scene.parts if part.service.is_empty]
        if run.notes.left_out
        else []
    )
    return np.any([np.zeros(len(prns), bool), *left_out], axis=0)
