"""What low obstacles hide.

A low obstacle blocks only a `share` of a sight line: the part at the tag's end that is still under its top.
Obstacles are cut into convex pieces, and each piece casts a convex shadow, in either direction:

- Seen from a PRN, it hides the floor between itself and a copy of itself that is scaled about the PRN by
  1 / (1 - share). That shadow ends, so it becomes a hole in the PRN's LoS area.
- Seen from a tag, it acts as a wall at 1 / share times its distance. That shadow has no end, so it only cuts
  back the outline of the tag's LoS area, which stays star-shaped.

A shadow is drawn by clipping a box with its supporting lines. No point is ever scaled far away, so a tag that
touches an obstacle, or an obstacle that all but reaches the PRNs, loses no precision.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import shapely

from prnopt.compute.compiled import inlined, kernel, subroutine
from prnopt.compute.deadline import Deadline
from prnopt.compute.parallel import Batch, collect
from prnopt.compute.sparse_rows import SparseRows
from prnopt.geometry.planar.convex_pieces import MOST_CORNERS, convex_pieces
from prnopt.geometry.planar.primitives import Line, box_of, clip, copy_points, extent, length, turn
from prnopt.geometry.visibility.holes import HOLE_VERTEX, box_around, write_hole
from prnopt.geometry.visibility.los_areas import LosAreas, reach_of
from prnopt.geometry.visibility.outline import VERTEX, cut_back, fit_box
from prnopt.model.regions import simple_parts
from prnopt.model.tolerance import MARGIN_SIDES

# Those of a piece's and a source's edges, two for each pair of their corners, and those of a margin.
_MOST_NORMALS = MOST_CORNERS + 3 + 6 * MOST_CORNERS + MARGIN_SIDES
_BEYOND_RANGE = 1.01  # Shadows are cast this far, since a polygon may stand in for the range circle.
_ROUNDING = 1 / 16  # The share of the noise by which a tangent may miss its corner.


class LowPieces(NamedTuple):
    """Convex pieces of low obstacles, by rising left edge. No piece up to i reaches past `rightmost[i]`."""

    corners: SparseRows
    shares: np.ndarray
    boxes: np.ndarray
    rightmost: np.ndarray


def low_pieces(footprints: np.ndarray, shares: np.ndarray, overlap: float) -> LowPieces:
    """The pieces of one footprint overlap by up to `overlap`, so that no line passes between two of them."""
    pieces, piece_shares = [], []
    for footprint, share in zip(footprints, shares, strict=True):
        for polygon in simple_parts(footprint):
            own = convex_pieces(shapely.remove_repeated_points(polygon))
            pieces += [_enlarged(piece, overlap) for piece in own] if len(own) > 1 else own
            piece_shares += [share] * len(own)
    boxes = np.reshape([(*piece.min(axis=0), *piece.max(axis=0)) for piece in pieces], (-1, 4))
    corners = SparseRows.from_sizes(
        np.array([len(piece) for piece in pieces], np.int64), np.concatenate([np.empty((0, 2)), *pieces])
    )
    order = np.argsort(boxes[:, 0], kind="stable")
    return LowPieces(
        corners.take(order),
        np.array(piece_shares)[order],
        boxes[order],
        np.maximum.accumulate(boxes[order, 2]),
    )


def _enlarged(piece: np.ndarray, distance: float) -> np.ndarray:
    spokes = piece - piece.mean(axis=0)
    return np.asarray(piece + spokes * (distance / np.linalg.norm(spokes, axis=1).max()))


class _Casting(NamedTuple):
    """LoS area i may be shadowed by the pieces from `first[i]` to before `last[i]`.

    `margins[i]` is how far the PRN may be off. The areas' sources are PRNs if `from_prns`, and else tags.
    """

    pieces: LowPieces
    first: np.ndarray
    last: np.ndarray
    margins: np.ndarray
    from_prns: bool


class _Buffers(NamedTuple):
    """Lists of points, measured from the centre of the LoS area in hand."""

    piece: np.ndarray
    source: np.ndarray
    normals: np.ndarray
    shadow: np.ndarray
    clipped: np.ndarray


def _new_buffers() -> _Buffers:
    return _Buffers(*np.empty((len(_Buffers._fields), _MOST_NORMALS + 8, 2)))


@inlined
def _add_normal(normals: np.ndarray, count: int, ux: float, uy: float) -> int:
    size = length(ux, uy)
    normals[count, 0], normals[count, 1] = ux / size, uy / size
    return count + (size > 0)


@subroutine
def _list_normals(buffers: _Buffers, corners: int, source_corners: int, margin: float, from_prn: bool) -> int:
    """The directions in which a shadow may have an edge. Returns their number."""
    piece, source, normals, count = buffers.piece, buffers.source, buffers.normals, 0
    for k in range(corners):
        following = (k + 1) % corners
        count = _add_normal(
            normals, count, piece[following, 1] - piece[k, 1], piece[k, 0] - piece[following, 0]
        )
        # A shadow's sides are tangent to the piece and to the source, which for a PRN is a disc.
        radius = margin if from_prn else 0.0
        for j in range(source_corners):
            dx, dy = piece[k, 0] - source[j, 0], piece[k, 1] - source[j, 1]
            square = dx * dx + dy * dy - radius * radius
            for side in range(-1, 2 if square > 0 else 0, 2):
                along = side * math.sqrt(max(0.0, square))
                count = _add_normal(normals, count, -radius * dx - along * dy, along * dx - radius * dy)
    for j in range(source_corners):
        following = (j + 1) % source_corners
        count = _add_normal(
            normals, count, source[j, 1] - source[following, 1], source[following, 0] - source[j, 0]
        )
    for k in range(MARGIN_SIDES if margin > 0 else 0):
        angle = 2 * math.pi * k / MARGIN_SIDES
        count = _add_normal(normals, count, math.cos(angle), math.sin(angle))
    return count


@subroutine
def _cast_shadow(los_areas: LosAreas, area: int, casting: _Casting, which: int, buffers: _Buffers) -> int:
    """Write the shadow of one piece, as far as the area's box reaches, and return its number of corners."""
    pieces, piece, source, shadow = casting.pieces, buffers.piece, buffers.source, buffers.shadow
    cx, cy, share = los_areas.centres[area, 0], los_areas.centres[area, 1], pieces.shares[which]
    margin, source_corners, own = casting.margins[area], los_areas.corners.shape[1], pieces.boxes[which]
    for j in range(source_corners):
        source[j, 0], source[j, 1] = los_areas.corners[area, j, 0] - cx, los_areas.corners[area, j, 1] - cy
    n = box_around(los_areas.boxes[area], cx, cy, shadow)
    left, bottom, right, top = box_of(shadow, n)
    low_x, low_y, high_x, high_y = box_of(source, source_corners)
    scale, beyond = 1.0 if casting.from_prns else share, margin + max(high_x - low_x, high_y - low_y)
    if (
        own[2] - cx < scale * left - beyond
        or own[0] - cx > scale * right + beyond
        or own[3] - cy < scale * bottom - beyond
        or own[1] - cy > scale * top + beyond
    ):
        return 0
    away = length(max(0.0, own[0] - cx, cx - own[2]), max(0.0, own[1] - cy, cy - own[3]))
    if away > scale * _BEYOND_RANGE * reach_of(los_areas, area) + 2 * beyond + los_areas.range_tolerance:
        return 0
    begin = pieces.corners.start[which]
    corners, rounding = pieces.corners.start[which + 1] - begin, _ROUNDING * los_areas.noise
    for k in range(corners):
        piece[k, 0], piece[k, 1] = (
            pieces.corners.items[begin + k, 0] - cx,
            pieces.corners.items[begin + k, 1] - cy,
        )
    for k in range(_list_normals(buffers, corners, source_corners, margin, casting.from_prns)):
        ux, uy = buffers.normals[k, 0], buffers.normals[k, 1]
        # How far the piece reaches in this direction, and then how far its shadow does.
        support = extent(piece, corners, Line(0.0, 0.0, ux, uy))[1]
        if casting.from_prns:
            support += max(0.0, support + margin - rounding) * share / (1 - share)
        else:
            nearest = extent(source, source_corners, Line(0.0, 0.0, ux, uy))[0]
            if support - nearest > rounding:
                continue  # The shadow has no end in this direction.
            support = nearest + min(0.0, support - nearest) / share + margin
        if support < 2 * (right - left + top - bottom):
            n = clip(shadow, n, Line(support * ux, support * uy, ux, uy), los_areas.noise, buffers.clipped)
            copy_points(buffers.clipped, n, shadow)
    return n


