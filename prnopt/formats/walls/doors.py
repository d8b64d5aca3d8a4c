"""Finds the gaps that door and window symbols stand in, and fills them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.walls import sizes
from prnopt.formats.walls.ends import Plug, line_between
from prnopt.formats.walls.linework import array_of, segments_of, touching
from prnopt.formats.walls.plan import Plan


def shut_doors(plan: Plan, plugs: list[Plug], edges: np.ndarray) -> list[Geometry]:
    """The lines and areas that shut the plan's doors."""
    narrow = [plug for plug in plugs if plug.facing or plug.length <= sizes.WIDEST_DOOR]
    filled = marked(narrow, [*plan.doors, *plan.swings])
    filled += _beside_open_leaves(narrow, array_of(plan.doors), edges, filled)
    # A door between two long walls has no wall's end to start from, so its own line has to do.
    straight = [line for line in plan.doors if shapely.get_num_points(line) == 2]
    loose = array_of([*plan.swings, *_spanning(array_of(straight), edges)])
    loose = loose[~touching(shapely.centroid(loose), filled, sizes.DOOR_PLAY)]
    loose = _between_walls(loose, edges)
    return [*plan.doorways, *filled, *(_hung(leaf, loose, edges) for leaf in loose)]


def _beside_open_leaves(
    plugs: list[Plug], lines: np.ndarray, edges: np.ndarray, shut: list[Geometry]
) -> list[Geometry]:
    """The plugs of the gaps at which a door is drawn as an open leaf alone, without the arc of its swing."""
    segments = segments_of(lines)
    leaves = np.concatenate([segments, segments[:, ::-1]])
    widths = np.hypot(*(leaves[:, 1] - leaves[:, 0]).T)
    hinges, tips = shapely.points(leaves[:, 0]), shapely.points(leaves[:, 1])
    wide = (widths >= sizes.LEAF_WIDTHS[0]) & (widths <= sizes.LEAF_WIDTHS[1])
    hinges, tips, widths = hinges[wide], tips[wide], widths[wide]
    hung = touching(hinges, edges, sizes.DOOR_PLAY) & ~touching(hinges, shut, sizes.DOOR_PLAY)
    gaps = shapely.STRtree([plug.shape for plug in plugs])
    found = []
    for hinge, tip, width in zip(hinges[hung], tips[hung], widths[hung], strict=True):
        near = [plugs[index] for index in gaps.query(hinge, "dwithin", sizes.DOOR_PLAY)]
        # One leaf, or one of a pair, is about as wide as its share of the gap.
        misfits = [min(abs(plug.length / count - width) for count in (1, 1 + plug.facing)) for plug in near]
        if near and min(misfits) < 1.5 * sizes.DOOR_PLAY:
            best = near[int(np.argmin(misfits))]
            found += [] if best.shape.dwithin(tip, sizes.DOOR_PLAY) else [best.shape]
    return found


def marked(plugs: list[Plug], symbols: Sequence[Geometry]) -> list[Geometry]:
    """The plugs with symbols along a good part of their length."""
    tree = shapely.STRtree(shapely.linestrings(segments_of(array_of(symbols))))
    return [plug.shape for plug in plugs if _length_beside(plug, tree) > 0.4 * plug.length]


def _length_beside(plug: Plug, symbols: shapely.STRtree) -> float:
    room = plug.shape.buffer(sizes.DOOR_PLAY)
    pieces = array_of(shapely.intersection(symbols.geometries[symbols.query(room, "intersects")], room))
    spans = np.sort((segments_of(pieces) - plug.end.middle) @ plug.end.ahead).clip(0, plug.length)
    spans = spans[spans[:, 1] - spans[:, 0] > 2 * sizes.DOOR_PLAY]
    spans = spans[np.argsort(spans[:, 0])]
    covered_to = np.maximum.accumulate(np.concatenate([[0.0], spans[:-1, 1]]))
    return float((spans[:, 1] - np.maximum(spans[:, 0], covered_to)).clip(0).sum())


def _spanning(lines: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """The lines that run through the open from one wall to another."""
    starts, stops = (touching(shapely.get_point(lines, end), edges, sizes.SMALL_GAP) for end in (0, -1))
    return lines[starts & stops & ~touching(shapely.centroid(lines), edges, sizes.DOOR_PLAY)]


def _between_walls(leaves: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """The leaves that reach from wall to wall, alone or in a row. The others belong to walls not chosen."""
    rows = array_of([shapely.union_all(shapely.buffer(leaves, sizes.DOOR_PLAY))])
    tips = shapely.points(shapely.get_coordinates(leaves))
    hung = tips[touching(tips, edges, 2 * sizes.DOOR_PLAY)]
    spans = [
        2 * shapely.minimum_bounding_radius(shapely.MultiPoint(list(hung[row.covers(hung)]))) for row in rows
    ]
    return leaves[touching(leaves, rows[np.array(spans) >= sizes.LEAF_WIDTHS[0]])]


def _hung(leaf: Geometry, leaves: np.ndarray, edges: np.ndarray) -> Geometry:
    """A leaf, joined at each end to the nearest wall and the nearest other leaf."""
    lines = [leaf]
    for others in (edges, leaves[leaves != leaf]):
        for point in shapely.points(shapely.get_coordinates(leaf)):
            distances = shapely.distance(point, others)
            if distances.min(initial=np.inf) <= 2 * sizes.DOOR_PLAY:
                link = shapely.shortest_line(point, others[np.argmin(distances)])
                lines.append(line_between(*shapely.get_coordinates(link)))
    return shapely.MultiLineString([line for line in lines if line.length > 0])
