"""The points that see the whole of a convex cell (its complete visibility region).

On a floor with holes, seeing a cell's corners is not enough. A point sees all of the cell exactly if it sees
the cell's middle, and lies in none of the cones that the walls' vertices cast away from the cell. So we take
the LoS area of the middle, and clip each of its sectors by the edges of those cones. What is left is still
star-shaped about the middle, so it is an outline like a point's.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from prnopt.compute.compiled import subroutine
from prnopt.geometry.planar.primitives import Line, bearing, clip, copy_points, length, middle, turn
from prnopt.geometry.visibility.outline import WALL, WINDOW, append, close, vertex

# The edge of a cone: a line whose normal points into the cone. Seen from the cell's middle, it starts at
# `bearing`, and sweeps an angle of `swept` to the left (`side` 1) or to the right (-1).
_CONE_EDGE = np.dtype([(name, float) for name in ("x", "y", "ux", "uy", "bearing", "side", "swept")])


class ClippingBuffers(NamedTuple):
    cone_edges: np.ndarray
    sector: np.ndarray
    clipped: np.ndarray


def new_clipping_buffers(longest_outline: int) -> ClippingBuffers:
    return ClippingBuffers(np.empty(2 * longest_outline, _CONE_EDGE), *np.empty((2, longest_outline, 2)))


@subroutine
def _cone_direction(cell: np.ndarray, x: float, y: float, side: float) -> tuple[float, float]:
    """The unit direction of the left (side 1) or right (side -1) edge of the cone cast from (x, y)."""
    dx, dy = x - cell[0, 0], y - cell[0, 1]
    for k in range(1, len(cell)):
        ex, ey = x - cell[k, 0], y - cell[k, 1]
        if side * (dx * ey - dy * ex) > 0:
            dx, dy = ex, ey
    size = length(dx, dy)
    return dx / size, dy / size


@subroutine
def _list_cone_edges(cell: np.ndarray, view: np.ndarray, out: np.ndarray) -> int:
    """Write the cones' edges that run into the view, and return their number."""
    count = 0
    for i in range(len(view) - 1):
        before = i - 1 if i > 0 else len(view) - 2
        if view[i].kind != WALL and view[before].kind != WALL:
            continue
        x, y = vertex(view, i)
        for side, neighbour in ((1.0, i + 1), (-1.0, before)):
            dx, dy = _cone_direction(cell, x, y, side)
            if side * turn(x, y, view[neighbour].x, view[neighbour].y, x + dx, y + dy) <= 0:
                continue
            swept = (side * (bearing(dx, dy) - view[i].bearing)) % 4.0
            if swept < 3.0:
                edge = out[count]
                edge.x, edge.y, edge.ux, edge.uy = x, y, side * dy, -side * dx
                edge.bearing, edge.side, edge.swept = view[i].bearing, side, swept
                count += 1
    return count


@subroutine
def trim_to_cell(
    cell: np.ndarray, view: np.ndarray, noise: float, buffers: ClippingBuffers, out: np.ndarray
) -> int:
    """Cut the cones out of `view`, the outline about the cell's middle.

    Returns the length of the outline written to `out`, or -1 if it does not fit.
    """
    cx, cy = middle(cell, len(cell))
    cone_edges = buffers.cone_edges[: _list_cone_edges(cell, view, buffers.cone_edges)]
    sector, m = buffers.sector, 0
    for i in range(len(view) - 1):
        begin, end = view[i].bearing, view[i + 1].bearing
        if end <= begin:
            continue
        (ax, ay), (bx, by) = vertex(view, i), vertex(view, i + 1)
        sector[0, 0], sector[0, 1], sector[1, 0], sector[1, 1] = cx, cy, ax, ay
        sector[2, 0], sector[2, 1] = bx, by
        size = 3
        for r in range(len(cone_edges)):
            edge = cone_edges[r]
            offset = begin - edge.bearing if edge.side > 0 else edge.bearing - end
            # The same bearing may have been rounded either way across the outline's seam.
            if (offset + 1e-14) % 4.0 < edge.swept:
                size = clip(sector, size, Line(edge.x, edge.y, edge.ux, edge.uy), noise, buffers.clipped)
                copy_points(buffers.clipped, size, sector)
        if m + size + 1 > len(out):
            return -1
        for k in range(1, size):
            x, y = sector[k, 0], sector[k, 1]
            angle, kind = end, WINDOW
            if k < size - 1:
                angle = begin + (bearing(x - cx, y - cy) - begin + 1.0) % 4.0 - 1.0
                angle = begin if k == 1 else min(end, angle)
                off_edge = abs(turn(ax, ay, bx, by, x, y))
                off_edge += abs(turn(ax, ay, bx, by, sector[k + 1, 0], sector[k + 1, 1]))
                if off_edge <= noise * length(bx - ax, by - ay):
                    kind = view[i].kind
            if m > 0 and length(out[m - 1].x - x, out[m - 1].y - y) <= noise:
                x, y = vertex(out, m - 1)
            m = append(out, m, (x, y), angle, kind)
    if m == 0:
        return 0
    if length(out[m - 1].x - out[0].x, out[m - 1].y - out[0].y) <= noise:
        m -= 1
    return close(out, m)
