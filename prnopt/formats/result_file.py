"""The result file. docs/result-file.md describes it.

Loading checks types and shapes only. What the file claims is kept as it stands, for the verifier to judge.
"""

from __future__ import annotations

import dataclasses
import enum
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, cast

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.content import check_content
from prnopt.formats.fields import Field, naming
from prnopt.formats.json_layout import (
    frame_of,
    geometry_from_field,
    low_obstacles_to_list,
    rules_to_dict,
    sentences_from_field,
)
from prnopt.formats.text import parse_json, read_text
from prnopt.formats.wkt import to_wkt
from prnopt.model import (
    Certificate,
    Frame,
    InputError,
    Layout,
    ModelOutcome,
    Prn,
    Problem,
    Requirement,
    Result,
    Step,
    Unserved,
    limits,
)
from prnopt.model.dop_summary import DopSummary
from prnopt.model.regions import checked_points
from prnopt.model.requirement import FIX_NAMES, stated_fields
from prnopt.model.result import Points, Status, relative_gap
from prnopt.writing import json_text, write_atomic

FORMAT_VERSION = 2  # The newest that can be read.
MAX_POINTS = 2_000_000  # In one certificate, list of sites or region.


def save_result(result: Result, path: str | Path) -> None:
    """Write a result as JSON. The file holds the problem too, and is written whole or not at all.

    Parameters
    ----------
    result : Result
        The result.
    path : str or Path
        The file to write.

    Examples
    --------
    >>> prnopt.save_result(prnopt.solve(prnopt.Problem(prnopt.read("l"))), "result.json")
    """
    write_atomic(path, json_text(result_to_dict(result)))


def load_result(path: str | Path) -> Result:
    """Read a result file. Nothing that it claims is checked: that is `verify`'s job.

    Parameters
    ----------
    path : str or Path
        A file that `save_result` or `prnopt solve -o` wrote.

    Returns
    -------
    Result

    Examples
    --------
    >>> prnopt.save_result(prnopt.solve(prnopt.Problem(prnopt.read("l"))), "result.json")
    >>> prnopt.verify(prnopt.load_result("result.json")).ok
    True
    """
    with naming(path):
        check_content(Path(path), ("JSON",))
        return result_from_dict(parse_json(read_text(path), path))


def version_needed(problem: Problem, certificates: Mapping[str, Certificate]) -> int:
    """2 only if a reader of version 1 would misjudge the file by ignoring something in it."""
    need = problem.requirement
    if need.criteria or need.margin or problem.layout.low_obstacles:
        return 2
    return 2 if any(certificate.excluded is not None for certificate in certificates.values()) else 1


def result_to_dict(result: Result) -> dict[str, Any]:
    """A result as plain data, with the keys of the result file."""
    layout, unserved = result.problem.layout, result.unserved
    document = {
        "format_version": version_needed(result.problem, result.certificate),
        "layout": {
            "name": layout.name,
            "wkt": layout.floor,
            **rules_to_dict(layout),
            "low_obstacles": low_obstacles_to_list(layout),
        },
        "requirement": stated_fields(result.problem.requirement),
        "method": result.method,
        "status": result.status,
        "count": result.count,
        "prns": result.prns,
        "lower_bound": result.lower_bound,
        "gap": result.gap,
        "bounds": result.bounds,
        "heuristic_count": result.heuristic_count,
        "heuristic_gap": result.heuristic_gap,
        "repair_added": result.repair_added,
        "model": result.model,
        "unserved": unserved and {"wkt": unserved.region, "area": unserved.area, "cause": unserved.cause},
        "served_share": result.served_share,
        **({"dop": result.dop} if result.dop else {}),
        "certificate": certificates_to_dict(result.certificate),
        "seconds": result.seconds,
        "interrupted": result.interrupted,
        "remarks": list(result.remarks),
        "seed": result.seed,
        "options": result.options,
        "versions": result.versions,
        "phases": result.phases,
        "history": [Step(*step)._asdict() for step in result.history],
    }
    return cast(dict[str, Any], _plain(document))


