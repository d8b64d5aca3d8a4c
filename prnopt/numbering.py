"""The order in which an installer comes to the PRNs: room by room, along a short walk.

A room is a part of the floor, or a piece of one that only doorways join to the rest. The walk starts at the
top left of the plan. It orders the rooms, and then the PRNs in each, by the nearest-neighbour rule followed
by 2-opt. Distances are straight lines, since the doors between closed rooms are not always known. Within a
room, a line through an obstacle counts as longer, so that the walk follows aisles and platforms.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from shapely import Geometry

from prnopt.model import Prn
from prnopt.model.regions import simple_parts

_WIDEST_DOORWAY = 1.3  # Metres. A wider opening joins two spaces into one room.
_DETAIL = 0.05  # Metres. Finer detail of a wall does not change the rooms, and slows the offset.
_MOST_VERTICES = 5_000  # A more intricate part counts as one room, so that numbering stays quick.
_MOST_STOPS = 400  # 2-opt is quadratic. More stops are walked in strips, or along a spanning tree.
_MOST_BLOCKED = 0.1  # Share of the steps along the strips that may cross an obstacle.
_DETOUR = 4  # How many times longer the way around an obstacle is taken to be.
_NEIGHBOURS = 12  # The way to so many nearest stops is tested for obstacles. Farther ones count as detours.


def numbered(floor: Geometry, prns: Sequence[Prn]) -> tuple[Prn, ...]:
    """The PRNs numbered from 1: existing ones first and as they were listed, then the others along a walk."""
    existing, new = [prn for prn in prns if prn.existing], [prn for prn in prns if not prn.existing]
    order = walk_order(floor, np.array([(prn.x, prn.y) for prn in new]).reshape(-1, 2))
    ordered = existing + [new[index] for index in order]
    return tuple(replace(prn, id=number) for number, prn in enumerate(ordered, 1))


def walk_order(floor: Geometry, positions: np.ndarray) -> np.ndarray:
    """The indices of the positions, in the order of a walk that finishes each room before the next."""
    if not len(positions):
        return np.empty(0, int)
    rooms, _ = rooms_at(floor, positions)
    members = np.split(np.argsort(rooms, kind="stable"), np.cumsum(np.bincount(rooms))[:-1])
    here = np.array([floor.bounds[0], floor.bounds[3]])
    order = []
    for room in _short_path(here, np.array([positions[each].mean(axis=0) for each in members])):
        order.append(members[room][_short_path(here, positions[members[room]], floor)])
        here = positions[order[-1][-1]]
    return np.concatenate(order)


def rooms_at(floor: Geometry, positions: np.ndarray) -> tuple[np.ndarray, list[Geometry]]:
    """Each position's room, and an area in the middle of each room. Rooms count from 0, as they are met."""
    parts, points = simple_parts(floor), shapely.points(positions)
    part_of = _nearest(parts, points)
    room_of = np.zeros(len(points), int)
    middles: list[Geometry] = []
    for part in np.unique(part_of):
        inside, cores = part_of == part, _room_cores(parts[part])
        room_of[inside] = len(middles) + _nearest(cores, points[inside])
        middles += list(cores)
    met = list(dict.fromkeys(room_of.tolist()))
    rank = {room: index for index, room in enumerate(met)}
    return np.array([rank[room] for room in room_of.tolist()], int), [middles[room] for room in met]


def _nearest(areas: np.ndarray, points: np.ndarray) -> np.ndarray:
    if len(areas) == 1:
        return np.zeros(len(points), int)
    return shapely.STRtree(areas).query_nearest(points, all_matches=False)[1]


def _room_cores(part: Geometry) -> np.ndarray:
    """What is left of a part when its walls move inwards until the doorways close."""
    outline = part.simplify(_DETAIL, preserve_topology=False)
    if shapely.get_num_coordinates(outline) <= _MOST_VERTICES:
        cores = simple_parts(outline.buffer(-_WIDEST_DOORWAY / 2, quad_segs=2))
        if len(cores):
            return cores
    return np.array([part])


