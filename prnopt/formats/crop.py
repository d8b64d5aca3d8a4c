"""Cuts a finished reading down to a window."""

from __future__ import annotations

from dataclasses import replace

import shapely
from shapely import Geometry

from prnopt.formats.account import on_floor
from prnopt.formats.reading import Reading
from prnopt.formats.walls import sizes
from prnopt.model import Frame, InputError
from prnopt.model.regions import polygons_of


def window_in(frame: Frame, corners: tuple[float, float, float, float]) -> Geometry:
    """A window in the plan's own coordinates, in the layout's metres."""
    return shapely.transform(shapely.box(*corners), frame.from_source)


def cropped(reading: Reading, corners: tuple[float, float, float, float]) -> Reading:
    """The floor inside the window, with the rules, doors and warnings that concern it."""
    layout = reading.layout
    window = window_in(layout.frame, corners)
    floor = layout.floor if window.covers(layout.floor) else polygons_of(layout.floor.intersection(window))
    if floor.is_empty:
        own = shapely.transform(layout.floor.envelope, layout.frame.to_source).bounds
        span = ",".join(f"{value:.8g}" for value in own)
        raise InputError(f"--crop holds none of the floor, which spans {span} in the plan's own coordinates")
    assumed, openings = reading.assumed, layout.openings
    if not (cut := window.exterior.intersection(layout.floor.buffer(-sizes.HAIR))).is_empty:
        assumed += ("--crop cuts through the building, so the floor ends at the window's edge.",)
        openings = shapely.union_all([openings, cut.buffer(sizes.HAIR)])  # That edge is no wall to mount on.
    warnings = tuple(one for one in reading.warnings if one.region is None or one.region.intersects(window))
    layout = replace(
        layout,
        floor=floor,
        service=None if layout.service == layout.free_floor else layout.service,
        low_obstacles=tuple(on_floor(layout.low_obstacles, floor)),
        mountable=None if layout.mountable == layout.floor else layout.mountable,
        existing=tuple(point for point in layout.existing if shapely.intersects_xy(window, *point)),
        openings=openings,
        warnings=tuple(map(str, warnings)),
    )
    return replace(
        reading,
        layout=layout,
        assumed=assumed,
        warnings=warnings,
        source_lines=reading.source_lines and reading.source_lines.intersection(window),
        doors=tuple(door for door in reading.doors if door.area.intersects(window)),
        left_out=tuple(space for space in reading.left_out if space.intersects(window)),
    )