@kernel
def _shadows_as_holes(los_areas: LosAreas, casting: _Casting, buffers: _Buffers, batch: Batch) -> int:
    used = 0
    for area in range(batch.first, batch.last):
        before, cx, cy = used, los_areas.centres[area, 0], los_areas.centres[area, 1]
        for which in range(casting.first[area], casting.last[area]):
            n = _cast_shadow(los_areas, area, casting, which, buffers)
            used = write_hole(buffers.shadow, n, cx, cy, batch.out, used)
        if used < 0:
            return area
        batch.sizes[area] = used - before
    return batch.last


@kernel
def _cut_outlines(
    los_areas: LosAreas, casting: _Casting, buffers: _Buffers, spare: np.ndarray, batch: Batch
) -> int:
    out, shadow = batch.out, buffers.shadow
    for area in range(batch.first, batch.last):
        cx, cy = los_areas.centres[area, 0], los_areas.centres[area, 1]
        size = los_areas.start[area + 1] - los_areas.start[area]
        if size > len(out):
            return area
        for k in range(size):
            out[k] = los_areas.outlines[los_areas.start[area] + k]
        for which in range(casting.first[area], casting.last[area]):
            n, facing = _cast_shadow(los_areas, area, casting, which, buffers), 0
            for k in range(n if n > 2 and size > 0 else 0):
                ax, ay, bx, by = shadow[(k + 1) % n, 0], shadow[(k + 1) % n, 1], shadow[k, 0], shadow[k, 1]
                if turn(ax, ay, bx, by, 0.0, 0.0) > 0:
                    facing += 1
                    size = cut_back(
                        out, size, (cx, cy), (cx + ax, cy + ay), (cx + bx, cy + by), los_areas.noise, spare
                    )
                    if size < 0:
                        return area
            if n > 2 and facing == 0:
                size = 0  # The source stands on the obstacle.
        fit_box(out, size, (cx, cy), los_areas.boxes[area])
        batch.sizes[area] = size
        out = out[size:]
    return batch.last


