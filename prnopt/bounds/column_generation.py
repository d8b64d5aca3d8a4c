"""The LP of `lp` for so many witnesses that their complete candidates cannot be listed.

Its columns are generated: positions are added where they see too much weight. Only that pricing step proves
anything. It searches the whole mountable set for the most weight that a position sees, and scales the weights
down by that.
"""

from __future__ import annotations

import numpy as np

from prnopt.bounds.lp import UNIT
from prnopt.compute.deadline import Deadline
from prnopt.compute.sparse_rows import SparseRows
from prnopt.geometry.arrangement.depth import Cutoff, depths
from prnopt.geometry.planar.grid import project
from prnopt.geometry.visibility.los_areas import LosAreas, points_within
from prnopt.milp.cover import Cover
from prnopt.milp.fractional import Fractional, refine
from prnopt.service.sampling import corners, spread
from prnopt.service.scene import Scene
from prnopt.service.witnesses import Witnesses

_MOST_FIRST_SITES = 40_000
_TIGHT = 0.02  # A position whose constraint has less slack than this is kept.
_IDLE_SITES = 8  # Rounds with more slack before a position is dropped.


class RestrictedLp:
    """The LP over some witnesses and the current positions, with its approximate solution."""

    def __init__(self, scene: Scene, witnesses: Witnesses, sites: np.ndarray) -> None:
        self.scene, self.witnesses, self.sites = scene, witnesses, sites
        self.solution = Fractional(np.zeros(len(sites)), np.zeros(len(witnesses.demands)))
        self._idle_sites = np.zeros(len(sites))

    @property
    def value(self) -> float:
        return float(self.solution.y @ self.witnesses.demands)

    def solve(self, rounds: int, deadline: Deadline, cap: float) -> None:
        """Improve the solution with no weight above `cap`, and drop positions that have long been slack."""
        rows = points_within(self.witnesses.los_areas, self.sites, deadline)
        columns = rows.transposed(len(self.sites))
        demands = self.witnesses.demands / self.scene.los
        x, y, balance = refine(Cover(columns, demands), self.solution, rounds, deadline, cap)
        tight = (x > 0) | (np.bincount(columns.row_ids, y[columns.items], columns.total) > 1 - _TIGHT)
        idle = np.where(tight, 0, self._idle_sites + 1)
        kept = idle < _IDLE_SITES
        self.sites, self._idle_sites, self.solution = (
            self.sites[kept],
            idle[kept],
            Fractional(x[kept], y, balance),
        )

    def _add_sites(self, sites: np.ndarray) -> None:
        self.sites = np.concatenate([self.sites, sites])
        self._idle_sites = np.concatenate([self._idle_sites, np.zeros(len(sites))])
        self.solution = self.solution._replace(x=np.concatenate([self.solution.x, np.zeros(len(sites))]))

    def price(self, ratio: float, max_pieces: int, deadline: Deadline) -> tuple[np.ndarray, np.ndarray]:
        """Add the positions that see too much. Returns some witnesses, and weights that are safe everywhere.

        The search may overestimate what a position sees by the `ratio`, or by more after `max_pieces` in a
        cell.
        """
        weighted = np.flatnonzero(self.solution.y > 1e-4)
        los_areas, weights = (
            self.witnesses.los_areas.take(weighted),
            (self.solution.y[weighted] * UNIT).astype(np.int64),
        )
        cells = self.scene.mount_cells.near(los_areas)
        found = depths(los_areas, weights, cells, Cutoff(int(UNIT * ratio), ratio, max_pieces), deadline)
        self._add_sites(found.deepest[found.depth > UNIT * (1 + ratio) / 2])
        return weighted, _scaled(los_areas, weights, cells.nearby, found.ceiling)


def _scaled(los_areas: LosAreas, weights: np.ndarray, near: SparseRows, ceilings: np.ndarray) -> np.ndarray:
    """Each weight divided by the highest ceiling of the cells that may see it."""
    highest = np.full(los_areas.total, UNIT, np.int64)
    np.maximum.at(highest, near.items, ceilings[near.row_ids])
    return weights * UNIT // highest


def first_sites(scene: Scene, pitch: float, rng: np.random.Generator) -> np.ndarray:
    points = np.concatenate([spread(scene, pitch, _MOST_FIRST_SITES, rng), corners(scene, convex=False)])
    return np.unique(project(scene.mounts, points), axis=0)
