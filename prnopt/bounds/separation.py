"""The separation bound: a covering model whose rows know about the MSD and the MSA, added as they are needed.

A row is a witness's LoS area less some polygons, with a demand (see `service.witnesses`). The columns are the
complete candidates of the rows' arrangement. To show that K PRNs are too few, this loop alternates two steps:

- Solve the LP. If its value exceeds K, its dual is the certificate. If not, add rows that its solution
  violates.
- Find K PRNs that meet all rows, by local search among the columns that reduced costs leave, and add rows
  that they violate. If the search keeps failing, the integer solver finds such PRNs or proves that there are
  none.

K PRNs that violate no row are a valid deployment, or very nearly one. Rows that have long carried no weight
are set aside, which keeps the arrangement small, and are taken back when they are violated again.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator

import numpy as np

from prnopt.bounds.lower_bound import BoundUpdate, LowerBound
from prnopt.bounds.lp import prns_needed, whole_weights
from prnopt.bounds.rows import Placement, RowFinder
from prnopt.compute.compiled import working_time
from prnopt.compute.deadline import Deadline
from prnopt.geometry.visibility.los_areas import points_within
from prnopt.milp.cover import Cover, solve_cover
from prnopt.milp.fractional import usable_columns
from prnopt.milp.highs import solve_with_highs
from prnopt.milp.local_search import search_cover
from prnopt.milp.relaxation import vertex_and_interior
from prnopt.service.sampling import counterexamples
from prnopt.service.scene import Scene
from prnopt.service.witnesses import Witnesses
from prnopt.verify.witness_models import useful_cover

_LEAST_VIOLATION = 0.15  # Of a row by the LP's solution. Smaller ones move the solution too little.
_PITCH = 0.7  # The distance between the witnesses of one round's rows, as a share of the typical view.
_WITNESSES_TRIED = 60  # In each round, against the LP's solution.
_IDLE_ROUNDS = 4  # Without weight, before a row is set aside. It doubles each time that the row comes back.
_QUICK_STEPS, _LONG_STEPS = 300, 6000  # Of local search: on the last columns, and on new ones.
_FAILURES_BEFORE_SOLVING = 3  # Rounds in which the LP's rows get their chance before the integer solver runs.
_MOST_STALLS = 20  # Placements that violate no row although they are not valid, before the loop gives up.
_SUGGESTION_INTERVAL = 2.0  # Seconds. Each suggestion makes a search start again.


class RowPool:
    """The `active` rows, and those set aside. A row goes after more `idle` rounds than its `patience`."""

    def __init__(self, rows: Witnesses) -> None:
        self.active, self.aside = rows, rows.take(np.arange(0))
        self.weights, self._idle = np.zeros((2, len(rows.demands)))
        self._patience, self._patience_aside = np.full(len(rows.demands), _IDLE_ROUNDS), np.zeros(0, np.int64)

    def add(self, rows: Witnesses, patience: np.ndarray | int = _IDLE_ROUNDS) -> int:
        """Returns the number of rows added."""
        zeros = np.zeros(len(rows.demands))
        self.active, self.weights = self.active.joined(rows), np.append(self.weights, zeros)
        self._idle, self._patience = np.append(self._idle, zeros), np.append(self._patience, zeros + patience)
        return len(zeros)

    def reweigh(self, weights: np.ndarray, in_use: np.ndarray) -> None:
        idle = np.where(in_use, 0, self._idle + 1)
        kept, gone = np.flatnonzero(idle <= self._patience), np.flatnonzero(idle > self._patience)
        self.aside = self.aside.joined(self.active.take(gone))
        self._patience_aside = np.append(self._patience_aside, 2 * self._patience[gone])
        self.active, self.weights = self.active.take(kept), weights[kept]
        self._idle, self._patience = idle[kept], self._patience[kept]

    def take_back(self, placement: Placement) -> int:
        """Make the rows that the placement violates active again. Returns their number."""
        violated = placement.shortfalls(self.aside) > _LEAST_VIOLATION / 3
        added = self.add(self.aside.take(np.flatnonzero(violated)), self._patience_aside[violated])
        self.aside, self._patience_aside = (
            self.aside.take(np.flatnonzero(~violated)),
            self._patience_aside[~violated],
        )
        return added


class SeparationLoop:
    """`chosen` indexes `sites`, and is the latest placement that meets the rows. `proved` is the best bound.

    The first rows are those of the `points`. `known()` is the best bound from elsewhere, and `hard_points()`
    are witnesses that the search fails on.
    """

    def __init__(
        self,
        scene: Scene,
        points: np.ndarray,
        rng: np.random.Generator,
        known: Callable[[], int] = lambda: 0,
        hard_points: Callable[[], np.ndarray] = lambda: np.empty((0, 2)),
    ) -> None:
        self.scene, self.rng, self.known, self.hard_points = scene, rng, known, hard_points
        self._first_points, self._finder = np.unique(points, axis=0), RowFinder(scene, rng)
        self.rows = RowPool(Witnesses.at(scene, self._first_points, Deadline()))
        self.sites, self.chosen, self.proved = np.empty((0, 2)), np.empty(0, np.int64), 0
        self._failures = 0  # Rounds in which the search found no placement.
        # Rows for too few PRNs in sight ask for most, and those for the MSA least. They are sought in turn.
        rule = scene.generous_group_rule
        self._rules = [
            scene.unseparated(),
            scene.unseparated(rule.msd),
            scene.unseparated(rule.msd, rule.angle),
        ]

    @property
    def _goal(self) -> int:
        """The number of PRNs that is to be proved too few."""
        return max(self.proved, self.known())

    def updates(self, deadline: Deadline) -> Iterator[BoundUpdate]:
        """Rising bounds, and placements for the search to start from."""
        stalls, next_suggestion = 0, working_time()
        while stalls < _MOST_STALLS and self.rows.active.demands.any():
            deadline.check()
            if not self._search(_QUICK_STEPS, deadline):
                found = yield from self._renew_columns(deadline)
                if not len(self.sites):
                    return  # Some row is met by no mountable place, so there is no deployment to bound.
                if not found:
                    continue
            prns = self.sites[self.chosen]
            if self.rows.take_back(Placement.of(prns)):
                continue
            added, unmet_rules = self._cut_off(prns, deadline)
            if unmet_rules == 0:
                yield prns
                return
            if unmet_rules < len(self._rules) and (not added or working_time() > next_suggestion):
                next_suggestion = working_time() + _SUGGESTION_INTERVAL
                yield prns
            if not added:
                stalls, self.chosen = stalls + 1, self.rng.permutation(self.chosen)[2:]
            yield None

    def _search(self, steps: int, deadline: Deadline) -> bool:
        """Try to make `chosen` meet the rows with no more PRNs than the goal."""
        rows = self.rows.active
        cover = Cover(
            points_within(rows.los_areas, self.sites, deadline).transposed(len(self.sites)), rows.demands
        )
        if not cover.can_be_met():
            return False
        found = search_cover(cover, self.chosen, self._goal, steps, self.rng, deadline)
        if len(found) <= self._goal:
            self.chosen = found
        return len(found) <= self._goal

    def _renew_columns(self, deadline: Deadline) -> Generator[BoundUpdate, None, bool]:
        """One round on complete candidates: the LP, a search for a placement, and rows against the LP.

        Returns whether `chosen` now meets the rows that the round began with.
        """
        rows, goal = self.rows.active, self._goal
        points, cover = useful_cover(self.scene, rows, deadline)
        if not cover.can_be_met():
            self.sites = points[:0]
            return False
        vertex, interior = vertex_and_interior(cover, deadline, self.rows.weights)
        weights = whole_weights(cover, vertex.y)
        if (value := prns_needed(int(weights @ rows.demands))) > self.proved:
            yield self._bound(value, rows.take(np.flatnonzero(weights)), weights[weights > 0])
            goal = self._goal
        usable = usable_columns(cover, [vertex.y, interior.y], goal)
        self.sites = np.concatenate([self.sites[self.chosen], points[usable], points[vertex.x > 0]])
        self.chosen = np.arange(len(self.chosen))
        found = self._search(_LONG_STEPS, deadline)
        self.rows.reweigh(interior.y, (vertex.y > 1e-6) | (interior.y > 2e-3))
        added = self._cut_off_fractional(
            Placement.of(points, vertex.x), Placement.of(points, interior.x), deadline
        )
        self._failures += not found
        if not found and (not added or self._failures % _FAILURES_BEFORE_SOLVING == 0):
            rest = Cover(cover.columns.take(usable), cover.demands)
            values, bound = solve_cover(rest, solve_with_highs, deadline, goal + 1)
            if bound > goal:
                yield self._bound(goal + 1, rows, None)
            elif values is not None:
                self.chosen = len(self.chosen) + np.repeat(np.arange(len(usable)), values)
                found = True
        yield None
        return found

    def _bound(self, value: int, rows: Witnesses, weights: np.ndarray | None) -> LowerBound:
        self.proved = max(self.proved, value)
        return LowerBound("separation", value, rows.points, weights, excluded=rows.excluded)

    def _cut_off_fractional(self, vertex: Placement, interior: Placement, deadline: Deadline) -> int:
        self._finder.likely, added = interior, self.rows.take_back(vertex)
        points = self.rng.permutation(np.unique(self.rows.active.points, axis=0))[:_WITNESSES_TRIED]
        points, pitch = np.concatenate([points, self.hard_points()]), _PITCH * self.scene.view_size
        return added + self.rows.add(self._finder.violated(points, vertex, _LEAST_VIOLATION, pitch, deadline))

    def _cut_off(self, prns: np.ndarray, deadline: Deadline) -> tuple[int, int]:
        """Add rows that the PRNs violate. Returns their number, and how many of the three rules fail."""
        placement, pitch, unmet = Placement.of(prns), _PITCH * self.scene.view_size, 0
        for met, scene in enumerate(self._rules):
            if len(points := self.counterexamples(scene, prns, deadline)):
                unmet = max(unmet, len(self._rules) - met)
                if added := self.rows.add(self._finder.violated(points, placement, 0.5, pitch, deadline)):
                    return added, unmet
        return 0, unmet

    def counterexamples(self, scene: Scene, prns: np.ndarray, deadline: Deadline) -> np.ndarray:
        """Points that the PRNs leave unserved by this scene's rule, if there are any."""
        unserved = scene.unserved(prns, deadline, arc_depth=0.03)
        if not len(unserved.areas):
            return np.empty((0, 2))
        known = np.concatenate(
            [self._first_points, np.unique(self.rows.active.points, axis=0), self.hard_points()]
        )
        new = counterexamples(scene, prns, unserved, self.scene.view_size / 2, self.rng)
        return np.concatenate([self.some_unserved(scene, prns, known), new])

    def some_unserved(self, scene: Scene, prns: np.ndarray, points: np.ndarray) -> np.ndarray:
        return self.rng.permutation(points[~scene.served(prns, points)])[:_WITNESSES_TRIED]
