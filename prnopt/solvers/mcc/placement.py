"""Placing each PRN in its clique's area.

A PRN with no partner goes in the middle of its area. A primary and a secondary PRN are *partners* if their
cliques share a cell, and they then have to be a twin. Abedi, Dowhuszko and Wichman (arXiv:2312.04368) put
partners on far corners of their areas, but give no procedure. Here each PRN in turn moves to the corner that
is best while the others stay.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely
from shapely import Geometry

from prnopt.geometry.planar.grid import project
from prnopt.model.regions import simple_parts
from prnopt.service.scene import Scene

_MOST_CORNERS = 32  # The most corners of one area to choose among. An arc has many that are nearly alike.
_INSET = 1e-3  # A corner moves this share of the way to the centre, so that rounding leaves it inside.
_SWEEPS = 20  # The most times that every PRN is moved. Two or three are usually enough.
_CENTRE_STEPS = 400  # The centre of an area is found to within its perimeter divided by this.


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
    point = shapely.Point(shapely.maximum_inscribed_circle(largest, largest.length / _CENTRE_STEPS).coords[0])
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
    """Choose one of its `options` for each PRN, so that partners are far apart. Primary PRNs come first.

    `mapping` is the `clique_mapping`. By the paper's rule, each PRN moves once, as far from its partners as
    it can. With `jointly`, a PRN first minimises the number of cells whose two PRNs are not a twin, and the
    moves are repeated until none changes anything.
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
                distances = np.linalg.norm(options[prn][:, None] - placed[list(shared)], axis=2)
                without_twin = (distances < msd) @ np.array(list(shared.values())) * jointly
                placed[prn] = options[prn][np.lexsort([-distances.min(axis=1), without_twin])[0]]
        if (placed == before).all():
            break
    return placed
