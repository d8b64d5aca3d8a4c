"""The `bound` of a proof, from a result's certificates."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from prnopt.check_proof import MAX_BYTES, NotProved
from prnopt.compute.deadline import Deadline, OutOfTime
from prnopt.milp.cover import Cover, binding_rows, useful_columns
from prnopt.model import Certificate, Result
from prnopt.proofs.branching import CoverLp, branching_tree
from prnopt.proofs.candidates import Goal, candidate_tree
from prnopt.proofs.relaxation import Relaxation
from prnopt.proofs.rows import Rows
from prnopt.proofs.trees import Node

_ATTEMPT_SHARE = 0.85  # Of the time that is left. The rest is kept for proving a lower value.
_MOST_BYTES = 0.8 * MAX_BYTES  # The rest of a proof file is for the result and its coverage.
_WEIGHT_SCALE = 10**6  # Duals become whole numbers at this scale.


class _Attempt(NamedTuple):
    """To prove `value` from some certificates. Without `may_branch`, the LP's value will do if it is less."""

    value: int
    name: str
    certificates: list[Certificate]
    may_branch: bool = True


class _Model(NamedTuple):
    """A covering model: the `rows` that it has, a `table` of candidates by those, and their `demands`."""

    rows: np.ndarray
    table: np.ndarray
    demands: np.ndarray


def best_bound(
    relaxation: Relaxation, result: Result, deadline: Deadline, say: Callable[[str], object]
) -> tuple[dict[str, Any] | None, list[str]]:
    """The highest bound that can be built in time, and a sentence on each attempt that failed."""
    best, value, setbacks = None, len(relaxation.stated.existing), []
    for attempt in _attempts(result):
        if attempt.value <= value:
            continue
        try:
            how_much = attempt.value if attempt.may_branch else "as much as needs no branching"
            say(f"proving the {attempt.name} bound: {how_much}")
            bound = _bound(relaxation, attempt, deadline.share(_ATTEMPT_SHARE))
            if len(json.dumps(bound, separators=(",", ":"))) > _MOST_BYTES:
                raise NotProved("the proof is larger than the checker takes")
            if bound["value"] > value:
                best, value = bound, bound["value"]
        except (NotProved, OutOfTime) as error:
            if attempt.may_branch:
                why = str(error) or "the time limit was reached"
                setbacks.append(f"the {attempt.name} bound of {attempt.value} got no proof: {why}")
    if value < result.lower_bound and not setbacks:
        setbacks.append(f"no certificate that a proof can use reaches {result.lower_bound}")
    return best, setbacks if value < result.lower_bound else []


def _attempts(result: Result) -> Iterator[_Attempt]:
    """From the highest value down, and among equals from the fewest rows up."""
    usable = {
        name: certificate
        for name, certificate in result.certificate.items()
        if certificate.points and certificate.radius is None and certificate.cell_sizes is None
    }
    attempts = [
        _Attempt(
            min(value, result.lower_bound), name, [*usable.values()] if name == "parts" else [usable[name]]
        )
        for name, value in result.bounds.items()
        if name in usable or (name == "parts" and usable)
    ]
    for attempt in sorted(attempts, key=lambda a: (-a.value, sum(len(own.points) for own in a.certificates))):
        yield attempt
        if not _has_weights(attempt):
            yield attempt._replace(value=attempt.value - 1, may_branch=False)


def _has_weights(attempt: _Attempt) -> bool:
    """Whether one set of weights in the certificate proves the whole bound. A hidden set's are all 1."""
    certificate = attempt.certificates[0]
    weighted = any(certificate.weights or ()) and len(certificate.parts or ()) <= 1
    return attempt.name == "hidden-set" or (weighted and attempt.name != "parts")


def _bound(relaxation: Relaxation, attempt: _Attempt, deadline: Deadline) -> dict[str, Any]:
    rows = Rows(relaxation, attempt.certificates)
    most_new = attempt.value - 1 - len(relaxation.stated.existing)
    if _has_weights(attempt):
        weights = np.array(attempt.certificates[0].weights or [1] * rows.total, np.int64)
        return _by_weights(relaxation, rows, weights, most_new, deadline)
    model = _reduced(rows.cover(deadline), deadline)
    if not len(model.demands):
        raise NotProved("its witnesses demand nothing")
    duals = CoverLp(model.table, model.demands, deadline).solve().duals
    weights = np.rint(_WEIGHT_SCALE * duals).astype(np.int64)
    lp_bound = math.ceil(int(weights @ model.demands) / max(1, int((model.table @ weights).max())))
    if attempt.may_branch and lp_bound <= most_new:
        return _by_branching(relaxation, rows, model, weights, most_new, deadline)
    of_all_rows = np.zeros(rows.total, np.int64)
    of_all_rows[model.rows] = weights
    return _by_weights(relaxation, rows, of_all_rows, min(most_new, lp_bound - 1), deadline)


