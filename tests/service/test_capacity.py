"""A capacity that is too low would give a false lower bound, so groups are planted inside the polygons."""

import math
from itertools import combinations, permutations

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from prnopt.service.capacity import capacity
from prnopt.service.groups import GroupRule
from tests.support.floors import seeds


def hull(points):
    return shapely.get_coordinates(shapely.orient_polygons(shapely.multipoints(points).convex_hull))[:-1]


def box(left, bottom, right, top):
    return np.array([(left, bottom), (right, bottom), (right, top), (left, top)], float)


def rule_just_met_by(group):
    spots = group @ (1, 1j)
    msd = min(abs(a - b) for a, b in combinations(spots, 2))
    msa = min((abs(np.angle((b - a) / (c - a), True)) for a, b, c in permutations(spots, 3)), default=0)
    return GroupRule.of(len(group), msd * (1 - 1e-9), msa * (1 - 1e-9))


TIGHTEST = [
    [(0, 0), (2, 0), (1, math.tan(math.radians(30)))],
    [(0, 0), (1, 0), (1, 1), (0, 1)],
    [(0, 0), (1, 0), (1.5, math.sqrt(0.75)), (0.5, math.sqrt(0.75))],
    [(0, 0), (2, 0), (1, math.sqrt(3)), (1, math.sqrt(1 / 3))],
]


@settings(max_examples=400)
@given(seeds, st.integers(2, 4), st.sampled_from([1e-7, 1e-3, 0.1, 1.0]), st.booleans())
def test_polygons_that_hold_a_group_have_its_size_as_their_capacity(seed, los, spread, tightest):
    rng = np.random.default_rng(seed)
    group = np.array(TIGHTEST[rng.integers(4)], float) if tightest else rng.uniform(0, 3, (los, 2))
    owners = rng.integers(len(group), size=len(group))
    # Each member ends up on a corner, on an edge or inside.
    offsets = spread * rng.normal(size=(len(group), 1, 2)) * np.array([[1], [-rng.integers(2)]])
    around = np.concatenate(
        [group[:, None] + offsets, group[:, None] + spread * rng.normal(size=(len(group), 1, 2))], 1
    )
    polygons = [hull(around[owners == owner].reshape(-1, 2)) for owner in np.unique(owners)]
    assert capacity(rule_just_met_by(group), polygons) == len(group)


@pytest.mark.parametrize(
    ("polygons", "expected"),
    [
        ([], 0),
        ([box(0, 0, 0.7, 0.7)], 1),
        ([box(0, 0, 0.2, 0.2), box(0.5, 0.5, 0.7, 0.7)], 1),
        ([box(0, 0, 0.7, 0.7), box(5, 0, 5.7, 0.7)], 2),
        ([box(0, 0, 30, 0.49)], 2),
        ([box(0, 0, 30, 0.51)], 3),
        ([box(0, 0, 30, 0.86)], 3),
        ([box(0, 0, 30, 0.87)], 4),
        ([box(0, 0, 0.99, 0.99)], 3),
        ([box(0, 0, 0.4, 3), box(7, 1, 7.7, 1.7)], 2),
        ([box(0, 0, 0.4, 3), box(5, 1, 5.7, 1.7)], 3),
    ],
)
def test_each_test_rules_out_what_it_should(polygons, expected):
    assert capacity(GroupRule.of(4, 1, 30), polygons) == expected
