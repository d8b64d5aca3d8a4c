"""The integer model for one-LoS: the fewest cliques of cells such that one PRN can see all of each.

The cells' LoS areas cut the floor into faces, and all points of one face see the same cells. So one candidate
position c in each face is enough, and the problem is a set cover:

    minimise  sum_c x_c   subject to   sum_{c sees all of cell p} x_c >= 1  for each cell p,   x_c in {0, 1}

Before the solver is called, the cover is reduced, and local search improves the heuristic's solution.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from prnopt.compute.deadline import Deadline
from prnopt.geometry.arrangement.candidates import complete_candidates
from prnopt.geometry.visibility.los_areas import LosAreas, points_within
from prnopt.milp.cover import Cover, reduced, useful_columns
from prnopt.milp.fractional import promising_columns
from prnopt.milp.local_search import search_cover
from prnopt.solvers.clique_cover.formulation import ModelContext, ModelUpdate

SITES = "every placement that sees each cell whole"

# The steps before the solver only make its work easier, so each gets a small share of the time that is left.
_PREPARATION_SHARE = 0.2
_MOVES_PER_CANDIDATE, _MOST_MOVES = 50, 100_000  # The length of the local search.


def one_layer(
    context: ModelContext, los_areas: LosAreas, heuristic: np.ndarray, deadline: Deadline
) -> Iterator[ModelUpdate]:
    """Solve the model for the cells with these LoS areas, and yield each better solution or bound."""
    scene = context.scene
    los_areas = los_areas.take(np.flatnonzero(points_within(los_areas, scene.existing).sizes == 0))
    if not los_areas.total:
        yield ModelUpdate(heuristic[:0], 0, SITES)
        return
    sites, cells_seen = complete_candidates(los_areas, scene.mount_cells.near(los_areas), deadline)
    sites = np.concatenate([heuristic, sites])
    cells_seen = points_within(los_areas, heuristic).transposed(len(heuristic)).joined(cells_seen)
    cover, forced = Cover(cells_seen, np.ones(los_areas.total, np.int64)), sites[:0]
    start = np.arange(len(heuristic))
    if context.reductions:
        useful = np.union1d(start, useful_columns(cover, deadline))
        cover, sites = Cover(cells_seen.take(useful), cover.demands), sites[useful]
    context.built(cover.model())
    if context.reductions:
        # The reductions fix some candidates as part of the cover, and leave a smaller problem.
        rest = reduced(cover, deadline)
        start = np.flatnonzero(rest.columns < len(heuristic))
        cover, forced, sites = rest.cover, sites[rest.taken > 0], sites[rest.columns]
    if not len(cover.demands):
        yield ModelUpdate(forced, len(forced), SITES)
        return
    hint = None
    if context.warm_start:
        moves = min(_MOVES_PER_CANDIDATE * cover.columns.total, _MOST_MOVES)
        start = search_cover(cover, start, 0, moves, context.rng, deadline.share(_PREPARATION_SHARE))
        yield ModelUpdate(np.concatenate([forced, sites[start]]), len(forced), SITES)
        hint = np.bincount(start, minlength=len(sites)).clip(max=1)
        if context.reductions:
            # Only candidates that could be in a smaller cover are kept, and those of the start.
            kept = promising_columns(cover, len(start) - 1, deadline.share(_PREPARATION_SHARE)) | (hint > 0)
            cover, sites, hint = (
                Cover(cover.columns.take(np.flatnonzero(kept)), cover.demands),
                sites[kept],
                hint[kept],
            )
    values, bound = context.backend(cover.model(), deadline, hint)
    yield ModelUpdate(
        None if values is None else np.concatenate([forced, sites[values > 0]]), len(forced) + bound, SITES
    )