def _walking_distances(floor: Geometry | None, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Three points on each line are tested. That finds the racks and tracks that a walk goes around."""
    lengths = np.linalg.norm(ends - starts, axis=1)
    if floor is None:
        return lengths
    shapely.prepare(floor)
    samples = starts + np.array([0.25, 0.5, 0.75])[:, None, None] * (ends - starts)
    off = ~shapely.intersects_xy(floor, samples[..., 0], samples[..., 1])
    off[off] = ~shapely.dwithin(floor, shapely.points(samples[off]), _DETAIL)
    return np.where(off.any(axis=0), _DETOUR * lengths, lengths)


def _short_path(start: np.ndarray, stops: np.ndarray, floor: Geometry | None = None) -> np.ndarray:
    """An order of the stops that makes a short path from `start`, around the obstacles of `floor`."""
    if len(stops) > _MOST_STOPS:
        order = _in_strips(stops)
        steps = stops[order[:-1]], stops[order[1:]]
        blocked = _walking_distances(floor, *steps) > _walking_distances(None, *steps)
        return order if blocked.mean() <= _MOST_BLOCKED else _along_a_tree(start, stops, floor)
    places = np.concatenate([[start], stops]) @ (1, 1j)
    # A last stop that is no distance from any other leaves the path free to end anywhere.
    distance = np.pad(np.abs(places[:, None] - places), (0, 1))
    if floor is not None:
        between = distance[1:-1, 1:-1]
        nearest = np.argsort(between, axis=1, kind="stable")[:, 1 : _NEIGHBOURS + 1]
        one, other = np.repeat(np.arange(len(stops)), nearest.shape[1]), nearest.ravel()
        between *= _DETOUR
        between[one, other] = between[other, one] = _walking_distances(floor, stops[one], stops[other])
    path, left = [0], list(range(1, len(places)))
    while left:
        path.append(left.pop(int(distance[path[-1], left].argmin())))
    return _two_opt(np.array([*path, len(places)]), distance)[1:-1] - 1


def _two_opt(path: np.ndarray, distance: np.ndarray) -> np.ndarray:
    """Reverse stretches of the path for as long as that shortens it. Its two ends stay."""
    least_gain, improved = 1e-9 * distance.max(), True
    while improved:
        improved = False
        for first in range(1, len(path) - 2):
            before, head, tails, afters = path[first - 1], path[first], path[first:-1], path[first + 1 :]
            gains = distance[before, head] + distance[tails, afters]
            gains -= distance[before, tails] + distance[head, afters]
            if gains.max() > least_gain:
                end = first + int(gains.argmax()) + 1
                path[first:end], improved = path[first:end][::-1].copy(), True
    return path


def _in_strips(stops: np.ndarray) -> np.ndarray:
    """Left to right and back again, from the top down, in strips about two stops wide."""
    width, height = np.ptp(stops, axis=0)
    strip_height = 2 * math.sqrt(width * height / len(stops)) or 1.0
    strip = ((stops[:, 1].max() - stops[:, 1]) // strip_height).astype(int)
    return np.lexsort((np.where(strip % 2, -stops[:, 0], stops[:, 0]), strip))


def _along_a_tree(start: np.ndarray, stops: np.ndarray, floor: Geometry | None) -> np.ndarray:
    """Depth first through a minimum spanning tree, with the short branches first as they are dead ends."""
    from scipy.sparse import coo_array, csgraph
    from scipy.spatial import Delaunay

    # Qhull's joggle keeps stops that coincide, or that all lie on one line.
    triangles = Delaunay(stops - stops[0], qhull_options="QJ").simplices
    one, other = np.unique(np.sort(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)), axis=0).T
    # A weight of zero would be no edge, and adding the same to all changes no tree.
    weights = 1 + _walking_distances(floor, stops[one], stops[other])
    tree = csgraph.minimum_spanning_tree(coo_array((weights, (one, other)), (len(stops),) * 2))
    root = int(np.linalg.norm(stops - start, axis=1).argmin())
    outwards, parents = csgraph.breadth_first_order(tree, root, directed=False)
    sizes, rank = np.ones(len(stops), int), np.zeros(len(stops), int)
    for stop in outwards[:0:-1]:
        sizes[parents[stop]] += sizes[stop]
    # A branch is larger than any within it, so going from large to small places each parent before its
    # children. Each child takes the last places that are still free in its parent's stretch of the walk.
    free_until = sizes.copy()
    for stop in np.argsort(-sizes, kind="stable")[1:]:
        free_until[stop] = free_until[parents[stop]]
        rank[stop] = free_until[parents[stop]] = free_until[stop] - sizes[stop]
    return np.argsort(rank)
