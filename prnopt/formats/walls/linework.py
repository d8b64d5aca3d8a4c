"""Lines joined into a network, and the faces between them."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.walls import sizes
from prnopt.model.regions import polygons_of, simple_parts


def array_of(geometries: Iterable[Geometry]) -> np.ndarray:
    """The simple parts of some geometries."""
    return simple_parts(shapely.GeometryCollection(list(geometries)))


def united(areas: Iterable[Geometry]) -> Geometry:
    parts = array_of(shapely.make_valid(array_of(areas)))
    return polygons_of(shapely.union_all(parts[shapely.area(parts) > 0], grid_size=sizes.GRID))


def network(geometries: Iterable[Geometry]) -> np.ndarray:
    """The lines, and the rings of the areas, cut wherever they meet."""
    parts = array_of(geometries)
    lines = np.concatenate([parts[shapely.get_dimensions(parts) == 1], shapely.get_rings(parts)])
    whole = shapely.multilinestrings(lines) if len(lines) else shapely.MultiLineString()
    joined = simple_parts(shapely.union(whole, shapely.MultiLineString(), grid_size=sizes.GRID))
    return joined[shapely.get_dimensions(joined) == 1]


def faces_of(edges: np.ndarray) -> np.ndarray:
    return simple_parts(shapely.polygonize(edges))


def filled(areas: Iterable[Geometry]) -> Geometry:
    """The areas together with all that they surround."""
    return united(shapely.polygons(shapely.get_exterior_ring(simple_parts(united(areas)))))


def segments_of(lines: np.ndarray) -> np.ndarray:
    """The straight pieces of some lines, as an (n, 2, 2) array."""
    points, owner = shapely.get_coordinates(lines, return_index=True)
    return np.stack([points[:-1], points[1:]], axis=1)[owner[:-1] == owner[1:]]


def touching(
    geometries: np.ndarray, others: Iterable[Geometry], distance: float | np.ndarray = sizes.HAIR
) -> np.ndarray:
    """Which of the geometries lie within `distance` of any of the others."""
    near = np.zeros(len(geometries), dtype=bool)
    if len(geometries):
        near[shapely.STRtree(array_of(others)).query(geometries, "dwithin", distance)[0]] = True
    return near


def buffered(geometry: Geometry, distance: float) -> Geometry:
    """A buffer that keeps corners sharp."""
    return shapely.buffer(geometry, distance, join_style="mitre", cap_style="square")


def opened(area: Geometry, width: float) -> Geometry:
    """The parts of an area that are at least so wide."""
    core = area.buffer(-width / 2, quad_segs=2)
    regrown = polygons_of(shapely.make_valid(core.buffer(width / 2, join_style="mitre", mitre_limit=2)))
    return polygons_of(regrown.intersection(area))


def is_roomy(area: Geometry) -> bool:
    """Whether an area is a space to stand in, and not the inside of a wall."""
    if area.area < sizes.SMALLEST_ROOM:
        return False
    surrounds = filled([area]).area > 2 * area.area
    width = sizes.THICKEST_SHELL if surrounds else sizes.THICKEST_WALL
    if area.area > width * area.length * 2:
        return True
    return bool(buffered(buffered(area, -width / 2), width / 2).area > area.area / 2)
