"""The steps from a plan's walls to its floor."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.account import Account, counted, extent_of, largest_at, place_of
from prnopt.formats.reading import Door
from prnopt.formats.walls import sizes
from prnopt.formats.walls.continued import warn_of_continued_walls
from prnopt.formats.walls.doors import marked, shut_doors
from prnopt.formats.walls.ends import ends_beyond_posts, plugs_from, wall_ends, without_long_from_stubs
from prnopt.formats.walls.entrances import Closure, entrances, envelope_of, on_outside
from prnopt.formats.walls.healing import capped, cracks_between, healed
from prnopt.formats.walls.left_out import warn_of_left_out
from prnopt.formats.walls.linework import array_of, buffered, faces_of, filled, network, touching, united
from prnopt.formats.walls.masonry import masonry_among, thickness_of_masonry
from prnopt.formats.walls.openings import openings_along, through_wall
from prnopt.formats.walls.outlines import outlined_floor
from prnopt.formats.walls.outside import (
    note_porches,
    porches_among,
    warn_of_courtyards,
    warn_of_sheet_border,
    warn_of_storeys,
)
from prnopt.formats.walls.plan import Building, NoFloorError, Plan
from prnopt.formats.walls.rooms import floor_of, solid_of
from prnopt.formats.walls.standing import standing_room, without_shafts
from prnopt.model.regions import simple_parts

_MOST_STRAY = 0.4  # Share of the walls that may lie outdoors.
_NO_DOORS = (
    "The plan marks no doors, so --doors (closed by default) changes nothing. Bare gaps in inner walls "
    "cannot be told from passages, and stay open."
)


def floor_between(plan: Plan, doors: str | None, account: Account, *, drafted: bool = True) -> Geometry:
    """The floor that a plan's walls enclose, with its inner doors "open" or, by default, "closed".

    Closed outlines keep even their narrowest parts if they were `drafted`, and not traced or cut.
    The account gets a warning for each sign that the floor is wrong.
    """
    drawn = network([*plan.lines, *plan.solids])
    building = None
    strips = capped(drawn, sizes.THICKEST_MASONRY) if len(plan.lines) else drawn[:0]
    if masonry := masonry_among(strips, list(plan.solids)):
        thick = replace(plan, solids=[*plan.solids, *masonry], obstacles=[*plan.obstacles, *masonry])
        notes = Account(frame=account.frame)
        found = _between_lines(thick, network([*drawn, *masonry]), doors, notes)
        # Strips that enclose less than their own area are corridors after all.
        if found.floor.area > shapely.area(masonry).sum():
            building, plan = found, thick
            account.assumed.append(
                f"Strips up to {sizes.THICKEST_MASONRY:g} m wide that face outdoors are thick walls: "
                f"{extent_of(masonry)}."
            )
            account.extend(notes)
    building = building or _inside_outlines(plan, drawn, account, drafted)
    building = building or _between_lines(plan, drawn, doors, account)
    _check(building, plan, account, drafted)
    return building.floor


def _check(building: Building, plan: Plan, account: Account, drafted: bool) -> None:
    try:
        warn_of_left_out(building, plan, account, drafted)
        warn_of_continued_walls(building, plan, account)
        _check_enclosure(building, plan, account)
        if not warn_of_sheet_border(building.floor, building.envelope, account):
            note_porches(building, account)
            warn_of_courtyards(building.floor, account)
        # With rooms left out, one building falls into pieces that look like several.
        if drafted and not account.left_out:
            warn_of_storeys(building.floor, account)
    except shapely.errors.GEOSException:
        _check_enclosure(building, plan, account)
        account.warn("the floor could not be compared with the plan's lines. Check it with inspect --plot.")


def _inside_outlines(plan: Plan, drawn: np.ndarray, account: Account, drafted: bool) -> Building | None:
    if (floor := outlined_floor(plan, account)) is None:
        return None
    account.assumed.append(_NO_DOORS)
    floor = floor if drafted else standing_room(floor, account)
    account.openings += openings_along(floor, plan.panes)
    envelope = filled([floor, *faces_of(drawn)])
    ends = wall_ends(drawn, envelope.difference(floor), sizes.THICKEST_WALL) if plan.passed_over else []
    return Building(floor, envelope, drawn, ends)


def _between_lines(plan: Plan, drawn: np.ndarray, doors: str | None, account: Account) -> Building:
    edges = healed(drawn, account)
    solid = solid_of(plan, edges, account)
    masonry = thickness_of_masonry(plan.solids)
    thickest = sizes.THICKEST_MASONRY if masonry else sizes.THICKEST_WALL
    ends = wall_ends(edges, solid, thickest)
    plugs = without_long_from_stubs(plugs_from(ends, edges, sizes.WIDEST_ENTRANCE), solid)
    shut = shut_doors(plan, plugs, edges)
    glazed = marked(plugs, plan.windows)
    walls = [*edges, *cracks_between(solid), *plan.windows, *glazed]
    if len(plan.windows):
        walls = [*healed(network(walls), Account()), *_areas(walls)]
        account.assumed.append("Windows block, as walls do.")

    beyond = ends_beyond_posts(solid, _areas([*glazed, *shut]), thickest)
    plugs += plugs_from(beyond, edges, sizes.WIDEST_DOOR)
    gaps = entrances(network([*walls, *shut, *plan.archways]), ends + beyond, plugs, shut)
    walls += [gap.shape for gap in gaps]
    envelope = envelope_of([*walls, *shut, *plan.archways])
    outer_archways = on_outside(plan.archways, envelope, edges)
    archways = [way for way, outer in zip(plan.archways, outer_archways, strict=True) if outer]
    walls += archways
    closed_gaps = [*archways, *(gap.shape for gap in gaps)]
    _note_gaps(gaps + [Closure(way, way.length / 2, True) for way in archways], account)

    solid = united([solid, *_areas(walls)])
    glass_and_doors = buffered(array_of([*plan.windows, *shut]), sizes.HAIR)
    doorways = [plug.shape for plug in plugs if plug.facing and plug.shape.area]
    porches = porches_among(
        [*walls, *shut, *doorways],
        [solid, *glass_and_doors, *doorways],
        envelope,
        masonry > 0,
    )
    outer = on_outside(shut, envelope, edges) | touching(np.array(shut, dtype=object), porches)
    walls += _doors_that_block(shut, outer, doors, account)
    symbols = [*shut, *plan.doors, *plan.swings, *plan.archways]
    floor = floor_of(network(walls), united([solid, *_areas(walls)]), symbols, account)
    floor = standing_room(floor, account)
    floor = without_shafts(floor, [*shut, *plan.swings, *plan.archways, *closed_gaps], account)
    account.assumed.append(f"Outlines are simplified to within {sizes.SIMPLIFY * 1000:g} mm.")
    account.openings += openings_along(floor, [*shut, *plan.swings, *plan.windows, *plan.panes, *closed_gaps])
    outer_doors = [door.area for door in account.doors if door.is_entrance]
    return Building(
        _on_drawn_corners(floor, plan),
        envelope,
        edges,
        ends,
        closed_gaps,
        outer_doors,
        porches,
        max(masonry + 2 * sizes.SMALL_GAP, sizes.THICKEST_SHELL),
    )


def _areas(geometries: list[Geometry]) -> list[Geometry]:
    return [geometry for geometry in geometries if geometry.area]


def _note_gaps(gaps: list[Closure], account: Account) -> None:
    if wide := [gap for gap in gaps if gap.length > 0]:
        widest = max(wide, key=lambda gap: gap.length)
        account.assumed.append(
            f"Closed {counted(len(wide), 'bare gap')} in the outer wall as entrances or windows; "
            f"the widest is {widest.length:.2f} m, at {place_of(widest.shape)}."
        )
    if guessed := [gap.shape for gap in gaps if gap.guess]:
        account.warn(
            f"a wide gap in the outer wall was closed by a straight line, {largest_at(guessed)}. That may "
            "cut a corner off the floor, or add a yard to it. If so, draw the missing walls.",
            guessed,
        )


def _doors_that_block(
    shut: list[Geometry], outer: np.ndarray, doors: str | None, account: Account
) -> list[Geometry]:
    if not shut:
        account.assumed.append(_NO_DOORS)
        return []
    shapes = np.array(shut, dtype=object)
    outer = touching(shapes, shapes[outer])
    inner_doors, outer_doors = (_doorways(shapes[chosen]) for chosen in (~outer, outer))
    account.doors += [Door(area, doors == "open", False) for area in inner_doors]
    account.doors += [Door(area, False, True) for area in outer_doors]
    state = {"open": "open", "closed": "closed"}.get(
        doors or "", "closed by default; --doors open opens them"
    )
    account.assumed.append(
        f"Inner doors ({len(inner_doors)}) count as {state}. Openings in the outer wall "
        f"({len(outer_doors)}) are closed. Inner gaps with no door stay open, since they cannot be told "
        "from passages."
    )
    return list(shapes[outer]) if doors == "open" else shut


def _doorways(shapes: np.ndarray) -> list[Geometry]:
    """One area for each group of touching shapes, such as the two leaves of a double door."""
    groups = simple_parts(shapely.union_all(buffered(shapes, sizes.HAIR)))
    group, shape = shapely.STRtree(shapes).query(groups, "intersects")
    return [
        shapely.union_all([through_wall(one) for one in shapes[shape[group == n]]])
        for n in range(len(groups))
    ]


def _check_enclosure(building: Building, plan: Plan, account: Account) -> None:
    floor = building.floor
    if floor.is_empty:
        raise NoFloorError("the walls enclose no floor")
    walls = shapely.multilinestrings(building.walls)
    indoors = filled([floor]).buffer(sizes.LARGEST_COLUMN + sizes.SMALL_GAP)
    stray = walls.difference(
        shapely.union_all([indoors, *buffered(array_of(plan.surround), sizes.SMALL_GAP)])
    )
    if stray.length > _MOST_STRAY * walls.length:
        raise NoFloorError(
            f"the walls enclose only {floor.area:.1f} m², and {stray.length / walls.length:.0%} of them lie "
            f"outside that, as at {place_of(stray)}"
        )
    if stray.length > sizes.LARGEST_COLUMN:
        account.dropped.append(
            f"{stray.length:.1f} m of wall lines that enclose nothing, outdoors, as at {place_of(stray)}."
        )


def _on_drawn_corners(floor: Geometry, plan: Plan) -> Geometry:
    """The floor with its corners moved off the grid, back to where they were drawn."""
    drawn = shapely.get_coordinates(array_of([*plan.lines, *plan.solids]))
    tree = shapely.STRtree(shapely.points(drawn))

    def restore(corners: np.ndarray) -> np.ndarray:
        moved, source = tree.query_nearest(shapely.points(corners), 3 * sizes.HAIR, all_matches=False)
        corners[moved] = drawn[source]
        return corners

    exact = shapely.transform(floor, restore)
    return exact if exact.is_valid else floor
