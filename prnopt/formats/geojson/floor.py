"""One level's features, in metres, as a floor."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.account import Account
from prnopt.formats.geojson.doors import with_doorways
from prnopt.formats.geojson.features import Feature, Role
from prnopt.formats.tidy import without_cracks
from prnopt.formats.walls import sizes
from prnopt.formats.walls.linework import opened
from prnopt.model import InputError
from prnopt.model.regions import checked_area, polygons_of, simple_parts

WALL_THICKNESS = 0.1
NARROWEST = 0.6  # Floor narrower than this is the gap between two faces of one wall.
SMALLEST_PART = 1.0  # Square metres.
_SEAM = 0.02  # Areas that come this near to each other are meant to meet.
_THICKEST_WALL = 1.5
_GRID = 0.001
_MOSTLY_INSIDE = 0.8  # A shop that is drawn a little past the outline is still inside it.


def plain_floor(features: list[Feature], doors: str | None, account: Account) -> Geometry:
    """Untagged polygons as they are: no walls are added."""
    if doors:
        raise InputError("--doors does not apply to plain polygons, which mark no doors. Leave it out.")
    checked = [replace(one, geometry=checked_area(one.place, one.geometry)) for one in features]
    areas, solids = np.array(_having(checked, Role.PLAIN)), _having(checked, Role.SOLID)
    if len(areas) == 1 and not solids:
        return areas[0]
    outer, inner = shapely.STRtree(areas).query(areas, predicate="intersects")
    smaller = shapely.area(areas[inner]) < 0.99 * shapely.area(areas[outer])
    outer, inner = outer[smaller], inner[smaller]
    shared = shapely.area(shapely.intersection(areas[outer], areas[inner])) / shapely.area(areas[inner])
    nested = np.zeros(len(areas), dtype=bool)
    nested[inner[shared > _MOSTLY_INSIDE]] = True
    whole, inside = shapely.union_all(areas[~nested]), shapely.union_all(areas[nested])
    remedy = 'Give a polygon the property "indoor": "room" for walls along its edges.'
    if inside.area > whole.area / 2:
        raise InputError(f"polygons fill most of another polygon, and may be rooms or obstacles. {remedy}")
    if nested.any():
        account.assumed.append(f"Polygons inside another ({nested.sum()}) are taken as obstacles. {remedy}")
    if len(simple_parts(whole)) < (~nested).sum():
        account.assumed.append(f"Polygons that touch are joined, with no wall between them. {remedy}")
    return without_cracks(polygons_of(whole.difference(shapely.union_all([inside, *solids]))))


def indoor_floor(features: list[Feature], doors: str | None, account: Account) -> Geometry:
    """Rooms and open areas, less walls along the rooms' edges."""
    features = _mended(features, account)
    rooms = _having(features, Role.ROOM, Role.WALKWAY)
    spaces = _spaces(rooms + _having(features, Role.OPEN), _having(features, Role.OUTLINE), account)
    _warn_of_unmapped(features, spaces, account)
    walls = [wall_body(geometry) for geometry in _having(features, Role.WALL)]
    walls += [wall_body(ring) for ring in shapely.get_rings(shapely.get_parts(rooms))] if rooms else []
    if walls:
        account.assumed.append(f"The edges of rooms, and wall lines, are walls {WALL_THICKNESS:g} m thick.")
    if voids := _having(features, Role.VOID):
        account.assumed.append(f"Areas open to below ({len(voids)}) are not floor, and block sight.")
    floor = spaces.difference(shapely.union_all(walls + voids + _having(features, Role.SOLID)))
    return _plannable(with_doorways(_wide(floor, account), features, doors, account), account)


def _having(features: list[Feature], *roles: Role) -> list[Geometry]:
    return [feature.geometry for feature in features if feature.role in roles]