def certificates_to_dict(certificates: Mapping[str, Certificate]) -> dict[str, Any]:
    """The `certificate` of a result file."""
    document = {}
    for name, certificate in certificates.items():
        given = {key: value for key, value in _plain(certificate).items() if value is not None}
        bare = name == "hidden-set" and len(given) == 1
        document[name.replace("-", "_")] = given["points"] if bare else given
    return document


def _plain(value: Any) -> Any:
    """What JSON can hold. A solver's options may be anything, so the last resort is text."""
    if isinstance(value, np.generic | np.ndarray):
        return _plain(value.tolist())
    if isinstance(value, enum.Enum):
        return _plain(value.value)
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if value is None or isinstance(value, int | str):
        return value
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return {field.name: _plain(getattr(value, field.name)) for field in dataclasses.fields(value)}
    return to_wkt(value) if isinstance(value, Geometry) else str(value)


def result_from_dict(data: Any) -> Result:
    """The result that `result_to_dict` describes. Unknown keys are ignored."""
    document = Field(data)
    if not isinstance(data, dict) or not {"layout", "prns", "requirement"} & data.keys():
        raise InputError("this is not a result file. Those come from `prnopt solve LAYOUT -o RESULT.json`.")
    problem = Problem(layout_from_field(document), _requirement(document["requirement"]))
    prns = prns_from_field(document["prns"])
    if not document["format_version"].given:
        # A deployment from another program need claim no more than that it serves the floor.
        least = {"method": "unknown", "status": "feasible", "count": len(prns), "lower_bound": 0}
        document = Field(least | {"gap": relative_gap(len(prns), 0)} | data)
    return Result(
        problem=problem,
        method=document["method"].text(),
        status=cast(Status, document["status"].text()),
        prns=prns,
        count=document["count"].whole(),
        lower_bound=document["lower_bound"].whole(),
        gap=document["gap"].number(),
        bounds=document["bounds"].entries(Field.whole),
        certificate={
            k.replace("_", "-"): v for k, v in document["certificate"].entries(_certificate).items()
        },
        heuristic_count=document["heuristic_count"].optional(Field.whole),
        model=document["model"].optional(_model),
        unserved=document["unserved"].optional(_unserved),
        served_share=document["served_share"].otherwise(1.0).number(),
        repair_added=document["repair_added"].optional(Field.whole),
        interrupted=document["interrupted"].otherwise(False).flag(),
        remarks=tuple(map(Field.text, document["remarks"].otherwise([]).items())),
        seed=document["seed"].otherwise(0).whole(),
        options=document["options"].otherwise({}).mapping(),
        versions=document["versions"].entries(Field.text),
        seconds=document["seconds"].otherwise(0.0).number(),
        phases=document["phases"].entries(Field.number),
        history=tuple(map(_step, document["history"].otherwise([]).items())),
        dop=document["dop"].optional(_dop),
    )


def layout_from_field(document: Field) -> Layout:
    """The layout of a result file."""
    document.check_version(FORMAT_VERSION)
    field = document["layout"]
    return Layout(
        geometry_from_field(field["wkt"]),
        field["name"].otherwise("layout").text(),
        service=field["service"].optional(geometry_from_field),
        mountable=field["mountable"].optional(geometry_from_field),
        existing=field["existing"].otherwise([]).points(),
        mount_height=field["mount_height"].optional(Field.number),
        tag_height=field["tag_height"].optional(Field.number),
        frame=frame_of(field, Frame()),
        openings=field["openings"].optional(geometry_from_field),
        warnings=sentences_from_field(field["warnings"]),
        low_obstacles=[
            (geometry_from_field(item["wkt"]), item["height"].number())
            for item in field["low_obstacles"].otherwise([]).items()
        ],
    )


