"""Which PRNs see each witness, and which witnesses are unserved, kept up to date as PRNs come and go.

Placing or removing a PRN costs time only for the witnesses near it. A witness remembers the group that
serves it, so the loss of any other PRN needs no new search for a group.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from prnopt.compute.compiled import inlined, kernel, subroutine
from prnopt.geometry.planar.grid import Grid, bin_of
from prnopt.geometry.visibility.los_areas import LosAreas, holds, holds_without_holes
from prnopt.service.groups import (
    LARGEST_GROUP,
    GroupSearch,
    first_group,
    group_with_last,
    margin_at,
    new_group_search,
)
from prnopt.service.rule import ServiceRule, missing_prns

_MOST_IN_SIGHT = 40  # A witness ignores further PRNs, which can only make it look worse served.
_UNSERVED_LOSS = 0.05  # What it counts that an unserved witness loses a PRN, where a served one counts 1.

# How many PRNs a witness is `missing` and has `in_sight`, its `slot` in the unserved list, and its group.
_STATUS = np.dtype(
    [("missing", np.int32), ("slot", np.int32), ("in_sight", np.int32), ("group", np.int32, LARGEST_GROUP)]
)
_LINK = np.dtype([("witness", np.int32), ("next", np.int32)])
_COUNTERS = np.dtype([("unserved", np.int64), ("free_link", np.int64), ("links_used", np.int64)])


class WeightedWitnesses(NamedTuple):
    """Witnesses, which are points or whole cells, with a grid over their centres."""

    los_areas: LosAreas
    grid: Grid
    weights: np.ndarray


class WitnessCoverage(NamedTuple):
    """Witness w sees the PRNs `in_sight[w, :status[w].in_sight]`.

    The unserved witnesses are `unserved[:counters.unserved]`. The witnesses that PRN p sees are a linked list
    in `links`, which starts at `first_link[p]`.
    """

    rule: ServiceRule
    positions: np.ndarray
    status: np.ndarray
    in_sight: np.ndarray
    unserved: np.ndarray
    first_link: np.ndarray
    links: np.ndarray
    counters: Any  # One record of _COUNTERS.
    search: GroupSearch


def new_coverage(
    rule: ServiceRule, witnesses: WeightedWitnesses, prns: np.ndarray, spare: int = 0
) -> WitnessCoverage:
    """The coverage by these PRNs, with space for `spare` more."""
    total, width = len(witnesses.weights), min(_MOST_IN_SIGHT, len(prns) + spare)
    status = np.zeros(total, _STATUS)
    status["missing"], status["slot"] = rule.group.los, np.arange(total)
    coverage = WitnessCoverage(
        rule,
        positions=np.concatenate([prns, np.zeros((spare, 2))]),
        status=status,
        in_sight=np.empty((total, width), np.int32),
        unserved=np.arange(total, dtype=np.int32),
        first_link=np.full(len(prns) + spare, -1, np.int32),
        links=np.empty(total * width, _LINK),
        counters=np.array([(total, -1, 0)], _COUNTERS)[0],
        search=new_group_search(),
    )
    _place_all(coverage, witnesses, len(prns))
    return coverage


@inlined
def _judge_again(coverage: WitnessCoverage, cell: np.ndarray, witness: int, gained: bool) -> None:
    """After a PRN is `gained`, a larger group must have it as a member. After a loss, none can be larger."""
    status, counters, unserved = coverage.status[witness], coverage.counters, coverage.unserved
    in_sight = coverage.in_sight[witness, : status.in_sight]
    rule, positions, search = coverage.rule.group, coverage.positions, coverage.search
    if coverage.rule.has_criteria:
        missing = missing_prns(coverage.rule, positions, in_sight, cell, search)
    elif gained:
        missing = min(status.missing, rule.los - group_with_last(rule, positions, in_sight, search))
    else:
        missing = rule.los - first_group(rule, positions, in_sight, rule.los - status.missing, search)
    if missing == 0:
        for k in range(coverage.rule.group.los):
            status.group[k] = coverage.search.members[k]
        if status.missing > 0:
            counters.unserved -= 1
            last = unserved[counters.unserved]
            unserved[status.slot], coverage.status[last].slot = last, status.slot
    elif status.missing == 0:
        unserved[counters.unserved], status.slot = witness, counters.unserved
        counters.unserved += 1
    status.missing = missing


@subroutine
def place(coverage: WitnessCoverage, witnesses: WeightedWitnesses, prn: int, x: float, y: float) -> None:
    coverage.positions[prn, 0], coverage.positions[prn, 1] = x, y
    counters, links, los_areas, grid = coverage.counters, coverage.links, witnesses.los_areas, witnesses.grid
    # The witnesses' LoS areas allow for the margin, which does not apply to an existing PRN.
    rule = coverage.rule.group
    exact, reach = len(rule.exact) > 0 and margin_at(rule, (x, y)) == 0, los_areas.reach + rule.margin
    left, bottom = bin_of(grid, x - reach, y - reach)
    right, top = bin_of(grid, x + reach, y + reach)
    for row in range(bottom, top + 1):
        for k in range(grid.start[row * grid.columns + left], grid.start[row * grid.columns + right + 1]):
            witness = grid.items[k]
            box, status = los_areas.boxes[witness], coverage.status[witness]
            if (x < box[0]) | (y < box[1]) | (x > box[2]) | (y > box[3]):
                continue
            seen = (
                holds_without_holes(los_areas, witness, x, y, reach)
                if exact
                else holds(los_areas, witness, x, y)
            )
            if not seen or status.in_sight == coverage.in_sight.shape[1]:
                continue
            coverage.in_sight[witness, status.in_sight] = prn
            status.in_sight += 1
            link = counters.free_link
            if link < 0:
                link = counters.links_used
                counters.links_used += 1
            else:
                counters.free_link = links[link].next
            links[link].witness, links[link].next, coverage.first_link[prn] = (
                witness,
                coverage.first_link[prn],
                link,
            )
            if status.missing > 0:
                _judge_again(coverage, los_areas.corners[witness], witness, True)


@subroutine
def remove(coverage: WitnessCoverage, witnesses: WeightedWitnesses, prn: int) -> float:
    """Take a PRN away, and return the loss: the weight of the witnesses that are worse off for it."""
    links, loss = coverage.links, 0.0
    link, coverage.first_link[prn] = coverage.first_link[prn], -1
    while link >= 0:
        witness, following = links[link].witness, links[link].next
        links[link].next, coverage.counters.free_link = coverage.counters.free_link, link
        link, status, in_sight = following, coverage.status[witness], coverage.in_sight[witness]
        status.in_sight -= 1
        for k in range(status.in_sight):
            if in_sight[k] == prn:
                in_sight[k] = in_sight[status.in_sight]
        before = status.missing
        matters = before > 0 or coverage.rule.has_criteria
        for k in range(coverage.rule.group.los):
            matters |= status.group[k] == prn
        if matters:
            _judge_again(coverage, witnesses.los_areas.corners[witness], witness, False)
            loss += (
                witnesses.weights[witness]
                * (status.missing - before)
                * (1.0 if before == 0 else _UNSERVED_LOSS)
            )
    return loss


@kernel
def _place_all(coverage: WitnessCoverage, witnesses: WeightedWitnesses, count: int) -> None:
    for prn in range(count):
        place(coverage, witnesses, prn, coverage.positions[prn, 0], coverage.positions[prn, 1])
