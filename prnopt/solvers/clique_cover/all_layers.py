"""Two- and three-LoS with all layers chosen together, over a finite set of sites.

With S_p the sites that see all of cell p:

    minimise  sum_s x_s   subject to   sum_{s in S_p} x_s >= los                   for each cell p
                                       sum_{s in S_p, not in U} x_s >= los - m(U)  for each p and set U

m(U) is the size of the largest well-separated group among the sites in U. These separation cuts carry the MSD
and the MSA, and are added only when a solution violates them.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from prnopt.compute.deadline import Deadline
from prnopt.compute.sparse_rows import SparseRows
from prnopt.geometry.planar.grid import indexed_triangles, project
from prnopt.geometry.visibility.los_areas import LosAreas, points_within
from prnopt.milp.cover import Cover, binding_rows
from prnopt.milp.lazy import relaxations
from prnopt.milp.model import Model
from prnopt.service.sampling import corners, spread
from prnopt.service.separation_cuts import sites_at, violated_cuts
from prnopt.solvers.clique_cover.formulation import ModelContext, ModelUpdate
from prnopt.solvers.search.settings import MoveSettings
from prnopt.solvers.search.state import SearchState


def _sites(context: ModelContext, heuristic: np.ndarray) -> np.ndarray:
    scene = context.scene
    points = np.concatenate(
        [spread(scene, scene.view_size / 4, 4000, context.rng), corners(scene, convex=False)]
    )
    return np.unique(np.concatenate([heuristic, scene.rounded(project(scene.mounts, points))]), axis=0)


class _Repair:
    """Turns a solution that breaks constraints not yet added into one that breaks none, on the same sites."""

    def __init__(self, context: ModelContext, los_areas: LosAreas, sites: np.ndarray) -> None:
        scene = self.scene = context.scene
        mounts = indexed_triangles(np.repeat(sites[:, None], 3, axis=1), fill_gaps=True)
        self.state = SearchState(scene, los_areas, sites[:0], context.rng, mounts)

    def repaired(self, points: np.ndarray, fewest: float, deadline: Deadline) -> np.ndarray | None:
        state, found = self.state, None
        state.witnesses.weights[:] = 1.0
        state.set_prns(points)
        state.add_greedily(state.unserved, self.scene.los * len(state.unserved))
        bursts = 0
        while bursts < 8 and (deadline.seconds_left > 0 or not len(state.unserved)):
            if not len(state.unserved):
                found, bursts = state.prns, 0
                if len(found) <= fewest or deadline.seconds_left == 0:
                    break
                state.drop()
            state.improve(500, MoveSettings())
            bursts += 1
        return found


def all_layers(
    context: ModelContext, los_areas: LosAreas, heuristic: np.ndarray, deadline: Deadline
) -> Iterator[ModelUpdate]:
    scene, existing = context.scene, len(context.scene.existing)
    own = _sites(context, heuristic)
    sites = scene.with_existing(own)
    label = f"{len(own):,} candidate sites, the heuristic's among them"
    rows = points_within(los_areas, sites, deadline)
    if context.reductions:
        binding = binding_rows(Cover(rows.transposed(len(sites)), np.ones(rows.total)), deadline)
        rows, los_areas = rows.take(binding), los_areas.take(binding)
    # Two PRNs at one site can serve together only if there is no separation at all.
    separated = scene.group_rule.separates
    new = np.arange(len(sites)) >= existing
    model = Model(new.astype(np.int64), np.where(new & (not separated), scene.los, 1))
    model.require(rows, scene.los)
    best, repair = heuristic, _Repair(context, los_areas, own)
    yield ModelUpdate(None, 0, label, own)

    def cuts(values: np.ndarray) -> tuple[SparseRows, np.ndarray]:
        return violated_cuts(
            scene.group_rule,
            sites_at(sites),
            rows if separated else rows.take(np.arange(0)),
            values > 0,
            deadline,
        )

    def hint() -> np.ndarray | None:
        chosen = np.bincount(existing + np.searchsorted(own @ (1, 1j), best @ (1, 1j)), minlength=len(sites))
        return np.minimum(model.upper, chosen + ~new) if context.warm_start else None

    for values, bound in relaxations(context.built(model), cuts, context.backend, deadline, hint):
        found = (
            None if values is None else repair.repaired(np.repeat(own, values[new], axis=0), bound, deadline)
        )
        best = found if found is not None and len(found) < len(best) else best
        yield ModelUpdate(best, bound, label, own)
        if bound >= len(best):
            return
