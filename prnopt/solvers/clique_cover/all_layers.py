"""The integer model for two- and three-LoS, which chooses the PRNs of all layers together.

A *site* is one of a finite set of positions, and x_s is the number of PRNs at site s. With S_p the sites that
see all of cell p:

    minimise  sum_s x_s   subject to   sum_{s in S_p} x_s >= los                   for each cell p
                                       sum_{s in S_p, not in U} x_s >= los - m(U)  for each p and set U

m(U) is the size of the largest well-separated group among the sites in U. These separation cuts carry the MSD
and the MSA, and are added only when a solution violates them. Meanwhile, a local search repairs each such
solution, so that there is a valid deployment to return at the time limit.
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

# More sites allow better deployments, and make the model slower to solve.
_SITES_PER_VIEW = 4  # Sites along the radius of what a point typically sees.
_MOST_SAMPLED_SITES = 4000
# The repair runs after every round of cuts, so it is short: it gives up after so many rounds of so many
# moves.
_REPAIR_ROUNDS, _REPAIR_MOVES = 8, 500


def _sites(context: ModelContext, heuristic: np.ndarray) -> np.ndarray:
    """The heuristic's positions, the reflex corners and an even sample, all moved onto the mountable set."""
    scene = context.scene
    points = np.concatenate(
        [
            spread(scene, scene.view_size / _SITES_PER_VIEW, _MOST_SAMPLED_SITES, context.rng),
            corners(scene, convex=False),
        ]
    )
    return np.unique(np.concatenate([heuristic, scene.rounded(project(scene.mounts, points))]), axis=0)


class _Repair:
    """A local search on the model's sites, which turns a solution that violates cuts into a valid one."""

    def __init__(self, context: ModelContext, los_areas: LosAreas, sites: np.ndarray) -> None:
        scene = self.scene = context.scene
        mounts = indexed_triangles(np.repeat(sites[:, None], 3, axis=1), fill_gaps=True)
        self.state = SearchState(scene, los_areas, sites[:0], context.rng, mounts)

    def repaired(self, points: np.ndarray, fewest: float, deadline: Deadline) -> np.ndarray | None:
        """The smallest valid deployment found from `points`, or None. It stops at `fewest` PRNs."""
        state, found = self.state, None
        state.witnesses.weights[:] = 1.0
        state.set_prns(points)
        state.add_greedily(state.unserved, self.scene.los * len(state.unserved))
        rounds = 0
        while rounds < _REPAIR_ROUNDS and (deadline.seconds_left > 0 or not len(state.unserved)):
            if not len(state.unserved):
                found, rounds = state.prns, 0
                if len(found) <= fewest or deadline.seconds_left == 0:
                    break
                state.drop()
            state.improve(_REPAIR_MOVES, MoveSettings())
            rounds += 1
        return found


def all_layers(
    context: ModelContext, los_areas: LosAreas, heuristic: np.ndarray, deadline: Deadline
) -> Iterator[ModelUpdate]:
    """Solve the model for the cells with these LoS areas, and yield its progress after each round of cuts."""
    scene, existing = context.scene, len(context.scene.existing)
    new_sites = _sites(context, heuristic)
    sites = scene.with_existing(new_sites)
    label = f"{len(new_sites):,} candidate sites, the heuristic's among them"
    rows = points_within(los_areas, sites, deadline)
    if context.reductions:
        binding = binding_rows(Cover(rows.transposed(len(sites)), np.ones(rows.total)), deadline)
        rows, los_areas = rows.take(binding), los_areas.take(binding)
    # Two PRNs at one site can serve together only if there is no separation at all.
    separated = scene.group_rule.separates
    new = np.arange(len(sites)) >= existing
    model = Model(new.astype(np.int64), np.where(new & (not separated), scene.los, 1))
    model.require(rows, scene.los)
    best, repair = heuristic, _Repair(context, los_areas, new_sites)
    yield ModelUpdate(None, 0, label, new_sites)

    def cuts(values: np.ndarray) -> tuple[SparseRows, np.ndarray]:
        return violated_cuts(
            scene.group_rule,
            sites_at(sites),
            rows if separated else rows.take(np.arange(0)),
            values > 0,
            deadline,
        )

    def hint() -> np.ndarray | None:
        # The sites are sorted by x and then y, which is also how complex numbers sort.
        chosen = np.bincount(
            existing + np.searchsorted(new_sites @ (1, 1j), best @ (1, 1j)), minlength=len(sites)
        )
        return np.minimum(model.upper, chosen + ~new) if context.warm_start else None

    for values, bound in relaxations(context.built(model), cuts, context.backend, deadline, hint):
        found = (
            None
            if values is None
            else repair.repaired(np.repeat(new_sites, values[new], axis=0), bound, deadline)
        )
        best = found if found is not None and len(found) < len(best) else best
        yield ModelUpdate(best, bound, label, new_sites)
        if bound >= len(best):
            return
