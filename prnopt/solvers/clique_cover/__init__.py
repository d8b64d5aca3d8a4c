"""Methods `ilp` and `cpsat`: the fewest PRNs for the cells of `mcc`, found by integer programming.

Both run `mcc` first, for its cells and for a solution to start from. They then solve the same model, which is
`one_layer` at one-LoS and `all_layers` beyond, and differ only in the solver. `bare_graph` is an optional
relaxation that ignores the geometry.

A model's optimum holds for those cells, and from two-LoS on for its finite set of sites. Other placements may
need fewer PRNs, so a model's bound goes to the result's `model` and never to its `lower_bound`.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import ClassVar, Literal

import numpy as np

from prnopt.compute.deadline import Deadline, OutOfTime
from prnopt.geometry.arrangement.walk import CellIndex
from prnopt.geometry.visibility.los_areas import LosAreas, points_within
from prnopt.milp.cpsat import solve_with_cpsat
from prnopt.milp.highs import model_text
from prnopt.milp.model import Backend
from prnopt.milp.pulp_solvers import DEFAULT, installed_name, solve_with_pulp
from prnopt.model import InputError, ModelOutcome, Problem
from prnopt.service.coverage import SERVED, Query, classify
from prnopt.service.groups import have_groups
from prnopt.service.scene import Scene
from prnopt.solvers.bound_schedule import BoundSchedule, quick_bounds, record_bounds
from prnopt.solvers.clique_cover.all_layers import all_layers
from prnopt.solvers.clique_cover.bare_graph import bare_cover
from prnopt.solvers.clique_cover.formulation import ModelContext, ModelUpdate
from prnopt.solvers.clique_cover.one_layer import one_layer
from prnopt.solvers.mcc import Mcc
from prnopt.solvers.run import Run, Stream
from prnopt.writing import check_writable, write_atomic

# Shares of the time that is left when each step begins. What a step leaves is for the steps after it.
_QUICK_BOUNDS_SHARE = 0.1
_MODEL_SHARE = 0.93
_MODEL_SHARE_BEFORE_BARE_GRAPH = 0.6
_BARE_GRAPH_SHARE = 0.85
# The LP bound comes last. It gets this share of the time spent so far, and at least so many seconds.
_LP_SHARE, _LP_SECONDS = 0.2, 1.5

_ARC_DEPTH = 0.01  # Cut cells follow a range circle only to this share of the range, to keep them few.
# A piece ends exactly on a shadow or a circle, where rounding could go either way. So it shrinks by this
# share.
_SHRINK = 1e-7


def _served_whole(scene: Scene, los_areas: LosAreas, prns: np.ndarray) -> np.ndarray:
    """For each cell, whether one well-separated group sees all of it."""
    return have_groups(scene.group_rule, prns, points_within(los_areas, prns))


def _cells_to_serve(scene: Scene, los_areas: LosAreas, prns: np.ndarray, deadline: Deadline) -> LosAreas:
    """The LoS areas of the cells that the model has to serve, such that the heuristic's `prns` solve it.

    The model wants one group to see all of a cell. After repair, several groups may share a cell, and such a
    cell is cut into the pieces that each group serves.
    """
    whole = _served_whole(scene, los_areas, prns)
    if whole.all():
        return los_areas
    in_view = scene.sight.of_prns(prns)
    cells = CellIndex(los_areas.corners[~whole]).near(in_view)
    pieces = classify(in_view, cells, Query(scene.rule, SERVED, arc_depth=_ARC_DEPTH), deadline).triangles
    finer = scene.sight.of_cells(pieces + _SHRINK * (pieces.mean(axis=1, keepdims=True) - pieces), deadline)
    return los_areas.take(np.flatnonzero(whole)).joined(
        finer.take(np.flatnonzero(_served_whole(scene, finer, prns)))
    )


@dataclass(frozen=True)
class _CliqueCover:
    """What `ilp` and `cpsat` share. The fields are their options, which docs/methods.md describes."""

    cell_size: float | None = None
    formulation: Literal["areas", "graph"] = "areas"
    reductions: bool = True
    warm_start: bool = True
    write_model: str | None = None

    def __post_init__(self) -> None:
        if self.write_model is not None:
            if Path(self.write_model).suffix.lower() not in (".lp", ".mps"):
                raise InputError(f"a model is written as .lp or .mps, not as {self.write_model}")
            check_writable(self.write_model)

    def _backend(self, run: Run) -> Backend:
        raise NotImplementedError

    def solve(self, problem: Problem, run: Run) -> None:
        deadline = run.time_limit  # The model is solved even after the count has met the lower bound.
        layers = Mcc(self.cell_size).deploy(run, deadline)
        if not run.incumbent.best.valid or run.scene.service.is_empty:
            return
        quick_bounds(run, deadline.share(_QUICK_BOUNDS_SHARE))
        heuristic, existing = run.incumbent.best.points, len(run.scene.existing)
        context = ModelContext(
            run.scene, self._backend(run), self.reductions, self.warm_start, run.random(Stream.MODEL)
        )
        outcome = ModelOutcome("feasible", len(heuristic) + existing, existing, "the heuristic's sites")
        run.notes.model = outcome
        with run.log.phase("model"), suppress(OutOfTime):
            share = deadline.share(
                _MODEL_SHARE_BEFORE_BARE_GRAPH if self.formulation == "graph" else _MODEL_SHARE
            )
            los_areas = _cells_to_serve(
                run.scene, layers.partition.los_areas, run.scene.with_existing(heuristic), share
            )
            solve_model = one_layer if run.scene.los == 1 else all_layers
            for update in solve_model(context, los_areas, heuristic, share):
                outcome = run.notes.model = _updated(replace(outcome, cells=los_areas.total), update, run)
        if self.write_model is not None:
            if context.model is None:
                run.notes.remarks.append("the time ran out before there was a model to write")
            else:
                write_atomic(
                    self.write_model, model_text(context.model, Path(self.write_model).suffix.lower())
                )
        if self.formulation == "graph":
            with run.log.phase("bare graph"):
                nodes = layers.nodes[0]
                graph = layers.graphs[0].take(np.flatnonzero(nodes)).restricted(nodes)
                known = graph.total if run.notes.repair_added else outcome.objective - existing
                bound, cliques = bare_cover(graph, known, context.backend, deadline.share(_BARE_GRAPH_SHARE))
                run.notes.model = replace(
                    outcome, graph_bound=bound + existing, graph_cliques=cliques + existing
                )
        seconds = max(_LP_SECONDS, _LP_SHARE * run.log.seconds)
        record_bounds(run, BoundSchedule(run).lp(run.deadline.within(seconds)))


def _updated(outcome: ModelOutcome, update: ModelUpdate, run: Run) -> ModelOutcome:
    """The model's outcome after an update. A better solution counts only if the verifier accepts it."""
    objective, existing = outcome.objective, len(run.scene.existing)
    if (
        update.points is not None
        and len(update.points) + existing < objective
        and run.incumbent.consider(update.points)
    ):
        objective = len(update.points) + existing
    bound = max(outcome.bound, int(min(update.bound + existing, objective)))
    listed = (
        () if update.site_points is None else tuple(map(tuple, run.scene.world(update.site_points).tolist()))
    )
    status = "optimal" if bound == objective else "feasible"
    return replace(
        outcome, status=status, objective=objective, bound=bound, sites=update.sites, site_points=listed
    )


@dataclass(frozen=True)
class Ilp(_CliqueCover):
    """Through PuLP. `backend` names any solver that it has installed."""

    name: ClassVar[str] = "ilp"

    backend: str = DEFAULT

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "backend", installed_name(self.backend))

    def _backend(self, run: Run) -> Backend:
        return partial(solve_with_pulp, name=self.backend)


@dataclass(frozen=True)
class CpSat(_CliqueCover):
    """Through OR-Tools."""

    name: ClassVar[str] = "cpsat"

    def _backend(self, run: Run) -> Backend:
        return partial(solve_with_cpsat, seed=run.seed)
