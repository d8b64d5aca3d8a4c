"""Leaves out the floor on which nobody can stand."""

from __future__ import annotations

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.account import Account, counted, extent_of
from prnopt.formats.walls import sizes
from prnopt.formats.walls.linework import array_of, buffered, touching, united
from prnopt.model.regions import polygons_of, simple_parts


def standing_room(floor: Geometry, account: Account) -> Geometry:
    """The floor without cracks, long narrow slots and tiny parts. The rest keeps its exact outline."""
    floor = floor.simplify(sizes.HAIR)
    cracks = _narrower_than(floor, sizes.NARROWEST_GAP)
    floor = _without(floor, cracks)
    slots = [piece for piece in _narrower_than(floor, sizes.NARROWEST_SLOT) if _is_slot(piece, floor)]
    floor = _without(floor, slots)
    if narrow := [piece for piece in (*cracks, *slots) if piece.area > sizes.HAIR]:
        account.dropped.append(
            f"Gaps narrower than {sizes.NARROWEST_GAP:g} m, and long slots narrower than "
            f"{sizes.NARROWEST_SLOT:g} m: {len(narrow)}, {extent_of(narrow)}."
        )
    parts = simple_parts(floor)
    small = (shapely.area(parts) < sizes.SMALLEST_ROOM) | shapely.is_empty(
        buffered(parts, -sizes.THICKEST_WALL / 2)
    )
    if tiny := [part for part in parts[small] if part.area > sizes.HAIR]:
        account.dropped.append(
            f"{counted(len(tiny), 'space')} under {sizes.SMALLEST_ROOM:g} m² or narrower than "
            f"{sizes.THICKEST_WALL:g} m: {extent_of(tiny)}."
        )
    return polygons_of(shapely.MultiPolygon(list(parts[~small])).simplify(sizes.SIMPLIFY))


def without_shafts(floor: Geometry, doors: list[Geometry], account: Account) -> Geometry:
    """The floor without its small parts that have no door, in a plan where most of the floor has one."""
    parts = simple_parts(floor)
    entered = touching(parts, shapely.centroid(doors), sizes.THICKEST_WALL / 2)
    shafts = ~entered & (shapely.area(parts) <= sizes.LARGEST_SHAFT)
    if not shafts.any() or shapely.area(parts[entered]).sum() < 0.8 * floor.area:
        return floor
    account.dropped.append(
        f"{counted(shafts.sum(), 'space')} of up to {sizes.LARGEST_SHAFT:g} m² with no door, as shafts or "
        f"piers: {extent_of(parts[shafts])}."
    )
    return polygons_of(shapely.MultiPolygon(list(parts[~shafts])))


def _narrower_than(floor: Geometry, width: float) -> np.ndarray:
    pieces = []
    for part in simple_parts(floor):
        # Sharp regrowth brings back every corner but a needle's point.
        core = part.buffer(-width / 2 + sizes.HAIR, join_style="mitre", mitre_limit=2)
        wide = core.buffer(width / 2 - sizes.HAIR / 2, join_style="mitre", mitre_limit=6)
        pieces.append(part.difference(shapely.make_valid(wide)))
    found = array_of(map(polygons_of, pieces))
    # Where the regrowth falls a little short, as along curves, the floor is not narrow.
    return found[~_hugs_wide_floor(found, floor)]


def _open_length(piece: Geometry, floor: Geometry) -> float:
    """How much of a piece's outline borders on other floor."""
    walls = floor.boundary.intersection(buffered(piece.envelope, sizes.SMALL_GAP))
    return float(piece.boundary.difference(walls.buffer(sizes.HAIR / 10)).length)


def _hugs_wide_floor(pieces: np.ndarray, floor: Geometry) -> np.ndarray:
    thin = shapely.area(pieces) < shapely.length(pieces) * sizes.LINE_THICKNESS
    return np.array(
        [slim and _open_length(p, floor) > 0.4 * p.length for p, slim in zip(pieces, thin, strict=True)], bool
    )


def _is_slot(piece: Geometry, floor: Geometry) -> bool:
    return _open_length(piece, floor) < 0.15 * piece.length


def _without(floor: Geometry, pieces: np.ndarray | list[Geometry]) -> Geometry:
    if not len(pieces):
        return floor
    # Grown by a hair, or rounding would leave slivers along their walls.
    return polygons_of(
        floor.difference(united(buffered(array_of(pieces), sizes.HAIR / 2)), grid_size=sizes.GRID)
    )
