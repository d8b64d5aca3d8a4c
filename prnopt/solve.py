"""Runs a method, the bounds and the verifier under one clock."""

from __future__ import annotations

import math
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from prnopt.compute.compiled import working_time
from prnopt.compute.deadline import Deadline, OutOfTime, available_workers
from prnopt.conclude import conclude
from prnopt.geometry.planar.grid import project
from prnopt.model import InputError, Problem, Result, limits
from prnopt.model.errors import positive, whole
from prnopt.model.regions import checked_points
from prnopt.service.scene import Scene
from prnopt.solvers import METHODS, Solver, refuse_unsupported, solver_for
from prnopt.solvers.bound_schedule import BoundSchedule, quick_bounds, record_bounds
from prnopt.solvers.incumbent import NO_DEPLOYMENT
from prnopt.solvers.options import options_of
from prnopt.solvers.progress import Progress
from prnopt.solvers.run import Run
from prnopt.solvers.search.construction import first_deployment
from prnopt.verify.coverage import snapped_to_mountable
from prnopt.warm_up import warm_up

TIME_LIMIT = 60.0
_METHOD_SHARE = 0.95  # Of the time limit; the rest is for verifying and for the mounting areas.


class RunSettings(NamedTuple):
    """The arguments of `solve` that are the same for every method."""

    time_limit: float
    seed: int
    workers: int | None
    progress: Callable[[Progress], object] | None
    start: ArrayLike | None = None
    stop: threading.Event | None = None


def solve(
    problem: Problem,
    method: str | Solver = "auto",
    *,
    time_limit: float = TIME_LIMIT,
    seed: int = 0,
    workers: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    start: ArrayLike | None = None,
    stop: threading.Event | None = None,
    **options: Any,
) -> Result:
    """Plan a deployment, verify it, and bound how far its count is from the best possible.

    Parameters
    ----------
    problem : Problem
        The layout and the requirement.
    method : str or Solver
        "auto", "mcc", "ilp", "cpsat", "exact" or "search", or a solver of your own.
    time_limit : float
        Seconds for the whole solve, bounds and verification included.
    seed : int
        The random seed.
    workers : int, optional
        The number of threads. By default, one for each core.
    progress : callable, optional
        Called with the `phase`, the `seconds`, the `count` and the `lower_bound` whenever one changes.
    start : array_like, optional
        The (x, y) of a deployment to improve on, with or without the existing PRNs. Unlike those, these PRNs
        may move or go. If the deployment is valid, the result is never worse.
    stop : threading.Event, optional
        Setting it, from any thread, ends the solve as Ctrl-C does: the best result so far is returned, marked
        as `interrupted`.
    **options
        The method's own options, such as `iterations` or `cell_size`.

    Returns
    -------
    Result
        The verified deployment, with its lower bound and the certificate for it.

    Examples
    --------
    >>> problem = prnopt.Problem(prnopt.read("comb"))
    >>> heuristic = prnopt.solve(problem, "mcc")
    >>> result = prnopt.solve(problem, start=heuristic.positions)
    >>> result.count, result.status
    (5, 'optimal')
    """
    solver = solver_for(method, options)
    scene = checked_scene(problem)
    refuse_unsupported(solver, problem.requirement)
    return solve_on(scene, solver, RunSettings(time_limit, seed, workers, progress, start, stop))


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
def clocked(
    time_limit: float, workers: int | None, stop: threading.Event | None = None
) -> Iterator[tuple[Deadline, threading.Event]]:
    """The deadline for a whole solve, and the event that Ctrl-C sets. A second Ctrl-C is not caught."""
    seconds = time_limit if time_limit == math.inf else positive("the time limit", time_limit)
    threads = available_workers() if workers is None else whole("workers", workers, 1, 1024)
    warm_up()
    interrupt = stop or threading.Event()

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


def _new_prns_of(scene: Scene, start: ArrayLike) -> np.ndarray:
    """A start's PRNs other than the existing ones, each moved to a mountable place if it is at none."""
    points = scene.local(checked_points("the start", start))
    if len(points) > limits.MAX_PRNS:
        raise InputError(f"the start has {len(points):,} PRNs, and the limit is {limits.MAX_PRNS:,}")
    points, existing, _ = snapped_to_mountable(scene, points)
    return scene.rounded(project(scene.mounts, points[~existing]))


def _fall_back_on_start(run: Run, method: str) -> None:
    """Some methods build their own deployment, and the user's may be better."""
    before = run.incumbent.best
    if len(run.start) < run.incumbent.count or run.incumbent.budget is not None:
        run.incumbent.consider(run.start)
    after = run.incumbent.best
    if (len(after.points), after.unserved) != (len(before.points), before.unserved):
        run.notes.remarks.append(f"{method} did not improve on the start, so this is the start")


def solve_on(scene: Scene, solver: Solver, settings: RunSettings) -> Result:
    time_limit, seed = settings.time_limit, whole("seed", settings.seed)
    with clocked(time_limit, settings.workers, settings.stop) as (deadline, interrupt):
        run = Run(scene, deadline.share(_METHOD_SHARE), seed, settings.progress)
        if settings.start is not None:
            run.start = _new_prns_of(scene, settings.start)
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
        if len(run.start):
            _fall_back_on_start(run, solver.name)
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
