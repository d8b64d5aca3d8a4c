"""Exact LoS areas on the relaxed floor, and how they cross the cells at the roots of a tree.

A LoS area is a *fan* of triangles about its centre. No wall enters a root, so there the area is one or more
*wedges*, each between two rays from the centre.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from prnopt.check_proof import Convex, NotProved, Point, Polygon, cyclic_pairs, direction, place, turn
from prnopt.compute.deadline import Deadline
from prnopt.proofs.plane import Plane, line_along

_NO_RAY = np.array([0.0, 0.0, np.inf])  # Every point is far to the left of it.


class Fans:
    """Triangular expansion in exact arithmetic, over triangles that are given by indices of vertices."""

    def __init__(self, plane: Plane, floor: Polygon, triangles: list[list[int]]) -> None:
        self._plane = plane
        self._index_of = {p: index for index, p in enumerate(floor.vertices)}
        self._wall_at = {frozenset(wall.corners): index for index, wall in enumerate(floor.walls)}
        self._triangles = [[floor.vertices[index] for index in triangle] for triangle in triangles]
        self._tree = shapely.STRtree(plane.shapes(map(Convex, self._triangles)))
        self._apexes: dict[frozenset[Point], list[Point]] = defaultdict(list)
        for a, b, c in self._triangles:
            for first, second, apex in ((a, b, c), (b, c, a), (c, a, b)):
                self._apexes[frozenset((first, second))].append(apex)

    def about(self, centre: Point) -> list[tuple[int, int]]:
        """The rays anticlockwise, each as the vertex that it passes and the wall that is seen to its left."""
        fan = []
        # Each entry is an edge to look through, the apex before it, and the rays that bound the view.
        waiting = [(right, left, apex, right, left) for right, left, apex in self._edges_around(centre)][::-1]
        while waiting:
            right, left, before, first_ray, last_ray = waiting.pop()
            if (edge := frozenset((right, left))) in self._wall_at:
                fan.append((self._index_of[first_ray], self._wall_at[edge]))
                continue
            apex = next(p for p in self._apexes[edge] if p != before)
            if turn(centre, first_ray, apex) <= 0:
                waiting.append((apex, left, right, first_ray, last_ray))
            elif turn(centre, apex, last_ray) <= 0:
                waiting.append((right, apex, left, first_ray, last_ray))
            else:
                waiting += [(apex, left, right, apex, last_ray), (right, apex, left, first_ray, apex)]
        return fan

    def _edges_around(self, centre: Point) -> list[tuple[Point, Point, Point]]:
        """The outline of the one or two triangles that hold the centre, with each edge's apex."""
        edges: dict[Point, tuple[Point, Point, Point]] = {}
        for index in self._tree.query(
            shapely.points(self._plane.floats([centre])[0]), "dwithin", self._plane.step
        ):
            corners = self._triangles[index]
            a, b, c = corners if turn(*corners) > 0 else corners[::-1]
            if turn(a, b, c) > 0 and all(turn(centre, p, q) >= 0 for p, q in cyclic_pairs([a, b, c])):
                edges |= {
                    p: (p, q, r) for p, q, r in ((a, b, c), (b, c, a), (c, a, b)) if turn(centre, p, q) > 0
                }
        if not edges or any(end not in edges for _, end, _ in edges.values()):
            raise NotProved(f"the point {place(centre)} is off the floor")
        outline = [next(iter(edges.values()))]
        while len(outline) < len(edges):
            outline.append(edges[outline[-1][1]])
        return outline


class Wedges(NamedTuple):
    """Wedge i belongs to fan `owners[i]`, and lies to the left of both `rays[i]`, which are lines."""

    owners: np.ndarray
    rays: np.ndarray

    def take(self, which: np.ndarray) -> Wedges:
        return Wedges(self.owners[which], self.rays[which])

    def depths(self, points: np.ndarray) -> np.ndarray:
        """How far each point is inside each ray, with shape (wedges, 2, points)."""
        return self.rays[:, :, :2] @ points.T + self.rays[:, :, 2:]


def wedges_in(
    plane: Plane, roots: list[Convex], fans: Sequence[list[Convex]], reach: float, deadline: Deadline
) -> list[Wedges]:
    """For each root, the wedges of the fans whose centres are within reach of it."""
    shapes, touching = plane.shapes(roots), plane.step / 4
    tree = shapely.STRtree(shapes)
    found: list[list[tuple[int, list[np.ndarray]]]] = [[] for _ in roots]
    for owner, fan in enumerate(fans):
        deadline.check()
        corners = plane.floats(p for triangle in fan for p in triangle.corners).reshape(-1, 3, 2)
        centre = corners[0, 0]
        pairs = tree.query(shapely.polygons(corners), "dwithin", touching)
        pairs = pairs[:, shapely.distance(shapes[pairs[1]], shapely.points(centre)) <= reach + 2 * plane.step]
        # A ray bounds a wedge only where it runs through the root.
        first_rays, last_rays = (
            shapely.dwithin(shapely.linestrings(corners[:, [0, end]])[pairs[0]], shapes[pairs[1]], touching)
            for end in (1, 2)
        )
        met: dict[int, dict[int, tuple[bool, bool]]] = defaultdict(dict)
        for triangle, root, *rays in zip(*pairs.tolist(), first_rays, last_rays, strict=True):
            met[root][triangle] = tuple(rays)
        for root, own in met.items():
            if len(own) == len(fan):
                found[root].append((owner, [_NO_RAY, _NO_RAY]))
                continue
            for first in (k for k in own if (k - 1) % len(fan) not in own):
                last = first
                while (last + 1) % len(fan) in own:
                    last = (last + 1) % len(fan)
                right = _ray(centre, fan[first], 1) if own[first][0] else _NO_RAY
                left = -_ray(centre, fan[last], 2) if own[last][1] else _NO_RAY
                found[root].append((owner, [right, left]))
    return [
        Wedges(np.array([owner for owner, _ in own], int), np.reshape([rays for _, rays in own], (-1, 2, 3)))
        for own in found
    ]


def _ray(centre: np.ndarray, triangle: Convex, corner: int) -> np.ndarray:
    """Its direction is taken from the exact corners, since they may be too close together for floats."""
    dx, dy = direction(triangle.corners[0], triangle.corners[corner])
    size = max(abs(dx), abs(dy))
    return line_along(centre, np.array([dx / size, dy / size]))
