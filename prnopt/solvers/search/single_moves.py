"""Finding a better position for one PRN, by a short random descent.

The move is made for one unserved witness, its *target*. Each trial is a step from the best position so far,
or a point in the target's LoS area. Its cost is the weight of the nearby unserved witnesses that it does not
help.
"""

from __future__ import annotations

import numpy as np

from prnopt.compute.compiled import inlined, subroutine
from prnopt.compute.random import uniform
from prnopt.geometry.planar.grid import nearest
from prnopt.geometry.planar.primitives import Point, length
from prnopt.geometry.visibility.los_areas import LosAreas, holds
from prnopt.service.groups import fits
from prnopt.service.rule import criteria_shortfall
from prnopt.solvers.search.nearby_witnesses import (
    MUST_SERVE,
    MoveContext,
    check_sooner,
    half_width,
    random_point_in,
    random_step_share,
)

# The kinds of trial, by cumulative probability. The rest are steps in a random direction.
_INTO_RANGE = 0.1  # Straight toward the target, until it is just in range.
_TOWARD_LOS_AREA = 0.25  # Part of the way to a random point of the target's LoS area.
_INTO_LOS_AREA = 0.45  # All of the way.
# Coming nearer to a criterion earns at most this share of a witness's weight, so meeting it is much better.
_MOST_CREDIT = 0.5
# Centring acts only on witnesses beyond this share of the range. Pulling PRNs to the middle of every room
# would bunch them, against the MSD and the MSA.
_CENTRING_RANGE_SHARE = 0.8


@inlined
def _trial_position(los_areas: LosAreas, target: int, x: float, y: float, random_state: np.ndarray) -> Point:
    tx, ty = los_areas.centres[target, 0], los_areas.centres[target, 1]
    kind, share, away = uniform(random_state), random_step_share(random_state), length(tx - x, ty - y)
    if kind < _INTO_RANGE and away > los_areas.reach:
        share = 1 - los_areas.reach * (1 - 0.1 * share) / away
        return x + share * (tx - x), y + share * (ty - y)
    if kind < _INTO_LOS_AREA:
        px, py = random_point_in(los_areas, target, random_state)
        return (x + share * (px - x), y + share * (py - y)) if kind < _TOWARD_LOS_AREA else (px, py)
    step = share * half_width(los_areas, target)
    return x + step * (2 * uniform(random_state) - 1), y + step * (2 * uniform(random_state) - 1)


@subroutine
def _criteria_cost(context: MoveContext, witness: int, prn: int, trial: Point) -> float:
    """The share of a witness's weight that stays as a cost if it also sees `prn` at the trial position."""
    coverage, cell = context.coverage, context.witnesses.los_areas.corners[witness]
    seen = min(coverage.status[witness].in_sight, coverage.in_sight.shape[1] - 1)
    in_sight, displaced = coverage.in_sight[witness, : seen + 1], coverage.in_sight[witness, seen]
    in_sight[seen], coverage.positions[prn, 0], coverage.positions[prn, 1] = prn, trial[0], trial[1]
    shortfall = criteria_shortfall(coverage.rule, coverage.positions, in_sight, cell, coverage.search)
    in_sight[seen] = displaced
    return 0.0 if shortfall == 0 else 1 - _MOST_CREDIT * (1 - shortfall)


@subroutine
def best_position(context: MoveContext, listed: int, prn: int, x: float, y: float) -> Point:
    """The best of (x, y) and some trials for a PRN that is not placed, given `listed` nearby witnesses."""
    coverage, nearby, settings = context.coverage, context.nearby, context.settings
    los_areas, weights, rule = context.witnesses.los_areas, context.witnesses.weights, coverage.rule.group
    best, px, py = np.inf, x, y
    # Centring costs at most half of the least weight, so it only breaks ties.
    centring = 0.5 / los_areas.reach**2 if uniform(context.random_state) < settings.centring_share else 0.0
    for trial in range(settings.single_trials + 1):
        if trial > 0:
            px, py = _trial_position(los_areas, nearby.entries[0].witness, x, y, context.random_state)
            _, px, py = nearest(context.mounts, px, py)
        cost = farthest = 0.0
        for k in range(listed):
            slot = nearby.order[k]
            entry, helped = nearby.entries[slot], False
            witness = entry.witness
            for g in range(entry.group_count if holds(los_areas, witness, px, py) else 0):
                if fits(rule, coverage.positions, nearby.groups[slot, g], entry.group_size, (px, py)):
                    helped = True
                    break
            if helped:
                cx, cy = los_areas.centres[witness, 0], los_areas.centres[witness, 1]
                farthest = max(farthest, (cx - px) ** 2 + (cy - py) ** 2)
                if coverage.rule.has_criteria and coverage.status[witness].missing == 1:
                    cost += weights[witness] * _criteria_cost(context, witness, prn, (px, py))
                    if cost > best:
                        break
                continue
            cost += weights[witness] * (
                1.0 if coverage.status[witness].missing == 1 else settings.partial_credit
            )
            check_sooner(nearby.order, k)
            if cost > best or cost >= MUST_SERVE:
                break
        # A position with range to spare is more likely to serve the floor between the witnesses too.
        cost += centring * max(0.0, farthest - (_CENTRING_RANGE_SHARE * los_areas.reach) ** 2)
        if cost <= best:
            best, x, y = cost, px, py
    return x, y
