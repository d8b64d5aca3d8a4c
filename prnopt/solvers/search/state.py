"""The state of a local search: the PRNs and the weighted witnesses. Its methods call the compiled moves."""

from __future__ import annotations

from collections import Counter

import numpy as np

from prnopt.compute.deadline import NO_DEADLINE, Deadline
from prnopt.compute.random import new_random_state
from prnopt.geometry.planar.grid import IndexedTriangles, point_grid
from prnopt.geometry.visibility.los_areas import LosAreas
from prnopt.service.scene import Scene
from prnopt.solvers.search import moves
from prnopt.solvers.search.group_moves import new_group_buffers
from prnopt.solvers.search.nearby_witnesses import MoveContext, new_nearby_witnesses
from prnopt.solvers.search.settings import MoveSettings
from prnopt.solvers.search.witness_coverage import WeightedWitnesses, new_coverage

_DROPPED_AT_ONCE = 100  # One PRN in this many is dropped before the losses are measured again.


class SearchState:
    """The scene's existing PRNs stay where they are, and `prns` are the others.

    Witnesses are points or cells. PRNs move on `mounts`, which is the scene's mountable set unless another is
    given.
    """

    def __init__(
        self,
        scene: Scene,
        los_areas: LosAreas,
        prns: np.ndarray,
        rng: np.random.Generator,
        mounts: IndexedTriangles | None = None,
    ) -> None:
        self._scene, self._mounts, self._fixed = scene, mounts or scene.mounts, len(scene.existing)
        self._random_state, self._nearby, self._buffers = (
            new_random_state(rng),
            new_nearby_witnesses(),
            new_group_buffers(),
        )
        self.set_witnesses(los_areas, np.ones(los_areas.total), prns)

    @property
    def prns(self) -> np.ndarray:
        return self._coverage.positions[self._fixed :].copy()

    @property
    def count(self) -> int:
        return len(self._coverage.positions) - self._fixed

    @property
    def unserved(self) -> np.ndarray:
        """The indices of the unserved witnesses."""
        return self._coverage.unserved[: self._coverage.counters["unserved"]].astype(np.int64)

    def set_witnesses(self, los_areas: LosAreas, weights: np.ndarray, prns: np.ndarray | None = None) -> None:
        self.witnesses = WeightedWitnesses(los_areas, point_grid(los_areas.centres), weights)
        self.set_prns(self.prns if prns is None else prns)

    def set_prns(self, prns: np.ndarray, spare: int = 0) -> None:
        self._coverage = new_coverage(
            self._scene.rule, self.witnesses, self._scene.with_existing(prns), spare
        )

    def _context(self, settings: MoveSettings) -> MoveContext:
        return MoveContext(
            self._coverage,
            self.witnesses,
            self._fixed,
            self._mounts,
            self._nearby,
            settings,
            self._random_state,
        )

    def improve(self, steps: int, settings: MoveSettings) -> int:
        """Move PRNs until every witness is served, or for so many steps. Returns the steps taken."""
        if not self.count:
            return steps if len(self.unserved) else 0
        return moves.improve(self._context(settings), self._buffers, steps)

    def losses(self) -> np.ndarray:
        """For each PRN, the weight that would be lost without it."""
        losses = np.empty(self.count)
        moves.measure_losses(self._context(MoveSettings()), losses)
        return losses

    def drop(self, count: int = 1, deadline: Deadline = NO_DEADLINE) -> None:
        """Remove so many PRNs, each time those with the least losses. It gives up at the deadline."""
        while count > 0 and deadline.seconds_left > 0:
            batch = min(count, self.count // _DROPPED_AT_ONCE) or 1
            self.drop_at_once(batch)
            count -= batch

    def drop_at_once(self, count: int) -> None:
        self.set_prns(np.delete(self.prns, np.argsort(self.losses(), kind="stable")[:count], axis=0))

    def add_greedily(self, targets: np.ndarray, most: int, trials: int = 60) -> None:
        """Add up to `most` PRNs to serve the target witnesses in turn."""
        placed = len(self._coverage.positions)
        self.set_prns(self.prns, spare=most)
        context = self._context(MoveSettings(single_trials=trials, group_trials=4 * trials))
        placed = moves.add_greedily(context, self._buffers, targets, placed)
        self.set_prns(self.prns[: placed - self._fixed])


def matches(points: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Mark one of the points for each wanted one. Without an MSD, several PRNs may share a position."""
    left, marks = Counter(map(tuple, wanted.tolist())), np.zeros(len(points), bool)
    for index in np.flatnonzero(np.isin(points[:, 0], wanted[:, 0])):
        position = tuple(points[index].tolist())
        marks[index], left[position] = left[position] > 0, left[position] - 1
    return marks
