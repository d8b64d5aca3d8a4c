"""The partition that the paper's method works on, with each cell's LoS area."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from prnopt.compute.deadline import Deadline
from prnopt.geometry.planar.triangles import bisect, hyper_triangulation
from prnopt.geometry.visibility.los_areas import LosAreas
from prnopt.geometry.visibility.polygons import polygons_from, rings_of
from prnopt.model import tolerance
from prnopt.model.regions import simple_parts
from prnopt.service.scene import Scene

_SPLITS = 4  # How often a cell that no place sees whole is halved before it is left to repair.


class Partition(NamedTuple):
    """Cells, their LoS areas, and the mountable part of each area, or None where there is none."""

    size: float
    cells: np.ndarray
    los_areas: LosAreas
    areas: np.ndarray


def default_cell_size(scene: Scene) -> float:
    """About the paper's choices on its layout, and coarser where that would make too many cells."""
    size = min(0.36 * scene.reach, math.sqrt(scene.service.area) / 7)
    # Without a range, most pairs of cells are neighbours in the graph.
    most = (30_000 if scene.reach < scene.diagonal / 6 else 2_500) + 2 * len(scene.service_triangles)
    while (
        size < 0.8 * scene.reach and len(hyper_triangulation(scene.service_triangles, size, 2 * most)) > most
    ):
        size *= 1.25
    return float(f"{size:.3g}")


def usable(scene: Scene, area: Geometry) -> Geometry | None:
    """An area without its slivers, or None. Lines and points count where the mountable set has some."""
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
    """Where PRNs may go anywhere, the areas overstep the floor by the slack alone, and need no clipping."""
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
    """HT(size), cut finer where no mountable place sees a cell whole."""
    size = default_cell_size(scene) if size is None else size
    # The middle of a larger cell may be out of range of its corners.
    cells = hyper_triangulation(scene.service_triangles, min(size, 1.4 * scene.reach))
    kept_cells, kept_areas = [], []
    for splits_left in range(_SPLITS, -1, -1):
        if corners_only:
            whole = _from_corners(scene, cells, deadline)
        else:
            whole = polygons_from(rings_of(scene.sight.of_cells(cells, deadline), deadline=deadline))
        areas = _mountable_areas(scene, whole, deadline)
        unseen = shapely.is_missing(areas) & (splits_left > 0)
        kept_cells.append(cells[~unseen])
        kept_areas.append(areas[~unseen])
        if not len(cells := bisect(cells[unseen])):
            break
    cells = np.concatenate(kept_cells)
    return Partition(size, cells, scene.sight.of_cells(cells, deadline), np.concatenate(kept_areas))
