"""Greedy construction: adding PRNs until every point is served, for a first deployment or as a repair.

PRNs are first added for a dense sample of witnesses. Then the floor is verified, PRNs are added for points of
the gaps, and so on until no gap is left. If a point turns up that cannot be served, its part of the floor is
handed to `partial_service`, and what stays unserved there is left out of the rest of the solve.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from prnopt.compute.compiled import working_time
from prnopt.compute.deadline import Deadline
from prnopt.model import tolerance
from prnopt.model.limits import MAX_IN_SIGHT
from prnopt.service.coverage import Pieces
from prnopt.service.sampling import counterexamples, spread
from prnopt.service.scene import Scene
from prnopt.solvers.incumbent import ARC_DEPTH
from prnopt.solvers.run import Run, Stream
from prnopt.solvers.search.greedy import Obstruction, served_greedily, with_group_for
from prnopt.solvers.search.lattices import lattice_on_open_floor
from prnopt.solvers.search.partial_service import PartialService, causes_of

_MOST_WITNESSES = 150_000
_MOST_ROUNDS = 150  # Most floors take under 10. A quarter as many are allowed once the time is up.
_SEARCHES = 32  # For the first hard point. One miss makes a result partial, but later ones matter less.
_SEARCHES_AT_ONCE = 4  # Between looks at the clock.
# A part that needs this many times the PRNs of its first witnesses, and 10 groups more, is barely servable:
# ever fewer places serve what is left, and closing the last gaps could take endless PRNs.
_MOST_GROWTH = 3
_NEGLIGIBLE = 0.1  # Gaps within this share of the area that a coverage leaves free are not worth closing.
_OVERTIME = 0.5  # Seconds that parts which cannot be served whole may take after the deadline.


class GreedyConstruction:
    """`prns` are the new PRNs, and start with those given. `obstructions` has one for each part given up.

    After the deadline it goes on rather than leave gaps, but hard points get only a quick search.
    """

    def __init__(self, scene: Scene, prns: np.ndarray, deadline: Deadline, rng: np.random.Generator) -> None:
        self.scene, self.prns, self.deadline, self.rng = scene, prns, deadline, rng
        self.obstructions: dict[int, Obstruction] = {}

    def finish(self, most_rounds_when_late: int = _MOST_ROUNDS // 4, enough: float = 0.0) -> Pieces:
        """Add PRNs until less than `enough` m² or nothing is unserved, and return what is."""
        scene, counts_allowed = self.scene, None
        if not len(self.prns):
            self._serve(spread(scene, scene.view_size / 2.5, _MOST_WITNESSES, self.rng))
        remaining = scene
        for done in range(_MOST_ROUNDS + 1):
            unserved = remaining.unserved(self.prns, self.deadline.lifted(), ARC_DEPTH)
            if not len(unserved.areas) or unserved.areas.sum() < enough:
                break
            parts = scene.part_of(unserved.probes)
            counts = np.bincount(scene.part_of(self.prns), minlength=len(scene.parts))
            if done == 1:
                counts_allowed = _MOST_GROWTH * counts + 10 * scene.los
            late = done >= (most_rounds_when_late if self.deadline.seconds_left == 0 else _MOST_ROUNDS)
            for part, first in zip(*np.unique(parts, return_index=True), strict=True):
                if late or (counts_allowed is not None and counts[part] > counts_allowed[part]):
                    self.obstructions.setdefault(part, Obstruction.barely_servable(unserved.probes[first]))
            still_open = ~np.isin(parts, list(self.obstructions))
            if not still_open.any():
                break
            self._serve_gaps(Pieces(*(column[still_open] for column in unserved)))
            # PRNs are only ever added, so a cell that is served need not be checked again.
            remaining = remaining.subproblem(scene.existing, np.unique(unserved.cells))
        return unserved

    def _serve_gaps(self, gaps: Pieces) -> None:
        before = len(self.prns), len(self.obstructions)
        points = counterexamples(self.scene, self.prns, gaps, self.scene.view_size / 8, self.rng)
        self._serve(points)
        if (len(self.prns), len(self.obstructions)) == before:
            # Along a grazing line a point can see a PRN that does not see it back, and so seem served.
            for point in points:
                self._serve_hard_point(point)

    def _serve(self, points: np.ndarray) -> None:
        thorough = self.deadline.seconds_left > 0
        self.prns, missed = served_greedily(self.scene, self.prns, points, self.rng, thorough)
        before = len(self.prns)
        for point in self.rng.permutation(missed):
            if len(self.prns) == before or not self._is_served_or_given_up(point):
                self._serve_hard_point(point)

    def _is_served_or_given_up(self, point: np.ndarray) -> bool:
        return (
            self.scene.part_of(point)[0] in self.obstructions or self.scene.served(self.prns, point[None])[0]
        )

    def _serve_hard_point(self, point: np.ndarray) -> None:
        part = self.scene.part_of(point)[0]
        if part not in self.obstructions:
            for _ in range(max(1, (_SEARCHES >> len(self.obstructions)) // _SEARCHES_AT_ONCE)):
                searches = _SEARCHES_AT_ONCE if len(self.obstructions) < 2 else 1
                outcome = with_group_for(self.scene, self.prns, point, searches, self.rng)
                if not isinstance(outcome, Obstruction) or outcome.proved or self.deadline.seconds_left == 0:
                    break
            if isinstance(outcome, Obstruction):
                self.obstructions[part] = outcome
            else:
                self.prns = outcome


def complete(run: Run, prns: np.ndarray, share: float = 0.5, keep: bool = True) -> np.ndarray:
    """The given PRNs and as many more as it takes, in about this `share` of the time that is left.

    Floor that cannot be served is left out of the run. Unless `keep`, given PRNs that serve too little of a
    part with such floor are removed.
    """
    scene, deadline, rng = run.scene, run.deadline.share(share), run.random(Stream.CONSTRUCTION)
    if scene.service.is_empty:
        return prns
    if scene.rule.fewest > MAX_IN_SIGHT:
        targets, fewest = scene.problem.requirement.targets, scene.rule.fewest
        cause = f"{targets} needs {fewest:,} or more PRNs in sight of each point; the limit is {MAX_IN_SIGHT}"
        run.leave_out(scene.service, lambda _: [cause])
        return prns
    construction = GreedyConstruction(scene, prns, deadline, rng)
    # Under a budget, a deployment for the whole floor is only a start, and not worth running late for.
    budget = run.incumbent.budget
    enough = _NEGLIGIBLE * run.incumbent.allowance
    unserved = (
        construction.finish(enough=enough) if budget is None else construction.finish(most_rounds_when_late=1)
    )
    over_budget = budget is not None and len(construction.prns) >= budget
    if not len(unserved.areas) or unserved.areas.sum() < enough or over_budget:
        return construction.prns
    deadline = replace(deadline, end=max(deadline.end, working_time() + _OVERTIME))
    partial = PartialService(scene, list(construction.obstructions), len(prns) * keep, deadline, rng)
    prns = partial.improved(construction.prns, run.incumbent.allowance)
    gaps = scene.unserved(prns, deadline.lifted(), 10 * tolerance.ARC_DEPTH)
    if gaps.areas.sum() > run.incumbent.allowance and deadline.seconds_left == 0 and budget is None:
        run.notes.remarks.append("the time ran out while gaps were being closed; more time may serve more")
    if len(gaps.areas):
        region = gaps.region(16 * scene.slack)
        run.leave_out(
            region, lambda part: causes_of(scene, part, construction.obstructions, partial.least_gain)
        )
    return prns


def first_deployment(run: Run) -> None:
    """Make sure that the run has a verified deployment: the user's start, or one that is built here."""
    if run.incumbent.best.valid:
        return
    with run.log.phase("first deployment"):
        if not (len(run.start) and run.incumbent.consider(run.start)):
            run.incumbent.consider(complete(run, run.start, keep=False))
    if run.seconds_left > 0 and not run.scene.service.is_empty:
        with run.log.phase("lattice"):
            if len(lattice := lattice_on_open_floor(run.scene)):
                construction = GreedyConstruction(
                    run.scene, lattice, run.deadline, run.random(Stream.CONSTRUCTION)
                )
                construction.finish(most_rounds_when_late=0)
                run.incumbent.consider(construction.prns)
