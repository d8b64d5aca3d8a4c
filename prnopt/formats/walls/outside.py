"""Warns of floor that seems to lie outside the building, or on another storey."""

from __future__ import annotations

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.account import Account, counted, extent_of, largest_at, square_metres
from prnopt.formats.walls import sizes
from prnopt.formats.walls.left_out import is_much
from prnopt.formats.walls.linework import array_of, buffered, filled, network, touching, united
from prnopt.formats.walls.plan import Building
from prnopt.formats.walls.rooms import open_faces
from prnopt.model.regions import simple_parts

_LARGEST_PORCHES = 0.1  # Share of the floor.
_JUTTING = 0.45  # Share of its outline that faces outdoors. A room with one glass front has less.
_SMALLEST_FRAMED = 0.1  # Share of a sheet that the plan on it covers.
_SMALLEST_STOREY = 25.0  # Square metres.
_MOSTLY_OPEN = 0.7  # Share of the floor that is in one part.
_MOST_STOREYS = 12
_ALIKE = 0.8  # The least ratio of the lengths, and of the widths, of two storeys of one building.


def porches_among(
    walls: list[Geometry], solids: list[Geometry], envelope: Geometry, masonry: bool
) -> list[Geometry]:
    """The spaces that only a single line parts from outdoors, in a building whose walls are thick."""
    solid = united(solids)
    bare = envelope.boundary.difference(buffered(solid, sizes.HAIR))
    if bare.length < sizes.LARGEST_COLUMN:
        return []
    faces = open_faces(network(walls), solid)
    faces = faces[shapely.area(faces) >= sizes.SMALLEST_ROOM]
    rims = shapely.get_exterior_ring(faces)
    exposed = (
        shapely.length(shapely.intersection(rims, buffered(bare, sizes.HAIR))) > shapely.length(rims) / 4
    )
    rooms = faces[~exposed]
    # Without its porches, the building must have thick walls of its own. Otherwise all walls are lines.
    rest = buffered(
        buffered(filled(buffered(rooms, sizes.THICKEST_WALL / 2)), sizes.HAIR), -sizes.THICKEST_WALL / 2
    )
    walled = rest.boundary.intersection(buffered(solid, sizes.SMALL_GAP)).length > 0.75 * rest.length
    return (
        list(faces[exposed]) if (walled or masonry) and shapely.area(rooms).sum() > envelope.area / 5 else []
    )


def note_porches(building: Building, account: Account) -> None:
    """Warn of the spaces that jut out beyond the thick walls, unless they are small and have a door."""
    floor = building.floor
    porches = array_of(one for one in building.porches if one.intersection(floor).area > one.area / 2)
    porches = porches[~touching(porches, account.left_out, sizes.THICKEST_WALL)]  # Those face no outdoors.
    if not len(porches):
        return
    rims, outline = shapely.get_exterior_ring(porches), buffered(building.envelope.boundary, sizes.HAIR)
    jutting = porches[shapely.length(shapely.intersection(rims, outline)) > _JUTTING * shapely.length(rims)]
    area = float(shapely.area(jutting).sum())
    doorless = jutting[~touching(jutting, [*building.entrances, *building.gaps], sizes.THICKEST_WALL)]
    if area > _LARGEST_PORCHES * floor.area or is_much(list(doorless), floor):
        account.warn(
            f"{square_metres(area)} of floor lie outside the outer wall, {largest_at(jutting)}. Only a "
            "single line bounds it, as it would a terrace, a dimension or a title block. Leave it out with "
            "--crop or --wall-layers, or give it a --no-service zone.",
            jutting,
        )
    else:
        account.assumed.append(
            f"Kept as floor {counted(len(porches), 'space')} that only a single line parts from outdoors, "
            f"as it would a porch or a deck: {extent_of(porches)}. A no-service zone can leave it out."
        )


def warn_of_sheet_border(floor: Geometry, envelope: Geometry, account: Account) -> bool:
    """A border drawn around the plan makes the margin floor. Returns whether there seems to be one."""
    for sheet in simple_parts(envelope):
        if sheet.area < 0.99 * shapely.oriented_envelope(sheet).area:
            continue
        parts = simple_parts(floor)
        for margin in parts[shapely.dwithin(parts, sheet.exterior, sizes.LINE_THICKNESS)]:
            # Partitions meet an outer wall, and lengthen its inner face. Nothing meets a border so.
            if margin.exterior.length > 1.1 * sheet.length:
                continue
            if (plan := _largest_building(margin, floor)).area > _SMALLEST_FRAMED * sheet.area:
                outside = margin.difference(plan)
                account.warn(
                    f"{square_metres(outside.area)} of floor lie outside the outer wall, if the outermost "
                    "rectangle is the border of the sheet or the site. In that case, read the building "
                    f"alone with {account.crop_around(plan)}.",
                    [outside],
                )
                return True
    return False


def _largest_building(margin: Geometry, floor: Geometry) -> Geometry:
    """The largest group of the holes in a margin that has floor within it, as walls do and racks do not."""
    holes = [shapely.Polygon(ring) for ring in margin.interiors]
    reach = sizes.WIDEST_DOOR / 2
    buildings: list[Geometry] = []
    for group in simple_parts(shapely.union_all(shapely.buffer(holes, reach, quad_segs=2))):
        whole = filled([group])
        outline = whole.buffer(-reach, quad_segs=2)
        rooms = outline.intersection(floor.difference(margin)).area + whole.area - group.area
        buildings += [outline] if rooms > outline.area / 5 else []
    return max(buildings, key=shapely.area, default=shapely.Polygon())


def warn_of_courtyards(floor: Geometry, account: Account) -> None:
    """In a plan whose rooms all open into one another, a closed space amid them is likely to be outdoors."""
    main, *others = sorted(simple_parts(floor), key=lambda part: -part.area)
    if account.doors or not others or main.area < _MOSTLY_OPEN * floor.area:
        return
    # Grown across the walls that join the closed space to the outer wall.
    around = filled([main.buffer(sizes.THICKEST_WALL, quad_segs=2)])
    if is_much(inner := [part for part in others if around.contains(part)], floor):
        account.warn(
            f"{square_metres(shapely.area(inner).sum())} of floor have no way in, {largest_at(inner)}. "
            "If that is a courtyard or a shaft and not a room, give it a --no-service zone.",
            inner,
        )


def warn_of_storeys(floor: Geometry, account: Account) -> None:
    """Separate buildings of the same size are usually the storeys of one, drawn side by side."""
    groups = simple_parts(filled([floor.buffer(sizes.THICKEST_MASONRY / 2, quad_segs=1)]))
    groups = groups[np.argsort(-shapely.area(groups))[:_MOST_STOREYS]]
    areas = shapely.area(shapely.intersection(groups, floor))
    buildings = groups[areas > max(_SMALLEST_STOREY, areas[0] / 4)]
    if len(buildings) < 2:
        return
    corners = shapely.get_coordinates(shapely.oriented_envelope(buildings)).reshape(-1, 5, 2)
    sides = np.sort(np.linalg.norm(np.diff(corners[:, :3], axis=1), axis=2), axis=1)
    alike = (np.minimum(sides[:, None], sides) > _ALIKE * np.maximum(sides[:, None], sides)).all(axis=2)
    if alike.sum() > len(buildings):
        account.warn(
            f"the plan has {len(buildings)} separate buildings of like size, which may be storeys drawn side "
            "by side. They are read as one floor. To read the largest alone, give "
            f"{account.crop_around(buildings[0])}.",
            buildings[1:],
        )
