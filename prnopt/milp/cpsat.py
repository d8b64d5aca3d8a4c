"""Solving a `Model` with CP-SAT, the constraint solver of OR-Tools."""

from __future__ import annotations

import math

import numpy as np

from prnopt.compute.deadline import Deadline
from prnopt.milp.model import Model, Outcome, outcome_of, supervised

_FULL_PORTFOLIO = 8  # With fewer workers than this, CP-SAT has to be asked for its strongest LP subsolver.


def solve_with_cpsat(
    model: Model, deadline: Deadline, hint: np.ndarray | None = None, seed: int = 0
) -> Outcome:
    """The best solution and bound by the deadline. `hint` is a solution to start from."""
    from ortools.sat.python import cp_model

    built = cp_model.CpModel()
    variables = [built.new_int_var(0, upper, "") for upper in model.upper.tolist()]
    for indices, factors, least in model.constraints(deadline):
        built.add(cp_model.LinearExpr.weighted_sum([variables[i] for i in indices], factors) >= least)
    built.minimize(cp_model.LinearExpr.weighted_sum(variables, model.costs.tolist()))
    for variable, value in zip(variables, [] if hint is None else hint.tolist(), strict=False):
        built.add_hint(variable, value)

    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.max_time_in_seconds = min(deadline.seconds_left, 1e9)
    parameters.random_seed = seed % 2**31
    parameters.catch_sigint_signal = False
    # Covering models are proved through their LP, which CP-SAT leaves out when it has few workers.
    parameters.num_workers, parameters.linearization_level = deadline.workers, 2
    if deadline.workers < _FULL_PORTFOLIO:
        parameters.subsolvers.append("max_lp")
    parameters.cp_model_probing_level = parameters.symmetry_level = 0
    status = supervised(lambda: solver.solve(built), solver.stop_search, deadline)
    if status == cp_model.INFEASIBLE:
        return Outcome(None, math.inf)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Outcome(None, 0)
    return outcome_of(model, [solver.value(variable) for variable in variables], solver.best_objective_bound)
