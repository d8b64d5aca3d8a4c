"""The local search, a coverage, a budget, and room to mount."""

import math

import numpy as np
import pytest
import shapely

import prnopt
from prnopt.analysis import eva_distribution
from prnopt.generate import generate
from tests.support.definitions import served
from tests.support.floors import points_in


def hall(*need, **more):
    return prnopt.Problem(prnopt.read("hall"), prnopt.Requirement(*need, **more))


def sampled_share(result):
    layout = result.problem.layout
    points = points_in(layout.floor, 4000, np.random.default_rng(0))
    return served(layout.floor, result.positions, points, result.problem.requirement).mean()


@pytest.mark.parametrize("need", [(3, 6, 2, 30), (4, 8, 1, 25)])
def test_a_deployment_passes_the_independent_checker(checker, need):
    problem = hall(*need)
    result = prnopt.solve(problem, "search", iterations=20_000)
    assert not len(checker.unserved(problem.layout.floor, result.positions, *need))
    assert result.count < result.history[0].count


def test_it_beats_the_layered_heuristic():
    problem = hall(3, 6, 2)
    assert (
        prnopt.solve(problem, "search", iterations=60_000).count <= 0.88 * prnopt.solve(problem, "mcc").count
    )


@pytest.mark.parametrize(
    "problem",
    [hall(3, 6, 2), hall(1, 1.4), hall(1, 4, coverage=0.99), hall(1, 4, coverage=0.9), hall(2, 6, budget=12)],
    ids=["whole", "windows", "coverage", "much unserved", "budget"],
)
def test_a_seed_and_iterations_fix_the_result_whatever_the_workers(problem):
    one, two, other = (
        prnopt.solve(problem, "search", iterations=8000, seed=seed, workers=workers)
        for seed, workers in [(1, 1), (1, 2), (2, 2)]
    )
    assert one.positions.tolist() == two.positions.tolist() != other.positions.tolist()


def test_windows_shrink_a_large_deployment(checker):
    layout = generate("pillars", width=60, height=40)
    result = prnopt.solve(prnopt.Problem(layout, prnopt.Requirement(1, 3)), "search", iterations=40_000)
    assert 130 < result.count < 0.9 * result.history[0].count
    assert not len(checker.unserved(layout.floor, result.positions, 1, 3, 0, 0))


def test_the_option_jumps_is_accepted_and_says_that_it_has_no_effect():
    result = prnopt.solve(hall(1, 6, 0), "search", iterations=10, jumps=False)
    assert result.remarks == ("the option jumps has no effect",)


@pytest.mark.parametrize("switch", ["weighting", "teams", "centring", "settle"])
def test_each_part_can_be_switched_off(switch):
    usual, without = (
        prnopt.solve(hall(2, 5, 3), "search", iterations=6000, **{switch: on}) for on in (True, False)
    )
    assert without.unserved is None
    assert without.positions.tolist() != usual.positions.tolist()


@pytest.mark.parametrize("coverage", [0.99, 0.9])
def test_a_coverage_is_met_by_area_with_fewer_prns_than_the_whole_floor_needs(coverage):
    result = prnopt.solve(hall(1, 3, coverage=coverage), iterations=30_000)
    assert result.status != "partial"
    assert result.lower_bound <= result.count < 27
    assert result.served_share >= coverage
    assert sampled_share(result) == pytest.approx(result.served_share, abs=0.015)
    assert prnopt.verify(result).ok


def test_a_budget_serves_whole_discs_where_they_fit():
    problem = prnopt.Problem(prnopt.Layout(shapely.box(0, 0, 20, 10)), prnopt.Requirement(1, 2, budget=5))
    result = prnopt.solve(problem, iterations=8000)
    assert (result.status, result.count) == ("feasible", 5)
    assert 200 * result.served_share == pytest.approx(5 * math.pi * 4, rel=0.01)
    assert prnopt.verify(result).ok


def test_a_small_budget_is_spent_on_whole_triplets():
    result = prnopt.solve(hall(3, 6, 2, budget=3), iterations=6000)
    assert result.served_share == pytest.approx(sampled_share(result), abs=0.02)
    assert result.served_share > 0.15


def test_an_ample_budget_is_not_used_up():
    result = prnopt.solve(hall(1, budget=10), iterations=8000)
    assert (result.count, result.unserved) == (4, None)


def test_settling_gives_more_room_and_a_better_eva():
    problem = hall(3, 12, 2)
    raw, settled = (
        prnopt.solve(problem, "search", iterations=8000, settle=settle) for settle in (False, True)
    )

    def least_room(result):
        return min(prn.mounting_area.boundary.distance(shapely.Point(prn.x, prn.y)) for prn in result.prns)

    assert settled.count == raw.count
    assert least_room(settled) > max(0.05, 2 * least_room(raw))
    assert (
        eva_distribution(problem, settled.positions).within_30
        > eva_distribution(problem, raw.positions).within_30
    )


def test_a_prn_can_move_within_its_mounting_area():
    problem, rng = hall(3, 8, 2), np.random.default_rng(0)
    result = prnopt.solve(problem, "search", iterations=4000)
    for index, prn in enumerate(result.prns):
        moved = result.positions
        moved[index] = points_in(prn.mounting_area, 1, rng)[0]
        assert prnopt.verify(problem, moved).ok
