"""Mounting areas: where one PRN can move, the others fixed, without leaving any served floor unserved.

The floor that depends on the PRN is cut into triangles, each with the group that serves it. A large square
about the PRN is then clipped until, from all of it, every such triangle stays in sight and in range, and
every such group stays well separated. The outcome is convex and safe, but not always the largest safe area.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import shapely

from prnopt.compute.compiled import kernel, subroutine
from prnopt.compute.deadline import Deadline
from prnopt.compute.parallel import Batch, collect
from prnopt.compute.sparse_rows import SparseRows
from prnopt.geometry.arrangement.candidates import cell_credits
from prnopt.geometry.arrangement.walk import Cells
from prnopt.geometry.planar.primitives import (
    Line,
    Point,
    clip,
    copy_points,
    crosses,
    distance_range,
    extent,
    length,
    middle,
    nearest_on_segment,
    turn,
)
from prnopt.geometry.visibility.los_areas import LosAreas, unobstructed
from prnopt.geometry.visibility.outline import vertex
from prnopt.model.regions import simple_parts
from prnopt.service.coverage import Pieces, Query, classify
from prnopt.service.groups import GroupRule, angle_loss, least_distance, margin_at
from prnopt.service.mounting_discs import DependentFloor, within_criteria
from prnopt.service.scene import Scene

_MOST_CORNERS = 200  # An area that would get more is scaled down instead of clipped.
_MOST_TANGENTS = 64  # Cuts along one circle.
_MOST_HALVINGS = 12  # Of the square in which a margin's effect on the angles is bounded.
_TANGENT_GAP = 1.002  # A corner within this many radii of a circle's centre is pulled in, not cut off.
_ON_EDGE = 200  # In range tolerances: about 1e-6 of the diagonal.
_ARC_DEPTH = 4e-3  # Coarser than the verifier's, since every triangle adds constraints.


class _Area(NamedTuple):
    """A convex polygon about the PRN at (x, y): the first `size[0]` of `corners`. `clipped` is a buffer."""

    x: float
    y: float
    corners: np.ndarray
    clipped: np.ndarray
    size: np.ndarray


class _Dependents(NamedTuple):
    """PRN `movers[i]` must go on serving triangles `start[i]` to `start[i + 1]`, each with its group."""

    movers: np.ndarray
    start: np.ndarray
    los_areas: LosAreas
    groups: np.ndarray


@subroutine
def _limit(area: _Area, ux: float, uy: float, distance: float) -> None:
    """Keep what is at most `distance` from the PRN along the unit direction u."""
    n, distance = area.size[0], max(0.0, distance)
    farthest = extent(area.corners, n, Line(area.x, area.y, ux, uy))[1]
    if farthest <= distance:
        return
    if 2 * n < len(area.corners):
        line = Line(area.x + distance * ux, area.y + distance * uy, ux, uy)
        area.size[0] = clip(area.corners, n, line, 0.0, area.clipped)
        copy_points(area.clipped, area.size[0], area.corners)
    else:
        for k in range(n):
            _pull(area, k, distance / farthest)


@subroutine
def _pull(area: _Area, k: int, share: float) -> None:
    """Move corner k to this share of its distance from the PRN."""
    area.corners[k, 0] = area.x + share * (area.corners[k, 0] - area.x)
    area.corners[k, 1] = area.y + share * (area.corners[k, 1] - area.y)


@subroutine
def _keep_in_disc(area: _Area, cx: float, cy: float, radius: float) -> None:
    """Cut along tangents, and then pull the corners that still stick out toward the PRN."""
    ox, oy = cx - area.x, cy - area.y
    k = cuts = 0
    while k < area.size[0] and cuts < _MOST_TANGENTS:
        dx, dy = area.corners[k, 0] - cx, area.corners[k, 1] - cy
        away = length(dx, dy)
        k += 1
        if away > _TANGENT_GAP * radius:
            _limit(area, dx / away, dy / away, radius + (ox * dx + oy * dy) / away)
            k, cuts = 0, cuts + 1
    for k in range(area.size[0]):
        if length(area.corners[k, 0] - cx, area.corners[k, 1] - cy) > radius:
            dx, dy = area.corners[k, 0] - area.x, area.corners[k, 1] - area.y
            along, square = dx * ox + dy * oy, dx * dx + dy * dy + 1e-300
            inside = radius * radius - ox * ox - oy * oy
            _pull(
                area, k, 0.0 if inside < 0 else (along + math.sqrt(along * along + square * inside)) / square
            )


@subroutine
def _keep_in_sight(area: _Area, los_areas: LosAreas, triangle: int) -> None:
    """Cut off each edge of the triangle's LoS area that crosses the polygon."""
    for i in range(los_areas.start[triangle], los_areas.start[triangle + 1] - 1):
        (ax, ay), (bx, by) = vertex(los_areas.outlines, i), vertex(los_areas.outlines, i + 1)
        if not crosses(area.corners, area.size[0], (ax, ay), (bx, by), 0.0):
            continue
        px, py = nearest_on_segment(ax, ay, bx, by, area.x, area.y)
        away, size = length(px - area.x, py - area.y), length(bx - ax, by - ay)
        beside = turn(ax, ay, bx, by, area.x, area.y) / size
        if away <= abs(beside) + 8 * los_areas.noise:
            # Where the PRN's own shadow ends the triangle, it lies on this edge, or by rounding just outside.
            sign = 1.0 if beside > -_ON_EDGE * los_areas.range_tolerance else -1.0
            _limit(
                area,
                sign * (by - ay) / size,
                sign * (ax - bx) / size,
                sign * beside - los_areas.range_tolerance,
            )
        else:
            _limit(area, (px - area.x) / away, (py - area.y) / away, away - los_areas.range_tolerance)


