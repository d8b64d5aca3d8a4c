"""The arithmetic of the lower bounds that hold when some area, the *allowance*, may stay unserved.

The area bound divides the area that has to be served by the most that one PRN can see. The LP bound gives
weights to disjoint discs of floor, and so needs to know how much weight has to be seen when the discs that
fit in the allowance are given up. `bounds.partial_coverage` finds the weights, and the verifier checks them,
both with these functions. All counts leave out existing PRNs.
"""

from __future__ import annotations

import math

import numpy as np
import shapely

from prnopt.geometry.planar.offset import grown
from prnopt.geometry.visibility.mesh import mesh_of
from prnopt.geometry.visibility.sight import Sight
from prnopt.model import tolerance
from prnopt.service.scene import Scene

_WALL_SHIFT = 1.05  # In radii. An offset wall may end up 3% nearer than was asked, so a little is added.


def area_bound(scene: Scene, allowance: float) -> int:
    """The fewest new PRNs whose views add up to `los` times the area that has to be served.

    A PRN sees at most the disc of its range, and at most its own part of the floor. The larger a part, the
    more area a PRN can serve in it, so the area is taken from the largest parts first.
    """
    areas = np.sort([part.service.area for part in scene.parts if not part.service.is_empty])[::-1]
    views = np.minimum(areas, math.pi * (scene.reach + 2 * scene.slack) ** 2)
    wanted = areas.sum() * (1 - 2 * tolerance.AREA_SLACK) - allowance
    served = np.clip(wanted - (np.cumsum(areas) - areas), 0, areas)
    total = max(math.ceil(scene.los * (served / views).sum() - 1e-9), scene.los if wanted > 0 else 0)
    return max(0, total - len(scene.existing))


def disc_sight(scene: Scene, radius: float) -> Sight:
    """Sight so lenient that a PRN which sees any point of a disc also sees its centre."""
    margin = _WALL_SHIFT * radius + 4 * scene.slack
    return Sight(
        mesh_of(grown(scene.floor, margin), scene.noise), scene.reach + radius + 4 * scene.slack, scene.slack
    )


def disc_areas(scene: Scene, points: np.ndarray, radius: float) -> np.ndarray:
    """At least this much of the service area lies in each disc."""
    discs = shapely.buffer(shapely.points(points), radius)
    shapely.prepare(scene.service)
    cut = ~shapely.contains(scene.service, discs)
    discs[cut] = shapely.intersection(discs[cut], scene.service)
    return np.asarray(shapely.area(discs))


def discs_overlap(points: np.ndarray, radius: float) -> bool:
    centres = shapely.points(points)
    return len(shapely.STRtree(centres).query(centres, "dwithin", 2 * radius * (1 - 1e-12))[0]) > len(points)


def weight_kept(values: np.ndarray, areas: np.ndarray, allowance: float) -> int:
    """A lower bound on the total value of the discs that hold a served point.

    Discs that are wholly unserved have at most the allowance in area. The most value that they can have is
    bounded by a fractional knapsack, which takes discs in order of value per area.
    """
    order = np.argsort(-values / np.maximum(areas, 1e-300), kind="stable")
    values, areas = values[order], areas[order]
    left = allowance * (1 + 1e-6) - (np.cumsum(areas) - areas)
    lost = np.where(areas <= left, 1.0, np.clip(left / np.maximum(areas, 1e-300), 0, 1))
    return int(values.sum()) - math.ceil(float(values @ lost) * (1 + 1e-12))
