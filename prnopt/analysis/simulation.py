"""Simulated fixes, with measurement noise and a bias on blocked paths. docs/precision.md gives the model."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from prnopt.analysis.estimator import fix
from prnopt.analysis.principles import Kind, Principle
from prnopt.analysis.sightlines import Sightlines, as_complex, blocks, sample_service
from prnopt.compute.sparse_rows import SparseRows
from prnopt.model import Problem
from prnopt.model.errors import number, whole

_NEAREST = 32  # A blocked PRN is heard only if it is among so many nearest ones.
_LARGEST_ERROR = 1e6


@dataclass(frozen=True, eq=False)
class Simulation:
    """True positions of tags and their simulated fixes, as `simulate` returns them.

    Attributes
    ----------
    kind : str
        The kind of fix.
    noise, bias : float
        The errors that were simulated, in metres, or in degrees for "aoa".
    points : numpy.ndarray
        The true positions, with shape (n, 2).
    fixes : numpy.ndarray
        The estimated positions. A row is NaN where there was no fix.

    Examples
    --------
    >>> problem = prnopt.Problem(prnopt.Layout(shapely.box(0, 0, 4, 4)))
    >>> prnopt.analysis.simulate(problem, [(0, 0)], samples=10).no_fix_share
    1.0
    """

    kind: str
    noise: float
    bias: float
    points: np.ndarray
    fixes: np.ndarray

    @property
    def errors(self) -> np.ndarray:
        """Each fix's distance from the truth, in metres; infinite where there was no fix."""
        distances = np.linalg.norm(self.fixes - self.points, axis=1)
        return np.where(np.isnan(distances), np.inf, distances)

    @property
    def no_fix_share(self) -> float:
        """The share of the points that got no fix."""
        return float(np.isinf(self.errors).mean())

    @property
    def rmse(self) -> float:
        """The RMS error of the fixes that there were, or NaN. Read it with `no_fix_share`."""
        errors = self.errors[np.isfinite(self.errors)]
        return math.sqrt(np.mean(errors**2)) if len(errors) else math.nan

    def quantile(self, share: float) -> float:
        """The error that this share of all points stays within; infinite if fewer have a fix."""
        return float(np.quantile(self.errors, number("share", share, 0, 1), method="inverted_cdf"))

    def share_within(self, metres: float) -> float:
        """The share of all points that have a fix this near to the truth."""
        return float(np.mean(np.isfinite(self.errors) & (self.errors <= metres)))


def simulate(
    problem: Problem,
    prns: ArrayLike,
    kind: Kind = "toa",
    noise: float | None = None,
    bias: float | None = None,
    samples: int = 5_000,
    seed: int = 0,
) -> Simulation:
    """Estimate the positions of tags, drawn uniformly from the service area, from noisy measurements.

    Parameters
    ----------
    problem : Problem
        The layout and the requirement.
    prns : (m, 2) array_like
        The deployment, existing PRNs included. Each PRN within range of a tag gives one measurement.
    kind : {"toa", "tdoa", "aoa"}
        What is measured: times of arrival, their differences, or angles of arrival.
    noise : float, optional
        The standard deviation of the Gaussian noise. By default 0.1 m, or 2° for "aoa".
    bias : float, optional
        The mean of the exponential error that a blocked path adds. By default 0.5 m, or 10° to either side
        for "aoa". With `math.inf`, blocked paths are not heard at all.
    samples : int
        The number of tags.
    seed : int
        The random seed. One seed gives the same tags for every deployment.

    Returns
    -------
    Simulation

    Examples
    --------
    >>> problem = prnopt.Problem(prnopt.Layout(shapely.box(0, 0, 4, 4)))
    >>> fixes = prnopt.analysis.simulate(problem, [(0, 0), (4, 0), (4, 4), (0, 4)], samples=500)
    >>> round(fixes.rmse, 1)
    0.1
    """
    principle = Principle.of(kind, problem.drop)
    angular = principle.kind == "aoa"
    noise = (2.0 if angular else 0.1) if noise is None else number("noise", noise, 0, _LARGEST_ERROR)
    if bias != math.inf:
        bias = (10.0 if angular else 0.5) if bias is None else number("bias", bias, 0, _LARGEST_ERROR)
    rng = np.random.default_rng(whole("seed", seed))
    points = sample_service(problem, samples, rng)
    lines = Sightlines(problem, prns, points)
    heard, blocked = _heard(lines, through_walls=bias < math.inf)
    errors = rng.normal(0, noise, len(blocked))
    sides = rng.choice([-1, 1], blocked.sum()) if angular else 1
    errors[blocked] += sides * rng.exponential(bias, blocked.sum())
    fixes = lines.scene.world(_fixes(lines, principle, heard, errors))
    return Simulation(principle.kind, noise, bias, points, fixes)


def _heard(lines: Sightlines, through_walls: bool) -> tuple[SparseRows, np.ndarray]:
    """For each point the PRNs that it hears, and for each of those whether its path is blocked."""
    from scipy.spatial import KDTree

    seen, count = lines.in_sight, len(lines.prns)
    if not through_walls or not count:
        return seen, np.zeros(len(seen.items), bool)
    ranks = np.arange(min(count, _NEAREST)) + 1
    nearest = KDTree(lines.prns).query(lines.points, ranks, distance_upper_bound=lines.scene.reach)[1]
    clear = seen.row_ids * count + seen.items
    paths = np.union1d(clear, np.nonzero(nearest < count)[0] * count + nearest[nearest < count])
    return SparseRows.from_pairs(paths // count, paths % count, seen.total), ~np.isin(paths, clear)


def _fixes(lines: Sightlines, principle: Principle, heard: SparseRows, errors: np.ndarray) -> np.ndarray:
    fixes = np.full((heard.total, 2), np.nan)
    reach = min(lines.scene.reach, lines.scene.diagonal)
    for rows, places in blocks(heard, heard.sizes >= principle.fewest):
        members = heard.items[places]
        measured = principle.measure(lines.offsets(rows, members)) + errors[places]
        if principle.kind == "tdoa":
            measured -= measured.min(axis=1, keepdims=True)  # Only differences are known.
        found = fix(principle, as_complex(lines.prns)[members], measured, reach)
        fixes[rows] = np.column_stack([found.real, found.imag])
    return fixes
