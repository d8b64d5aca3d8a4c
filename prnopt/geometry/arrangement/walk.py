"""Cutting a convex cell along the edges of LoS areas, only as far as a question needs.

The whole arrangement of many LoS areas is too large to build. So a *walk* visits convex *pieces* of one cell,
depth first, starting with the cell itself. For each piece it lists the areas that are `covering` it (they
hold all of it) and those that are `crossing` it (they may hold some of it). The caller either answers its
question for the piece, or has it split along an edge of a crossing area:

    begin(walk, los_areas, cell, nearby_areas)
    while advance(walk, los_areas):
        if not answered and not split(walk, los_areas, some_crossing_area):
            ...  # The piece is too small to split: answer on the safe side.

Coverage, weighted depth and complete candidates are all found in this way. Circles are closed in on by chords
and tangents, so every piece stays a convex polygon.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import shapely

from prnopt.compute.compiled import inlined, subroutine
from prnopt.compute.sparse_rows import SparseRows
from prnopt.geometry.planar.primitives import (
    Line,
    box_of,
    clip,
    copy_points,
    crosses,
    extent,
    length,
    middle,
    nearest_in_convex,
)
from prnopt.geometry.visibility.holes import NO_HOLE, hole_at, is_inside, may_reach
from prnopt.geometry.visibility.los_areas import LosAreas, reach_of, unobstructed
from prnopt.geometry.visibility.outline import HORIZON, WALL, vertex

_MAX_CORNERS = 48  # Of a piece. One with half as many is halved, which sheds corners, and not cut further.
_MAX_DEPTH = 512  # Pieces waiting on the stack.
# A piece that more circles cross than this is halved, which sheds more of them than a cut along one would,
_FEW_CIRCLES = 8
_SMALL_PIECE = 1 / 256  # unless it is already smaller than this share of the range.

# An edge of a LoS area: the index in `outlines` at which it starts, or -1 - k for the circle about corner k.
# For an edge of a hole, `hole` is the first vertex of that hole, and `index` is among the holes' vertices.
_EDGE = np.dtype([("area", np.int32), ("hole", np.int32), ("index", np.int32)])
# How much of a walk's arrays belongs to one piece. `edges[first_edge:last_edge]` may cross it.
_SIZES = np.dtype(
    [(name, np.int64) for name in ("corners", "covering", "crossing", "first_edge", "last_edge")]
)


class Cells(NamedTuple):
    """Triangles to walk, and for each the LoS areas that may reach it."""

    triangles: np.ndarray
    nearby: SparseRows


class Walk(NamedTuple):
    """The current `piece` with its `sizes`, and a stack of `stack_height[0]` pieces to come.

    Pieces on the stack share their parents' entries in `covering` and `edges`.
    """

    sizes: Any  # One record of _SIZES.
    piece: np.ndarray
    covering: np.ndarray
    crossing: np.ndarray
    edges: np.ndarray
    stack: np.ndarray
    stack_sizes: np.ndarray
    stack_height: np.ndarray


def new_walk(los_areas: LosAreas, cells: Cells, first: int, last: int) -> Walk:
    """The buffers to walk the cells from `first` to before `last`."""
    start = cells.nearby.start
    areas = cells.nearby.items[start[first] : start[last]]
    vertices = los_areas.start + los_areas.holes.start
    edges = np.concatenate([[0], np.cumsum(vertices[areas + 1] - vertices[areas] + 4)])
    most_edges = int(np.diff(edges[start[first : last + 1] - start[first]]).max())
    return Walk(
        sizes=np.zeros(1, _SIZES)[0],
        piece=np.empty((_MAX_CORNERS, 2)),
        covering=np.empty(los_areas.total + 1, np.int32),
        crossing=np.empty(los_areas.total + 1, np.int32),
        edges=np.empty(64 * most_edges + 1024, _EDGE),  # Each level of the stack keeps a shrinking copy.
        stack=np.empty((_MAX_DEPTH, _MAX_CORNERS, 2)),
        stack_sizes=np.empty(_MAX_DEPTH, _SIZES),
        stack_height=np.zeros(1, np.int64),
    )


class CellIndex:
    """Triangles with a spatial index, to find the LoS areas near each."""

    def __init__(self, triangles: np.ndarray) -> None:
        self.triangles, self._tree = triangles, shapely.STRtree(shapely.linestrings(triangles))

    def near(self, los_areas: LosAreas) -> Cells:
        """The triangles, each with the areas whose boxes meet its own, in rising order."""
        areas, cells = self._tree.query(shapely.box(*los_areas.boxes.T))
        return Cells(self.triangles, SparseRows.from_pairs(cells, areas, len(self.triangles)))


@inlined
def _add_edge(edges: np.ndarray, n: int, area: int, hole: int, index: int) -> int:
    edges[n].area, edges[n].hole, edges[n].index = area, hole, index
    return n + 1


@inlined
def _reaches_box(ring: np.ndarray, i: int, box: tuple[float, float, float, float]) -> bool:
    (ax, ay), (bx, by), (left, bottom, right, top) = vertex(ring, i), vertex(ring, i + 1), box
    return max(ax, bx) >= left and min(ax, bx) <= right and max(ay, by) >= bottom and min(ay, by) <= top


@subroutine
def begin(walk: Walk, los_areas: LosAreas, cells: Cells, which: int) -> None:
    """Put one of the cells on the stack, with the edges that reach into its box."""
    cell, corners = cells.triangles[which], 3
    # A segment or a point is a triangle that repeats its last corner.
    while (
        corners > 1
        and cell[corners - 1, 0] == cell[corners - 2, 0]
        and cell[corners - 1, 1] == cell[corners - 2, 1]
    ):
        corners -= 1
    copy_points(cell, corners, walk.stack[0])
    box, outlines, start, holes, n = (
        box_of(cell, corners),
        los_areas.outlines,
        los_areas.start,
        los_areas.holes,
        0,
    )
    for area in cells.nearby.items[cells.nearby.start[which] : cells.nearby.start[which + 1]]:
        for k in range(los_areas.corners.shape[1] if los_areas.reach < np.inf else 0):
            n = _add_edge(walk.edges, n, area, NO_HOLE, -1 - k)
        # A ring's closing vertex starts no edge. It is listed so that `advance` tests each ring once.
        n = _add_edge(walk.edges, n, area, NO_HOLE, max(start[area], start[area + 1] - 1))
        for i in range(start[area], start[area + 1] - 1):
            if outlines[i].kind != WALL and _reaches_box(outlines, i, box):
                n = _add_edge(walk.edges, n, area, NO_HOLE, i)
        hole = holes.start[area]
        while hole < holes.start[area + 1]:
            end = hole + holes.items[hole].left
            for i in range(hole, end if may_reach(holes.items, hole, box) else 0):
                if i == end - 1 or _reaches_box(holes.items, i, box):
                    n = _add_edge(walk.edges, n, area, hole, i)
            hole = end
    sizes = walk.stack_sizes[0]
    sizes.corners, sizes.covering, sizes.first_edge, sizes.last_edge = corners, 0, 0, n
    walk.stack_height[0] = 1


@subroutine
def _side_of_circle(piece: np.ndarray, n: int, x: float, y: float, reach: float, tolerance: float) -> int:
    """1 if the piece is within range of (x, y), -1 if it is out of range, 0 if the circle crosses it."""
    nearest, farthest = np.inf, 0.0
    for k in range(n):
        square = (piece[k, 0] - x) ** 2 + (piece[k, 1] - y) ** 2
        nearest, farthest = min(nearest, square), max(farthest, square)
    if farthest <= (reach + tolerance) ** 2:
        return 1
    if nearest <= reach**2:
        return 0
    px, py = nearest_in_convex(piece, n, x, y)
    return 0 if (px - x) ** 2 + (py - y) ** 2 <= reach**2 else -1


@subroutine
def _sort_holes(walk: Walk, los_areas: LosAreas, at: int, end: int, kept: int) -> int:
    """Append those of `edges[at:end]`, the edges of one area's holes, that cross the piece to `edges[:kept]`.

    Returns the new length, or -1 if the piece lies in a hole.
    """
    edges, vertices, n = walk.edges, los_areas.holes.items, walk.sizes.corners
    x, y = middle(walk.piece, n)
    while at < end:
        area, hole, kept_before = edges[at].area, edges[at].hole, kept
        while at < end and edges[at].hole == hole:
            i = edges[at].index
            at += 1
            if vertices[i].left > 1 and crosses(
                walk.piece, n, vertex(vertices, i), vertex(vertices, i + 1), los_areas.noise
            ):
                kept = _add_edge(edges, kept, area, hole, i)
        if kept == kept_before and is_inside(vertices, hole, x, y):
            return -1
    return kept


@subroutine
def advance(walk: Walk, los_areas: LosAreas) -> bool:
    """Move to the next piece, and sort the areas that crossed its parent. Returns False when none is left."""
    if walk.stack_height[0] == 0:
        return False
    walk.stack_height[0] -= 1
    inherited, edges, piece, outlines = (
        walk.stack_sizes[walk.stack_height[0]],
        walk.edges,
        walk.piece,
        los_areas.outlines,
    )
    n, at, end = inherited.corners, inherited.first_edge, inherited.last_edge
    copy_points(walk.stack[walk.stack_height[0]], n, piece)
    x, y = middle(piece, n)
    sizes, walk.sizes.corners = walk.sizes, n
    covering, crossing, kept = inherited.covering, 0, end
    while at < end:
        area, kept_before = edges[at].area, kept
        out_of_range = outline_untested = outline_crosses = False
        while at < end and edges[at].area == area and edges[at].hole == NO_HOLE:
            edge = edges[at].index
            at += 1
            if out_of_range:
                continue
            if edge < 0:
                corner = los_areas.corners[area, -1 - edge]
                side = _side_of_circle(
                    piece, n, corner[0], corner[1], reach_of(los_areas, area), los_areas.range_tolerance
                )
                out_of_range, cuts = side < 0, side == 0
            else:
                outline_untested = True
                cuts = edge < los_areas.start[area + 1] - 1 and crosses(
                    piece, n, vertex(outlines, edge), vertex(outlines, edge + 1), los_areas.noise
                )
                outline_crosses |= cuts
            if cuts:
                kept = _add_edge(edges, kept, area, NO_HOLE, edge)
        # Once no edge of the outline crosses the piece, its middle tells on which side all of it lies.
        outside = out_of_range or (
            outline_untested and not outline_crosses and not unobstructed(los_areas, area, x, y)
        )
        first_hole_edge = at
        while at < end and edges[at].area == area:
            at += 1
        if at > first_hole_edge and not outside:
            kept = _sort_holes(walk, los_areas, first_hole_edge, at, kept)
        if outside or kept < 0:
            kept = kept_before
        elif kept == kept_before:
            walk.covering[covering] = area
            covering += 1
        else:
            walk.crossing[crossing] = area
            crossing += 1
    sizes.covering, sizes.crossing, sizes.first_edge, sizes.last_edge = covering, crossing, end, kept
    return True


@subroutine
def _cut(walk: Walk, line: Line, noise: float) -> bool:
    """Stack the piece's two sides of a line, the one behind it on top. Returns False if the line misses."""
    sizes = walk.sizes
    low, high = extent(walk.piece, sizes.corners, line)
    if low >= -noise or high <= noise:
        return False
    for sign in (-1.0, 1.0):
        top, facing = walk.stack_height[0], Line(line.x, line.y, sign * line.ux, sign * line.uy)
        walk.stack_sizes[top] = sizes
        walk.stack_sizes[top].corners = clip(walk.piece, sizes.corners, facing, noise, walk.stack[top])
        walk.stack_height[0] += 1
    return True


