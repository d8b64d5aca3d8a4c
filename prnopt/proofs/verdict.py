"""`prnopt.verify`: the verifier's verdict, and on request that of the exact checker on top of it."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from prnopt import check_proof
from prnopt.formats.text import parse_json, read_text
from prnopt.model import InputError, Prn, Problem, Result
from prnopt.model.errors import positive
from prnopt.model.result import relative_gap
from prnopt.verify import Verdict
from prnopt.verify import verify as verify_in_floats
from prnopt.verify.claims import GIVEN
from prnopt.writing import check_writable, write_atomic

TIME_LIMIT = 300.0  # Seconds.


def verify(
    subject: Result | Problem,
    prns: ArrayLike | None = None,
    *,
    exact: bool = False,
    proof: str | Path | None = None,
    time_limit: float | None = None,
    progress: Callable[[str], object] | None = None,
) -> Verdict:
    """Recheck a result's deployment and lower bound, or check anyone's PRNs against a problem.

    Parameters
    ----------
    subject : Result or Problem
        What to check. A problem needs `prns`.
    prns : (n, 2) array, optional
        Positions in the layout's coordinates, existing PRNs included.
    exact : bool
        Also build a proof of coverage and of the lower bound, and have `prnopt/check_proof.py` check it in
        exact arithmetic. A problem that proofs do not cover, such as one with a budget, is an InputError.
    proof : path, optional
        With `exact`, the file in which to keep the proof.
    time_limit : float, optional
        With `exact`, the seconds allowed for building the lower bound's proof; 300 if not given. If they run
        out, the verdict fails, and its `lower_bound` is the lesser one that was proved.
    progress : callable, optional
        With `exact`, it is called with a line of text at each step.

    Returns
    -------
    Verdict

    Examples
    --------
    >>> verdict = prnopt.verify(prnopt.solve(prnopt.Problem(prnopt.read("comb"))), exact=True)
    >>> verdict.ok, verdict.lower_bound
    (True, 5)
    """
    if not exact:
        if proof is not None or time_limit is not None:
            raise InputError("a proof file and a time limit go with an exact check (--exact)")
        return verify_in_floats(subject, prns)
    seconds = TIME_LIMIT if time_limit is None else time_limit
    seconds = seconds if seconds == math.inf else positive("the time limit", seconds)
    if proof is not None:
        check_writable(proof)
    began = time.perf_counter()

    def say(step: str) -> None:
        if progress is not None:
            progress(f"{time.perf_counter() - began:6.1f} s  {step}")

    with _refusals_as_input_errors():
        return _exact_verdict(subject, prns, proof, seconds, say)


def _exact_verdict(
    subject: Result | Problem,
    prns: ArrayLike | None,
    path: str | Path | None,
    time_limit: float,
    say: Callable[[str], None],
) -> Verdict:
    from prnopt.proofs.build import build_proof, stated_problem  # Only now, since SciPy is slow to load.

    if isinstance(subject, Result | Problem):
        stated_problem(subject if isinstance(subject, Result) else _claim(subject, ()))
    # The proof stands in for the recheck of the bounds, which has no time limit.
    verdict = verify_in_floats(subject, prns, bounds=False)
    result = subject if isinstance(subject, Result) else _claim(subject, prns)
    verdict = replace(verdict, not_checked=("certificate",) * bool(result.certificate) + verdict.not_checked)
    if not verdict.ok:
        return replace(verdict, failures=(*verdict.failures, "no proof was built"))
    try:
        built = build_proof(result, time_limit, say)
    except check_proof.NotProved as error:
        return replace(verdict, failures=(f"no proof could be built: {error}",))
    if path is not None:
        write_atomic(path, built.data)
    say(f"checking the proof ({len(built.data) / 1000:,.0f} kB)")
    try:
        return replace(verdict, proved=check_proof.check(built.data), lower_bound=built.lower_bound)
    except check_proof.NotProved as error:
        reached = built.lower_bound if isinstance(error, check_proof.BoundNotReached) else None
        return replace(verdict, failures=(*built.setbacks, f"Not proved: {error}."), lower_bound=reached)


def _claim(problem: Problem, prns: ArrayLike | None) -> Result:
    """The result which claims only that these PRNs serve every point."""
    positions = np.reshape(np.asarray(prns, dtype=float), (-1, 2)).tolist()
    listed = tuple(Prn(number, x, y) for number, (x, y) in enumerate(positions, 1))
    return Result(problem, GIVEN, "feasible", listed, len(listed), 0, relative_gap(len(listed), 0))


def refuse_unknown_keys(result_file: str | Path) -> None:
    """Loading a result ignores keys that prnopt does not know. A proof must not: they may ask for more."""
    with _refusals_as_input_errors():
        check_proof.expect_known_keys(parse_json(read_text(result_file), result_file))


@contextmanager
def _refusals_as_input_errors() -> Iterator[None]:
    try:
        yield
    except check_proof.Unreadable as error:
        raise InputError(f"no exact check is possible: {error}") from None