@subroutine
def _keep_in_range(area: _Area, triangle: np.ndarray, los_areas: LosAreas) -> None:
    """If the triangle is partly out of range now, no corner may get farther. Then none of its points does."""
    farthest = distance_range(triangle, 3, area.x, area.y)[1]
    for k in range(3 if los_areas.reach < np.inf else 0):
        x, y = triangle[k, 0], triangle[k, 1]
        partly_out = farthest > los_areas.reach + los_areas.range_tolerance
        _keep_in_disc(area, x, y, length(x - area.x, y - area.y) if partly_out else los_areas.reach)


@subroutine
def _keep_out_of_holes(area: _Area, los_areas: LosAreas, triangle: int) -> None:
    """Cut off each hole that meets the polygon, along that edge of it which is farthest from the PRN."""
    vertices, hole = los_areas.holes.items, los_areas.holes.start[triangle]
    while hole < los_areas.holes.start[triangle + 1]:
        meets, farthest, ux, uy = False, -np.inf, 0.0, 0.0
        for i in range(hole, hole + vertices[hole].left - 1):
            (ax, ay), (bx, by) = vertex(vertices, i), vertex(vertices, i + 1)
            size = length(bx - ax, by - ay)
            meets |= crosses(area.corners, area.size[0], (ax, ay), (bx, by), 0.0)
            outside = -turn(ax, ay, bx, by, area.x, area.y) / size
            if outside > farthest:
                farthest, ux, uy = outside, (ay - by) / size, (bx - ax) / size
        if farthest < 0:
            area.size[0] = 0
        elif meets:
            _limit(area, ux, uy, farthest - los_areas.range_tolerance)
        hole += vertices[hole].left


