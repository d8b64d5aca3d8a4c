"""Placing each PRN in its clique's area."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely
from shapely import Geometry

from prnopt.geometry.planar.grid import project
from prnopt.model.regions import simple_parts
from prnopt.service.scene import Scene

_MOST_CORNERS = 32  # Of an area, to choose among.
_INSET = 1e-3  # Share of the way from an area's corner to its centre.
_SWEEPS = 20  # At most. It mostly ends after two or three.


def centre(area: Geometry) -> np.ndarray:
    """The point of an area that is farthest from its edge, or one on a line or a set of points."""
    parts = simple_parts(area)
    largest = parts[np.lexsort([shapely.length(parts), shapely.area(parts)])[-1]]
    if largest.area == 0:
        return np.array(
            shapely.line_interpolate_point(largest, 0.5, normalized=True).coords[0]
            if largest.length
            else largest.coords[0]
        )
    point = shapely.Point(shapely.maximum_inscribed_circle(largest, largest.length / 400).coords[0])
    return np.array((point if largest.contains(point) else largest.point_on_surface()).coords[0])


def position_options(scene: Scene, area: Geometry) -> np.ndarray:
    """The area's centre, and then points just inside its outermost corners."""
    middle, corners = centre(area), shapely.get_coordinates(area.convex_hull)
    corners = corners[:: len(corners) // _MOST_CORNERS + 1]
    inset = corners + _INSET * (middle - corners)
    corners = np.where(shapely.intersects_xy(area, *inset.T)[:, None], inset, corners)
    return project(scene.mounts, np.concatenate([[middle], corners]))


def far_apart(
    options: Sequence[np.ndarray], mapping: Sequence[dict[int, int]], msd: float, jointly: bool
) -> np.ndarray:
    """One of the `options` for each primary PRN, and then each secondary one, with partners far apart.

    The paper's rule moves each as far from its partners as it can go, once. `jointly` repeats that until
    nothing improves, and first minimises the cells whose two PRNs are no twin.
    """
    primaries = len(options) - len(mapping)
    partners: list[dict[int, int]] = [{} for _ in range(primaries)] + list(mapping)
    for secondary, shared in enumerate(mapping, primaries):
        for primary, cells in shared.items():
            partners[primary][secondary] = cells
    placed = np.array([choices[0] for choices in options]).reshape(-1, 2)
    for _ in range(_SWEEPS if jointly else 1):
        before = placed.copy()
        for prn, shared in enumerate(partners):
            if shared:
                gaps = np.linalg.norm(options[prn][:, None] - placed[list(shared)], axis=2)
                without_twin = (gaps < msd) @ np.array(list(shared.values())) * jointly
                placed[prn] = options[prn][np.lexsort([-gaps.min(axis=1), without_twin])[0]]
        if (placed == before).all():
            break
    return placed
