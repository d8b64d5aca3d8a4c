"""Local search for the most area that a fixed number of PRNs serves, when much floor stays unserved.

The witnesses are then a dense, even sample that stands for area. It is drawn anew in each round, so that the
PRNs cannot adapt to it. A round is one step of iterated local search: perturb the best deployment by letting
weights rise, descend with even weights, and keep the outcome if the verifier measures less unserved area.
"""

from __future__ import annotations

import math

import numpy as np

from prnopt.compute.deadline import Deadline
from prnopt.service.sampling import scattered
from prnopt.solvers.incumbent import Deployment
from prnopt.solvers.search.local_search import LocalSearch

_SAMPLES_FOR_A_GROUP = 250  # Enough to tell areas apart that differ by about 1% of what a group serves.
_FEWEST_SAMPLES, _MOST_SAMPLES = 3000, 60_000
_PERTURBED = 0.6  # The share of rounds that begin with a perturbation.
_STEP_COST = 3  # A step here tests so many witnesses that it counts as this many ordinary ones.


class AreaSearch(LocalSearch):
    _best = Deployment(np.empty((0, 2)), math.inf, False)

    def restart(self, prns: np.ndarray) -> None:
        self._best = Deployment(prns, math.inf, False)
        self._resample(prns)

    def _sample_size(self, count: int) -> int:
        return min(_MOST_SAMPLES, max(_FEWEST_SAMPLES, _SAMPLES_FOR_A_GROUP * count // self.scene.los))

    def _resample(self, prns: np.ndarray) -> None:
        points = scattered(self.scene.service_cells.triangles, self._sample_size(len(prns)), self.rng)
        self.state.set_witnesses(self.scene.sight.of_witnesses(points), np.ones(len(points)), prns)

    def solve(self, steps: float, deadline: Deadline) -> Deployment | None:
        state, last = self.state, self.steps + steps
        descent = self.settings._replace(
            weight_increase=0.0, centring_share=0.0, partial_credit=0.05, single_trials=40
        )
        burst = min(12 * state.count + 40, 1000)
        while self.steps < last and deadline.seconds_left > 0:
            if self._best.unserved < math.inf and self.rng.random() < _PERTURBED:
                increase = self._sample_size(state.count) / burst * 10 ** self.rng.uniform(-1, 1)
                state.improve(
                    burst // 2, descent._replace(weight_increase=increase, partial_credit=self.rng.random())
                )
                state.witnesses.weights[:] = 1.0
            state.improve(burst, descent)
            self.steps += _STEP_COST * burst
            deployment, _ = self.verified()
            if deployment.valid or deployment.unserved < self._best.unserved:
                self._best = deployment
            if deployment.valid:
                return deployment
            self._resample(self._best.points)
        return None