@subroutine
def _least_angles(area: _Area, rule: GroupRule, a: Point, b: Point) -> tuple[float, float, float]:
    """The least angles at a, at b and at the PRN with which the three keep the MSA under the margin.

    These depend on the triangle's sides, so the polygon is cut down to a square within which they hold.
    """
    msa = math.acos(rule.cosine)
    if rule.margin == 0:
        return msa, msa, msa
    ab, to_a, to_b = (
        length(a[0] - b[0], a[1] - b[1]),
        length(a[0] - area.x, a[1] - area.y),
        length(b[0] - area.x, b[1] - area.y),
    )
    at_a = math.acos((ab * ab + to_a * to_a - to_b * to_b) / (2 * ab * to_a))
    at_b = math.acos((ab * ab + to_b * to_b - to_a * to_a) / (2 * ab * to_b))
    off_a, off_b, step = margin_at(rule, a), margin_at(rule, b), min(to_a, to_b)
    for _ in range(_MOST_HALVINGS):
        step /= 2
        least_a = msa + angle_loss((to_b + step, to_a - step, ab), (off_a, off_b, rule.margin))
        least_b = msa + angle_loss((to_a + step, to_b - step, ab), (off_b, off_a, rule.margin))
        least = msa + angle_loss((ab, to_b - step, to_a - step), (rule.margin, off_a, off_b))
        # An angle has to have about as much to spare as a move of this size can take from it.
        spare = min(at_a - least_a, at_b - least_b, math.pi - at_a - at_b - least)
        if spare > 0.25 * step / max(to_a, to_b):
            for ux, uy in ((1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)):
                _limit(area, ux, uy, step / math.sqrt(2))
            return least_a, least_b, least
    area.size[0] = 0
    return msa, msa, msa


@subroutine
def _keep_well_spaced(area: _Area, rule: GroupRule, a: Point, b: Point) -> None:
    """Stay in the well-spaced area of the twin a, b, on the PRN's side of it."""
    (ax, ay), (bx, by) = (b, a) if turn(a[0], a[1], b[0], b[1], area.x, area.y) < 0 else (a, b)
    at_a, at_b, at_prn = _least_angles(area, rule, (ax, ay), (bx, by))
    size = length(bx - ax, by - ay)
    tx, ty = (bx - ax) / size, (by - ay) / size
    for sign, x, y, angle in ((1.0, ax, ay, at_a), (-1.0, bx, by, at_b)):
        cosine, sine = math.cos(angle), math.sin(angle)
        ux, uy = sign * sine * tx + cosine * ty, sign * sine * ty - cosine * tx
        _limit(area, ux, uy, (x - area.x) * ux + (y - area.y) * uy)
    rise = size / 2 / math.tan(at_prn)
    _keep_in_disc(area, (ax + bx) / 2 - rise * ty, (ay + by) / 2 + rise * tx, size / 2 / math.sin(at_prn))


@subroutine
def _keep_separated(area: _Area, rule: GroupRule, prns: np.ndarray, group: np.ndarray, mover: int) -> None:
    for k in range(rule.los):
        if group[k] == mover:
            continue
        ax, ay = prns[group[k], 0], prns[group[k], 1]
        away = length(ax - area.x, ay - area.y)
        if rule.msd > 0:
            _limit(
                area,
                (ax - area.x) / away,
                (ay - area.y) / away,
                away - least_distance(rule, (ax, ay), (area.x, area.y)),
            )
        for j in range(k if rule.cosine < 1 else 0):
            if group[j] != mover:
                _keep_well_spaced(area, rule, (ax, ay), (prns[group[j], 0], prns[group[j], 1]))


@kernel
def _clip_squares(
    rule: GroupRule,
    prns: np.ndarray,
    dependents: _Dependents,
    square: np.ndarray,
    buffers: _Area,
    batch: Batch,
) -> int:
    out, los_areas = batch.out, dependents.los_areas
    for i in range(batch.first, batch.last):
        if len(out) < _MOST_CORNERS:
            return i
        prn, triangles = dependents.movers[i], range(dependents.start[i], dependents.start[i + 1])
        area = _Area(prns[prn, 0], prns[prn, 1], out[:_MOST_CORNERS], buffers.clipped, buffers.size)
        area.size[0] = len(square)
        for k in range(len(square)):
            area.corners[k, 0], area.corners[k, 1] = area.x + square[k, 0], area.y + square[k, 1]
        for triangle in triangles:
            _keep_in_sight(area, los_areas, triangle)
            _keep_out_of_holes(area, los_areas, triangle)
        for triangle in triangles:
            _keep_in_range(area, los_areas.corners[triangle], los_areas)
            _keep_separated(area, rule, prns, dependents.groups[triangle], prn)
        # No edge of a LoS area crosses the polygon now, so its middle tells on which side of them all it is.
        x, y = middle(area.corners, area.size[0])
        for triangle in triangles:
            area.size[0] *= unobstructed(los_areas, triangle, x, y)
        batch.sizes[i] = area.size[0]
        out = out[area.size[0] :]
    return batch.last


