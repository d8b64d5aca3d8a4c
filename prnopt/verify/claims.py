"""What a result states beside its positions and bounds. Each claim is checked, or named as not checked."""

from __future__ import annotations

from collections.abc import Iterator
from typing import get_args

import numpy as np
import shapely

from prnopt.compute.deadline import Deadline
from prnopt.model import Result, Unserved, tolerance
from prnopt.model.overlay import widened
from prnopt.model.result import Status, relative_gap, share_text
from prnopt.service.scene import Scene
from prnopt.verify.coverage import Coverage, measure

GIVEN = "given"  # The method of a result that holds a user's own list of PRNs.

# The fields of `Result` that tell how it came about. Nothing in the result can confirm them.
_RECORD = ("method", "seed", "options", "versions", "seconds", "phases", "history", "interrupted", "remarks")
_GAP_ROUNDING = 1e-3  # Another program may write the gap with three decimals.


def unchecked_claims(result: Result) -> tuple[str, ...]:
    """The keys of the result file that hold something which `verify` does not confirm."""
    keys = [
        key for key in ("heuristic_count", "repair_added", "model", "dop") if getattr(result, key) is not None
    ]
    of_prns = ["layer", "placement_area", "mounting_area"]
    if result.method == GIVEN:
        of_prns += ["z", "existing"]
    for key in of_prns:
        if any(getattr(prn, key) is not None and getattr(prn, key) is not False for prn in result.prns):
            keys.append(f"prns.{key}")
    if result.problem.layout.existing and not any(prn.existing for prn in result.prns):
        keys.append("prns.existing")
    keys += ["unserved.cause"] if result.unserved else []
    return (*keys, *(key for key in _RECORD if getattr(result, key) or key == "seed"))


def false_claims(
    scene: Scene,
    result: Result,
    prns: np.ndarray,
    coverage: Coverage,
    found: Unserved | None,
    met: bool,
    deadline: Deadline,
) -> list[str]:
    """A sentence for each false claim. `coverage`, `found` and `met` are the verifier's findings."""
    return [
        *_counts_and_status(result, coverage, met),
        *_marks_on_prns(result),
        *_unserved_area(scene, result, coverage),
        *_unserved_region(scene, result, prns, found, deadline),
        *(_other_counts(result) if met else ()),
    ]


def _counts_and_status(result: Result, coverage: Coverage, met: bool) -> Iterator[str]:
    count, best = len(result.prns), max(result.bounds.values(), default=0)
    if result.count != count:
        yield f"count is {result.count}, but {count} PRNs are listed"
    if result.lower_bound != best:
        yield f"lower_bound is {result.lower_bound}, but the best of the bounds is {best}"
    if met and result.lower_bound > count:
        yield f"lower_bound is {result.lower_bound}, above the count"
    if not abs(result.gap - relative_gap(count, result.lower_bound)) < _GAP_ROUNDING:
        yield f"gap is {result.gap:g}, which is not what the count and the bound give"
    if result.status not in get_args(Status):
        yield f"the status is {result.status!r}, which is not one of prnopt's"
    if met == (result.status == "partial"):
        yield f"the status is {result.status}, but the requirement is {'met' if met else 'not met'}"
    # With a budget the aim is the most area, and no bound on the count proves that it was reached.
    by_area = result.problem.requirement.budget is not None and not coverage.whole
    if result.status == "optimal" and (result.lower_bound != count or by_area):
        yield "the status is optimal, but the bound does not prove it"


