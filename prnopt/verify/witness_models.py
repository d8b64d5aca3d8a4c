"""The finite problems that witnesses pose. Bounds are found on them, and rechecked on them.

All values here count new PRNs. They use the scene's generous sight, so they hold for any deployment that the
verifier accepts.
"""

from __future__ import annotations

import numpy as np

from prnopt.compute.deadline import Deadline
from prnopt.geometry.arrangement.candidates import complete_candidates
from prnopt.geometry.arrangement.depth import Cutoff, Depths, depths
from prnopt.geometry.arrangement.walk import Cells
from prnopt.geometry.visibility.los_areas import LosAreas
from prnopt.geometry.visibility.polygons import overlapping, rings_of
from prnopt.milp.cover import Cover, useful_columns
from prnopt.service.scene import Scene
from prnopt.service.witnesses import Witnesses


def first_overlap(los_areas: LosAreas, deadline: Deadline) -> tuple[int, int] | None:
    """Two areas that share a point, with circles drawn from outside, or None if they are a hidden set."""
    rings, tree = rings_of(los_areas, outer=True, deadline=deadline), los_areas.index_boxes()
    for first in range(0, los_areas.total, 256):
        pairs = tree.query(tree.geometries[first : first + 256]).T + np.array([first, 0])
        pairs = pairs[pairs[:, 0] < pairs[:, 1]]
        if len(met := pairs[overlapping(rings, pairs, deadline)]):
            return int(met[0, 0]), int(met[0, 1])
    return None


def weight_in_sight(
    scene: Scene, los_areas: LosAreas, weights: np.ndarray, level: int, deadline: Deadline
) -> Depths:
    """How much weight each mountable cell can see, searched until that is known to be at most `level`."""
    return depths(los_areas, weights, scene.mount_cells.near(los_areas), Cutoff(level), deadline)


def complete_cover(scene: Scene, witnesses: Witnesses, deadline: Deadline) -> tuple[np.ndarray, Cover]:
    """Complete candidates for the witnesses, and the set cover that they make."""
    triangles, nearby = scene.mount_cells.near(witnesses.los_areas)
    reached = np.flatnonzero(nearby.sizes)
    cells = Cells(triangles[reached], nearby.take(reached))
    points, credits = complete_candidates(witnesses.los_areas, cells, deadline)
    return points, Cover(credits, witnesses.demands)


def useful_cover(scene: Scene, witnesses: Witnesses, deadline: Deadline) -> tuple[np.ndarray, Cover]:
    """The same without dominated candidates, and with the positions as a file will hold them."""
    points, cover = complete_cover(scene, witnesses, deadline)
    useful = useful_columns(cover, deadline)
    return scene.rounded(points[useful]), Cover(cover.columns.take(useful), cover.demands)
