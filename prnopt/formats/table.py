"""A CSV table of positions, as people and spreadsheets really save it."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from prnopt.formats.numerals import Cell, is_numeral, numbers
from prnopt.formats.text import MAX_TEXT_BYTES, read_text
from prnopt.formats.units import UNIT_OF
from prnopt.model import InputError
from prnopt.model.regions import checked_points

DEGREES = "degrees"
_DELIMITERS = (";", "\t", "|", ",", " ")
_TITLE_ROWS = 50
_LONGITUDE, _LATITUDE = ("lon", "lng", "long", "longitude"), ("lat", "latitude")
_HEADINGS = {
    "x": ("x", "east", "easting", *_LONGITUDE),
    "y": ("y", "north", "northing", *_LATITUDE),
    "z": ("z", "height"),
    "id": ("id", "no", "nr", "number", "prn", "anchor"),
    "name": ("name", "label"),
    "existing": ("existing",),
    "ring": ("ring", "part", "polygon", "shape", "room", "space", "zone", "area", "group", "raum"),
    "units": ("units", "unit"),
}
_COLUMN_OF = {heading: column for column, headings in _HEADINGS.items() for heading in headings}
_FILLER = {"coord", "coordinate", "pos", "position", "point", "axis"}
_UNIT_OF = UNIT_OF | dict.fromkeys(("deg", "degree", DEGREES), DEGREES) | {"px": "px", "pt": "pt"}


class _Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    """`columns` holds the cells of the known columns, and `units` what the header or a column states.

    `after_blank` tells for each point whether a blank line or a comment comes before it.
    """

    points: np.ndarray
    heights: list[float | None]
    columns: dict[str, list[str]]
    units: str | None
    after_blank: list[bool]

    def texts(self, column: str) -> list[str]:
        return self.columns.get(column) or [""] * len(self.points)


def read_table(path: Path, limit: int) -> Table:
    """A table with at most `limit` rows. Without a header, its columns are x and y."""
    text = re.sub(r"\A\s*\"?sep=.\"?", "", read_text(path, MAX_TEXT_BYTES), flags=re.IGNORECASE)
    delimiter, start, header = _find_table(text)
    rows = list(islice(_rows(text, delimiter), start, start + limit + _TITLE_ROWS))
    rows = [row for row in rows if row.cells != header and not _is_comment(row)]
    if len(rows) > limit:
        raise InputError(f"the table is over the limit of {limit:,} rows")
    places = _places(header) if header else _guessed_places(rows)
    for row in rows:
        _check_row(row, header or rows[0].cells, delimiter)
    cells = {
        column: [Cell(row.cells[at] if at < len(row.cells) else "", row.line, column) for row in rows]
        for column, at in places.items()
    }
    given = [cell for cell in cells.get("z", []) if cell.text]
    values = numbers(cells["x"] + cells["y"] + given, delimiter)
    heights = dict(zip((cell.line for cell in given), values[2 * len(rows) :], strict=True))
    columns = {column: [cell.text for cell in of] for column, of in cells.items()}
    return Table(
        checked_points("the table", np.reshape(values[: 2 * len(rows)], (2, -1)).T),
        [heights.get(row.line) for row in rows],
        columns,
        _stated_units([header[places[axis]] for axis in "xy"] if header else [], columns.get("units", [])),
        [n > 0 and row.line > rows[n - 1].line + 1 for n, row in enumerate(rows)],
    )


def _rows(text: str, delimiter: str) -> Iterator[_Row]:
    """The rows that are not blank, with their cells trimmed."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for raw in reader:
            cells = [cell.strip().strip("\u200b\ufeff") for cell in raw]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield _Row(reader.line_num, cells)
    except csv.Error:
        raise InputError(f"line {reader.line_num}: a cell is far too long. Is a quote not closed?") from None


def _is_comment(row: _Row) -> bool:
    """A row that starts with #, unless that is a spreadsheet's error, such as #REF! or ####, in a point."""
    first, *others = row.cells
    broken = any(map(is_numeral, others)) or any(cell.startswith("#") for cell in others)
    return first.startswith("#") and not broken