class MountingAreas(NamedTuple):
    """For each PRN asked about, its mounting area, and which of the `pieces` of floor depend on it."""

    areas: np.ndarray
    dependents: SparseRows
    pieces: Pieces


def mounting_areas_of(scene: Scene, new: np.ndarray, movers: np.ndarray, deadline: Deadline) -> MountingAreas:
    """`movers` are rising indices into `new`. The pieces' groups index `scene.with_existing(new)`."""
    prns, movers = scene.with_existing(new), movers + len(scene.existing)
    los_areas = scene.sight.of_prns(prns, deadline)
    triangles, nearby = scene.service_cells.near(los_areas)
    # Among walls, a PRN reaches few of the cells in its LoS area's box.
    in_box = Cells(triangles, nearby.restricted(np.isin(np.arange(len(prns)), movers)))
    reached = cell_credits(los_areas.take(movers), in_box, deadline).transposed(len(movers))
    cells = Cells(triangles[reached.items], nearby.take(reached.items))
    pieces = classify(los_areas, cells, Query(scene.rule, movers[reached.row_ids], _ARC_DEPTH), deadline)
    counts = np.bincount(reached.row_ids[pieces.cells], minlength=len(movers))
    rows = SparseRows.from_sizes(counts, np.arange(len(pieces.cells)))
    views = scene.sight.of_cells(pieces.triangles, deadline)
    dependents = _Dependents(movers, rows.start, views, np.array(pieces.groups, order="C"))
    need = scene.problem.requirement
    # With nothing forgiven, to leave the verifier some.
    rule = GroupRule.of(need.los, need.msd, need.msa, need.margin, scene.sight.exact)
    square = min(2 * scene.reach, scene.diagonal) * np.array([(-1.0, -1), (1, -1), (1, 1), (-1, 1)])

    def fill(batch: Batch) -> int:
        buffers = _Area(0.0, 0.0, square, np.empty((_MOST_CORNERS, 2)), np.zeros(1, np.int64))
        return _clip_squares(rule, prns, dependents, square, buffers, batch)

    corners = collect(fill, len(movers), np.empty((0, 2)), deadline)
    owners = np.concatenate([corners.row_ids, np.arange(len(movers))])
    order = np.argsort(owners, kind="stable")
    points = np.concatenate([corners.items, prns[movers]])[order]
    hulls = shapely.convex_hull(shapely.multipoints(points, indices=owners[order]))
    if scene.rule.has_criteria:
        needs = DependentFloor(movers, rows, Cells(pieces.triangles, cells.nearby.take(pieces.cells)))
        hulls = within_criteria(scene, los_areas, needs, hulls, deadline)
    return MountingAreas(_mountable_parts(scene, hulls, prns[movers], counts > 0), rows, pieces)


def _mountable_parts(scene: Scene, hulls: np.ndarray, prns: np.ndarray, needed: np.ndarray) -> np.ndarray:
    """The area of a PRN that some floor depends on is in sight of that floor, and so lies on the floor.

    It may reach a hair into a wall, though. The verifier moves a PRN there onto the wall's face, which can be
    enough to break the MSA. So under an MSA every area is cut.
    """
    areas = hulls.copy()
    cut = ~needed if scene.mounts_anywhere and scene.group_rule.angle == 0 else np.ones(len(hulls), bool)
    areas[cut] = shapely.intersection(hulls[cut], scene.mountable)
    spots = shapely.points(prns)
    for spare in np.flatnonzero(~needed & ~shapely.is_empty(areas)):
        # Nothing depends on it, so it could go anywhere. The part of the floor that it is on says enough.
        parts = simple_parts(areas[spare])
        areas[spare] = parts[shapely.distance(parts, spots[spare]).argmin()]
    return np.where(shapely.dwithin(areas, spots, scene.slack), areas, spots)
