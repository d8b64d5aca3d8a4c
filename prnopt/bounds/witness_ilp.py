"""The witness bound: the fewest PRNs that see each of some witnesses `los` times. It ignores separation.

That is a set cover, whose columns are complete candidates. The *witness loop* finds a cover, adds witnesses
from the floor that it leaves unseen, and repeats until a smallest cover sees everything (after Tozoni, de
Rezende and de Souza, ACM TOMS Algorithm 966).

Local search keeps the cover as witnesses come, and changes it as little as it can. The candidates are renewed
only when that fails, and the integer model is solved only to turn a count into a proof.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from prnopt.bounds.lower_bound import BoundUpdate, LowerBound
from prnopt.compute.compiled import working_time
from prnopt.compute.deadline import NO_DEADLINE, Deadline
from prnopt.geometry.planar.grid import project
from prnopt.geometry.visibility.los_areas import points_within
from prnopt.milp.cover import Cover, solve_cover, useful_columns
from prnopt.milp.highs import solve_with_highs
from prnopt.milp.local_search import search_cover
from prnopt.service.coverage import Pieces
from prnopt.service.sampling import corners, counterexamples
from prnopt.service.scene import Scene
from prnopt.service.witnesses import Witnesses
from prnopt.verify.witness_models import complete_cover

_MOST_ROUNDS = 5000


class WitnessLoop:
    """`chosen` indexes `sites`, and sees every witness. `proved` is the best bound so far.

    Placements are sought with the verifier's sight, and bounds proved with the generous one.
    """

    def __init__(self, scene: Scene, rng: np.random.Generator, start: np.ndarray) -> None:
        self.scene, self.rng = scene.unseparated(), rng
        points = np.concatenate([start, corners(scene)])
        self.witnesses = Witnesses.at(scene, np.unique(points, axis=0), NO_DEADLINE, scene.sight)
        self._corner_sites = project(scene.mounts, corners(scene, convex=False))
        self.sites, self.chosen = np.empty((0, 2)), np.empty(0, np.int64)
        self.proved, self.finished = 0, False

    def updates(self, deadline: Deadline) -> Iterator[BoundUpdate]:
        """Rising bounds, and placements from which every point sees `los` PRNs, separated or not.

        It ends when such a placement meets the bound.
        """
        size, next_proof = self.proved, working_time() + 1.0
        for _ in range(_MOST_ROUNDS):
            self._cover(size, deadline)
            size, prns = len(self.chosen), self.sites[self.chosen]
            unserved = self.scene.unserved(prns, deadline, arc_depth=0.02)
            whole = not len(unserved.areas)
            yield self.sites[self.chosen] if whole else None
            if size > self.proved and (whole or working_time() > next_proof):
                began = working_time()
                yield self._prove(deadline)
                next_proof = working_time() + max(1.0, 2 * (working_time() - began))
                if len(self.chosen) < size:
                    size = len(self.chosen)
                    continue
            if whole:
                self.finished = size <= self.proved
                return
            points = self._counterexamples(prns, unserved)
            self.witnesses = self.witnesses.joined(
                Witnesses.at(self.scene, points, deadline, self.scene.sight)
            )

    def _counterexamples(self, prns: np.ndarray, unserved: Pieces) -> np.ndarray:
        """A gap that has become a sliver gets witnesses at its tips, or it would only ever halve."""
        size = self.scene.view_size
        slivers = unserved.triangles[unserved.areas < (size / 300) ** 2][:30]
        tips = (slivers + 1e-4 * (slivers.mean(axis=1, keepdims=True) - slivers)).reshape(-1, 2)
        tips = tips[~self.scene.served(prns, tips)]
        return np.concatenate([counterexamples(self.scene, prns, unserved, size / 3, self.rng), tips])

    def _swap(self, goal: int, steps: int, deadline: Deadline, complete: bool) -> bool:
        """Search the sites for a cover of `goal` of them. Among complete sites, settle for a larger one."""
        rows = points_within(self.witnesses.los_areas, self.sites, deadline)
        if not complete and not rows.sizes[self.witnesses.demands > 0].all():
            return False
        demands = np.where(rows.sizes > 0, self.witnesses.demands, 0)
        cover = Cover(rows.transposed(len(self.sites)), demands)
        found = search_cover(cover, self.chosen, goal, steps, self.rng, deadline)
        if complete or len(found) <= goal:
            self.chosen = found
        return len(found) <= goal

    def _cover(self, goal: int, deadline: Deadline) -> None:
        if self._swap(goal, 200, deadline, complete=False):
            return
        points, cover = complete_cover(self.scene, self.witnesses, deadline)
        self._choose(self.sites[self.chosen], points[useful_columns(cover, deadline)])
        self._swap(goal, 2000, deadline, complete=True)

    def _choose(self, placement: np.ndarray, others: np.ndarray) -> None:
        self.sites = self.scene.rounded(np.concatenate([placement, self._corner_sites, others]))
        self.chosen = np.arange(len(placement))

    def _prove(self, deadline: Deadline) -> LowerBound:
        witnesses = Witnesses.at(self.scene, self.witnesses.points, deadline)
        points, cover = complete_cover(self.scene, witnesses, deadline)
        values, bound = solve_cover(cover, solve_with_highs, deadline, len(self.chosen))
        if values is not None and values.sum() < len(self.chosen):
            self._choose(np.repeat(points, values, axis=0), self.sites)
        bound = int(bound) if bound < math.inf else 0
        self.proved = max(self.proved, bound)
        return LowerBound("witness-ilp", bound, witnesses.points)
