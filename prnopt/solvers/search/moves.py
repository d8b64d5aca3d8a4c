"""The compiled loops of the local search: moving PRNs, finding the least needed, and adding them greedily.

Moving follows row-weighting local search for set cover (Gao, Yao, Weise and Li, 2015), in continuous space.
Each step picks an unserved witness and moves a PRN near it. A witness that stays unserved gains weight, until
serving it is worth giving up others. That is how the search leaves a local optimum.
"""

from __future__ import annotations

import numpy as np

from prnopt.compute.compiled import kernel, subroutine
from prnopt.compute.random import random_index, uniform
from prnopt.geometry.planar.grid import nearest
from prnopt.solvers.search.group_moves import GroupBuffers, best_group, move_group
from prnopt.solvers.search.nearby_witnesses import MUST_SERVE, MoveContext, list_nearby, random_point_in
from prnopt.solvers.search.single_moves import best_position
from prnopt.solvers.search.witness_coverage import place, remove

SPARE_FOR_CRITERIA = 4  # PRNs that may be added for one witness beyond the fewest that its criteria need.


@subroutine
def _prn_near(context: MoveContext, x: float, y: float) -> int:
    """The movable PRN nearest to (x, y), after each distance has been stretched at random up to ninefold."""
    positions, chosen, least = context.coverage.positions, context.fixed, np.inf
    for prn in range(context.fixed, len(positions)):
        square = (positions[prn, 0] - x) ** 2 + (positions[prn, 1] - y) ** 2 + 1e-12
        if square < least:
            square *= (1 + 2 * uniform(context.random_state)) ** 4
            if square < least:
                chosen, least = prn, square
    return chosen


@kernel
def improve(context: MoveContext, buffers: GroupBuffers, steps: int) -> int:
    """Move PRNs until every witness is served, or for so many steps. Returns the steps taken."""
    coverage, witnesses, random_state = context.coverage, context.witnesses, context.random_state
    groups_can_move = 1 < coverage.rule.group.los <= len(coverage.positions) - context.fixed
    for taken in range(steps):
        if coverage.counters.unserved == 0:
            return taken
        target = coverage.unserved[random_index(random_state, coverage.counters.unserved)]
        x, y = random_point_in(witnesses.los_areas, target, random_state)
        prn = _prn_near(context, x, y)
        if groups_can_move and uniform(random_state) < context.settings.group_share:
            move_group(context, prn, target, buffers)
        else:
            x, y = coverage.positions[prn, 0], coverage.positions[prn, 1]
            remove(coverage, witnesses, prn)
            x, y = best_position(context, list_nearby(context, target, x, y), prn, x, y)
            place(coverage, witnesses, prn, x, y)
        if coverage.status[target].missing > 0:
            witnesses.weights[target] += context.settings.weight_increase
    return steps


@kernel
def measure_losses(context: MoveContext, out: np.ndarray) -> None:
    """For each movable PRN, the weight that would be lost without it."""
    coverage = context.coverage
    for prn in range(context.fixed, len(coverage.positions)):
        out[prn - context.fixed] = remove(coverage, context.witnesses, prn)
        place(coverage, context.witnesses, prn, coverage.positions[prn, 0], coverage.positions[prn, 1])


@subroutine
def _gain_of_new_group(context: MoveContext, buffers: GroupBuffers, target: int, count: int) -> float:
    """Put a new group for the target in `buffers.best`, and return the witnesses gained per PRN."""
    coverage, witnesses = context.coverage, context.witnesses
    los, unserved, centre = (
        coverage.rule.group.los,
        coverage.counters.unserved,
        witnesses.los_areas.centres[target],
    )
    if los == 1 or count + los > len(coverage.positions):
        return 0.0
    for k in range(los):
        buffers.best[k, 0], buffers.best[k, 1] = centre[0], centre[1]
    if not best_group(context, list_nearby(context, target, centre[0], centre[1]), buffers):
        return 0.0
    for k in range(los):
        place(coverage, witnesses, count + k, buffers.best[k, 0], buffers.best[k, 1])
    gain = (unserved - coverage.counters.unserved) / los if coverage.status[target].missing == 0 else 0.0
    for k in range(los):
        remove(coverage, witnesses, count + k)
    return gain


@kernel
def add_greedily(context: MoveContext, buffers: GroupBuffers, targets: np.ndarray, count: int) -> int:
    """Add PRNs after the first `count` to serve each target in turn, and return the new count.

    Adding PRNs one by one is compared with adding a whole group, by the witnesses gained for each PRN. If
    neither serves the target, nothing is added for it.
    """
    coverage, witnesses = context.coverage, context.witnesses
    for target in targets:
        status, weight = coverage.status[target], witnesses.weights[target]
        if status.missing == 0:
            continue
        x, y = witnesses.los_areas.centres[target, 0], witnesses.los_areas.centres[target, 1]
        before, unserved, witnesses.weights[target] = count, coverage.counters.unserved, MUST_SERVE
        group_gain = _gain_of_new_group(context, buffers, target, count)
        rule = coverage.rule
        setbacks_left = SPARE_FOR_CRITERIA + rule.fewest - rule.group.los + 1 if rule.has_criteria else 1
        while status.missing > 0 and count < len(coverage.positions) and setbacks_left > 0:
            missing, listed = status.missing, list_nearby(context, target, x, y)
            _, px, py = nearest(context.mounts, x, y)
            px, py = best_position(context, listed, count, px, py)
            place(coverage, witnesses, count, px, py)
            count += 1
            setbacks_left -= status.missing >= missing
        witnesses.weights[target] = weight
        if status.missing > 0 or unserved - coverage.counters.unserved < group_gain * (count - before):
            while count > before:
                count -= 1
                remove(coverage, witnesses, count)
            for k in range(coverage.rule.group.los if group_gain > 0 else 0):
                place(coverage, witnesses, count, buffers.best[k, 0], buffers.best[k, 1])
                count += 1
    return count
