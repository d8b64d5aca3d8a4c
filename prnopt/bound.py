"""Lower bounds on their own."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from prnopt.conclude import certified
from prnopt.model import Certificate, InputError, Problem
from prnopt.model.errors import whole
from prnopt.solve import TIME_LIMIT, checked_scene, clocked
from prnopt.solvers.bound_schedule import BOUNDS, BoundSchedule, record_bounds
from prnopt.solvers.progress import Progress
from prnopt.solvers.run import Run
from prnopt.solvers.search.construction import first_deployment


@dataclass(frozen=True)
class Bounds:
    """Lower bounds on the number of PRNs, as `bound` returns them. Each holds for any placement.

    Attributes
    ----------
    problem : Problem
        The problem that was bounded.
    bounds : mapping of str to int
        Each bound by its name. Existing PRNs are included.
    certificate : mapping of str to Certificate
        The evidence for each bound, under the same name.
    seconds : float
        The time taken.
    remarks : tuple of str
        Sentences on anything unusual, such as a bound that ran out of time.

    Examples
    --------
    >>> found = prnopt.bound(prnopt.Problem(prnopt.read("comb")), ["hidden-set"])
    >>> len(found.certificate["hidden-set"].points)
    5
    """

    problem: Problem
    bounds: Mapping[str, int]
    certificate: Mapping[str, Certificate]
    seconds: float
    remarks: tuple[str, ...] = ()

    @property
    def lower_bound(self) -> int:
        """The largest of the bounds."""
        return max(self.bounds.values(), default=0)

    def summary(self) -> str:
        """A few lines for a terminal."""
        rows = [*self.bounds.items(), ("lower bound", f"{self.lower_bound} for any placement")]
        rows += [("note", remark) for remark in self.remarks]
        title = f"{self.problem.layout.name}: {self.problem.requirement}"
        return "\n".join([title, *(f"  {name:<12} {value}" for name, value in rows)])

    def __str__(self) -> str:
        return self.summary()


def bound(
    problem: Problem,
    bounds: Sequence[str] = BOUNDS,
    *,
    time_limit: float = TIME_LIMIT,
    seed: int = 0,
    workers: int | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Bounds:
    """Prove how many PRNs any deployment needs, without looking for the best one.

    Parameters
    ----------
    problem : Problem
        The layout and the requirement. The requirement may not have a budget.
    bounds : sequence of str
        Some of "hidden-set", "lp", "witness-ilp" and "separation". By default, all of them.
    time_limit : float
        Seconds, which the bounds share.
    seed, workers, progress
        As for `solve`.

    Returns
    -------
    Bounds
        Each bound with its certificate. The largest is the `lower_bound`.

    Examples
    --------
    >>> prnopt.bound(prnopt.Problem(prnopt.read("comb")), ["hidden-set"]).lower_bound
    5
    """
    names = (bounds,) if isinstance(bounds, str) else tuple(bounds)
    if not names or set(names) - set(BOUNDS):
        raise InputError(
            f"the bounds are {', '.join(BOUNDS)}, not {', '.join(set(names) - set(BOUNDS)) or 'none'}"
        )
    scene, need = checked_scene(problem), problem.requirement
    if need.budget is not None:
        raise InputError("a budget fixes the count, so there is none to bound. Give a coverage instead.")
    if names == ("separation",) and need.msd == 0:
        raise InputError("the separation bound needs --los 2 or more, and an MSD above 0")
    with clocked(time_limit, workers) as (deadline, _):
        run = Run(scene, deadline, whole("seed", seed), progress)
        first_deployment(run)
        causes = left_out.explain(left_out.region) if (left_out := run.notes.left_out) else []
        remarks = [f"left out as unserved: {cause}" for cause in causes[:5]]
        if not need.whole_floor:
            record_bounds(run, BoundSchedule(run).partial_coverage(deadline))
            remarks.append("only the area and LP bounds allow for floor that stays unserved")
        elif not run.scene.service.is_empty:
            record_bounds(run, BoundSchedule(run).named(names, deadline))
            late = [
                name
                for name in names
                if name not in run.bounds.by_name and (name != "separation" or need.msd > 0)
            ]
            remarks += [f"{name} proved nothing in its share of the time" for name in late]
        return Bounds(
            problem, *certified(scene, run.bounds.by_name.values()), run.log.seconds, tuple(remarks)
        )
