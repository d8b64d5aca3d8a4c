"""What any deployment must have in sight of a witness, which is a point of the service area.

A witness has to see `los` PRNs, or more if a criterion needs more. Its *demand* is that number, less the
existing PRNs that it sees.

More is known. If some polygons can hold at most m members of a well-separated group, the other `los` - m must
be in the rest of the LoS area. That rest is a region with a demand of its own. Each region with its demand is
a *row* of a covering model.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from prnopt.compute.deadline import Deadline
from prnopt.geometry.visibility.holes import holes_from, polygons_of_holes
from prnopt.geometry.visibility.los_areas import LosAreas, points_within
from prnopt.geometry.visibility.sight import Sight
from prnopt.service.capacity import capacity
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

    def excluding(self, scene: Scene, polygons: Sequence[Sequence[np.ndarray]]) -> Witnesses:
        """The rows that are left when some convex polygons are cut out of each of these plain LoS areas."""
        polygons = [_as_saved(scene, own) for own in polygons]
        los_areas = self.los_areas._replace(holes=holes_from(polygons))
        capacities = np.array(
            [capacity(scene.generous_group_rule, own) if len(own) else 0 for own in polygons], np.int64
        )
        demands = np.maximum(0, scene.los - capacities - points_within(los_areas, scene.existing).sizes)
        return Witnesses(los_areas, np.where(los_areas.holes.sizes > 0, demands, self.demands))

    def left_by(self, prns: np.ndarray) -> Witnesses:
        """The rows that these new PRNs do not meet, with the demands that are left."""
        demands = self.demands - points_within(self.los_areas, prns).sizes
        return Witnesses(self.los_areas, demands).take(np.flatnonzero(demands > 0))

    @property
    def excluded(self) -> list[list[np.ndarray]]:
        return [polygons_of_holes(self.los_areas.holes, row) for row in range(len(self.demands))]

    @property
    def points(self) -> np.ndarray:
        return self.los_areas.centres

    def take(self, indices: np.ndarray) -> Witnesses:
        return Witnesses(self.los_areas.take(indices), self.demands[indices])

    def joined(self, more: Witnesses) -> Witnesses:
        return Witnesses(self.los_areas.joined(more.los_areas), np.concatenate([self.demands, more.demands]))


def _as_saved(scene: Scene, polygons: Sequence[np.ndarray]) -> list[np.ndarray]:
    """The convex hull of each polygon, with its corners as a file will hold them. Flat ones are dropped."""
    hulls = [shapely.multipoints(scene.rounded(corners)).convex_hull for corners in polygons]
    return [shapely.get_coordinates(shapely.orient_polygons(hull))[:-1] for hull in hulls if hull.area > 0]
