"""Zones and lists of points in flags.

They are in the source plan's coordinates, while all else that is printed is in metres. So each is printed as
it was understood, with a warning if it looks like a mistake of units.
"""

from __future__ import annotations

import math
import sys
from pathlib import Path

import numpy as np
import shapely
from shapely import Geometry

from prnopt import formats
from prnopt.formats.text import read_text
from prnopt.model import InputError, Layout, Prn, tolerance
from prnopt.model.overlay import slivers_of
from prnopt.model.regions import checked_area

_TINY = 0.05  # Metres across. Nobody means a zone, or a spread of points, this small.
_SMALL = 0.5  # Metres across. One this small is suspect if its numbers, taken as metres, would fit the floor.
_NARROW = 0.005  # Metres. A strip this narrow between a zone and a wall comes from rounded coordinates.


def read_zone(flag: str, text: str, layout: Layout) -> Geometry:
    """A zone in the layout's metres, from X0,Y0,X1,Y1, WKT or a WKT file in the source's coordinates."""
    label = f"{flag} {text[:80]}"
    given = checked_area(label, _parsed_zone(flag, text))
    zone = checked_area(label, shapely.transform(given, layout.frame.from_source))
    if not zone.envelope.intersects(layout.floor):
        raise InputError(f"{label} misses the floor. {_where_the_floor_is(layout)}")
    corners = shapely.get_coordinates(zone)
    on_floor = zone.intersection(layout.floor)
    _say(
        f"{flag} zone: {_span(corners, layout)}; {zone.area:.4g} m², of which {on_floor.area:.4g} m² is floor"
    )
    if on_floor.is_empty:
        _say(f"warning: {label} misses the floor. {_where_the_floor_is(layout)}")
    _warn_if_too_small(label, corners, layout)
    return zone


def read_points(flag: str, path: str | Path, layout: Layout) -> tuple[Prn, ...]:
    """The points that a file lists, in the layout's metres."""
    prns = formats.read_prns(path, layout)
    points, label = np.array([(prn.x, prn.y) for prn in prns]), f"{flag} {path}"
    if not prns:
        _say(f"warning: {label} lists no points")
        return prns
    _say(f"{label}: {len(prns):,} point{'s' * (len(prns) > 1)}, {_span(points, layout)}")
    if not shapely.dwithin(layout.floor, shapely.multipoints(points), _SMALL):
        _say(f"warning: {label} misses the floor. {_where_the_floor_is(layout)}")
    elif np.ptp(points, axis=0).any():
        _warn_if_too_small(label, points, layout)
    return prns


def warn_of_strips(zones: list[Geometry], layout: Layout) -> None:
    """Warn if no-service zones stop just short of a wall, since the strip that they leave takes PRNs."""
    if not zones:
        return
    strips = slivers_of(layout.service, _NARROW, tolerance.rule_hair(layout.floor.bounds))
    long = [strip for strip in strips if strip.length > _SMALL and shapely.intersects(strip, zones).any()]
    if long:
        x, y = layout.frame.to_source(max(long, key=shapely.length).centroid.coords)[0]
        _say(
            f"warning: a --no-service zone leaves a strip under {_NARROW * 1000:g} mm wide at ({x:.10g}, "
            f"{y:.10g}) {layout.frame.units}, which still has to be served. Draw the zone into the wall."
        )


def _parsed_zone(flag: str, text: str) -> Geometry:
    try:
        if "(" in text and not text.lower().endswith(".wkt"):
            return shapely.from_wkt(text)
        if Path(text).is_file():
            return shapely.from_wkt(read_text(Path(text)))
        left, bottom, right, top = map(float, text.split(","))
        return shapely.box(left, bottom, right, top)
    except (ValueError, OSError, shapely.errors.ShapelyError):
        raise InputError(
            f"{flag} takes X0,Y0,X1,Y1, a WKT polygon or a WKT file, not {text[:80]!r}"
        ) from None


def _warn_if_too_small(label: str, points: np.ndarray, layout: Layout) -> None:
    size, numbers = math.hypot(*np.ptp(points, axis=0)), layout.frame.to_source(points)
    fits_as_metres = (
        layout.frame.units != "m"
        and 10 * size < math.hypot(*np.ptp(numbers, axis=0)) < 2 * layout.diagonal
        and shapely.multipoints(numbers).envelope.intersects(layout.floor)
    )
    if size < _TINY or (size < _SMALL and fits_as_metres):
        _say(
            f"warning: {label} is taken in {layout.frame.units}, and so is only {size:.2g} m across, which "
            f"looks far too small. {_where_the_floor_is(layout)}"
        )


def _where_the_floor_is(layout: Layout) -> str:
    span = _span(shapely.get_coordinates(layout.floor.convex_hull), layout)
    return f"Give it in the plan's {layout.frame.units}, where the floor has {span}."


def _span(points: np.ndarray, layout: Layout) -> str:
    """The extent of some points in the source's coordinates, and their size in metres."""
    source = layout.frame.to_source(points)
    # Rounded to hide the noise of the way to metres and back.
    (left, bottom), (right, top) = np.round([source.min(axis=0), source.max(axis=0)], 7) + 0.0
    width, height = np.ptp(points, axis=0)
    extent = f"x from {left:.9g} to {right:.9g} and y from {bottom:.9g} to {top:.9g} {layout.frame.units}"
    return f"{extent} ({width:.4g} m by {height:.4g} m)"


def _say(line: str) -> None:
    print(line, file=sys.stderr)
