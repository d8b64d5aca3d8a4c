"""Serving what is worth serving in a part of the floor that cannot be served whole.

Toward a point that cannot be served, ever fewer places serve the floor, and serving all the rest could take
endless PRNs. So in such a part, each PRN has to gain a least area. PRNs are added for samples of the gaps,
and those that gain less are removed again. If a coverage is asked for, the least gain is lowered until it is
met.
"""

from __future__ import annotations

import math

import numpy as np
import shapely
from shapely import Geometry

from prnopt.compute.deadline import Deadline
from prnopt.compute.sparse_rows import SparseRows
from prnopt.model.regions import simple_parts
from prnopt.service.coverage import Pieces
from prnopt.service.rule import are_served
from prnopt.service.sampling import scattered
from prnopt.service.scene import Scene
from prnopt.service.servability import places_in_sight, why_impossible
from prnopt.solvers.incumbent import ARC_DEPTH
from prnopt.solvers.search.area_search import AreaSearch
from prnopt.solvers.search.greedy import Obstruction, served_greedily, with_group_for
from prnopt.solvers.search.settings import MoveSettings

# A PRN has to gain this many m², less than a person stands on, or this share of what one typically serves.
_LEAST_GAIN, _LEAST_GAIN_SHARE = 0.1, 0.02
_LOWEST_GAIN = 1 / 256  # As a share of that, when a coverage has to be met.
_SAMPLES_FOR_A_GAIN = 6  # Samples on an area as large as the least gain.
_MOST_SAMPLES = 100_000
_MOST_TARGETS = 200  # Samples for which PRNs are added in one round,
_MOST_HARD_TARGETS = 40  # and of those that resist, how many get a search for a whole group.
_MOST_TARGETS_WITH_CRITERIA = 24  # Each trial then judges every target anew, which takes far longer.
_MOST_ROUNDS = 30
_MOST_EXPLAINED = 10  # Patches for which a proof is sought. The result names only the largest few.
# In a part with so few PRNs each one matters, and a search of so many steps tries to do with one fewer.
_SMALL_PART, _SMALL_PART_STEPS = 24, 2000