def _casting_for(los_areas: LosAreas, pieces: LowPieces, margins: np.ndarray, from_prns: bool) -> _Casting:
    xs = np.column_stack([los_areas.boxes[:, ::2], los_areas.corners[..., 0]])
    first = np.searchsorted(pieces.rightmost, xs.min(axis=1) - margins)
    last = np.searchsorted(pieces.boxes[:, 0], xs.max(axis=1) + margins, side="right")
    return _Casting(pieces, first, last, margins, from_prns)


def shadow_holes(
    los_areas: LosAreas, pieces: LowPieces, margins: np.ndarray, from_prns: bool, deadline: Deadline
) -> SparseRows:
    """For each area, the shadows of the low obstacles as holes, with the PRN off by up to its margin."""
    casting = _casting_for(los_areas, pieces, margins, from_prns)
    return collect(
        lambda batch: _shadows_as_holes(los_areas, casting, _new_buffers(), batch),
        los_areas.total,
        np.empty(0, HOLE_VERTEX),
        deadline,
    )


def without_shadows(los_areas: LosAreas, pieces: LowPieces, deadline: Deadline) -> LosAreas:
    """The LoS areas of witnesses or cells, with their outlines cut back to the low obstacles' shadows."""
    casting = _casting_for(los_areas, pieces, np.zeros(los_areas.total), from_prns=False)
    los_areas = los_areas._replace(boxes=los_areas.boxes.copy())
    outlines = collect(
        lambda batch: _cut_outlines(los_areas, casting, _new_buffers(), np.empty_like(batch.out), batch),
        los_areas.total,
        np.empty(0, VERTEX),
        deadline,
    )
    return los_areas._replace(start=outlines.start, outlines=outlines.items)
