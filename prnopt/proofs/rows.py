"""From the points and polygons of certificates to the rows of a proof."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import shapely

from prnopt import check_proof
from prnopt.check_proof import Convex, NotProved, Point, cyclic_pairs, place
from prnopt.compute.deadline import Deadline
from prnopt.milp.cover import Cover
from prnopt.model import Certificate
from prnopt.proofs.relaxation import Relaxation
from prnopt.service.capacity import MOST_CORNERS, MOST_POLYGONS
from prnopt.service.witnesses import Witnesses
from prnopt.verify.certificates import MAX_WEIGHT
from prnopt.verify.witness_models import complete_cover

_WHOLE = 2**44  # A witness on the edge of the service area moves inward by about 1 in this of a triangle.
_GROWTH = 4  # Steps by which an excluded polygon grows, so that the builder has room to cut along it.
_DIAMOND = np.array([(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)]) * np.sqrt(2)


class Rows:
    """The rows of some certificates, one after another."""

    def __init__(self, relaxation: Relaxation, certificates: Sequence[Certificate]) -> None:
        if not all(map(_is_well_formed, certificates)):
            raise NotProved("its certificate is malformed")
        self._relaxation, scene = relaxation, relaxation.scene
        self._points = scene.local(np.reshape([p for own in certificates for p in own.points], (-1, 2)))
        self._excluded = [
            [scene.local(np.array(polygon)) for polygon in polygons]
            for own in certificates
            for polygons in own.excluded or [()] * len(own.points)
        ]
        self.total = len(self._points)
        service = relaxation.stated.service
        self._triangles = check_proof.cells_covering(service, relaxation.plane.triangles(service))
        self._tree = shapely.STRtree(relaxation.plane.shapes(self._triangles))

    def cover(self, deadline: Deadline) -> Cover:
        """The covering model that the bounds solve. Its regions hold the proof's, with room to spare."""
        scene = self._relaxation.scene
        witnesses = Witnesses.at(scene, self._points, deadline).excluding(scene, self._excluded)
        return complete_cover(scene, witnesses, deadline)[1]

    def exact(self, indices: np.ndarray, deadline: Deadline) -> tuple[list[Any], list[check_proof.Row]]:
        """Some of the rows as the proof states them, and as the checker reads them."""
        relaxation, stated, rows = self._relaxation, [], []
        for index in indices.tolist():
            deadline.check()
            witness = self._in_service_area(self._points[index])
            row: dict[str, Any] = {"witness": witness, "fan": relaxation.fans.about(witness)}
            if self._excluded[index]:
                row["excluded"] = list(map(self._grown, self._excluded[index]))
            stated.append(row)
            rows.append(check_proof.Row(relaxation.stated, relaxation.relaxed, row))
        return stated, rows

    def _grown(self, corners: np.ndarray) -> list[Point]:
        plane = self._relaxation.plane
        spread = (corners[:, None] + _GROWTH * plane.step * _DIAMOND).reshape(-1, 2)
        hull = shapely.orient_polygons(shapely.convex_hull(shapely.multipoints(spread)))
        return plane.exact(shapely.get_coordinates(hull)[:-1])

    def _in_service_area(self, point: np.ndarray) -> Point:
        """A certificate's point may be a hair outside, and a proof's witness may not."""
        plane, service = self._relaxation.plane, self._relaxation.stated.service
        if service.contains(witness := plane.exact(point[None])[0]):
            return witness
        spot = shapely.points(point)
        near = self._tree.query(spot, "dwithin", self._relaxation.scene.slack)
        for index in near[np.argsort(shapely.distance(self._tree.geometries[near], spot))]:
            triangle = self._triangles[index]
            if service.contains(moved := _just_inside(triangle, plane.floats(triangle.corners), point)):
                return moved
        raise NotProved(f"its witness {place(witness)} is not in the service area")


def _is_well_formed(certificate: Certificate) -> bool:
    """A result file may be anyone's, and loading it does not check these sizes."""
    weights, excluded = certificate.weights or (), certificate.excluded or ()
    return (
        all(len(own) in (0, len(certificate.points)) for own in (weights, excluded))
        and all(0 <= weight <= MAX_WEIGHT for weight in weights)
        and all(len(polygons) <= MOST_POLYGONS for polygons in excluded)
        and all(3 <= len(corners) <= MOST_CORNERS for polygons in excluded for corners in polygons)
    )


def _just_inside(triangle: Convex, corners: np.ndarray, point: np.ndarray) -> Point:
    """A point of the triangle's interior that is next to the nearest point of its edge."""
    options = []
    for i, j in cyclic_pairs(range(3)):
        along = corners[j] - corners[i]
        share = float(np.clip((point - corners[i]) @ along / (along @ along), 0, 1))
        options.append((np.linalg.norm(corners[i] + share * along - point), i, j, round(share * _WHOLE)))
    _, i, j, part = min(options)
    weights = [1, 1, 1]
    weights[i], weights[j] = 1 + _WHOLE - part, 1 + part
    x, y = (
        sum(Fraction(weight * p[axis], p[2]) for weight, p in zip(weights, triangle.corners, strict=True))
        for axis in (0, 1)
    )
    return check_proof.point_at(Fraction(x, sum(weights)), Fraction(y, sum(weights)))
