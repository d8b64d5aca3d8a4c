"""Several local searches that share the incumbent. A worker takes a turn, and hands in what it found.

On a small floor, every worker searches all of it with fewer PRNs than the incumbent has. On a large floor
this is a large neighbourhood search: each worker frees a window of nearby PRNs and tries to do with fewer of
them. When a window yields no improvement, the next one is larger and is searched for longer. Before
that, one worker tries a `group_cover` of the whole floor.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from threading import Lock

import numpy as np

from prnopt.compute.deadline import Deadline, OutOfTime
from prnopt.compute.parallel import run_concurrently
from prnopt.solvers.incumbent import Deployment
from prnopt.solvers.run import Run, Stream
from prnopt.solvers.search.area_search import AreaSearch
from prnopt.solvers.search.group_cover import cover_by_groups
from prnopt.solvers.search.local_search import ARC_DEPTH, LocalSearch, window_around
from prnopt.solvers.search.settings import MoveSettings
from prnopt.solvers.search.state import matches

_MOST_AT_ONCE = 130  # PRNs. Above this, verifying the whole floor in each round costs more than windows do.
# The same where a little area may stay unserved and walls end the view. Pockets all over the floor then
# compete for that area, which a window cannot weigh.
_MOST_AT_ONCE_WITH_POCKETS = 500
_HARD_WITNESSES = 12
_TURN = 4000  # Steps between looks at the incumbent.
_REPEATABLE_WORKERS = 4  # With a limit on steps there are always this many, however many threads run them.
_MUCH_UNSERVED = 0.02  # The share of the area from which `AreaSearch` does better than single witnesses.
_FIRST_WINDOW, _WINDOW_GROWTH = 24, 0.15  # PRNs at one-LoS, and the growth over one fruitless sweep.
_FIRST_WINDOW_STEPS, _WINDOW_STEPS_GROWTH = 40.0, 0.5  # The same for the steps that each free PRN gets.
_FIRST_PATIENCE, _PATIENCE_GROWTH = 30_000, 1.3  # Steps before a search of the whole floor starts again.
# With a criterion, such as a DOP target, success depends on where a search starts more than on how long it
# runs. So it starts again sooner, and with this many PRNs scattered at random.
_PATIENCE_WITH_CRITERIA, _SCATTERED = 7500, 24
_TRIALS_WITH_CRITERIA = 12  # Fewer than usual, since a trial costs much more.


@dataclass
class _Worker:
    """`freed` are the PRNs that its window has set free, or None if it searches the whole floor.

    A search of the whole floor drops `dropping` PRNs at a time. It starts again from the incumbent if it
    finds nothing in the `patience` steps after step `last_success`. While the worker has `cover_rounds`, each
    of its turns is one of those.
    """

    rng: np.random.Generator
    search: LocalSearch | None = None
    freed: np.ndarray | None = None
    cover_rounds: Iterator[Deployment | None] | None = None
    found: Deployment | None = None
    last_success: int = 0
    patience: float = _FIRST_PATIENCE
    steps: int = 0
    dropping: int = 1


class ParallelSearch:
    def __init__(self, run: Run, settings: MoveSettings, windows: bool = True) -> None:
        scene, allowance = run.scene, run.incumbent.allowance
        if scene.rule.has_criteria:
            settings = settings._replace(single_trials=_TRIALS_WITH_CRITERIA)
        self.run, self.scene, self.incumbent, self.settings = run, scene, run.incumbent, settings
        self._kind = AreaSearch if allowance > _MUCH_UNSERVED * scene.service.area else LocalSearch
        pockets = allowance > 0 and self._kind is LocalSearch and scene.reach > 3 * scene.view_size
        self._most_at_once = (
            math.inf if not windows else _MOST_AT_ONCE_WITH_POCKETS if pockets else _MOST_AT_ONCE
        )
        self._lock, self._workers = Lock(), dict[int, _Worker]()
        self._window_size, self._window_steps = _FIRST_WINDOW * math.sqrt(scene.los), _FIRST_WINDOW_STEPS
        self._visits = np.zeros(len(scene.service_cells.triangles))
        self._unserved_by_cell: tuple[Deployment, np.ndarray] | None = None
        self._suggestions: list[np.ndarray] = []
        self._may_cover_by_groups = settings.group_share > 0 and not (allowance or scene.rule.has_criteria)

    def suggest(self, points: np.ndarray) -> None:
        """Have a worker start from this placement, which need not be valid."""
        with self._lock:
            self._suggestions = [points]

    def hard_witnesses(self) -> np.ndarray:
        """The witnesses that have gained most weight, in each worker's present search."""
        searches = [worker.search for worker in list(self._workers.values()) if worker.search]
        witnesses = [search.state.witnesses for search in searches]
        heaviest = [own.los_areas.centres[np.argsort(-own.weights)[:_HARD_WITNESSES]] for own in witnesses]
        return np.concatenate([np.empty((0, 2)), *heaviest])

    def run_all(self, deadline: Deadline, steps: int | None = None) -> None:
        """Search on all threads. With a limit on `steps`, turns are in lockstep, which is repeatable."""
        if steps is None:
            run_concurrently([partial(self.run_one, number) for number in range(deadline.workers)], deadline)
            return
        workers = [self._worker(number) for number in range(_REPEATABLE_WORKERS)]
        with ThreadPoolExecutor(deadline.workers) as pool:
            while (
                self._can_improve(deadline) and (left := steps - sum(worker.steps for worker in workers)) > 0
            ):
                for worker in workers:
                    self._prepare(worker)
                turn = partial(self._take_turn, steps=min(_TURN, left // len(workers) + 1), deadline=deadline)
                list(pool.map(turn, workers))
                for worker in workers:
                    self._hand_in(worker)

    def run_one(self, number: int, deadline: Deadline) -> None:
        """Run one worker until the deadline."""
        worker = self._worker(number)
        while self._can_improve(deadline):
            with self._lock:
                self._prepare(worker)
            self._take_turn(worker, _TURN, deadline)
            with self._lock:
                self._hand_in(worker)

    def _can_improve(self, deadline: Deadline) -> bool:
        return (
            deadline.seconds_left > 0
            and 0 < self.incumbent.count < math.inf
            and not self.scene.service.is_empty
        )

    def _worker(self, number: int) -> _Worker:
        return self._workers.setdefault(number, _Worker(self.run.random(Stream.SEARCH, number)))

    def _prepare(self, worker: _Worker) -> None:
        best = self.incumbent.best
        if self._may_cover_by_groups and len(best.points) > _MOST_AT_ONCE:
            self._may_cover_by_groups, deadline = False, self.run.deadline.with_workers(1)
            worker.cover_rounds = cover_by_groups(self.scene, self.incumbent, worker.rng, deadline)
        if worker.cover_rounds is not None:
            return
        if len(best.points) > max(self._most_at_once, 1.5 * self._window_size):
            self._prepare_window(worker, best)
            return
        if worker.search is None or worker.freed is not None:
            worker.search = self._kind(
                self.scene, best.points, self.settings, worker.rng, self.incumbent.allowance
            )
            worker.freed, worker.last_success = None, 0
        search = worker.search
        criteria = self.scene.rule.has_criteria
        stuck = search.steps - worker.last_success > (
            _PATIENCE_WITH_CRITERIA if criteria else worker.patience
        )
        if stuck:
            worker.patience, worker.dropping = worker.patience * _PATIENCE_GROWTH, 1
        if stuck or search.state.count >= len(best.points):
            worker.last_success = search.steps
            search.restart(best.points)
            search.state.drop(min(worker.dropping, len(best.points)))
            if stuck and criteria:
                search.scatter(_SCATTERED)
        if self._suggestions and len(suggestion := self._suggestions.pop()) < len(best.points):
            worker.last_success = search.steps
            filling = best.points[worker.rng.permutation(len(best.points))[len(suggestion) + 1 :]]
            search.restart(np.concatenate([suggestion, filling]))

    def _prepare_window(self, worker: _Worker, best: Deployment) -> None:
        """Free the PRNs nearest to the cell that has been searched least."""
        cell = (self._visits + worker.rng.random(len(self._visits))).argmin()
        distances = np.linalg.norm(
            best.points - self.scene.service_cells.triangles[cell].mean(axis=0), axis=1
        )
        free = np.sort(
            np.argsort(distances, kind="stable")[: int(self._window_size * worker.rng.uniform(0.7, 1.3))]
        )
        window, cells = window_around(self.scene, best.points, free)
        worker.search, worker.freed = (
            self._kind(window, best.points[free], self.settings, worker.rng),
            best.points[free],
        )
        self._visits[np.append(cells, cell)] += 1
        if self.incumbent.allowance:
            # The window keeps what its cells leave unserved now, and gets a share of what is still unused.
            unserved, share = self._unserved_areas(best), min(1.0, 2 * len(free) / len(best.points))
            worker.search.allowance = unserved[cells].sum() + share * (
                self.incumbent.allowance - unserved.sum()
            )

    def _take_turn(self, worker: _Worker, steps: int, deadline: Deadline) -> None:
        if worker.cover_rounds is not None:
            try:
                worker.found, worker.steps = next(worker.cover_rounds), worker.steps + _TURN
            except (StopIteration, OutOfTime):
                worker.cover_rounds = None
            return
        search = worker.search
        assert search is not None
        before = search.steps
        if worker.freed is not None:
            worker.found = search.minimise(self._window_steps * len(worker.freed), deadline)
        while worker.freed is None and (found := search.solve(before + steps - search.steps, deadline)):
            easy = search.allowance and search.steps - worker.last_success < _TURN / 4
            most = len(found.points) // 30 + 1
            worker.dropping = min(worker.dropping + 1, most) if easy else max(1, worker.dropping // 2)
            worker.found, worker.last_success = found, search.steps
            if len(found.points) <= self.run.bounds.value:
                break
            search.restart(found.points)
            unused = (search.allowance - found.unserved) / self.scene.service.area
            search.state.drop(max(worker.dropping, int(unused * len(found.points))), deadline)
        worker.steps += search.steps - before + 1

    def _hand_in(self, worker: _Worker) -> None:
        found, worker.found = worker.found, None
        if worker.freed is None:
            if found:
                self.incumbent.keep(found)
        elif found:
            self._merge(worker.freed, found.points)
        else:
            share_of_sweep = len(worker.freed) / max(1, self.incumbent.count)
            self._window_size *= 1 + _WINDOW_GROWTH * share_of_sweep
            self._window_steps *= 1 + _WINDOW_STEPS_GROWTH * share_of_sweep

    def _unserved_areas(self, deployment: Deployment) -> np.ndarray:
        """The area that a deployment leaves unserved in each service cell."""
        if self._unserved_by_cell is None or self._unserved_by_cell[0] is not deployment:
            pieces = self.scene.unserved(deployment.points, arc_depth=ARC_DEPTH)
            self._unserved_by_cell = (
                deployment,
                np.bincount(pieces.cells, pieces.areas, len(self._visits)).astype(float),
            )
        return self._unserved_by_cell[1]

    def _merge(self, freed: np.ndarray, found: np.ndarray) -> None:
        """Swap a window's PRNs into the incumbent, which other workers may have changed, and verify that."""
        scene, best, allowance = self.scene, self.incumbent.best, self.incumbent.allowance
        leaving = matches(best.points, freed)
        points = np.concatenate([best.points[~leaving], found])
        if len(points) >= len(best.points):
            return
        cells = np.unique(scene.service_cells.near(scene.sight.of_prns(best.points[leaving])).nearby.row_ids)
        pieces = scene.subproblem(scene.existing, cells).unserved(points, arc_depth=ARC_DEPTH)
        unserved = self._unserved_areas(best).copy() if allowance else np.zeros(len(self._visits))
        unserved[cells] = np.bincount(pieces.cells, pieces.areas, len(cells))
        if not len(pieces.areas) or 0 < unserved.sum() <= allowance:
            self._unserved_by_cell = Deployment(points, float(unserved.sum()), True), unserved
            self.incumbent.keep(self._unserved_by_cell[0])
