"""Separation cuts: linear constraints that carry the MSD and the MSA in a model over a finite set of sites.

Take a set U of sites in which the largest well-separated group has m members. Then a served point sees at
least `los` - m PRNs outside U. When a solution leaves a point unserved, U starts as the chosen sites that it
sees, and grows by the nearest other sites for as long as m stays the same.

A site may stand for any position within its radius. A group is then ruled out only if it is for all of them.
"""

from __future__ import annotations

import math

import numpy as np

from prnopt.compute.compiled import kernel, subroutine
from prnopt.compute.deadline import Deadline
from prnopt.compute.sparse_rows import SparseRows
from prnopt.geometry.planar.primitives import length
from prnopt.service.groups import (
    GroupRule,
    GroupSearch,
    depth_first_search,
    is_twin,
    meets_msa,
    new_group_search,
)

SITE = np.dtype([("x", float), ("y", float), ("radius", float)])

_MOST_CUTS = 150  # In a round. More make the model larger faster than they make it tighter.
_MOST_TRIED = (0, 4000, 220, 60)  # Sites tried for U, by m. The cost of a try grows with the power m.
_GOLDEN = 0.6180339887  # Multiples of this, modulo 1, spread a round's cuts evenly over the rows.


def sites_at(points: np.ndarray, radii: np.ndarray | float = 0.0) -> np.ndarray:
    sites = np.empty(len(points), SITE)
    sites["x"], sites["y"], sites["radius"] = points[:, 0], points[:, 1], radii
    return sites


@subroutine
def _angle_can_reach(least: float, sites: np.ndarray, apex: int, one: int, other: int) -> bool:
    """Whether the angle at `apex` can reach `least`, if each leg swings as far as the radii allow."""
    a, b, c = sites[apex], sites[one], sites[other]
    bx, by, cx, cy = b.x - a.x, b.y - a.y, c.x - a.x, c.y - a.y
    swing_b, swing_c = (a.radius + b.radius) / length(bx, by), (a.radius + c.radius) / length(cx, cy)
    if not (swing_b < 1 and swing_c < 1):
        return True
    angle = math.atan2(abs(bx * cy - by * cx), bx * cx + by * cy)
    return angle + math.asin(swing_b) + math.asin(swing_c) >= least


@subroutine
def _may_join(rule: GroupRule, sites: np.ndarray, members: np.ndarray, size: int, index: int) -> bool:
    """The counterpart of `groups.fits` for sites with radii. It never says no to a group that can exist."""
    c = sites[index]
    for i in range(size):
        a = sites[members[i]]
        if a.radius + c.radius == 0:
            if not is_twin(rule, (a.x, a.y), (c.x, c.y)):
                return False
        elif length(a.x - c.x, a.y - c.y) + a.radius + c.radius < rule.msd:
            return False
        for j in range(i):
            b = sites[members[j]]
            if meets_msa(rule, (a.x, a.y), (b.x, b.y), (c.x, c.y)):
                continue
            least = math.acos(rule.cosine)
            if a.radius + b.radius + c.radius == 0 or not (
                _angle_can_reach(least, sites, members[i], members[j], index)
                and _angle_can_reach(least, sites, members[j], members[i], index)
                and _angle_can_reach(least, sites, index, members[i], members[j])
            ):
                return False
    return True


_search_from = depth_first_search(_may_join)


@kernel
def _grow(
    rule: GroupRule, sites: np.ndarray, order: np.ndarray, chosen: int, search: GroupSearch
) -> tuple[int, int]:
    """Move U to the front of `order`: its first `chosen` sites, and each other that leaves m as it is.

    Returns the size of U, and m.
    """
    largest = n = 0
    for k in range(len(order)):
        order[n], order[k] = order[k], order[n]
        search.cursors[0] = n - 1  # Only groups with the newcomer, order[n], are of interest.
        grows = (
            largest < rule.los and _search_from(rule, sites, order[: n + 1], largest + 1, search, 0) > largest
        )
        if k < chosen or not grows:
            n += 1
            largest += grows
    return n, largest


def violated_cuts(
    rule: GroupRule, sites: np.ndarray, rows: SparseRows, chosen: np.ndarray, deadline: Deadline
) -> tuple[SparseRows, np.ndarray]:
    """Cuts that the `chosen` sites violate: lists of sites, and how many of each list must be chosen.

    `rows` has the sites that see each point or cell. Two PRNs at one site must not be able to serve together.
    """
    search, points = new_group_search(), np.column_stack([sites["x"], sites["y"]])
    cuts, least = [np.empty(0, np.int32)], []
    for row in np.argsort(np.arange(rows.total) * _GOLDEN % 1):
        seen = rows.row(row)
        present, absent = seen[chosen[seen]], seen[~chosen[seen]]
        largest = _grow(rule, sites, present.copy(), len(present), search)[1]
        if largest == rule.los:
            continue
        deadline.check()
        gaps = np.linalg.norm(points[absent, None] - points[present], axis=2).min(axis=1, initial=np.inf)
        order = np.concatenate([present, absent[np.argsort(gaps, kind="stable")]])
        size = _grow(rule, sites, order[: len(present) + _MOST_TRIED[largest]], len(present), search)[0]
        cuts.append(np.sort(order[size:]))
        least.append(rule.los - largest)
        if len(least) == _MOST_CUTS:
            break
    sizes = np.array([len(cut) for cut in cuts[1:]], np.int64)
    return SparseRows.from_sizes(sizes, np.concatenate(cuts)), np.array(least, np.int64)
