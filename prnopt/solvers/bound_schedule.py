"""Which lower bounds to try, in which order, and for how long."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from prnopt.bounds.hidden_set import greedy_hidden_set, largest_hidden_set
from prnopt.bounds.lower_bound import BoundUpdate, LowerBound
from prnopt.bounds.lp import lp_bounds
from prnopt.bounds.partial_coverage import area_bound, disc_bounds
from prnopt.bounds.separation import SeparationLoop
from prnopt.bounds.windows import window_bounds
from prnopt.bounds.witness_ilp import WitnessLoop
from prnopt.compute.deadline import Deadline, OutOfTime
from prnopt.service.sampling import corners
from prnopt.solvers.run import Run, Stream
from prnopt.verify import allowance_of

BOUNDS = ("hidden-set", "lp", "witness-ilp", "separation")

# Sizes of a floor, in PRNs. On a small floor the separation bound can close the gap. On a large one, its loop
# is too slow to run on the whole floor.
_SMALL_FLOOR, _LARGE_FLOOR = 50, 250
# Where walls end the view, a few witnesses decide the count, and the witness loop finds them. Where the range
# ends it, many do, which suits the LP. That is so if the typical view is over this share of the range.
_OPEN_VIEW = 0.6
_FIRST_TURN_SHARE, _LP_SHARE = 0.5, 0.8  # Of the time left: for the witness loop's first turn, and the LP.
# Seconds for a turn of the witness loop where it is unlikely to decide: on open floor before the LP, and on a
# small floor before the separation bound.
_SHORT_TURN = 1.5
_FIRST_SOLVER_SECONDS = 1.5  # If the integer solver needs longer, the LP is likely to prove more sooner.


def _until(deadline: Deadline, stage: Callable[[Deadline], Iterator[BoundUpdate]]) -> Iterator[BoundUpdate]:
    with suppress(OutOfTime):
        yield from stage(deadline)


class BoundSchedule:
    """The bounds of one run. The loop of `witness_ilp` keeps its state, so it can be taken up again."""

    def __init__(self, run: Run, hard_points: Callable[[], np.ndarray] = lambda: np.empty((0, 2))) -> None:
        """`hard_points()` are witnesses that a search beside the bounds keeps failing on."""
        self._hard_points = hard_points
        self.run, self.scene, self.rng = run, run.scene, run.random(Stream.BOUNDS)
        self._loop: WitnessLoop | None = None

    def partial_coverage(self, deadline: Deadline) -> Iterator[BoundUpdate]:
        """The bounds that allow some floor to stay unserved; for a budget, as much as the run leaves."""
        run, scene = self.run, self.run.whole_scene
        unserved = scene.service.area - self.scene.service.area
        if run.incumbent.budget is not None and run.incumbent.best.valid:
            unserved += run.incumbent.best.unserved
        allowance = (allowance_of(scene, unserved) or 0.0) * (1 + 1e-3 * (unserved > 0))
        yield area_bound(scene, allowance)
        yield from disc_bounds(scene, allowance, deadline, self.rng)

    def greedy_hidden_set(self, deadline: Deadline) -> Iterator[BoundUpdate]:
        yield greedy_hidden_set(self.scene, deadline, self.rng)

    def largest_hidden_set(self, deadline: Deadline) -> Iterator[BoundUpdate]:
        yield largest_hidden_set(self.scene, self._hidden(), deadline, self.rng)

    def lp(self, deadline: Deadline) -> Iterator[BoundUpdate]:
        return lp_bounds(self.scene, deadline, self.rng)

    def witness_ilp(self, deadline: Deadline, solver_seconds: float = math.inf) -> Iterator[BoundUpdate]:
        self._loop = self._loop or WitnessLoop(self.scene, self.rng, self._hidden())
        return self._loop.updates(deadline, solver_seconds)

    def separation(self, deadline: Deadline) -> Iterator[BoundUpdate]:
        """A small floor is bounded as a whole, a large one by windows, and one in between both ways."""
        scene, bounds = self.scene, self.run.bounds
        hidden = bounds.by_name.get("hidden-set") or greedy_hidden_set(scene, deadline, self.rng)
        size = max(bounds.value, hidden.value)
        if size > _SMALL_FLOOR:
            yield from _until(deadline.share(1.0 if size > _LARGE_FLOOR else 0.5), self._by_windows)
        if size <= _LARGE_FLOOR:
            points = np.concatenate([hidden.points, corners(scene)])
            loop = SeparationLoop(scene, points, self.rng, lambda: bounds.value, self._hard_points)
            yield from loop.updates(deadline)

    def _by_windows(self, deadline: Deadline) -> Iterator[BoundUpdate]:
        start = self.run.bounds.by_name.get("lp")
        if start is None:
            for update in _until(deadline.share(0.4), self.lp):
                start = update if isinstance(update, LowerBound) else start
                yield None
        if start is not None:
            yield from window_bounds(self.scene, start.points, deadline, self.rng)

    def _hidden(self) -> np.ndarray:
        return (
            self.run.bounds.by_name["hidden-set"].points
            if "hidden-set" in self.run.bounds.by_name
            else np.empty((0, 2))
        )

    def strongest(self, deadline: Deadline, share: float = 1.0) -> Iterator[BoundUpdate]:
        """Whatever is likely to raise the bound most, first, in this `share` of the time.

        On a small floor the search has soon done what it can, so there the separation bound runs to the end,
        unless a criterion or a margin, which it ignores, keeps the gap open.
        """
        scene, early = self.scene, deadline.share(share)
        if not scene.problem.requirement.whole_floor:
            yield from _until(early, self.partial_coverage)
            return
        if "hidden-set" not in self.run.bounds.by_name:
            yield from _until(early, self.greedy_hidden_set)
        separated = scene.generous_group_rule.msd > 0
        small = separated and self.run.incumbent.count <= _SMALL_FLOOR
        short = small or scene.view_size > _OPEN_VIEW * scene.reach
        first_turn = early.share(_FIRST_TURN_SHARE).within(_SHORT_TURN if short else math.inf)
        yield from _until(first_turn, partial(self.witness_ilp, solver_seconds=_FIRST_SOLVER_SECONDS))
        if self._loop is None or not self._loop.finished:
            yield from _until(early.share(_LP_SHARE), self.lp)
            second_turn = early.share(0.3 if separated else 1.0).within(_SHORT_TURN if small else math.inf)
            yield from _until(second_turn, self.witness_ilp)
        if separated:
            closable = small and not (scene.rule.has_criteria or scene.problem.requirement.margin)
            for update in _until(deadline if closable else early.share(share), self.separation):
                # Its certificate makes a result file version 2, which is worth it only for a higher bound.
                needless = isinstance(update, LowerBound) and update.value <= self.run.bounds.value
                yield None if needless else update

    def named(self, names: tuple[str, ...], deadline: Deadline) -> Iterator[BoundUpdate]:
        """Each of these bounds, with a share of the time."""
        stages = {"lp": self.lp, "witness-ilp": self.witness_ilp, "separation": self.separation}
        if "hidden-set" in names:
            yield from _until(deadline, self.greedy_hidden_set)
            yield from _until(deadline.share(0.3 if len(names) > 1 else 1.0), self.largest_hidden_set)
        rest = [
            name
            for name in stages
            if name in names and (name != "separation" or self.scene.generous_group_rule.msd > 0)
        ]
        for done, name in enumerate(rest):
            yield from _until(deadline.share(1 / (len(rest) - done)), stages[name])


def record_bounds(run: Run, updates: Iterator[BoundUpdate]) -> None:
    """Run some bounds, and keep the best of each kind."""
    with run.log.phase("bounds"), suppress(OutOfTime):
        for update in updates:
            if isinstance(update, LowerBound):
                run.bounds.add(update)


def quick_bounds(run: Run, deadline: Deadline) -> None:
    """The bound that every result has. It runs for a moment even when the time is up."""
    if run.scene.service.is_empty or run.bounds.by_name:
        return
    schedule, deadline = (
        BoundSchedule(run),
        Deadline(deadline.workers).within(max(0.5, deadline.seconds_left)),
    )
    if run.scene.problem.requirement.whole_floor:
        record_bounds(run, schedule.greedy_hidden_set(deadline))
    else:
        record_bounds(run, schedule.partial_coverage(deadline.within(0.5)))
