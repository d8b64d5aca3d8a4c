import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from prnopt import InputError
from prnopt.geometry.planar.triangles import areas, bisect, hyper_triangulation, side_lengths, triangulate
from tests.support.floors import ROOM, points_in, random_case, scene_of, seeds


@settings(max_examples=60)
@given(seeds, st.floats(0.8, 12))
def test_a_hyper_triangulation_tiles_the_floor_with_short_sides(seed, size):
    rng, pose, layout = random_case(seed)
    floor = scene_of(layout).floor
    cells = hyper_triangulation(triangulate(floor), size * pose.scale)
    assert side_lengths(cells).max() <= size * pose.scale
    assert np.abs(areas(cells)).sum() == pytest.approx(floor.area) == areas(cells).sum()
    holders = shapely.intersects_xy(shapely.polygons(cells)[:, None], *points_in(floor, 50, rng).T)
    assert (holders.sum(axis=0) == 1).all()


def test_a_cell_is_cut_from_the_middle_of_its_longest_side():
    halves = bisect(np.array([[(0.0, 0), (4, 0), (0, 2)]]))
    assert halves.tolist() == [[[4, 0], [2, 1], [0, 0]], [[2, 1], [0, 2], [0, 0]]]


def test_lines_and_points_become_flat_cells():
    places = shapely.GeometryCollection([shapely.LineString([(0, 0), (4, 0), (4, 1)]), shapely.Point(7, 7)])
    cells = hyper_triangulation(triangulate(places), 1.0)
    assert len(cells) == 6 and (cells[:, 1] == cells[:, 2]).all()
    assert shapely.union_all(shapely.convex_hull(shapely.multipoints(cells))).equals(places)


def test_too_many_cells_are_refused_with_a_hint_about_units():
    with pytest.raises(InputError, match="--units"):
        hyper_triangulation(triangulate(shapely.box(0, 0, 22_000, 22_000)), 1.0)


def test_a_cap_on_cells_stops_early_and_loses_no_area():
    cells = hyper_triangulation(triangulate(ROOM), 0.01, most=100)
    assert 50 <= len(cells) <= 100 and areas(cells).sum() == pytest.approx(100)