@subroutine
def _line_toward_circle(piece: np.ndarray, n: int, x: float, y: float, radius: float) -> Line:
    """A cut that closes in on the circle about (x, y): a chord, a tangent or a radius.

    A radius halves the angle that the piece spans, which leaves a quarter as much between chord and tangent.
    If the piece spans too wide an angle, the line has no normal, and so cuts nothing.
    """
    mx, my = middle(piece, n)
    size = length(mx - x, my - y) + 1e-300
    ux, uy = (mx - x) / size, (my - y) / size
    low, high = np.inf, -np.inf
    for k in range(n):
        dx, dy = piece[k, 0] - x, piece[k, 1] - y
        along, across = dx * ux + dy * uy, dy * ux - dx * uy
        if along <= abs(across):
            return Line(x, y, 0.0, 0.0)
        low, high = min(low, across / along), max(high, across / along)
    cos_low, cos_high = 1 / length(1.0, low), 1 / length(1.0, high)
    along, across = cos_low + cos_high, low * cos_low + high * cos_high
    size = length(along, across)
    ux, uy = (along * ux - across * uy) / size, (along * uy + across * ux) / size
    chord = radius * size / 2
    near, far = extent(piece, n, Line(x, y, ux, uy))
    if near < 2 * chord - radius:
        return Line(x + chord * ux, y + chord * uy, ux, uy)
    if far > 2 * radius - chord:
        return Line(x + radius * ux, y + radius * uy, ux, uy)
    return Line(x, y, -uy, ux)


