"""Each criterion's bound for a cell, against its definition at sampled points and displaced PRNs."""

import math
from itertools import combinations, permutations

import numpy as np
import pytest
import shapely

from prnopt import Layout, Problem, Requirement
from prnopt.service import criteria
from prnopt.service.groups import GroupRule, new_group_search
from prnopt.service.view import Mover, View

TINY = 1e-3  # A target so small that the shortfall gives the bound away.


def shortfall(problem, prns, cell, exact=(), mover=None):
    need = problem.requirement
    rule = GroupRule.of(need.los, need.msd, need.msa, need.margin, exact)
    view = View(prns, np.arange(len(prns), dtype=np.int32), mover or Mover(), rule, new_group_search())
    return criteria._worst_shortfall(criteria.settings_table(problem), view, cell)


def problem_with(drop=0.0, **need):
    return Problem(Layout(shapely.box(-9, -9, 9, 9), mount_height=drop), Requirement(**need))


def true_dop(fix, prns, points, drop):
    """`prns` has a deployment for each point. TDoA's offset is a third unknown."""
    steps = points[:, None] - prns
    squares = (steps**2).sum(axis=2, keepdims=True)
    rows = (
        np.degrees(steps[..., ::-1] * (-1, 1) / squares)
        if fix == "aoa"
        else steps / np.sqrt(squares + drop**2)
    )
    if fix == "tdoa":
        rows = np.concatenate([rows, np.ones_like(squares)], axis=2)
    covariance = np.linalg.inv(rows.transpose(0, 2, 1) @ rows)
    return np.sqrt(np.abs(covariance[:, 0, 0] + covariance[:, 1, 1]))


def angle(apex, a, b):
    return abs(np.angle(complex(*(a - apex)) / complex(*(b - apex)), deg=True))


def true_skew(need, prns, point):
    groups = [
        group
        for group in combinations(prns, need.los)
        if all(math.dist(a, b) >= need.msd for a, b in combinations(group, 2))
        and all(angle(*corners) >= need.msa for corners in permutations(group, 3))
    ]
    return min(
        (abs(angle(point, *pair) - 90) for group in groups for pair in combinations(group, 2)), default=90
    )


def trials(rng, prns, cell, margins, count):
    """Points of the cell, most near its corners, each with the PRNs displaced by their whole margins."""
    points = rng.dirichlet([0.1] * len(cell), count) @ cell
    turns = rng.uniform(0, 2 * np.pi, (count, len(prns)))
    return points, prns + np.reshape(margins, (-1, 1)) * np.stack([np.cos(turns), np.sin(turns)], axis=2)


@pytest.mark.parametrize("fix", ["toa", "tdoa", "aoa"])
def test_the_dop_bound_holds_and_is_tight(fix):
    rng, excess = np.random.default_rng(1), []
    for _ in range(250):
        drop, margin = rng.choice([0, 1.5]), rng.choice([0, 0, 0.02, 0.3])
        prns = rng.normal(size=(rng.integers(3, 7), 2)) * rng.choice([0.5, 4])
        cell = rng.normal(size=2) + rng.normal(size=(3, 2)) * 10 ** rng.uniform(-3, 0)
        problem = problem_with(drop, los=3, dop=TINY, fix=fix, margin=margin)
        share = 1 - shortfall(problem, prns, cell, exact=prns[:1])
        points, moved = trials(rng, prns, cell, [0] + [margin] * (len(prns) - 1), 400)
        if share > 0:
            excess.append(TINY / share / true_dop(fix, moved, points, drop).max())
    assert len(excess) > 120 and min(excess) > 1 - 1e-7 and np.median(excess) < 1.05


def test_a_new_prn_on_top_of_an_existing_one_is_not_taken_to_be_exact():
    prns, point = np.array([(1.0, 0), (1, 0), (0, 1), (0, 1)]), np.zeros((1, 2))
    moved = np.array([[(1, 0), (0.8, 0.6), (0, 1), (0.6, 0.8)]])
    assert true_dop("toa", prns[None], point, 0) < 1.1 < true_dop("toa", moved, point, 0)
    assert shortfall(problem_with(los=2, dop=1.1, fix="toa", margin=0.7), prns, point, exact=prns[::2]) > 0


@pytest.mark.parametrize("los", [2, 3, 4])
def test_the_eva_bound_holds_and_is_exact_at_a_point(los):
    rng, met = np.random.default_rng(los), 0
    for _ in range(40):
        prns, margin, moving = rng.uniform(-5, 5, (5, 2)), rng.choice([0, 0.1]), rng.choice([0, 0.4])
        cell = rng.normal(size=2) + rng.normal(size=(3, 2)) * 10 ** rng.uniform(-2, 0)
        problem = problem_with(los=los, msd=2, msa=15, eva=TINY)
        need = problem.requirement
        assert 90 * shortfall(problem, prns, cell[:1]) + TINY == pytest.approx(true_skew(need, prns, cell[0]))
        problem = problem_with(los=los, msd=2, msa=15, eva=TINY, margin=margin)
        bound = 90 * shortfall(problem, prns, cell, mover=Mover(0, float(moving))) + TINY
        for point, moved in zip(*trials(rng, prns, cell, [margin + moving] + [margin] * 4, 6), strict=True):
            assert true_skew(need, moved, point) <= bound + 1e-9
        met += bound < 60
    assert met >= 5
