import numpy as np
import shapely

from prnopt import Layout, Problem, Requirement, analysis

ROOMS = [shapely.box(0, 0, 10, 8), shapely.box(10.2, 0, 13, 3), shapely.box(10.2, 3.2, 13, 8)]
DOORS = [shapely.box(9, 1, 11, 1.9), shapely.box(9, 5, 11, 5.9)]
FLAT = Layout(shapely.union_all(ROOMS + DOORS))


def counts(prns):
    return [int(shapely.contains_xy(room, *prns.T).sum()) for room in ROOMS]


def test_every_room_gets_a_group_near_its_corners_before_any_gets_more():
    problem = Problem(FLAT, Requirement(3))
    prns = analysis.room_deployment(problem, 10)
    corners = shapely.multipoints(shapely.get_coordinates(ROOMS))
    assert counts(prns) == [4, 3, 3] and shapely.distance(corners, shapely.points(prns)).max() < 0.5
    assert counts(analysis.room_deployment(problem, 7)) == [3, 1, 3]


def test_existing_prns_count_for_their_room_and_the_site_rules_hold():
    layout = FLAT.with_rules(existing=[(11, 1), (12, 2)], mount="walls")
    prns = analysis.room_deployment(Problem(layout, Requirement(2)), 6)
    assert np.array_equal(prns[:2], layout.existing) and len(prns) == 6
    assert shapely.dwithin(layout.mountable, shapely.points(prns[2:]), 1e-9).all()
    assert not shapely.dwithin(ROOMS[1], shapely.points(prns[2:]), 0.01).any()
