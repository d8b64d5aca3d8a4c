"""A floor as a CSV table of outline points. A ring inside another is an obstacle."""

from __future__ import annotations

from itertools import groupby
from pathlib import Path

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.account import Account
from prnopt.formats.csv_shapes import shapes_in
from prnopt.formats.reading import METRES_PER_UNIT, Reading, ReadOptions
from prnopt.formats.table import DEGREES, Table, read_table
from prnopt.formats.text import MAX_TEXT_BYTES, read_text
from prnopt.formats.tidy import without_cracks
from prnopt.formats.units import (
    assumed_metres,
    checked_units,
    degree_frame,
    in_metres,
    plain_reading,
    rings_of,
    unit_frame,
)
from prnopt.formats.walls import NoFloorError, Plan, floor_between
from prnopt.model import InputError, Layout, limits
from prnopt.model.regions import checked_area, polygons_of, simple_parts


def read(path: Path, options: ReadOptions) -> Reading:
    if shapes := shapes_in(read_text(path, MAX_TEXT_BYTES)):
        return _read_shapes(shapes, path.stem, options.units)
    table = read_table(path, limits.MAX_VERTICES)
    floor = _floor(_rings(table))
    if options.units and table.units in METRES_PER_UNIT and table.units != options.units:
        raise InputError(f"the table says {table.units}, but --units says {options.units}. Correct one.")
    if table.units == DEGREES and not options.units:
        frame, sentence = degree_frame(np.array(floor.bounds))
        floor = shapely.transform(floor, frame.from_source)
        return Reading(
            Layout(floor, path.stem, frame=frame), "CSV", (sentence,), source_lines=rings_of([floor])
        )
    return plain_reading(
        floor, path.stem, "CSV", options.units or (table.units and checked_units(table.units))
    )


def _read_shapes(shapes: list[Geometry], name: str, units: str | None) -> Reading:
    """Polygons follow the rule for rings. With any line among the shapes, all are walls."""
    parts = simple_parts(shapely.GeometryCollection(shapes))
    if (shapely.get_dimensions(parts) == 2).all():
        rooms = [checked_area(f"polygon {n}", part) for n, part in enumerate(parts, 1)]
        return plain_reading(_floor(rooms), name, "CSV", units)
    account = Account([] if units else [assumed_metres(rings_of(shapes))], frame=unit_frame(units or "m"))
    lines = in_metres(rings_of(shapes), units or "m")
    try:
        floor = floor_between(Plan(lines=list(simple_parts(lines))), None, account)
    except NoFloorError as error:
        raise InputError(f"{error}. If the table is not in {units or 'm'}, give --units.") from None
    return account.reading(floor, name, "CSV", source_lines=lines)


def _rings(table: Table) -> list[Geometry]:
    """A new ring starts where the `ring` column changes, after a ring returns to its first point, or
    after a blank line.
    """
    labels = table.texts("ring")
    for n in range(1, len(labels)):
        labels[n] = labels[n] or labels[n - 1]
    blocks = np.cumsum(table.after_blank)
    # Blank lines part rings only if each block could be one. Some programs put one after every row.
    if not any(labels) and len(blocks) and np.bincount(blocks - blocks[0]).min() >= 3:
        labels = list(map(str, blocks))
    rings: list[list[list[float]]] = []
    for _, rows in groupby(zip(labels, table.points.tolist(), strict=True), key=lambda row: row[0]):
        rings.append([])
        for _, point in rows:
            ring = rings[-1]
            if ring and point == ring[-1]:
                continue
            if len(ring) > 3 and ring[0] == ring[-1]:
                rings.append([])
            rings[-1].append(point)
    if not rings or min(map(len, rings)) < 3:
        raise InputError("an outline, and each ring after it, needs at least 3 different points")
    names = ["the outline", *(f"ring {n}" for n in range(2, len(rings) + 1))]
    return [checked_area(name, shapely.Polygon(ring)) for name, ring in zip(names, rings, strict=True)]


def _floor(rings: list[Geometry]) -> Geometry:
    """A ring that overlaps a larger one is an obstacle. The others are parts of the floor."""
    if len(rings) == 1:
        return rings[0]
    shapes = np.array(rings)
    one, other = shapely.STRtree(shapes).query(shapes, predicate="intersects")
    smaller = shapely.area(shapes[one]) < shapely.area(shapes[other])
    obstacle = np.zeros(len(rings), dtype=bool)
    obstacle[one[smaller & ~shapely.touches(shapes[one], shapes[other])]] = True
    floor = shapely.union_all(shapes[~obstacle]).difference(shapely.union_all(shapes[obstacle]))
    return without_cracks(polygons_of(floor))
