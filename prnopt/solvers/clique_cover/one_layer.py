"""The exact minimum clique cover for one-LoS.

A clique can be placed only if its cells' LoS areas share a point, so each usable clique is within the set of
cells seen whole from some face of the areas' arrangement. With one candidate c for each such face:

    minimise  sum_c x_c   subject to   sum_{c sees all of cell p} x_c >= 1  for each cell p,   x_c in {0, 1}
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


def one_layer(
    context: ModelContext, los_areas: LosAreas, heuristic: np.ndarray, deadline: Deadline
) -> Iterator[ModelUpdate]:
    scene = context.scene
    los_areas = los_areas.take(np.flatnonzero(points_within(los_areas, scene.existing).sizes == 0))
    if not los_areas.total:
        yield ModelUpdate(heuristic[:0], 0, SITES)
        return
    sites, credits = complete_candidates(los_areas, scene.mount_cells.near(los_areas), deadline)
    sites = np.concatenate([heuristic, sites])
    credits = points_within(los_areas, heuristic).transposed(len(heuristic)).joined(credits)
    cover, taken = Cover(credits, np.ones(los_areas.total, np.int64)), sites[:0]
    start = np.arange(len(heuristic))
    if context.reductions:
        useful = np.union1d(start, useful_columns(cover, deadline))
        cover, sites = Cover(credits.take(useful), cover.demands), sites[useful]
    context.built(cover.model())
    if context.reductions:
        rest = reduced(cover, deadline)
        start = np.flatnonzero(rest.columns < len(heuristic))
        cover, taken, sites = rest.cover, sites[rest.taken > 0], sites[rest.columns]
    if not len(cover.demands):
        yield ModelUpdate(taken, len(taken), SITES)
        return
    hint = None
    if context.warm_start:
        start = search_cover(
            cover, start, 0, min(50 * cover.columns.total, 100_000), context.rng, deadline.share(0.2)
        )
        yield ModelUpdate(np.concatenate([taken, sites[start]]), len(taken), SITES)
        hint = np.bincount(start, minlength=len(sites)).clip(max=1)
        if context.reductions:
            kept = promising_columns(cover, len(start) - 1, deadline.share(0.2)) | (hint > 0)
            cover, sites, hint = (
                Cover(cover.columns.take(np.flatnonzero(kept)), cover.demands),
                sites[kept],
                hint[kept],
            )
    values, bound = context.backend(cover.model(), deadline, hint)
    yield ModelUpdate(
        None if values is None else np.concatenate([taken, sites[values > 0]]), len(taken) + bound, SITES
    )
