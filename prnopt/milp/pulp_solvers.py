"""Solving a `Model` through PuLP 3 or 4, with any solver that PuLP has installed.

PuLP reports a solution but no bound. For HiGHS, the default, the bound is read from the solver itself. Other
solvers give a bound only by finishing, when it is the cost of their solution.
"""

from __future__ import annotations

import inspect
import warnings
from typing import Any

import numpy as np

from prnopt.compute.compiled import working_time
from prnopt.compute.deadline import Deadline, OutOfTime
from prnopt.milp.highs import run_highs
from prnopt.milp.model import Model, Outcome, outcome_of, supervised
from prnopt.model import InputError

DEFAULT = "HiGHS"
# Some of PuLP's interfaces call whatever they hold at the time limit optimal. So that claim is believed only
# of a solver that ended within this share of its time.
_CLEARLY_IN_TIME = 0.9


def installed_name(name: str) -> str:
    """PuLP's spelling of an installed solver's name."""
    if name.lower() == DEFAULT.lower():
        return DEFAULT
    import pulp

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        installed = pulp.listSolvers(onlyAvailable=True)
    for known in installed:
        if name.upper() in (known.upper(), known.upper().removeprefix("PULP_").removesuffix("_CMD")):
            return str(known)
    if name.upper() == "CBC" and "COIN_CMD" in installed:  # CBC's only name in PuLP 4.
        return "COIN_CMD"
    raise InputError(f"PuLP has no solver {name!r} installed. Those installed are: {', '.join(installed)}.")


def solve_with_pulp(
    model: Model, deadline: Deadline, hint: np.ndarray | None = None, name: str = DEFAULT
) -> Outcome:
    """The best solution and bound by the deadline. `hint` is a solution to start from."""
    import pulp

    problem = pulp.LpProblem("cover", pulp.LpMinimize)
    # PuLP 3 orders variables by name, so the numbers are padded with zeros to keep their order.
    variables = [
        problem.add_variable(f"x{i:08}", 0, upper, "Integer") for i, upper in enumerate(model.upper.tolist())
    ]
    problem += _sum(variables, model.costs.tolist())
    for indices, factors, least in model.constraints(deadline):
        problem += _sum([variables[i] for i in indices], factors) >= least
    if name == DEFAULT:
        return _with_highs(problem, model, deadline, hint)
    for variable, value in zip(variables, [] if hint is None else hint.tolist(), strict=False):
        variable.setInitialValue(value)
    return _with_other(problem, variables, model, deadline, name, hint is not None)


def _sum(variables: list[Any], factors: list[int]) -> Any:
    import pulp

    build = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)
    return build(list(zip(variables, factors, strict=True)))


def _with_highs(problem: Any, model: Model, deadline: Deadline, hint: np.ndarray | None) -> Outcome:
    """PuLP passes the model to HiGHS, but we run it, since PuLP offers no warm start, Ctrl-C or bound."""
    import pulp

    class Finished(Exception):
        pass

    class Supervised(pulp.HiGHS):
        def callSolver(self, lp: Any, **_: Any) -> None:
            deadline.check()
            raise Finished(outcome_of(model, *run_highs(lp.solverModel, deadline, hint)))

    try:
        problem.solve(Supervised(msg=False))
    except Finished as finished:
        outcome: Outcome = finished.args[0]
        return outcome
    raise RuntimeError("PuLP did not call HiGHS")


def _with_other(
    problem: Any, variables: list[Any], model: Model, deadline: Deadline, name: str, warm: bool
) -> Outcome:
    import pulp

    began, seconds = working_time(), max(1, int(min(deadline.seconds_left, 1e6)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        options = {"msg": False, "timeLimit": seconds} | _thread_option(name, deadline.workers)
        try:
            solver = pulp.getSolver(name, warmStart=warm, **options)
        except TypeError:
            solver = pulp.getSolver(name, **options)
    try:
        answer = supervised(lambda: problem.solve(solver), lambda: None, deadline)
    except pulp.PulpSolverError as error:
        deadline.check()
        raise InputError(f"the solver {name} failed: {error}") from None
    if answer is None:
        raise OutOfTime
    values = [variable.varValue or 0.0 for variable in variables]
    proved = answer.status == 1 if hasattr(answer, "status") else problem.sol_status == 1
    proved = proved and working_time() - began < _CLEARLY_IN_TIME * seconds
    return outcome_of(model, values, float(model.costs @ values) if proved else 0.0)


def _thread_option(name: str, workers: int) -> dict[str, Any]:
    """The limit on threads, for a solver whose interface has one. CBC uses one thread unless it is told."""
    import pulp

    has_limit = "threads" in inspect.signature(type(pulp.getSolver(name, msg=False))).parameters
    return {"threads": workers} if has_limit and not name.endswith(("CBC_CMD", "COIN_CMD")) else {}
