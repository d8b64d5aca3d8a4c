"""HiGHS, called directly. The bounds use it, because it starts in a fraction of the others' time."""

from __future__ import annotations

import math
import os
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from prnopt.compute.deadline import Deadline, OutOfTime
from prnopt.milp.model import Model, Outcome, outcome_of, supervised


def _loaded(model: Model) -> Any:
    import highspy

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    columns = np.arange(len(model.costs), dtype=np.int32)
    highs.addVars(len(columns), np.zeros(len(columns)), model.upper.astype(float))
    highs.changeColsCost(len(columns), columns, model.costs.astype(float))
    highs.changeColsIntegrality(len(columns), columns, np.ones(len(columns), np.uint8))
    rows = model.rows
    limits = model.least.astype(float), np.full(rows.total, math.inf)
    starts = rows.start[:-1].astype(np.int32)
    highs.addRows(rows.total, *limits, len(rows.items), starts, rows.items, model.factors.astype(float))
    return highs


def run_highs(highs: Any, deadline: Deadline, hint: np.ndarray | None) -> tuple[list[float] | None, float]:
    """Solve a loaded model, and return its values and its bound."""
    import highspy

    highs.setOptionValue("time_limit", min(deadline.seconds_left, 1e9))
    highs.setOptionValue("mip_rel_gap", 0.0)
    # Left alone, HiGHS takes half the machine's cores. It fixes the number for each thread that calls it, so
    # a new number holds only because `supervised` starts a new thread.
    highs.setOptionValue("threads", min(deadline.workers, math.ceil((os.cpu_count() or 1) / 2)))
    if hint is not None:
        highs.setSolution(len(hint), np.arange(len(hint), dtype=np.int32), hint.astype(float))
    highs.HandleUserInterrupt = True
    if supervised(highs.run, highs.cancelSolve, deadline) is None:
        return None, 0.0
    status, states = highs.getModelStatus(), highspy.HighsModelStatus
    if status == states.kInfeasible:
        return None, math.inf
    if status not in (states.kOptimal, states.kTimeLimit, states.kInterrupt):
        return None, 0.0
    solution, bound = highs.getSolution(), highs.getInfo().mip_dual_bound
    return solution.col_value if solution.value_valid else None, bound if math.isfinite(bound) else 0.0


def solve_with_highs(model: Model, deadline: Deadline, hint: np.ndarray | None = None) -> Outcome:
    deadline.check()
    return outcome_of(model, *run_highs(_loaded(model), deadline, hint))


def relaxed_with_highs(model: Model, deadline: Deadline) -> tuple[np.ndarray, np.ndarray]:
    """The primal and dual solutions of the LP relaxation without upper limits, by the simplex method."""
    import highspy

    deadline.check()
    highs = _loaded(replace(model, upper=np.full(len(model.upper), math.inf)))
    # Presolving a dense covering model takes longer than solving it.
    for option, value in (("solve_relaxation", True), ("solver", "simplex"), ("presolve", "off")):
        highs.setOptionValue(option, value)
    if (
        run_highs(highs, deadline, None)[0] is None
        or highs.getModelStatus() != highspy.HighsModelStatus.kOptimal
    ):
        raise OutOfTime
    solution = highs.getSolution()
    return np.maximum(0, solution.col_value), np.maximum(0, solution.row_dual)


def model_text(model: Model, suffix: str) -> str:
    """The model as the text of an LP or an MPS file."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"model{suffix}"
        _loaded(model).writeModel(str(path))
        return path.read_text()
