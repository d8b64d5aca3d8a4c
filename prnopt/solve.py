"""Runs a method, the bounds and the verifier under one clock."""

from __future__ import annotations

import math
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from prnopt.compute.compiled import working_time
from prnopt.compute.deadline import Deadline, OutOfTime, available_workers
from prnopt.conclude import conclude
from prnopt.model import InputError, Problem, Result, limits
from prnopt.model.errors import positive, whole
from prnopt.service.scene import Scene
from prnopt.solvers import METHODS, Solver, refuse_unsupported, solver_for
from prnopt.solvers.bound_schedule import BoundSchedule, quick_bounds, record_bounds
from prnopt.solvers.incumbent import NO_DEPLOYMENT
from prnopt.solvers.options import options_of
from prnopt.solvers.progress import Progress
from prnopt.solvers.run import Run
from prnopt.solvers.search.construction import first_deployment
from prnopt.warm_up import warm_up

TIME_LIMIT = 60.0
_METHOD_SHARE = 0.95  # Of the time limit; the rest is for verifying and for the mounting areas.


def solve(
    problem: Problem,
    method: str | Solver = "auto",
    *,
    time_limit: float = TIME_LIMIT,
    seed: int = 0,
    workers: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    **options: Any,
) -> Result:
    """Plan a deployment, verify it, and bound how far its count is from the best possible.

    `method` is "auto", "mcc", "ilp", "cpsat", "exact" or "search", with its `options`, or a `Solver` of your
    own. `time_limit` is in seconds and covers everything. Ctrl-C ends the solve early, and marks the result
    as `interrupted`. `progress` is called with the phase, the seconds, the count and the bound as they move.
    """
    solver = solver_for(method, options)
    scene = checked_scene(problem)
    refuse_unsupported(solver, problem.requirement)
    return solve_on(scene, solver, time_limit, seed, workers, progress)


def checked_scene(problem: Problem) -> Scene:
    """The problem's geometry, unless it is plain from the area that it needs too many PRNs."""
    if not isinstance(problem, Problem):
        raise InputError(f"a prnopt.Problem is needed, not a {type(problem).__name__}")
    need, service = problem.requirement, problem.layout.service
    fewest = need.los * service.area / math.pi / problem.reach / problem.reach
    if fewest > limits.MAX_PRNS / 2:
        left, bottom, right, top = service.bounds
        raise InputError(
            f"a floor of {right - left:g} m x {top - bottom:g} m needs at least {fewest:,.0f} PRNs "
            f"at a range of {need.range:g} m, and the limit is {limits.MAX_PRNS // 2:,}. {limits.UNITS_HINT}"
        )
    return Scene(problem)


@contextmanager
def clocked(time_limit: float, workers: int | None) -> Iterator[tuple[Deadline, threading.Event]]:
    """The deadline for a whole solve, and the event that Ctrl-C sets. A second Ctrl-C is not caught."""
    seconds = time_limit if time_limit == math.inf else positive("the time limit", time_limit)
    threads = available_workers() if workers is None else whole("workers", workers, 1, 1024)
    warm_up()
    interrupt = threading.Event()

    def on_interrupt(*_: object) -> None:
        if interrupt.is_set():
            raise KeyboardInterrupt
        interrupt.set()

    ours = (
        threading.current_thread() is threading.main_thread() and signal.getsignal(signal.SIGINT) is not None
    )
    before = signal.signal(signal.SIGINT, on_interrupt) if ours else None
    try:
        yield Deadline(threads, working_time() + seconds, (interrupt,)), interrupt
    finally:
        if ours:
            signal.signal(signal.SIGINT, before)


def solve_on(
    scene: Scene,
    solver: Solver,
    time_limit: float,
    seed: int,
    workers: int | None,
    progress: Callable[[Progress], object] | None,
) -> Result:
    seed = whole("seed", seed)
    with clocked(time_limit, workers) as (deadline, interrupt):
        run = Run(scene, deadline.share(_METHOD_SHARE), seed, progress)
        built_in = any(type(solver) is method.kind for method in METHODS.values())
        try:
            if (prns := solver.solve(scene.problem, run)) is not None:
                run.offer(prns)
        except OutOfTime:
            if run.incumbent.best is NO_DEPLOYMENT:
                run.notes.remarks.append(
                    f"{solver.name} was stopped early, so this is a quick greedy deployment"
                )
                first_deployment(run)
        if run.incumbent.best is NO_DEPLOYMENT:
            raise InputError(f"the solver {solver.name} neither returned nor offered any PRNs")
        if run.incumbent.best.valid:
            quick_bounds(run, deadline.share(0.1))
            if not built_in and not run.scene.service.is_empty:
                record_bounds(run, BoundSchedule(run).strongest(run.deadline.within(2.0)))
        options = {"time_limit": None if time_limit == math.inf else time_limit, "workers": deadline.workers}
        grace = Deadline(deadline.workers).within(
            0.5 + deadline.seconds_left + 0.04 * run.log.seconds * (not interrupt.is_set())
        )
        return conclude(run, solver.name, options | options_of(solver), interrupt.is_set(), grace)
