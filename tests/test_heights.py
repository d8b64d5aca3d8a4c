"""Coverage, solves and bounds with low obstacles, against a plain test of segments in three dimensions."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import prnopt
from prnopt import Layout, Problem, Requirement
from prnopt.compute.deadline import NO_DEADLINE
from prnopt.service.mounting_areas import mounting_areas_of
from prnopt.service.scene import Scene
from tests.support.floors import ROOM, awkward_points, points_in, seeds
from tests.support.heights import MOUNT, TAG, furnished_case, on, served_in_3d, sight_in_3d

SHELVES = [shapely.box(2, 2, 3, 8), shapely.box(5, 2, 6, 8), shapely.box(5, 4, 9, 5)]
SHOP = Layout(ROOM, mount_height=MOUNT, tag_height=TAG, low_obstacles=[(shelf, 1.6) for shelf in SHELVES])


@settings(max_examples=20)
@given(seeds, st.sampled_from([None, 6.0]), st.integers(1, 3))
def test_the_verifier_finds_exactly_the_unserved_floor(seed, reach, los):
    rng, pose, layout = furnished_case(seed)
    problem = Problem(
        layout, Requirement(los, reach and np.hypot(reach * pose.scale, MOUNT - TAG), pose.scale)
    )
    prns = on(layout.open_floor, awkward_points(layout.open_floor, pose, los, rng))
    points = np.concatenate(
        [
            points_in(layout.service, 150, rng),
            on(layout.service, awkward_points(layout.service, pose, 10, rng)),
        ]
    )
    scene, forgiven = Scene(problem), 1e-6 * layout.diagonal
    pieces = scene.unserved(scene.local(prns))
    reported = shapely.dwithin(pieces.region(scene.slack), shapely.points(scene.local(points)), forgiven)
    assert served_in_3d(problem, prns, points[~reported], forgiven).all()
    largest = pieces.probes[np.argsort(-pieces.areas)[:30]]
    assert not served_in_3d(problem, prns, scene.world(largest), 0.0).any()


@settings(max_examples=6)
@given(seeds)
def test_a_solve_serves_the_floor_and_its_bound_holds(seed):
    rng, pose, layout = furnished_case(seed)
    problem = Problem(layout, Requirement())
    result = prnopt.solve(problem, "exact", time_limit=1, workers=1)
    points = np.concatenate([points_in(layout.service, 200, rng), shapely.get_coordinates(layout.service)])
    assert served_in_3d(problem, result.positions, points, 1e-6 * layout.diagonal).all()
    assert prnopt.verify(result).ok and result.lower_bound <= result.count
    # No place sees two points of a hidden set, nor more of the witnesses' weight than the bound allows.
    places = on(layout.open_floor, awkward_points(layout.open_floor, pose, 40, rng))
    for name in {"hidden-set", "lp"} & result.certificate.keys():
        certificate = result.certificate[name]
        weights = np.array(certificate.weights or [1] * len(certificate.points))
        seen = sight_in_3d(layout, places, np.array(certificate.points), None, 1e-9 * layout.diagonal)
        assert (seen @ weights).max() * (result.bounds[name] - 1) < weights.sum()


@pytest.mark.parametrize("height", [TAG, MOUNT])
def test_the_tags_height_gives_the_open_answer_and_the_prns_the_walled_one(height):
    free = ROOM.difference(shapely.union_all(SHELVES))
    plain = Layout(ROOM, service=free) if height == TAG else Layout(free)
    low = replace(SHOP, low_obstacles=[(shelf, height) for shelf in SHELVES])
    prns = [(1, 1), (4, 9), (7, 3)]
    expected, found = (prnopt.solve(Problem(layout), "exact", workers=1) for layout in (plain, low))
    assert (found.status, found.count) == ("optimal", expected.count)
    shares = [prnopt.verify(Problem(layout), prns).served_share for layout in (plain, low)]
    assert shares[0] == pytest.approx(shares[1])


@pytest.mark.parametrize("method", ["mcc", "ilp", "cpsat", "search"])
def test_every_method_sees_over_low_obstacles(method):
    # With the counter as a wall, two PRNs are needed. From above it, one sees all but a strip beside it.
    counter = Layout(ROOM, mount_height=MOUNT, tag_height=TAG, low_obstacles=[(shapely.box(4, 4, 6, 6), 1.2)])
    result = prnopt.solve(Problem(counter.with_rules(standoff=0.5)), method, time_limit=5, workers=1)
    assert result.count == 1 and prnopt.verify(result).ok


@pytest.mark.parametrize("margin", [0, 0.1])
def test_a_prn_may_go_anywhere_in_its_mounting_area(margin):
    problem = Problem(SHOP.with_rules(standoff=0.3), Requirement(3, 9, 1.5, margin=margin))
    scene = Scene(problem)
    prns = prnopt.solve(problem, "search", iterations=200, workers=1).positions
    areas = mounting_areas_of(scene, prns, np.arange(len(prns)), NO_DEADLINE).areas
    assert np.median(shapely.area(areas)) > 1e-3
    for index, area in enumerate(areas):
        corners = shapely.get_coordinates(area)
        for corner in corners[:: len(corners) // 4 + 1]:
            moved = np.where(np.arange(len(prns))[:, None] == index, corner, prns)
            assert scene.unserved(moved).areas.sum() == 0
