"""Adding PRNs for given points: greedily for many at once, or by a longer search for a hard one."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from prnopt.model import InputError, limits
from prnopt.service.scene import Scene
from prnopt.service.servability import find_group, places_in_sight, why_impossible
from prnopt.solvers.search.moves import SPARE_FOR_CRITERIA
from prnopt.solvers.search.state import SearchState, matches

# A point that sees this many PRNs and still fails a criterion gets no more, which would only make a heap.
_CROWDED = 2 * limits.MAX_IN_SIGHT
_TRIALS = (60, 120)  # Positions tried for each new PRN: for all points, and again for those still unserved.


class Obstruction(NamedTuple):
    """A point that was not served, and why. The reason is a proof that it cannot be, or only an account."""

    point: np.ndarray
    reason: str
    proved: bool = False

    @staticmethod
    def barely_servable(point: np.ndarray) -> Obstruction:
        return Obstruction(point, "so few places serve the floor that more and more PRNs still left gaps")


def served_greedily(
    scene: Scene, prns: np.ndarray, points: np.ndarray, rng: np.random.Generator, thorough: bool = True
) -> tuple[np.ndarray, np.ndarray]:
    """The PRNs followed by more for the points, and the points that are still unserved."""
    crowded = np.zeros(len(points), bool)
    if scene.rule.has_criteria and len(points) and len(prns):
        crowded = scene.in_sight(scene.with_existing(prns), points).sizes >= _CROWDED
    if crowded.any():
        given_up = points[crowded][~scene.served(prns, points[crowded])]
        if crowded.all():
            return prns, given_up
        prns, missed = served_greedily(scene, prns, points[~crowded], rng, thorough)
        return prns, np.concatenate([missed, given_up])
    with_these_fixed = scene.subproblem(scene.with_existing(prns))
    state = SearchState(with_these_fixed, scene.sight.of_witnesses(points), prns[:0], rng)
    # From one side of the floor to the other, so that each new PRN fits against those before it.
    order = np.argsort(points @ (1.0, 0.3), kind="stable")
    for trials in _TRIALS if thorough else _TRIALS[:1]:
        if len(state.unserved):
            each = scene.rule.fewest + SPARE_FOR_CRITERIA if scene.rule.has_criteria else scene.los
            most = min(each * len(state.unserved), limits.MAX_PRNS)
            state.add_greedily(order[np.isin(order, state.unserved)], most, trials)
    if len(prns) + state.count > limits.MAX_PRNS:
        raise InputError(f"this floor needs over {limits.MAX_PRNS:,} PRNs, the limit. {limits.UNITS_HINT}")
    return np.concatenate([prns, scene.rounded(state.prns)]), points[state.unserved]


def with_group_for(
    scene: Scene, prns: np.ndarray, point: np.ndarray, searches: int, rng: np.random.Generator
) -> np.ndarray | Obstruction:
    """The PRNs followed by the members of a group that serves the point, or why there is none.

    The group is sought in so many `searches` with hill climbing, or if that is 0, in one without.
    """
    los_area = scene.sight.of_witnesses(point)
    places = places_in_sight(scene, los_area)
    if reason := why_impossible(scene, places):
        return Obstruction(point, reason, proved=True)
    for _ in range(max(1, searches)):
        if (group := find_group(scene, los_area, places, rng, climb=searches > 0)) is not None:
            prns = np.concatenate([prns, group[~matches(group, scene.with_existing(prns))]])
            return _with_criteria_met(scene, prns, point, rng) if scene.rule.has_criteria else prns
    return Obstruction(
        point, f"a search of the places in sight found no {scene.problem.requirement.group_name}"
    )


def _with_criteria_met(
    scene: Scene, prns: np.ndarray, point: np.ndarray, rng: np.random.Generator
) -> np.ndarray | Obstruction:
    """The PRNs, which give the point a group, followed by the few more that its criteria take."""
    prns, missed = served_greedily(scene, prns, point[None], rng)
    if len(missed):
        targets = scene.problem.requirement.targets
        return Obstruction(point, f"a group and {SPARE_FOR_CRITERIA} more PRNs did not give {targets}")
    return prns
