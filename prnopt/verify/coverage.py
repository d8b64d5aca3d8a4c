"""The verifier's test of a deployment: are its PRNs where they may be, and how much floor is left unserved?

It uses the positions alone, and nothing else from a solver. The geometry is in `service.coverage`, which cuts
the service area into pieces that are wholly served or unserved. Here the unserved pieces are added up and
held against the requirement.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from prnopt.compute.deadline import Deadline
from prnopt.geometry.planar.grid import project
from prnopt.model import Unserved, tolerance
from prnopt.service.coverage import Pieces
from prnopt.service.scene import Scene, within

_MANY_PRNS = 200  # Past this, circles are followed ten times less closely, to keep the region's size down.


class Coverage(NamedTuple):
    """The unserved `pieces`, their total `area`, and the `share` of the service area that is served."""

    pieces: Pieces
    area: float
    share: float

    @property
    def whole(self) -> bool:
        """Whether every point is served. An unserved piece counts even if its area is zero."""
        return not len(self.pieces.areas)


def measure(scene: Scene, prns: np.ndarray, deadline: Deadline) -> Coverage:
    """What a deployment, existing PRNs included, leaves unserved."""
    arc_depth = tolerance.ARC_DEPTH * (10 if len(prns) > _MANY_PRNS else 1)
    pieces = scene.subproblem(existing=prns).unserved(prns[:0], deadline, arc_depth)
    area = float(pieces.areas.sum())
    # The share stays under 1 while any piece is unserved, however small.
    share = min(max(0.0, 1 - area / scene.service.area), np.nextafter(1.0, 0.0)) if len(pieces.areas) else 1.0
    return Coverage(pieces, area, float(share))


def meets(scene: Scene, coverage: Coverage, count: int) -> bool:
    """Whether a deployment of `count` PRNs meets the requirement. A budget asks only for few enough."""
    need = scene.problem.requirement
    if need.budget is not None:
        return count <= need.budget
    return coverage.whole or (need.coverage < 1 and coverage.share >= need.coverage)


def describe(scene: Scene, coverage: Coverage) -> Unserved | None:
    """The unserved region in the layout's coordinates, with a cause that names a point of it."""
    if coverage.whole:
        return None
    x, y = scene.world(coverage.pieces.probes[coverage.pieces.areas.argmax()])
    need = scene.problem.requirement
    group = "PRN" if need.los == 1 else f"well-separated {need.group_name}"
    cause = f"no {group} is in sight of points such as ({x:.7g}, {y:.7g})"
    if need.criteria:
        cause = f"points such as ({x:.7g}, {y:.7g}) do not have a {group} in sight with {need.targets}"
    return Unserved(scene.world_region(coverage.pieces.region(scene.slack / 8)), coverage.area, cause)


def snapped_to_mountable(scene: Scene, prns: np.ndarray) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """Check PRNs against the site rules, and forgive what rounding can explain.

    Returns the PRNs, with those that barely miss the mountable set moved onto it; for each, whether it is an
    existing PRN; and a sentence for each rule that is broken.
    """
    prns, existing, broken = prns.copy(), np.zeros(len(prns), bool), []
    snap = tolerance.SNAP * scene.diagonal
    for point in scene.existing:
        gaps = np.where(existing, np.inf, np.linalg.norm(prns - point, axis=1))
        if gaps.min(initial=np.inf) <= snap:
            prns[gaps.argmin()], existing[gaps.argmin()] = point, True
        else:
            x, y = scene.world(point)
            broken.append(f"the existing PRN at ({x:g}, {y:g}) is missing")
    # Lower bounds hold for PRNs on the mountable set, so one that is off it is not judged where it stands.
    for index in np.flatnonzero(~existing & ~within(scene.mountable, prns, scene.hair)):
        point = shapely.Point(prns[index])
        if scene.mountable.distance(point) <= snap:
            prns[index] = project(scene.mounts, shapely.shortest_line(scene.mountable, point).coords[0])
        else:
            x, y = scene.world(prns[index])
            where = "where the site rules allow none" if scene.floor.dwithin(point, snap) else "off the floor"
            broken.append(f"PRN {index + 1} at ({x:g}, {y:g}) is {where}")
    return prns, existing, broken
