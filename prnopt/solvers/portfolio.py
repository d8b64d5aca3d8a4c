"""Methods `exact` and `auto`: the local search and the lower bounds at the same time, until they meet.

One thread works through the bounds and then joins the search. The placements that the bounds come across are
offered to the incumbent, and to the search as starting points.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from threading import Event
from typing import ClassVar

from prnopt.bounds.lower_bound import LowerBound
from prnopt.compute.compiled import working_time
from prnopt.compute.deadline import Deadline, OutOfTime
from prnopt.compute.parallel import run_concurrently
from prnopt.model import Problem
from prnopt.solvers.bound_schedule import BoundSchedule, record_bounds
from prnopt.solvers.parts import solve_by_parts
from prnopt.solvers.run import Run
from prnopt.solvers.search import Search
from prnopt.solvers.search.construction import first_deployment
from prnopt.solvers.search.parallel_search import ParallelSearch
from prnopt.solvers.search.settings import MoveSettings

# Seconds for which the bounds run alone at one-LoS. The witness loop mostly ends within them, and a search
# beside it would slow it by competing for the interpreter.
_HEAD_START = 1.0
# The share of the time that `auto` gives to the bounds: for the whole floor, and for a coverage, whose bounds
# are weak however long they run.
_BOUNDS_SHARE, _COVERAGE_BOUNDS_SHARE = 0.55, 0.1


def _close_gap(run: Run, deadline: Deadline, bounds_share: float) -> None:
    """With a single thread, the bounds and the search take turns, and get equally much time."""
    search, bounds_ended = ParallelSearch(run, MoveSettings()), Event()
    head_start = _HEAD_START if run.scene.los == 1 and run.scene.problem.requirement.whole_floor else 0.0

    def bound_then_search(own: Deadline) -> None:
        began, searched = working_time(), 0.0
        with run.log.phase("bounds"), suppress(OutOfTime):
            for update in BoundSchedule(run, search.hard_witnesses).strongest(own, bounds_share):
                if isinstance(update, LowerBound):
                    run.bounds.add(update)
                elif (
                    update is not None
                    and len(update) < run.incumbent.count
                    and not run.incumbent.consider(update)
                ):
                    search.suggest(update)
                # A turn of the search can overrun, and the bounds then get as much more.
                now = working_time()
                if deadline.workers == 1 and (owed := now - began - head_start - 2 * searched) > 0:
                    search.run_one(0, own.within(max(0.02, owed)))
                    searched += working_time() - now
        bounds_ended.set()
        with run.log.phase("search"):
            search.run_one(0, own)

    def wait_then_search(number: int, own: Deadline) -> None:
        wait = own.within(head_start)
        while wait.seconds_left > 0 and not bounds_ended.wait(0.01):
            pass
        search.run_one(number, own)

    searches = [partial(wait_then_search, number) for number in range(1, deadline.workers)]
    run_concurrently([bound_then_search, *searches], deadline)


def _solve(run: Run, bounds_share: float) -> None:
    first_deployment(run)
    if run.scene.service.is_empty:
        return
    close_gap = partial(_close_gap, bounds_share=bounds_share)
    if len(run.scene.parts) > 1 and run.scene.problem.requirement.whole_floor:
        solve_by_parts(run, close_gap)
    else:
        close_gap(run, run.deadline)


@dataclass(frozen=True)
class Exact:
    """Keeps one thread on the bounds until the count meets them, with the search beside it."""

    name: ClassVar[str] = "exact"

    settle: bool = True

    def solve(self, problem: Problem, run: Run) -> None:
        run.notes.recentre = self.settle
        _solve(run, bounds_share=1.0)


@dataclass(frozen=True)
class Auto:
    """The best count and bound within the time limit. With `iterations`, the count is repeatable."""

    name: ClassVar[str] = "auto"

    iterations: int | None = None
    settle: bool = True

    def solve(self, problem: Problem, run: Run) -> None:
        run.notes.recentre = self.settle
        if self.iterations is None and run.incumbent.budget is None:
            _solve(run, _BOUNDS_SHARE if problem.requirement.whole_floor else _COVERAGE_BOUNDS_SHARE)
            return
        # What the bounds find depends on the clock, so here they come last and do not feed the search.
        deadline = run.deadline
        run.deadline = deadline.share(0.9)
        Search(self.iterations, settle=self.settle).solve(problem, run)
        run.deadline = deadline
        if not run.scene.service.is_empty:
            record_bounds(run, BoundSchedule(run).strongest(deadline.within(max(2.0, run.log.seconds))))
