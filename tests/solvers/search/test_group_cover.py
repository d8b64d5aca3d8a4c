"""The cover by whole groups, on aisles whose optimum is known."""

import numpy as np
import pytest
import shapely

import prnopt
from prnopt import Layout
from prnopt.compute.deadline import NO_DEADLINE
from prnopt.solvers.run import Run
from prnopt.solvers.search.group_cover import cover_by_groups
from tests.support.floors import scene_of

AISLES = 4
# Each aisle is 30 m long, so at a range of 17 m one group has to be within 2 m of its middle.
FLOOR = Layout(shapely.MultiPolygon([shapely.box(5 * k, 0, 5 * k + 3, 30) for k in range(AISLES)]))


def groups_at(y, los):
    return [(5 * k + dx, y + dy) for k in range(AISLES) for dx, dy in [(1, 0), (2, 0), (2, 1), (1, 1)][:los]]


def covered(scene, start):
    run = Run(scene, NO_DEADLINE, 0)
    assert run.incumbent.consider(np.array(start, float))
    return list(cover_by_groups(scene, run.incumbent, np.random.default_rng(0), NO_DEADLINE))


@pytest.mark.parametrize("los", [1, 2, 3, 4])
def test_two_groups_in_an_aisle_become_one(los):
    scene = scene_of(FLOOR, los=los, range=17)
    found = covered(scene, groups_at(5, los) + groups_at(25, los))[-1]
    assert len(found.points) == AISLES * los
    assert prnopt.verify(scene.problem, found.points).ok


def test_existing_prns_are_not_placed_again():
    existing = groups_at(14.5, 3)[:3]
    scene = scene_of(FLOOR.with_rules(existing=existing), los=3, range=17)
    found = covered(scene, groups_at(5, 3)[3:] + groups_at(25, 3)[3:])[-1]
    assert len(found.points) == (AISLES - 1) * 3
    assert prnopt.verify(scene.problem, [*existing, *found.points]).ok


def test_it_gives_up_at_once_if_the_incumbent_is_optimal():
    assert covered(scene_of(FLOOR, los=4, range=17), groups_at(14.5, 4)) == []
