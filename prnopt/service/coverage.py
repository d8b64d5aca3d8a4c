"""Which parts of some cells a deployment serves, decided for every point and not for a sample.

Each cell is cut along the shadows and range circles of the PRNs, by a walk of their arrangement. A piece is
served if the PRNs that see all of it serve it. It is unserved if even those that see some of it would not.
Any other piece is split, along the LoS area of a PRN that would decide it.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from prnopt.compute.compiled import kernel, subroutine
from prnopt.compute.deadline import NO_DEADLINE, Deadline
from prnopt.compute.parallel import Batch, collect
from prnopt.geometry.arrangement.walk import Cells, Walk, advance, begin, halve, new_walk, split
from prnopt.geometry.planar.primitives import Point, area_in_disc, box_of, distance_range, middle, turn
from prnopt.geometry.visibility.los_areas import LosAreas, holds, reach_of
from prnopt.model import tolerance
from prnopt.model.regions import polygons_of
from prnopt.service.groups import LARGEST_GROUP, GroupSearch, first_group, new_group_search
from prnopt.service.rule import ServiceRule, criteria_shortfall, missing_prns

# Which pieces to report. A PRN's index asks for the served pieces that would be lost without that PRN.
UNSERVED, SERVED = -1, -2

_IS_SERVED, _IS_UNSERVED, _UNDECIDED = range(3)
_NO_AREA = -1
_TRIANGLE = np.dtype(
    [("corners", float, (3, 2)), ("probe", float, 2), ("area", float), ("group", np.int64, LARGEST_GROUP)]
)


class Pieces(NamedTuple):
    """Triangles, with the index of the cell that each came from.

    An unserved triangle has a *probe*, which is an unserved point of its convex piece, and its unserved area.
    Along a range circle the triangle may reach a little way into served floor. A served triangle has the
    group that serves all of it.
    """

    triangles: np.ndarray
    probes: np.ndarray
    areas: np.ndarray
    groups: np.ndarray
    cells: np.ndarray

    def region(self, padding: float) -> Geometry:
        """The union of the triangles, grown by `padding`, which closes the cracks that rounding leaves."""
        if not len(self.triangles):
            return shapely.Polygon()
        # The triangles of one convex piece share its probe, and are cheaper to unite as its hull.
        piece = np.concatenate([[0], np.cumsum((np.diff(self.probes, axis=0) != 0).any(axis=1))])
        # Padding the corners works for a needle or a point too, where a buffer would divide by zero.
        square = padding * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
        corners = (self.triangles.reshape(-1, 1, 2) + square).reshape(-1, 2)
        hulls = shapely.convex_hull(shapely.linestrings(corners, indices=np.repeat(piece, 3 * len(square))))
        return polygons_of(shapely.disjoint_subset_union_all(hulls).simplify(padding / 4))


class Query(NamedTuple):
    """`wanted` is UNSERVED, SERVED or a PRN's index, for each cell.

    An unserved piece may reach into a range circle by `arc_depth` times the range. A smaller depth gives a
    closer outline in more triangles. Whether anything is unserved does not depend on it.
    """

    rule: ServiceRule
    wanted: Any  # One number for all cells, or an array.
    arc_depth: float


class _Context(NamedTuple):
    """All that judging a piece needs. `in_sight`, `search` and `shape` are buffers."""

    los_areas: LosAreas
    query: Query
    walk: Walk
    in_sight: np.ndarray
    search: GroupSearch
    shape: np.ndarray


@subroutine
def _listed(areas: np.ndarray, without: int, out: np.ndarray, n: int) -> int:
    """Append all of the areas but one to `out[:n]`, and return the new length."""
    for area in areas:
        if area != without:
            out[n] = area
            n += 1
    return n


@subroutine
def _serve_point(context: _Context, covering: int, without: int, point: Point, reach: float) -> bool:
    """Whether a point of the piece is served at this range. `in_sight` starts with the `covering` PRNs."""
    areas, walk, n = context.los_areas, context.walk, covering
    ranged = LosAreas(
        areas.corners,
        areas.centres,
        areas.boxes,
        areas.start,
        areas.outlines,
        areas.holes,
        areas.extra_reach,
        reach,
        0.0,
        areas.noise,
    )
    for area in walk.crossing[: walk.sizes.crossing]:
        if area != without and holds(ranged, area, point[0], point[1]):
            context.in_sight[n] = area
            n += 1
    context.shape[0, 0], context.shape[0, 1] = point
    return (
        missing_prns(
            context.query.rule, areas.centres, context.in_sight[:n], context.shape[:1], context.search
        )
        == 0
    )


@subroutine
def _barely_enters_circle(context: _Context, area: int) -> bool:
    """Whether the piece reaches so little into a PRN's range that it need not be cut further."""
    los_areas, sizes, arc_depth = context.los_areas, context.walk.sizes, context.query.arc_depth
    if los_areas.reach == np.inf:
        return False
    near, far = distance_range(
        context.walk.piece, sizes.corners, los_areas.centres[area, 0], los_areas.centres[area, 1]
    )
    if sizes.last_edge - sizes.first_edge == 1:
        return reach_of(los_areas, area) - near <= arc_depth * los_areas.reach
    # With more edges in play the exact area is not known, so the piece itself has to be negligible.
    return far - near <= arc_depth**2 * los_areas.reach