def _marks_on_prns(result: Result) -> Iterator[str]:
    """Each PRN's `z` and `existing` must agree with the layout, which is what the check of coverage uses."""
    if result.method == GIVEN:
        return
    layout = result.problem.layout
    near, height = tolerance.SNAP * layout.diagonal, layout.mount_height
    for prn in result.prns:
        if prn.z is not None and (height is None or not abs(prn.z - height) <= near):
            stated = "has no mounting height" if height is None else f"mounts PRNs at {height:g} m"
            yield f"PRN {prn.id} has z = {prn.z:g} m, but the layout {stated}"
            break
    unclaimed = np.reshape(layout.existing, (-1, 2))
    for prn in (prn for prn in result.prns if prn.existing):
        distances = np.hypot(*(unclaimed - (prn.x, prn.y)).T)
        if distances.min(initial=np.inf) > near:
            yield f"PRN {prn.id} is marked as existing, but the layout has no existing PRN there"
            return
        unclaimed = np.delete(unclaimed, distances.argmin(), axis=0)
    # A list in which no PRN is marked may be bare positions, which say nothing either way.
    if 0 < len(unclaimed) < len(layout.existing):
        x, y = unclaimed[0]
        yield f"the existing PRN at ({x:g}, {y:g}) is not marked as existing"


def _unserved_area(scene: Scene, result: Result, coverage: Coverage) -> Iterator[str]:
    """Understating is forgiven only rounding. Overstating harms nobody, and is forgiven a little more."""
    stated, whole = result.unserved.area if result.unserved else 0.0, scene.service.area
    under = 1e-6 * coverage.area + tolerance.AREA_SLACK * whole
    over = 1000 * under
    if not -under <= stated - coverage.area <= over:
        yield f"it states {stated:.6g} m² as unserved, but {coverage.area:.6g} m² is"
    elif result.unserved is None and not coverage.whole:
        yield "it states that every point is served, but some are not"
    elif not -under <= (coverage.share - result.served_share) * whole <= over:
        served = "every point" if coverage.whole else share_text(coverage.share)
        yield f"served_share is {result.served_share:.9g}, but {served} is served"


def _unserved_region(
    scene: Scene, result: Result, prns: np.ndarray, found: Unserved | None, deadline: Deadline
) -> Iterator[str]:
    """All of the service area outside the stated region must be served, and hardly any of it inside."""
    if result.unserved is None:
        return
    near = tolerance.SNAP * scene.diagonal
    stated, actual = (
        shapely.make_valid(shapely.transform(region, scene.local))
        for region in (result.unserved.region, found.region if found else shapely.Polygon())
    )
    # A region follows range circles only so closely; see the verifier's description in docs/geometry.md.
    rim = near + 10 * tolerance.ARC_DEPTH * min(scene.reach, scene.diagonal)
    if stated.area > actual.area + 2 * rim * actual.length + near * scene.diagonal:
        yield f"the unserved region covers {stated.area:.6g} m², but only {actual.area:.6g} m² is unserved"
    if found is None or stated.equals_exact(actual, near):
        return
    rest = scene.without(widened(stated, near))
    if not rest.service.is_empty and not (missed := measure(rest, prns, deadline)).whole:
        x, y = scene.world(missed.pieces.probes[missed.pieces.areas.argmax()])
        yield f"({x:.7g}, {y:.7g}) is unserved, but not in the unserved region"


def _other_counts(result: Result) -> Iterator[str]:
    """The heuristic's and the model's counts cannot be confirmed, but they can be contradicted."""
    bound, model = result.lower_bound, result.model
    if result.heuristic_count is not None and result.heuristic_count < bound:
        yield f"heuristic_count is {result.heuristic_count}, below the lower bound of {bound}"
    if model is None:
        return
    if model.objective < bound:
        yield f"the model's objective is {model.objective}, below the lower bound of {bound}"
    if model.bound > model.objective:
        yield f"the model's bound is {model.bound}, above its objective of {model.objective}"
    if model.status not in ("optimal", "feasible") or (
        model.status == "optimal" and model.bound != model.objective
    ):
        yield f"the model's status is {model.status!r}, which its bound and objective do not bear out"
    if (model.graph_bound or 0) > (model.graph_cliques or 0):
        yield f"the model's graph_bound is {model.graph_bound}, above its graph_cliques"
