"""The shapes of a JSON layout: rings, rectangles, circles and walls, in the file's own units."""

from __future__ import annotations

import difflib
from collections import defaultdict
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.fields import Field, naming
from prnopt.formats.wkt import from_wkt
from prnopt.model import InputError, tolerance
from prnopt.model.errors import number
from prnopt.model.regions import MAX_COORDINATE, checked_area

CIRCLE_SIDES = 16
_DECIMALS = 9  # Computed corners are rounded, so that 3 + 0.1 meets a typed 3.1.


class Wall(NamedTuple):
    points: np.ndarray
    thickness: float


def shape(field: Field) -> Geometry:
    """A list of points, {"rectangle": [corner, corner]}, {"circle": centre, "radius": r}, or WKT.

    Points or WKT may also stand in an object, as {"polygon": points} or {"wkt": text}, to take further keys.
    """
    if isinstance(field.value, str):
        with naming(field.place):
            return checked_area("the shape", from_wkt(field.value))
    if not isinstance(field.value, dict):
        points = field.points()
        if len(np.unique(points, axis=0)) < 3:
            raise InputError(f"{field.place} needs at least 3 different points")
        return checked_area(field.place, shapely.Polygon(points))
    field.only(("rectangle", "circle", "radius", "polygon", "wkt", "name"))
    for key in ("polygon", "wkt"):
        if field[key].given and not isinstance(field[key].value, dict):
            field.only((key, "name"))
            return shape(field[key])
    return checked_area(field.place, _circle(field) if field["circle"].given else _rectangle(field))


def shapes(field: Field) -> list[Geometry]:
    """A list of shapes; none if it is absent."""
    return [shape(item) for item in field.otherwise([]).items()]


def split_height(field: Field) -> tuple[Field, float | None]:
    """An obstacle or a wall without its "height", and that height. None stands for full height."""
    if not isinstance(field.value, dict):
        return field, None
    rest = Field({key: value for key, value in field.value.items() if key != "height"}, field.place)
    if "height" not in field.value:
        for key in field.value:
            if difflib.get_close_matches(str(key).lower(), ["height"], cutoff=0.7):
                field.only(("height", *(other for other in field.value if other != key)))
    return rest, field["height"].optional(
        lambda height: number(height.place, height.number(), 0, MAX_COORDINATE)
    )


def _rectangle(field: Field) -> Geometry:
    field.only(("rectangle", "name"))
    corners = field["rectangle"].points()
    if len(corners) != 2 or (corners[0] == corners[1]).any():
        raise field["rectangle"].wrong("two opposite corners [[x, y], [x, y]]")
    return shapely.box(*corners.min(axis=0), *corners.max(axis=0))


def _circle(field: Field) -> Geometry:
    """A polygon around the circle, so that no sight line passes through a round column."""
    field.only(("circle", "radius", "name"))
    angles = (np.arange(CIRCLE_SIDES) + 0.5) * 2 * np.pi / CIRCLE_SIDES
    radius = field["radius"].positive() / np.cos(np.pi / CIRCLE_SIDES)
    points = field["circle"].point() + radius * np.column_stack([np.cos(angles), np.sin(angles)])
    return shapely.Polygon(points.round(_DECIMALS))


def wall(field: Field, thickness: Field) -> Wall:
    """A list of points, or {"line": points, "thickness": t}. `thickness` is the layout's default."""
    line = field
    if isinstance(field.value, dict):
        field.only(("line", "thickness", "name"))
        line = field["line"]
        thickness = field["thickness"] if field["thickness"].given else thickness
    points = line.points()
    if len(np.unique(points, axis=0)) < 2:
        raise InputError(f"{line.place} needs at least 2 different points")
    if not thickness.given:
        raise InputError(
            f'{field.place} has no thickness. Write {{"line": [...], "thickness": 0.1}}, '
            'or give the layout a "wall_thickness".'
        )
    moved = np.append(True, (np.diff(points, axis=0) != 0).any(axis=1))
    return Wall(points[moved], thickness.positive())


def wall_bodies(walls: list[Wall], outline: Geometry) -> list[Geometry]:
    """What the walls fill. A wall stops square at its end, unless it meets the outline or another end."""
    if not walls:
        return []
    edge, near = outline.boundary, tolerance.THIN * tolerance.diagonal(outline.bounds)
    shapely.prepare(edge)
    pieces = [*(_run_into(edge, near, one) for one in walls), *_corners(walls)]
    lines = [shapely.LineString(piece.points) for piece in pieces]
    halves = [piece.thickness / 2 for piece in pieces]
    bodies = shapely.buffer(lines, halves, cap_style="flat", join_style="mitre")
    return list(shapely.make_valid(shapely.transform(bodies, lambda points: points.round(_DECIMALS))))


def _run_into(edge: Geometry, near: float, wall: Wall) -> Wall:
    """Lengthen the ends that lie on the outline, or a slanted outline would leave a notch there."""
    points = wall.points.copy()
    for end, before in ((0, 1), (-1, -2)):
        if shapely.dwithin(edge, shapely.Point(points[end]), near):
            step = wall.points[end] - wall.points[before]
            points[end] += step / np.hypot(*step) * wall.thickness / 2
    return Wall(points, wall.thickness)


def _corners(walls: list[Wall]) -> list[Wall]:
    """A bent piece for each two walls that end at the same point, to fill the outer corner."""
    ends = defaultdict(list)
    for points, thickness in walls:
        for end, before in ((0, 1), (-1, -2)):
            step = points[before] - points[end]
            stub = points[end] + step * min(1, thickness / np.hypot(*step))
            ends[tuple(points[end])].append((np.arctan2(step[1], step[0]), tuple(stub), thickness))
    corners = []
    for point, stubs in ends.items():
        around = sorted(stubs)
        for (angle, first, one), (turned, second, other) in zip(around, around[1:] + around[:1], strict=True):
            if (turned - angle) % (2 * np.pi) > np.pi + 1e-9:
                corners.append(Wall(np.array([first, point, second]), min(one, other)))
    return corners
