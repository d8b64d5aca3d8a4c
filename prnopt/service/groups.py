"""Well-separated groups: the twins and triplets of the paper, and quadruplets.

A group is well separated if each two members are at least the MSD apart, and each three form a triangle with
no angle under the MSA. Groups are found by a depth-first search that adds one fitting member at a time.

With a margin, a group has to stay well separated however each of its new members is moved by that much.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from prnopt.compute.compiled import inlined, kernel, subroutine
from prnopt.compute.sparse_rows import SparseRows
from prnopt.geometry.planar.primitives import Point, length

LARGEST_GROUP = 4


class GroupRule(NamedTuple):
    """`los` PRNs, each two at least `msd` apart, each three with no angle whose cosine exceeds `cosine`.

    Each PRN may be off by `margin`, unless it is at one of the `exact` positions, which are in rising order.
    `msd` is for two PRNs that may both be off, and so includes twice the margin. A new PRN on top of an
    existing one counts as exact, which is safe: the existing one can take its place in any group.
    """

    los: int
    msd: float
    cosine: float
    margin: float
    exact: np.ndarray

    @staticmethod
    def of(los: int, msd: float, msa: float, margin: float = 0.0, exact: ArrayLike = ()) -> GroupRule:
        positions = (
            np.sort(np.reshape(exact, (-1, 2)) @ np.array([1, 1j])) if margin > 0 else np.empty(0, complex)
        )
        cosine = math.cos(math.radians(msa)) if msa > 0 else 1.0
        return GroupRule(los, msd + 2 * margin if msd > 0 else 0.0, cosine, float(margin), positions)

    @property
    def angle(self) -> float:
        """The MSA in radians."""
        return math.acos(self.cosine)

    @property
    def separates(self) -> bool:
        """Whether the members of a group have to be at different places."""
        return self.msd > 0 or self.angle > 0


class GroupSearch(NamedTuple):
    """The `members` chosen so far, and where each stands in the list that is searched.

    The arrays have space for a second search, which can run without disturbing the first.
    """

    members: np.ndarray
    cursors: np.ndarray


def new_group_search() -> GroupSearch:
    return GroupSearch(*np.zeros((2, 2 * LARGEST_GROUP), np.int32))


@inlined
def second_search(search: GroupSearch) -> GroupSearch:
    return GroupSearch(search.members[LARGEST_GROUP:], search.cursors[LARGEST_GROUP:])


@subroutine
def margin_at(rule: GroupRule, position: Point) -> float:
    """How far the PRN at this position may be off."""
    exact, low, high = rule.exact, 0, len(rule.exact)
    while low < high:
        half = (low + high) >> 1
        if (exact[half].real, exact[half].imag) < position:
            low = half + 1
        else:
            high = half
    return 0.0 if low < len(exact) and (exact[low].real, exact[low].imag) == position else rule.margin


@subroutine
def least_distance(rule: GroupRule, a: Point, b: Point) -> float:
    """How far apart these two PRNs have to be planned."""
    return max(0.0, rule.msd - 2 * rule.margin + margin_at(rule, a) + margin_at(rule, b))


@inlined
def is_twin(rule: GroupRule, a: Point, b: Point) -> bool:
    square = (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2
    return square >= rule.msd * rule.msd or (
        len(rule.exact) > 0 and square >= least_distance(rule, a, b) ** 2
    )


@subroutine
def angle_loss(sides: tuple[float, float, float], margins: tuple[float, float, float]) -> float:
    """The most, in radians, that a triangle's angle at its first corner can lose when the corners move.

    Each side lies opposite the corner with the same index. First that corner moves, which changes the angle
    by at most a / (b c) for each metre. Then each other corner turns its arm of the angle. The bound is tight
    but for terms in the square of the margins.
    """
    opposite, b, c = sides[0], sides[1] - margins[0], sides[2] - margins[0]
    if b <= margins[2] or c <= margins[1]:
        return np.inf
    # The tangent of an arm's turn stands in for the angle, which is smaller.
    arms = margins[1] / math.sqrt(c * c - margins[1] ** 2) + margins[2] / math.sqrt(b * b - margins[2] ** 2)
    return margins[0] * opposite / (b * c) + arms


@subroutine
def _keeps_msa(rule: GroupRule, a: Point, b: Point, c: Point) -> bool:
    """Whether no angle of the triangle can fall under the MSA when its corners are off by their margins."""
    sides = (
        length(b[0] - c[0], b[1] - c[1]),
        length(c[0] - a[0], c[1] - a[1]),
        length(a[0] - b[0], a[1] - b[1]),
    )
    margins, msa = (margin_at(rule, a), margin_at(rule, b), margin_at(rule, c)), math.acos(rule.cosine)
    for _ in range(3):
        least = min(math.pi, msa + angle_loss(sides, margins))
        if sides[1] ** 2 + sides[2] ** 2 - sides[0] ** 2 > 2 * sides[1] * sides[2] * math.cos(least):
            return False
        sides, margins = (sides[1], sides[2], sides[0]), (margins[1], margins[2], margins[0])
    return True


@inlined
def meets_msa(rule: GroupRule, a: Point, b: Point, c: Point) -> bool:
    """Whether no angle of the triangle is under the MSA. The smallest lies between the two longest sides."""
    if rule.cosine >= 1.0:
        return True
    (ax, ay), (bx, by), (cx, cy) = a, b, c
    ab, bc = (ax - bx) ** 2 + (ay - by) ** 2, (bx - cx) ** 2 + (by - cy) ** 2
    ca = (cx - ax) ** 2 + (cy - ay) ** 2
    twice_area = (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)
    sine_squared = (1 - rule.cosine) * (1 + rule.cosine)
    wide = twice_area != 0 and twice_area * twice_area >= sine_squared * max(ab * bc, bc * ca, ca * ab)
    return wide and (rule.margin == 0 or _keeps_msa(rule, a, b, c))


@inlined
def fits(rule: GroupRule, points: np.ndarray, members: np.ndarray, size: int, point: Point) -> bool:
    """Whether a point can join the group of the first `size` members, which are indices into `points`."""
    for i in range(size):
        a = points[members[i], 0], points[members[i], 1]
        if not is_twin(rule, a, point):
            return False
        for j in range(i):
            if not meets_msa(rule, a, (points[members[j], 0], points[members[j], 1]), point):
                return False
    return True


@inlined
def _can_join(rule: GroupRule, points: np.ndarray, members: np.ndarray, size: int, index: int) -> bool:
    return fits(rule, points, members, size, (points[index, 0], points[index, 1]))


def depth_first_search(can_join: Callable[..., bool]) -> Callable[..., int]:
    """The search for a group, compiled with the given test of whether a point can join a partial one."""

    @subroutine
    def search_from(
        rule: GroupRule, points: np.ndarray, among: np.ndarray, size: int, search: GroupSearch, depth: int
    ) -> int:
        """Go on by advancing the cursor at `depth`. Returns `size`, or else the largest size met on the way.

        Each member is listed in `among` before the one chosen just before it, so no group is met twice.
        """
        members, cursors, largest = search.members, search.cursors, 0
        while depth >= 0:
            cursors[depth] += 1
            if cursors[depth] >= (len(among) if depth == 0 else cursors[depth - 1]):
                depth -= 1
            elif can_join(rule, points, members, depth, among[cursors[depth]]):
                members[depth] = among[cursors[depth]]
                depth += 1
                if depth == size:
                    return size
                largest, cursors[depth] = max(largest, depth), -1
        return largest

    return search_from


_search_from = depth_first_search(_can_join)


@inlined
def first_group(
    rule: GroupRule, points: np.ndarray, among: np.ndarray, size: int, search: GroupSearch
) -> int:
    """Look among the listed points for a group of this size. Returns the largest size found, up to that.

    A group of the full size is left in `search.members`. It reaches no further down the list than any must,
    and its first member is the one listed last.
    """
    search.cursors[0] = -1
    return _search_from(rule, points, among, size, search, 0)


@inlined
def group_with_last(rule: GroupRule, points: np.ndarray, among: np.ndarray, search: GroupSearch) -> int:
    """The same for a full group that has the last listed point as a member."""
    search.cursors[0] = len(among) - 2
    return _search_from(rule, points, among, rule.los, search, 0)


@inlined
def next_group(
    rule: GroupRule, points: np.ndarray, among: np.ndarray, size: int, search: GroupSearch
) -> bool:
    """After a group has been found, move on to another. Returns False if there is none."""
    return _search_from(rule, points, among, size, search, size - 1) == size


class LargestGroups(NamedTuple):
    """For each list of points, the size of its largest group (at most `los`), and a full group's members."""

    sizes: np.ndarray
    members: np.ndarray


@kernel
def _largest_groups(
    rule: GroupRule, points: np.ndarray, lists: SparseRows, cursors: np.ndarray, out: LargestGroups
) -> None:
    for i in range(len(out.sizes)):
        among = lists.items[lists.start[i] : lists.start[i + 1]]
        out.sizes[i] = first_group(rule, points, among, rule.los, GroupSearch(out.members[i], cursors))


def largest_groups(rule: GroupRule, points: np.ndarray, lists: SparseRows) -> LargestGroups:
    out = LargestGroups(np.empty(lists.total, np.int32), np.empty((lists.total, rule.los), np.int32))
    points = np.array(points, dtype=float, order="C").reshape(-1, 2)
    _largest_groups(rule, points, lists, new_group_search().cursors, out)
    return out


def have_groups(rule: GroupRule, points: np.ndarray, lists: SparseRows) -> np.ndarray:
    """For each list of points, whether it holds a full group."""
    return np.asarray(largest_groups(rule, points, lists).sizes == rule.los)
