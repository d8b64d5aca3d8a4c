"""Moving a whole group at once. In an aisle or a corner, no member can move without the others.

Each trial shifts the group, shifts one member, or lays out a new group in the LoS area of the *target*, the
unserved witness that the move is made for. Its cost is the weight of the nearby unserved witnesses that do
not see all of it.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from prnopt.compute.compiled import subroutine
from prnopt.compute.random import random_index, uniform
from prnopt.geometry.planar.grid import nearest
from prnopt.geometry.planar.primitives import copy_points, length
from prnopt.geometry.visibility.los_areas import LosAreas, holds
from prnopt.geometry.visibility.outline import vertex
from prnopt.service.groups import LARGEST_GROUP, GroupRule, fits
from prnopt.solvers.search.nearby_witnesses import (
    MUST_SERVE,
    MoveContext,
    check_sooner,
    half_width,
    list_nearby,
    random_point_in,
    random_step_share,
)
from prnopt.solvers.search.witness_coverage import WitnessCoverage, place, remove

# The kinds of trial, by cumulative probability. The rest slide the group along one of its own sides, which
# keeps it inside a narrow aisle.
_NEW_GROUP, _SHIFT_MEMBER, _SHIFT_GROUP = 0.3, 0.45, 0.75
_ALONG_EDGE = 0.6  # The share of new groups that are lined up with an edge of the LoS area, such as a wall.
_FLAT_TRIPLET = 0.3  # The share of new triplets that are flatter than equilateral, to fit a narrow place.


class GroupBuffers(NamedTuple):
    """The positions of the `best`, the `trial` and the `original` group, and the PRNs that are `moving`."""

    best: np.ndarray
    trial: np.ndarray
    original: np.ndarray
    moving: np.ndarray
    in_order: np.ndarray  # 0, 1, 2, 3


def new_group_buffers() -> GroupBuffers:
    best, trial, original = np.zeros((3, LARGEST_GROUP, 2))
    return GroupBuffers(
        best, trial, original, np.zeros(LARGEST_GROUP, np.int32), np.arange(LARGEST_GROUP, dtype=np.int32)
    )


@subroutine
def _lay_out_group(
    rule: GroupRule, los_areas: LosAreas, target: int, out: np.ndarray, random_state: np.ndarray
) -> None:
    """A compact group that starts in the target's LoS area: a regular polygon, or a flat triplet."""
    x, y = random_point_in(los_areas, target, random_state)
    edge = los_areas.start[target] + random_index(
        random_state, los_areas.start[target + 1] - los_areas.start[target] - 1
    )
    heading = 2 * math.pi * uniform(random_state)
    if uniform(random_state) < _ALONG_EDGE:
        (ax, ay), (bx, by) = vertex(los_areas.outlines, edge), vertex(los_areas.outlines, edge + 1)
        heading = math.atan2(by - ay, bx - ax)
    side = max(rule.msd, 1e4 * los_areas.range_tolerance) * (1.0001 + 0.3 * uniform(random_state) ** 3)
    bend = 2 * math.pi / rule.los
    if rule.los == 3 and uniform(random_state) < _FLAT_TRIPLET:
        msa = math.acos(rule.cosine)
        base_angle = msa + 1e-4 + (math.pi / 3 - msa) * uniform(random_state)
        heading, bend = heading - base_angle, 2 * base_angle
    for k in range(rule.los):
        out[k, 0], out[k, 1] = x, y
        x, y, heading = x + side * math.cos(heading), y + side * math.sin(heading), heading + bend


