import numpy as np
import pytest

import prnopt
from prnopt.compute.deadline import NO_DEADLINE
from prnopt.service.servability import find_group, places_in_sight
from prnopt.solvers.search.construction import GreedyConstruction
from tests.support.floors import scene_of


@pytest.mark.parametrize(
    ("name", "need"),
    [("office", {"los": 4, "range": 25, "msd": 2}), ("hall", {"los": 2, "range": 3, "msd": 4.1})],
    ids=["door jambs", "corners"],
)
def test_floor_that_few_places_serve_is_still_served_whole(name, need):
    scene = scene_of(prnopt.read(name), **need)
    for seed in range(8):
        completion = GreedyConstruction(scene, np.empty((0, 2)), NO_DEADLINE, np.random.default_rng(seed))
        assert not len(completion.finish().areas), seed


def test_a_group_found_for_a_point_on_a_door_jamb_sees_it_back():
    scene, rng = scene_of(prnopt.read("office"), los=4, range=25, msd=2), np.random.default_rng(0)
    points = np.column_stack([np.full(60, 61.35), rng.uniform(44.94, 45.06, 60)])
    served = []
    for point in points:
        los_area = scene.sight.of_witnesses(point)
        if (group := find_group(scene, los_area, places_in_sight(scene, los_area), rng)) is not None:
            served.append(scene.served(group, point[None])[0])
    assert len(served) > 50
    assert all(served)
