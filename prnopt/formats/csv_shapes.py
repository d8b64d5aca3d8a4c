"""Tables that hold whole shapes in each row: WKT as QGIS saves it, or lines as AutoCAD extracts them."""

from __future__ import annotations

import csv
import io
import re

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.fields import naming
from prnopt.formats.numerals import Cell, numbers
from prnopt.formats.wkt import from_wkt
from prnopt.model import InputError, limits
from prnopt.model.regions import checked_geometry

_WKT_CELL = re.compile(
    r'"((?:MULTI)?(?:POLYGON|LINESTRING)\s*[ZM]*\s*\([^"]*)"|((?:MULTI)?(?:POLYGON|LINESTRING)\s*[ZM]*\s*\([^;\t|"\n]*\))',
    re.I,
)
_ENDS = {"start": 0, "from": 0, "1": 0, "end": 1, "to": 1, "2": 1}


def shapes_in(text: str) -> list[Geometry] | None:
    """The polygons or lines that a table's rows hold, or None if it is a table of points."""
    shapes = _wkt_cells(text) or _segments(text)
    if shapes:
        checked_geometry("the table", shapely.GeometryCollection(shapes))
    return shapes or None


def _wkt_cells(text: str) -> list[Geometry]:
    shapes: list[Geometry] = []
    vertices = 0
    for found in _WKT_CELL.finditer(text):
        if (vertices := vertices + found[0].count(",")) > limits.MAX_VERTICES:
            raise InputError(f"the table is over the limit of {limits.MAX_VERTICES:,} vertices")
        with naming(f"shape {len(shapes) + 1}"):
            shapes.append(shapely.force_2d(from_wkt(found[1] or found[2])))
    return shapes


def _segments(text: str) -> list[Geometry]:
    """One line a row, under headings such as "Start X" and "End Y", or x1 and y2."""
    header = text.lstrip()[:10_000].partition("\n")[0]
    delimiter = max(";\t|,", key=header.count)
    headings = [_end_and_axis(heading) for heading in header.split(delimiter)]
    wanted = [(0, "x"), (0, "y"), (1, "x"), (1, "y")]
    if not all(column in headings for column in wanted):
        return []
    places, cells = [headings.index(column) for column in wanted], []
    reader = csv.reader(io.StringIO(text.lstrip()), delimiter=delimiter)
    try:
        rows = [(reader.line_num, row + [""] * len(headings)) for row in reader][1:]
    except csv.Error:
        raise InputError(f"line {reader.line_num}: a cell is far too long. Is a quote not closed?") from None
    if 2 * len(rows) > limits.MAX_VERTICES:
        raise InputError(f"the table is over the limit of {limits.MAX_VERTICES // 2:,} lines")
    for line, row in rows:
        # An extraction has a row for every entity, and those that are not lines leave these cells empty.
        if any(row[at].strip() for at in places):
            cells += [Cell(row[at].strip(), line, axis) for at, (_, axis) in zip(places, wanted, strict=True)]
    return list(shapely.linestrings(np.reshape(numbers(cells, delimiter), (-1, 2, 2))))


def _end_and_axis(heading: str) -> tuple[int, str] | None:
    words = set(re.findall(r"start|from|end|to|[xy12]|[a-z]+", heading.lower())) - {"point"}
    ends, axes = [_ENDS[word] for word in words & _ENDS.keys()], words & {"x", "y"}
    return (ends[0], axes.pop()) if len(words) == 2 and len(ends) == len(axes) == 1 else None
