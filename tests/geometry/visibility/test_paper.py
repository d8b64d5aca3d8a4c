"""Where the paper (Abedi, Dowhuszko and Wichman, arXiv:2312.04368) is wrong or silent about geometry."""

import math
from itertools import combinations

import pytest
import shapely

import prnopt
from prnopt import Layout, Problem, Requirement, Visibility
from prnopt.service.well_spaced import forbidden_region
from tests.support.exact import ExactFloor
from tests.support.floors import ROOM


def test_item_1_lemma_1_fails_when_the_floor_has_holes():
    floor, corners = ROOM.difference(shapely.box(4.8, 4.8, 5.2, 5.2)), [(3.5, 8), (6.5, 8), (6.5, 9.5)]
    exact, visibility, prn = ExactFloor(floor), Visibility(Layout(floor)), shapely.Point(5, 1)
    assert all(exact.sees((5, 1), corner) for corner in corners) and not exact.sees((5, 1), (5, 8.2))
    assert shapely.contains(visibility.los_areas(corners), prn).all()
    area = visibility.los_area(shapely.Polygon(corners))
    assert not area.intersects(prn) and area.contains(shapely.Point(0.5, 5))


def test_item_2_areas_that_overlap_in_pairs_need_not_share_a_point():
    triangle = shapely.Polygon([(0, 0), (10, 0), (5, 5 * math.sqrt(3))])
    layout, reach = Layout(triangle), 5.6  # More than half a side, less than the circumradius.
    visibility, cells = (
        Visibility(layout, reach),
        shapely.buffer(shapely.points(triangle.exterior.coords[:3]), 0.2),
    )
    cells = list(shapely.intersection(cells, triangle))
    assert all(visibility.los_area(list(pair)).area > 0 for pair in combinations(cells, 2))
    assert visibility.los_area(cells).is_empty
    problem = Problem(layout, Requirement(range=reach))
    model = prnopt.solve(problem, "ilp", formulation="graph", cell_size=2, workers=1).model
    assert model.status == "optimal" and model.graph_cliques == 1 < model.objective


def test_item_3_the_partition_models_optimum_is_not_the_true_optimum():
    problem = Problem(Layout(shapely.box(0, 0, 18, 2)), Requirement(range=3.2))
    assert prnopt.verify(problem, [(3, 1), (9, 1), (15, 1)]).ok
    result = prnopt.solve(problem, "ilp", cell_size=3, workers=1)
    assert result.model.status == "optimal" and result.model.bound > 3
    assert result.lower_bound <= 3 and result.status == "feasible"


@pytest.mark.parametrize(("msd", "possible"), [(4.2, True), (4.3, False)])
def test_item_6_a_right_angled_corner_has_no_twin_wider_than_range_times_root_2(msd, possible):
    layout = Layout(ROOM, service=shapely.box(0, 0, 0.001, 0.001))
    result = prnopt.solve(Problem(layout, Requirement(2, 3, msd)), "search", iterations=1, workers=1)
    assert (result.status != "partial") == possible
    assert possible or result.unserved.region.intersects(shapely.Point(0, 0))


def test_item_6_a_closet_may_hold_no_triplet():
    closet = shapely.box(11, 0, 11.6, 0.6)
    problem = Problem(Layout(ROOM.union(closet)), Requirement(3))
    result = prnopt.solve(problem, "search", iterations=1, workers=1)
    assert result.status == "partial" and "less than the MSD" in result.unserved.cause
    assert result.unserved.region.hausdorff_distance(closet) < 1e-6


def test_item_7_the_forbidden_region_is_not_self_inverse():
    area = shapely.box(0, 0, 1, 1)
    twice = forbidden_region(forbidden_region(area, 1.0), 1.0)
    assert twice.buffer(1e-3).covers(area) and twice.area > 1.3 * area.area
