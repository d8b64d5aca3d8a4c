import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from prnopt import InputError, Layout, Visibility
from prnopt.geometry.planar.triangles import random_points
from tests.support.exact import ExactFloor, no_farther
from tests.support.floors import (
    ELL,
    NOISES,
    PILLAR_ROOM,
    ROOM,
    Pose,
    awkward_points,
    points_in,
    random_case,
    seeds,
)

ranges = st.sampled_from([None, 3.0, 5.0])


def assert_sight_is_exact(layout, sources, targets, reach=None):
    """Exactly visible implies seen, and seen implies visible within 1e-6 of the diagonal."""
    seen = Visibility(layout, reach, workers=1).sees(sources, targets)
    exact, forgiven, reach = ExactFloor(layout.floor), 1e-6 * layout.diagonal, reach or math.inf
    for (i, j), answer in np.ndenumerate(seen):
        p, q = sources[i], targets[j]
        if answer:
            assert no_farther(p, q, reach + forgiven) and not exact.strays(p, q, forgiven), (p, q)
        else:
            assert not exact.sees(p, q, reach), (p, q)
    return seen


def test_the_oracle_allows_grazing_and_nothing_more():
    exact = ExactFloor(PILLAR_ROOM)
    assert exact.sees((0, 4), (10, 4)) and exact.sees((2, 6), (6, 2)) and exact.sees((0, 0), (3, 4), 5)
    assert not exact.sees((0, 4), (10, math.nextafter(4, 5))) and not exact.sees((4, 4), (6, 6))
    assert not exact.sees((0, 0), (3, 4), math.nextafter(5, 0)) and not exact.sees((5, 5), (5, 5))
    assert exact.strays((0, 4.001), (10, 4.001), 0.00099) and not exact.strays(
        (0, 4.001), (10, 4.001), 0.00101
    )


@settings(max_examples=60)
@given(seeds, ranges)
def test_sight_is_exact_on_turned_shifted_scaled_and_noisy_floors(seed, reach):
    rng, pose, layout = random_case(seed)
    sources, targets = (awkward_points(layout.floor, pose, count, rng) for count in (3, 6))
    assert_sight_is_exact(layout, sources, targets, reach and reach * pose.scale)


OBSTACLES = {
    "sharing an edge": [(1, 1, 2, 3), (2, 1, 3, 3)],
    "sharing a vertex": [(1, 1, 2, 2), (2, 2, 3, 3)],
    "in line": [(0, 1, 1, 2), (2, 1, 3, 2), (1, 3, 2, 4)],
    "nearly identical": [(1, 1, 3, 2), (1, 1, 3, 2), (1, 1, 3, 2)],
    "flush with a wall": [(0, 1, 2, 2), (3, 3, 4, 4)],
}


@pytest.mark.parametrize("boxes", OBSTACLES.values(), ids=OBSTACLES)
@settings(max_examples=8)
@given(seeds, st.sampled_from(NOISES))
def test_rays_through_vertices_from_walls_and_corners(boxes, seed, noise):
    rng = np.random.default_rng(seed)
    pose = Pose.random(rng)
    rings = (shapely.get_coordinates(shapely.box(*box).segmentize(1))[:-1] for box in [(0, 0, 4, 4), *boxes])
    shell, *holes = (pose.points(ring) + noise * rng.uniform(-1, 1, ring.shape) for ring in rings)
    layout = Layout(shapely.Polygon(shell, holes))
    lattice = pose.points(np.argwhere(np.ones((5, 5))))
    points = np.concatenate([lattice, rng.permutation(shapely.get_coordinates(layout.floor))[:10]])
    seen = assert_sight_is_exact(layout, rng.permutation(points)[:10], points)
    assert seen.any() and not seen.all()


def test_sight_passes_between_obstacles_that_share_only_a_vertex():
    floor = ROOM.difference(shapely.box(0, 5, 5, 10)).difference(shapely.box(5, 0, 10, 5))
    assert Visibility(Layout(floor)).sees([(1, 1)], [(9, 9), (9, 8.99)]).tolist() == [[True, False]]


@pytest.mark.parametrize("size", [1e-4, 1e-3, 1e-2])
@pytest.mark.parametrize("sides", [3, 4, 7])
def test_a_tiny_pillar_still_blocks(size, sides):
    spots = size * np.exp(2j * np.pi * np.arange(sides) / sides + 0.3j) + (5 + 5j)
    layout = Layout(shapely.Polygon(ROOM.exterior, [np.column_stack([spots.real, spots.imag])]))
    assert Visibility(layout).sees([(1, 5)], [(9, 5), (9, 5.1)]).tolist() == [[False, True]]


