from itertools import groupby, permutations

import numpy as np
import pytest
import shapely

from prnopt.model import Prn
from prnopt.numbering import numbered, walk_order


def rooms_in_a_row(door):
    """Four narrow rooms, so that the nearest PRN is often behind a wall."""
    walls = [shapely.box(x - 0.05, door, x + 0.05, 12) for x in (3, 6, 9)]
    return shapely.box(0, 0, 12, 12).difference(shapely.union_all(walls))


def length(start, points):
    return np.linalg.norm(np.diff([start, *points], axis=0), axis=1).sum()


@pytest.mark.parametrize("door", [0, 0.9])
@pytest.mark.parametrize("seed", range(5))
def test_each_room_is_finished_before_the_next(door, seed):
    rng = np.random.default_rng(seed)
    positions = rng.permutation(
        [rng.uniform((3 * room + 0.1, 1), (3 * room + 2.9, 12)) for room in [0, 1, 2, 3] * 6]
    )
    rooms = positions[walk_order(rooms_in_a_row(door), positions), 0] // 3
    assert [room for room, _ in groupby(rooms)] == [0, 1, 2, 3]


@pytest.mark.parametrize("seed", range(5))
def test_the_walk_through_a_room_is_nearly_the_shortest(seed):
    positions = np.random.default_rng(seed).uniform(0, 10, (6, 2))
    shortest = min(length((0, 10), order) for order in permutations(positions))
    assert length((0, 10), positions[walk_order(shapely.box(0, 0, 10, 10), positions)]) <= 1.15 * shortest


def test_thousands_of_prns_are_each_visited_once_by_short_steps():
    positions = np.random.default_rng(0).uniform(0, 1000, (10_000, 2))
    order = walk_order(shapely.box(0, 0, 1000, 1000), positions)
    assert sorted(order) == list(range(10_000))
    assert length((0, 1000), positions[order]) < 10_000 * 10  # They stand 10 m apart.


def test_existing_prns_keep_the_first_numbers():
    prns = [Prn(1, 9, 1, existing=True), Prn(2, 1, 1, existing=True), Prn(3, 8, 9, name="far"), Prn(4, 1, 9)]
    result = numbered(shapely.box(0, 0, 10, 10), prns)
    assert [(prn.id, prn.x, prn.name) for prn in result] == [
        (1, 9, None),
        (2, 1, None),
        (3, 1, None),
        (4, 8, "far"),
    ]
    assert numbered(shapely.box(0, 0, 10, 10), []) == ()


@pytest.mark.parametrize("per_platform", [10, 150])
def test_the_walk_follows_platforms_though_the_next_one_is_nearer(per_platform):
    length = 10 * per_platform
    platforms = [shapely.box(7 * n, 0, 7 * n + 3, length) for n in range(4)]
    floor = shapely.union_all([*platforms, shapely.box(0, length - 3, 24, length)])
    positions = np.array([(7 * n + 1.5, 10 * step + 8.5) for n in range(4) for step in range(per_platform)])
    order = walk_order(floor, positions)
    assert sorted(order) == list(range(len(positions)))
    assert len(list(groupby(positions[order, 0]))) <= 7  # Their heads may be walked apart from the rest.


def test_many_prns_on_one_line_or_one_spot_are_all_numbered():
    for positions in (np.column_stack([np.arange(500) / 5, np.ones(500)]), np.ones((500, 2))):
        assert sorted(walk_order(shapely.box(0, 0, 100, 4), positions)) == list(range(500))
