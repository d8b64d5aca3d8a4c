"""Bounds on windows add up: the recheck solves all their rows as one model, so it sees any double count."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from shapely import box

import prnopt
from prnopt import Layout
from prnopt.bounds import windows
from prnopt.bounds.lp import lp_bounds
from prnopt.compute.deadline import NO_DEADLINE
from tests.bounds.test_soundness import best, checked
from tests.support.floors import plain_floor, scene_of, seeds


def by_windows(scene, attempts):
    rng = np.random.default_rng(0)
    (lp,) = best(lp_bounds(scene, NO_DEADLINE, rng), 30)
    found = best(windows.window_bounds(scene, lp.points, NO_DEADLINE, rng), 1 + attempts)
    return lp.value, checked(scene, found)["separation"]


@pytest.mark.parametrize("rooms", [2, 5])
def test_each_room_in_which_separation_costs_a_prn_adds_one(monkeypatch, rooms):
    """Only the corner square sees all of an L, and it is too small for a twin. A passage joins the rooms."""
    monkeypatch.setattr(windows, "_SWEEPS", ((1, 30.0),))
    ells = shapely.union_all(
        [box(8 * k, 0, 8 * k + 6, 1) | box(8 * k, 0, 8 * k + 1, 6) for k in range(rooms)]
    )
    doors = [box(8 * k + 3, -1, 8 * k + 3.1, 0) for k in range(rooms)]
    floor = shapely.union_all([ells, *doors, box(0, -1.1, 8 * rooms, -1)])
    layout = Layout(floor).with_rules(
        no_service=box(-1, -2, 8 * rooms, 0), keep_out=box(-1, -2, 8 * rooms, 0)
    )
    scene = scene_of(layout, los=2, msd=2)
    prns = [(8 * k + x, y) for k in range(rooms) for x, y in ((0.5, 0.5), (5, 0.5), (0.5, 5))]
    assert prnopt.verify(scene.problem, prns).ok
    assert by_windows(scene, rooms) == (2 * rooms, 3 * rooms)


@settings(max_examples=4)
@given(seed=seeds)
def test_windows_that_border_on_each_other_count_no_prn_twice(seed):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(windows, "_SWEEPS", ((2, 0.1),))
        scene = scene_of(plain_floor(np.random.default_rng(seed)), los=2, range=2.5, msd=1.5)
        lp, summed = by_windows(scene, 4)
    assert summed >= lp
