"""Anyone's list of PRN positions, for the verifier."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from prnopt.formats.content import check_content
from prnopt.formats.exports.bitcraze import anchor_origin
from prnopt.formats.fields import Field, naming
from prnopt.formats.reading import METRES_PER_UNIT
from prnopt.formats.result_file import FORMAT_VERSION, prns_from_field
from prnopt.formats.table import read_table
from prnopt.formats.text import parse_json, read_text, read_yaml
from prnopt.model import Frame, InputError, Layout, Prn, limits

_FARTHEST = 100_000.0  # Metres from a site in degrees, past which a list is clearly in other coordinates.


def read_prns(path: str | Path, layout: Layout) -> tuple[Prn, ...]:
    """Read a list of PRNs, and convert their positions to a layout's metres.

    Result files and Bitcraze's YAML are in those metres already. CSV, GeoJSON and bare JSON lists are in the
    coordinates of the layout's source, as exports are.

    Parameters
    ----------
    path : str or Path
        The file.
    layout : Layout
        The floor that the PRNs are on.

    Returns
    -------
    tuple of Prn

    Examples
    --------
    >>> import pathlib
    >>> _ = pathlib.Path("prns.json").write_text("[[2, 3], [10, 1]]")
    >>> [(prn.x, prn.y) for prn in prnopt.formats.read_prns("prns.json", prnopt.read("l"))]
    [(2.0, 3.0), (10.0, 1.0)]
    """
    path = Path(path)
    with naming(path):
        if path.suffix.lower() in (".yaml", ".yml"):
            check_content(path, ())
            return _unshifted(_from_anchors(Field(read_yaml(path))), layout)
        if path.suffix.lower() in (".csv", ".tsv", ".txt"):
            check_content(path, ())
            return _placed(_from_table(path, layout.frame), layout.frame)
        if path.suffix.lower() not in (".json", ".geojson") and path.is_file():
            raise InputError("a list of PRNs must be a .json, .csv, .geojson or .yaml file")
        check_content(path, ("JSON",))
        return _from_json(Field(parse_json(read_text(path), path)), layout.frame)


def _from_json(document: Field, frame: Frame) -> tuple[Prn, ...]:
    if not isinstance(document.value, dict):
        return _placed(prns_from_field(document), frame)
    if document["type"].given:
        return _placed(_from_geojson(document), frame)
    document.check_version(FORMAT_VERSION)
    prns = prns_from_field(document["prns"])
    return prns if document["layout"].given else _placed(prns, frame)


def _placed(prns: tuple[Prn, ...], frame: Frame) -> tuple[Prn, ...]:
    """PRNs in the source's coordinates, moved to the layout's."""
    points = frame.from_source([(prn.x, prn.y) for prn in prns])
    if frame.crs and np.abs(points).max(initial=0) > _FARTHEST:
        raise InputError("the plan is in degrees, so positions must be longitude and latitude, in that order")
    metres = METRES_PER_UNIT.get(frame.units, 1.0)
    return tuple(
        replace(prn, x=x, y=y, z=None if prn.z is None else prn.z * metres)
        for prn, (x, y) in zip(prns, points.tolist(), strict=True)
    )


def _from_table(path: Path, frame: Frame) -> tuple[Prn, ...]:
    table = read_table(path, limits.MAX_PRNS)
    scale = 1.0
    if table.units and table.units != frame.units:
        if not {table.units, frame.units} <= METRES_PER_UNIT.keys():
            raise InputError(f"the table is in {table.units}, but the plan is in {frame.units}")
        scale = METRES_PER_UNIT[table.units] / METRES_PER_UNIT[frame.units]
    numbered = all(re.fullmatch(r"[0-9]{1,15}", id) for id in table.texts("id"))
    texts = [table.texts(column) for column in ("id", "name", "existing")]
    rows = zip((table.points * scale).tolist(), table.heights, *texts, strict=True)
    return tuple(
        Prn(
            id=int(id) if numbered else n,
            x=x,
            y=y,
            z=None if z is None else z * scale,
            name=re.sub(r"^'(?=[-=+@])", "", name or ("" if numbered else id)) or None,
            existing=existing.lower() in ("yes", "true", "1"),
        )
        for n, ((x, y), z, id, name, existing) in enumerate(rows, 1)
    )


def _from_geojson(document: Field) -> tuple[Prn, ...]:
    from prnopt.formats.geojson.features import features_of

    points = [feature for feature in features_of(document) if feature.geometry.geom_type == "Point"]
    if not points:
        raise InputError("it has no Point features to take as PRNs")
    keys = ("id", "name", "z", "existing")
    items = [
        {key: one.tags.get(key) for key in keys} | {"x": one.geometry.x, "y": one.geometry.y}
        for one in points
    ]
    return prns_from_field(Field(items, "features"))


def _from_anchors(document: Field) -> tuple[Prn, ...]:
    """Bitcraze counts anchors from 0, and PRNs count from 1."""
    if not isinstance(document.value, dict):
        raise document.wrong("anchor ids, each with x, y and z")
    ids = [Field(id, "an anchor's id").whole() for id in document.value]
    items = [
        {axis: Field(position, f"anchor {id}")[axis].number() for axis in "xyz"} | {"id": id + 1}
        for id, position in zip(ids, document.value.values(), strict=True)
    ]
    return prns_from_field(Field(items, "anchors"))


def _unshifted(anchors: tuple[Prn, ...], layout: Layout) -> tuple[Prn, ...]:
    """The anchors of a far-off floor are exported about its corner. Others are in the layout's metres."""
    x, y = anchor_origin(layout).tolist()
    if all(math.hypot(prn.x, prn.y) < math.hypot(prn.x - x, prn.y - y) for prn in anchors):
        return tuple(replace(prn, x=prn.x + x, y=prn.y + y) for prn in anchors)
    return anchors