@subroutine
def best_group(context: MoveContext, listed: int, buffers: GroupBuffers) -> bool:
    """Improve `buffers.best`, given `listed` nearby witnesses. False if no trial was well separated."""
    los_areas, nearby, random_state = context.witnesses.los_areas, context.nearby, context.random_state
    rule, target, group, trial = (
        context.coverage.rule.group,
        nearby.entries[0].witness,
        buffers.best,
        buffers.trial,
    )
    best = np.inf
    for tried in range(context.settings.group_trials):
        copy_points(group, rule.los, trial)
        kind, step = uniform(random_state), random_step_share(random_state) * half_width(los_areas, target)
        dx, dy = step * (2 * uniform(random_state) - 1), step * (2 * uniform(random_state) - 1)
        if tried > 0 and (best == np.inf or kind < _NEW_GROUP):
            _lay_out_group(rule, los_areas, target, trial, random_state)
        elif tried > 0:
            one = random_index(random_state, rule.los)
            if kind > _SHIFT_GROUP:
                other = (one + 1) % rule.los
                side_x, side_y = group[one, 0] - group[other, 0], group[one, 1] - group[other, 1]
                along = dx / (length(side_x, side_y) + 1e-300)
                dx, dy = along * side_x, along * side_y
            for k in range(rule.los):
                if kind > _SHIFT_MEMBER or k == one:
                    trial[k, 0], trial[k, 1] = group[k, 0] + dx, group[k, 1] + dy
        separated = True
        for k in range(rule.los):
            _, trial[k, 0], trial[k, 1] = nearest(context.mounts, trial[k, 0], trial[k, 1])
            separated = separated and fits(rule, trial, buffers.in_order, k, (trial[k, 0], trial[k, 1]))
        cost = 0.0
        for k in range(listed if separated else 0):
            witness, seen = nearby.entries[nearby.order[k]].witness, 0
            while seen < rule.los and holds(los_areas, witness, trial[seen, 0], trial[seen, 1]):
                seen += 1
            if seen < rule.los:
                cost += context.witnesses.weights[witness]
                check_sooner(nearby.order, k)
                if cost > best or cost >= MUST_SERVE:
                    break
        if separated and cost <= best:
            best = cost
            copy_points(trial, rule.los, group)
    return best < np.inf


@subroutine
def _unserved_weight(coverage: WitnessCoverage, weights: np.ndarray) -> float:
    total = 0.0
    for witness in coverage.unserved[: coverage.counters.unserved]:
        total += weights[witness]
    return total


@subroutine
def _choose_group(context: MoveContext, prn: int, out: np.ndarray) -> None:
    """A random movable group in which the PRN serves a witness, or else it and its nearest neighbours."""
    coverage = context.coverage
    los, points, link, found = coverage.rule.group.los, coverage.positions, coverage.first_link[prn], 0
    while link >= 0:
        status, link = coverage.status[coverage.links[link].witness], coverage.links[link].next
        movable, member = status.missing == 0, False
        for k in range(los):
            movable, member = movable and status.group[k] >= context.fixed, member or status.group[k] == prn
        found += movable and member
        for k in range(los if movable and member and random_index(context.random_state, found) == 0 else 0):
            out[k] = status.group[k]
    for k in range(los if found == 0 else 0):
        least = np.inf
        for other in range(context.fixed, len(points)):
            distance = length(points[other, 0] - points[prn, 0], points[other, 1] - points[prn, 1])
            for j in range(k):
                distance = np.inf if out[j] == other else distance
            if distance < least:
                least, out[k] = distance, other


@subroutine
def move_group(context: MoveContext, prn: int, target: int, buffers: GroupBuffers) -> None:
    """Move a PRN together with one of its groups, unless that leaves more weight unserved."""
    coverage, witnesses, moving = context.coverage, context.witnesses, buffers.moving
    los, points = coverage.rule.group.los, coverage.positions
    x, y, cost = points[prn, 0], points[prn, 1], _unserved_weight(coverage, witnesses.weights)
    _choose_group(context, prn, moving)
    for k in range(los):
        buffers.original[k, 0], buffers.original[k, 1] = points[moving[k], 0], points[moving[k], 1]
        remove(coverage, witnesses, moving[k])
    copy_points(buffers.original, los, buffers.best)
    best_group(context, list_nearby(context, target, x, y), buffers)
    for group in (buffers.best, buffers.original):
        for k in range(los):
            remove(coverage, witnesses, moving[k])
        for k in range(los):
            place(coverage, witnesses, moving[k], group[k, 0], group[k, 1])
        if _unserved_weight(coverage, witnesses.weights) <= cost:
            break
