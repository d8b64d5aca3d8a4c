"""Finding rows that a placement violates. A row is a witness's LoS area less some polygons, with a demand.

The placement may be fractional, as an LP's solution is. A witness gives a violated row if it sees too little,
or if polygons of capacity m hold so much of what it sees that less than `los` - m is left. Rows of low
capacity are preferred, since they ask for more.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from prnopt.bounds.exclusions import ExclusionFinder
from prnopt.compute.deadline import Deadline
from prnopt.compute.sparse_rows import SparseRows
from prnopt.geometry.planar.triangles import sides
from prnopt.geometry.visibility.los_areas import LosAreas, points_within
from prnopt.geometry.visibility.polygons import rings_of
from prnopt.model.regions import simple_parts
from prnopt.service.sampling import thinned
from prnopt.service.scene import Scene
from prnopt.service.servability import places_in_sight
from prnopt.service.witnesses import Witnesses

# How far a PRN may be from a polygon and still join it, in MSDs. The first gives clusters and the second
# strips. The others keep PRNs apart, which some violations of the MSA need.
_JOINING = (1.0, np.inf, 0.3, 0.0)
_STARTS = 3  # The heaviest PRNs in sight, from each of which polygons are gathered.
_MOST_GATHERED = 40  # PRNs, and likely positions, that are tried for the polygons of one row.
_CAPACITY_COST = 0.2  # The violation that a row must have more for each unit of capacity, to be preferred.


class Placement(NamedTuple):
    """An amount of new PRNs at each of some sites."""

    sites: np.ndarray
    amounts: np.ndarray

    @staticmethod
    def of(sites: np.ndarray, amounts: np.ndarray | float = 1.0, least: float = 1e-3) -> Placement:
        amounts = np.broadcast_to(amounts, len(sites))
        return Placement(sites[amounts > least], amounts[amounts > least])

    def shortfalls(self, rows: Witnesses) -> np.ndarray:
        """For each row, its demand less the amount in its region."""
        inside = points_within(rows.los_areas, self.sites)
        return rows.demands - np.bincount(inside.row_ids, self.amounts[inside.items], inside.total)


class _Choice(NamedTuple):
    """How to gather the polygons of a row, and how good that row would be."""

    merit: float
    prns: np.ndarray
    capacity: int
    joining: float


class RowFinder:
    """Polygons are grown first toward the `likely` positions, such as those of an interior LP solution.

    A row then cuts off many of the placements that would come next, and not only the present one.
    """

    def __init__(self, scene: Scene, rng: np.random.Generator) -> None:
        self.scene, self.rng, self._finder = scene, rng, ExclusionFinder(scene.generous_group_rule, rng)
        self.likely = Placement.of(np.empty((0, 2)))

    def violated(
        self, points: np.ndarray, placement: Placement, least: float, pitch: float, deadline: Deadline
    ) -> Witnesses:
        """The best rows of these witnesses, about `pitch` apart, that are violated by `least` or more."""
        scene, plain = self.scene, Witnesses.at(self.scene, points, deadline)
        prns = scene.with_existing(placement.sites)
        amounts = np.concatenate([np.ones(len(scene.existing)), placement.amounts])
        in_sight, choices = points_within(plain.los_areas, prns, deadline), {}
        for witness in range(len(points)):
            deadline.check()
            if choice := self._best_choice(
                prns[in_sight.row(witness)], amounts[in_sight.row(witness)], least
            ):
                choices[witness] = choice
        order = np.array(sorted(choices, key=lambda witness: -choices[witness].merit), np.int64)
        order, polygons = order[thinned(points[order], pitch, self.rng)], []
        for witness in order.tolist():
            deadline.check()
            polygons.append(self._polygons(plain.los_areas.take(np.array([witness])), choices[witness]))
        rows = plain.take(order).excluding(scene, polygons)
        return rows.take(np.flatnonzero(placement.shortfalls(rows) >= 0.99 * least))

    def _best_choice(self, prns: np.ndarray, amounts: np.ndarray, least: float) -> _Choice | None:
        los, total, whole = self.scene.los, amounts.sum(), bool((amounts >= 1).all())
        best = _Choice(los - total, prns[:0], 0, 0.0) if los - total >= least else None
        for first in np.argsort(-amounts * self.rng.uniform(1, 1.1, len(prns)))[:_STARTS]:
            distances = np.linalg.norm(prns - prns[first], axis=1)
            order = np.argsort(distances / (1 + 2 * np.minimum(amounts, 1)))[:_MOST_GATHERED]
            for capacity in range(1, los):
                if best and best.merit >= los - capacity - _CAPACITY_COST * capacity:
                    break
                for joining in _JOINING[: 1 if capacity == 1 else len(_JOINING) if whole else 2]:
                    inside = amounts[order][self._finder.gather(prns[order], capacity, joining)].sum()
                    shortfall = los - capacity - (total - inside)
                    merit = shortfall - _CAPACITY_COST * capacity + 1e-3 * self.rng.random() * (joining >= 1)
                    if shortfall >= least and inside > capacity and (best is None or merit > best.merit):
                        best = _Choice(merit, prns[order], capacity, joining)
        return best

    def _polygons(self, los_area: LosAreas, choice: _Choice) -> list[np.ndarray]:
        if choice.capacity == 0:
            return []
        gathered = choice.prns[self._finder.gather(choice.prns, choice.capacity, choice.joining)]
        sites, amounts = (column[points_within(los_area, self.likely.sites).items] for column in self.likely)
        distances = np.linalg.norm(sites[:, None] - gathered, axis=2).min(axis=1) / self.scene.group_rule.msd
        self._finder.extend(sites[np.argsort((distances + 0.07) / np.sqrt(amounts))[:_MOST_GATHERED]])
        return self._finder.grow(
            self._places(los_area), float(np.ptp(los_area.boxes.reshape(2, 2), axis=0).max())
        )

    def _places(self, los_area: LosAreas) -> SparseRows:
        """The mountable places and existing PRNs in a LoS area, as rings, segments and points."""
        if self.scene.mounts_anywhere:
            return rings_of(los_area, outer=True)
        parts = simple_parts(places_in_sight(self.scene, los_area))
        dimensions = shapely.get_dimensions(parts)
        rings = [shapely.get_coordinates(part.exterior)[:-1] for part in parts[dimensions == 2]]
        rings += [*sides(parts[dimensions == 1]), *shapely.get_coordinates(parts[dimensions == 0])[:, None]]
        return SparseRows.from_sizes(
            np.array([len(ring) for ring in rings], np.int64), np.concatenate([np.empty((0, 2)), *rings])
        )
