"""Compares a floor with what the drawing's lines enclose, and warns of the spaces that were left out.

No rule for walls is right on every drawing, so this check does not rely on those rules.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.account import Account, Closer, counted, extent_of
from prnopt.formats.walls import sizes
from prnopt.formats.walls.linework import buffered, faces_of, opened, segments_of
from prnopt.formats.walls.outdoors import Outdoors
from prnopt.formats.walls.plan import Building, Plan
from prnopt.model.regions import polygons_of, simple_parts

_REAL_SHARE = 0.015  # Of the floor. Nooks that add up to more are warned of too.
_MOST_SOLID = 0.4  # Share of a building. Even a small house with thick walls has less.
_LARGEST_OBSTACLE = 0.25  # Share of a building.
_LARGEST_STAIRS = 30.0  # Square metres.


def warn_of_left_out(building: Building, plan: Plan, account: Account, drafted: bool) -> None:
    """Warn of the spaces in and beside the building that look like rooms and are not floor."""
    _warn_of_closed_spaces(building, plan, account, drafted)
    outdoors = Outdoors(building, plan)
    explained: list[Geometry] = []
    found = {
        name: outdoors.closed_by(lines, name in plan.unlikely) for name, lines in plan.passed_over.items()
    }
    # Of several layers that close the same space, the one that is likeliest to hold walls is named.
    for name in sorted(found, key=lambda name: (name in plan.unlikely, -_area(found[name]))):
        spaces = _apart_from(found[name], explained)
        if is_much(spaces, building.floor):
            explained += spaces
            account.closers.append(Closer(name, outdoors.glazing(plan.passed_over[name], spaces)))
            account.warn_left_out(
                spaces,
                f'The outer wall is open there, and lines on layer "{name}" would close it. '
                "If they are walls or glazing, add that layer to --wall-layers.",
            )
    spaces = _apart_from(outdoors.nearly_enclosed(), explained)
    if is_much(spaces, building.floor):
        account.warn_left_out(
            spaces, f"Walls nearly enclose that space, but a gap in them is too wide to close. {plan.remedy}"
        )


def _warn_of_closed_spaces(building: Building, plan: Plan, account: Account, drafted: bool) -> None:
    taken = shapely.union_all([building.floor, *plan.obstacles])
    solid = polygons_of(building.envelope.difference(taken))
    if building.floor.area and solid.area > _MOST_SOLID * (solid.area + building.floor.area):
        narrow = polygons_of(solid.difference(opened(solid, sizes.NOOK_WIDTH)))
        if narrow.area > solid.area / 2:
            account.warn_left_out(
                list(simple_parts(solid)),
                "So much of it is walls, or spaces too narrow to stand in, that the units or the scale "
                "may be wrong.",
            )
            return
    spaces = list(simple_parts(opened(solid, sizes.NOOK_WIDTH)))
    spaces = [space for space in spaces if space.area >= sizes.NOOK_AREA]
    if not spaces:
        return
    faces = faces_of(building.walls)
    if stairs := [space for space in spaces if _is_stairs(space, faces)]:
        account.dropped.append(f"{counted(len(stairs), 'flight')} of stairs: {extent_of(stairs)}.")
    spaces = _apart_from(spaces, stairs)
    if drafted:
        spaces = _unlike_obstacles(spaces, building)
    if is_much(spaces, building.floor):
        account.warn_left_out(
            spaces,
            "It was taken as solid, because it is a closed shape with no door, or is filled or patterned. "
            f"That is right for a courtyard or a large obstacle, and wrong for a room. {plan.remedy}",
        )


def _unlike_obstacles(spaces: list[Geometry], building: Building) -> list[Geometry]:
    """The spaces that may be rooms. A bare outline is an obstacle, in a plan whose walls are outlines too."""
    floor, segments = building.floor, shapely.linestrings(segments_of(building.walls))
    middles = shapely.centroid(segments)
    across_lines = buffered(buffered(floor, sizes.LINE_THICKNESS), -2 * sizes.LINE_THICKNESS)
    shapely.prepare([across_lines, floor])
    if shapely.length(segments[shapely.contains(across_lines, middles)]).sum() > 2 * sizes.WIDEST_DOOR:
        return spaces  # Walls are single lines here, so an outline may well be a room.
    tree = shapely.STRtree(segments)

    def may_be_room(space: Geometry) -> bool:
        core = space.buffer(-sizes.SMALL_GAP / 2)
        lines_inside = shapely.length(
            shapely.intersection(segments[tree.query(core, "intersects")], core)
        ).sum()
        # The outlines of rooms lie a wall's thickness apart, and that gap was taken for floor.
        near, far = (buffered(space, reach).exterior for reach in (sizes.LINE_THICKNESS, sizes.THICKEST_WALL))
        hemmed_in = (
            near.intersection(floor).length / near.length - far.intersection(floor).length / far.length
        )
        large = space.area > _LARGEST_OBSTACLE * building.envelope.area
        return bool(lines_inside > space.length / 4 or hemmed_in > 0.5 or large)

    return [space for space in spaces if may_be_room(space)]


def _is_stairs(space: Geometry, faces: np.ndarray) -> bool:
    """Whether a small space is mostly treads: strips about a step deep and at least twice as long."""
    if space.area > _LARGEST_STAIRS:
        return False
    inside = faces[shapely.contains(space, shapely.point_on_surface(faces))]
    depth = 2 * shapely.area(inside) / shapely.length(inside)
    treads = inside[(depth > 0.1) & (depth < 0.4) & (shapely.length(inside) > 8 * depth)]
    return len(treads) >= 4 and shapely.area(treads).sum() > space.area / 3


def _area(spaces: Sequence[Geometry]) -> float:
    return float(sum(space.area for space in spaces))


def is_much(spaces: Sequence[Geometry], floor: Geometry) -> bool:
    """Whether one of the spaces is room-sized, or together they are a real share of the floor."""
    roomy = any(opened(space, sizes.ROOM_WIDTH).area >= sizes.ROOM_AREA for space in spaces)
    return roomy or _area(spaces) > _REAL_SHARE * floor.area


def _apart_from(spaces: Sequence[Geometry], others: Sequence[Geometry]) -> list[Geometry]:
    taken = shapely.union_all(others)
    return [space for space in spaces if not others or space.intersection(taken).area < space.area / 2]
