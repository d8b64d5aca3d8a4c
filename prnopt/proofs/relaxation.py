"""The relaxed problem of a proof, and the tree that shows how little its walls have moved.

It forgives more than the verifier and less than the bounds. So what the verifier accepts is served with room
to spare, and a bound's certificate holds with room to spare. That room is what makes the trees finite.
"""

from __future__ import annotations

import math
from decimal import ROUND_CEILING, Context
from typing import Any

import numpy as np
import shapely

from prnopt import check_proof
from prnopt.check_proof import Convex, NotProved, Polygon, Region
from prnopt.geometry.planar.offset import grown
from prnopt.model import tolerance
from prnopt.model.regions import simple_parts
from prnopt.proofs.fans import Fans
from prnopt.proofs.plane import Plane, line_along
from prnopt.proofs.trees import Node, grow
from prnopt.service.scene import Scene


class Relaxation:
    """`stated` is the problem as the checker reads it, and `relaxed` what `keys` state in the proof."""

    def __init__(self, scene: Scene, stated: check_proof.Problem) -> None:
        self.scene, self.stated, self.plane = scene, stated, Plane(scene)
        slack = tolerance.PROOF_FACTOR * scene.slack + self._allowance_for_snapping()
        self.reach = scene.problem.reach + slack
        wanted = Context(1, ROUND_CEILING).create_decimal(tolerance.PROOF_TOLERANCE * slack)
        self.tolerance = min(float(wanted), float(f"{0.99 * check_proof.MAX_TOLERANCE * scene.diagonal:.2e}"))
        parts = [
            Polygon(
                [self.plane.exact(shapely.get_coordinates(ring)[:-1]) for ring in shapely.get_rings(part)]
            )
            for part in simple_parts(grown(scene.offset_floor, slack - scene.slack))
        ]
        rules = {
            "floor": [ring for part in parts for ring in part.rings],
            "msd": max(0.0, scene.problem.requirement.msd - tolerance.PROOF_MSD_FACTOR * slack),
        } | ({"reach": self.reach} if math.isfinite(self.reach) else {})
        self.relaxed = check_proof.Relaxed(stated, rules)
        triangles, first = [], 0
        for part, own in zip(parts, self.plane.triangles(Region(parts, [])), strict=True):
            triangles += [[first + index for index in triangle] for triangle in own]
            first += len(part.vertices)
        self.fans = Fans(self.plane, self.relaxed.floor, triangles)
        tree = {"triangles": [triangles], "nodes": self._floor_tree(triangles)}
        self.keys: dict[str, Any] = {"tolerance": self.tolerance, "relaxed": rules, "floor": tree}

    def _allowance_for_snapping(self) -> float:
        """The verifier moves PRNs that are just off their places. The checker takes them where they are."""
        scene = self.scene
        places = shapely.GeometryCollection([scene.mountable, shapely.multipoints(scene.existing)])
        off = shapely.distance(places, shapely.points(self.plane.floats(self.stated.prns)))
        largest = off[off <= tolerance.SNAP * scene.diagonal].max(initial=0.0)
        return float(largest) if largest > scene.hair else 0.0

    def _floor_tree(self, triangles: list[list[int]]) -> list[Node]:
        """Cut a thin rectangle about each wall out of the relaxed floor. The rest is on the floor."""
        floor, plane = self.stated.floor, self.plane
        walls = floor.walls
        ends = np.array([plane.floats(wall.corners) for wall in walls])
        lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
        half_width = 0.7 * self.tolerance  # So that the corners too are within the tolerance.
        rectangles = np.zeros((len(walls), 4, 3))
        for index in np.flatnonzero(lengths):
            rectangles[index] = _rectangle(ends[index, 0], ends[index, 1], half_width)

        def decide(cell: Convex, near: np.ndarray) -> tuple[Node, np.ndarray]:
            heights = rectangles[near, :, :2] @ plane.floats(cell.corners).T + rectangles[near, :, 2:]
            overlaps = heights.max(axis=2).min(axis=1) > plane.step
            near, crossed = near[overlaps], heights[overlaps].min(axis=2) < -plane.step
            if len(around := near[~crossed.any(axis=1)]):
                return {"wall": int(around[0])}, near
            touching = (k for k, index in enumerate(near) if not walls[index].is_apart_from(cell))
            if (chosen := next(touching, None)) is None and floor.contains(cell.corners[0]):
                return {}, near
            if not len(near):
                raise NotProved(
                    f"the walls at {check_proof.place(cell.corners[0])} would have to move too far"
                )
            return {"cut": plane.cut(rectangles[near[chosen or 0], crossed[chosen or 0].argmax()])}, near

        cells = check_proof.cells_covering(Region([self.relaxed.floor], []), [triangles])
        index = shapely.STRtree(shapely.linestrings(ends))
        nearby = (index.query(shape, "dwithin", self.tolerance) for shape in plane.shapes(cells))
        longest_first = (near[np.argsort(-lengths[near], kind="stable")] for near in nearby)
        return grow(zip(cells, longest_first, strict=True), decide)


def _rectangle(start: np.ndarray, end: np.ndarray, half_width: float) -> np.ndarray:
    """The four sides of a rectangle about a segment, the long ones first."""
    along = end - start
    across = along[::-1] * (1, -1)
    sides = [
        line_along(start, along),
        line_along(end, -along),
        line_along(start, across),
        line_along(end, -across),
    ]
    return np.array(sides) + np.array([0, 0, half_width])
