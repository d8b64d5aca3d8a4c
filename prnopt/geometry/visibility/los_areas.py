"""The LoS areas of many points or cells at once, and which points lie in which.

A LoS area is stored as a star-shaped outline, together with the range. The range circle is never turned into
a polygon here, so tests against it are exact up to rounding.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from prnopt.compute.compiled import inlined, kernel
from prnopt.compute.deadline import NO_DEADLINE, Deadline
from prnopt.compute.parallel import Batch, collect
from prnopt.compute.sparse_rows import SparseRows
from prnopt.geometry.planar.grid import Grid, bin_of, point_grid
from prnopt.geometry.visibility.holes import NO_HOLE, hole_at
from prnopt.geometry.visibility.outline import encloses


class LosAreas(NamedTuple):
    """The LoS areas of some sources, each of which is a point or a triangle.

    Area i is what the outline `outlines[start[i]:start[i + 1]]` encloses about `centres[i]`, within `reach`
    of every one of `corners[i]`, the corners of its source, and outside its `holes`. `boxes[i]` is its left,
    bottom, right and top. Between `reach` and `reach + range_tolerance`, a point may count as inside or as
    outside. `extra_reach[i]` is added to the range. It is 0 unless a margin has shortened `reach`, and the
    source is an existing PRN, which is exactly in its place.
    """

    corners: np.ndarray
    centres: np.ndarray
    boxes: np.ndarray
    start: np.ndarray
    outlines: np.ndarray
    holes: SparseRows
    extra_reach: np.ndarray
    reach: float
    range_tolerance: float
    noise: float

    @property
    def total(self) -> int:
        return len(self.centres)

    def take(self, indices: np.ndarray) -> LosAreas:
        outlines = SparseRows(self.start, self.outlines).take(indices)
        picked = self.corners[indices], self.centres[indices], self.boxes[indices]
        return LosAreas(
            *picked,
            *outlines,
            self.holes.take(indices),
            self.extra_reach[indices],
            self.reach,
            self.range_tolerance,
            self.noise,
        )

    def joined(self, more: LosAreas) -> LosAreas:
        outlines = SparseRows(self.start, self.outlines).joined(SparseRows(more.start, more.outlines))
        corners, centres, boxes = (np.concatenate(pair) for pair in zip(self[:3], more[:3], strict=True))
        return LosAreas(
            corners,
            centres,
            boxes,
            *outlines,
            self.holes.joined(more.holes),
            np.concatenate([self.extra_reach, more.extra_reach]),
            self.reach,
            self.range_tolerance,
            self.noise,
        )

    def index_boxes(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.box(*self.boxes.T))


@inlined
def reach_of(los_areas: LosAreas, i: int) -> float:
    return los_areas.reach + los_areas.extra_reach[i]


@inlined
def unobstructed(los_areas: LosAreas, i: int, x: float, y: float) -> bool:
    """Whether no wall lies between (x, y) and source i, given that it is within range."""
    centre = los_areas.centres[i, 0], los_areas.centres[i, 1]
    return encloses(los_areas.outlines, los_areas.start[i], los_areas.start[i + 1], centre, (x, y))


@inlined
def holds(los_areas: LosAreas, i: int, x: float, y: float) -> bool:
    """Whether LoS area i holds (x, y)."""
    holes = los_areas.holes
    return holds_without_holes(los_areas, i, x, y, reach_of(los_areas, i)) and (
        holes.start[i] == holes.start[i + 1] or hole_at(holes, i, x, y) == NO_HOLE
    )


@inlined
def holds_without_holes(los_areas: LosAreas, i: int, x: float, y: float, reach: float) -> bool:
    """Whether LoS area i would hold (x, y) if it had no holes, and this range."""
    corners = los_areas.corners
    for k in range(corners.shape[1]):
        if (x - corners[i, k, 0]) ** 2 + (y - corners[i, k, 1]) ** 2 > reach * reach:
            return False
    return unobstructed(los_areas, i, x, y)


@kernel
def _points_within(los_areas: LosAreas, points: np.ndarray, grid: Grid, batch: Batch) -> int:
    used = 0
    for i in range(batch.first, batch.last):
        left, bottom = bin_of(grid, los_areas.boxes[i, 0], los_areas.boxes[i, 1])
        right, top = bin_of(grid, los_areas.boxes[i, 2], los_areas.boxes[i, 3])
        begin = used
        for row in range(bottom, top + 1):
            for k in range(grid.start[row * grid.columns + left], grid.start[row * grid.columns + right + 1]):
                point = grid.items[k]
                if holds(los_areas, i, points[point, 0], points[point, 1]):
                    if used == len(batch.out):
                        return i
                    batch.out[used] = point
                    used += 1
        batch.sizes[i] = used - begin
    return batch.last


def points_within(los_areas: LosAreas, points: np.ndarray, deadline: Deadline = NO_DEADLINE) -> SparseRows:
    """For each LoS area, the indices of the points that it holds."""
    points = np.array(points, dtype=float, order="C").reshape(-1, 2)
    grid, like = point_grid(points), np.empty(0, np.int32)
    return collect(
        lambda batch: _points_within(los_areas, points, grid, batch), los_areas.total, like, deadline
    )


def bitsets(rows: SparseRows, columns: int) -> np.ndarray:
    """The same rows as 64-bit words: bit j % 64 of word j // 64 says whether j is listed."""
    bits = np.zeros((rows.total, (columns + 63) // 64), np.uint64)
    items = rows.items.astype(np.uint64)
    np.bitwise_or.at(bits, (rows.row_ids, items >> np.uint64(6)), np.uint64(1) << (items & np.uint64(63)))
    return bits
