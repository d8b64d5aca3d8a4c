"""The witness bound: the fewest PRNs that see each of some witnesses `los` times. It ignores separation.

That is a set cover, whose columns are complete candidates. The *witness loop* finds a cover, adds witnesses
from the floor that it leaves unseen, and repeats until a smallest cover sees everything (after Tozoni, de
Rezende and de Souza, ACM TOMS Algorithm 966).

Local search keeps the cover as witnesses come, and changes it as little as it can. The candidates are renewed
only when that fails, and the integer model is solved only to turn a count into a proof. On a large floor,
finding all candidates is most of the work, so there only the PRNs near the new witnesses are placed anew.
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
from prnopt.milp.cover import Cover, solve_cover
from prnopt.milp.highs import solve_with_highs
from prnopt.milp.local_search import search_cover
from prnopt.milp.model import Model, Outcome
from prnopt.service.coverage import Pieces
from prnopt.service.sampling import corners, counterexamples
from prnopt.service.scene import Scene
from prnopt.service.witnesses import Witnesses
from prnopt.verify.witness_models import complete_cover, useful_cover

_MOST_ROUNDS = 5000
_MANY_PRNS = 40  # In a cover. With fewer, finding all candidates is as quick as finding those of a part.
_FREED = (3, 10, 30)  # PRNs that are placed anew for each unseen witness, tried in turn.
_MOST_FREED = 0.6  # The share of all PRNs from which freeing more costs nearly as much as a proof.
_QUICK_STEPS, _LONG_STEPS = 200, 2000  # Of local search: on the last candidates, and on new ones.


class WitnessLoop:
    """`prns` see every witness, and `sites` are the latest candidates. `proved` is the best bound so far.

    Placements are sought with the verifier's sight, and bounds proved with the generous one.
    """

    def __init__(self, scene: Scene, rng: np.random.Generator, start: np.ndarray) -> None:
        self.scene, self.rng = scene.unseparated(), rng
        self._corners = corners(scene)
        # A large floor has too many corners to start with all. They are added as they go unseen.
        points = start if len(start) >= _MANY_PRNS else np.concatenate([start, self._corners])
        self.witnesses = Witnesses.at(scene, np.unique(points, axis=0), NO_DEADLINE, scene.sight)
        self._corner_sites = scene.rounded(project(scene.mounts, corners(scene, convex=False)))
        self.prns, self.sites = np.empty((0, 2)), np.empty((0, 2))
        self.proved, self.finished = 0, False

    def updates(self, deadline: Deadline, solver_seconds: float = math.inf) -> Iterator[BoundUpdate]:
        """Rising bounds, and placements from which every point sees `los` PRNs, separated or not.

        It ends when such a placement meets the bound, or the integer solver takes over `solver_seconds`.
        """
        next_proof = working_time() + 1.0
        self._cover(deadline)
        for _ in range(_MOST_ROUNDS):
            prns = self.prns
            unserved = self.scene.unserved(prns, deadline, arc_depth=0.02)
            whole = not len(unserved.areas)
            yield prns if whole else None
            if len(prns) > self.proved and (whole or working_time() > next_proof):
                began = working_time()
                bound, solved = self._prove(deadline, solver_seconds)
                yield bound if solved or bound.value else None
                if not solved:
                    return
                next_proof = working_time() + max(1.0, 2 * (working_time() - began))
                if len(self.prns) < len(prns):
                    continue  # The gaps of this smallest cover give the witnesses that may raise the bound.
            if whole:
                self.finished = len(prns) <= self.proved
                return
            points = self._counterexamples(prns, unserved)
            self.witnesses = self.witnesses.joined(
                Witnesses.at(self.scene, points, deadline, self.scene.sight)
            )
            self._cover(deadline)

    def _counterexamples(self, prns: np.ndarray, unserved: Pieces) -> np.ndarray:
        """Points of the gaps, and unseen corners. A sliver gets its tips, or it would only ever halve."""
        size = self.scene.view_size
        slivers = unserved.triangles[unserved.areas < (size / 300) ** 2][:30]
        tips = (slivers + 1e-4 * (slivers.mean(axis=1, keepdims=True) - slivers)).reshape(-1, 2)
        tips = np.concatenate([tips, self._corners])
        tips = tips[~self.scene.served(prns, tips)]
        return np.concatenate([counterexamples(self.scene, prns, unserved, size / 3, self.rng), tips])

    def _cover(self, deadline: Deadline) -> None:
        """Make the PRNs see every witness, with no more of them if a search finds how."""
        before, witnesses = self.prns, self.witnesses
        if len(before) >= _MANY_PRNS:
            self.prns = self._covered_locally(deadline)
            return
        found = self._search(witnesses, before, self.sites, _QUICK_STEPS, deadline)
        if len(found) > len(before) or witnesses.left_by(found).demands.any():
            self.sites = np.concatenate(
                [self._corner_sites, useful_cover(self.scene, witnesses, deadline)[0]]
            )
            found = self._search(witnesses, before, self.sites, _LONG_STEPS, deadline)
        self.prns = found

    def _covered_locally(self, deadline: Deadline) -> np.ndarray:
        """The PRNs, with those near unseen witnesses placed anew to see what the others do not."""
        found, unseen = self.prns, self.witnesses.left_by(self.prns).points
        nearest = [
            np.argsort(np.linalg.norm(self.prns - point, axis=1))[: _FREED[-1]].copy() for point in unseen
        ]
        for count in _FREED if len(unseen) else ():
            freed = np.unique([own[:count] for own in nearest])
            if count > _FREED[0] and len(freed) > _MOST_FREED * len(self.prns):
                break
            fixed = np.delete(self.prns, freed, axis=0)
            left = self.witnesses.left_by(fixed)
            sites, _ = useful_cover(self.scene, left, deadline)
            moved = self._search(left, self.prns[freed], sites, _QUICK_STEPS, deadline)
            found = np.concatenate([fixed, moved])
            if len(found) <= len(self.prns):
                break
        return found

    def _search(
        self, witnesses: Witnesses, start: np.ndarray, sites: np.ndarray, steps: int, deadline: Deadline
    ) -> np.ndarray:
        """A cover near `start`, and no larger if one is found. It ignores witnesses that no site sees."""
        sites = np.concatenate([start, sites])
        rows = points_within(witnesses.los_areas, sites, deadline)
        cover = Cover(rows.transposed(len(sites)), np.where(rows.sizes > 0, witnesses.demands, 0))
        return sites[search_cover(cover, np.arange(len(start)), len(start), steps, self.rng, deadline)]

    def _prove(self, deadline: Deadline, solver_seconds: float) -> tuple[LowerBound, bool]:
        """A bound, and whether the solver ended in time. If it finds a smaller cover, that becomes `prns`."""
        witnesses = Witnesses.at(self.scene, self.witnesses.points, deadline)
        points, cover = complete_cover(self.scene, witnesses, deadline)

        def solver(model: Model, deadline: Deadline, hint: np.ndarray | None = None) -> Outcome:
            return solve_with_highs(model, deadline.within(solver_seconds), hint)

        values, bound = solve_cover(cover, solver, deadline, len(self.prns))
        if values is not None and values.sum() < len(self.prns):
            self.prns = self.scene.rounded(np.repeat(points, values, axis=0))
        value = int(bound) if bound < math.inf else 0
        self.proved = max(self.proved, value)
        return LowerBound("witness-ilp", value, witnesses.points), bound >= len(self.prns)
