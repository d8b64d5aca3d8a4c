"""The separation bound: the witness bound, with groups that cannot be well separated ruled out."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from prnopt.bounds.lower_bound import BoundUpdate, LowerBound
from prnopt.compute.deadline import Deadline
from prnopt.geometry.planar.triangles import hyper_triangulation
from prnopt.service.sampling import counterexamples
from prnopt.service.scene import Scene
from prnopt.verify.witness_models import separation_applies, separation_bounds

_MOST_CELLS = 40_000


def separation_updates(
    scene: Scene, points: np.ndarray, deadline: Deadline, rng: np.random.Generator
) -> Iterator[BoundUpdate]:
    """Bounds, and the placements that meet the model, over ever smaller cells and more witnesses."""
    cell_size, rounds = min(0.9 * scene.group_rule.msd, scene.view_size / 2), 0
    while separation_applies(scene, cell_size) and cell_size > 1e-3 * scene.group_rule.msd:
        if len(hyper_triangulation(scene.mount_triangles, cell_size, 2 * _MOST_CELLS)) > _MOST_CELLS:
            return
        best, placement = 0.0, None
        for bound, placement in separation_bounds(scene, points, cell_size, deadline):  # noqa: B007
            if best < bound < math.inf:
                best = bound
                yield LowerBound("separation", int(bound), points, cell_sizes=(cell_size,))
            yield None
        if placement is None:
            return
        placement = scene.rounded(placement)
        yield placement
        prns = placement
        unserved = scene.unserved(prns, deadline, arc_depth=0.02)
        if not len(unserved.areas):
            return
        points = np.concatenate([points, counterexamples(scene, prns, unserved, scene.view_size, rng)])
        rounds += 1
        cell_size *= 0.7 if rounds % 2 == 0 else 1.0
