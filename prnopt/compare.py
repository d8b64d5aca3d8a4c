"""Several methods on one problem."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from prnopt.model import InputError, Problem, Result
from prnopt.model.comparison import Comparison
from prnopt.solve import TIME_LIMIT, RunSettings, checked_scene, solve_on
from prnopt.solvers import METHODS, Solver, refuse_unsupported, solver_for
from prnopt.solvers.options import option_names
from prnopt.solvers.progress import Progress


def _solvers(methods: Sequence[str | Solver], options: dict[str, Any]) -> list[Solver]:
    """Each option goes to the named methods that have it."""
    solvers, unused = [], set(options)
    for method in methods:
        names = option_names(METHODS[method].kind) if isinstance(method, str) and method in METHODS else []
        own = {name: value for name, value in options.items() if name.replace("-", "_") in names}
        solvers.append(solver_for(method, own))
        unused -= set(own)
    if unused:
        raise InputError(f"none of these methods has the option {min(unused)!r}")
    return solvers


def compare(
    problem: Problem,
    methods: Sequence[str | Solver] = ("mcc", "ilp", "cpsat"),
    *,
    time_limit: float = TIME_LIMIT,
    seed: int = 0,
    workers: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    **options: Any,
) -> Comparison:
    """Solve one problem with several methods, one after the other.

    The paper's heuristic, `mcc`, is also run where it applies, so that every result has a `heuristic_gap`.

    Parameters
    ----------
    problem : Problem
        The layout and the requirement.
    methods : sequence of str or Solver
        The names of built-in methods, or solvers of your own.
    time_limit : float
        Seconds for each method.
    seed, workers, progress
        As for `solve`.
    **options
        Options of the methods. Each goes to those of the methods that have it.

    Returns
    -------
    Comparison
        A tuple with one result for each method, which prints as a table.

    Examples
    --------
    >>> results = prnopt.compare(prnopt.Problem(prnopt.read("l")), ["mcc", "exact"])
    >>> [(result.method, result.count) for result in results]
    [('mcc', 1), ('exact', 1)]
    """
    methods = [methods] if isinstance(methods, str) else list(methods)
    if not methods:
        raise InputError("compare needs at least one method")
    solvers, scene, need = _solvers(methods, options), checked_scene(problem), problem.requirement
    for solver in solvers:
        refuse_unsupported(solver, need)
    settings, results = RunSettings(time_limit, seed, workers, progress), list[Result]()
    for solver in solvers:
        results.append(solve_on(scene, solver, settings))
        if results[-1].interrupted:
            return Comparison(results)
    heuristic = next(
        (result.heuristic_count for result in results if result.heuristic_count is not None), None
    )
    if (
        heuristic is None
        and "mcc" not in methods
        and need.whole_floor
        and need.los <= METHODS["mcc"].most_los
    ):
        heuristic = solve_on(scene, solver_for("mcc", {}), settings).heuristic_count
    return Comparison(
        [replace(result, heuristic_count=result.heuristic_count or heuristic) for result in results]
    )