def _requirement(field: Field) -> Requirement:
    keywords = [own.name for own in dataclasses.fields(Requirement) if own.kw_only]
    further = {name: field[name].value for name in keywords if field[name].given}
    return Requirement(
        los=field["los"].whole(),
        range=field["range"].optional(Field.number),
        msd=field["msd"].optional(Field.number),
        msa=field["msa"].optional(Field.number),
        coverage=field["coverage"].otherwise(1.0).number(),
        budget=field["budget"].optional(Field.whole),
        **further,
    )


def prns_from_field(field: Field) -> tuple[Prn, ...]:
    """A list of [x, y], of [x, y, z], or of objects with at least x and y."""
    items = field.items()
    if len(items) > limits.MAX_PRNS:
        raise InputError(f"there are {len(items):,} PRNs, and the limit is {limits.MAX_PRNS:,}")
    prns = tuple(_prn(item, n) for n, item in enumerate(items, 1))
    checked_points(field.place or "PRNs", [(prn.x, prn.y) for prn in prns])
    return prns


def _prn(field: Field, number: int) -> Prn:
    if not isinstance(field.value, dict):
        if not isinstance(field.value, list | tuple) or len(field.value) not in (2, 3):
            raise field.wrong('a position [x, y] or {"x": x, "y": y}')
        x, y, *z = (item.number() for item in field.items())
        return Prn(number, x, y, z[0] if z else None)
    labelled = isinstance(field["id"].value, str)
    return Prn(
        id=number if labelled else field["id"].otherwise(number).whole(),
        x=field["x"].number(),
        y=field["y"].number(),
        z=field["z"].optional(Field.number),
        name=field["name"].otherwise(field["id"].value if labelled else None).optional(Field.text),
        existing=field["existing"].otherwise(False).flag(),
        layer=field["layer"].optional(Field.whole),
        placement_area=field["placement_area"].optional(_region),
        mounting_area=field["mounting_area"].optional(_region),
    )


def _region(field: Field) -> Geometry:
    region = geometry_from_field(field, MAX_POINTS)
    checked_points(field.place, shapely.get_coordinates(region))
    return region


def _points(field: Field) -> Points:
    return tuple((x, y) for x, y in field.points(MAX_POINTS).tolist())


def _certificate(field: Field) -> Certificate:
    if not isinstance(field.value, dict):
        return Certificate(_points(field))
    return Certificate(
        points=_points(field["points"]),
        weights=field["weights"].optional(lambda weights: tuple(map(Field.whole, weights.items()))),
        cell_sizes=field["cell_sizes"].optional(lambda sizes: tuple(map(Field.number, sizes.items()))),
        radius=field["radius"].optional(Field.number),
        parts=field["parts"].optional(lambda parts: tuple(map(Field.whole, parts.items()))),
        excluded=field["excluded"].optional(
            lambda rows: tuple(tuple(map(_points, row.items())) for row in rows.items())
        ),
    )


def _model(field: Field) -> ModelOutcome:
    return ModelOutcome(
        status=field["status"].text(),
        objective=field["objective"].whole(),
        bound=field["bound"].whole(),
        sites=field["sites"].otherwise("").text(),
        site_points=_points(field["site_points"].otherwise([])),
        cells=field["cells"].optional(Field.whole),
        graph_bound=field["graph_bound"].optional(Field.whole),
        graph_cliques=field["graph_cliques"].optional(Field.whole),
    )


def _dop(field: Field) -> DopSummary:
    if field["fix"].text() not in FIX_NAMES:
        raise field["fix"].wrong("toa, tdoa or aoa")
    figures = (field[name] for name in ("median", "p95", "worst", "poor_share"))
    return DopSummary(
        field["fix"].text(), *(math.inf if one.value == "inf" else one.number() for one in figures)
    )


def _unserved(field: Field) -> Unserved:
    return Unserved(_region(field["wkt"]), field["area"].number(), field["cause"].text())


def _step(field: Field) -> Step:
    return Step(field["seconds"].number(), field["count"].optional(Field.whole), field["lower_bound"].whole())
