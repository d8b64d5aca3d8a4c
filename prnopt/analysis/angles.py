"""The effective visibility angle (EVA), and Theorem 1 of Abedi, Dowhuszko and Wichman, arXiv:2312.04368."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from prnopt.analysis.sightlines import Sightlines, as_complex, blocks, sample_service
from prnopt.compute.sparse_rows import SparseRows
from prnopt.geometry.visibility.outline import coordinates
from prnopt.model import InputError, Problem
from prnopt.model.errors import whole
from prnopt.service.groups import GroupRule, have_groups


@dataclass(frozen=True, eq=False)
class EvaDistribution:
    """The EVA at points drawn uniformly from the service area, as `eva_distribution` returns it.

    Attributes
    ----------
    points : numpy.ndarray
        The points, with shape (n, 2).
    angles : numpy.ndarray
        The EVA at each, in degrees. It is NaN where the point is unserved.

    Examples
    --------
    >>> problem = prnopt.Problem(prnopt.Layout(shapely.box(0, 0, 4, 4)), prnopt.Requirement(los=2))
    >>> prnopt.analysis.eva_distribution(problem, [(0, 0), (4, 0)], samples=100).share_within(90)
    1.0
    """

    points: np.ndarray
    angles: np.ndarray

    def share_within(self, degrees: float = 30.0) -> float:
        """The share of the service area whose EVA is so near to 90°. Unserved floor counts against it."""
        return float(np.mean(np.abs(self.angles - 90) <= degrees))

    @property
    def within_30(self) -> float:
        """The paper's measure of precision: the share with an EVA from 60° to 120°."""
        return self.share_within(30.0)


class EvaBounds(NamedTuple):
    """The most degrees by which the EVA can differ from 90°, as `eva_bounds` returns them.

    Attributes
    ----------
    inside : float
        The bound for a point inside the triangle of the triplet that serves it.
    outside : float
        The bound for a point outside that triangle. It is the larger, so it holds at every served point.
    distance : float
        The length in metres that stood for the range in the theorem.

    Examples
    --------
    >>> prnopt.analysis.eva_bounds(prnopt.Problem(prnopt.read("l"), prnopt.Requirement(3, range=6))).distance
    6.0
    """

    inside: float
    outside: float
    distance: float


def eva(problem: Problem, prns: ArrayLike, points: ArrayLike) -> np.ndarray:
    """The EVA at each point, in degrees from 0 to 180.

    Each two PRNs of a well-separated group make an angle at the point, as seen from above. The EVA is the
    angle nearest to 90°, over all the groups that serve the point. It is NaN where none does, and at `los` 1.

    Parameters
    ----------
    problem : Problem
        The layout and the requirement.
    prns : (m, 2) array_like
        The deployment, existing PRNs included.
    points : (n, 2) array_like
        Where to measure.

    Returns
    -------
    numpy.ndarray
        n angles.

    Examples
    --------
    >>> problem = prnopt.Problem(prnopt.Layout(shapely.box(0, 0, 4, 4)), prnopt.Requirement(los=2))
    >>> prnopt.analysis.eva(problem, [(0, 0), (4, 0)], [(2, 2), (4, 4)]).round().tolist()
    [90.0, 45.0]
    """
    return eva_along(Sightlines(problem, prns, points))


def eva_distribution(
    problem: Problem, prns: ArrayLike, samples: int = 20_000, seed: int = 0
) -> EvaDistribution:
    """The EVA at random points of the service area.

    Parameters
    ----------
    problem : Problem
        The layout and the requirement.
    prns : (m, 2) array_like
        The deployment, existing PRNs included.
    samples : int
        The number of points.
    seed : int
        The random seed. One seed gives the same points for every deployment.

    Returns
    -------
    EvaDistribution

    Examples
    --------
    >>> problem = prnopt.Problem(prnopt.Layout(shapely.box(0, 0, 4, 4)), prnopt.Requirement(los=2))
    >>> round(prnopt.analysis.eva_distribution(problem, [(0, 0), (4, 0)]).within_30, 1)
    0.6
    """
    points = sample_service(problem, samples, np.random.default_rng(whole("seed", seed)))
    return EvaDistribution(points, eva(problem, prns, points))


