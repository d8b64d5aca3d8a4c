"""Turns the strokes of the chosen layers into a plan in metres."""

from __future__ import annotations

import functools

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.account import Account
from prnopt.formats.dxf.drawing import Drawing
from prnopt.formats.dxf.entities import Stroke
from prnopt.formats.dxf.layers import Layers
from prnopt.formats.units import to_metres
from prnopt.formats.walls import Plan
from prnopt.formats.walls.linework import array_of, faces_of, is_roomy, network
from prnopt.formats.walls.swings import split_off_doors
from prnopt.model import InputError, limits
from prnopt.model.regions import polygons_of

CURVE_TOLERANCE = 0.002  # Metres.


def plan_of(drawing: Drawing, layers: Layers, units: str, account: Account) -> Plan:
    walls, columns, doors, windows = map(drawing.strokes, layers[:4])
    _check_count(len(walls) * 2)  # At once, before any time goes into the lines.
    wall_lines, solids = lines_of(walls, units), _fills(walls + columns, units)
    _check_size([*wall_lines, *solids])
    solids, outlines = _without_floor_fills(solids, wall_lines, account)
    column_lines = lines_of(columns, units)
    solids += _enclosed_by(column_lines)
    door_lines = _pieces(doors, units) + list(shapely.get_rings(array_of(_fills(doors, units))))
    wall_lines, door_lines, swings = split_off_doors(wall_lines + outlines, door_lines, solids)
    if any(stroke.kind in ("curve", "loop") for stroke in walls + columns):
        account.assumed.append(f"Curves are followed to within {CURVE_TOLERANCE * 1000:g} mm.")
    panes = lines_of([stroke for stroke in windows if stroke.kind == "straight"], units)
    return Plan(wall_lines + column_lines, solids, door_lines, swings, panes)


def lines_of(strokes: list[Stroke], units: str) -> list[Geometry]:
    """A line for each stroke that is no fill."""
    drawn = [stroke for stroke in strokes if stroke.kind != "fill"]
    return _lines([(stroke.paths[0], stroke.kind != "straight") for stroke in drawn], units)


def _pieces(strokes: list[Stroke], units: str) -> list[Geometry]:
    """The lines, with each closed polyline's arcs apart from its straight runs."""
    loops = [(path, True) for stroke in strokes if stroke.kind == "loop" for path in stroke.paths[1:]]
    return lines_of([stroke for stroke in strokes if stroke.kind != "loop"], units) + _lines(loops, units)


def _lines(paths: list[tuple[np.ndarray, bool]], units: str) -> list[Geometry]:
    if not paths:
        return []
    points, curved = zip(*paths, strict=True)
    owner = np.repeat(np.arange(len(points)), list(map(len, points)))
    lines = shapely.linestrings(to_metres(np.concatenate(points), units), indices=owner)
    lines = np.where(curved, shapely.simplify(lines, CURVE_TOLERANCE), lines)
    return list(lines[shapely.length(lines) > 0])


def _fills(strokes: list[Stroke], units: str) -> list[Geometry]:
    """The filled areas. A ring inside another is a hole in it."""
    areas = []
    for stroke in strokes:
        if stroke.kind == "fill":
            rings = [shapely.Polygon(to_metres(path, units)) for path in stroke.paths if len(path) > 2]
            rings = [polygons_of(shapely.make_valid(_thinned(ring))) for ring in rings]
            areas.append(functools.reduce(shapely.symmetric_difference, rings, shapely.Polygon()))
    return [area for area in areas if area.area > 0]


def _thinned(ring: Geometry) -> Geometry:
    """A ring with fewer points along its curves. One without curves stays as it is."""
    thin = ring.simplify(CURVE_TOLERANCE)
    return thin if 2 * shapely.get_num_coordinates(thin) <= shapely.get_num_coordinates(ring) else ring


def _enclosed_by(lines: list[Geometry]) -> list[Geometry]:
    """What the lines of columns enclose, whatever its size."""
    rings = [line for line in lines if line.is_ring and shapely.get_num_points(line) > 3]
    others = [line for line in lines if not line.is_ring]
    return [shapely.Polygon(shapely.get_coordinates(ring)) for ring in rings] + list(
        faces_of(network(others))
    )


def _without_floor_fills(
    fills: list[Geometry], lines: list[Geometry], account: Account
) -> tuple[list[Geometry], list[Geometry]]:
    """The fills that are solid, and the outlines of those that shade the floor itself."""
    west, south, east, north = shapely.total_bounds([*fills, *lines])
    whole = shapely.box(west, south, east, north).area
    shaded = [fill.envelope.area > 0.7 * whole and _is_wide(fill) for fill in fills]
    floors = [fill for fill, is_floor in zip(fills, shaded, strict=True) if is_floor]
    if floors:
        account.assumed.append("A wide hatch that spans the whole plan shades the floor, and is no wall.")
    solids = [fill for fill, is_floor in zip(fills, shaded, strict=True) if not is_floor]
    return solids, [shapely.LineString(ring) for ring in shapely.get_rings(array_of(floors))]


def _is_wide(fill: Geometry) -> bool:
    return is_roomy(fill) and fill.buffer(-0.6).area > fill.area / 10


def _check_size(walls: list[Geometry]) -> None:
    if not walls:
        raise InputError("the wall layers hold no line with a length. Name others with --wall-layers.")
    _check_count(shapely.get_num_coordinates(walls).sum())


def _check_count(vertices: int) -> None:
    if vertices > limits.MAX_VERTICES:
        raise InputError(
            f"the wall layers have more than the limit of {limits.MAX_VERTICES:,} vertices. "
            "Name fewer layers with --wall-layers, or check --units."
        )
