"""Tells which faces of a closed network are rooms, and which are solid."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.account import Account, counted, extent_of
from prnopt.formats.walls import sizes
from prnopt.formats.walls.linework import (
    array_of,
    buffered,
    faces_of,
    is_roomy,
    segments_of,
    touching,
    united,
)
from prnopt.formats.walls.plan import Plan
from prnopt.model.regions import polygons_of, simple_parts


def solid_of(plan: Plan, edges: np.ndarray, account: Account) -> Geometry:
    """The solids, the columns, and the spaces between the two lines of a wall."""
    rings = [line for line in plan.lines if line.is_ring and shapely.get_num_points(line) >= 4]
    shapes = array_of(shapely.Polygon(shapely.get_coordinates(ring)) for ring in rings)
    small = shapes[2 * shapely.minimum_bounding_radius(shapes) <= 1.42 * sizes.LARGEST_COLUMN]
    large = small[shapely.area(small) >= sizes.SMALLEST_ROOM]
    columns = large[~touching(large, [*plan.doors, *plan.swings], 2 * sizes.DOOR_PLAY)]
    if len(plan.lines):
        account.assumed.append(
            f"Closed spaces under {sizes.SMALLEST_ROOM:g} m², or mostly narrower than "
            f"{sizes.THICKEST_WALL:g} m, are walls. Closed shapes up to {sizes.LARGEST_COLUMN:g} m square "
            "are columns."
        )
    return united([*plan.solids, *columns, *(face for face in faces_of(edges) if not is_roomy(face))])


def open_faces(edges: np.ndarray, solid: Geometry) -> np.ndarray:
    faces = faces_of(edges)
    shapely.prepare(solid)
    return faces[~shapely.intersects(solid, shapely.point_on_surface(faces))]


def sealed_islands(faces: np.ndarray, doors: Sequence[Geometry]) -> list[Geometry]:
    """The free-standing shapes on the floor that have no way in and are no suite of rooms."""
    holes = array_of(shapely.Polygon(ring) for face in faces for ring in face.interiors)
    holes = holes[~touching(holes, doors, sizes.DOOR_PLAY)]
    spaces = shapely.STRtree(shapely.point_on_surface(faces))
    islands = []
    for hole in holes:
        inside = faces[spaces.query(hole, "contains")]
        cornered = shapely.get_num_points(shapely.get_exterior_ring(shapely.simplify(inside, sizes.HAIR))) > 4
        if len(inside) and (cornered & (shapely.area(inside) > sizes.LARGEST_COLUMN**2)).sum() < 2:
            islands.append(hole)
    return islands


def floor_of(edges: np.ndarray, solid: Geometry, doors: Sequence[Geometry], account: Account) -> Geometry:
    """The faces that are neither solid nor sealed off, parted by the lines between them."""
    faces = open_faces(edges, solid)
    if islands := sealed_islands(faces, doors):
        account.assumed.append(
            f"Free-standing closed shapes without a door are solid: {len(islands)}, {extent_of(islands)}."
        )
        faces = faces[~touching(shapely.point_on_surface(faces), islands, 0)]
    floor = united(faces)
    lines = _lines_within(edges, floor)
    if len(lines):
        account.assumed.append(
            f"Walls and doors drawn as one line are {sizes.LINE_THICKNESS:g} m thick: "
            f"{counted(len(lines), 'line')}, {shapely.length(lines).sum():.1f} m in all."
        )
        floor = floor.difference(united(buffered(lines, sizes.LINE_THICKNESS / 2)), grid_size=sizes.GRID)
    return polygons_of(floor)


def _lines_within(edges: np.ndarray, floor: Geometry) -> np.ndarray:
    """The lines with floor on both sides, but for the stubs that overshoot a corner."""
    segments = shapely.linestrings(segments_of(edges))
    middles = shapely.centroid(segments)
    shapely.prepare(floor)
    outline = shapely.linestrings(segments_of(shapely.get_rings(simple_parts(floor))))
    within = shapely.intersects(floor, middles) & ~touching(middles, outline, 2 * sizes.GRID)
    lines = simple_parts(shapely.line_merge(shapely.MultiLineString(list(segments[within]))))
    tips = np.stack([shapely.get_coordinates(shapely.get_point(lines, end)) for end in (0, -1)], axis=1)
    nodes, count = np.unique(segments_of(edges).reshape(-1, 2), axis=0, return_counts=True)
    loose = set(map(tuple, nodes[count == 1].tolist()))
    dangling = np.array([not loose.isdisjoint(map(tuple, pair)) for pair in tips.tolist()], dtype=bool)
    return lines[~dangling | (shapely.length(lines) > sizes.SMALL_GAP)]
