"""What walls hide from a PRN that may be off its planned place by a margin.

The PRN ends up anywhere in its *disc*: within the margin of the planned place, and in sight of it. A tag has
to see all of the disc. Whatever fails that test is cut out of a LoS area as holes, in either direction:

- Seen from a PRN, each corner of a wall hides the cone that it casts away from the disc. This is exact.
- Seen from a tag, the PRN has to keep the margin away from the edge of every shadow. The strips along those
  edges are drawn a little too large, so a place that the search accepts is accepted by the verifier too.
"""

from __future__ import annotations

import math

import numpy as np

from prnopt.compute.compiled import kernel, subroutine
from prnopt.compute.deadline import Deadline
from prnopt.compute.parallel import Batch, collect
from prnopt.compute.sparse_rows import SparseRows
from prnopt.geometry.planar.primitives import Line, Point, bearing, clip, length, nearest_on_segment, turn
from prnopt.geometry.visibility.holes import HOLE_VERTEX, box_around, write_hole
from prnopt.geometry.visibility.los_areas import LosAreas, unobstructed
from prnopt.geometry.visibility.outline import WINDOW, vertex

_BEVEL = math.tan(math.pi / 8)  # The end of a strip is a quarter of an octagon about a circle.
_HALF_TURN = 2.0  # As a bearing.


@subroutine
def _list_disc_corners(view: np.ndarray, centre: Point, margin: float, out: np.ndarray) -> int:
    """Write the ends of the outline's edges as far as they lie in the disc, measured from its centre."""
    count = 0
    for i in range(len(view) - 1):
        x, y = view[i].x - centre[0], view[i].y - centre[1]
        dx, dy = view[i + 1].x - view[i].x, view[i + 1].y - view[i].y
        square = dx * dx + dy * dy + 1e-300
        foot = -(x * dx + y * dy) / square
        inside = margin * margin - (x + foot * dx) ** 2 - (y + foot * dy) ** 2
        half = math.sqrt(max(0.0, inside) / square)
        if inside > 0 and foot - half <= 1 and foot + half >= 0:
            for share in (max(0.0, foot - half), min(1.0, foot + half)):
                out[count, 0], out[count, 1] = x + share * dx, y + share * dy
                count += 1
    return count


@subroutine
def _cone_edge(
    los_areas: LosAreas, area: int, corner: Point, margin: float, disc_corners: np.ndarray, side: float
) -> tuple[float, Line]:
    """The edge of a corner's cone that is cast from the left (`side` 1) or right (-1) half of the disc.

    Returns its angle from the cone's axis as a bearing, and its line, whose normal points out of the cone.
    All is measured from the disc's centre.
    """
    x, y = corner
    away = length(x, y)
    widest, dx, dy = 0.0, x, y
    for k in range(len(disc_corners)):
        px, py = disc_corners[k, 0], disc_corners[k, 1]
        across = side * (x * py - y * px)
        angle = bearing(x * (x - px) + y * (y - py), across)
        if across > los_areas.noise * away and angle > widest:
            widest, dx, dy = angle, x - px, y - py
    if away > margin:
        along = (margin / away) ** 2
        across = side * math.sqrt(along * (1 - along))
        px, py = along * x - across * y, along * y + across * x
        if unobstructed(los_areas, area, los_areas.centres[area, 0] + px, los_areas.centres[area, 1] + py):
            widest, dx, dy = bearing(1 - along, abs(across)), x - px, y - py
    size = length(dx, dy)
    return widest, Line(x, y, side * dy / size, -side * dx / size)


@subroutine
def _edge_at(
    los_areas: LosAreas, area: int, i: int, margin: float, disc_corners: np.ndarray, side: float
) -> tuple[float, Line]:
    """As `_cone_edge`, for vertex i of the area's outline, which may lie in the disc."""
    view = los_areas.outlines[los_areas.start[area] : los_areas.start[area + 1]]
    cx, cy, neighbour = (
        los_areas.centres[area, 0],
        los_areas.centres[area, 1],
        (i + int(side)) % (len(view) - 1),
    )
    x, y, nx, ny = view[i].x - cx, view[i].y - cy, view[neighbour].x - cx, view[neighbour].y - cy
    away = length(x, y)
    if away < margin and abs(x * ny - y * nx) <= los_areas.noise * away and x * nx + y * ny > away * away:
        # On this side the PRN can get right past the corner, so the cone opens all the way.
        return _HALF_TURN, Line(x, y, -side * y / away, side * x / away)
    return _cone_edge(los_areas, area, (x, y), margin, disc_corners, side)