@subroutine
def _buffers_have_space(walk: Walk) -> bool:
    edges_needed = 2 * walk.sizes.last_edge - walk.sizes.first_edge
    return walk.stack_height[0] + 2 < len(walk.stack) and edges_needed <= len(walk.edges)


@subroutine
def halve(walk: Walk, los_areas: LosAreas) -> bool:
    """Split the piece across the longer side of its box. Returns False if it cannot be split."""
    left, bottom, right, top = box_of(walk.piece, walk.sizes.corners)
    wide = 1.0 if right - left >= top - bottom else 0.0
    line = Line((left + right) / 2, (bottom + top) / 2, wide, 1.0 - wide)
    return (
        _buffers_have_space(walk)
        and walk.sizes.corners < _MAX_CORNERS - 2
        and _cut(walk, line, los_areas.noise)
    )


@inlined
def _line_along(ring: np.ndarray, i: int) -> Line:
    """The line of an edge of an anticlockwise ring, with its normal pointing out."""
    (ax, ay), (bx, by) = vertex(ring, i), vertex(ring, i + 1)
    size = length(bx - ax, by - ay)
    return Line(ax, ay, (by - ay) / size, (ax - bx) / size)


@subroutine
def _line_along_hole(walk: Walk, los_areas: LosAreas, area: int, hole: int) -> Line:
    """The crossing edge of one hole (of any, if it is NO_HOLE) that has most of the piece outside it."""
    best, farthest = Line(0.0, 0.0, 0.0, 0.0), 0.0
    for at in range(walk.sizes.first_edge, walk.sizes.last_edge):
        edge = walk.edges[at]
        if edge.area == area and edge.hole != NO_HOLE and hole in (np.int64(edge.hole), NO_HOLE):
            line = _line_along(los_areas.holes.items, edge.index)
            outside = extent(walk.piece, walk.sizes.corners, line)[1]
            if outside > farthest:
                best, farthest = Line(line.x, line.y, -line.ux, -line.uy), outside
    return best