def eva_bounds(problem: Problem, prns: ArrayLike = ()) -> EvaBounds:
    """The bounds of the paper's Theorem 1 on how far the EVA can be from 90°.

    The bound outside a triplet's triangle says nothing for an unlimited range. So the range is cut to the
    largest distance that occurs: the farthest that one of `prns` sees or, without them, the floor's diagonal.

    Parameters
    ----------
    problem : Problem
        The layout and the requirement, whose `los` must be 3 or 4.
    prns : (m, 2) array_like, optional
        The deployment.

    Returns
    -------
    EvaBounds

    Examples
    --------
    >>> problem = prnopt.Problem(prnopt.read("l"), prnopt.Requirement(los=3, range=6, msd=3, msa=40))
    >>> bounds = prnopt.analysis.eva_bounds(problem)
    >>> bounds.inside, round(bounds.outside)
    (50.0, 80)
    """
    need = problem.requirement
    if need.los < 3:
        raise InputError(f"Theorem 1 is about triplets, so it needs los 3 or 4, not {need.los}")
    distance = min(problem.reach, _farthest_seen(Sightlines(problem, prns, ())))
    tangent = min(1.0, need.msd / (2 * distance)) * math.tan(math.radians(need.msa) / 2)
    return EvaBounds(90 - need.msa, 90 - 2 * math.degrees(math.atan(tangent)), distance)


def _farthest_seen(lines: Sightlines) -> float:
    if not len(lines.prns):
        return lines.scene.diagonal
    los_areas = lines.scene.sight.of_prns(lines.prns)
    centres = los_areas.centres[SparseRows(los_areas.start, los_areas.outlines).row_ids]
    return float(np.linalg.norm(coordinates(los_areas.outlines) - centres, axis=1).max())


def eva_along(lines: Sightlines) -> np.ndarray:
    rule, seen = lines.scene.group_rule, lines.in_sight
    angles = np.full(seen.total, np.nan)
    if rule.los > 1:
        served = have_groups(rule, lines.prns, seen)
        for rows, places in blocks(seen, served, power=2):
            members = seen.items[places]
            angles[rows] = _best_angles(rule, as_complex(lines.prns), members, lines.offsets(rows, members))
    return angles


def _best_angles(rule: GroupRule, prns: np.ndarray, members: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Try each point's pairs of PRNs, the squarest first, until one belongs to a full group.

    Mostly the first does, which spares listing the groups. A pair that fails is ruled out at once for all
    the points that see the same PRNs.
    """
    first, second = np.triu_indices(members.shape[1], 1)
    bearings = np.where(offsets == 0, np.nan, np.angle(offsets, deg=True))
    # A PRN right at the point has no bearing. It counts as making an angle of 0.
    pair_angles = np.nan_to_num(180 - np.abs(180 - np.abs(bearings[:, first] - bearings[:, second])))
    skew = np.abs(pair_angles - 90)
    view = np.unique(members.view(f"V{members[0].nbytes}")[:, 0], return_inverse=True)[1]
    ruled_out = np.zeros((view.max() + 1, len(first)), bool)
    best, waiting = np.full(len(members), np.nan), np.arange(len(members))
    for _ in first:
        pair = np.where(ruled_out[view[waiting]], np.inf, skew[waiting]).argmin(axis=1)
        found = _in_full_group(rule, prns[members[waiting]], first[pair], second[pair])
        best[waiting[found]] = pair_angles[waiting, pair][found]
        waiting = waiting[~found]
        ruled_out[view[waiting], pair[~found]] = True
        if not len(waiting):
            break
    return best


def _in_full_group(rule: GroupRule, prns: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """For each row of PRNs, whether its two named members are in a well-separated group of `los`."""
    rows, columns = np.arange(len(prns)), np.arange(prns.shape[1])
    a, b = prns[rows, first, None], prns[rows, second, None]
    if rule.los == 2:
        return _squared(a - b)[:, 0] >= rule.msd**2
    thirds = _are_triplets(rule, a, b, prns) & (columns != first[:, None]) & (columns != second[:, None])
    if rule.los == 3:
        return thirds.any(axis=1)
    row, i, j = np.nonzero(thirds[:, :, None] & thirds[:, None, :] & (columns[:, None] < columns))
    c, d = prns[row, i], prns[row, j]
    return np.isin(rows, row[_are_triplets(rule, a[row, 0], c, d) & _are_triplets(rule, b[row, 0], c, d)])


def _are_triplets(rule: GroupRule, a: np.ndarray, b: np.ndarray, c: np.ndarray) -> np.ndarray:
    """The test of `service.groups`, on whole arrays."""
    ab, bc, ca = _squared(a - b), _squared(b - c), _squared(c - a)
    apart = np.minimum(np.minimum(ab, bc), ca) >= rule.msd**2
    if rule.cosine >= 1:
        return apart
    twice_area = (b - a).real * (c - a).imag - (b - a).imag * (c - a).real
    longest = np.maximum(np.maximum(ab * bc, bc * ca), ca * ab)
    return apart & (twice_area != 0) & (twice_area**2 >= (1 - rule.cosine) * (1 + rule.cosine) * longest)


def _squared(steps: np.ndarray) -> np.ndarray:
    return steps.real**2 + steps.imag**2
