"""The partition that the paper's method works on: triangular cells, each with its LoS area.

The cells are the hyper triangulation of the service area (Abedi, Dowhuszko and Wichman, arXiv:2312.04368). A
cell's LoS area is the set of points that see all of it. If no PRN may be mounted in that area, the cell is
halved, since each half is seen from more places.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from prnopt.compute.deadline import Deadline
from prnopt.geometry.planar.triangles import bisect, hyper_triangulation
from prnopt.geometry.visibility.los_areas import LosAreas
from prnopt.geometry.visibility.polygons import polygons_from, polygons_with_holes, rings_of
from prnopt.model import tolerance
from prnopt.model.regions import simple_parts
from prnopt.service.scene import Scene

_SPLITS = 4  # How often a cell that no place sees whole is halved before it is left to repair.

# The default cell size is near the paper's choices: 1.2 m at a range of 3 m, 2 m at 6 m, and 3 m on its floor
# of 22 m by 22 m when the range is unlimited.
_SIZE_PER_RANGE = 0.36
_CELLS_ACROSS = 7
# The LoS graph has to stay small enough to build. It is sparse if the range is a small share of the floor's
# diagonal. Otherwise most pairs of cells are neighbours, and far fewer cells can be afforded.
_SHORT_RANGES_ACROSS = 6
_MOST_CELLS_SPARSE, _MOST_CELLS_DENSE = 30_000, 2_500
_COARSENING = 1.25  # The factor by which the size grows while there are too many cells.
_COARSEST_DEFAULT = 0.8  # In ranges. Larger cells are seen whole from so few places that they waste PRNs.
_LARGEST_CELL = 1.4  # In ranges. The middle of a larger cell may be out of range of its corners.


class Partition(NamedTuple):
    """The cells, and the places from which a PRN sees all of each.

    `size` is the longest side that was asked for. `areas` has the mountable part of each cell's LoS area as a
    shapely geometry, or None where there is no such part.
    """

    size: float
    cells: np.ndarray
    los_areas: LosAreas
    areas: np.ndarray


def default_cell_size(scene: Scene) -> float:
    """About the paper's choices on its layout, and coarser where that would make too many cells."""
    size = min(_SIZE_PER_RANGE * scene.reach, math.sqrt(scene.service.area) / _CELLS_ACROSS)
    sparse = scene.reach < scene.diagonal / _SHORT_RANGES_ACROSS
    most = (_MOST_CELLS_SPARSE if sparse else _MOST_CELLS_DENSE) + 2 * len(scene.service_triangles)
    while (
        size < _COARSEST_DEFAULT * scene.reach
        and len(hyper_triangulation(scene.service_triangles, size, 2 * most)) > most
    ):
        size *= _COARSENING
    return float(f"{size:.3g}")


def usable(scene: Scene, area: Geometry) -> Geometry | None:
    """The part of an area that is wide enough to mount a PRN in, or None if there is no such part.

    Lines and points are kept only if the mountable set itself has some, as it does when PRNs go on walls.
    """
    if area.is_empty:
        return None
    thin = tolerance.THIN * scene.diagonal
    if isinstance(area, shapely.Polygon):
        return area if area.area > thin * area.length else None
    parts = simple_parts(area)
    flat = (shapely.get_dimensions(parts) < 2) & scene.has_flat_mounts
    parts = parts[flat | (shapely.area(parts) > thin * shapely.length(parts))]
    if len(parts) < 2:
        return parts[0] if len(parts) else None
    kinds = set(shapely.get_dimensions(parts).tolist())
    gather = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)
    return gather[kinds.pop()](parts) if len(kinds) == 1 else shapely.geometrycollections(parts)


def _mountable_areas(scene: Scene, areas: np.ndarray, deadline: Deadline) -> np.ndarray:
    """Each area's usable part within the mountable set.

    If PRNs may go anywhere, nothing needs clipping: a LoS area oversteps the floor only by the slack.
    """
    out = np.empty(len(areas), object)
    for index, area in enumerate(areas):
        deadline.check()
        out[index] = usable(scene, area if scene.mounts_anywhere else area.intersection(scene.mountable))
    return out


def _from_corners(scene: Scene, cells: np.ndarray, deadline: Deadline) -> np.ndarray:
    """The paper's rule: the points that see a cell's three corners. With holes, they may miss its inside."""
    areas = polygons_from(
        rings_of(scene.sight.of_witnesses(cells.reshape(-1, 2), deadline), deadline=deadline)
    )
    return np.asarray(shapely.intersection_all(areas.reshape(-1, 3), axis=1))


def partition_of(
    scene: Scene, size: float | None, deadline: Deadline, corners_only: bool = False
) -> Partition:
    """The hyper triangulation with sides of at most `size`, cut finer where no PRN could see a whole cell."""
    size = default_cell_size(scene) if size is None else size
    cells = hyper_triangulation(scene.service_triangles, min(size, _LARGEST_CELL * scene.reach))
    kept_cells, kept_areas = [], []
    for splits_left in range(_SPLITS, -1, -1):
        if corners_only:
            whole = _from_corners(scene, cells, deadline)
        else:
            whole = polygons_with_holes(scene.sight.of_cells(cells, deadline), deadline)
        areas = _mountable_areas(scene, whole, deadline)
        unseen = shapely.is_missing(areas) & (splits_left > 0)
        kept_cells.append(cells[~unseen])
        kept_areas.append(areas[~unseen])
        if not len(cells := bisect(cells[unseen])):
            break
    cells = np.concatenate(kept_cells)
    return Partition(size, cells, scene.sight.of_cells(cells, deadline), np.concatenate(kept_areas))