@subroutine
def _judge(context: _Context, without: int) -> tuple[int, int, Point]:
    """The verdict on the current piece if one PRN is left out, the LoS area that decides it, and a probe."""
    los_areas, walk, rule, search = context.los_areas, context.walk, context.query.rule, context.search
    piece, prns, los = walk.piece[: walk.sizes.corners], los_areas.centres, rule.group.los
    x, y = middle(piece, len(piece))
    covering = _listed(walk.covering[: walk.sizes.covering], without, context.in_sight, 0)
    if first_group(rule.group, prns, context.in_sight[:covering], los, search) == los:
        return _judge_criteria(context, covering, without)
    middle_served = _serve_point(context, covering, without, (x, y), los_areas.reach)
    if not middle_served or rule.has_criteria:
        reaching = _listed(walk.crossing[: walk.sizes.crossing], without, context.in_sight, covering)
        if first_group(rule.group, prns, context.in_sight[:reaching], los, search) < los:
            return _IS_UNSERVED, _NO_AREA, (x, y)
    # The piece is to be split by a member of the group just found. Its first member was listed last, and so
    # crosses the piece. If the middle is unserved, a member that misses the middle is the better choice.
    area = search.members[0]
    for crossing in walk.crossing[: 0 if middle_served else walk.sizes.crossing]:
        for k in range(los):
            if search.members[k] == crossing and not holds(los_areas, crossing, x, y):
                area = crossing
    if _barely_enters_circle(context, area):
        for k in range(len(piece)):
            probe = piece[k, 0] + (x - piece[k, 0]) / 16, piece[k, 1] + (y - piece[k, 1]) / 16
            # It must be unserved at the most lenient range, so that no arc depth changes the verdict.
            if not _serve_point(
                context, covering, without, probe, los_areas.reach + los_areas.range_tolerance
            ):
                return _IS_UNSERVED, area, probe
    return _UNDECIDED, area, (x, y)


@subroutine
def _judge_criteria(context: _Context, covering: int, without: int) -> tuple[int, int, Point]:
    """The verdict on a piece that sees a whole group from every point."""
    los_areas, walk, rule, search = context.los_areas, context.walk, context.query.rule, context.search
    piece, prns = walk.piece[: walk.sizes.corners], los_areas.centres
    x, y = middle(piece, len(piece))
    if criteria_shortfall(rule, prns, context.in_sight[:covering], piece, search)[1] == 0:
        return _IS_SERVED, _NO_AREA, (x, y)
    reaching = _listed(walk.crossing[: walk.sizes.crossing], without, context.in_sight, covering)
    low, high = criteria_shortfall(rule, prns, context.in_sight[:reaching], piece, search)
    left, bottom, right, top = box_of(piece, len(piece))
    size = max(right - left, top - bottom)
    if low > 0 or size < los_areas.range_tolerance:
        return _IS_UNSERVED, _NO_AREA, (x, y)
    # The edge of where a criterion holds is a curve, which is followed only as closely as a range circle is.
    nearest = np.inf
    for prn in context.in_sight[:covering]:
        nearest = min(nearest, distance_range(piece, len(piece), prns[prn, 0], prns[prn, 1])[1])
    if size < max(context.query.arc_depth, tolerance.CRITERION_DEPTH) * nearest and not _serve_point(
        context, covering, without, (x, y), los_areas.reach + los_areas.range_tolerance
    ):
        return _IS_UNSERVED, _NO_AREA, (x, y)
    # If the crossing PRNs would be enough, their shadows decide. If not, the bounds need a smaller piece.
    return _UNDECIDED, context.in_sight[reaching - 1] if high == 0 else _NO_AREA, (x, y)


