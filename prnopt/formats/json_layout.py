"""The JSON layout: a floor that is easy to type, and its site rules."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.fields import Field, naming
from prnopt.formats.reading import PlanWarning, Reading
from prnopt.formats.shapes import CIRCLE_SIDES, shape, shapes, split_height, wall, wall_bodies
from prnopt.formats.tidy import without_cracks
from prnopt.formats.units import assumed_metres, checked_units, in_metres, rings_of, to_metres, unit_frame
from prnopt.formats.wkt import from_wkt, to_wkt
from prnopt.model import Frame, InputError, Layout, LowObstacle, limits
from prnopt.model.errors import number
from prnopt.model.regions import MAX_COORDINATE, polygons_of, simple_parts
from prnopt.writing import json_text, write_atomic

FORMAT_VERSION = 2  # The newest that can be read. Only a layout with low obstacles is written as 2.
_PART_KEYS = ("name", "outline", "obstacles", "walls", "wall_thickness")
RULE_KEYS = (
    "mount",
    "clearance",
    "keep_out",
    "no_service",
    "existing",
    "mount_height",
    "tag_height",
    "standoff",
)
_SAVED_KEYS = ("service", "mountable", "frame", "epsg", "warnings")
_KEYS = (*_PART_KEYS, "parts", "openings", "units", "description", *RULE_KEYS, *_SAVED_KEYS)


def read_document(document: Field, name: str, units: str | None = None) -> Reading:
    """Read a parsed layout. `units` overrides the layout's own."""
    document.check_version(FORMAT_VERSION)
    document.only((*_KEYS, "format_version"))
    if (
        _count_points([document[key].value for key in ("outline", "obstacles", "walls", "parts")])
        > limits.MAX_VERTICES
    ):
        raise InputError(
            f"the layout is over the limit of {limits.MAX_VERTICES:,} vertices. Simplify or split it."
        )
    drawn: list[Geometry] = []
    low: list[LowObstacle] = []
    floor = _floor(document, drawn, low)
    stated = document["units"].optional(lambda field: checked_units(field.text()))
    assumed = [] if units or stated else [assumed_metres(floor)]
    if units and stated and units != stated:
        assumed.append(f"The file says {stated}, but is read in {units}, as --units asks.")
    units = units or stated or "m"
    layout = Layout(
        in_metres(floor, units),
        document["name"].otherwise(name).text(),
        service=in_metres(document["service"].optional(geometry_from_field), units),
        mountable=in_metres(document["mountable"].optional(geometry_from_field), units),
        frame=frame_of(document, unit_frame(units)),
        openings=in_metres(document["openings"].optional(_openings), units),
        warnings=sentences_from_field(document["warnings"]),
        low_obstacles=[
            (in_metres(footprint, units), float(to_metres(np.array(height), units)))
            for footprint, height in low
        ],
    )
    if any(document[key].given for key in RULE_KEYS):
        layout = apply_rules(layout, document, units)
    return Reading(
        layout,
        "JSON layout",
        tuple(assumed),
        source_lines=in_metres(rings_of(drawn), units),
        warnings=tuple(map(PlanWarning, layout.warnings)),
    )


def _openings(field: Field) -> Geometry:
    """A list of shapes, as people type them, or one WKT text, as `save_layout` writes it."""
    return geometry_from_field(field) if isinstance(field.value, str) else shapely.union_all(shapes(field))


def sentences_from_field(field: Field) -> list[str]:
    return [item.text() for item in field.otherwise([]).items()]


def _count_points(value: Any) -> int:
    """About how many vertices some shapes have, before any is built."""
    if isinstance(value, dict) and ("circle" in value or "rectangle" in value):
        return CIRCLE_SIDES if "circle" in value else 4
    if isinstance(value, dict):
        return sum(map(_count_points, value.values()))
    if not isinstance(value, list) or not value:
        return 0
    return 1 if isinstance(value[0], int | float) else sum(map(_count_points, value))


def _floor(document: Field, drawn: list[Geometry], low: list[LowObstacle]) -> Geometry:
    """The floor in the file's units. `drawn` collects the shapes as typed, and `low` those with a height."""
    thickness = document["wall_thickness"]
    areas = []
    if document["outline"].given or not document["parts"].otherwise([]).items():
        areas.append(shape(document["outline"]))
        drawn.append(areas[0])
    for part in document["parts"].otherwise([]).items():
        part.only(_PART_KEYS)
        drawn.append(outline := shape(part["outline"]))
        own = part["wall_thickness"]
        areas.append(_cut(outline, part, own if own.given else thickness, drawn, low))
    whole = polygons_of(shapely.GeometryCollection(areas))
    floor = _cut(whole if whole.is_valid else shapely.union_all(areas), document, thickness, drawn, low)
    if floor.is_empty:
        raise InputError("the obstacles and walls cover the whole floor. Are all lengths in the same units?")
    return without_cracks(floor)


