"""Recognises the arc and the leaf by which plans show a hinged door."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.walls import sizes
from prnopt.formats.walls.linework import array_of


class Arc(NamedTuple):
    centre: np.ndarray
    radius: float
    degrees: float


class _Swing(NamedTuple):
    """`tips` are where the door may be shut. `arc`, and `leaves` for each tip, index its lines."""

    hinge: np.ndarray
    radius: float
    tips: np.ndarray
    arc: list[int]
    leaves: list[np.ndarray]


def arc_of(points: np.ndarray) -> Arc | None:
    """The circular arc that some points follow, if they do. They may be in any unit."""
    if len(points) < 3:
        return None
    local = points - points[0]
    terms = np.column_stack([2 * local, np.ones(len(local))])
    centre = np.linalg.lstsq(terms, (local**2).sum(axis=1), rcond=None)[0][:2]
    radii, steps = np.hypot(*(local - centre).T), np.hypot(*np.diff(local, axis=0).T)
    radius = float(radii.mean())
    if radius == 0 or np.ptp(radii) > 0.05 * radius or steps.max() > 0.4 * radius:
        return None
    return Arc(points[0] + centre, radius, float(np.degrees(steps.sum() / radius)))


def fits_a_door(radius: float) -> bool:
    return sizes.LEAF_WIDTHS[0] <= radius <= sizes.LEAF_WIDTHS[1]


def split_off_doors(
    walls: Sequence[Geometry], doors: Sequence[Geometry], solids: Sequence[Geometry]
) -> tuple[list[Geometry], list[Geometry], list[Geometry]]:
    """The wall lines and the door lines without the hinged doors among them, and those doors when shut."""
    lines = np.array([*walls, *doors], dtype=object)
    is_wall, kept = np.arange(len(lines)) < len(walls), np.ones(len(lines), dtype=bool)
    swings = _swings(lines, is_wall)
    fixed = is_wall.copy()
    for swing in swings:
        fixed[np.concatenate([swing.arc, *swing.leaves])] = False
    jambs = shapely.STRtree(array_of([*lines[fixed], *solids]))
    shut = []
    for swing in swings:
        tip = _shut_tip(swing, swings, jambs)
        kept[np.concatenate([swing.arc, *swing.leaves])] = False
        shut.append(shapely.LineString([swing.hinge, tip]))
    return list(lines[kept & is_wall]), list(lines[kept & ~is_wall]), shut


def _swings(lines: np.ndarray, is_wall: np.ndarray) -> list[_Swing]:
    tree, swings = shapely.STRtree(lines), []
    for pieces in _concentric(lines):
        for chain in shapely.get_parts(shapely.line_merge(_snapped(lines[pieces]))):
            arc = arc_of(shapely.get_coordinates(chain))
            if arc is None or not fits_a_door(arc.radius) or not 15 <= arc.degrees <= 190:
                continue
            own = [n for n in pieces if chain.buffer(sizes.DOOR_PLAY / 10).covers(lines[n])]
            # A door that swings both ways is shut in the middle.
            shares = [0, 1, 0.5] if arc.degrees > 150 else [0, 1]
            tips = shapely.get_coordinates(shapely.line_interpolate_point(chain, shares, normalized=True))
            spans = [(arc.centre, tip) for tip in tips] + [(tips[0], tips[1])] * (len(tips) == 3)
            leaves = [np.setdiff1d(_leaf(span, arc.radius, tree), own) for span in spans]
            # Among walls, an arc without a leaf is a rounded corner.
            if own and (not is_wall[own].any() or any(map(len, leaves))):
                swings.append(_Swing(arc.centre, arc.radius, tips, own, leaves))
    return swings


def _concentric(lines: np.ndarray) -> list[list[int]]:
    """The indices of the arcs of a door's radius, by circle; one swing may be drawn in several pieces."""
    arcs = {n: arc_of(shapely.get_coordinates(line)) for n, line in enumerate(lines)}
    circles = {n: [*arc.centre, arc.radius] for n, arc in arcs.items() if arc and fits_a_door(arc.radius)}
    indices, table = np.array(list(circles), dtype=int), np.reshape(list(circles.values()), (-1, 3))
    groups = []
    while len(indices):
        same = np.abs(table - table[0]).max(axis=1) < 0.04
        groups.append(indices[same].tolist())
        indices, table = indices[~same], table[~same]
    return groups


def _snapped(pieces: np.ndarray) -> Geometry:
    """The pieces, each once, with ends that nearly meet made to meet."""
    ends: list[np.ndarray] = []
    paths = {}
    for points in map(shapely.get_coordinates, pieces):
        for tip in (0, -1):
            points[tip] = next((e for e in ends if np.hypot(*(e - points[tip])) < 0.005), points[tip])
            ends.append(points[tip])
        paths[frozenset(map(tuple, points[[0, -1]]))] = points
    return shapely.MultiLineString(list(paths.values()))


def _leaf(span: tuple[np.ndarray, np.ndarray], radius: float, lines: shapely.STRtree) -> np.ndarray:
    """The indices of the lines that draw a leaf along a span."""
    room = shapely.LineString(span).buffer(0.08 * radius, cap_style="square")
    inside = lines.query(room, "contains")
    long = shapely.length(lines.geometries[inside]) > 0.7 * radius
    # The short lines at the hinge and at the tip may be the frame.
    return inside[long]


def _shut_tip(swing: _Swing, swings: list[_Swing], jambs: shapely.STRtree) -> np.ndarray:
    """The tip that spans a gap, to a wall or to a twin door, and has no leaf drawn at it."""
    if len(swing.tips) == 3:
        return swing.tips[2]
    apart = np.hypot(*(np.array([other.hinge for other in swings]) - swing.hinge).T) / swing.radius
    twins = np.reshape(
        [tip for n in np.flatnonzero((apart > 1.2) & (apart < 4)) for tip in swings[n].tips], (-1, 2)
    )

    def clearance(point: np.ndarray) -> float:
        distances = jambs.query_nearest(shapely.Point(point), return_distance=True)[1]
        return float(distances.min(initial=2 * sizes.DOOR_PLAY))

    def doubt(tip: np.ndarray, leaf: np.ndarray) -> float:
        gap = min(clearance(tip), np.hypot(*(twins - tip).T).min(initial=np.inf))
        return gap - clearance((swing.hinge + tip) / 2) / 2 + 2 * sizes.DOOR_PLAY * bool(len(leaf))

    return swing.tips[np.argmin(list(map(doubt, swing.tips, swing.leaves)))]
