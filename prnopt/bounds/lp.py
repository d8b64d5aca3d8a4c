"""The LP bound: weights on witnesses, such that no position sees more than 1 in total.

N PRNs then see a weight of at most N, and they have to see each witness's weight times its demand, the number
of new PRNs that it must see. The best weights solve the dual of the fractional set cover, which has a row for
every point and a column for every position (Kröller, Baumgartner, Fekete and Schmidt, 2012).

Here the rows are generated. Each round solves the LP on the complete candidates of some witnesses, so its
weights hold for every position. Then it adds witnesses where the fractional PRNs cover too little, and drops
those that have no weight and are amply covered, which keeps the candidates few.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from prnopt.bounds.lower_bound import BoundUpdate, LowerBound
from prnopt.bounds.rows import Placement
from prnopt.compute.deadline import Deadline
from prnopt.milp.cover import Cover
from prnopt.milp.fractional import Fractional, feasible_dual, refine
from prnopt.service.sampling import spread, thinned
from prnopt.service.scene import Scene
from prnopt.service.witnesses import Witnesses
from prnopt.verify.witness_models import useful_cover

UNIT = 2**24  # The whole number that stands for a weight of 1.
_MOST_OFFERED = 40_000  # Points from which a round's new witnesses are picked.
_FEWEST_ADDED = 20  # A round may add about this many witnesses, even if one view takes in the whole floor.
_LP_ROUNDS = 8  # Of the first-order method, which goes on from the last weights each time.
_SLACK = 0.01  # As a share of the demand. A row is violated or amply covered only beyond this.
_IDLE_ROUNDS = 2  # In which a witness is amply covered and has no weight, before it is dropped.
# A bound is final if the value, at its pace in the `_RECENT` rounds, stays within it for `_HORIZON` more.
_RECENT, _HORIZON = 35, 50


def prns_needed(total: int) -> int:
    """The PRNs needed to see this much weight, with a little kept back so that a recheck is quick."""
    return math.ceil(total / UNIT * (1 - 1e-5))


def whole_weights(cover: Cover, y: np.ndarray) -> np.ndarray:
    """A dual solution as whole numbers, of which no column holds more than `UNIT`."""
    return np.asarray(feasible_dual(cover, y)[0] * UNIT).astype(np.int64)


def _least_covered(
    scene: Scene, placement: Placement, deadline: Deadline, rng: np.random.Generator
) -> Witnesses:
    """Of many random witnesses, the one with the largest shortfall in each neighbourhood."""
    points = spread(scene, scene.view_size / rng.uniform(6, 9), _MOST_OFFERED, rng)
    offered = Witnesses.at(scene, points, deadline)
    shortfalls = placement.shortfalls(offered)
    worst = np.argsort(-shortfalls, kind="stable")[: (shortfalls > _SLACK * scene.los).sum()]
    pitch = min(scene.view_size / 1.2, math.sqrt(scene.service.area / _FEWEST_ADDED))
    return offered.take(worst[thinned(offered.points[worst], pitch, rng)])


def lp_bounds(scene: Scene, deadline: Deadline, rng: np.random.Generator) -> Iterator[BoundUpdate]:
    """Rising LP bounds, until they stop rising."""
    witnesses = _least_covered(scene, Placement.of(np.empty((0, 2))), deadline, rng)
    y, idle = np.zeros((2, len(witnesses.demands)))
    best, values = 0, [0.0]
    while witnesses.demands.any():
        sites, cover = useful_cover(scene, witnesses, deadline)
        if not cover.can_be_met():
            return  # No mountable place sees some witness, so there is no deployment to bound.
        # The method's step sizes suit demands of about 1.
        scaled = Cover(cover.columns, cover.demands / scene.los)
        x, y, _ = refine(scaled, Fractional(np.zeros(len(sites)), y), _LP_ROUNDS, deadline)
        weights = whole_weights(cover, y)
        total = int(weights @ witnesses.demands)
        if prns_needed(total) > best:
            best = prns_needed(total)
            yield LowerBound("lp", best, witnesses.points[weights > 0], weights[weights > 0])
        yield None
        values.append(max(values[-1], total / UNIT))
        if len(values) > _RECENT:
            pace = (values[-1] - values[-1 - _RECENT]) / _RECENT
            if prns_needed(int(UNIT * (values[-1] + _HORIZON * pace))) <= best:
                return
        # While the value stays flat, witnesses are kept ever longer, or the same ones would come and go.
        flat_rounds = int((np.array(values) > values[-1] - _SLACK).sum())
        placement = Placement.of(sites, scene.los * x, least=1e-4)
        idle = np.where((y > 1e-4) | (placement.shortfalls(witnesses) > -_SLACK * scene.los), 0, idle + 1)
        kept, added = (
            np.flatnonzero(idle < _IDLE_ROUNDS + flat_rounds // 3),
            _least_covered(scene, placement, deadline, rng),
        )
        witnesses, zeros = witnesses.take(kept).joined(added), np.zeros(len(added.demands))
        y, idle = np.append(y[kept], zeros), np.append(idle[kept], zeros)
