"""The LoS areas of many points or cells at once, and which points lie in which.

A LoS area is stored as a star-shaped outline, together with the range. The range circle is never turned into
a polygon here, so tests against it are exact up to rounding.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from prnopt.compute.compiled import inlined, kernel
from prnopt.compute.deadline import NO_DEADLINE, Deadline
from prnopt.compute.parallel import Batch, collect
from prnopt.compute.sparse_rows import SparseRows
from prnopt.geometry.planar.grid import Grid, bin_of, point_grid
from prnopt.geometry.planar.primitives import box_of, length, middle
from prnopt.geometry.visibility.cell_visibility import ClippingBuffers, new_clipping_buffers, trim_to_cell
from prnopt.geometry.visibility.expansion import expand, longest_outline, new_stack
from prnopt.geometry.visibility.holes import NO_HOLE, hole_at, no_holes
from prnopt.geometry.visibility.mesh import Mesh
from prnopt.geometry.visibility.outline import VERTEX, encloses


class LosAreas(NamedTuple):
    """The LoS areas of some sources, each of which is a point or a triangle.

    Area i is what the outline `outlines[start[i]:start[i + 1]]` encloses about `centres[i]`, within `reach`
    of every one of `corners[i]`, the corners of its source, and outside its `holes`. `boxes[i]` is its left,
    bottom, right and top. Between `reach` and `reach + range_tolerance`, a point may count as inside or as
    outside.
    """

    corners: np.ndarray
    centres: np.ndarray
    boxes: np.ndarray
    start: np.ndarray
    outlines: np.ndarray
    holes: SparseRows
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
            *picked, *outlines, self.holes.take(indices), self.reach, self.range_tolerance, self.noise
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
            self.reach,
            self.range_tolerance,
            self.noise,
        )

    def index_boxes(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.box(*self.boxes.T))


@dataclass(frozen=True)
class Sight:
    """Computes LoS areas on one floor, with one range.

    Sight is not symmetric: a low obstacle blocks only the tag's end of a sight line, and a margin moves only
    the PRN's end. So each end has its own method.
    """

    mesh: Mesh
    reach: float
    range_tolerance: float

    def of_prns(self, prns: np.ndarray, deadline: Deadline = NO_DEADLINE) -> LosAreas:
        """For each PRN, the floor that it sees."""
        return self._trace(np.array(prns, dtype=float, order="C").reshape(-1, 1, 2), deadline)

    def of_witnesses(self, points: np.ndarray, deadline: Deadline = NO_DEADLINE) -> LosAreas:
        """For each point of the floor, the places from which a PRN sees it."""
        return self._trace(np.array(points, dtype=float, order="C").reshape(-1, 1, 2), deadline)

    def of_cells(self, cells: np.ndarray, deadline: Deadline = NO_DEADLINE) -> LosAreas:
        """For each triangle of the floor, the places from which a PRN sees all of it."""
        return self._trace(np.array(cells, dtype=float, order="C").reshape(-1, 3, 2), deadline)

    def _trace(self, corners: np.ndarray, deadline: Deadline) -> LosAreas:
        sources = _Sources(corners, np.empty((len(corners), 2)), np.empty((len(corners), 4)))
        horizon = 1.001 * self.reach + self.range_tolerance  # Tracing stops safely beyond the range.
        longest = longest_outline(self.mesh)

        def fill(batch: Batch) -> int:
            buffers = _Buffers(new_stack(self.mesh), np.empty(longest, VERTEX), new_clipping_buffers(longest))
            return _trace_outlines(self.mesh, horizon, sources, buffers, batch)

        outlines = collect(fill, len(corners), np.empty(0, VERTEX), deadline)
        return LosAreas(
            *sources, *outlines, no_holes(len(corners)), self.reach, self.range_tolerance, self.mesh.noise
        )


class _Sources(NamedTuple):
    """`corners` is given, and the kernel fills in the rest."""

    corners: np.ndarray
    centres: np.ndarray
    boxes: np.ndarray


class _Buffers(NamedTuple):
    stack: np.ndarray
    outline: np.ndarray
    clipping: ClippingBuffers


@kernel
def _trace_outlines(mesh: Mesh, horizon: float, sources: _Sources, buffers: _Buffers, batch: Batch) -> int:
    out, view, boxes = batch.out, buffers.outline, sources.boxes
    for i in range(batch.first, batch.last):
        source = sources.corners[i]
        x, y = middle(source, len(source))
        low_x, low_y, high_x, high_y = box_of(source, len(source))
        n = expand(mesh, x, y, horizon + length(high_x - low_x, high_y - low_y), buffers.stack, view)
        if n > len(out):
            return i
        if len(source) > 1:
            n = trim_to_cell(source, view[:n], mesh.noise, buffers.clipping, out)
            if n < 0:
                return i
        else:
            for k in range(n):
                out[k] = view[k]
        left, bottom, right, top = (np.inf, np.inf, -np.inf, -np.inf) if n else (x, y, x, y)
        for k in range(n):
            left, right = min(left, out[k].x), max(right, out[k].x)
            bottom, top = min(bottom, out[k].y), max(top, out[k].y)
        boxes[i, 0], boxes[i, 1] = max(left, high_x - horizon), max(bottom, high_y - horizon)
        boxes[i, 2], boxes[i, 3] = min(right, low_x + horizon), min(top, low_y + horizon)
        sources.centres[i, 0], sources.centres[i, 1], batch.sizes[i] = x, y, n
        out = out[n:]
    return batch.last


@inlined
def unobstructed(los_areas: LosAreas, i: int, x: float, y: float) -> bool:
    """Whether no wall lies between (x, y) and source i, given that it is within range."""
    centre = los_areas.centres[i, 0], los_areas.centres[i, 1]
    return encloses(los_areas.outlines, los_areas.start[i], los_areas.start[i + 1], centre, (x, y))


@inlined
def holds(los_areas: LosAreas, i: int, x: float, y: float) -> bool:
    """Whether LoS area i holds (x, y)."""
    corners, reach = los_areas.corners, los_areas.reach
    for k in range(corners.shape[1]):
        if (x - corners[i, k, 0]) ** 2 + (y - corners[i, k, 1]) ** 2 > reach * reach:
            return False
    holes = los_areas.holes
    return unobstructed(los_areas, i, x, y) and (
        holes.start[i] == holes.start[i + 1] or hole_at(holes, i, x, y) == NO_HOLE
    )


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
