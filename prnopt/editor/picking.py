"""Finds the space, the wall, the obstacle or the door that the user has clicked on."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from prnopt.editor.draft import Kind, Point, Ring, Shape
from prnopt.editor.floor import area_of, edited_floor, floor_shapes, remaining_obstacles
from prnopt.editor.plan import Source
from prnopt.model import InputError
from prnopt.model.regions import polygons_of, simple_parts

_THICKEST_WALL = 1.0  # Metres.
_STRAIGHT = 0.002  # Metres by which a wall's face may bend and still be one face.
_OVERLAP = 0.005  # Metres by which a cut through a wall reaches into the floor on both sides.
_MOST_SKEW = 0.05  # The sine of the angle between the two faces of one wall.
_LEAST_FULLNESS = 0.6  # Share of its convex hull that an obstacle fills. A run of walls fills less.
_DOOR_WIDTH = 0.9  # Metres, for a doorway that is cut where the plan marks none.
_NARROWEST = 0.3  # Metres, for a strip that a click makes floor.
_SMALLEST_SPACE = 0.01  # Square metres.


class Picked(NamedTuple):
    """A wall or an obstacle of the plan, as a shape to edit, and the shape that makes its place floor."""

    shape: Shape
    removal: Shape


def shape_of(kind: Kind, area: Geometry, label: str | None = None) -> Shape:
    polygon = max(simple_parts(area), key=lambda part: part.area)
    outline, *holes = (_ring(shapely.get_coordinates(ring)[:-1]) for ring in shapely.get_rings(polygon))
    return Shape(kind, outline, holes=tuple(holes), label=label)


def _ring(points: np.ndarray) -> Ring:
    return tuple((x, y) for x, y in points.tolist())


def solid_at(source: Source, shapes: tuple[Shape, ...], place: Point, reach: float) -> Picked | None:
    """The plan's own inner wall or free-standing obstacle at a place, or within `reach` of it."""
    floor = edited_floor(source, tuple(shape for shape in shapes if shape.kind in ("floor", "not_floor")))
    point = shapely.Point(place)
    for footprint, height in reversed(remaining_obstacles(source, shapes)):
        for part in simple_parts(footprint):
            if part.distance(point) <= reach:
                removal = shape_of("cleared", part, "Obstacle of the plan removed")
                return Picked(replace(shape_of("obstacle", part), height=height), removal)
    if floor.is_empty or (floor.contains(point) and floor.boundary.distance(point) > reach):
        return None
    hole = _hole_at(floor, point, reach)
    wall = _wall_at(floor, point)
    if hole is not None and (wall is None or hole.area >= _LEAST_FULLNESS * hole.convex_hull.area):
        return Picked(shape_of("obstacle", hole), shape_of("floor", hole, "Obstacle of the plan removed"))
    if wall is None or wall.cut().distance(point) > reach:
        return None
    shape = Shape("wall", _ring(np.array([wall.start, wall.end])), round(wall.thickness, 6))
    return Picked(shape, shape_of("floor", wall.cut(), "Wall of the plan removed"))


def _hole_at(floor: Geometry, point: Geometry, reach: float) -> Geometry | None:
    """An obstacle with floor all around it, and none inside."""
    holes = [shapely.Polygon(ring) for part in simple_parts(floor) for ring in part.interiors]
    near = [hole for hole in holes if hole.distance(point) <= reach]
    solid = [hole for hole in near if hole.intersection(floor).area < _SMALLEST_SPACE]
    return min(solid, key=point.distance, default=None)


class _Wall(NamedTuple):
    """The stretch of a wall over which its two faces run side by side."""

    start: np.ndarray
    end: np.ndarray
    thickness: float

    def cut(self) -> Geometry:
        return shapely.LineString([self.start, self.end]).buffer(
            self.thickness / 2 + _OVERLAP, cap_style="flat"
        )


