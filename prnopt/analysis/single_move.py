"""How the DOP over the floor would change if one PRN were somewhere else.

The floor is a fixed sample of points. The DOP at a point follows from three sums over the PRNs that it sees,
so the sums are taken once without the PRN, and each trial position only adds its own term.
"""

from __future__ import annotations

import numpy as np

from prnopt.analysis.principles import Principle
from prnopt.analysis.sightlines import as_complex
from prnopt.compute.deadline import Deadline
from prnopt.geometry.visibility.los_areas import points_within
from prnopt.model.dop_summary import POOR_DOP
from prnopt.service.sampling import scattered
from prnopt.service.scene import Scene

_SAMPLES_FOR_A_PRN, _FEWEST_SAMPLES, _MOST_SAMPLES = 20, 600, 30_000
_WORST_DOP = 5  # As a multiple of a poor DOP. Points that are worse still count as this, or they would rule.
_POWER = 0.7  # The cost is the DOP to this power, which weighs the worst points without heeding only them.


class DopCost:
    """A cost that grows with the DOP, summed over sampled points of the service area."""

    def __init__(self, scene: Scene, fix: str, count: int, deadline: Deadline) -> None:
        samples = min(_MOST_SAMPLES, max(_FEWEST_SAMPLES, _SAMPLES_FOR_A_PRN * count))
        points = scattered(scene.service_triangles, samples, np.random.default_rng(1))
        self._los_areas, self._points = scene.sight.of_witnesses(points, deadline), as_complex(points)
        self._principle = Principle.of(fix, scene.problem.drop)

    def changes(self, others: np.ndarray, trials: np.ndarray) -> np.ndarray:
        """For each trial position, how the cost changes when a PRN there joins the `others`."""
        samples, _, terms = self._terms(others)
        sums = np.array([np.bincount(samples, term, len(self._points)) for term in terms])
        samples, trial, terms = self._terms(trials)
        return np.bincount(
            trial, self._cost(sums[:, samples] + terms) - self._cost(sums)[samples], len(trials)
        )

    def _terms(self, prns: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each pair of a sample and a PRN in its sight, and the pair's 1, x, y, xx, xy and yy."""
        seen = points_within(self._los_areas, prns)
        samples = seen.row_ids
        gradients = self._principle.own_gradients(self._points[samples] - as_complex(prns)[seen.items])
        x, y = gradients.real, gradients.imag
        return samples, seen.items, np.array([np.ones(len(x)), x, y, x * x, x * y, y * y])

    def _cost(self, sums: np.ndarray) -> np.ndarray:
        count, x, y, xx, xy, yy = sums
        if self._principle.kind == "tdoa":
            mean_x, mean_y = x / np.maximum(count, 1), y / np.maximum(count, 1)
            xx, xy, yy = xx - x * mean_x, xy - x * mean_y, yy - y * mean_y
        worst = (_WORST_DOP * POOR_DOP[self._principle.kind]) ** 2
        trace, determinant = xx + yy, xx * yy - xy * xy
        finite = (trace > 1 / worst) & (trace < worst * determinant)
        return np.asarray(
            np.divide(trace, determinant, np.full(len(xx), worst), where=finite) ** (_POWER / 2)
        )
