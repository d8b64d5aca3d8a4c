"""One tidy row a run."""

from __future__ import annotations

import csv
import io
import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeVar

import shapely

from prnopt.formats.exports.csv_table import as_text
from prnopt.model import Requirement
from prnopt.model.requirement import stated_fields
from prnopt.studies.job import Document
from prnopt.studies.study_file import Trial

Row = dict[str, Any]
Key = TypeVar("Key")

_OUTCOME = ("count", "lower_bound", "gap", "seconds", "served_share", "heuristic_count", "repair_added")
_MODEL = ("status", "objective", "bound", "cells", "graph_bound", "graph_cliques")


class Record(NamedTuple):
    trial: Trial
    row: Row
    history: list[dict[str, Any]]

    @property
    def problem(self) -> tuple[str, Requirement]:
        return self.row["layout"], self.trial.job.problem.requirement

    @property
    def solved(self) -> bool:
        return self.row["count"] is not None

    @property
    def met(self) -> bool:
        """Only such a run's count and bound are about the whole problem."""
        return self.row["status"] in ("optimal", "feasible")


def record_of(trial: Trial, document: Document | None, cause: str = "") -> Record:
    job, outcome = trial.job, document or {}
    layout, need = job.problem.layout, job.problem.requirement
    row = {
        "run": job.id,
        "layout": layout.name,
        "area": layout.floor.area,
        "vertices": int(
            shapely.get_num_coordinates(layout.floor) - len(shapely.get_parts(layout.floor.boundary))
        ),
        **stated_fields(need),
        "range": need.range or math.inf,
        "method": job.method.name,
        "label": trial.label(),
        "seed": job.seed,
        "time_limit": job.time_limit,
        "workers": job.workers,
        "status": outcome.get("status", "failed" if cause else "not run"),
        **{key: outcome.get(key) for key in _OUTCOME},
        "cause": cause,
        "remarks": "; ".join(outcome.get("remarks", ())),
        "file": document and f"runs/{job.id}.json",
    }
    if layout.low_obstacles:
        row["mount_height"] = layout.mount_height
    row |= {f"option_{key}": value for key, value in job.method.options.items() if value is not None}
    row |= {f"bound_{key.replace('-', '_')}": value for key, value in outcome.get("bounds", {}).items()}
    if model := outcome.get("model"):
        row |= {f"model_{key}": model[key] for key in _MODEL if model.get(key) is not None}
    if document is not None and job.is_analysed(document):
        row |= {key: float(value) for key, value in document["study"]["measures"].items()}
    if trial.reference:
        row |= {f"reference_{k}": v for k, v in {"label": trial.reference_label, **trial.reference}.items()}
    return Record(trial, row, outcome.get("history", []))


def csv_text(records: list[Record]) -> str:
    columns = list(dict.fromkeys(key for record in records for key in record.row))
    common = columns.index("file") + 1
    columns[common:] = sorted(columns[common:])
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(as_text, columns))
    for record in records:
        values = map(record.row.get, columns)
        writer.writerow(as_text(value) if isinstance(value, str) else value for value in values)
    return text.getvalue()


def grouped(records: Iterable[Record], key: Callable[[Record], Key]) -> dict[Key, list[Record]]:
    """In the order of the study file."""
    groups = defaultdict(list)
    for record in records:
        groups[key(record)].append(record)
    return dict(groups)


def by_label(records: Iterable[Record]) -> dict[str, list[Record]]:
    return grouped(records, lambda record: record.row["label"])


def by_problem(records: Iterable[Record]) -> dict[tuple[str, Requirement], list[Record]]:
    return grouped(records, lambda record: record.problem)


def column(records: Iterable[Record], key: str) -> list[Any]:
    return [record.row[key] for record in records if record.row.get(key) is not None]


def best(records: Iterable[Record]) -> dict[tuple[str, Requirement], tuple[int, int]]:
    """For each problem, the least count and the greatest lower bound of the runs that met it."""
    groups = by_problem(record for record in records if record.met)
    return {key: (min(column(own, "count")), max(column(own, "lower_bound"))) for key, own in groups.items()}
