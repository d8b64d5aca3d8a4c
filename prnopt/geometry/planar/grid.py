"""Uniform grids that find the points, or the triangles of a region, that are near a position.

A grid divides a bounding box into square bins, and lists what lies in each. Unlike shapely's trees it is
plain arrays, so compiled code can query it. Its main use is to move a trial position onto the mountable set.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import shapely

from prnopt.compute.compiled import kernel, subroutine
from prnopt.compute.sparse_rows import SparseRows
from prnopt.geometry.planar.primitives import nearest_in_convex, turn

_SPARE_BINS = 16  # Beyond one bin for each triangle, so that a region of few triangles is still divided.
_BIN_OVERLAP = 1e-6  # Of a bin's side, so that rounding loses no triangle on the border of two bins.


class Grid(NamedTuple):
    """Square bins of side `pitch`, numbered row by row from the corner (x, y).

    Bin b holds `items[start[b]:start[b + 1]]`.
    """

    x: float
    y: float
    pitch: float
    columns: int
    rows: int
    start: np.ndarray
    items: np.ndarray


class IndexedTriangles(NamedTuple):
    """A region as triangles, with a grid of bins over them. Lines and points are flat triangles."""

    cells: np.ndarray
    grid: Grid


def _dimensions(points: np.ndarray, bins: int) -> tuple[float, float, float, int, int]:
    """The corner, pitch, columns and rows of a grid of about so many bins over the points."""
    low, high = (points.min(axis=0), points.max(axis=0)) if len(points) else (np.zeros(2), np.zeros(2))
    width, height = map(float, high - low)
    pitch = max(math.sqrt(width * height / bins), max(width, height) / bins) or 1.0
    return float(low[0]), float(low[1]), pitch, int(width / pitch) + 1, int(height / pitch) + 1


def point_grid(points: np.ndarray) -> Grid:
    """A grid whose items are the points' indices, about two to a bin."""
    x, y, pitch, columns, rows = _dimensions(points, len(points) // 2 + 1)
    column, row = np.minimum(((points - (x, y)) / pitch).astype(np.int64), (columns - 1, rows - 1)).T
    bins = SparseRows.from_pairs(row * columns + column, np.arange(len(points)), columns * rows)
    return Grid(x, y, pitch, columns, rows, *bins)


def indexed_triangles(cells: np.ndarray, fill_gaps: bool = False) -> IndexedTriangles:
    """List each triangle in every bin that it touches.

    With `fill_gaps`, a bin that no triangle touches lists the nearest one, so that `nearest` always finds
    one.
    """
    x, y, pitch, columns, rows = _dimensions(cells.reshape(-1, 2), len(cells) + _SPARE_BINS)
    row, column = np.divmod(np.arange(columns * rows), columns)
    left, bottom, overlap = x + column * pitch, y + row * pitch, _BIN_OVERLAP * pitch
    boxes = shapely.box(left - overlap, bottom - overlap, left + pitch + overlap, bottom + pitch + overlap)
    tree = shapely.STRtree(shapely.convex_hull(shapely.linestrings(cells)))
    owners, items = tree.query(boxes, predicate="intersects")
    if fill_gaps:
        empty = np.flatnonzero(np.bincount(owners, minlength=len(boxes)) == 0)
        asked, found = tree.query_nearest(shapely.centroid(boxes[empty]))
        owners, items = np.concatenate([owners, empty[asked]]), np.concatenate([items, found])
    grid = Grid(x, y, pitch, columns, rows, *SparseRows.from_pairs(owners, items, len(boxes)))
    return IndexedTriangles(np.ascontiguousarray(cells), grid)


@subroutine
def bin_of(grid: Grid, x: float, y: float) -> tuple[int, int]:
    """The column and row of a position, or of the nearest bin."""
    column = min(max((x - grid.x) / grid.pitch, 0.0), grid.columns - 1.0)
    return int(column), int(min(max((y - grid.y) / grid.pitch, 0.0), grid.rows - 1.0))


@subroutine
def nearest(region: IndexedTriangles, x: float, y: float) -> tuple[int, float, float]:
    """The index of the triangle that holds (x, y), or else of a near one, and its point nearest to (x, y).

    Only the position's own bin is searched. The index is -1 if that bin is empty.
    """
    grid, cells = region.grid, region.cells
    column, row = bin_of(grid, x, y)
    first, last = grid.start[row * grid.columns + column], grid.start[row * grid.columns + column + 1]
    for k in range(first, last):
        c = cells[grid.items[k]]
        if (
            turn(c[0, 0], c[0, 1], c[1, 0], c[1, 1], x, y) > 0
            and turn(c[1, 0], c[1, 1], c[2, 0], c[2, 1], x, y) > 0
            and turn(c[2, 0], c[2, 1], c[0, 0], c[0, 1], x, y) > 0
        ):
            return grid.items[k], x, y
    best, found, found_x, found_y = np.inf, -1, x, y
    for k in range(first, last):
        px, py = nearest_in_convex(cells[grid.items[k]], cells.shape[1], x, y)
        gap = (px - x) ** 2 + (py - y) ** 2
        if gap < best:
            best, found, found_x, found_y = gap, grid.items[k], px, py
    return found, found_x, found_y


@kernel
def _project(region: IndexedTriangles, points: np.ndarray) -> None:
    for i in range(len(points)):
        _, points[i, 0], points[i, 1] = nearest(region, points[i, 0], points[i, 1])


def project(region: IndexedTriangles, points: np.ndarray) -> np.ndarray:
    """Each point, moved to a near point of the region if it lies outside."""
    moved = np.array(points, dtype=float, order="C").reshape(-1, 2)
    _project(region, moved)
    return moved
