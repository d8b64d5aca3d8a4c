"""From a finished run to a `Result`. The status comes from the verifier, never from the method."""

from __future__ import annotations

import math
import platform
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numba
import numpy as np
import shapely

from prnopt.analysis.summary import dop_summary
from prnopt.bounds.lower_bound import LowerBound
from prnopt.compute.deadline import Deadline, available_workers
from prnopt.model import Certificate, Prn, Result, Step, Unserved
from prnopt.model.result import Points, Status, relative_gap
from prnopt.model.version import __version__
from prnopt.numbering import numbered
from prnopt.service.coverage import Pieces
from prnopt.service.niches import standoff_advice
from prnopt.service.scene import Scene
from prnopt.solvers.incumbent import Deployment, Role
from prnopt.solvers.recentring import mounting_areas, recentred
from prnopt.solvers.run import Run
from prnopt.solvers.search.construction import complete
from prnopt.solvers.search.missed_targets import remedy, with_groups_everywhere
from prnopt.verify.coverage import describe, measure, meets, snapped_to_mountable

_MOST_CAUSES = 5
# The last moves take at most so many seconds, or this share of the solve's time if that is more.
_RECENTRING_SECONDS, _RECENTRING_SHARE = 1.5, 0.15
_WIDEST_BUILDING = 3000  # Metres.


def certified(
    scene: Scene, lower_bounds: Iterable[LowerBound]
) -> tuple[dict[str, int], dict[str, Certificate]]:
    """The bounds, with existing PRNs counted in, and their certificates in the layout's coordinates."""

    def in_layout(points: np.ndarray) -> Points:
        return tuple(map(tuple, scene.world(points).tolist()))

    bounds, certificates = {}, {}
    for bound in lower_bounds:
        bounds[bound.name] = bound.value + len(scene.existing)
        if len(bound.points):
            certificates[bound.name] = Certificate(
                points=in_layout(bound.points),
                weights=None if bound.weights is None else tuple(bound.weights.tolist()),
                radius=bound.radius,
                parts=bound.parts,
                excluded=tuple(tuple(map(in_layout, own)) for own in bound.excluded or ()) or None,
            )
    return bounds, certificates


def _final_points(run: Run, deadline: Deadline) -> np.ndarray:
    best = run.incumbent.best
    if run.scene.rule.has_criteria and run.notes.left_out and run.scene.problem.requirement.whole_floor:
        run.incumbent.best = best._replace(roles=None)
        return with_groups_everywhere(run, best.points, deadline)
    # Moving a PRN keeps what is served, but a placement that was tuned for area has no room to move in.
    if run.notes.recentre and best.valid and run.incumbent.budget is None and not run.scene.service.is_empty:
        with run.log.phase("room to mount"):
            brief = max(_RECENTRING_SECONDS, _RECENTRING_SHARE * run.log.seconds)
            own = deadline.share(0.55).within(math.inf if run.notes.repeatable else brief)
            moved = recentred(run.scene, best.points, own)
            if run.incumbent.consider(moved):
                return moved
    return best.points


def _cause(run: Run, met: bool, unserved: Unserved) -> str:
    need, left_out = run.scene.problem.requirement, run.notes.left_out
    if met:
        return "left out as the budget requires" if need.budget else "left out as the coverage allows"
    if left_out is None or not run.incumbent.best.valid:
        return unserved.cause
    # The final deployment serves some of the floor that was left out, so only the rest is explained.
    causes = left_out.explain(shapely.transform(unserved.region, run.scene.local))
    more = f"; and {len(causes) - _MOST_CAUSES} smaller places" if len(causes) > _MOST_CAUSES else ""
    if need.coverage < 1:
        more += (
            f". No PRNs were found to serve more of this, so a coverage of {need.coverage:g} is out of reach"
        )
    return "; ".join(causes[:_MOST_CAUSES]) + more + (remedy(need, run.scene) if need.criteria else "")


