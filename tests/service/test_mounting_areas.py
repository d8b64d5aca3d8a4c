import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import prnopt
from prnopt import Layout
from prnopt.compute.deadline import NO_DEADLINE
from prnopt.geometry.planar.triangles import random_points, triangulate
from prnopt.service.mounting_areas import mounting_areas_of
from prnopt.service.scene import Scene, within
from tests.support.definitions import served
from tests.support.deployments import greedy_prns
from tests.support.floors import ELL, ROOM, Pose, plain_floor, points_in, scene_of, seeds


def areas_of(scene, prns):
    return mounting_areas_of(scene, np.array(prns, float), np.arange(len(prns)), NO_DEADLINE).areas


@settings(max_examples=24)
@given(
    seeds, st.integers(1, 4), st.sampled_from([np.inf, 4]), st.sampled_from(["anywhere", "walls", "points"])
)
def test_from_anywhere_in_its_mounting_area_a_prn_keeps_served_what_was_served(seed, los, reach, mount):
    rng = np.random.default_rng(seed)
    pose = Pose.random(rng)
    layout = Layout(pose.region(plain_floor(rng)))
    layout = layout.with_rules(mount=points_in(layout.floor, 30, rng) if mount == "points" else mount)
    scene = scene_of(layout, los=los, range=reach * pose.scale, msd=0.5 * pose.scale, msa=15)
    prns, need = greedy_prns(scene, rng, 8 * los), scene.problem.requirement
    before, areas = scene.unserved(prns), areas_of(scene, prns)
    points = points_in(scene.floor, 60, rng)
    points = points[served(scene.floor, prns, points, need)]
    for prn in rng.permutation(len(prns))[:3]:
        corners, inner = shapely.get_coordinates(areas[prn]), random_points(triangulate(areas[prn]), rng)
        assert within(scene.mountable, corners, 1e-7 * scene.diagonal).all()
        for spot in [*rng.permutation(corners)[:3], rng.choice(inner)]:
            moved = np.concatenate([prns[:prn], [spot], prns[prn + 1 :]])
            if not len(before.areas):
                assert not len(scene.unserved(moved).areas)
        assert served(scene.floor, moved, points, need, 1e-6 * scene.diagonal).all()


def test_the_mounting_area_of_a_lone_prn_is_the_floors_kernel():
    assert areas_of(scene_of(ROOM), [(2, 3)])[0].area == pytest.approx(100, rel=1e-5)
    assert areas_of(scene_of(ELL), [(1, 2)])[0].hausdorff_distance(shapely.box(0, 0, 4, 4)) < 1e-5


def test_under_a_range_the_mounting_area_is_nearly_all_that_reaches_every_corner():
    lens = shapely.intersection_all(shapely.buffer(shapely.points(ROOM.exterior.coords), 9, quad_segs=256))
    assert 0.95 * lens.area < areas_of(scene_of(ROOM, range=9), [(5, 5)])[0].area <= 1.0001 * lens.area


def test_the_members_of_a_triplet_have_square_metres_to_move_in():
    assert (shapely.area(areas_of(scene_of(ROOM, los=3), [(2, 2), (8, 2), (5, 7)])) > 5).all()


def test_a_prn_on_a_wall_slides_along_it_and_one_at_a_listed_point_hops():
    on_walls = areas_of(scene_of(Layout(ELL).with_rules(mount="walls")), [(0, 1)])[0]
    assert on_walls.area == 0 and on_walls.length == pytest.approx(8, rel=1e-5)
    listed = areas_of(scene_of(Layout(ELL).with_rules(mount=[(1, 1), (3, 2), (8, 2)])), [(1, 1)])[0]
    assert listed.equals(shapely.MultiPoint([(1, 1), (3, 2)]))


def test_a_prn_that_nothing_depends_on_may_go_anywhere_on_the_floor():
    assert areas_of(scene_of(ELL), [(1, 1), (9, 1)])[1].equals(ELL)


@settings(max_examples=15)
@given(seeds, st.integers(1, 2), st.sampled_from([np.inf, 3]))
def test_on_a_partly_served_floor_no_move_loses_even_the_edge_of_what_is_served(seed, los, reach):
    rng = np.random.default_rng(seed)
    pose = Pose.random(rng)
    scene = scene_of(pose.region(plain_floor(rng)), los=los, range=reach * pose.scale, msd=0.5 * pose.scale)
    prns, need = scene.rounded(points_in(scene.floor, 2 * los, rng)), scene.problem.requirement
    turns = rng.uniform(0, 7, (len(prns), 60, 1))
    rims = prns[:, None] + 0.9995 * min(scene.reach, 5) * np.concatenate(
        [np.cos(turns), np.sin(turns)], axis=2
    )
    points = np.concatenate([points_in(scene.floor, 200, rng), rims.reshape(-1, 2)])
    points = points[shapely.contains_xy(scene.floor, *points.T)]
    points = points[served(scene.floor, prns, points, need)]
    for prn, area in enumerate(areas_of(scene, prns)):
        for spot in rng.permutation(shapely.get_coordinates(area))[:4]:
            moved = np.concatenate([prns[:prn], [spot], prns[prn + 1 :]])
            assert served(scene.floor, moved, points, need, 1e-6 * scene.diagonal).all()


@pytest.mark.parametrize("msa", [25, 30, 35])
def test_a_corner_where_a_wall_meets_the_msa_verifies(msa):
    problem = prnopt.Problem(Layout(shapely.box(0, 0, 60, 3)), prnopt.Requirement(3, msd=1, msa=msa))
    prns = np.array([(2, 0.2), (1, 1.5), (3, 1.7)])
    (area,) = mounting_areas_of(Scene(problem), prns, np.arange(1), NO_DEADLINE).areas
    assert area.bounds[1] < 1e-3
    for corner in shapely.get_coordinates(area):
        assert prnopt.verify(problem, [corner, *prns[1:]]).ok
