"""The model behind the `separation` certificates of format version 1, which is kept to recheck them.

The mountable set is cut into cells narrower than the MSD, so that a cell holds at most one member of a group.
Each cell is credited with every witness that any of its points sees. Separation cuts, which allow for the
size of the cells, are added as solutions violate them.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from prnopt.compute.deadline import Deadline
from prnopt.geometry.arrangement.candidates import cell_credits
from prnopt.geometry.arrangement.walk import CellIndex
from prnopt.geometry.planar.triangles import bisect, hyper_triangulation
from prnopt.milp.highs import solve_with_highs
from prnopt.milp.lazy import relaxations
from prnopt.milp.model import Model
from prnopt.service.scene import Scene
from prnopt.service.separation_cuts import sites_at, violated_cuts


def separation_bounds(
    scene: Scene, points: np.ndarray, cell_size: float, deadline: Deadline
) -> Iterator[float]:
    """The bound after each round of cuts."""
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
        yield outcome.bound


def separation_applies(scene: Scene, cell_size: float) -> bool:
    """The model needs cells that cannot hold a twin."""
    return scene.los > 1 and 0 < cell_size < scene.generous_group_rule.msd
