"""Computing LoS areas: what walls leave in sight, less what low obstacles and a margin take from that."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from prnopt.compute.compiled import kernel
from prnopt.compute.deadline import NO_DEADLINE, Deadline
from prnopt.compute.parallel import Batch, collect
from prnopt.geometry.planar.primitives import box_of, length, middle
from prnopt.geometry.visibility.cell_visibility import ClippingBuffers, new_clipping_buffers, trim_to_cell
from prnopt.geometry.visibility.expansion import expand, longest_outline, new_stack
from prnopt.geometry.visibility.holes import joined_holes, no_holes
from prnopt.geometry.visibility.los_areas import LosAreas
from prnopt.geometry.visibility.low_obstacles import LowPieces, shadow_holes, without_shadows
from prnopt.geometry.visibility.margin import cone_holes, strip_holes
from prnopt.geometry.visibility.mesh import Mesh
from prnopt.geometry.visibility.outline import VERTEX, fit_box
from prnopt.model.tolerance import MARGIN_SIDES


@dataclass(frozen=True)
class Sight:
    """Computes LoS areas on one floor, with one range.

    Sight is not symmetric: a `low` obstacle blocks only the tag's end of a sight line, and a `margin` moves
    only the PRN's end. So each end has its own method. With a margin, a PRN sees a point only if it does so
    from wherever it may end up. That does not apply to the PRNs at the `exact` positions.
    """

    mesh: Mesh
    reach: float
    range_tolerance: float
    low: LowPieces | None = None
    margin: float = 0.0
    exact: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))

    def of_prns(self, prns: np.ndarray, deadline: Deadline = NO_DEADLINE) -> LosAreas:
        """For each PRN, the floor that it sees. The shadows of low obstacles and of a margin are holes."""
        areas = self._trace(np.array(prns, dtype=float, order="C").reshape(-1, 1, 2), deadline)
        margins = self._margins(areas.centres)
        if self.margin > 0:
            areas = areas._replace(
                holes=cone_holes(areas, margins, deadline), extra_reach=self.margin - margins
            )
        if self.low is not None:
            shadows = shadow_holes(areas, self.low, margins, True, deadline)
            areas = areas._replace(holes=joined_holes(areas.holes, shadows))
        return areas

    def of_witnesses(self, points: np.ndarray, deadline: Deadline = NO_DEADLINE) -> LosAreas:
        """For each point of the floor, the places from which a new PRN sees it.

        Only a margin makes holes in them. The outlines hold for a PRN that is exactly in its place.
        """
        return self._of_floor(np.array(points, dtype=float, order="C").reshape(-1, 1, 2), deadline)

    def of_cells(self, cells: np.ndarray, deadline: Deadline = NO_DEADLINE) -> LosAreas:
        """For each triangle of the floor, the places from which a new PRN sees all of it."""
        return self._of_floor(np.array(cells, dtype=float, order="C").reshape(-1, 3, 2), deadline)

    def _margins(self, prns: np.ndarray) -> np.ndarray:
        """Each exact position stands for one PRN, so a new PRN on top of an existing one keeps its margin."""
        margins = np.full(len(prns), self.margin)
        if self.margin > 0 and len(self.exact):
            waiting = Counter(map(tuple, self.exact.tolist()))
            for index, position in enumerate(map(tuple, prns.tolist())):
                if waiting[position] > 0:
                    waiting[position] -= 1
                    margins[index] = 0.0
        return margins

    def _of_floor(self, corners: np.ndarray, deadline: Deadline) -> LosAreas:
        areas = self._trace(corners, deadline)
        if self.margin > 0:
            # Seen from a PRN, the margin's circle is a polygon. This circle holds that polygon.
            margin = self.margin / math.cos(math.pi / MARGIN_SIDES)
            holes = strip_holes(areas, margin, deadline)
            if self.low is not None:
                shadows = shadow_holes(areas, self.low, np.full(areas.total, margin), False, deadline)
                holes = joined_holes(holes, shadows)
            areas = areas._replace(holes=holes)
        return areas if self.low is None else without_shadows(areas, self.low, deadline)

    def _trace(self, corners: np.ndarray, deadline: Deadline) -> LosAreas:
        """The LoS areas as the walls alone leave them."""
        total = len(corners)
        sources = _Sources(corners, np.empty((total, 2)), np.empty((total, 4)))
        horizon = 1.001 * self.reach + self.range_tolerance  # Tracing stops safely beyond the range.
        longest = longest_outline(self.mesh)

        def fill(batch: Batch) -> int:
            buffers = _Buffers(new_stack(self.mesh), np.empty(longest, VERTEX), new_clipping_buffers(longest))
            return _trace_outlines(self.mesh, horizon, sources, buffers, batch)

        outlines = collect(fill, total, np.empty(0, VERTEX), deadline)
        ranges = self.reach - self.margin, self.range_tolerance
        return LosAreas(*sources, *outlines, no_holes(total), np.zeros(total), *ranges, self.mesh.noise)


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
        boxes[i, 0], boxes[i, 1] = high_x - horizon, high_y - horizon
        boxes[i, 2], boxes[i, 3] = low_x + horizon, low_y + horizon
        fit_box(out, n, (x, y), boxes[i])
        sources.centres[i, 0], sources.centres[i, 1], batch.sizes[i] = x, y, n
        out = out[n:]
    return batch.last
