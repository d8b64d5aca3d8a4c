"""The unserved witnesses that one move may affect.

A move is made for one unserved witness, its *target*. Trial positions are scored against the target and the
unserved witnesses near it, through the witnesses' own LoS areas. So a trial traces no lines of sight, and
its cost does not grow with the floor.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from prnopt.compute.compiled import inlined, subroutine
from prnopt.compute.random import random_index, uniform
from prnopt.geometry.planar.grid import IndexedTriangles, bin_of
from prnopt.geometry.planar.primitives import Point, length
from prnopt.geometry.visibility.los_areas import LosAreas
from prnopt.service.groups import LARGEST_GROUP, first_group, next_group
from prnopt.solvers.search.settings import MoveSettings
from prnopt.solvers.search.witness_coverage import WeightedWitnesses, WitnessCoverage

MUST_SERVE = 1e12  # The weight of a target that has to be helped, at any cost to other witnesses.
_MOST_WITNESSES = 4096
_MOST_GROUPS = 12  # Partial groups of a witness that a trial position is tested against.
_ON_EDGE = 0.3  # The odds that a random point is on a corner, and on the edge: good positions often are.

_ENTRY = np.dtype([("witness", np.int32), ("group_size", np.int32), ("group_count", np.int32)])


class NearbyWitnesses(NamedTuple):
    """Entry 0 is the target. `groups[i]` are the partial groups of entry i, which one more PRN would grow.

    `order` is the order in which to test the entries.
    """

    entries: np.ndarray
    groups: np.ndarray
    order: np.ndarray


class MoveContext(NamedTuple):
    """All that a move reads and changes. The first `fixed` PRNs never move."""

    coverage: WitnessCoverage
    witnesses: WeightedWitnesses
    fixed: int
    mounts: IndexedTriangles
    nearby: NearbyWitnesses
    settings: MoveSettings
    random_state: np.ndarray


def new_nearby_witnesses() -> NearbyWitnesses:
    groups = np.empty((_MOST_WITNESSES, _MOST_GROUPS, LARGEST_GROUP - 1), np.int32)
    return NearbyWitnesses(np.empty(_MOST_WITNESSES, _ENTRY), groups, np.empty(_MOST_WITNESSES, np.int32))


@inlined
def _add_entry(coverage: WitnessCoverage, nearby: NearbyWitnesses, slot: int, witness: int) -> None:
    rule, points, search, status = (
        coverage.rule.group,
        coverage.positions,
        coverage.search,
        coverage.status[witness],
    )
    in_sight, size, found = coverage.in_sight[witness, : status.in_sight], rule.los - status.missing, 0
    if coverage.rule.has_criteria and first_group(rule, points, in_sight, rule.los, search) == rule.los:
        size = 0  # It lacks no member, so a PRN anywhere in sight may help.
    more = size > 0 and first_group(rule, points, in_sight, size, search) == size
    while more:
        for k in range(size):
            nearby.groups[slot, found, k] = search.members[k]
        found += 1
        more = found < _MOST_GROUPS and next_group(rule, points, in_sight, size, search)
    entry, nearby.order[slot] = nearby.entries[slot], slot
    entry.witness, entry.group_size, entry.group_count = witness, size, max(1, found)


@subroutine
def list_nearby(context: MoveContext, target: int, x: float, y: float) -> int:
    """List the target, and the unserved witnesses that may share a PRN with it or may see (x, y).

    Returns their number. The tests are on the boxes of the LoS areas.
    """
    coverage, los_areas, grid = context.coverage, context.witnesses.los_areas, context.witnesses.grid
    _add_entry(coverage, context.nearby, 0, target)
    n, box, unserved = 1, los_areas.boxes[target], coverage.counters.unserved
    left, bottom = bin_of(grid, min(x, box[0]) - los_areas.reach, min(y, box[1]) - los_areas.reach)
    right, top = bin_of(grid, max(x, box[2]) + los_areas.reach, max(y, box[3]) + los_areas.reach)
    # Go through either the list of unserved witnesses or the bins nearby, whichever is shorter.
    by_list = unserved <= 2 * (right - left + 1) * (top - bottom + 1)
    for row in range(bottom, bottom + 1 if by_list else top + 1):
        first, last = grid.start[row * grid.columns + left], grid.start[row * grid.columns + right + 1]
        for witness in coverage.unserved[:unserved] if by_list else grid.items[first:last]:
            other = los_areas.boxes[witness]
            may_share = (
                (other[0] <= box[2]) & (other[2] >= box[0]) & (other[1] <= box[3]) & (other[3] >= box[1])
            )
            may_see = (other[0] <= x) & (other[2] >= x) & (other[1] <= y) & (other[3] >= y)
            if (
                (may_share | may_see)
                and witness != target
                and coverage.status[witness].missing > 0
                and n < _MOST_WITNESSES
            ):
                _add_entry(coverage, context.nearby, n, witness)
                n += 1
    return n


@inlined
def check_sooner(order: np.ndarray, k: int) -> None:
    """A witness that fails one trial tends to fail the next. Testing it early ends a poor trial sooner."""
    order[k], order[k >> 2] = order[k >> 2], order[k]


@subroutine
def random_point_in(los_areas: LosAreas, witness: int, random_state: np.ndarray) -> Point:
    """A random point of the witness's LoS area."""
    first, last, outlines = los_areas.start[witness], los_areas.start[witness + 1], los_areas.outlines
    cx, cy = los_areas.centres[witness, 0], los_areas.centres[witness, 1]
    x, y, size = cx, cy, 0.0
    # A witness on a wall has edges that all but touch it. If the first edge drawn is one, the second is used.
    for _ in range(2 if last > first else 0):
        edge = first + random_index(random_state, last - first - 1)
        share = max(0.0, (1 + _ON_EDGE) * uniform(random_state) - _ON_EDGE)
        px = outlines[edge].x + share * (outlines[edge + 1].x - outlines[edge].x)
        py = outlines[edge].y + share * (outlines[edge + 1].y - outlines[edge].y)
        if size < 1e4 * los_areas.range_tolerance:
            x, y, size = px, py, length(px - cx, py - cy)
    outward = min(1 - 1e-9, math.sqrt((1 + _ON_EDGE) * uniform(random_state)))
    scale = min(1.0, los_areas.reach / (size + 1e-300)) * outward
    return cx + scale * (x - cx), cy + scale * (y - cy)


@inlined
def random_step_share(random_state: np.ndarray) -> float:
    """A step's share of the longest one: log-uniform from 1/150 to 1, for coarse and fine moves alike."""
    return math.exp(-5.0 * uniform(random_state))


@inlined
def half_width(los_areas: LosAreas, witness: int) -> float:
    """Half of the longer side of a LoS area's box: the longest step that a move takes."""
    box = los_areas.boxes[witness]
    return max(box[2] - box[0], box[3] - box[1]) / 2
