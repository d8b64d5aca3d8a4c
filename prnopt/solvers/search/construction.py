"""Adding PRNs until every point that can be served is: the first deployment, and any method's repair."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from prnopt.compute.compiled import working_time
from prnopt.compute.deadline import Deadline
from prnopt.geometry.visibility.los_areas import points_within
from prnopt.geometry.visibility.polygons import polygons_from, rings_of
from prnopt.model import InputError, limits, tolerance
from prnopt.model.regions import simple_parts
from prnopt.service.coverage import Pieces
from prnopt.service.groups import have_groups
from prnopt.service.sampling import counterexamples, scattered, spread
from prnopt.service.scene import Scene
from prnopt.service.servability import find_group, places_in_sight, why_impossible
from prnopt.solvers.run import Run, Stream
from prnopt.solvers.search.state import SearchState, matches

_MOST_ROUNDS = 150
_FRINGE_ROUNDS = 8
_SEARCHES = 32
_OVERTIME = 2.0  # Seconds.
_SURVEYS_TO_COME = 10  # What one more round and the result cost, in surveys of the floor.


class Hopeless(NamedTuple):
    """A point that no group can serve, the floor right `beside` it, the floor that it sees, and why."""

    point: np.ndarray
    beside: Geometry
    view: Geometry
    cause: str


class GreedyConstruction:
    """`prns` starts with the existing PRNs and those given, and only grows.

    After a `share` of the time, hard spots get only a quick search.
    """

    def __init__(
        self, scene: Scene, points: np.ndarray, deadline: Deadline, share: float, rng: np.random.Generator
    ) -> None:
        self.scene, self.deadline, self.rng = scene, deadline.share(share), rng
        self._last_call = replace(deadline, end=max(deadline.end, working_time()) + _OVERTIME)
        self.prns = points
        self.hopeless: list[Hopeless] = []
        self.cut_short = False

    def finish(self) -> Pieces:
        """Add PRNs, and return what stays unserved.

        While the whole floor may yet be served, it runs past the deadline rather than leave gaps.
        """
        scene, deadline, fringe_rounds = self.scene, self.deadline.lifted(), 0
        if not len(self.prns):
            self._serve(spread(scene, scene.view_size / 2.5, 150_000, self.rng))
        margin = 0.0
        for done in range(_MOST_ROUNDS):
            began = working_time()
            unserved = scene.unserved(self.prns, deadline, arc_depth=0.01)
            if self.hopeless and self._last_call.seconds_left < _SURVEYS_TO_COME * (working_time() - began):
                self.cut_short = True
                return unserved
            if done >= (3 if self._overdue else 8):
                # Gaps that are still open this late, near such a point, are barely servable themselves.
                margin = max(2 * margin, scene.view_size / 8)
            if done >= _MOST_ROUNDS // 4 and self._overdue:
                return unserved
            fringe = self._fringe(unserved, margin)
            before = self._progress
            if not fringe.all():
                self._narrow(Pieces(*(column[~fringe] for column in unserved)))
            elif (
                fringe.any() and not self._overdue and (fringe_rounds < _FRINGE_ROUNDS or self._listed_mounts)
            ):
                fringe_rounds += 1
                self._serve(self._sample(unserved), thorough=self._listed_mounts)
            if len(self.prns) == before[0] and (fringe.all() or len(self.hopeless) == before[1]):
                return unserved
        return scene.unserved(self.prns, deadline, arc_depth=0.01)

    def _narrow(self, gaps: Pieces) -> None:
        """Serve some points of the gaps, or find one that cannot be served."""
        scene, before = self.scene, self._progress
        points = counterexamples(scene, self.prns, gaps, scene.view_size / 8, self.rng)
        self._serve(points)
        if self._progress == before:
            # Along a grazing line a point can see a PRN that does not see it back, and so seem served.
            for point in points:
                if (group := self._group_for(point)) is not None:
                    self.prns = _joined(scene, self.prns, group)

    @property
    def _progress(self) -> tuple[int, int]:
        return len(self.prns), len(self.hopeless)

    @property
    def _overdue(self) -> bool:
        return self.deadline.seconds_left == 0

    @property
    def _listed_mounts(self) -> bool:
        return bool(self.scene.mountable.length == 0)

    def _fringe(self, unserved: Pieces, margin: float) -> np.ndarray:
        """For each triangle, whether its patch is within `margin` of the floor beside an unservable point.

        Toward such a point, ever fewer places serve the floor, and serving all of it could take endless PRNs.
        Every other gap is closed, however small.
        """
        marks = np.zeros(len(unserved.areas), bool)
        if not self.hopeless or not len(marks):
            return marks
        patches = shapely.STRtree(simple_parts(unserved.region(self.scene.slack)))
        triangle, patch = patches.query(shapely.points(unserved.probes), "intersects")
        beside = patches.query([spot.beside for spot in self.hopeless], "dwithin", self.scene.slack + margin)[
            1
        ]
        marks[triangle] = np.isin(patch, beside)
        return marks

    def _sample(self, fringe: Pieces) -> np.ndarray:
        """Points by area. Listed mounting points are finitely many, so there each piece gets one."""
        if self._listed_mounts:
            return fringe.probes[self.rng.permutation(len(fringe.probes))[:5000]]
        grain = 0.15 * (self.scene.group_rule.msd or self.scene.view_size / 5)
        sample = scattered(fringe.triangles, min(fringe.areas.sum() / grain**2, 500), self.rng)
        return sample[~self.scene.served(self.prns, sample)]

    def _serve(self, points: np.ndarray, thorough: bool = True) -> None:
        scene = self.scene
        los_areas = scene.sight.of_witnesses(points, self.deadline.lifted())
        state = SearchState(
            scene.subproblem(scene.with_existing(self.prns)), los_areas, self.prns[:0], self.rng
        )
        # From one side to the other, so that each new PRN fits against those before it.
        order = np.argsort(points @ (1.0, 0.3), kind="stable")
        for trials in (60, 120) if thorough and not self._overdue else (60,):
            if len(state.unserved):
                most = min(scene.los * len(state.unserved), limits.MAX_PRNS)
                state.add_greedily(order[np.isin(order, state.unserved)], most, trials)
        prns, waiting = (
            np.concatenate([self.prns, state.prns]),
            np.isin(np.arange(len(points)), state.unserved) & thorough,
        )
        for witness in self.rng.permutation(state.unserved).tolist():
            if not waiting[witness]:
                continue
            everything = scene.with_existing(prns)
            if have_groups(
                scene.group_rule, everything, points_within(los_areas.take(np.array([witness])), everything)
            )[0]:
                continue
            group = self._group_for(points[witness])
            if group is None:
                waiting[waiting] = ~shapely.intersects_xy(self.hopeless[-1].view, *points[waiting].T)
            else:
                prns = _joined(scene, prns, group)
        self.prns = scene.rounded(prns)
        if len(self.prns) > limits.MAX_PRNS:
            raise InputError(
                f"this floor needs over {limits.MAX_PRNS:,} PRNs, the limit. {limits.UNITS_HINT}"
            )

    def _group_for(self, point: np.ndarray) -> np.ndarray | None:
        """A group for a point that the quick search failed on. If there is none, the point is noted."""
        scene = self.scene
        los_area = scene.sight.of_witnesses(point)
        places = places_in_sight(scene, los_area)
        cause = why_impossible(scene, places)
        # One miss turns a whole result partial, so the first such points get the most searches.
        searches = 0 if cause else max(1, _SEARCHES >> len(self.hopeless))
        climb = not (self._overdue and self.hopeless)
        groups = (find_group(scene, los_area, places, self.rng, climb) for _ in range(searches))
        group = next((found for found in groups if found is not None), None)
        if group is None:
            cause = (
                cause or f"a search of the places in sight found no {scene.problem.requirement.group_name}"
            )
            view, centre = polygons_from(rings_of(los_area))[0], shapely.Point(point)
            beside = shapely.union(
                centre, view.intersection(centre.buffer(max(scene.group_rule.msd, 0.0) / 2))
            )
            self.hopeless.append(Hopeless(point, beside, view, cause))
        return group

    def causes(self, region: Geometry) -> list[str]:
        """A sentence for each patch of the region, the largest first."""
        patches = sorted(simple_parts(region), key=lambda patch: -patch.area)
        spots = shapely.STRtree([spot.beside for spot in self.hopeless])
        otherwise = (
            "the time ran out"
            if self.cut_short
            else "so few places serve the floor that more PRNs left a gap"
        )
        sentences = []
        for patch in patches:
            inside = spots.query(patch, "dwithin", self.scene.slack)
            spot = self.hopeless[inside.min()] if len(inside) else None
            x, y = self.scene.world(spot.point if spot else np.array(patch.point_on_surface().coords[0]))
            cause = spot.cause if spot else otherwise
            sentences.append(f"{patch.area:.3g} m² around ({x:.2f}, {y:.2f}), where {cause}")
        return sentences


def _joined(scene: Scene, prns: np.ndarray, group: np.ndarray) -> np.ndarray:
    """The PRNs, and those members of the group that are not yet among them."""
    return np.concatenate([prns, group[~matches(group, scene.with_existing(prns))]])


def complete(run: Run, points: np.ndarray, share: float = 0.5) -> np.ndarray:
    """The given PRNs and as many more as it takes. Floor that cannot be served is waived."""
    scene = run.scene
    if scene.service.is_empty:
        return points
    completion = GreedyConstruction(scene, points, run.deadline, share, run.random(Stream.CONSTRUCTION))
    if len(completion.finish().areas):
        gaps = scene.unserved(completion.prns, run.deadline.lifted(), 10 * tolerance.ARC_DEPTH)
        region = gaps.region(16 * scene.slack)
        run.leave_out(region, completion.causes(region))
        if completion.cut_short:
            run.notes.remarks.append(
                "the time ran out while gaps were being closed; more time may serve more"
            )
    return completion.prns


def first_deployment(run: Run) -> None:
    """Make sure that the run has a verified deployment."""
    if not run.incumbent.best.valid:
        with run.log.phase("first deployment"):
            if not (len(run.start) and run.incumbent.consider(run.start)):
                run.incumbent.consider(complete(run, run.start))
