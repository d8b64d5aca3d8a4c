"""GeoJSON objects as a flat list of features."""

from __future__ import annotations

import enum
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.fields import Field, suggestion
from prnopt.model import InputError
from prnopt.model.regions import checked_points

_SIMPLE = ("point", "linestring", "polygon")
_TYPES = (
    *_SIMPLE,
    *(f"multi{kind}" for kind in _SIMPLE),
    "geometrycollection",
    "feature",
    "featurecollection",
)


class Role(enum.Enum):
    """What a feature means for the floor."""

    ROOM = "floor with walls along its edges"
    WALKWAY = "a room whose openings to other walkways have no doors"
    OPEN = "floor with no walls of its own"
    PLAIN = "an untagged polygon"
    OUTLINE = "the outline of a level or a building"
    SOLID = "an obstacle"
    VOID = "a hole in the floor"
    WALL = "the centre line of a wall"
    DOOR = "a door, as a line or a point"
    GAP = "a doorway with no door"


@dataclass(frozen=True)
class Feature:
    """`tags` are the properties, with keys in lower case. `kind` is IMDF's `feature_type`."""

    geometry: Geometry
    place: str
    tags: dict[str, Any] = field(default_factory=dict)
    id: Any = None
    kind: str = ""
    role: Role | None = None

    def tag(self, key: str) -> str:
        """A property as text in lower case, or "" if it is absent or null."""
        text = str(self.tags.get(key)).strip().lower()
        return "" if text in ("none", "null") else text


def features_of(node: Field) -> Iterator[Feature]:
    """The features that have a geometry. A bare geometry counts as one, and a collection as several."""
    kind = _type_of(node)
    if kind == "featurecollection":
        for item in node["features"].items():
            yield from features_of(item)
    elif kind != "feature":
        yield from (Feature(geometry, node.place or "the polygon") for geometry in _geometries(node))
    elif node["geometry"].given:
        properties = node["properties"].value or {}
        tags = {
            key.lower(): value for key, value in Field(properties, node["properties"].place).mapping().items()
        }
        if isinstance(tags.get("tags"), dict):  # Where some converters put OpenStreetMap's tags.
            tags |= tags["tags"]
        imdf_kind = str(node["feature_type"].value or "").lower()
        for geometry in _geometries(node["geometry"]):
            yield Feature(geometry, node.place or "the feature", tags, node["id"].value, imdf_kind)


def _type_of(node: Field) -> str:
    kind = node["type"].text().strip().lower()
    if kind not in _TYPES:
        raise InputError(f"{node['type'].place}: {kind!r} is not a GeoJSON type. {suggestion(kind, _TYPES)}")
    return kind


def _geometries(node: Field) -> Iterator[Geometry]:
    kind = _type_of(node)
    if kind == "geometrycollection":
        for item in node["geometries"].items():
            yield from _geometries(item)
    elif kind.startswith("feature"):
        raise node["type"].wrong("a type of geometry")
    elif node["coordinates"].items():
        simple = kind.removeprefix("multi")
        parts = [node["coordinates"]] if simple == kind else node["coordinates"].items()
        shapes = [_simple(simple, part) for part in parts]
        # Polygons stay together, since an island in a hole is no obstacle.
        yield from [shapely.MultiPolygon(shapes)] if kind == "multipolygon" else shapes


def _simple(kind: str, coordinates: Field) -> Geometry:
    if kind == "point":
        return shapely.Point(
            checked_points(coordinates.place, [Field(_flat(coordinates.value), coordinates.place).point()])[0]
        )
    if kind == "linestring":
        return shapely.LineString(_positions(coordinates, 2))
    rings = [_positions(ring, 3) for ring in coordinates.items()]
    return shapely.Polygon(rings[0], rings[1:]) if rings else shapely.Polygon()


def _positions(line: Field, least: int) -> np.ndarray:
    if not isinstance(line.value, list):
        raise line.wrong("a list of positions")
    points = Field(list(map(_flat, line.value)), line.place).points()
    if len(points) < least:
        raise line.wrong(f"a list of at least {least} positions")
    return points


def _flat(position: Any) -> Any:
    """A position without its height."""
    return position[:2] if isinstance(position, list) else position