class PartialService:
    """Works on the `parts` of the scene with these indices. The first `kept` PRNs stay as they are."""

    def __init__(
        self, scene: Scene, parts: list[int], kept: int, deadline: Deadline, rng: np.random.Generator
    ) -> None:
        self.scene, self.parts, self.kept, self.deadline, self.rng = scene, parts, kept, deadline, rng
        share = _LEAST_GAIN_SHARE * math.pi * scene.view_size**2 / scene.los
        # Floor that only misses a criterion still gets a fix, so a small patch of it is not worth a PRN.
        self.least_gain = share if scene.rule.has_criteria else min(_LEAST_GAIN, share)

    def improved(self, prns: np.ndarray, allowance: float) -> np.ndarray:
        """`allowance` is the area that a coverage allows to stay unserved, or 0."""
        cells = self.scene.service_triangles
        cells = cells[np.isin(self.scene.part_of(cells.mean(axis=1)), self.parts)]
        prns = self._without_idle(self._filled(prns, self.least_gain), self.kept, cells, self.least_gain)
        prns = self._filled(prns, self.least_gain)
        for part in self.parts if self.kept == 0 else ():
            prns = self._with_fewer_in(part, prns)
        more, gain = prns, self.least_gain
        while 0 < allowance <= self._gaps(more).areas.sum():
            gain /= 2
            if gain < _LOWEST_GAIN * self.least_gain or self.deadline.seconds_left == 0:
                return prns
            more = self._filled(more, gain)
        return more

    def _gaps(self, prns: np.ndarray) -> Pieces:
        return self.scene.unserved(prns, self.deadline.lifted(), ARC_DEPTH)

    def _filled(self, prns: np.ndarray, least_gain: float) -> np.ndarray:
        """The PRNs followed by more, for as long as some can be found that gain enough."""
        greedy_works = True
        for _ in range(_MOST_ROUNDS):
            gaps, before = self._gaps(prns), len(prns)
            most = _MOST_TARGETS_WITH_CRITERIA if self.scene.rule.has_criteria else _MOST_TARGETS
            count = min(most, _SAMPLES_FOR_A_GAIN * gaps.areas.sum() / least_gain)
            targets = missed = scattered(gaps.triangles, count, self.rng)
            if greedy_works:
                prns, missed = served_greedily(self.scene, prns, targets, self.rng, thorough=False)
                greedy_works = len(missed) < len(targets) / 2  # Each target that it misses costs it most.
            for point in self.rng.permutation(missed)[:_MOST_HARD_TARGETS]:
                if self.deadline.seconds_left > 0 and not self.scene.served(prns, point[None])[0]:
                    outcome = with_group_for(self.scene, prns, point, 0, self.rng)
                    prns = prns if isinstance(outcome, Obstruction) else outcome
            prns = self._without_idle(prns, before, gaps.triangles, least_gain)
            if len(prns) == before or self.deadline.seconds_left == 0:
                break
        return prns

    def _without_idle(self, prns: np.ndarray, first: int, cells: np.ndarray, least_gain: float) -> np.ndarray:
        """Remove, from index `first` on, each PRN on which less than the least gain of the cells depends."""
        scene, area = self.scene, float(shapely.area(shapely.polygons(cells)).sum())
        samples = scattered(cells, min(_MOST_SAMPLES, _SAMPLES_FOR_A_GAIN * area / least_gain + 1), self.rng)
        everything, offset = scene.with_existing(prns), len(scene.existing)
        in_sight = scene.in_sight(everything, samples)
        seen_from, served = (
            in_sight.transposed(len(everything)),
            are_served(scene.rule, everything, in_sight, samples),
        )
        present = np.ones(len(everything), bool)

        def lost_without(prn: int) -> np.ndarray:
            rows = seen_from.row(prn)[served[seen_from.row(prn)]]
            lists = in_sight.take(rows)
            left = present[lists.items] & (lists.items != prn)
            lists = SparseRows.from_sizes(
                np.bincount(lists.row_ids[left], minlength=len(rows)), lists.items[left]
            )
            return rows[~are_served(scene.rule, everything, lists, samples[rows])]

        removable = offset + first + np.flatnonzero(np.isin(scene.part_of(prns[first:]), self.parts))
        removable = removable[
            np.argsort([len(lost_without(prn)) for prn in removable.tolist()], kind="stable")
        ]
        # Removing one member of a group can leave the others idle, so this repeats until nothing changes.
        while len(removable):
            for prn in removable.tolist():
                if len(lost := lost_without(prn)) * area < least_gain * max(1, len(samples)):
                    present[prn], served[lost] = False, False
            removable = removable[:0] if present[removable].all() else removable[present[removable]]
        return prns[present[offset:]]

    def _with_fewer_in(self, part: int, prns: np.ndarray) -> np.ndarray:
        """Drop PRNs from a small part, while a search makes up for all but the least gain of each."""
        scene, inside = self.scene.parts[part], self.scene.part_of(prns) == part
        own = prns[inside]
        if not scene.los < len(own) <= _SMALL_PART:
            return prns
        search = AreaSearch(scene, own, MoveSettings(), self.rng)
        unserved = scene.unserved(own, arc_depth=ARC_DEPTH).areas.sum()
        while len(own) > scene.los:
            search.allowance = unserved + self.least_gain
            search.restart(own)
            search.state.drop()
            if (found := search.solve(_SMALL_PART_STEPS, self.deadline)) is None:
                break
            own, unserved = found.points, found.unserved
        return np.concatenate([prns[~inside], own])


def causes_of(
    scene: Scene, region: Geometry, obstructions: dict[int, Obstruction], least_gain: float
) -> list[str]:
    """A sentence for each patch of the unserved region, the largest first. It claims only what is proved."""
    patches = sorted(simple_parts(region), key=lambda patch: -patch.area)
    sentences: list[str] = []
    for patch in patches:
        point = np.array(patch.point_on_surface().coords[0])
        part = scene.part_of(point)[0]
        obstruction = obstructions.get(part)
        if obstruction is None or not patch.dwithin(shapely.Point(obstruction.point), scene.slack):
            obstruction = Obstruction(point, f"no PRN was found that would gain {least_gain:.2g} m² or more")
            if len(sentences) < _MOST_EXPLAINED and (reason := _proof_for_point(scene, point)):
                obstruction = Obstruction(point, reason, proved=True)
        x, y = scene.world(obstruction.point)
        place = f"{patch.area:.3g} m² around ({x:.2f}, {y:.2f})"
        if reason := _proof_for_part(scene.parts[part]):
            sentences.append(f"{place}, none of which can be served because {reason}")
        elif obstruction.proved:
            sentences.append(f"{place}, where that one point cannot be served because {obstruction.reason}")
        else:
            sentences.append(f"{place}, where {obstruction.reason}")
    return sentences


def _proof_for_point(scene: Scene, point: np.ndarray) -> str | None:
    return why_impossible(scene, places_in_sight(scene, scene.sight.of_witnesses(point)))


def _proof_for_part(part: Scene) -> str | None:
    """All that any point of a part can see is in that part."""
    places = [*simple_parts(part.mountable), *shapely.points(part.existing)]
    return why_impossible(part, shapely.GeometryCollection(places))
