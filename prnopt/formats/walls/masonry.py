"""Recognises walls that are as thick as a corridor is wide."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.walls import sizes
from prnopt.formats.walls.linework import array_of, buffered, faces_of, filled, is_roomy, opened, touching

_LEAST_WALLED = 0.75  # Share of the drawing's outside that is wall, thick or thin, in a masonry building.
_LEAST_THICK = 0.3  # The share that is thick wall.
_MOST_WIDER = 0.2  # Share of a thick wall's area that may be wider still, at piers and corners.


def masonry_among(edges: np.ndarray, solids: list[Geometry]) -> list[Geometry]:
    """The closed strips too wide for an ordinary wall, if it is they that face outdoors.

    A corridor is as wide, but it has rooms or thinner walls between it and the outside.
    """
    faces = faces_of(edges)
    faces = faces[~touching(shapely.point_on_surface(faces), solids, 0)]
    roomy = np.array([is_roomy(face) for face in faces], dtype=bool)
    thick = [face for face in faces[roomy] if _is_strip(face)]
    if not thick:
        return []
    # Rooms that are drawn as separate outlines have gaps between them, which are not outdoors.
    gap = sizes.THICKEST_WALL / 2
    outside = buffered(filled([buffered(filled([*faces, *solids]), gap)]), -gap).boundary

    def share(areas: list[Geometry]) -> float:
        return float(outside.intersection(buffered(shapely.union_all(areas), 0.01)).length / outside.length)

    thick = [face for face in thick if face.dwithin(outside, 0.01)]
    if not thick or share(thick) < _LEAST_THICK or share([*thick, *faces[~roomy], *solids]) < _LEAST_WALLED:
        return []
    return thick


def thickness_of_masonry(solids: Sequence[Geometry]) -> float:
    """The mean thickness of the thickest long solid, or 0 if none is thicker than an ordinary wall."""
    bodies = array_of(solids)
    thickness = 2 * shapely.area(bodies) / shapely.length(bodies)
    long = shapely.length(bodies) > 10 * thickness
    # The mean is less than the true thickness, because of a wall's ends and the partitions that join it.
    thick = long & (thickness > 0.75 * sizes.THICKEST_WALL) & (thickness <= sizes.THICKEST_MASONRY)
    return float(thickness[thick].max(initial=0.0))


def _is_strip(face: Geometry) -> bool:
    if face.area > sizes.THICKEST_MASONRY * face.length:
        return False
    return bool(opened(face, sizes.THICKEST_MASONRY + 0.01).area < _MOST_WIDER * face.area)
