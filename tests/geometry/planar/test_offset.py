import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from prnopt.geometry.planar import offset
from prnopt.geometry.planar.offset import grown
from tests.support.floors import ROOM, random_case, scene_of, seeds

NEEDLE = shapely.Polygon([(0, 0), (10, 0), (10, 10), (1e-16, 10), (2e-16, 14), (0, 10)])


def assert_moved_back(floor, offset_floor, distance):
    corners = shapely.points(shapely.get_coordinates(offset_floor))
    assert offset_floor.is_valid and offset_floor.covers(floor)
    assert offset_floor.boundary.distance(floor) >= 0.97 * distance
    assert shapely.distance(floor, corners).max() < 3 * distance


@settings(max_examples=200)
@given(seeds, st.sampled_from([1e-8, 1e-8, 0.003, 0.03]))
def test_walls_move_back_by_the_distance_on_awkward_floors(seed, share):
    scene = scene_of(random_case(seed)[2])
    assert_moved_back(scene.floor, grown(scene.floor, share * scene.diagonal), share * scene.diagonal)


@pytest.mark.parametrize("distance", [1e-7, 0.1])
def test_the_tip_of_a_needle_moves_too(distance):
    assert_moved_back(NEEDLE, grown(NEEDLE, distance), distance)


def test_a_buffer_that_loses_a_small_pillar_is_not_trusted(monkeypatch):
    floor = ROOM.difference(shapely.box(5, 5, 5.001, 5.001))
    attempts = offset._attempts
    monkeypatch.setattr(offset, "_attempts", lambda *given: [grown_room, *attempts(*given)])
    grown_room = ROOM.buffer(1e-7, join_style="mitre")
    assert len(grown(floor, 1e-7).interiors) == 1


@settings(max_examples=60)
@given(seeds)
def test_bounds_see_through_a_wider_floor_than_the_verifier(seed):
    scene = scene_of(random_case(seed)[2])
    generous = scene.generous_sight.mesh
    tails = generous.tail.reshape(-1, 3)
    ends = np.stack([tails, np.roll(tails, -1, axis=1)], axis=2).reshape(-1, 2)
    walls = shapely.multilinestrings(shapely.linestrings(generous.vertices[ends[generous.twin < 0]]))
    assert walls.distance(scene.offset_floor) > 2 * scene.hair
