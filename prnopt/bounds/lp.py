"""The LP bound: weights on witnesses, such that no position sees more than 1 in total.

N PRNs then see a weight of at most N, and they have to see each witness's weight times its demand, the number
of new PRNs that it must see. The best weights solve the dual of the fractional set cover, which has a row for
every point and a column for every position. It is solved by generating both, after Kröller, Baumgartner,
Fekete and Schmidt (2012): positions are added where they see too much weight, and witnesses where the
fractional PRNs cover too little.

Only the pricing step proves anything. It searches the whole mountable set for the most weight that a position
sees, and scales the weights down by that.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from prnopt.bounds.lower_bound import BoundUpdate, LowerBound
from prnopt.compute.deadline import Deadline
from prnopt.compute.sparse_rows import SparseRows
from prnopt.geometry.arrangement.depth import Cutoff, depths
from prnopt.geometry.planar.grid import project
from prnopt.geometry.visibility.los_areas import LosAreas, points_within
from prnopt.geometry.visibility.sight import Sight
from prnopt.milp.cover import Cover
from prnopt.milp.fractional import Fractional, refine
from prnopt.service.sampling import corners, spread, thinned
from prnopt.service.scene import Scene
from prnopt.service.witnesses import Witnesses

UNIT = 2**24  # The whole number that stands for a weight of 1.
_MOST_WITNESSES = 40_000
_MOST_ROUNDS = 90
_PATIENCE = 20  # Rounds in which the value stays within the bound, before the bound counts as final.
_TIGHT = 0.02  # A constraint with less slack than this is kept.
_IDLE_SITES, _IDLE_WITNESSES = 8, 25  # Rounds with more slack before a position or a witness is dropped.
_FIRST_PRICING = Cutoff(UNIT, ratio=1.05, max_pieces=500)  # Rough while the weights still change much.


class RestrictedLp:
    """The LP over the current witnesses and positions, with its approximate solution."""

    def __init__(self, scene: Scene, witnesses: Witnesses, sight: Sight, sites: np.ndarray) -> None:
        self.scene, self.witnesses, self.sight, self.sites = scene, witnesses, sight, sites
        self.solution = Fractional(np.zeros(len(sites)), np.zeros(len(witnesses.demands)))
        self._idle_sites, self._idle_witnesses = np.zeros(len(sites)), np.zeros(len(witnesses.demands))

    @property
    def value(self) -> float:
        return float(self.solution.y @ self.witnesses.demands)

    def solve(self, rounds: int, deadline: Deadline, cap: float = 1.0) -> None:
        """Improve the solution, then drop the positions that have long been far from tight."""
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

    def add_sites(self, sites: np.ndarray) -> None:
        self.sites = np.concatenate([self.sites, sites])
        self._idle_sites = np.concatenate([self._idle_sites, np.zeros(len(sites))])
        self.solution = self.solution._replace(x=np.concatenate([self.solution.x, np.zeros(len(sites))]))

    def _shortfall(self, witnesses: Witnesses, deadline: Deadline) -> np.ndarray:
        used = self.solution.x > 0
        rows = points_within(witnesses.los_areas, self.sites[used], deadline)
        covered = np.bincount(rows.row_ids, self.solution.x[used][rows.items], rows.total)
        return witnesses.demands / self.scene.los - covered

    def renew_witnesses(
        self, offered: Witnesses, pitch: float, deadline: Deadline, rng: np.random.Generator
    ) -> None:
        """Swap weightless witnesses that are amply covered for those offered that are least covered."""
        tight = (self.solution.y > 0) | (self._shortfall(self.witnesses, deadline) > -_TIGHT)
        idle = np.where(tight, 0, self._idle_witnesses + 1)
        kept = np.flatnonzero(idle < _IDLE_WITNESSES)
        shortfall = self._shortfall(offered, deadline)
        worst = np.argsort(-shortfall, kind="stable")[: (shortfall > 0.01).sum()]
        worst = worst[thinned(offered.points[worst], pitch, rng)]
        self.witnesses = self.witnesses.take(kept).joined(offered.take(worst))
        self._idle_witnesses = np.concatenate([idle[kept], np.zeros(len(worst))])
        self.solution = self.solution._replace(
            y=np.concatenate([self.solution.y[kept], np.zeros(len(worst))])
        )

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
        self.add_sites(found.deepest[found.depth > UNIT * (1 + ratio) / 2])
        return weighted, _scaled(los_areas, weights, cells.nearby, found.ceiling)


def _scaled(los_areas: LosAreas, weights: np.ndarray, near: SparseRows, ceilings: np.ndarray) -> np.ndarray:
    """Each weight divided by the highest ceiling of the cells that may see it."""
    highest = np.full(los_areas.total, UNIT, np.int64)
    np.maximum.at(highest, near.items, ceilings[near.row_ids])
    return weights * UNIT // highest


def first_sites(scene: Scene, pitch: float, rng: np.random.Generator) -> np.ndarray:
    points = np.concatenate([spread(scene, pitch, _MOST_WITNESSES, rng), corners(scene, convex=False)])
    return np.unique(project(scene.mounts, points), axis=0)


def prns_needed(total: int) -> int:
    """The PRNs needed to see this much weight, with a little kept back so that a recheck is quick."""
    return math.ceil(total / UNIT * (1 - 1e-5))


def lp_bounds(scene: Scene, deadline: Deadline, rng: np.random.Generator) -> Iterator[BoundUpdate]:
    """Rising LP bounds, until they stop rising."""
    size, sight = scene.view_size, scene.generous_sight
    witnesses = Witnesses.at(scene, spread(scene, size / 1.5, _MOST_WITNESSES // 2, rng), deadline)
    lp = RestrictedLp(scene, witnesses, sight, first_sites(scene, size / 1.5, rng))
    best, values, (_, ratio, max_pieces) = 0, [], _FIRST_PRICING
    for _ in range(_MOST_ROUNDS):
        lp.solve(2, deadline)
        values.append(lp.value)
        weighted, weights = lp.price(ratio, max_pieces, deadline)
        total = int(weights @ lp.witnesses.demands[weighted])
        if prns_needed(total) > best:
            best = prns_needed(total)
            yield LowerBound("lp", best, lp.witnesses.points[weighted[weights > 0]], weights[weights > 0])
        yield None
        # New witnesses can still lift the value, so it has to stay within the bound for some rounds.
        if len(values) > _PATIENCE + 2 and max(values[-_PATIENCE:]) <= best + 0.02:
            return
        loss = 1 - total / UNIT / max(values[-1], 1e-9)
        # Price ever more exactly, as the share of the value that scaling loses comes down.
        ratio, max_pieces = max(1.0005, min(ratio, 1 + loss / 4)), min(int(max_pieces * 1.25), 100_000)
        offered = Witnesses.at(scene, spread(scene, size / rng.uniform(6, 9), _MOST_WITNESSES, rng), deadline)
        lp.renew_witnesses(offered, size / 1.2, deadline, rng)
