"""The steps from a plan's walls to its floor."""

from __future__ import annotations

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.account import Account, counted, extent_of, place_of
from prnopt.formats.reading import Door
from prnopt.formats.walls import sizes
from prnopt.formats.walls.doors import marked, shut_doors
from prnopt.formats.walls.ends import plugs_from, wall_ends
from prnopt.formats.walls.entrances import Closure, entrances, envelope_of, on_outside
from prnopt.formats.walls.healing import cracks_between, healed
from prnopt.formats.walls.linework import array_of, filled, grown, network, touching, united
from prnopt.formats.walls.openings import openings_along, through_wall
from prnopt.formats.walls.outlines import outlined_floor
from prnopt.formats.walls.plan import NoFloorError, Plan
from prnopt.formats.walls.rooms import floor_of, open_faces, solid_of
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
    """
    if (floor := outlined_floor(plan, account)) is not None:
        account.assumed.append(_NO_DOORS)
        floor = floor if drafted else standing_room(floor, account)
        account.openings += openings_along(floor, plan.panes)
        return floor
    edges = healed(network([*plan.lines, *plan.solids]), account)
    solid = solid_of(plan, edges, account)
    ends = wall_ends(edges, solid)
    plugs = plugs_from(ends, edges, sizes.WIDEST_ENTRANCE)
    shut = shut_doors(plan, plugs, edges)
    walls = [*edges, *cracks_between(solid), *plan.windows, *marked(plugs, plan.windows)]
    if len(plan.windows):
        walls = [*healed(network(walls), Account()), *_areas(walls)]
        account.assumed.append("Windows block, as walls do.")

    gaps = entrances(network([*walls, *shut, *plan.archways]), ends, plugs, shut)
    walls += [gap.shape for gap in gaps]
    envelope = envelope_of([*walls, *shut, *plan.archways])
    archways = [
        way
        for way, outer in zip(plan.archways, on_outside(plan.archways, envelope, edges), strict=True)
        if outer
    ]
    walls += archways
    closed_gaps = [*archways, *(gap.shape for gap in gaps)]
    _note_gaps(gaps + [Closure(way, way.length / 2, True) for way in archways], account)

    solid = united([solid, *_areas(walls)])
    porches = _porches(network([*walls, *shut]), united([solid, *_areas(shut)]), envelope, account)
    outer = on_outside(shut, envelope, edges) | touching(np.array(shut, dtype=object), porches)
    walls += _doors_that_block(shut, outer, doors, account)
    symbols = [*shut, *plan.doors, *plan.swings, *plan.archways]
    floor = standing_room(
        floor_of(network(walls), united([solid, *_areas(walls)]), symbols, account), account
    )
    floor = without_shafts(
        floor, [*shut, *plan.swings, *plan.archways, *(gap.shape for gap in gaps)], account
    )
    account.assumed.append(f"Outlines are simplified to within {sizes.SIMPLIFY * 1000:g} mm.")
    _check_enclosure(floor, edges, account)
    account.openings += openings_along(floor, [*shut, *plan.swings, *plan.windows, *plan.panes, *closed_gaps])
    return _on_drawn_corners(floor, plan)


def _areas(geometries: list[Geometry]) -> list[Geometry]:
    return [geometry for geometry in geometries if geometry.area]


def _note_gaps(gaps: list[Closure], account: Account) -> None:
    if wide := [gap for gap in gaps if gap.length > 0]:
        widest = max(wide, key=lambda gap: gap.length)
        account.assumed.append(
            f"Closed {counted(len(wide), 'bare gap')} in the outer wall as entrances or windows; "
            f"the widest is {widest.length:.2f} m, at {place_of(widest.shape)}."
        )


def _porches(edges: np.ndarray, solid: Geometry, envelope: Geometry, account: Account) -> list[Geometry]:
    """The spaces that only a single line parts from outdoors, in a building whose walls are thick."""
    bare = envelope.boundary.difference(grown(solid, sizes.HAIR))
    if bare.is_empty or bare.length > envelope.length / 2:
        return []
    bare = grown(bare, sizes.HAIR)
    faces = open_faces(edges, solid)
    porches = [
        face
        for face in faces[shapely.area(faces) >= sizes.SMALLEST_ROOM]
        if face.exterior.intersection(bare).length > face.exterior.length / 4
    ]
    if porches:
        account.assumed.append(
            f"Kept as floor {counted(len(porches), 'space')} that only a single line parts from outdoors, "
            f"as it would a porch or a deck: {extent_of(porches)}. A no-service zone can leave it out."
        )
    return porches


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
    groups = simple_parts(shapely.union_all(grown(shapes, sizes.HAIR)))
    group, shape = shapely.STRtree(shapes).query(groups, "intersects")
    return [
        shapely.union_all([through_wall(one) for one in shapes[shape[group == n]]])
        for n in range(len(groups))
    ]


def _check_enclosure(floor: Geometry, edges: np.ndarray, account: Account) -> None:
    if floor.is_empty:
        raise NoFloorError("the walls enclose no floor")
    building = filled([floor]).buffer(sizes.LARGEST_COLUMN)
    walls = shapely.multilinestrings(edges)
    stray = walls.difference(building)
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
