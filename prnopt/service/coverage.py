"""Which parts of some cells a deployment serves, decided for every point and not for a sample.

Each cell is cut along the shadows and range circles of the PRNs, by a walk of their arrangement. A piece is
served if the PRNs that see all of it serve it. It is unserved if even those that see some of it would not.
Any other piece is split, along the LoS area of a PRN that would decide it. Under criteria, a piece is also
split until its bound is tight enough, and along the contours of where they hold.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from prnopt.compute.compiled import kernel, subroutine
from prnopt.compute.deadline import NO_DEADLINE, Deadline
from prnopt.compute.parallel import Batch, collect
from prnopt.geometry.arrangement.walk import Cells, Walk, advance, begin, cut_along, halve, new_walk, split
from prnopt.geometry.planar.primitives import (
    Line,
    Point,
    area_in_disc,
    distance_range,
    enclosing_disc,
    extent,
    length,
    middle,
    turn,
)
from prnopt.geometry.visibility.los_areas import LosAreas, holds, reach_of
from prnopt.model import tolerance
from prnopt.model.regions import polygons_of
from prnopt.service.contours import Judge, chord, failing_share, shortfall_at, shortfall_in
from prnopt.service.groups import LARGEST_GROUP, GroupSearch, first_group, new_group_search
from prnopt.service.rule import ServiceRule, missing_prns

# Which pieces to report. A PRN's index asks for the served pieces that would be lost without that PRN.
UNSERVED, SERVED = -1, -2

_IS_SERVED, _IS_UNSERVED, _UNDECIDED, _ALREADY_SPLIT = range(4)
_NO_AREA = -1
_UNCUTTABLE = 64  # A piece within this many times the noise of its middle is not split for a criterion.
# A piece whose radius is this share of the way to its PRNs counts as unserved if all of its samples are.
_SMALL_PIECE = 1 / 12
_CONTOUR_DEPTH = 0.1  # Contours are followed closer than circles, as the area beyond them is not taken off.
_FEW_IN_SIGHT = 8  # With more PRNs in sight, contours are slow to judge and are followed less closely.
# True or None. For None, numba leaves the code for criteria out, so only those who use it wait for it to
# compile.
_WithCriteria = bool | None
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
def _judge(context: _Context, without: int, criteria: _WithCriteria) -> tuple[int, int, Point]:
    """The verdict on the current piece if one PRN is left out, the LoS area that decides it, and a probe."""
    los_areas, walk, rule, search = context.los_areas, context.walk, context.query.rule, context.search
    piece, prns, los = walk.piece[: walk.sizes.corners], los_areas.centres, rule.group.los
    x, y = middle(piece, len(piece))
    covering = _listed(walk.covering[: walk.sizes.covering], without, context.in_sight, 0)
    if first_group(rule.group, prns, context.in_sight[:covering], los, search) == los:
        if criteria is not None:
            return _judge_criteria(context, covering, without)
        return _IS_SERVED, _NO_AREA, (x, y)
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
        found, probe = _unserved_point(context, covering, without, (np.nan, np.nan))
        if found:
            return _IS_UNSERVED, area, probe
    return _UNDECIDED, area, (x, y)


@subroutine
def _unserved_point(context: _Context, covering: int, without: int, first_try: Point) -> tuple[bool, Point]:
    """Whether `first_try`, unless it is NaN, or a point near a corner of the piece is unserved, and which."""
    piece, los_areas = context.walk.piece[: context.walk.sizes.corners], context.los_areas
    x, y = middle(piece, len(piece))
    for k in range(0 if np.isnan(first_try[0]) else -1, len(piece)):
        near_corner = piece[k, 0] + (x - piece[k, 0]) / 16, piece[k, 1] + (y - piece[k, 1]) / 16
        point = first_try if k < 0 else near_corner
        # It must be unserved at the most lenient range, so that no arc depth changes the verdict.
        if not _serve_point(context, covering, without, point, los_areas.reach + los_areas.range_tolerance):
            return True, point
    return False, (x, y)


@subroutine
def _judge_of(context: _Context, count: int) -> Judge:
    """The criteria, as the first `count` PRNs of `in_sight` meet them."""
    in_sight, point = context.in_sight[:count], context.shape[:1]
    return Judge(context.query.rule, context.los_areas.centres, in_sight, context.search, point)


@subroutine
def _most_helpful(context: _Context, covering: int, without: int, point: Point) -> int:
    """The crossing PRN that, added to the covering ones, leaves the least shortfall at a point."""
    best, least = _NO_AREA, np.inf
    for area in context.walk.crossing[: context.walk.sizes.crossing]:
        context.in_sight[covering] = area
        shortfall = np.inf if area == without else shortfall_at(_judge_of(context, covering + 1), point)
        if shortfall < least:
            best, least = area, shortfall
    return best


@subroutine
def _judge_criteria(context: _Context, covering: int, without: int) -> tuple[int, int, Point]:
    """The verdict on a piece that sees a whole group from every point.

    It is served if the covering PRNs are proved to meet the criteria. It is given up as unserved only if it
    has an unserved point, and further cuts would gain little area.
    """
    los_areas, walk, los = context.los_areas, context.walk, context.query.rule.group.los
    piece, judge = walk.piece[: walk.sizes.corners], _judge_of(context, covering)
    x, y, radius = enclosing_disc(piece)
    if shortfall_in(judge, piece) == 0:
        return _IS_SERVED, _NO_AREA, (x, y)
    if radius < _UNCUTTABLE * los_areas.noise:
        return _IS_UNSERVED, _NO_AREA, (x, y)
    scale = radius  # The criteria change over about the distance to the group.
    for prn in context.search.members[:los]:
        scale += length(los_areas.centres[prn, 0] - x, los_areas.centres[prn, 1] - y) / los
    small = radius <= _SMALL_PIECE * scale
    if not small and shortfall_at(judge, (x, y)) == 0:
        return _UNDECIDED, _NO_AREA, (x, y)
    failing, worst = failing_share(judge, piece)
    if failing == 0:
        return _UNDECIDED, _NO_AREA, (x, y)
    depth = scale * max(_CONTOUR_DEPTH * context.query.arc_depth, tolerance.CRITERION_DEPTH)
    depth = min(depth * max(1.0, covering / _FEW_IN_SIGHT) ** 3, max(depth, scale * _SMALL_PIECE / 2))
    if without >= 0:  # Taking too much floor to depend on a PRN is safe, and spares many small pieces.
        depth = scale * _SMALL_PIECE / 2
    area, line, give_up = _NO_AREA, Line(0.0, 0.0, 0.0, 0.0), radius <= depth
    reaching = _listed(walk.crossing[: walk.sizes.crossing], without, context.in_sight, covering)
    failing_with_all, worst_with_all = failing, worst
    if reaching > covering:
        failing_with_all, worst_with_all = failing_share(_judge_of(context, reaching), piece)
    if failing_with_all == 1:
        give_up, worst = give_up or small, worst_with_all
    elif reaching > covering:
        area = _most_helpful(context, covering, without, worst)
        give_up = give_up or (failing == 1 and _barely_enters_circle(context, area))
    elif radius * radius <= depth * scale:  # Then the contour strays from its chord by less than the depth.
        line = chord(judge, piece, depth / 4)
        give_up = give_up or (
            (line.ux != 0 or line.uy != 0) and extent(piece, len(piece), line)[1] <= 2 * depth
        )
    if give_up:
        found, probe = _unserved_point(context, covering, without, worst)
        if found:
            return _IS_UNSERVED, area, probe
    if area == _NO_AREA:
        beyond = Line(line.x + depth * line.ux, line.y + depth * line.uy, line.ux, line.uy)
        return _ALREADY_SPLIT if cut_along(walk, los_areas, beyond) else _UNDECIDED, _NO_AREA, (x, y)
    return _UNDECIDED, area, (x, y)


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
def _criteria_hold_inside(context: _Context, circle: int) -> bool:
    """Whether the criteria hold where the piece enters a PRN's range. If not, that part is unserved too."""
    walk = context.walk
    covering = _listed(walk.covering[: walk.sizes.covering], _NO_AREA, context.in_sight, 0)
    context.in_sight[covering] = circle
    return shortfall_in(_judge_of(context, covering + 1), walk.piece[: walk.sizes.corners]) == 0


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
def _classify(context: _Context, cells: Cells, batch: Batch, criteria: _WithCriteria) -> int:
    los_areas, walk, used = context.los_areas, context.walk, 0
    for cell in range(batch.first, batch.last):
        before, wanted = used, context.query.wanted[cell]
        begin(walk, los_areas, cells, cell)
        while advance(walk, los_areas):
            if wanted >= 0 and not _reaches_piece(walk, wanted):
                continue
            verdict, area, probe = _judge(context, wanted, criteria)
            lost = verdict == _IS_UNSERVED
            if lost and wanted >= 0:
                verdict, area, probe = _judge(context, UNSERVED, criteria)  # Is it served with that PRN?
                if verdict == _IS_UNSERVED and area != _NO_AREA:
                    verdict = _judge_rim(context)
            if verdict == _ALREADY_SPLIT:
                continue
            if verdict == _UNDECIDED:
                if halve(walk, los_areas) if area == _NO_AREA else split(walk, los_areas, area):
                    continue
                verdict, area, lost = _IS_UNSERVED, _NO_AREA, True
            if (verdict == _IS_UNSERVED) == (wanted == UNSERVED) and (lost or wanted < 0):
                if used + walk.sizes.corners > len(batch.out):
                    return cell
                if criteria is not None:
                    area = area if area == _NO_AREA or _criteria_hold_inside(context, area) else _NO_AREA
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
            _Context(los_areas, query, walk, in_sight, new_group_search(), np.empty((3, 2))),
            cells,
            batch,
            True if query.rule.has_criteria else None,
        )

    # Criteria make a cell slow, and the deadline must be seen.
    chunk = 4 if query.rule.has_criteria else 1024
    found = collect(fill, len(cells.triangles), np.empty(0, _TRIANGLE), deadline, chunk)
    corners, probes, areas, groups = (
        np.ascontiguousarray(found.items[name]) for name in ("corners", "probe", "area", "group")
    )
    return Pieces(corners, probes, areas, groups[:, : query.rule.group.los], found.row_ids)
