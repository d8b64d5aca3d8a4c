"""No bound exceeds a verified deployment, and the verifier accepts the evidence of each."""

import csv
import math
from itertools import combinations, islice

import numpy as np
import pytest
import shapely
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import prnopt
from prnopt import Layout, Problem, Requirement
from prnopt.bounds.hidden_set import greedy_hidden_set, largest_hidden_set
from prnopt.bounds.lower_bound import LowerBound
from prnopt.bounds.lp import lp_bounds
from prnopt.bounds.partial_coverage import area_bound, disc_bounds
from prnopt.bounds.separation import SeparationLoop
from prnopt.bounds.witness_ilp import WitnessLoop
from prnopt.compute.deadline import NO_DEADLINE
from prnopt.conclude import certified
from prnopt.service.scene import Scene
from prnopt.verify.certificates import BoundChecker
from tests.support.floors import ELL, ROOM, Pose, comb, plain_floor, points_in, random_case, scene_of, seeds


def best(updates, rounds):
    """The best proof in so many rounds. Rounds, unlike seconds, are the same on any machine."""
    proofs = [update for update in islice(updates, rounds) if isinstance(update, LowerBound)]
    return [max(proofs, key=lambda proof: proof.value)] if proofs else []


def checked(scene, proofs, allowance=None):
    bounds, certificates = certified(scene, proofs)
    checker = BoundChecker(scene, certificates, allowance, None, NO_DEADLINE)
    assert {name: checker.failure(name, value) for name, value in bounds.items()} == dict.fromkeys(bounds)
    return bounds


def bounds_of(scene, rounds=6):
    rng = np.random.default_rng(0)
    hidden = greedy_hidden_set(scene, NO_DEADLINE, rng)
    proofs = [hidden, *best(lp_bounds(scene, NO_DEADLINE, rng), rounds)]
    proofs += best(WitnessLoop(scene, rng, hidden.points).updates(NO_DEADLINE), 5 * rounds)
    if scene.los > 1:
        proofs += best(SeparationLoop(scene, hidden.points, rng).updates(NO_DEADLINE), 3 * rounds)
    return checked(scene, proofs)


def true_optimum(scene, places):
    """The fewest of the listed places that the verifier accepts, by trying all sets."""
    for size in range(len(places) + 1):
        for chosen in combinations(places, size):
            prns = scene.with_existing(chosen)
            pieces = scene.unserved(np.array(chosen), arc_depth=0.01)
            if (
                not len(pieces.areas)
                or pieces.areas.sum() < (1 - scene.problem.requirement.coverage) * scene.service.area
            ):
                return len(prns)
    return math.inf


def served_by(layout, prns, need):
    """The layout in which just what these PRNs serve has to be, so that they have no margin."""
    unserved = prnopt.verify(Problem(layout, need), prns).unserved
    return layout.with_rules(no_service=unserved.region) if unserved else layout


@settings(max_examples=12)
@given(seeds, st.integers(1, 3), st.sampled_from([math.inf, 5]), st.integers(0, 1))
def test_no_bound_exceeds_the_true_optimum_among_listed_places(seed, los, reach, existing):
    rng = np.random.default_rng(seed)
    pose = Pose.random(rng)
    floor = pose.region(plain_floor(rng))
    places, need = points_in(floor, 8, rng), Requirement(los, reach * pose.scale, pose.scale, 10)
    layout = Layout(floor).with_rules(mount=places, existing=places[:existing])
    assume(prnopt.verify(Problem(layout, need), places).served_share > 0.05)
    scene = Scene(Problem(served_by(layout, places, need), need))
    optimum, bounds = true_optimum(scene, scene.local(places[existing:])), bounds_of(scene, 4)
    assert los <= max(bounds.values()) <= optimum <= 8


@settings(max_examples=14)
@given(seeds, st.integers(1, 4), st.sampled_from([math.inf, 4]), st.sampled_from(["anywhere", "walls"]))
def test_no_bound_exceeds_a_deployment_for_which_it_is_tight(seed, los, reach, mount):
    """One group, with PRNs on corners and a separation that is only just met, and all that it serves."""
    rng, pose, layout = random_case(seed)
    corners = np.unique(shapely.get_coordinates(layout.floor), axis=0)
    prns = rng.permutation(corners[np.linalg.norm(corners - rng.choice(corners), axis=1).argsort()[:6]])[:los]
    msd = min((math.dist(*pair) for pair in combinations(prns, 2)), default=0)
    assume(len(prns) == los and (los == 1 or pose.scale / 2 < msd < reach * pose.scale))
    layout, need = layout.with_rules(mount=mount), Requirement(los, reach * pose.scale, msd, 0)
    assume(prnopt.verify(Problem(layout, need), prns).served_share > 0.01)
    problem = Problem(served_by(layout, prns, need), need)
    assume(prnopt.verify(problem, prns).ok)  # Rounding can leave a speck of service area off the floor.
    assert max(bounds_of(Scene(problem), 2).values()) == los