@subroutine
def split(walk: Walk, los_areas: LosAreas, area: int) -> bool:
    """Split the piece along an edge of a crossing area, or else halve it. The inner side comes next."""
    sizes, outlines, line = walk.sizes, los_areas.outlines, Line(0.0, 0.0, 0.0, 0.0)
    x, y = middle(walk.piece, sizes.corners)
    hole, only_holes_cross = hole_at(los_areas.holes, area, x, y), True
    for at in range(sizes.first_edge, sizes.last_edge if hole == NO_HOLE else 0):
        edge = walk.edges[at].index
        if walk.edges[at].area != area or walk.edges[at].hole != NO_HOLE:
            continue
        only_holes_cross = False
        if edge < 0 and line.ux == 0 and line.uy == 0:
            left, bottom, right, top = box_of(walk.piece, sizes.corners)
            if (
                sizes.crossing <= _FEW_CIRCLES
                or max(right - left, top - bottom) < _SMALL_PIECE * los_areas.reach
            ):
                corner, radius = (
                    los_areas.corners[area, -1 - edge],
                    reach_of(los_areas, area) + los_areas.range_tolerance / 2,
                )
                line = _line_toward_circle(walk.piece, sizes.corners, corner[0], corner[1], radius)
        elif edge >= 0 and outlines[edge].kind != HORIZON:
            line = _line_along(outlines, edge)
            break
    if only_holes_cross:
        line = _line_along_hole(walk, los_areas, area, hole)
    return cut_along(walk, los_areas, line)


@subroutine
def cut_along(walk: Walk, los_areas: LosAreas, line: Line) -> bool:
    """Split the piece along a line, or else halve it. Returns False if it cannot be split."""
    few_corners = walk.sizes.corners < _MAX_CORNERS // 2
    if _buffers_have_space(walk) and few_corners and _cut(walk, line, los_areas.noise):
        return True
    return halve(walk, los_areas)
