"""Sight over low obstacles, from both ends, against a plain test of segments in three dimensions."""

import numpy as np
import pytest
import shapely
from hypothesis import example, given, settings
from hypothesis import strategies as st

from prnopt import Layout, Visibility
from prnopt.geometry.planar.convex_pieces import convex_pieces
from prnopt.geometry.planar.triangles import hyper_triangulation, random_points
from prnopt.geometry.visibility.los_areas import points_within
from tests.support.floors import ROOM, awkward_points, points_in, scene_of, seeds
from tests.support.heights import as_matrix, furnished_case, on, random_footprint, sight_in_3d

ranges = st.sampled_from([None, 3.0, 6.0])


def case(seed, reach):
    rng, pose, layout = furnished_case(seed)
    reach = reach and reach * pose.scale
    scene = scene_of(layout, range=reach and np.hypot(reach, layout.mount_height - layout.tag_height))
    above = [footprint.point_on_surface().coords[0] for footprint, _ in layout.low_obstacles]
    prns = on(layout.open_floor, np.concatenate([awkward_points(layout.service, pose, 4, rng), above]))
    tags = on(layout.service, awkward_points(layout.service, pose, 12, rng))
    return rng, layout, scene, reach, prns, tags


@settings(max_examples=25)
@given(seeds, ranges)
@example(217, 3.0)  # A corner of a shadow lies next to the witness, and on its outline's seam.
def test_prns_and_witnesses_agree_with_segments_in_three_dimensions(seed, reach):
    _, layout, scene, reach, prns, tags = case(seed, reach)
    surely = sight_in_3d(layout, prns, tags, reach, scene.slack / 4)
    possibly = sight_in_3d(layout, prns, tags, reach, 1e-6 * layout.diagonal)
    prns, tags = scene.local(prns), scene.local(tags)
    from_prns = as_matrix(scene.sight.of_prns(prns), tags)
    from_tags = as_matrix(scene.sight.of_witnesses(tags), prns).T
    generous = as_matrix(scene.generous_sight.of_witnesses(tags), prns).T
    for seen in (from_prns, from_tags, generous):
        assert (surely <= seen).all() and (seen <= possibly).all()
    assert (from_prns <= generous).all()


@settings(max_examples=15)
@given(seeds, ranges)
def test_the_los_area_of_a_cell_is_where_all_of_it_is_seen_from(seed, reach):
    rng, layout, scene, reach, _, _ = case(seed, reach)
    cells = rng.permutation(hyper_triangulation(scene.service_triangles, layout.diagonal / 8))[:6]
    prns = points_in(layout.open_floor, 25, rng)
    seen = as_matrix(scene.sight.of_cells(cells), scene.local(prns))
    near = np.geomspace(1e-7, 1e-2, 30)  # An obstacle just above the tags hides only what is right beside it.
    shares = np.concatenate([np.linspace(0, 1, 200), near, 1 - near])[:, None, None]
    for cell, whole in zip(cells, seen, strict=True):
        edges = (cell + shares * (np.roll(cell, 1, axis=0) - cell)).reshape(-1, 2)
        samples = np.concatenate([edges, random_points(np.repeat(cell[None], 50, axis=0), rng)])
        assert (as_matrix(scene.sight.of_prns(scene.local(prns)), samples).all(axis=1) == whole).all()


def test_a_shelf_hides_a_strip_behind_it_and_a_prn_above_it_a_ring():
    shelf = shapely.box(4, 2, 5, 8)
    sight = scene_of(Layout(ROOM, mount_height=3, tag_height=1, low_obstacles=[(shelf, 1.5)])).sight
    # A quarter of each line is blocked, so a shadow ends a third farther from the PRN than the shelf does.
    tags = [(3.9, 5), (5.01, 5), (5.99, 5), (6.01, 5)]
    assert as_matrix(sight.of_prns([(2, 5)]), tags).tolist() == [[True, False, False, True]]
    tags = [(3.82, 5), (3.84, 5), (4.5, 8.99), (4.5, 9.01)]
    assert as_matrix(sight.of_prns([(4.5, 5)]), tags).tolist() == [[True, False, False, True]]


def test_the_public_areas_are_those_of_a_prn_and_of_a_tag():
    sight = Visibility(
        Layout(ROOM, mount_height=3, tag_height=1, low_obstacles=[(shapely.box(4, 4, 6, 6), 1.5)])
    )
    assert sight.los_areas([(5, 5)])[0].area == pytest.approx(100 - (8 / 3) ** 2)
    # From (3, 5), the obstacle acts as a wall from (7, 1) to (7, 9).
    assert sight.los_area((3, 5)).area == pytest.approx(70 + 1)


def test_no_line_passes_between_the_pieces_of_a_concave_obstacle():
    ell = shapely.Polygon([(4, 4), (6, 4), (6, 5), (5, 5), (5, 6), (4, 6)])
    sight = scene_of(Layout(ROOM, mount_height=3, low_obstacles=[(ell, 2.9)])).sight
    assert not points_within(sight.of_prns([(1, 1)]), [(7, 7)]).items.size
    assert not points_within(sight.of_witnesses([(7, 7)]), [(1, 1)]).items.size


@pytest.mark.parametrize("seed", range(12))
def test_convex_pieces_make_up_the_polygon(seed):
    polygon = random_footprint(np.random.default_rng(seed))
    pieces = [shapely.Polygon(corners) for corners in convex_pieces(polygon)]
    assert all(piece.exterior.is_ccw and piece.convex_hull.area - piece.area < 1e-12 for piece in pieces)
    assert sum(shapely.area(pieces)) == pytest.approx(polygon.area)
    assert shapely.union_all(pieces).symmetric_difference(polygon).area < 1e-12