def _cut(
    outline: Geometry, part: Field, thickness: Field, drawn: list[Geometry], low: list[LowObstacle]
) -> Geometry:
    """An outline less the full-height obstacles and walls that `part` lists. The others go to `low`."""
    obstacles = []
    for item, height in map(split_height, part["obstacles"].otherwise([]).items()):
        if height is None:
            obstacles.append(shape(item))
        else:
            low.append(LowObstacle(shape(item), height))
    walls_by_height = defaultdict(list)
    for item, height in map(split_height, part["walls"].otherwise([]).items()):
        walls_by_height[height].append(wall(item, thickness))
    walls = walls_by_height.pop(None, [])
    for height, alike in walls_by_height.items():
        bodies = simple_parts(polygons_of(shapely.union_all(wall_bodies(alike, outline))).simplify(0))
        low += [LowObstacle(body, cast(float, height)) for body in bodies]
    drawn += [*obstacles, *(shapely.LineString(one.points) for one in walls)]
    solids = obstacles + wall_bodies(walls, outline)
    if not solids or outline.is_empty:
        return outline
    if all(isinstance(one, shapely.Polygon) and not one.interiors for one in (outline, *solids)):
        # Where they are plain holes, the rings stay exactly as they are typed.
        holed = shapely.Polygon(outline.exterior, [solid.exterior for solid in solids])
        if holed.is_valid:
            return holed
    return polygons_of(outline.difference(shapely.union_all(solids)).simplify(0))


def apply_rules(layout: Layout, document: Field, units: str) -> Layout:
    def length(field: Field) -> float:
        return float(to_metres(np.array(number(field.place, field.number(), 0, MAX_COORDINATE)), units))

    def points(field: Field) -> np.ndarray:
        return to_metres(field.points(), units)

    mount = document["mount"].otherwise("anywhere")
    return layout.with_rules(
        mount=mount.value.strip().lower() if isinstance(mount.value, str) else points(mount),
        clearance=length(document["clearance"].otherwise(0)),
        standoff=length(document["standoff"].otherwise(0)),
        keep_out=[in_metres(zone, units) for zone in shapes(document["keep_out"])],
        no_service=[in_metres(zone, units) for zone in shapes(document["no_service"])],
        existing=points(document["existing"].otherwise([])),
        mount_height=document["mount_height"].optional(length),
        tag_height=document["tag_height"].optional(length),
    )


def geometry_from_field(field: Field, limit: int = limits.MAX_VERTICES) -> Geometry:
    text = field.text()
    with naming(field.place):
        return from_wkt(text, limit)


def frame_of(layout: Field, default: Frame) -> Frame:
    """The key `epsg` stands beside `frame`, because readers of version 1 refuse a frame with more keys."""
    frame = layout["frame"].optional(_frame_from_field) or default
    return replace(frame, epsg=layout["epsg"].optional(Field.whole))


def _frame_from_field(field: Field) -> Frame:
    field.only(("units", "affine", "crs"))
    affine: Any = tuple(item.number() for item in field["affine"].otherwise(Frame().affine).items())
    return Frame(field["units"].otherwise("m").text(), affine, field["crs"].optional(Field.text))


def rules_to_dict(layout: Layout) -> dict[str, Any]:
    """All of a layout but its name, floor and low obstacles, with None for each default."""
    frame = layout.frame
    return {
        "service": None if layout.service == layout.floor else to_wkt(layout.service),
        "mountable": None if layout.mountable == layout.floor else to_wkt(layout.mountable),
        "existing": [list(point) for point in layout.existing] or None,
        "mount_height": layout.mount_height,
        "tag_height": layout.tag_height,
        "frame": None
        if frame == Frame()
        else {"units": frame.units, "affine": [*frame.affine], "crs": frame.crs},
        "epsg": frame.epsg,
        "openings": None if layout.openings is None else to_wkt(layout.openings),
        "warnings": list(layout.warnings) or None,
    }


def low_obstacles_to_list(layout: Layout) -> list[dict[str, Any]] | None:
    """As a result file holds them."""
    return [
        {"wkt": to_wkt(footprint), "height": height} for footprint, height in layout.low_obstacles
    ] or None


def save_layout(layout: Layout, path: str | Path) -> None:
    """Write an editable JSON layout, in metres, that reads back as the same layout.

    Parameters
    ----------
    layout : Layout
        The floor and its site rules.
    path : str or Path
        The file to write.

    Examples
    --------
    >>> prnopt.formats.save_layout(prnopt.Layout(shapely.box(0, 0, 4, 3)), "room.json")
    >>> prnopt.read("room.json").floor.area
    12.0
    """
    write_atomic(path, layout_text(layout))


def layout_text(layout: Layout) -> str:
    parts = [_part_to_dict(polygon) for polygon in shapely.get_parts(layout.floor)]
    document: dict[str, Any] = {
        "format_version": 2 if layout.low_obstacles else 1,
        "name": layout.name,
        "units": "m",
    }
    document |= parts[0] if len(parts) == 1 else {"parts": parts}
    rules = rules_to_dict(layout)
    if layout.low_obstacles:
        document["obstacles"] = [
            *document.get("obstacles", []),
            *map(_obstacle_to_dict, layout.low_obstacles),
        ]
        if layout.service == layout.free_floor:
            del rules["service"]  # So that the service area follows an obstacle that is moved by hand.
    document |= {key: value for key, value in rules.items() if value is not None}
    return json_text(document)


def _obstacle_to_dict(obstacle: LowObstacle) -> dict[str, Any]:
    footprint, height = obstacle
    if isinstance(footprint, shapely.Polygon) and not footprint.interiors:
        return {"polygon": shapely.get_coordinates(footprint)[:-1].tolist(), "height": height}
    return {"wkt": to_wkt(footprint), "height": height}


def _part_to_dict(polygon: shapely.Polygon) -> dict[str, Any]:
    outline, *holes = (shapely.get_coordinates(ring)[:-1].tolist() for ring in shapely.get_rings(polygon))
    return {"outline": outline, "obstacles": holes}
