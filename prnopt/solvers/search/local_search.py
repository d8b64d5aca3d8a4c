"""Local search with a fixed number of PRNs, on witnesses that are added as the verifier finds gaps.

PRNs move until every witness is served. The floor is then verified, and what is left unserved gives new
witnesses, in place of those that have long been served without trouble. When nothing is left, the deployment
is valid, and the caller can drop a PRN and search again.

On a large floor the search runs on a *window*: some nearby PRNs are free, and the others count as existing.
"""

from __future__ import annotations

import math

import numpy as np

from prnopt.compute.deadline import Deadline
from prnopt.geometry.arrangement.walk import Cells
from prnopt.geometry.planar.grid import project
from prnopt.geometry.visibility.los_areas import LosAreas
from prnopt.service.coverage import UNSERVED, Pieces, Query, classify
from prnopt.service.sampling import counterexamples, scattered
from prnopt.service.scene import Scene
from prnopt.solvers.incumbent import Deployment
from prnopt.solvers.search.settings import MoveSettings
from prnopt.solvers.search.state import SearchState

ARC_DEPTH = 0.03  # The search needs to know only roughly where a gap is.
_BURST = 1000  # Steps between looks at the clock.
_WEIGHT_KEPT = 0.9  # The share of its gained weight that a witness keeps over a burst.
_VERIFICATION_STEPS = 60  # Verifying takes about as long as this many steps, and is counted as such.
_FIRST_WITNESSES, _MOST_WITNESSES = 6, 40  # For each PRN. Every witness slows the moves near it.
_WITNESS_PITCH = 0.3  # The distance between the new witnesses of one round, as a share of the typical view.
_PRNS_FOR_A_WITNESS = 7  # With an allowance. More PRNs cost more to verify, so each round has to add more.