@pytest.mark.parametrize("targets", [0, 1, 63, 64, 65, 200])
def test_bitsets_have_one_bit_a_target_and_no_more(targets):
    points = points_in(PILLAR_ROOM, targets, np.random.default_rng(0))
    words = Visibility(Layout(PILLAR_ROOM)).bitsets([(1, 1), (5, 5)], points)
    exact = ExactFloor(PILLAR_ROOM)
    expected = sum(1 << j for j, point in enumerate(points) if exact.sees((1, 1), point))
    assert words.shape == (2, math.ceil(targets / 64))
    assert [sum(int(word) << 64 * k for k, word in enumerate(row)) for row in words] == [expected, 0]


def test_threads_change_nothing():
    points = points_in(PILLAR_ROOM, 1500, np.random.default_rng(0))
    one, three = (Visibility(Layout(PILLAR_ROOM), 4, workers=n).bitsets(points, points) for n in (1, 3))
    assert one.any() and (one == three).all()


def test_los_areas_have_their_closed_form_areas():
    assert Visibility(Layout(ELL)).los_area((10, 0)).area == pytest.approx(40 + 16 / 3, rel=1e-6)
    assert Visibility(Layout(PILLAR_ROOM)).los_area((4, 4)).area == pytest.approx(64, rel=1e-6)
    assert Visibility(Layout(PILLAR_ROOM)).los_area((5, 5)).is_empty
    assert 0.999 * math.pi < Visibility(Layout(ROOM), 2).los_area((0, 0)).area < math.pi


@settings(max_examples=30)
@given(seeds, ranges)
def test_the_los_area_of_a_point_is_what_it_sees(seed, reach):
    rng, pose, layout = random_case(seed)
    reach = (reach or math.inf) * pose.scale
    exact, forgiven = ExactFloor(layout.floor), 1e-6 * layout.diagonal
    sources, targets = awkward_points(layout.floor, pose, 2, rng), points_in(layout.floor, 20, rng)
    for source, area in zip(sources, Visibility(layout, reach).los_areas(sources), strict=True):
        assert area.is_valid
        for target in targets:
            if shapely.intersects_xy(area, *target):
                assert no_farther(source, target, reach + forgiven) and not exact.strays(
                    source, target, forgiven
                )
            else:
                assert not exact.sees(source, target, 0.999 * reach)


@settings(max_examples=40)
@given(seeds, ranges, st.integers(1, 3))
def test_the_los_area_of_cells_is_where_each_hull_lies_in_the_floor(seed, reach, size):
    rng, pose, layout = random_case(seed)
    reach, forgiven = (reach or math.inf) * pose.scale, 1e-6 * layout.diagonal
    visibility = Visibility(layout, reach)
    cells = visibility.partition(rng.choice([1.5, 4]) * pose.scale)
    middles = cells.mean(axis=1)
    clique = cells[np.linalg.norm(middles - rng.choice(middles), axis=1).argsort()[:size]]
    area = visibility.los_area(list(shapely.polygons(clique)))
    points = np.concatenate([points_in(layout.floor, 150, rng), random_points(clique, rng)])
    hulls = shapely.convex_hull(
        shapely.multipoints([[[*cell, point] for cell in clique] for point in points])
    )
    farthest = np.linalg.norm(points[:, None] - clique.reshape(-1, 2), axis=2).max(axis=1)
    surely = shapely.covers(layout.floor, hulls).all(axis=1) & (farthest < 0.999 * reach)
    maybe = shapely.covers(layout.floor.buffer(forgiven), hulls).all(axis=1) & (farthest < reach + forgiven)
    assert shapely.dwithin(area, shapely.points(points[surely]), forgiven).all()
    assert not shapely.intersects_xy(area, *points[~maybe].T).any()


def test_a_cell_that_overlaps_an_obstacle_is_seen_from_nowhere():
    assert Visibility(Layout(PILLAR_ROOM)).los_area(shapely.box(3, 3, 7, 7)).is_empty


def test_a_cell_wider_than_the_range_is_seen_from_its_middle():
    area = Visibility(Layout(ROOM), 3).los_area(shapely.box(3, 3, 7, 7))
    assert area.contains(shapely.Point(5, 5)) and not area.contains(shapely.Point(5.2, 5.2))


@pytest.mark.parametrize("points", [[(1, math.nan)], [(1, 2, 3)], "here"])
def test_what_is_not_a_position_is_refused(points):
    with pytest.raises(InputError, match="the points"):
        Visibility(Layout(ROOM)).los_areas(points)


@settings(max_examples=25)
@given(seeds, st.sampled_from([None, 3]))
def test_areas_are_valid_polygons_and_the_same_as_arrays(seed, reach):
    rng, pose, layout = random_case(seed)
    points = awkward_points(layout.floor, pose, 25, rng)
    visibility = Visibility(layout, reach and reach * pose.scale)
    areas, (vertices, start) = visibility.los_areas(points), visibility.los_vertices(points)
    assert shapely.is_valid(areas).all()
    sizes = [shapely.Polygon(ring).area for ring in np.split(vertices, start[1:-1])]
    assert sizes == pytest.approx(shapely.area(areas), abs=1e-6 * layout.floor.area)
