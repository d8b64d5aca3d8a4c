"""The finite problems that witnesses pose. Bounds are found on them, and rechecked on them.

All values here count new PRNs. They use the scene's generous sight, so they hold for any deployment that the
verifier accepts.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from prnopt.compute.deadline import Deadline
from prnopt.geometry.arrangement.candidates import cell_credits, complete_candidates
from prnopt.geometry.arrangement.depth import Cutoff, Depths, depths
from prnopt.geometry.arrangement.walk import CellIndex
from prnopt.geometry.planar.triangles import bisect, hyper_triangulation
from prnopt.geometry.visibility.los_areas import LosAreas
from prnopt.geometry.visibility.polygons import overlapping, rings_of
from prnopt.milp.cover import Cover
from prnopt.milp.highs import solve_with_highs
from prnopt.milp.lazy import relaxations
from prnopt.milp.model import Model
from prnopt.service.scene import Scene
from prnopt.service.separation_cuts import sites_at, violated_cuts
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
    cells = scene.mount_cells.near(witnesses.los_areas)
    points, credits = complete_candidates(witnesses.los_areas, cells, deadline)
    return points, Cover(credits, witnesses.demands)


def separation_bounds(
    scene: Scene, points: np.ndarray, cell_size: float, deadline: Deadline
) -> Iterator[tuple[float, np.ndarray | None]]:
    """Rising bounds from the separation model, each with the cells' middles that its relaxation chose.

    The mountable set is cut into cells narrower than the MSD, each credited with all that any of its points
    sees. Constraints against groups that cannot be well separated are added as solutions break them.
    """
    cells = hyper_triangulation(scene.mount_triangles, cell_size)
    cells = np.concatenate([np.repeat(scene.existing[:, None], 3, axis=1), cells])
    los_areas = scene.generous_sight.of_witnesses(points, deadline)
    rows = cell_credits(los_areas, CellIndex(cells).near(los_areas), deadline).transposed(len(points))
    # The middle of a cell's longest side is within 0.87 of its length of every corner, and mostly 0.5.
    middles = bisect(cells)[::2, 1]
    radii = np.linalg.norm(cells - middles[:, None], axis=2).max(axis=1) + scene.slack
    sites = sites_at(middles, radii)
    new = np.arange(len(cells)) >= len(scene.existing)
    model = Model(new.astype(np.int64), np.ones(len(cells), np.int64))
    model.require(rows, scene.los)

    def cuts(values: np.ndarray) -> tuple:
        return violated_cuts(scene.generous_group_rule, sites, rows, values > 0, deadline)

    for outcome in relaxations(model, cuts, solve_with_highs, deadline):
        yield outcome.bound, None if outcome.values is None else middles[new & (outcome.values > 0)]


def separation_applies(scene: Scene, cell_size: float) -> bool:
    """The model needs cells that cannot hold a twin."""
    return scene.los > 1 and 0 < cell_size < scene.generous_group_rule.msd