def _mended(features: list[Feature], account: Account) -> list[Feature]:
    result, count = [], 0
    for feature in features:
        if shapely.get_dimensions(feature.geometry) == 2 and not feature.geometry.is_valid:
            valid = shapely.make_valid(feature.geometry, method="structure", keep_collapsed=False)
            feature, count = replace(feature, geometry=polygons_of(valid)), count + 1
        if not feature.geometry.is_empty:
            result.append(feature)
    if count:
        account.assumed.append(
            f"Polygons that cross themselves ({count}) are taken as all that they enclose."
        )
    return result


def _spaces(mapped: list[Geometry], outlines: list[Geometry], account: Account) -> Geometry:
    """All that is mapped as floor, or failing that the level's outline."""
    outline = shapely.union_all(outlines)
    if not mapped:
        if not outlines:
            raise InputError("this level has no rooms, areas or outline. Choose another with --level.")
        account.assumed.append("The level has no rooms or areas, so its whole outline is taken as floor.")
        return outline
    grown = shapely.union_all(shapely.buffer(mapped, _SEAM, join_style="mitre", mitre_limit=2))
    spaces = grown.buffer(-_SEAM, join_style="mitre", mitre_limit=2)
    account.assumed.append("What is not mapped as a room or an area is not floor, and blocks sight.")
    if outlines and (area := outline.difference(grown).area) >= SMALLEST_PART:
        account.dropped.append(f"{area:,.0f} m² inside the level's outline that no room or area covers.")
    return spaces


def _warn_of_unmapped(features: list[Feature], spaces: Geometry, account: Account) -> None:
    """Warn of the room-sized spaces inside the level's outline that the map says nothing about."""
    known = shapely.union_all([spaces, *_having(features, Role.SOLID, Role.VOID)])
    rest = shapely.union_all([shapely.Polygon(), *_having(features, Role.OUTLINE)]).difference(known)
    if rooms := [
        part for part in simple_parts(opened(rest, sizes.ROOM_WIDTH)) if part.area >= sizes.ROOM_AREA
    ]:
        account.warn_left_out(
            rooms,
            "The level's outline holds that space, but no room or area of the map covers it. If it is floor, "
            'add a polygon there with the property "indoor": "area", or an IMDF unit.',
        )


def wall_body(geometry: Geometry) -> Geometry:
    if shapely.get_dimensions(geometry) == 2:
        # A closed wall line comes out of OpenStreetMap as a polygon, just as a wall's body does.
        if geometry.buffer(-_THICKEST_WALL / 2).is_empty:
            return geometry
        geometry = geometry.boundary
    return geometry.buffer(WALL_THICKNESS / 2, cap_style="square", join_style="mitre", mitre_limit=2)


def _wide(floor: Geometry, account: Account) -> Geometry:
    """The floor without slivers and needle tips."""
    core = floor.buffer(-NARROWEST / 2, join_style="mitre", mitre_limit=2)
    # Growing back can square off a corner that was cut, so the result is kept within the floor.
    grown = core.buffer(NARROWEST / 2, join_style="mitre", mitre_limit=2)
    wide = polygons_of(shapely.intersection(grown, floor, grid_size=_GRID))
    if (slivers := floor.area - wide.area) >= 0.1:
        account.dropped.append(f"{slivers:.1f} m² of strips narrower than {NARROWEST:g} m, taken as wall.")
    return shapely.set_precision(wide, 0)


def _plannable(floor: Geometry, account: Account) -> Geometry:
    """The floor without overlay noise and parts too small to stand in."""
    tidy = shapely.set_precision(floor, _GRID).simplify(5 * _GRID)
    parts = simple_parts(shapely.set_precision(tidy, 0))
    roomy = shapely.area(parts) >= SMALLEST_PART
    if not roomy.all():
        count, area = (~roomy).sum(), shapely.area(parts[~roomy]).sum()
        account.dropped.append(f"Closed-off parts too small to stand in ({count}, {area:.1f} m² in all).")
    if not roomy.any():
        raise InputError(
            "no part of the floor is large enough to stand in. Check its coordinates and --units."
        )
    return polygons_of(shapely.MultiPolygon(list(parts[roomy])))