def _with_units(header: list[str], below: _Row) -> list[str] | None:
    """The header joined with the row below it, if that row gives the units of x and y."""
    cells = [cell.strip("()[]").lower() for cell in below.cells] + [""] * len(header)
    places = _places(header)
    if not all(cells[places[axis]] in _UNIT_OF for axis in "xy"):
        return None
    return [f"{heading} ({unit})" for heading, unit in zip(header, cells, strict=False)]


def _find_table(text: str) -> tuple[str, int, list[str]]:
    """The delimiter, the number of rows before the data, and the header if there is one."""
    heads = {delimiter: list(islice(_rows(text, delimiter), _TITLE_ROWS)) for delimiter in _DELIMITERS}
    for delimiter, rows in heads.items():
        for n, row in enumerate(rows):
            # Split at spaces, a title such as "x and y of the hall" would pass for a header.
            titled = delimiter == " " and n + 1 < len(rows) and len(rows[n + 1].cells) != len(row.cells)
            if {"x", "y"} <= set(map(_column, row.cells)) and not titled:
                joined = _with_units(row.cells, rows[n + 1]) if n + 1 < len(rows) else None
                return (delimiter, n + 2, joined) if joined else (delimiter, n + 1, row.cells)
    for delimiter, rows in heads.items():
        for n, row in enumerate(rows):
            if len(row.cells) >= 2 and all(map(is_numeral, row.cells[-2:])) and not _is_comment(row):
                _check_no_header(rows[:n], row)
                return delimiter, n, []
    raise InputError("no columns of x and y were found. Put a header row such as x,y above the points.")


def _check_no_header(above: list[_Row], first: _Row) -> None:
    """A row like the data above it is a header that we cannot follow, or a damaged first point."""
    for row in above:
        if (
            len(row.cells) > 1
            and not _is_comment(row)
            and (row is above[-1] or any(map(is_numeral, row.cells)))
        ):
            raise InputError(
                f"line {row.line}: {', '.join(row.cells)[:60]!r} is neither a point like line {first.line} "
                "nor a header that names x and y"
            )


def _words(heading: str) -> list[str]:
    return [word for word in re.findall(r"[^\W_]+", heading.lower()) if word not in _FILLER]


def _column(heading: str) -> str | None:
    """The column that a heading such as "X (mm)" or "pos_x" names."""
    words = _words(re.sub(r"\(.*\)|\[.*\]", "", heading[:100]))
    known = words and all(word in _UNIT_OF or word in _COLUMN_OF for word in words)
    return _COLUMN_OF.get(words[0]) if known else None


def _places(header: list[str]) -> dict[str, int]:
    places: dict[str, int] = {}
    for at, heading in enumerate(header):
        if (column := _column(heading)) in ("x", "y") and column in places:
            raise InputError(f"both {header[places[column]]!r} and {heading!r} could be {column}. Keep one.")
        if column:
            places.setdefault(column, at)
    return places


def _guessed_places(rows: list[_Row]) -> dict[str, int]:
    width = len(rows[0].cells)
    if width == 2:
        return {"x": 0, "y": 1}
    if width == 3 and not is_numeral(rows[0].cells[0]):
        return {"name": 0, "x": 1, "y": 2}
    raise InputError(
        f"line {rows[0].line} has {width} columns, and no header says which are x and y. "
        "Add a header row such as id,x,y or x,y,z."
    )


def _check_row(row: _Row, header: list[str], delimiter: str) -> None:
    if len(row.cells) > len(header):
        hint = " With decimal commas, separate the cells by semicolons." if delimiter == "," else ""
        raise InputError(f"line {row.line} has {len(row.cells)} cells, not {len(header)}.{hint}")
    if row.cells[0].lower().rstrip(":") in ("total", "sum", "average"):
        raise InputError(f"line {row.line} is a row of totals and not a position. Remove it.")


def _stated_units(headings: list[str], cells: list[str]) -> str | None:
    stated = {_UNIT_OF.get(cell.lower(), cell) for cell in cells if cell}
    for heading in headings:
        words = _words(heading)
        # The last word, since "in" is no unit in "x in mm".
        stated |= {_UNIT_OF[words[-1]]} if words[-1] in _UNIT_OF else set()
        stated |= {DEGREES} if words[0] in _LONGITUDE + _LATITUDE else set()
    if len(stated) > 1:
        raise InputError(f"the table mixes units ({', '.join(sorted(stated))}). Use one.")
    return next(iter(stated), None)
