"""The separation bound on a large floor: a bound for each of many small windows, added up.

A *window* is a set of rows with the number of PRNs that they need. If no position sees witnesses of two
windows, no PRN counts in both, so their numbers add up. The certificate lists all the rows, and its covering
model falls apart into the windows again.

The first windows come from the LP bound. In a building, the witnesses of an optimal vertex of its dual fall
into many small sets that share no position. Then a few neighbouring windows at a time are bounded anew by the
loop of `separation`, using only witnesses that keep clear of all other windows.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from prnopt.bounds.lower_bound import BoundUpdate, LowerBound
from prnopt.bounds.lp import prns_needed, whole_weights
from prnopt.bounds.separation import SeparationLoop
from prnopt.compute.deadline import Deadline, OutOfTime
from prnopt.compute.sparse_rows import SparseRows
from prnopt.geometry.visibility.polygons import overlapping, rings_of
from prnopt.milp.cover import Cover, components
from prnopt.milp.highs import relaxed_with_highs
from prnopt.service.sampling import along_edges, spread
from prnopt.service.scene import Scene
from prnopt.service.witnesses import Witnesses
from prnopt.verify.witness_models import useful_cover

_MOST_SAMPLES = 20_000  # Inside, and as many again on the walls.
_PITCH, _WALL_PITCH = 1 / 4, 1 / 16  # Between samples, as shares of the typical view.
_MOST_WITNESSES = 150  # In a first window. A recheck has to solve each window's integer model.
# For each sweep over the floor: how many windows are bounded together, and the seconds for one attempt.
_SWEEPS = ((6, 1.0), (3, 1.0), (6, 3.0), (10, 8.0))


class _WindowLoop(SeparationLoop):
    """The separation loop for a service area that consists of some `samples` only."""

    def __init__(
        self, scene: Scene, start: np.ndarray, samples: np.ndarray, known: int, rng: np.random.Generator
    ) -> None:
        super().__init__(scene, start, rng, lambda: known)
        self._samples = samples

    def counterexamples(self, scene: Scene, prns: np.ndarray, deadline: Deadline) -> np.ndarray:
        return self.some_unserved(scene, prns, self._samples)


class DisjointWindows:
    """`bounds` has a bound for each window, by its number. All witnesses are among the `samples`.

    `near[window]` lists the samples that some position sees together with a witness of that window.
    `overlaps` counts, for each sample, the windows that list it.
    """

    def __init__(
        self,
        scene: Scene,
        points: np.ndarray,
        weights: np.ndarray,
        rng: np.random.Generator,
        deadline: Deadline,
    ) -> None:
        """The `weights` on the `points` are a feasible dual of the LP, and so is any part of them."""
        self.scene, self.rng = scene, rng
        wall_pitch = max(_WALL_PITCH * scene.view_size, scene.service.length / _MOST_SAMPLES)
        others = spread(scene, _PITCH * scene.view_size, _MOST_SAMPLES, rng), along_edges(scene, wall_pitch)
        self.samples = Witnesses.at(scene, np.concatenate([points, *others]), deadline)
        self._rings = rings_of(self.samples.los_areas, outer=True, deadline=deadline)
        self._boxes = self.samples.los_areas.index_boxes()
        self._index_of = {tuple(point): index for index, point in enumerate(self.samples.points.tolist())}
        self.bounds: dict[int, LowerBound] = {}
        self.near: dict[int, np.ndarray] = {}
        self.overlaps = np.zeros(len(self.samples.demands), np.int64)
        first, second = self._overlapping(np.arange(len(points)), len(points), deadline)
        labels = components(Cover(SparseRows.from_pairs(first, second, len(points)), np.ones(len(points))))
        for label in np.unique(labels).tolist():
            own = np.flatnonzero(labels == label)
            value = prns_needed(int(weights[own] @ self.samples.demands[own]))
            self._add(
                label, LowerBound("separation", value, points[own], excluded=[[] for _ in own]), deadline
            )

    @property
    def total(self) -> LowerBound:
        bounds = self.bounds.values()
        return LowerBound(
            "separation",
            sum(bound.value for bound in bounds),
            np.concatenate([bound.points for bound in bounds]),
            excluded=[polygons for bound in bounds for polygons in bound.excluded or ()],
        )

    def _overlapping(self, own: np.ndarray, among: int, deadline: Deadline) -> tuple[np.ndarray, np.ndarray]:
        """The pairs of one of these samples and one of the first `among` whose LoS areas meet, or are one."""
        first, second = self._boxes.query(self._boxes.geometries[own])
        pairs = np.column_stack([own[first], second])[second < among]
        pairs = pairs[overlapping(self._rings, pairs, deadline)]
        return np.concatenate([own, pairs[:, 0]]), np.concatenate([own, pairs[:, 1]])

    def _add(self, window: int, bound: LowerBound, deadline: Deadline) -> None:
        own = np.unique([self._index_of[tuple(point)] for point in bound.points.tolist()])
        near = np.unique(self._overlapping(own, len(self.overlaps), deadline)[1])
        self.bounds[window], self.near[window] = bound, near
        self.overlaps[near] += 1

    def neighbourhood(self, window: int, count: int) -> list[int]:
        """Up to `count` windows: this one, and then each time the one that shares most samples with those."""
        chosen, is_near = [window], np.zeros(len(self.overlaps), bool)
        while len(chosen) < min(count, len(self.near)):
            is_near[self.near[chosen[-1]]] = True
            shared = {other: is_near[near].mean() for other, near in self.near.items() if other not in chosen}
            if not any(shared.values()):
                break
            chosen.append(max(shared, key=shared.__getitem__))
        return chosen

    def improve(self, freed: list[int], deadline: Deadline) -> bool:
        """Bound these windows together. If that gives more than their sum, the first replaces them all."""
        near, overlaps = np.unique(
            np.concatenate([self.near[window] for window in freed]), return_counts=True
        )
        start = np.concatenate([self.bounds[window].points for window in freed])
        known, best = sum(self.bounds[window].value for window in freed), None
        clear_of_others = self.samples.points[near[overlaps == self.overlaps[near]]]
        loop = _WindowLoop(self.scene, start, clear_of_others, known, self.rng)
        with suppress(OutOfTime):
            for update in loop.updates(deadline):
                if isinstance(update, LowerBound) and update.value > known:
                    best = update
        if best is None:
            return False
        for window in freed:
            self.overlaps[self.near.pop(window)] -= 1
            del self.bounds[window]
        self._add(freed[0], best, deadline.lifted())
        return True


def window_bounds(
    scene: Scene, points: np.ndarray, deadline: Deadline, rng: np.random.Generator
) -> Iterator[BoundUpdate]:
    """Rising bounds, from the LP on these witnesses. There are none unless it falls into small windows."""
    witnesses = Witnesses.at(scene, points, deadline)
    _, cover = useful_cover(scene, witnesses, deadline)
    if not cover.demands.any() or not cover.can_be_met():
        return
    weights = whole_weights(cover, relaxed_with_highs(cover.model(), deadline)[1])
    weighted = weights * cover.demands > 0
    windows = DisjointWindows(scene, witnesses.points[weighted], weights[weighted], rng, deadline)
    if max(len(bound.points) for bound in windows.bounds.values()) > _MOST_WITNESSES:
        return
    yield windows.total
    for size, seconds in _SWEEPS:
        visited: set[int] = set()
        for window in rng.permutation(list(windows.bounds)).tolist():
            deadline.check()
            if window not in visited:
                visited.update(freed := windows.neighbourhood(window, size))
                yield windows.total if windows.improve(freed, deadline.within(seconds)) else None
