"""The incumbent, which is the best verified deployment so far, and the best lower bound of each kind."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from threading import RLock
from typing import NamedTuple

import numpy as np
from shapely import Geometry

from prnopt.bounds.lower_bound import LowerBound
from prnopt.compute.deadline import Deadline
from prnopt.service.scene import Scene

ARC_DEPTH = 0.01  # For verifying during a solve: whether floor is unserved is exact, and where is rough.


class Role(NamedTuple):
    """A PRN's layer and placement area in the paper's method."""

    layer: int
    area: Geometry | None = None


class Deployment(NamedTuple):
    """New PRNs in the scene's coordinates, the area that they leave unserved, and whether that is allowed."""

    points: np.ndarray
    unserved: float
    valid: bool
    roles: Sequence[Role] | None = None


NO_DEPLOYMENT = Deployment(np.empty((0, 2)), math.inf, False)


class Incumbent:
    """A deployment is valid if it leaves less than `allowance` m² unserved, or keeps to the `budget`.

    The budget counts new PRNs. Valid ones are ranked by their count, and under a budget by their unserved
    area. Threads may share it.
    """

    def __init__(self, scene: Scene, allowance: float, workers: int, on_change: Callable[[], None]) -> None:
        budget = scene.problem.requirement.budget
        self.budget = None if budget is None else budget - len(scene.existing)
        self._workers, self._on_change, self._lock = workers, on_change, RLock()
        self.reset(scene, allowance)

    def reset(self, scene: Scene, allowance: float) -> None:
        self._scene, self.allowance, self.best = scene, allowance, NO_DEPLOYMENT

    @property
    def count(self) -> float:
        """The number of new PRNs, or infinity if no deployment is valid yet."""
        best = self.best
        return len(best.points) if best.valid else math.inf

    def consider(self, points: np.ndarray, roles: Sequence[Role] | None = None) -> bool:
        """Verify a deployment, keep it if it is the best, and return whether it is valid."""
        points = self._scene.rounded(points)
        pieces = self._scene.unserved(points, Deadline(self._workers), ARC_DEPTH)
        area = float(pieces.areas.sum())
        if self.budget is not None:
            valid = len(points) <= self.budget
        else:
            valid = not len(pieces.areas) or 0 < area < self.allowance
        self.keep(Deployment(points, max(area, math.ulp(0)) if len(pieces.areas) else 0.0, valid, roles))
        return valid

    def keep(self, deployment: Deployment) -> None:
        """Take a deployment that has already been verified, unless the one held is better."""
        with self._lock:
            if self._rank(deployment) <= self._rank(self.best):
                self.best = deployment
                self._on_change()

    def _rank(self, deployment: Deployment) -> tuple[float, ...]:
        count, area = len(deployment.points), deployment.unserved
        by_count = deployment.valid and self.budget is None
        return (not deployment.valid, count, area) if by_count else (not deployment.valid, area, count)


class BestBounds:
    """The highest lower bound of each kind, `by_name`. Threads may share it."""

    def __init__(self, on_change: Callable[[], None]) -> None:
        self.by_name: dict[str, LowerBound] = {}
        self._on_change, self._lock = on_change, RLock()

    @property
    def value(self) -> int:
        """The number of new PRNs that any deployment is known to need."""
        return max((bound.value for bound in list(self.by_name.values())), default=0)

    def add(self, bound: LowerBound, replace_equal: bool = False) -> None:
        with self._lock:
            held = self.by_name.get(bound.name)
            if held is None or bound.value > held.value or (replace_equal and bound.value == held.value):
                self.by_name[bound.name] = bound
                self._on_change()
