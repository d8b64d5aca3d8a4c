"""Plans that consist of closed outlines alone. These are taken exactly as drawn."""

from __future__ import annotations

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.account import Account, counted, extent_of
from prnopt.formats.tidy import without_cracks
from prnopt.formats.walls import sizes
from prnopt.formats.walls.linework import array_of, is_roomy
from prnopt.formats.walls.plan import Plan
from prnopt.model.regions import polygons_of, simple_parts

_DEEPEST = 8  # Lines side by side in one wall.


def outlined_floor(plan: Plan, account: Account) -> Geometry | None:
    """The floor inside the outlines and outside those within them, or None if the plan is more than that."""
    if any(map(len, (plan.doors, plan.swings, plan.windows, plan.doorways, plan.archways))):
        return None
    lines, solids = array_of(plan.lines), array_of(plan.solids)
    closed = shapely.is_closed(lines)
    joined = simple_parts(shapely.line_merge(shapely.MultiLineString(list(lines[~closed]))))
    rings = np.concatenate([lines[closed], joined, shapely.get_rings(solids)])
    if not len(rings) or not shapely.is_ring(rings).all() or (shapely.get_num_points(rings) < 4).any():
        return None
    shapes = np.array([shapely.Polygon(shapely.get_coordinates(ring)) for ring in rings])
    rooms = _rooms(shapes, _DEEPEST)
    if not rooms or not shapely.MultiPolygon([outline for outline, _ in rooms]).is_valid:
        return None
    whole = shapely.union_all([floor for _, floor in rooms])
    if shapely.intersection(solids, whole).size and shapely.union_all(solids).intersection(whole).area > 1e-6:
        return None
    account.assumed.append(f"The floor is the inside of {counted(len(rooms), 'closed outline')}, as drawn.")
    obstacles = simple_parts(shapely.GeometryCollection([outline - floor for outline, floor in rooms]))
    if len(obstacles):
        account.assumed.append(
            f"Closed shapes inside are solid: {counted(len(obstacles), 'obstacle')}, {extent_of(obstacles)}."
        )
    return without_cracks(polygons_of(whole))


def _rooms(shapes: np.ndarray, depth: int) -> list[tuple[Geometry, Geometry]] | None:
    """Each room's outline, with its floor."""
    rooms = []
    for outline, inner in _nests(shapes):
        floor = outline.difference(shapely.union_all(inner)) if len(inner) else outline
        if _are_rooms(inner, outline):
            return None
        if is_roomy(floor):
            rooms.append((outline, floor))
        elif depth and len(inner) and (within := _rooms(inner, depth - 1)):
            rooms += within
        else:
            return None
    return rooms


def _nests(shapes: np.ndarray) -> list[tuple[Geometry, np.ndarray]]:
    """Each outermost shape, with the smaller ones that reach into it."""
    tree, free = shapely.STRtree(shapes), np.ones(len(shapes), dtype=bool)
    nests = []
    for index in np.argsort(-shapely.area(shapes), kind="stable"):
        if free[index]:
            free[index] = False
            near = np.sort(tree.query(shapes[index], "intersects"))
            near = near[free[near]]
            shared = shapely.area(shapely.intersection(shapes[near], shapes[index]))
            inner = near[shared > shapely.area(shapes[near]) / 5]
            free[inner] = False
            nests.append((shapes[index], shapes[inner]))
    return nests


def _are_rooms(inner: np.ndarray, outline: Geometry) -> bool:
    """Whether the inner shapes adjoin as rooms do, and fill too much of the outline to be obstacles."""
    large = inner[shapely.area(inner) > sizes.LARGEST_COLUMN**2]
    first, second = shapely.STRtree(large).query(large, "touches")
    adjoining = large[np.unique(np.concatenate([first, second]))]
    return bool(shapely.area(adjoining).sum() > outline.area / 3)