class LocalSearch:
    """Seeks a deployment that leaves no more than `allowance` m² of the scene's service cells unserved."""

    def __init__(
        self,
        scene: Scene,
        prns: np.ndarray,
        settings: MoveSettings,
        rng: np.random.Generator,
        allowance: float = 0.0,
        witnesses: LosAreas | None = None,
    ) -> None:
        self.scene, self.allowance, self.settings, self.rng = scene, allowance, settings, rng
        if witnesses is None:
            count = _FIRST_WITNESSES * len(prns) / scene.los + 8
            witnesses = scene.sight.of_witnesses(scattered(scene.service_cells.triangles, count, rng))
        self.state = SearchState(scene, witnesses, prns, rng)
        # For each witness, the step at which it last gained weight.
        self._last_unserved = np.zeros(witnesses.total)
        self.steps = 0

    def restart(self, prns: np.ndarray) -> None:
        self.state.set_prns(prns)

    def scatter(self, count: int) -> None:
        """Forget the weights, and move the PRNs nearest to the heaviest witness to random places near it."""
        witnesses, prns = self.state.witnesses, self.state.prns
        if not len(prns) or not len(witnesses.weights):
            return
        centre, points = witnesses.los_areas.centres[witnesses.weights.argmax()], witnesses.los_areas.centres
        moving = np.argsort(np.linalg.norm(prns - centre, axis=1))[:count]
        share = len(moving) / len(prns)
        near = np.argsort(np.linalg.norm(points - centre, axis=1))[: math.ceil(share * len(points))]
        prns[moving] = project(self.scene.mounts, points[self.rng.choice(near, len(moving))])
        witnesses.weights[:] = 1.0
        self.restart(prns)

    def solve(self, steps: float, deadline: Deadline) -> Deployment | None:
        """Search with the present number of PRNs until a deployment is valid, or the steps are spent."""
        state, last = self.state, self.steps + steps
        while self.steps < last and deadline.seconds_left > 0:
            weights = state.witnesses.weights
            before = weights.copy()
            taken = state.improve(int(min(_BURST, last - self.steps + 1)), self.settings)
            self.steps += taken
            self._last_unserved[weights > before] = self.steps
            weights[:] = 1 + (weights - 1) * _WEIGHT_KEPT ** (taken / _BURST)
            if len(state.unserved) and not self.allowance:
                continue
            self.steps += _VERIFICATION_STEPS
            deployment, unserved = self.verified()
            if deployment.valid:
                return deployment
            self._renew_witnesses(deployment.points, unserved)
        return None

    def verified(self) -> tuple[Deployment, Pieces]:
        """The present deployment, and what it leaves unserved."""
        prns = self.scene.rounded(self.state.prns)
        unserved = self.scene.unserved(prns, arc_depth=ARC_DEPTH)
        area = float(unserved.areas.sum())
        return Deployment(prns, area, not len(unserved.areas) or 0 < area <= self.allowance), unserved

    def _renew_witnesses(self, prns: np.ndarray, unserved: Pieces) -> None:
        state, scene = self.state, self.scene
        los_areas, _, weights = state.witnesses
        kept = np.arange(los_areas.total)
        if self.allowance:
            # New witnesses are drawn by area, so that a small pocket seldom gets one. The heaviest are
            # dropped, since they mark floor that is better left unserved.
            excess, batch = unserved.areas.sum() / self.allowance, max(1.0, state.count / _PRNS_FOR_A_WITNESS)
            points = scattered(unserved.triangles, 2 * min(state.count, excess * batch), self.rng)
            points = points[~scene.served(prns, points)]
            kept = np.delete(
                kept, np.argsort(-weights, kind="stable")[: min(len(state.unserved), int(batch))]
            )
        else:
            points = counterexamples(scene, prns, unserved, _WITNESS_PITCH * scene.view_size, self.rng)
        most = int(_MOST_WITNESSES * state.count / math.sqrt(scene.los)) + 50
        if len(kept) > 1.2 * most:
            kept = np.sort(kept[np.argsort(-self._last_unserved[kept], kind="stable")[:most]])
        weights = np.concatenate([weights[kept], np.full(len(points), weights.mean() if len(kept) else 1.0)])
        self._last_unserved = np.concatenate([self._last_unserved[kept], np.full(len(points), self.steps)])
        los_areas = los_areas.take(kept) if len(kept) < los_areas.total else los_areas
        state.set_witnesses(los_areas.joined(scene.sight.of_witnesses(points)), weights, prns)

    def minimise(self, patience: float, deadline: Deadline) -> Deployment | None:
        """Drop PRNs for as long as the search makes up for them within `patience` steps.

        While that is easy, more are dropped at a time. Returns the smallest valid deployment, if any is
        found.
        """
        best, dropped, prns = None, 1, self.state.prns
        while len(prns) and deadline.seconds_left > 0:
            self.restart(prns)
            self.state.drop(min(dropped, len(prns)))
            began = self.steps
            found = self.solve(patience, deadline)
            if found is None and dropped == 1:
                break
            if found is not None:
                best, prns = found, found.points
            easy = found is not None and self.steps - began < patience / 2
            dropped = min(dropped + 1, len(prns) // 12 + 1) if easy else 1
        return best


def window_around(scene: Scene, prns: np.ndarray, free: np.ndarray) -> tuple[Scene, np.ndarray]:
    """The window in which the PRNs with the indices `free` can move, and the indices of its service cells.

    Its cells are those that the other PRNs alone do not serve.
    """
    everything = scene.with_existing(prns)
    is_free = np.isin(np.arange(len(everything)), free + len(scene.existing))
    los_areas = scene.sight.of_prns(everything)
    triangles, nearby = scene.service_cells.near(los_areas)
    reached = np.unique(nearby.row_ids[is_free[nearby.items]])
    others = Cells(triangles[reached], nearby.take(reached).restricted(~is_free))
    lost = classify(
        los_areas.take(np.flatnonzero(~is_free)), others, Query(scene.rule, UNSERVED, arc_depth=0.2)
    )
    cells = reached[np.unique(lost.cells)]
    helping = np.unique(nearby.take(cells).items)
    return scene.subproblem(everything[helping[~is_free[helping]]], cells), cells


def thinned_out(
    scene: Scene, prns: np.ndarray, kept: int, deadline: Deadline, rng: np.random.Generator
) -> np.ndarray:
    """A deployment with fewer PRNs after the first `kept`, if a short search finds one."""
    if len(prns) - kept < 2 or scene.service.is_empty:
        return prns
    window, _ = window_around(scene, prns, np.arange(kept, len(prns)))
    found = LocalSearch(window, prns[kept:], MoveSettings(), rng).minimise(
        1000 + 30 * (len(prns) - kept), deadline
    )
    return prns if found is None else np.concatenate([prns[:kept], found.points])
