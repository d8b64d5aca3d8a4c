"""Finds where a floor is bounded by doors and windows, on which no PRN can be mounted."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.walls import sizes
from prnopt.formats.walls.linework import array_of, segments_of
from prnopt.model.regions import simple_parts

_DEEPEST_SYMBOL = 0.45  # Metres from the face of a wall to the door or window that is drawn inside it.
_SHORTEST_SYMBOL = 0.35  # Metres. Shorter lines draw a frame, and may run across the wall.
_PARALLEL = 0.95  # The least cosine between a symbol and the wall that it belongs to.
_MARGIN = 0.01  # Metres, well over the distance by which simplifying moves an outline.


def openings_along(floor: Geometry, symbols: Iterable[Geometry]) -> list[Geometry]:
    """Thin areas that cover the floor's outline wherever the symbol of a door or window runs beside it."""
    marks = _segments(array_of(symbols))
    marks = marks[np.hypot(*(marks[:, 1] - marks[:, 0]).T) >= _SHORTEST_SYMBOL]
    faces = _segments(simple_parts(floor))
    beside = shapely.buffer(shapely.linestrings(marks), _DEEPEST_SYMBOL, cap_style="flat")
    face_lines = shapely.linestrings(faces)
    mark, face = shapely.STRtree(face_lines).query(beside, "intersects")
    parallel = np.abs((_directions(marks[mark]) * _directions(faces[face])).sum(axis=1)) > _PARALLEL
    stretches = shapely.intersection(face_lines[face[parallel]], beside[mark[parallel]])
    stretches = stretches[shapely.length(stretches) > _MARGIN]
    areas = shapely.union_all(shapely.buffer(stretches, _MARGIN, cap_style="flat"))
    return list(simple_parts(areas.simplify(sizes.HAIR)))


def through_wall(door: Geometry) -> Geometry:
    """A door's line or area, widened so that it reaches the floor on both sides of its wall."""
    areas = []
    for part in simple_parts(door):
        corners = shapely.get_coordinates(shapely.oriented_envelope(part))
        sides = np.diff(corners[:3], axis=0)
        lengths = np.hypot(*sides.T)
        if lengths.max(initial=0) > _MARGIN:
            middle, half = corners[:4].mean(axis=0), sides[np.argmax(lengths)] / 2
            depth = (lengths.min() if part.area else 0) / 2 + 2 * _MARGIN
            areas.append(shapely.LineString([middle - half, middle + half]).buffer(depth, cap_style="flat"))
    return shapely.union_all(areas)


def _segments(parts: np.ndarray) -> np.ndarray:
    return segments_of(np.concatenate([parts[shapely.get_dimensions(parts) == 1], shapely.get_rings(parts)]))


def _directions(segments: np.ndarray) -> np.ndarray:
    steps = segments[:, 1] - segments[:, 0]
    return steps / np.maximum(np.hypot(*steps.T), sizes.GRID)[:, None]
