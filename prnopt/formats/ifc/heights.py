"""The furniture, railings and low walls of a storey, as low obstacles."""

from __future__ import annotations

from collections import Counter
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.account import Account, counted
from prnopt.formats.ifc.cut import BLOCKING
from prnopt.formats.ifc.sections import triangles_of
from prnopt.formats.ifc.storeys import Storey, wholes_of
from prnopt.formats.walls import sizes
from prnopt.formats.walls.linework import buffered, filled, united
from prnopt.model import LowObstacle
from prnopt.model.regions import simple_parts

_FURNITURE, _RAILING, _WALL = _KINDS = ("IfcFurnishingElement", "IfcRailing", "IfcWall")
_OUTLINE_TOLERANCE = 0.01  # Metres. Furniture is modelled in far more detail than sight needs.
_FLAT = 0.05  # Metres. A rug is no obstacle, and a tag may stand on it.
_JOINT = 0.3  # Metres. An element that starts this near to a wall's top continues the wall.


class _Body(NamedTuple):
    """An element's surface, and its lowest and highest point above the storey."""

    element: Any
    kind: str
    triangles: np.ndarray
    bottom: float
    top: float


def add_low_obstacles(model: Any, storey: Storey, account: Account) -> set[Any]:
    """Hand the storey's low obstacles to the account, and return the elements that they came from."""
    bodies, failed = _bodies(model, storey)
    low = [
        body
        for body in bodies
        if body.kind in _KINDS
        and body.top > _FLAT
        and body.bottom < sizes.LOWEST_CEILING
        and (body.kind != _WALL or _is_low_wall(body, bodies))
    ]
    for body in low:
        footprint = filled([_outline(body)]) if body.kind == _FURNITURE else _outline(body)
        account.low_obstacles += [LowObstacle(part, round(body.top, 3)) for part in simple_parts(footprint)]
    kinds = Counter(body.element.is_a() for body in low)
    account.assumed.append(
        "Low obstacles, each solid from the floor to its top: "
        f"{', '.join(f'{count} {kind}' for kind, count in kinds.most_common()) or 'none'}."
    )
    if failed:
        account.warn(
            f"{counted(len(failed), 'piece')} of furniture or railing, such as {failed[0].is_a()} "
            f"#{failed[0].id()}, have a shape that could not be built, and are left out. Add them with "
            "--obstacle."
        )
    return {body.element for body in low}


def _bodies(model: Any, storey: Storey) -> tuple[list[_Body], list[Any]]:
    """The storey's elements that may block, and its furniture and railings that have no usable shape."""
    bodies, failed = [], []
    for element in model.by_type("IfcElement"):
        wholes = wholes_of(element)
        if storey.entity not in wholes or not element.Representation or element.is_a("IfcFeatureElement"):
            continue
        kinds = (kind for whole in wholes for kind in (*_KINDS, *BLOCKING, "IfcWindow") if whole.is_a(kind))
        if (kind := next(kinds, None)) is None:
            continue
        if (triangles := triangles_of(element)) is not None:
            heights = triangles[..., 2] - storey.elevation
            bodies.append(_Body(element, kind, triangles, float(heights.min()), float(heights.max())))
        elif kind in (_FURNITURE, _RAILING):
            failed.append(element)
    return bodies, failed


def _is_low_wall(wall: _Body, bodies: list[_Body]) -> bool:
    """Whether it is an inner wall that ends below any ceiling, and carries no wall, glazing or roof."""
    from ifcopenshell.util.element import get_pset

    if wall.top >= sizes.LOWEST_CEILING or get_pset(wall.element, "Pset_WallCommon", "IsExternal"):
        return False
    own = _outline(wall)
    above = [
        _outline(body)
        for body in bodies
        if body.kind not in (_FURNITURE, _RAILING)
        and _JOINT < body.bottom < wall.top + _JOINT
        and body.top > wall.top
    ]
    return bool(own.intersection(buffered(united(above), _JOINT)).area < own.area / 4)


def _outline(body: _Body) -> Geometry:
    """What an element covers when seen from above. Upright faces count too, since it may have no others."""
    faces = shapely.convex_hull(shapely.linestrings(body.triangles[..., :2]))
    flat = shapely.area(faces) > sizes.HAIR**2
    area = united(faces[flat])
    around = buffered(area, _OUTLINE_TOLERANCE)
    shapely.prepare(around)
    upright = faces[~flat & ~shapely.covers(around, faces)]
    return united([area, *buffered(upright, sizes.LINE_THICKNESS / 2)]).simplify(_OUTLINE_TOLERANCE / 4)
