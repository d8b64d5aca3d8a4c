"""The table of PRNs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from prnopt.model import Frame, Result
from prnopt.views.report.measures import measures_of
from prnopt.views.wording import extent_of, printable


class Column(NamedTuple):
    heading: str
    cells: list[str]
    numeric: bool = True


def table_of(result: Result, rooms: Sequence[str] = (), sheets: Sequence[str] = ()) -> list[Column]:
    """The columns that have something in them. `rooms` and `sheets` say where each PRN is on the map."""
    prns, positions = result.prns, result.positions
    measures = measures_of(result.problem.layout.open_floor, prns)
    columns = [
        Column("Name", [printable(prn.name or "") for prn in prns], numeric=False),
        Column("Sheet", list(sheets)),
        Column("Room", list(rooms), numeric=False),
        Column("Mount on", [measure.mount for measure in measures], numeric=False),
        Column("Measure", ["\n".join(measure.distances) for measure in measures], numeric=False),
        Column("x (m)", _fixed(positions[:, 0], 3)),
        Column("y (m)", _fixed(positions[:, 1], 3)),
        Column("z (m)", ["" if prn.z is None else f"{prn.z:.3f}" for prn in prns]),
        *_in_source(result.problem.layout.frame, positions),
        Column("Mounting area", [extent_of(prn.mounting_area) for prn in prns]),
        Column("Note", ["existing" if prn.existing else "" for prn in prns], numeric=False),
    ]
    return [Column("PRN", [str(prn.id) for prn in prns]), *(each for each in columns if any(each.cells))]


def _in_source(frame: Frame, positions: np.ndarray) -> list[Column]:
    if frame.crs is None and frame.affine == Frame().affine:
        return []
    if frame.crs is None:
        headings = [f"Source {axis} ({frame.units})" for axis in "xy"]
        # Enough decimals for a millimetre.
        decimals = max(0, math.ceil(3 - math.log10(math.hypot(*frame.affine[:2])) - 1e-9))
    else:
        headings, decimals = ["Longitude (°)", "Latitude (°)"], 8
    source = frame.to_source(positions)
    return [Column(heading, _fixed(source[:, axis], decimals)) for axis, heading in enumerate(headings)]


def _fixed(values: np.ndarray, decimals: int) -> list[str]:
    return [f"{value:z.{decimals}f}" for value in values.tolist()]
