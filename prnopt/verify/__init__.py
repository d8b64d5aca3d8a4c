"""The verifier: is the requirement met, and does the certificate hold? It uses no solver's data."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from prnopt.compute.deadline import Deadline, available_workers
from prnopt.model import InputError, Problem, Result, Unserved, limits
from prnopt.model.regions import checked_points
from prnopt.model.result import share_text
from prnopt.service.scene import Scene
from prnopt.verify.certificates import BoundChecker
from prnopt.verify.claims import false_claims, unchecked_claims
from prnopt.verify.coverage import Coverage, describe, measure, meets, snapped_to_mountable


@dataclass(frozen=True)
class Verdict:
    """What `verify` found. It is true if `ok` is.

    Attributes
    ----------
    met : bool
        Whether as much of the floor is served as the requirement asks for.
    count : int
        The number of PRNs.
    served_share : float
        The served share of the service area.
    unserved : Unserved or None
        The part of the service area that is not served, if there is any.
    failures : tuple of str
        A sentence for each broken site rule and each false claim.
    lower_bound : int or None
        The bound that the certificate was found to prove, if there was one.
    not_checked : tuple of str
        The keys of the result file whose values were taken on trust.
    proved : str or None
        The sentence of the exact checker, if it was run and proved all that is claimed.

    Examples
    --------
    >>> problem = prnopt.Problem(prnopt.read("l"))
    >>> prnopt.verify(problem, [(2, 2)]).ok, prnopt.verify(problem, [(10, 2)]).ok
    (True, False)
    """

    met: bool
    count: int
    served_share: float
    unserved: Unserved | None
    failures: tuple[str, ...] = ()
    lower_bound: int | None = None
    not_checked: tuple[str, ...] = ()
    proved: str | None = None

    @property
    def ok(self) -> bool:
        """Whether the requirement is met, no site rule is broken, and no claim is false."""
        return self.met and not self.failures

    def __bool__(self) -> bool:
        return self.ok

    def summary(self) -> str:
        served = share_text(self.served_share) if self.unserved else "every point"
        lines = [f"{'verified' if self.ok else 'FAILED'}: {self.count} PRNs serve {served}"]
        if self.unserved:
            lines.append(f"  unserved: {self.unserved.area:.4g} m²: {self.unserved.cause}")
        if self.lower_bound:
            evidence = "the exact check" if "certificate" in self.not_checked else "the certificate"
            lines.append(f"  {evidence} proves a lower bound of {self.lower_bound}")
        lines += [f"  {line}" for line in (self.proved, *self.failures) if line]
        if self.not_checked:
            lines.append(f"  not checked: {', '.join(self.not_checked)}")
        return "\n".join(lines)

    def __str__(self) -> str:
        return self.summary()


def verify(subject: Result | Problem, prns: ArrayLike | None = None, *, bounds: bool = True) -> Verdict:
    """Recheck a result's deployment and certificate, or check anyone's `prns` against a problem.

    `prns` are (x, y) pairs in the layout's coordinates, existing PRNs included. The lower bounds are left
    alone if `bounds` is false. `prnopt.verify` is this function with exact proofs added.
    """
    if isinstance(subject, Result) == (prns is not None) or not isinstance(subject, Result | Problem):
        raise InputError("verify takes either a result, or a problem and the positions of its PRNs")
    result = subject if isinstance(subject, Result) else None
    scene = Scene(subject.problem if isinstance(subject, Result) else subject)
    given = checked_points("the PRNs", result.positions if result else np.asarray(prns, dtype=object))
    if len(given) > limits.MAX_PRNS:
        raise InputError(f"there are {len(given):,} PRNs, and the limit is {limits.MAX_PRNS:,}")
    deadline = Deadline(available_workers())
    points, _, failures = snapped_to_mountable(scene, scene.local(given))
    coverage = measure(scene, points, deadline)
    met, proved = meets(scene, coverage, len(points)), None
    if (budget := scene.problem.requirement.budget) is not None and not met:
        failures.append(f"{len(points)} PRNs are more than the budget of {budget}")
    unserved = describe(scene, coverage)
    if result is not None:
        failures += false_claims(scene, result, points, coverage, unserved, met, deadline)
    if result is not None and bounds:
        false_bounds = _false_bounds(scene, result, points, coverage, deadline)
        failures, proved = failures + false_bounds, None if false_bounds else result.lower_bound
    unchecked = unchecked_claims(result) if result else ()
    return Verdict(met, len(points), coverage.share, unserved, tuple(failures), proved, unchecked)


def allowance_of(scene: Scene, unserved_area: float) -> float | None:
    """The area that a lower bound must allow to stay unserved, or None if the whole floor is asked for."""
    need = scene.problem.requirement
    if need.whole_floor:
        return None
    return max(unserved_area, (1 - need.coverage) * scene.service.area)


def _false_bounds(
    scene: Scene, result: Result, prns: np.ndarray, coverage: Coverage, deadline: Deadline
) -> list[str]:
    partial = result.status == "partial" and not coverage.whole
    allowance = allowance_of(scene, coverage.area)
    checker = BoundChecker(scene, result.certificate, allowance, prns if partial else None, deadline)
    failures = {name: checker.failure(name, value) for name, value in result.bounds.items()}
    if result.lower_bound > max(result.bounds.values(), default=0):
        failures["lower_bound"] = "no certificate reaches it"
    return [f"the {name} bound does not hold: {why}" for name, why in failures.items() if why]
