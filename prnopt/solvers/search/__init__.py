"""Method `search`: a local search in which all PRNs move freely, and which can be stopped at any time.

- `construction` builds a first deployment, by `greedy` additions and from `lattices`. `partial_service` takes
  over where some floor cannot be served.
- `parallel_search` runs several `local_search`es that try to do with fewer PRNs. `area_search` and `budget`
  are for requirements that let floor stay unserved.
- `group_cover` gives a large floor a better start, by a set cover whose columns are whole groups.
- Each local search has a `state`, whose compiled `moves` are `single_moves` and `group_moves`. Those keep the
  `witness_coverage` up to date, and score their trials on the `nearby_witnesses`.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from prnopt.model import Problem
from prnopt.solvers.bound_schedule import quick_bounds
from prnopt.solvers.run import Run
from prnopt.solvers.search.budget import spend_budget
from prnopt.solvers.search.construction import first_deployment
from prnopt.solvers.search.parallel_search import ParallelSearch
from prnopt.solvers.search.settings import MoveSettings


@dataclass(frozen=True)
class Search:
    """With `iterations` and a seed, the result is the same every time. docs/methods.md has the switches."""

    name: ClassVar[str] = "search"

    iterations: int | None = None
    weighting: bool = True
    jumps: bool = True  # It has no effect, and is accepted so that programs which set it keep working.
    teams: bool = True
    centring: bool = True
    windows: bool = True
    settle: bool = True

    def solve(self, problem: Problem, run: Run) -> None:
        usual = MoveSettings()
        settings = usual._replace(
            weight_increase=usual.weight_increase * self.weighting,
            group_share=usual.group_share * self.teams,
            centring_share=usual.centring_share * self.centring,
        )
        if not self.jumps:
            run.notes.remarks.append("the option jumps has no effect")
        run.notes.recentre, run.notes.repeatable = self.settle, self.iterations is not None
        if run.incumbent.budget is not None:
            spend_budget(run, settings, run.deadline, self.iterations)
            if run.incumbent.best.unserved > 0:
                return
        first_deployment(run)
        quick_bounds(run, run.deadline.share(0.1))
        with run.log.phase("search"):
            ParallelSearch(run, settings, self.windows).run_all(run.deadline, self.iterations)