@settings(max_examples=6)
@given(seeds, st.integers(1, 2), st.sampled_from([math.inf, 3]), st.integers(0, 1))
def test_no_bound_for_a_coverage_exceeds_a_deployment_that_just_meets_it(seed, los, reach, existing):
    rng, pose, layout = random_case(seed)
    prns = points_in(layout.floor, 3 * los, rng)
    layout, need = (
        layout.with_rules(existing=prns[:existing]),
        {"los": los, "range": reach * pose.scale, "msd": 0},
    )
    share = prnopt.verify(Problem(layout, Requirement(**need)), prns).served_share
    scene, allowance = scene_of(layout, coverage=share, **need), (1 - share) * layout.service.area
    proofs = [area_bound(scene, allowance), *best(disc_bounds(scene, allowance, NO_DEADLINE, rng), 1)]
    assert los <= max(checked(scene, proofs, allowance).values()) <= len(prns)


@pytest.mark.parametrize("los", [1, 2])
def test_every_bound_is_tight_on_a_comb(los):
    bounds = bounds_of(scene_of(comb(4), los=los, msd=0.5))
    assert len(bounds) == 2 + los and set(bounds.values()) == {4 * los}


def test_the_largest_hidden_set_is_a_checked_one_and_no_smaller_than_its_start():
    scene, rng = scene_of(ROOM, range=2.4), np.random.default_rng(0)
    start = greedy_hidden_set(scene, NO_DEADLINE, rng)
    # Nine points fit 5 m apart in the square, and ten only 4.2 m apart.
    assert (
        start.value
        <= checked(scene, [largest_hidden_set(scene, start.points, NO_DEADLINE, rng)])["hidden-set"]
        <= 9
    )


def test_the_area_bound_counts_discs_and_parts():
    assert area_bound(scene_of(ROOM, los=2, range=1), 10).value == math.ceil(2 * 90 / math.pi)
    rooms = shapely.MultiPolygon([shapely.box(3 * k, 0, 3 * k + 2, 2) for k in range(10)])
    assert [area_bound(scene_of(rooms), allowance).value for allowance in (0, 3.9, 4, 39, 40)] == [
        10,
        10,
        9,
        1,
        0,
    ]


def test_discs_beat_the_area_where_walls_end_the_view():
    scene, allowance = scene_of(comb(4), coverage=0.95), 0.05 * comb(4).area
    proofs = [
        area_bound(scene, allowance),
        *best(disc_bounds(scene, allowance, NO_DEADLINE, np.random.default_rng(0)), 9),
    ]
    assert checked(scene, proofs, allowance) == {"area": 1, "lp": 4}


def test_separation_beats_every_other_bound_where_the_only_common_view_is_small():
    """Both ends of the L are seen only from a square of 1 m, in which no twin fits."""
    floor = ROOM.difference(shapely.box(1, 1, 10, 10))
    scene = scene_of(floor, los=2, msd=3)
    assert prnopt.verify(scene.problem, [(0, 0), (5, 0), (0, 5)]).ok
    assert bounds_of(scene, 30) == {"hidden-set": 2, "lp": 2, "witness-ilp": 2, "separation": 3}


@pytest.mark.parametrize(
    ("rules", "optimum"),
    [
        ({}, 1),
        ({"keep_out": shapely.box(0, 0, 4.5, 4.5)}, 2),
        ({"mount": [(8, 2), (2, 8)]}, 2),
        ({"existing": [(9, 1)]}, 2),
        ({"existing": [(1, 1)]}, 1),
        ({"mount": [(8, 2), (2, 8)], "no_service": shapely.box(0, 4, 4, 10)}, 1),
    ],
)
def test_bounds_follow_the_site_rules(rules, optimum):
    assert max(bounds_of(scene_of(Layout(ELL).with_rules(**rules))).values()) == optimum


@pytest.mark.parametrize("row", [0, 1, 5, 8, 12])
def test_no_bound_exceeds_the_best_known_on_the_hall(shared, row):
    folder = shared / "data" / "hall"
    setting = list(csv.DictReader((folder / "settings.csv").read_text().splitlines()))[row]
    need = {name: float(setting[name]) for name in ("range", "msd", "msa")}
    scene = scene_of(prnopt.read(folder / "hall.wkt"), los=int(setting["los"]), **need)
    assert 0.7 * int(setting["best_known"]) <= max(bounds_of(scene, 3).values()) <= int(setting["best_known"])


@pytest.mark.parametrize("los", [1, 2])
def test_the_witness_loop_proves_a_long_comb_by_local_repairs(los):
    """A comb needs `los` PRNs for each tooth. The loop starts from too few witnesses to know that."""
    scene, rng = scene_of(comb(45), los=los, msd=0), np.random.default_rng(0)
    loop = WitnessLoop(scene, rng, greedy_hidden_set(scene, NO_DEADLINE, rng).points[:41])
    assert checked(scene, best(loop.updates(NO_DEADLINE), 500)) == {"witness-ilp": 45 * los}
    assert loop.finished and prnopt.verify(scene.problem, loop.prns).ok


@pytest.mark.parametrize("need", [{"margin": 0.3}, {"dop": 1.5}], ids=["margin", "dop"])
def test_a_partial_results_bound_may_not_rest_on_a_point_that_only_sight_serves(need):
    scene, prns = scene_of(ROOM, los=3, range=8, **need), np.array([(4, 4), (7, 4.5), (5, 7.5)])

    def failure(point):
        _, certificates = certified(scene, [LowerBound("hidden-set", 3, np.array([point]))])
        return BoundChecker(scene, certificates, None, prns, NO_DEADLINE).failure("hidden-set", 3)

    assert failure((5.0, 5.0)) is None
    assert failure((9.5, 9.5)) == "it rests on points that the deployment leaves unserved"
