"""Lower bounds that hold when some area, the *allowance*, may stay unserved. Values count new PRNs."""

from __future__ import annotations

import math

import numpy as np
import shapely

from prnopt.geometry.planar.offset import grown
from prnopt.geometry.visibility.mesh import mesh_of
from prnopt.geometry.visibility.sight import Sight
from prnopt.model import tolerance
from prnopt.service.scene import Scene


def area_bound(scene: Scene, allowance: float) -> int:
    """Served floor is seen `los` times over, and a PRN sees at most its disc and its part of the floor."""
    areas = np.sort([part.service.area for part in scene.parts if not part.service.is_empty])[::-1]
    views = np.minimum(areas, math.pi * (scene.reach + 2 * scene.slack) ** 2)
    wanted = areas.sum() * (1 - 2 * tolerance.AREA_SLACK) - allowance
    served = np.clip(wanted - (np.cumsum(areas) - areas), 0, areas)
    total = max(math.ceil(scene.los * (served / views).sum() - 1e-9), scene.los if wanted > 0 else 0)
    return max(0, total - len(scene.existing))


def disc_sight(scene: Scene, radius: float) -> Sight:
    """Sight so lenient that a PRN which sees any point of a disc also sees its centre."""
    margin = 1.05 * radius + 4 * scene.slack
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
    """The least total value of the discs with a served point, if those without hold at most the allowance."""
    order = np.argsort(-values / np.maximum(areas, 1e-300), kind="stable")
    values, areas = values[order], areas[order]
    left = allowance * (1 + 1e-6) - (np.cumsum(areas) - areas)
    lost = np.where(areas <= left, 1.0, np.clip(left / np.maximum(areas, 1e-300), 0, 1))
    return int(values.sum()) - math.ceil(float(values @ lost) * (1 + 1e-12))
