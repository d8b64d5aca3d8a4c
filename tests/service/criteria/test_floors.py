"""Criteria over a whole floor: the verifier and the mounting areas, against dense sampling."""

import numpy as np
import pytest
import shapely

import prnopt
from prnopt import Layout, Problem, Requirement, analysis
from prnopt.compute.deadline import NO_DEADLINE
from prnopt.service.mounting_areas import mounting_areas_of
from prnopt.service.scene import Scene

ROOM = Layout(shapely.box(0, 0, 8, 6))
PILLAR = Layout(shapely.box(0, 0, 8, 6).difference(shapely.box(3.5, 2.5, 4.5, 3)))
CORNERS = np.array([(0.0, 0), (8, 0), (8, 6), (0, 6)])
TARGETS = [
    {"los": 3, "dop": 1.3},
    {"los": 3, "dop": 1.6, "range": 6},
    {"los": 4, "dop": 2, "msa": 10},
    {"los": 2, "dop": 0.06},
    {"los": 2, "eva": 15},
    {"los": 3, "eva": 25, "dop": 1.5, "range": 7},
]


def failing(problem, prns, points):
    need, skew = problem.requirement, np.abs(analysis.eva(problem, prns, points) - 90)
    dop = analysis.dop(problem, prns, points, need.kind_of_fix)
    return ~(skew <= (need.eva or 90) + 1e-3) | (dop > (need.dop or np.inf) * (1 + 1e-5))


def points_on(layout, rng, count):
    points = rng.uniform((0, 0), (8, 6), (count, 2))
    return points[shapely.contains_xy(layout.floor, *points.T)]


@pytest.mark.parametrize("target", TARGETS)
def test_the_unserved_region_holds_every_failing_point_and_little_else(target):
    rng, problem = np.random.default_rng(0), Problem(PILLAR, Requirement(**target))
    for _ in range(2):
        prns, points = points_on(PILLAR, rng, 8)[:6], points_on(PILLAR, rng, 20_000)
        unserved, bad = prnopt.verify(problem, prns).unserved, failing(problem, prns, points)
        inside = shapely.intersects_xy(unserved.region, *points.T)
        assert bad.any() and inside[bad].all() and np.mean(inside & ~bad) < 0.004
        assert unserved.area == pytest.approx(unserved.region.area, rel=0.002, abs=0.01)


def test_what_is_proved_under_a_margin_holds_for_displaced_prns():
    rng, need = np.random.default_rng(0), {"los": 3, "dop": 1.5, "eva": 30}
    prns, points = np.array([(1, 1), (7, 1), (7, 5), (1, 5), (4, 4.5)]), points_on(PILLAR, rng, 4000)
    unserved = prnopt.verify(Problem(PILLAR, Requirement(**need, margin=0.2)), prns).unserved
    served = points[~shapely.intersects_xy(unserved.region, *points.T)]
    assert len(served) > len(points) / 2
    for turns in rng.uniform(0, 2 * np.pi, (15, len(prns))):
        moved = prns + 0.2 * np.column_stack([np.cos(turns), np.sin(turns)])
        assert not failing(Problem(PILLAR, Requirement(**need)), moved, served).any()


@pytest.mark.parametrize(
    ("key", "need", "worst"),
    [
        ("dop", {"los": 3}, lambda problem, points: analysis.dop(problem, CORNERS, points, "toa")),
        ("dop", {"los": 4}, lambda problem, points: analysis.dop(problem, CORNERS, points, "tdoa")),
        ("dop", {"los": 2}, lambda problem, points: analysis.dop(problem, CORNERS, points, "aoa")),
        ("eva", {"los": 2}, lambda problem, points: np.abs(analysis.eva(problem, CORNERS, points) - 90)),
    ],
)
def test_a_target_on_the_knife_edge_is_decided(key, need, worst):
    problem, centre, half = Problem(ROOM, Requirement(**need)), np.array([2, 1.5]), np.array([2, 1.5])
    for _ in range(9):
        grid = centre + half * np.stack(np.meshgrid(*[np.linspace(-1, 1, 61)] * 2), axis=2).reshape(-1, 2)
        grid = grid[(grid >= 0).all(axis=1) & (np.hypot(*grid.T) > 1e-5)]
        values = worst(problem, grid)
        centre, half = grid[values.argmax()], half / 4
    # If the worst is only approached toward a PRN, no sample attains it, and so it is no exact target.
    attained = [(1, True)] if np.hypot(*centre) > 0.01 else []
    for factor, ok in [(1 + 1e-4, True), *attained, (1 - 1e-4, False)]:
        verdict = prnopt.verify(Problem(ROOM, Requirement(**need, **{key: values.max() * factor})), CORNERS)
        assert verdict.ok == ok


@pytest.mark.parametrize("need", [{"los": 3, "dop": 1.7}, {"los": 3, "eva": 45, "margin": 0.05}])
def test_a_prn_can_go_anywhere_in_its_mounting_area(need):
    problem = Problem(ROOM, Requirement(**need))
    prns = np.array([(0.5, 0.5), (7.5, 0.5), (7.5, 5.5), (0.5, 5.5)])
    assert prnopt.verify(problem, prns).ok
    areas = mounting_areas_of(Scene(problem), prns, np.arange(4), NO_DEADLINE).areas
    assert shapely.area(areas).min() > 1e-3
    for corner in shapely.get_coordinates(areas[0])[::2]:
        assert prnopt.verify(problem, [corner, *prns[1:]]).ok
