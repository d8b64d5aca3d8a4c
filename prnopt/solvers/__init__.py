"""The `Solver` protocol, and the table of built-in methods."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol, runtime_checkable

from numpy.typing import ArrayLike

from prnopt.model import InputError, Problem, Requirement
from prnopt.solvers.clique_cover import CpSat, Ilp
from prnopt.solvers.mcc import Mcc
from prnopt.solvers.options import configured
from prnopt.solvers.portfolio import Auto, Exact
from prnopt.solvers.run import Run
from prnopt.solvers.search import Search


@runtime_checkable
class Solver(Protocol):
    """The protocol of a method: any object with a `name` and `solve(problem, run)`.

    Whatever it returns or offers is verified and gets a lower bound, as a built-in method's deployment does.

    Examples
    --------
    >>> class Corners:
    ...     name = "corners"
    ...
    ...     def solve(self, problem, run):
    ...         return problem.layout.floor.exterior.coords[:-1]
    >>> result = prnopt.solve(prnopt.Problem(prnopt.read("l")), Corners())
    >>> result.count, result.lower_bound, result.status
    (6, 1, 'feasible')
    """

    @property
    def name(self) -> str: ...

    def solve(self, problem: Problem, run: Run) -> ArrayLike | None:
        """Find a deployment.

        Parameters
        ----------
        problem : Problem
            The layout and the requirement.
        run : Run
            The seed, the time left, and `offer`, which verifies a deployment and keeps the best.

        Returns
        -------
        array_like or None
            The new PRNs' (x, y) in the layout's coordinates, or None if they were handed to `run.offer`.
        """


class _Method(NamedTuple):
    kind: type
    most_los: int
    by_area: bool  # Whether it takes a coverage or a budget.


METHODS = {
    "auto": _Method(Auto, 4, True),
    "mcc": _Method(Mcc, 3, False),
    "ilp": _Method(Ilp, 3, False),
    "cpsat": _Method(CpSat, 3, False),
    "exact": _Method(Exact, 4, False),
    "search": _Method(Search, 4, True),
}


def solver_for(method: str | Solver, options: Mapping[str, Any]) -> Solver:
    """A built-in method with its options checked, or the user's own solver."""
    if isinstance(method, str):
        if method not in METHODS:
            raise InputError(f"there is no method {method!r}. The methods are: {', '.join(METHODS)}.")
        solver: Solver = configured(
            METHODS[method].kind, options, {name: m.kind for name, m in METHODS.items()}
        )
        return solver
    if isinstance(method, type) or not isinstance(method, Solver) or not isinstance(method.name, str):
        raise InputError(
            f"a method is a name, or an object with a `name` and `solve(problem, run)`, not {method!r}"
        )
    if options:
        raise InputError(
            f"options such as {next(iter(options))} go with a method's name, not with a solver object"
        )
    return method


def refuse_unsupported(solver: Solver, requirement: Requirement) -> None:
    method = next((method for method in METHODS.values() if type(solver) is method.kind), None)
    if method is not None and requirement.los > method.most_los:
        raise InputError(
            f"{solver.name} does up to {method.most_los}-LoS. For {requirement.los}-LoS use auto or search."
        )
    if method is not None and not (method.by_area or requirement.whole_floor):
        raise InputError(
            f"{solver.name} always serves the whole floor. For a coverage or a budget use auto or search."
        )
    if isinstance(solver, Ilp | CpSat) and requirement.criteria:
        raise InputError(
            f"{solver.name}'s model knows only sight and separation, and cannot plan for "
            f"--{next(iter(requirement.criteria))}. Use auto, search, exact or mcc."
        )
    if isinstance(solver, Ilp | CpSat) and solver.formulation == "graph" and requirement.los > 1:
        raise InputError("the bare graph's clique cover is a relaxation of one-LoS only")
