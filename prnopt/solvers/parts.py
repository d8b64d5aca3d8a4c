"""Solving the parts of a floor, between which no signal passes, one by one. Counts and bounds add up."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from prnopt.bounds.lower_bound import LowerBound, summed_over_parts
from prnopt.compute.deadline import Deadline
from prnopt.solvers.bound_schedule import BOUNDS, quick_bounds
from prnopt.solvers.incumbent import Deployment
from prnopt.solvers.run import Run

_TIME_EXPONENT = 1.5  # A part's share of the time grows as its count to this power.
_SHORTEST_TURN = 0.2  # Seconds. Less would go to setting up.


def _add_up(run: Run, parts: list[Run]) -> None:
    run.incumbent.keep(Deployment(np.concatenate([part.incumbent.best.points for part in parts]), 0.0, True))
    bounds = [dict(part.bounds.by_name) for part in parts]
    for name in BOUNDS:
        if any(name in own for own in bounds):
            run.bounds.add(summed_over_parts(name, [own.get(name) for own in bounds]), replace_equal=True)
    total = sum(max((bound.value for bound in own.values()), default=0) for own in bounds)
    if total > run.bounds.value:
        run.bounds.add(LowerBound("parts", total, np.empty((0, 2))))


def solve_by_parts(run: Run, close_gap: Callable[[Run, Deadline], None]) -> None:
    """Small parts come first, so that the time that they leave unused goes to the large ones."""
    best = run.incumbent.best
    if not best.valid:
        return
    parts = [Run(scene, run.deadline, run.seed) for scene in run.scene.parts]
    for part in parts:
        own = best.points[part.scene.on_floor(best.points) & (not part.scene.service.is_empty)]
        part.incumbent.keep(Deployment(own, 0.0, True))
    with run.log.phase("bounds"):
        for part in parts:
            if run.seconds_left > 0 and not part.gap_closed.is_set():
                quick_bounds(part, part.deadline)
    if run.seconds_left == 0:
        return
    for part in parts:
        part.log.callback = lambda _: _add_up(run, parts)
    _add_up(run, parts)
    with run.log.phase("parts"):
        while run.seconds_left > 0 and (waiting := [part for part in parts if not part.gap_closed.is_set()]):
            waiting.sort(key=lambda part: part.incumbent.count)
            sizes = [part.incumbent.count**_TIME_EXPONENT for part in waiting]
            for done, part in enumerate(waiting):
                if run.seconds_left > 0:
                    seconds = run.seconds_left * sizes[done] / sum(sizes[done:])
                    close_gap(part, part.deadline.within(max(_SHORTEST_TURN, seconds)))
