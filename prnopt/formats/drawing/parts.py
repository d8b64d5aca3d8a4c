"""Turns the strokes of the chosen layers, in metres, into a plan."""

from __future__ import annotations

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.account import Account
from prnopt.formats.drawing.layers import Layers, kind_of
from prnopt.formats.drawing.strokes import Drawing, Stroke, area_inside
from prnopt.formats.walls import Plan, sizes
from prnopt.formats.walls.linework import array_of, buffered, faces_of, filled, is_roomy, network
from prnopt.formats.walls.swings import arc_of, fits_a_door, split_off_doors
from prnopt.model import InputError, limits
from prnopt.model.regions import simple_parts

CURVE_TOLERANCE = 0.002  # Metres.


def plan_of(drawing: Drawing, layers: Layers, lines: dict[str, Geometry], account: Account) -> Plan:
    """`lines` has the outlines of every layer."""
    walls, columns, doors, windows = map(drawing.strokes, layers[:4])
    _check_count(len(walls) * 2)  # At once, before any time goes into the lines.
    sectors = [stroke for stroke in walls if _is_door_sector(stroke)]
    wall_lines = lines_of([stroke for stroke in walls if not _is_door_sector(stroke)]) + _pieces(sectors)
    solids = fills_of(walls)
    _check_size([*wall_lines, *solids])
    solids, outlines = _without_floor_fills(solids, wall_lines, account)
    column_lines = lines_of(columns)
    obstacles = fills_of(columns) + enclosed_by(column_lines)
    cut_edges = _cut_edges(drawing, layers, account)
    solids += obstacles + cut_edges
    door_lines = _pieces(doors) + list(shapely.get_rings(array_of(fills_of(doors))))
    wall_lines, door_lines, swings = split_off_doors(wall_lines + outlines, door_lines, solids)
    if any(stroke.kind in ("curve", "loop") for stroke in walls + columns):
        account.assumed.append(f"Curves are followed to within {CURVE_TOLERANCE * 1000:g} mm.")
    panes = lines_of([stroke for stroke in windows if stroke.kind == "straight"])
    others = [name for name in drawing.layers if name not in layers.used and name not in drawing.hidden]
    return Plan(
        wall_lines + column_lines,
        solids,
        door_lines,
        swings,
        panes,
        panes=cut_edges,
        obstacles=obstacles,
        passed_over={name: lines[name] for name in others},
        unlikely=[name for name in others if kind_of(name) == "other"],
        remedy="If it is a room, choose other --wall-layers or --door-layers, or mend the drawing.",
    )


def _is_door_sector(stroke: Stroke) -> bool:
    """Whether a closed path is a door's swing, with both the open and the shut leaf drawn."""
    if stroke.kind != "loop" or len(stroke.paths) > 4:
        return False
    arcs = filter(None, map(arc_of, stroke.paths[1:]))
    return any(
        fits_a_door(arc.radius) and np.hypot(*(stroke.paths[0] - arc.centre).T).min() < sizes.DOOR_PLAY
        for arc in arcs
    )


def _cut_edges(drawing: Drawing, layers: Layers, account: Account) -> list[Geometry]:
    """Walls along the edge of the crop window, wherever that edge runs through the building."""
    if drawing.whole is None or drawing.window is None:
        return []
    edge = drawing.window.exterior
    walls = simple_parts(outlines_of(drawing.whole.strokes(layers.used)))
    cut = walls[shapely.crosses(walls, edge)]
    if not len(cut):
        return []
    _check_count(shapely.get_num_coordinates(walls).sum())
    reach = sizes.WIDEST_DOOR / 2
    groups = simple_parts(shapely.union_all(buffered(shapely.simplify(walls, sizes.SMALL_GAP), reach)))
    building = buffered(
        filled(groups[shapely.intersects(groups, shapely.multilinestrings(cut))]), 0.01 - reach
    )
    account.assumed.append("--crop cuts through the building, so the floor ends at the window's edge.")
    band = buffered(drawing.window, sizes.SMALL_GAP).difference(drawing.window)
    return list(simple_parts(band.intersection(building)))


def outlines_of(strokes: list[Stroke]) -> Geometry:
    """All the lines of some strokes, with the rings of the fills."""
    paths = [(path, stroke.kind != "straight") for stroke in strokes for path in stroke.outlines]
    return shapely.MultiLineString(_lines(paths))


def lines_of(strokes: list[Stroke]) -> list[Geometry]:
    """A line for each stroke that is no fill."""
    drawn = [stroke for stroke in strokes if stroke.kind != "fill"]
    return _lines([(stroke.paths[0], stroke.kind != "straight") for stroke in drawn])


def _pieces(strokes: list[Stroke]) -> list[Geometry]:
    """The lines, with each closed polyline's arcs apart from its straight runs."""
    loops = [(path, True) for stroke in strokes if stroke.kind == "loop" for path in stroke.paths[1:]]
    return lines_of([stroke for stroke in strokes if stroke.kind != "loop"]) + _lines(loops)


def _lines(paths: list[tuple[np.ndarray, bool]]) -> list[Geometry]:
    if not paths:
        return []
    points, curved = zip(*paths, strict=True)
    owner = np.repeat(np.arange(len(points)), list(map(len, points)))
    lines = shapely.linestrings(np.concatenate(points), indices=owner)
    lines = np.where(curved, shapely.simplify(lines, CURVE_TOLERANCE), lines)
    return list(lines[shapely.length(lines) > 0])


def fills_of(strokes: list[Stroke]) -> list[Geometry]:
    fills = [stroke.paths for stroke in strokes if stroke.kind == "fill"]
    areas = [
        area_inside(_thinned(shapely.Polygon(path)) for path in paths if len(path) > 2) for paths in fills
    ]
    return [area for area in areas if area.area > 0]


def _thinned(ring: Geometry) -> Geometry:
    """A ring with fewer points along its curves. One without curves stays as it is."""
    thin = ring.simplify(CURVE_TOLERANCE)
    return thin if 2 * shapely.get_num_coordinates(thin) <= shapely.get_num_coordinates(ring) else ring


def enclosed_by(lines: list[Geometry]) -> list[Geometry]:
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
