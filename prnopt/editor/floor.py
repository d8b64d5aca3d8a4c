"""The floor and the layout that result from a plan, the shapes drawn on it and the site rules."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np
import shapely
from shapely import Geometry

from prnopt.editor.draft import ZONES, Rules, Shape
from prnopt.editor.plan import Source
from prnopt.formats.reading import PlanWarning
from prnopt.model import InputError, Layout, LowObstacle
from prnopt.model.regions import checked_area, polygons_of, simple_parts
from prnopt.views.sheet import keep_out_of, no_service_of

# Walls go on after the floor, so that an outline may be traced last, and doorways cut through any wall.
_STAGES = (("floor", "not_floor"), ("wall", "obstacle"), ("doorway",))
_HAIR = 1e-7  # Metres. Far more than the rounding of a point on a slanted wall, and nothing to a PRN.
_OUTLINE_PLAY = 1e-4  # Metres by which two outlines of one obstacle may differ.
_THICKEST_WALL = 1.0  # Metres. A warning is dropped once nothing wider is left of its region.


def area_of(shape: Shape) -> Geometry:
    if shape.kind == "wall":
        return _wall_body(np.array(shape.points), shape.thickness or 0.0)
    return checked_area("the shape", shapely.Polygon(shape.points, shape.holes))


def _wall_body(line: np.ndarray, thickness: float) -> Geometry:
    return shapely.LineString(line).buffer(thickness / 2, cap_style="flat", join_style="mitre")


@lru_cache(maxsize=8)
def edited_floor(source: Source, shapes: tuple[Shape, ...]) -> Geometry:
    """The plan's floor with the shapes applied. It may be empty."""
    floor = source.layout.floor if source.layout else shapely.Polygon()
    for shape in (shape for stage in _STAGES for shape in shapes if shape.kind in stage):
        if shape.kind in ("floor", "doorway"):
            floor = _overlay(shapely.union, floor, area_of(shape))
        else:
            floor = _overlay(shapely.difference, floor, _joined_wall(floor, shape) or area_of(shape))
    return floor


def _overlay(operation: Callable[..., Geometry], floor: Geometry, area: Geometry) -> Geometry:
    """Edges that should coincide and miss by rounding would leave a crack or a wall of no thickness."""
    exact = polygons_of(operation(floor, area))
    if exact.is_empty or shapely.minimum_clearance(exact) > _HAIR:
        return exact.simplify(0)
    return polygons_of(operation(floor, area.buffer(_HAIR, join_style="mitre"))).simplify(3 * _HAIR)


def _joined_wall(floor: Geometry, shape: Shape) -> Geometry | None:
    """A wall that ends at another runs on into it. Cut square, it would leave a slit that signals pass."""
    if shape.kind != "wall" or floor.is_empty:
        return None
    line, thickness = np.array(shape.points), shape.thickness or 0.0
    if shape.points[0] == shape.points[-1]:
        return shapely.LinearRing(line).buffer(thickness / 2, join_style="mitre")
    for end, before in ((0, 1), (-1, -2)):
        if shapely.dwithin(floor.boundary, shapely.Point(shape.points[end]), thickness / 2 + _HAIR):
            step = np.subtract(shape.points[end], shape.points[before])
            line[end] += step / np.hypot(*step) * thickness / 2
    return _wall_body(line, thickness)


def floor_shapes(shapes: tuple[Shape, ...]) -> tuple[Shape, ...]:
    """The shapes that change the floor. A low obstacle does not: it stands on it."""
    return tuple(shape for shape in shapes if shape.kind not in (*ZONES, "cleared") and shape.height is None)


def remaining_obstacles(source: Source, shapes: tuple[Shape, ...]) -> tuple[LowObstacle, ...]:
    """The plan's own low obstacles, less those that the user has taken away or taken over."""
    obstacles = source.layout.low_obstacles if source.layout else ()
    cleared = [area_of(shape) for shape in shapes if shape.kind == "cleared"]
    if not cleared:
        return obstacles
    return tuple(
        LowObstacle(part, height)
        for footprint, height in obstacles
        for part in simple_parts(footprint)
        if not any(shapely.hausdorff_distance(area, part) < _OUTLINE_PLAY for area in cleared)
    )


def open_warnings(source: Source, floor: Geometry) -> list[PlanWarning]:
    """The reader's warnings, less those whose places the user has since made floor, or taken from it."""
    if source.layout is None or floor is source.layout.floor:
        return list(source.warnings)
    changed = floor.symmetric_difference(source.layout.floor)

    def mended(warning: PlanWarning) -> bool:
        spaces = simple_parts(polygons_of(warning.region))
        left = shapely.difference(spaces, changed)
        only_walls = shapely.is_empty(shapely.buffer(left, -_THICKEST_WALL / 2))
        return len(spaces) > 0 and bool((only_walls & (shapely.area(left) < shapely.area(spaces) / 2)).all())

    return [warning for warning in source.warnings if not mended(warning)]


def has_own_rules(source: Source) -> bool:
    layout = source.layout
    return layout is not None and not (no_service_of(layout).is_empty and layout.mountable == layout.floor)


@lru_cache(maxsize=8)
def ruled_layout(source: Source, shapes: tuple[Shape, ...], rules: Rules) -> Layout:
    """The edited floor with its site rules, but without pinned PRNs."""
    floor = edited_floor(source, floor_shapes(shapes))
    if floor.is_empty:
        raise InputError("there is no floor yet. Draw its outline, or click a space to make it floor.")
    return _plain_layout(source, floor, remaining_obstacles(source, shapes), rules.from_file).with_rules(
        low_obstacles=[
            (_joined_wall(floor, shape) or area_of(shape), shape.height)
            for shape in shapes
            if shape.height is not None
        ],
        mount=rules.mount,  # type: ignore[arg-type]
        clearance=rules.clearance,
        standoff=rules.standoff,
        keep_out=[area_of(shape) for shape in shapes if shape.kind == "keep_out"],
        no_service=[area_of(shape) for shape in shapes if shape.kind == "no_service"],
        mount_height=rules.mount_height,
        tag_height=rules.tag_height,
    )


def _plain_layout(
    source: Source, floor: Geometry, obstacles: tuple[LowObstacle, ...], with_own_rules: bool
) -> Layout:
    read = source.layout
    if read is None:
        return Layout(floor, source.name, frame=source.frame)
    mended = {one.sentence for one in source.warnings} - {
        one.sentence for one in open_warnings(source, floor)
    }

    # The file's rules are finished regions. Floor that was added, or cleared of an obstacle, is free of them.
    service = mountable = None
    if with_own_rules and floor is read.floor and obstacles is read.low_obstacles:
        service, mountable = read.service, read.mountable
    elif with_own_rules:
        service = _without(floor, no_service_of(read))
        only_lines = polygons_of(read.mountable).is_empty
        mountable = read.mountable if only_lines else _without(floor, keep_out_of(read))
    return replace(
        read,
        floor=floor,
        service=service,
        mountable=mountable,
        low_obstacles=obstacles,
        existing=(),
        mount_height=None,
        tag_height=None,
        warnings=tuple(sentence for sentence in read.warnings if sentence not in mended),
    )


def _without(floor: Geometry, region: Geometry) -> Geometry:
    return floor if region.is_empty else _overlay(shapely.difference, floor, region)
