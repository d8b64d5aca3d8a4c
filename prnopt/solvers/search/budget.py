"""Serving the most area with a budget of PRNs.

A greedy deployment for the whole floor is cut down to the budget. If that keeps at least half of its PRNs,
the ordinary search first tries to serve the whole floor within the budget. Then local search gains area.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from prnopt.compute.deadline import Deadline
from prnopt.compute.parallel import run_concurrently
from prnopt.solvers.incumbent import Deployment
from prnopt.solvers.run import Run, Stream
from prnopt.solvers.search.area_search import AreaSearch
from prnopt.solvers.search.construction import complete
from prnopt.solvers.search.local_search import LocalSearch
from prnopt.solvers.search.parallel_search import ParallelSearch
from prnopt.solvers.search.settings import MoveSettings

_TURN = 4000  # Steps between looks at the incumbent.
_NEARLY_WHOLE = 0.03  # Below this unserved share, a dense sample is too coarse to find what is left.


def spend_budget(run: Run, settings: MoveSettings, deadline: Deadline, steps: int | None) -> None:
    budget = run.incumbent.budget
    assert budget is not None
    with run.log.phase("first deployment"):
        points = complete(run, run.start, share=0.1, keep=False)
        run.incumbent.consider(run.start)
        if not run.incumbent.consider(points):
            run.incumbent.consider(_cut_down(run, points, settings))
    if budget < len(points) < 2 * budget:
        whole = Run(run.scene, deadline.share(0.4), run.seed)
        whole.incumbent.budget, whole.good_enough = None, budget
        whole.incumbent.consider(points)
        with run.log.phase("search"):
            ParallelSearch(whole, settings).run_all(whole.deadline, steps and steps // 2)
        run.incumbent.consider(_cut_down(run, whole.incumbent.best.points, settings))
    with run.log.phase("search"):
        workers = range(1 if steps else deadline.workers)
        run_concurrently([partial(_gain_area, run, settings, worker, steps) for worker in workers], deadline)


def _cut_down(run: Run, points: np.ndarray, settings: MoveSettings) -> np.ndarray:
    search = AreaSearch(run.scene, points, settings, run.random(Stream.BUDGET, 0))
    search.restart(points)
    while (excess := search.state.count - (run.incumbent.budget or 0)) > 0:
        # Measuring the losses again after each PRN is best. Once the time is up, a third go at once.
        search.state.drop_at_once(1 + excess // (3 if run.seconds_left == 0 else 100))
    return search.state.prns


def _gain_area(run: Run, settings: MoveSettings, worker: int, steps: int | None, deadline: Deadline) -> None:
    """A dense sample finds large gains. Once little is unserved, single witnesses get most turns."""
    incumbent, turn = run.incumbent, 0
    if incumbent.best.unserved == 0 or not incumbent.budget:
        return
    by_area, by_witnesses = (
        kind(run.scene, incumbent.best.points, settings, run.random(Stream.BUDGET, worker))
        for kind in (AreaSearch, LocalSearch)
    )
    started_from: dict[LocalSearch, Deployment] = {}
    while (
        deadline.seconds_left > 0 and incumbent.best.unserved > 0 and (steps is None or turn * _TURN < steps)
    ):
        turn, best = turn + 1, incumbent.best
        search = (
            by_witnesses if best.unserved < _NEARLY_WHOLE * run.scene.service.area and turn % 3 else by_area
        )
        if started_from.get(search) is not best or (search is by_witnesses and turn % 30 == 1):
            started_from[search] = best
            search.restart(best.points)
        search.allowance = best.unserved * (1 - 1e-6)
        if found := search.solve(_TURN, deadline):
            incumbent.consider(found.points)