def _by_branching(
    relaxation: Relaxation, rows: Rows, model: _Model, weights: np.ndarray, most_new: int, deadline: Deadline
) -> dict[str, Any]:
    """The LP's duals, as `weights`, rule out the light candidates, and a branching tree rules out the rest.

    The branching tree comes first, since the mountable set need only be cut along the rows that it uses.
    """
    names, table, demands = model
    supply = table @ weights
    heaviest = int(supply.max())
    light = int(weights @ demands) - (most_new - 1) * heaviest - 1
    table = table[supply > light]
    branching = branching_tree(table, demands, most_new, deadline)
    used = np.union1d(np.flatnonzero(weights), _weighted_in(branching, len(names)))
    stated, exact = rows.exact(names[used], deadline)
    if (np.array([row.demand for row in exact]) < demands[used]).any():
        raise NotProved("a row demands less than its certificate takes it to")
    tree = candidate_tree(relaxation, exact, Goal(weights[used], light, table[:, used]), deadline)
    named = sorted({node["candidate"] for node in tree["nodes"] if "candidate" in node})
    _renumber(tree["nodes"], branching, named, used, len(names))
    return {
        "value": most_new + 1 + len(relaxation.stated.existing),
        "rows": stated,
        "weights": [pair for pair in enumerate(weights[used].tolist()) if pair[1]],
        "heaviest": heaviest,
        "candidates": [np.flatnonzero(own).tolist() for own in table[named][:, used]],
        **tree,
        "branching": branching,
    }


def _by_weights(
    relaxation: Relaxation, rows: Rows, weights: np.ndarray, most_new: int, deadline: Deadline
) -> dict[str, Any]:
    """The proof in which every leaf is light, so that there are no candidates to branch on."""
    stated, exact = rows.exact(np.flatnonzero(weights > 0), deadline)
    weights = weights[weights > 0]
    demand = sum(weight * row.demand for weight, row in zip(weights.tolist(), exact, strict=True))
    if demand <= 0:
        raise NotProved("its witnesses demand nothing")
    heaviest = (demand - 1) // most_new if most_new else demand
    goal = Goal(weights, heaviest, np.zeros((0, len(exact)), bool))
    pairs = list(enumerate(weights.tolist()))
    return {
        "value": most_new + 1 + len(relaxation.stated.existing),
        "rows": stated,
        "weights": pairs,
        "heaviest": heaviest,
        "candidates": [],
        **candidate_tree(relaxation, exact, goal, deadline),
        "branching": [{"weights": pairs}],
    }


def _reduced(cover: Cover, deadline: Deadline) -> _Model:
    """Without the rows that another implies, and the candidates that another dominates."""
    names, size = np.arange(len(cover.demands)), math.inf
    while len(cover.columns.items) < size:
        size = len(cover.columns.items)
        cover = Cover(cover.columns.take(useful_columns(cover, deadline)), cover.demands)
        binding = np.isin(np.arange(len(names)), binding_rows(cover, deadline))
        names, cover = names[binding], Cover(cover.columns.restricted(binding), cover.demands[binding])
    table = np.zeros((cover.columns.total, len(names)), bool)
    table[cover.columns.row_ids, cover.columns.items] = True
    return _Model(names, table, cover.demands)


def _weighted_in(branching: list[Node], rows: int) -> np.ndarray:
    """The rows that some leaf gives a weight."""
    return np.array(
        [index for node in branching for index, _ in node.get("weights", ()) if index < rows], int
    )


def _renumber(
    cells: list[Node], branching: list[Node], named: list[int], used: np.ndarray, rows: int
) -> None:
    """Leave out the candidates that no leaf has `named`, and of all the `rows` those that are not `used`."""
    candidate_at = {old: new for new, old in enumerate(named)}
    row_at = {old: new for new, old in enumerate(used.tolist())}
    for node in cells:
        if "candidate" in node:
            node["candidate"] = candidate_at[node["candidate"]]
    for node in branching:
        if "split" in node:
            node["split"][0] = [candidate_at[old] for old in node["split"][0] if old in candidate_at]
        else:
            node["weights"] = [(row_at.get(old, old - rows + len(used)), w) for old, w in node["weights"]]
