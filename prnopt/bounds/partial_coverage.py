"""Lower bounds for a `coverage` or a `budget`, under which an *allowance* of area may stay unserved.

A single witness can then be left unserved at no cost. So each witness stands for a small disc of floor, and
the LP bound is taken on those discs, less the heaviest ones that fit in the allowance.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from prnopt.bounds.column_generation import RestrictedLp, first_sites
from prnopt.bounds.lower_bound import LowerBound
from prnopt.bounds.lp import UNIT, prns_needed
from prnopt.compute.deadline import Deadline
from prnopt.service.scene import Scene, within
from prnopt.service.witnesses import Witnesses
from prnopt.verify import partial_coverage

_MOST_DISCS = 30_000
_LOST_SHARES = (0.3, 0.3, 0.3, 0.15, 0.15, 0.15, 0.07, 0.07, 0.07, 0.03, 0.03)


def area_bound(scene: Scene, allowance: float) -> LowerBound:
    return LowerBound("area", partial_coverage.area_bound(scene, allowance), np.empty((0, 2)))


def _lattice(scene: Scene, radius: float) -> np.ndarray:
    """The centres of closely packed discs in the service area."""
    left, bottom, right, top = scene.service.bounds
    pitch = 2.001 * radius
    x, y = np.meshgrid(
        np.arange(left + radius, right, pitch), np.arange(bottom + radius, top, pitch * math.sqrt(0.75))
    )
    x[1::2] += pitch / 2
    points = np.column_stack([x.ravel(), y.ravel()])
    return points[within(scene.service, points, 0.0)]


def disc_bounds(
    scene: Scene, allowance: float, deadline: Deadline, rng: np.random.Generator
) -> Iterator[LowerBound]:
    """Rising bounds. Each round caps the weights, so that the discs given up cost a set share of it."""
    radius = max(scene.view_size / 24, math.sqrt(scene.service.envelope.area / _MOST_DISCS / 3.46))
    sight, points = partial_coverage.disc_sight(scene, radius), scene.rounded(_lattice(scene, radius))
    if not len(points):
        return
    areas = partial_coverage.disc_areas(scene, points, radius)
    witnesses = Witnesses.at(scene, points, deadline, sight)
    lp = RestrictedLp(scene, witnesses, first_sites(scene, scene.view_size / 2, rng))
    best, given_up = 0, max(1.0, allowance / areas.mean())
    needed = max(1.0, scene.service.area / (math.pi * scene.view_size**2))
    for loss in _LOST_SHARES:
        lp.solve(2, deadline, min(1.0, loss * needed / given_up))
        needed = max(needed, lp.value / scene.los)
        weighted, weights = lp.price(1.02, 1000, deadline)
        kept = partial_coverage.weight_kept(weights * witnesses.demands[weighted], areas[weighted], allowance)
        if kept > best * UNIT and prns_needed(kept) > best:
            best = prns_needed(kept)
            yield LowerBound("lp", best, points[weighted], weights, radius=radius)
