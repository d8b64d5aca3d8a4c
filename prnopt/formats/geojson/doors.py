"""Cuts doorways through the walls of an indoor map."""

from __future__ import annotations

import re
from itertools import pairwise

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.account import Account
from prnopt.formats.geojson.features import Feature, Role
from prnopt.formats.reading import Door
from prnopt.formats.walls.openings import openings_along, through_wall
from prnopt.model.regions import polygons_of

DOOR_WIDTH = 0.9  # For a door that is only a point.
_REACHES = (0.08, 0.15, 0.25, 0.4, 0.6)  # How far from a door's line the floor on each side may start.
_JAMB = 0.05  # Kept at each end, so that a door in a corner does not nick the next wall.


def with_doorways(floor: Geometry, features: list[Feature], doors: str | None, account: Account) -> Geometry:
    """Open each doorway that has no door, and with `doors` "open" all others. Entrances stay shut."""
    marked = [feature for feature in features if feature.role in (Role.DOOR, Role.GAP)]
    if not marked:
        account.assumed.append("The level marks no doors, so its rooms are closed, whatever --doors says.")
        return floor
    walkways = shapely.union_all([one.geometry for one in features if one.role is Role.WALKWAY])
    edges = _edges(floor)
    shapely.prepare([floor, walkways])
    passages, inner, doorless = [], 0, 0
    symbols: list[Geometry] = []
    for feature in marked:
        thresholds = _thresholds(feature, edges)
        lines = [shapely.LineString(ends) for ends in thresholds]
        symbols += [feature.geometry] if feature.geometry.length else lines
        found = [passage for ends in thresholds if (passage := _passage(floor, *ends))]
        if not found:
            if lines:
                account.doors.append(Door(shapely.union_all(list(map(through_wall, lines))), False, True))
            continue
        between_walkways = all(walkways.covers(sides) for _, sides in found)
        no_door = feature.role is Role.GAP or (between_walkways and not feature.tag("door"))
        inner, doorless = inner + (not no_door), doorless + no_door
        if not no_door:
            account.doors.append(Door(shapely.union_all([body for body, _ in found]), doors == "open", False))
        if no_door or doors == "open":
            passages += [body for body, _ in found]
    state = "open, as --doors asks" if doors == "open" else "closed; --doors open lets sight through them"
    account.assumed.append(f"Inner doors ({inner}) count as {state}.")
    if doorless:
        account.assumed.append(f"Openings with no door ({doorless}), count as open.")
    if outer := len(marked) - inner - doorless:
        account.assumed.append(f"Doors without floor on both sides ({outer}) are entrances, and stay closed.")
    floor = polygons_of(shapely.union_all([floor, *passages]))
    account.openings += openings_along(floor, symbols)
    return floor


def _edges(floor: Geometry) -> shapely.STRtree:
    points, ring = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(floor)), return_index=True)
    segments = np.stack([points[:-1], points[1:]], axis=1)[ring[:-1] == ring[1:]]
    return shapely.STRtree(shapely.linestrings(segments))


def _thresholds(feature: Feature, edges: shapely.STRtree) -> list[tuple[np.ndarray, np.ndarray]]:
    """A door's straight stretches. A door that is a point lies along the nearest wall."""
    points = shapely.get_coordinates(shapely.remove_repeated_points(feature.geometry))
    if len(points) > 1:
        stretches = [(start, end, np.hypot(*(end - start))) for start, end in pairwise(points)]
        long = [
            (start, end, (end - start) / length) for start, end, length in stretches if length > 3 * _JAMB
        ]
        last = len(long) - 1
        # Inner joints overlap, so that no splinter of wall is left between two stretches.
        return [
            (start + along * (_JAMB if n == 0 else -_JAMB), end - along * (_JAMB if n == last else -_JAMB))
            for n, (start, end, along) in enumerate(long)
        ]
    nearest = edges.query_nearest(feature.geometry, max_distance=_REACHES[-1], all_matches=False)
    if not len(nearest):
        return []
    start, end = shapely.get_coordinates(edges.geometries[nearest[0]])
    half = (end - start) / np.hypot(*(end - start)) * _width(feature) / 2
    return [(points[0] - half, points[0] + half)]


def _width(feature: Feature) -> float:
    stated = re.fullmatch(r"([0-9](?:\.[0-9]+)?) ?m?", feature.tag("width") or feature.tag("door:width"))
    return float(stated[1]) if stated and float(stated[1]) > 0 else DOOR_WIDTH


def _passage(floor: Geometry, start: np.ndarray, end: np.ndarray) -> tuple[Geometry, Geometry] | None:
    """The rectangle through the wall and a point on each side of it, if both sides are floor."""
    along = (end - start) / np.hypot(*(end - start))
    across = np.array([-along[1], along[0]])
    # Several places are tried, since another wall may meet this one behind the door.
    for share in (0.5, 0.25, 0.75):
        place = start + share * (end - start)
        steps = [_step_onto(floor, place, side * across) for side in (1, -1)]
        if steps[0] is not None and steps[1] is not None:
            corners = [start + steps[0], end + steps[0], end + steps[1], start + steps[1]]
            return shapely.Polygon(corners), shapely.multipoints([place + steps[0], place + steps[1]])
    return None


def _step_onto(floor: Geometry, place: np.ndarray, direction: np.ndarray) -> np.ndarray | None:
    steps = np.outer(_REACHES, direction)
    on_floor = shapely.contains_xy(floor, place + steps)
    return steps[on_floor.argmax()] if on_floor.any() else None