@subroutine
def _judge_rim(context: _Context) -> int:
    """A piece that barely enters a range circle counts as served by the group that serves what is inside."""
    walk, rule = context.walk, context.query.rule.group
    covering = _listed(walk.covering[: walk.sizes.covering], _NO_AREA, context.in_sight, 0)
    reaching = context.in_sight[
        : _listed(walk.crossing[: walk.sizes.crossing], _NO_AREA, context.in_sight, covering)
    ]
    found = first_group(rule, context.los_areas.centres, reaching, rule.los, context.search)
    return _IS_SERVED if found == rule.los else _IS_UNSERVED


@subroutine
def _write_triangles(context: _Context, circle: int, probe: Point, out: np.ndarray) -> int:
    """Write the piece as triangles, and return their number. `circle` is a PRN whose range it may enter."""
    walk, los_areas, triangle = context.walk, context.los_areas, context.shape
    n, first_edge = walk.sizes.corners, walk.sizes.first_edge
    one_arc = (
        circle != _NO_AREA and walk.sizes.last_edge - first_edge == 1 and walk.edges[first_edge].index < 0
    )
    for k in range(max(1, n - 2)):
        written = out[k]
        for slot, corner in enumerate((0, min(k + 1, n - 1), min(k + 2, n - 1))):
            written.corners[slot, 0] = triangle[slot, 0] = walk.piece[corner, 0]
            written.corners[slot, 1] = triangle[slot, 1] = walk.piece[corner, 1]
        area = (
            turn(
                triangle[0, 0], triangle[0, 1], triangle[1, 0], triangle[1, 1], triangle[2, 0], triangle[2, 1]
            )
            / 2
        )
        if one_arc:
            area -= area_in_disc(
                triangle,
                3,
                los_areas.centres[circle, 0],
                los_areas.centres[circle, 1],
                reach_of(los_areas, circle),
            )
        written.probe[0], written.probe[1], written.area = probe[0], probe[1], max(0.0, area)
        for member in range(LARGEST_GROUP):
            written.group[member] = context.search.members[member]
    return max(1, n - 2)


@subroutine
def _reaches_piece(walk: Walk, area: int) -> bool:
    found = False
    for k in range(walk.sizes.covering):
        found |= walk.covering[k] == area
    for k in range(walk.sizes.crossing):
        found |= walk.crossing[k] == area
    return found


@kernel
def _classify(context: _Context, cells: Cells, batch: Batch) -> int:
    los_areas, walk, used = context.los_areas, context.walk, 0
    for cell in range(batch.first, batch.last):
        before, wanted = used, context.query.wanted[cell]
        begin(walk, los_areas, cells, cell)
        while advance(walk, los_areas):
            if wanted >= 0 and not _reaches_piece(walk, wanted):
                continue
            verdict, area, probe = _judge(context, wanted)
            lost = verdict == _IS_UNSERVED
            if lost and wanted >= 0:
                verdict, area, probe = _judge(context, UNSERVED)  # Is it served with that PRN?
                if verdict == _IS_UNSERVED and area != _NO_AREA:
                    verdict = _judge_rim(context)
            if verdict == _UNDECIDED:
                if halve(walk, los_areas) if area == _NO_AREA else split(walk, los_areas, area):
                    continue
                verdict, area, lost = _IS_UNSERVED, _NO_AREA, True
            if (verdict == _IS_UNSERVED) == (wanted == UNSERVED) and (lost or wanted < 0):
                if used + walk.sizes.corners > len(batch.out):
                    return cell
                used += _write_triangles(context, area, probe, batch.out[used:])
        batch.sizes[cell] = used - before
    return batch.last


def classify(los_areas: LosAreas, cells: Cells, query: Query, deadline: Deadline = NO_DEADLINE) -> Pieces:
    """The pieces of the cells that the query wants, given the PRNs' LoS areas."""
    wanted = np.broadcast_to(query.wanted, len(cells.triangles)).astype(np.int64)
    query = Query(query.rule, wanted, float(query.arc_depth))

    def fill(batch: Batch) -> int:
        walk, in_sight = (
            new_walk(los_areas, cells, batch.first, batch.last),
            np.empty(los_areas.total + 1, np.int32),
        )
        return _classify(
            _Context(los_areas, query, walk, in_sight, new_group_search(), np.empty((3, 2))), cells, batch
        )

    found = collect(fill, len(cells.triangles), np.empty(0, _TRIANGLE), deadline, chunk=1024)
    corners, probes, areas, groups = (
        np.ascontiguousarray(found.items[name]) for name in ("corners", "probe", "area", "group")
    )
    return Pieces(corners, probes, areas, groups[:, : query.rule.group.los], found.row_ids)
