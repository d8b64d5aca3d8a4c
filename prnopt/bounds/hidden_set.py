"""The hidden-set bound: witnesses of which no PRN can see two (Lemma 3 of arXiv:2312.04368).

Their LoS areas are pairwise disjoint, so the PRNs that each must see add up. A large hidden set is an
independent set in the graph of overlapping LoS areas. It is found greedily, or exactly among some sample
points by CP-SAT.
"""

from __future__ import annotations

import numpy as np

from prnopt.bounds.lower_bound import LowerBound
from prnopt.compute.deadline import Deadline, OutOfTime
from prnopt.compute.sparse_rows import SparseRows
from prnopt.geometry.visibility.polygons import overlapping, rings_of
from prnopt.milp.cpsat import solve_with_cpsat
from prnopt.milp.model import Model
from prnopt.service.sampling import spread
from prnopt.service.scene import Scene
from prnopt.service.witnesses import Witnesses
from prnopt.verify.witness_models import first_overlap, useful_cover

_GREEDY_SAMPLES, _EXACT_SAMPLES = 10_000, 1500  # At most. Either then takes about a second.


def _ring_areas(rings: SparseRows) -> np.ndarray:
    following = np.arange(1, len(rings.items) + 1)
    following[rings.start[1:][rings.sizes > 0] - 1] = rings.start[:-1][rings.sizes > 0]
    (x, y), (next_x, next_y) = rings.items.T, rings.items[following].T
    return np.bincount(rings.row_ids, x * next_y - y * next_x, rings.total) / 2


def _greedy_choice(witnesses: Witnesses, preferred: np.ndarray, deadline: Deadline) -> np.ndarray:
    """Take the preferred witnesses, then those with the smallest LoS areas. Skip any that would overlap."""
    rings, tree = (
        rings_of(witnesses.los_areas, outer=True, deadline=deadline),
        witnesses.los_areas.index_boxes(),
    )
    available, picked = witnesses.demands > 0, list[int]()
    for point in np.concatenate([preferred, np.argsort(_ring_areas(rings), kind="stable")]).tolist():
        if not available[point]:
            continue
        if deadline.seconds_left == 0 and picked:
            break
        picked.append(point)
        near = tree.query(tree.geometries[point])
        near = near[available[near]]
        available[near[overlapping(rings, np.column_stack([np.full(len(near), point), near]))]] = False
        available[point] = False
    return np.array(picked, np.int64)


def _bound(witnesses: Witnesses, picked: np.ndarray) -> LowerBound:
    return LowerBound("hidden-set", int(witnesses.demands[picked].sum()), witnesses.points[picked])


def greedy_hidden_set(scene: Scene, deadline: Deadline, rng: np.random.Generator) -> LowerBound:
    witnesses = Witnesses.at(scene, spread(scene, scene.view_size / 2, _GREEDY_SAMPLES, rng), deadline)
    return _bound(witnesses, _greedy_choice(witnesses, np.empty(0, np.int64), deadline))


def largest_hidden_set(
    scene: Scene, start: np.ndarray, deadline: Deadline, rng: np.random.Generator
) -> LowerBound:
    """A maximum hidden set by CP-SAT, among the `start` points, corners, and points on the walls and inside.

    maximise  sum_i demand_i y_i   subject to   sum_{i seen by c} y_i <= 1  for each complete candidate c
    """
    points = np.concatenate([start, spread(scene, scene.view_size / 2.5, _EXACT_SAMPLES, rng)])
    witnesses, hint = Witnesses.at(scene, points, deadline), np.arange(len(points)) < len(start)
    cliques = useful_cover(scene, witnesses, deadline)[1].columns
    # In the form that back ends take: leave out as little as possible.
    model = Model(witnesses.demands.astype(np.int64), np.ones(len(points), np.int64))
    model.require(cliques, cliques.sizes - 1)
    left_out = solve_with_cpsat(model, deadline, (~hint).astype(np.int64)).values
    if left_out is None:
        raise OutOfTime
    picked = np.flatnonzero((left_out == 0) & (witnesses.demands > 0))
    # The certificate asks for disjoint polygons, which is slightly more than the model does.
    if first_overlap(witnesses.los_areas.take(picked), deadline.lifted()):
        picked = _greedy_choice(witnesses, picked, deadline.lifted())
    return _bound(witnesses, picked)
