"""Between the checker's exact coordinates and the floats in which the builder makes its choices."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction

import numpy as np
import shapely

from prnopt.check_proof import Convex, Line, Point, Polygon, Region, cyclic_pairs, point_at
from prnopt.geometry.planar.triangles import triangulate
from prnopt.model import tolerance
from prnopt.service.scene import Scene

_DIRECTION_BITS = 46  # A cut's direction is rounded to this. Across a floor that is far less than a step.


class Plane:
    """The scene's coordinates, which are the file's less its origin.

    The builder keeps each of its cuts one `step` away from the line or circle that it follows, on the safe
    side, so that rounding never decides one of the checker's tests.
    """

    def __init__(self, scene: Scene) -> None:
        self.step = tolerance.PROOF_STEP * scene.slack
        self._origin = point_at(*map(Fraction, scene.origin.tolist()))
        self._scale = 2.0**_DIRECTION_BITS / min(1.0, scene.diagonal)

    def floats(self, points: Iterable[Point]) -> np.ndarray:
        left, bottom, unit = self._origin
        pairs = [
            ((x * unit - left * w) / (w * unit), (y * unit - bottom * w) / (w * unit)) for x, y, w in points
        ]
        return np.array(pairs).reshape(-1, 2)

    def exact(self, points: np.ndarray) -> list[Point]:
        left, bottom = (Fraction(value, self._origin[2]) for value in self._origin[:2])
        return [point_at(Fraction(x) + left, Fraction(y) + bottom) for x, y in points.tolist()]

    def cut(self, line: np.ndarray) -> Line:
        """The line a x + b y + c = 0 in whole numbers, given that (a, b) has length 1."""
        a, b, c = (round(value * self._scale) for value in line.tolist())
        left, bottom, unit = self._origin
        return a, b, c - (a * left + b * bottom) // unit

    def shapes(self, cells: Iterable[Convex]) -> np.ndarray:
        """As shapely geometries."""
        return shapely.convex_hull([shapely.multipoints(self.floats(cell.corners)) for cell in cells])

    def triangles(self, region: Region) -> list[list[list[int]]]:
        """For each polygon, its triangles as indices of its vertices."""
        return [self._triangles(polygon) for polygon in region.polygons]

    def _triangles(self, polygon: Polygon) -> list[list[int]]:
        vertices = self.floats(polygon.vertices)
        index_of = {(x, y): index for index, (x, y) in enumerate(vertices.tolist())}
        shell, *holes = map(self.floats, polygon.rings)
        corners = triangulate(shapely.Polygon(shell, holes)).tolist()
        triangles = [[index_of[x, y] for x, y in triangle] for triangle in corners]
        return triangles + _slivers(polygon, triangles, vertices)


def _slivers(polygon: Polygon, triangles: list[list[int]], vertices: np.ndarray) -> list[list[int]]:
    """Flat triangles that make the sides match the walls, where a vertex lies on another ring's wall."""
    index_of = {p: index for index, p in enumerate(polygon.vertices)}
    odd: set[frozenset[int]] = set()
    for ends in [wall.corners for wall in polygon.walls] + [
        pair for triangle in triangles for pair in cyclic_pairs([polygon.vertices[k] for k in triangle])
    ]:
        odd ^= {frozenset(index_of[p] for p in ends)}
    odd = {ends for ends in odd if len(ends) == 2}

    def area(corners: frozenset[int]) -> float:
        first, second, third = vertices[list(corners)]
        return abs(np.linalg.det([second - first, third - first]))

    slivers = []
    while odd:
        one = next(iter(odd))
        slivers.append(sorted(min((one | other for other in odd if len(one & other) == 1), key=area)))
        odd ^= {frozenset(ends) for ends in cyclic_pairs(slivers[-1])}
    return slivers


def line_along(start: np.ndarray, heading: np.ndarray) -> np.ndarray:
    """(a, b, c) such that a x + b y + c is the distance to the left of the line."""
    a, b = np.array([-heading[1], heading[0]]) / math.hypot(*heading)
    return np.array([a, b, -(a * start[0] + b * start[1])])


def bisector(corners: np.ndarray) -> np.ndarray:
    """The line halfway between the two corners that are farthest apart."""
    offsets = corners[:, None] - corners
    i, j = np.unravel_index((offsets**2).sum(axis=2).argmax(), offsets.shape[:2])
    return line_along((corners[i] + corners[j]) / 2, offsets[i, j, ::-1] * (1, -1))