def _wall_at(floor: Geometry, point: Geometry) -> _Wall | None:
    """The wall behind the face that is nearest to a point, if there is floor on its other side too."""
    rings = shapely.get_rings(simple_parts(shapely.orient_polygons(floor.simplify(_STRAIGHT))))
    corners = [shapely.get_coordinates(ring) for ring in rings]
    faces = np.concatenate([np.stack([each[:-1], each[1:]], axis=1) for each in corners])
    start, end = faces[shapely.distance(shapely.linestrings(faces), point).argmin()]
    length = float(np.hypot(*(end - start)))
    along = (end - start) / length
    into_wall = np.array([along[1], -along[0]])
    # Each face as (distance along, depth into the wall) of its two ends. The far face runs the other way.
    first, last = np.moveaxis((faces - start) @ np.column_stack([along, into_wall]), 1, 0)
    at = np.clip((np.array(point.coords[0]) - start) @ along, 0, length)
    depth = (first[:, 1] + last[:, 1]) / 2
    opposite = (last[:, 0] <= at) & (at <= first[:, 0]) & (depth > 0) & (depth <= _THICKEST_WALL)
    opposite &= np.abs(first[:, 1] - last[:, 1]) < _MOST_SKEW * (first[:, 0] - last[:, 0])
    if not opposite.any():
        return None
    far = np.flatnonzero(opposite)[depth[opposite].argmin()]
    low, high = max(0.0, last[far, 0]), min(length, first[far, 0])
    thickness = float(max(first[far, 1], last[far, 1]))
    middle = start + into_wall * thickness / 2
    return _Wall(middle + along * low, middle + along * high, thickness) if high > low else None


def with_space_toggled(source: Source, shapes: tuple[Shape, ...], place: Point) -> tuple[Shape, ...]:
    """The shapes after a click that makes a space floor, or no floor. A second click takes the first back."""
    point, floor = shapely.Point(place), edited_floor(source, floor_shapes(shapes))
    is_floor = floor.contains(point)
    made, left_out = "Space made floor", "Space left out"
    for shape in reversed(shapes):
        if shape.label == (made if is_floor else left_out) and area_of(shape).contains(point):
            return tuple(other for other in shapes if other is not shape)
    if not is_floor:
        return (*shapes, shape_of("floor", _enclosed_space(source, shapes, floor, point), made))
    doorways = [door.area for door in source.doors] + [
        area_of(one) for one in shapes if one.kind == "doorway"
    ]
    rooms = simple_parts(floor.difference(shapely.union_all(doorways)) if doorways else floor)
    if (shapely.area(rooms) >= _SMALLEST_SPACE).sum() < 2:
        raise InputError("that space is the whole floor. Divide it with a wall first, or draw a zone on it.")
    room = min(rooms, key=point.distance)
    # A doorway reaches a little into the room. Where that bit joins no other room, it goes with this one.
    rest = simple_parts(floor.difference(room))
    scraps = rest[shapely.dwithin(rest, room, _OVERLAP)]
    scraps = [
        scrap for scrap in scraps if scrap.difference(shapely.union_all(doorways)).area < _SMALLEST_SPACE
    ]
    return (*shapes, shape_of("not_floor", shapely.union_all([room, *scraps]), left_out))


def _enclosed_space(source: Source, shapes: tuple[Shape, ...], floor: Geometry, point: Geometry) -> Geometry:
    if any(area_of(shape).contains(point) for shape in shapes if shape.kind in ("wall", "obstacle")):
        raise InputError("that is a wall or an obstacle that you drew. Select it to delete it.")
    space = next((space for space in source.left_out if space.contains(point)), None)
    if space is None and (hole := _hole_at(floor, point, 0)) is not None:
        return hole
    if space is None:
        spaces = _spaces(source, tuple(shape for shape in shapes if shape.kind == "wall"))
        space = next(iter(spaces[shapely.contains(spaces, point)]), None)
    if space is None:
        raise InputError("no lines enclose that place. Draw the floor's outline there instead.")
    return _clear_of_the_plans_walls(source, space, point)