@kernel
def _cones(
    los_areas: LosAreas, margins: np.ndarray, disc_corners: np.ndarray, buffers: np.ndarray, batch: Batch
) -> int:
    used, box, half, cone, noise = 0, buffers[0], buffers[1], buffers[2], los_areas.noise
    for area in range(batch.first, batch.last):
        view = los_areas.outlines[los_areas.start[area] : los_areas.start[area + 1]]
        before, margin, cx, cy = used, margins[area], los_areas.centres[area, 0], los_areas.centres[area, 1]
        corners = disc_corners[: _list_disc_corners(view, (cx, cy), margin, disc_corners)]
        box_around(los_areas.boxes[area], cx, cy, box)
        for i in range(len(view) - 1 if margin > 0 else 0):
            (ax, ay), (x, y) = vertex(view, (i - 1) % (len(view) - 1)), vertex(view, i)
            bx, by = vertex(view, i + 1)
            # Only a corner that juts into the view hides anything.
            juts = turn(ax, ay, x, y, bx, by) <= noise * (length(x - ax, y - ay) + length(bx - x, by - y))
            if not juts or not noise < length(x - cx, y - cy) <= los_areas.reach + margin:
                continue
            left_angle, left = _edge_at(los_areas, area, i, margin, corners, 1.0)
            right_angle, right = _edge_at(los_areas, area, i, margin, corners, -1.0)
            n = clip(box, 4, left, noise, half)
            if left_angle + right_angle >= _HALF_TURN:
                # A cone of more than half a turn is not convex, but the union of two half-planes.
                used = write_hole(half, n, cx, cy, batch.out, used)
                used = write_hole(cone, clip(box, 4, right, noise, cone), cx, cy, batch.out, used)
            elif left_angle + right_angle > 0:
                used = write_hole(cone, clip(half, n, right, noise, cone), cx, cy, batch.out, used)
        if used < 0:
            return area
        batch.sizes[area] = used - before
    return batch.last


def cone_holes(los_areas: LosAreas, margins: np.ndarray, deadline: Deadline) -> SparseRows:
    """For each PRN's LoS area, the floor that a wall hides from some of its disc."""
    longest = int(np.diff(los_areas.start).max(initial=0))
    return collect(
        lambda batch: _cones(los_areas, margins, np.empty((2 * longest, 2)), np.empty((3, 8, 2)), batch),
        los_areas.total,
        np.empty(0, HOLE_VERTEX),
        deadline,
    )


@kernel
def _strips(los_areas: LosAreas, margin: float, strip: np.ndarray, batch: Batch) -> int:
    used, outlines, bevel = 0, los_areas.outlines, _BEVEL * margin
    behind = -los_areas.range_tolerance  # A strip reaches into the shadow, so that it holds the edge itself.
    for area in range(batch.first, batch.last):
        before, cx, cy = used, los_areas.centres[area, 0], los_areas.centres[area, 1]
        for i in range(los_areas.start[area], los_areas.start[area + 1] - 1):
            (ax, ay), (bx, by) = vertex(outlines, i), vertex(outlines, i + 1)
            size, (px, py) = length(bx - ax, by - ay), nearest_on_segment(ax, ay, bx, by, cx, cy)
            in_range = length(px - cx, py - cy) <= los_areas.reach + margin
            if outlines[i].kind != WINDOW or size <= los_areas.noise or not in_range:
                continue
            ux, uy = (bx - ax) / size, (by - ay) / size
            for k, (along, inward) in enumerate(
                (
                    (-margin, behind),
                    (size + margin, behind),
                    (size + margin, bevel),
                    (size + bevel, margin),
                    (-bevel, margin),
                    (-margin, bevel),
                )
            ):
                strip[k, 0], strip[k, 1] = along * ux - inward * uy, along * uy + inward * ux
            used = write_hole(strip, len(strip), ax, ay, batch.out, used)
        if used < 0:
            return area
        batch.sizes[area] = used - before
    return batch.last


def strip_holes(los_areas: LosAreas, margin: float, deadline: Deadline) -> SparseRows:
    """For the LoS area of each witness or cell, the places within the margin of a wall's shadow."""
    return collect(
        lambda batch: _strips(los_areas, margin, np.empty((6, 2)), batch),
        los_areas.total,
        np.empty(0, HOLE_VERTEX),
        deadline,
    )