def _prns(run: Run, points: np.ndarray, unserved: Pieces, deadline: Deadline) -> tuple[Prn, ...]:
    scene, existing = run.whole_scene, len(run.scene.existing)
    roles: list[Role | None] = [None] * len(points)
    roles[existing:] = run.incumbent.best.roles or roles[existing:]
    with run.log.phase("room to mount"):
        areas, for_niches = mounting_areas(scene, points[existing:], deadline)
    run.notes.remarks += standoff_advice(scene, int(for_niches.sum()), unserved)
    if missing := int(shapely.is_missing(areas).sum()):
        run.notes.remarks.append(
            f"the time ran out before {missing} PRNs had a mounting area; a report finds them"
        )
    return tuple(
        Prn(
            index + 1,
            x,
            y,
            scene.problem.layout.mount_height,
            existing=index < existing,
            layer=role.layer if role else None,
            placement_area=scene.world_region(role.area) if role and role.area else None,
            mounting_area=area,
        )
        for index, ((x, y), role, area) in enumerate(
            zip(scene.world(points).tolist(), roles, [*[None] * existing, *areas], strict=True)
        )
    )


def conclude(
    run: Run, method: str, options: Mapping[str, Any], interrupted: bool, deadline: Deadline
) -> Result:
    scene, notes = run.whole_scene, run.notes
    points = scene.with_existing(_final_points(run, deadline))
    with run.log.phase("verifying"):
        points, _, broken = snapped_to_mountable(scene, points)
        coverage = measure(scene, points, deadline.lifted())
        if run.incumbent.best.valid and not notes.left_out and not meets(scene, coverage, len(points)):
            # A search can end on a gap as thin as the slack, which two ways of cutting may judge differently.
            points = scene.with_existing(complete(run, points[len(scene.existing) :]))
            run.incumbent.best = Deployment(points[len(scene.existing) :], 0.0, True)
            coverage = measure(scene, points, deadline.lifted())
        count, met = len(points), meets(scene, coverage, len(points))
        if unserved := describe(scene, coverage):
            unserved = replace(unserved, cause=_cause(run, met, unserved))
    bounds, certificate = certified(scene, run.bounds.by_name.values() if run.incumbent.best.valid else ())
    lower_bound = max(bounds.values(), default=0)
    if broken or lower_bound > count:
        fault = broken[0] if broken else f"the bounds {bounds} exceed the verified count {count}"
        raise RuntimeError(f"prnopt contradicts itself, which is a bug: {fault}")
    proved = lower_bound == count and (coverage.whole or run.incumbent.budget is None)
    status: Status = "partial" if not met else "optimal" if proved else "feasible"
    if scene.diagonal > _WIDEST_BUILDING:
        notes.remarks.append(
            f"the floor is {scene.diagonal:,.0f} m across; if it is not in metres, give --units"
        )
    prns = numbered(scene.problem.layout.floor, _prns(run, points, coverage.pieces, deadline))
    return Result(
        scene.problem,
        method,
        status,
        prns,
        count,
        lower_bound,
        relative_gap(count, lower_bound),
        bounds,
        certificate,
        heuristic_count=notes.heuristic_count,
        model=notes.model,
        unserved=unserved,
        served_share=coverage.share,
        repair_added=notes.repair_added,
        interrupted=interrupted,
        remarks=tuple(notes.remarks),
        seed=run.seed,
        options=dict(options) | ({"cell_size": notes.cell_size} if notes.cell_size else {}),
        versions={"prnopt": __version__, "python": platform.python_version()}
        | {module.__name__: module.__version__ for module in (numba, np, shapely)},
        seconds=run.log.seconds,
        phases=dict(run.log.phases),
        history=(*run.log.history, Step(run.log.seconds, count, lower_bound)),
        dop=dop_summary(scene, points),
    )


def with_mounting_areas(result: Result) -> Result:
    """The result with each mounting area worked out afresh from the positions, whatever it said before."""
    scene = Scene(result.problem)
    points, existing, _ = snapped_to_mountable(scene, scene.local(result.positions))
    areas = np.full(len(points), None)
    areas[~existing] = mounting_areas(
        scene.subproblem(points[existing]), points[~existing], Deadline(available_workers())
    )[0]
    prns = (replace(prn, mounting_area=area) for prn, area in zip(result.prns, areas, strict=True))
    return replace(result, prns=tuple(prns))


def with_dop_summary(result: Result) -> Result:
    """The result with its DOP figures sampled afresh from the positions."""
    scene = Scene(result.problem)
    return replace(result, dop=dop_summary(scene, scene.local(result.positions)))
