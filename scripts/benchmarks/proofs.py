"""Exact proofs: how many results get one, how long that takes, and how large the files are."""

import statistics
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import prnopt
from benchmarks.harness import Bench, hall_flags, heading, line
from prnopt import check_proof
from prnopt.proofs.build import build_proof

_SOLVE_SECONDS = 15
_PROOF_SECONDS = 300
_MOST_VERTICES = 200


class Proof(NamedTuple):
    """Seconds are of CPU time."""

    name: str
    optimal: bool
    covered: bool
    bounded: bool
    building: float
    checking: float
    kilobytes: float


def _settings(bench: Bench) -> Iterator[tuple[str, Path, list[str]]]:
    for row in bench.rows("small/settings.csv"):
        yield "small", bench.data / "small" / row["layout"], hall_flags(row)
    for row in bench.rows("hall/settings.csv"):
        yield "hall", bench.data / "hall/hall.wkt", hall_flags(row)
    for row in bench.rows("agplib/optima.csv"):
        if int(row["vertices"]) <= _MOST_VERTICES:
            yield "agplib", bench.data / "agplib" / row["layout"], []


def _result_file(bench: Bench, layout: Path, flags: list[str]) -> Path:
    """A result that an earlier run has kept is used again."""
    path = bench.folder / f"{'-'.join([layout.stem, *flags[1::2]])}.json"
    if not path.exists():
        bench.solve(layout, *flags, limit=_SOLVE_SECONDS * bench.time_share).path.rename(path)
    return path


def _proof(path: Path, seconds: float) -> Proof:
    result, began = prnopt.load_result(path), time.process_time()
    data, covered, bounded = b"", False, False
    try:
        data = build_proof(result, seconds).data
        built = time.process_time()
        covered = bounded = bool(check_proof.check(data))
    except check_proof.NotProved as error:
        covered, built = (
            isinstance(error, check_proof.BoundNotReached),
            built if data else time.process_time(),
        )
    times = built - began, time.process_time() - built
    return Proof(path.stem, result.status == "optimal", covered, bounded, *times, len(data) / 1000)


def _summary(name: str, proofs: list[Proof]) -> None:
    optimal = [proof for proof in proofs if proof.optimal]
    spreads = [
        f"{statistics.median(values):,.{digits}f} / {max(values):,.{digits}f}"
        for key, digits in (("building", 2), ("checking", 2), ("kilobytes", 0))
        for values in [[getattr(proof, key) for proof in proofs]]
    ]
    shares = [
        f"{sum(getattr(proof, key) for proof in among)} of {len(among)}"
        for key, among in (("covered", proofs), ("bounded", proofs), ("bounded", optimal))
    ]
    line([name, *shares, *spreads])


def exact_proofs(bench: Bench) -> None:
    groups: dict[str, list[Proof]] = {}
    for group, layout, flags in _settings(bench):
        path = _result_file(bench, layout, flags)
        groups.setdefault(group, []).append(_proof(path, _PROOF_SECONDS * bench.time_share))
    everything = [proof for proofs in groups.values() for proof in proofs]
    heading("results", "coverage", "lower bound", "of the optimal", "building, s", "checking, s", "kB")
    for name, proofs in (*groups.items(), ("all", everything)):
        _summary(name, proofs)
    median = statistics.median(proof.building + proof.checking for proof in everything if proof.optimal)
    print(f"\nBuilding and checking take {median:.2f} s for the median optimal result.")
    print("Lower bounds that were not reached:", [proof.name for proof in everything if not proof.bounded])
    given = [_proof(path, _PROOF_SECONDS) for path in sorted(bench.data.glob("hall/deployments/*.json"))]
    refused = [proof.name for proof in given if not proof.covered]
    print(f"Of the hall's {len(given)} reference deployments, these get no proof:", refused)
