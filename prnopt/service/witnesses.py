"""What any deployment must have in sight of a witness, which is a point of the service area.

A witness has to see `los` PRNs, or more if a criterion needs more. Its *demand* is that number, less the
existing PRNs that it sees.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from prnopt.compute.deadline import Deadline
from prnopt.geometry.visibility.los_areas import LosAreas, points_within
from prnopt.geometry.visibility.sight import Sight
from prnopt.service.scene import Scene


class Witnesses(NamedTuple):
    """Any deployment has at least `demands[i]` new PRNs in LoS area i."""

    los_areas: LosAreas
    demands: np.ndarray

    @staticmethod
    def at(scene: Scene, points: np.ndarray, deadline: Deadline, sight: Sight | None = None) -> Witnesses:
        """The sight defaults to the generous one, with which a bound holds for all that is verified."""
        los_areas = (sight or scene.generous_sight).of_witnesses(scene.rounded(points), deadline)
        existing = points_within(los_areas, scene.existing, deadline).sizes
        return Witnesses(los_areas, np.maximum(0, scene.rule.fewest - existing))

    @property
    def points(self) -> np.ndarray:
        return self.los_areas.centres

    def take(self, indices: np.ndarray) -> Witnesses:
        return Witnesses(self.los_areas.take(indices), self.demands[indices])

    def joined(self, more: Witnesses) -> Witnesses:
        return Witnesses(self.los_areas.joined(more.los_areas), np.concatenate([self.demands, more.demands]))