def _clear_of_the_plans_walls(source: Source, space: Geometry, point: Geometry) -> Geometry:
    """The walls, columns and closed doors that stand in a space go on blocking once it is floor."""
    lines = simple_parts(shapely.GeometryCollection(_linework(source, ("wall", "column", "window"))))
    walls = shapely.buffer(
        lines[shapely.intersects(lines, space)], _OVERLAP, cap_style="square", join_style="mitre"
    )
    if not len(walls):
        return space
    free = space.difference(
        shapely.union_all([*walls, *(door.area for door in source.doors if not door.is_open)])
    )
    # The inside of a wall that is drawn as two lines is no floor.
    roomy = free.buffer(-_NARROWEST / 2, join_style="mitre").buffer(_NARROWEST / 2, join_style="mitre")
    for room in simple_parts(polygons_of(roomy.intersection(free))):
        if room.contains(point):
            return room.simplify(_STRAIGHT / 2)
    raise InputError(
        "that is a wall of the plan, or too narrow to stand in. Draw over it with the Floor tool."
    )


def _linework(source: Source, roles: tuple[str, ...]) -> list[Geometry]:
    """The lines of the layers with these roles. Where no layer has a role, any line may be a wall."""
    if any(layer.role != "passed over" for layer in source.layers):
        return [layer.lines for layer in source.layers if layer.role in roles]
    traced_picture = source.picture is not None and source.layout is None
    return [] if source.lines is None or traced_picture else [source.lines]


@lru_cache(maxsize=2)
def _spaces(source: Source, walls: tuple[Shape, ...]) -> np.ndarray:
    """The faces that the plan's walls and the drawn ones enclose."""
    lines = _linework(source, ("wall", "column", "window", "door"))
    linework = shapely.union_all(
        [*lines, *(shapely.LineString(wall.points) for wall in walls)], grid_size=1e-4
    )
    return simple_parts(shapely.polygonize(simple_parts(linework)))


def with_door_toggled(
    source: Source, shapes: tuple[Shape, ...], place: Point, reach: float
) -> tuple[Shape, ...]:
    """The shapes after a click on a door, or on a wall that is to get one. A second click takes it back."""
    point, floor = shapely.Point(place), edited_floor(source, floor_shapes(shapes))
    for shape in reversed(shapes):
        if shape.label and shape.label.startswith("Door") and area_of(shape).distance(point) <= reach:
            return tuple(other for other in shapes if other is not shape)
    door = min(source.doors, key=lambda door: door.area.distance(point), default=None)
    if door is not None and door.area.distance(point) <= reach:
        if door.is_entrance:
            raise InputError("that door leads outdoors, so there is no floor to open it to")
        if door.is_open:
            return (*shapes, shape_of("not_floor", door.area, "Door closed"))
        return (*shapes, shape_of("doorway", door.area, "Door opened"))
    wall = None if floor.is_empty else _wall_at(floor, point)
    if wall is None or wall.cut().distance(point) > reach:
        raise InputError("there is no door there, and no wall with floor on both sides to cut one in")
    line = shapely.LineString([wall.start, wall.end])
    width = min(_DOOR_WIDTH, line.length)
    low = np.clip(line.project(point) - width / 2, 0, line.length - width)
    jambs = shapely.get_coordinates(shapely.line_interpolate_point(line, [low, low + width]))
    return (*shapes, shape_of("doorway", _Wall(jambs[0], jambs[1], wall.thickness).cut(), "Doorway cut"))


def on_the_walls(floor: Geometry, points: np.ndarray, reach: float) -> Ring:
    """The page snaps to a rounded drawing of the floor. This puts such points exactly on its walls."""
    exact = points.copy()
    if not floor.is_empty:
        for target in (floor.boundary, shapely.multipoints(shapely.get_coordinates(floor))):
            steps = shapely.shortest_line(target, shapely.points(points))
            near = shapely.length(steps) <= reach
            exact[near] = shapely.get_coordinates(steps)[::2][near]
    return _ring(exact)
