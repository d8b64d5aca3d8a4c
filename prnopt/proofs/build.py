"""A result's proof file."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import Any, NamedTuple

from prnopt import check_proof
from prnopt.compute.deadline import Deadline, available_workers
from prnopt.formats.result_file import result_to_dict
from prnopt.model import Result
from prnopt.proofs.bound import best_bound
from prnopt.proofs.coverage import coverage_tree
from prnopt.proofs.relaxation import Relaxation
from prnopt.service.scene import Scene


class Built(NamedTuple):
    """A proof file, the lower bound that it sets out to prove, and why that is less than the result's."""

    data: bytes
    lower_bound: int
    setbacks: list[str]


def stated_problem(result: Result) -> check_proof.Problem:
    """The result as the checker reads it. Raises its Unreadable for anything that proofs do not cover."""
    return check_proof.Problem(check_proof.parse(_as_json(result_to_dict(result))))


def build_proof(result: Result, time_limit: float, progress: Callable[[str], object] | None = None) -> Built:
    """`time_limit` is for the lower bound alone. Raises NotProved if a point is not served."""
    stated, say = stated_problem(result), progress or (lambda step: None)
    say("relaxing the problem")
    relaxation = Relaxation(Scene(result.problem), stated)
    say("proving coverage")
    proof = {"version": 1, **relaxation.keys, "coverage": coverage_tree(relaxation)}
    bound, setbacks = best_bound(relaxation, result, Deadline(available_workers()).within(time_limit), say)
    if bound is not None:
        proof["bound"] = bound
    value = len(stated.existing) if bound is None else bound["value"]
    return Built(_as_json(result_to_dict(result) | {"proof": proof}), value, setbacks)


def _as_json(document: dict[str, Any]) -> bytes:
    return json.dumps(document, separators=(",", ":"), allow_nan=False).encode() + b"\n"
