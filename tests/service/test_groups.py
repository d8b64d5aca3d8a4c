import math
from itertools import combinations

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from prnopt.compute.deadline import NO_DEADLINE
from prnopt.service.groups import GroupRule, largest_groups
from prnopt.service.separation_cuts import sites_at, violated_cuts
from prnopt.service.well_spaced import forbidden_region, well_spaced_area
from tests.support.definitions import holds_group, is_group
from tests.support.floors import scene_of, seeds
from tests.support.matrices import sparse

angles = st.sampled_from([0, 10, 30, 44])


@given(seeds, st.integers(1, 4), st.sampled_from([0, 0.5, 2]), angles)
def test_the_largest_group_is_that_of_brute_force(seed, los, msd, msa):
    rng = np.random.default_rng(seed)
    points, seen = rng.uniform(0, 5, (9, 2)), sparse(rng.random((5, 9)) < rng.random((5, 1)))
    points[0] = points[1]
    for row, (size, group) in enumerate(
        zip(*largest_groups(GroupRule.of(los, msd, msa), points, seen), strict=True)
    ):
        assert size == max(k for k in range(los + 1) if holds_group(points[seen.row(row)], k, msd, msa))
        if size == los:
            assert len(set(group) & set(seen.row(row))) == los and is_group(points[group], msd, msa)


@pytest.mark.parametrize(
    ("points", "msd", "msa", "expected"),
    [
        ([(0, 0), (3, 4)], 5, 0, True),
        ([(0, 0), (3, 4)], 5 + 2e-5, 0, False),
        ([(1, 1), (1, 1)], 0, 0, True),
        ([(0, 0), (1, 0), (2, 0)], 1, 0, True),
        ([(0, 0), (1, 0), (2, 0)], 1, 0.001, False),
        ([(1, 1), (1, 1), (1, 1)], 0, 30, False),
        ([(0, 0), (2, 0), (1, math.sqrt(3))], 2, 60, True),
        ([(0, 0), (1, 0), (0, 1)], 1, 45 + 1.1e-4, False),
        ([(0, 0), (1, 0), (1, 1), (0, 1)], 1, 45, True),
        ([(0, 0), (4, 0), (2, 3), (2, 1)], 1, 30, False),
    ],
)
def test_a_limit_that_is_just_met_counts_and_one_just_missed_does_not(points, msd, msa, expected):
    scene = scene_of(shapely.box(0, 0, 10, 10), los=len(points), msd=msd, msa=msa)
    assert scene.served(np.array(points, float), np.array([(5.0, 5.0)])).tolist() == [expected]


@given(seeds, st.floats(0.5, 3))
def test_the_forbidden_region_is_too_near_to_every_point_of_the_area(seed, msd):
    rng = np.random.default_rng(seed)
    corners, points = rng.uniform(0, 2, (5, 2)), rng.uniform(-2, 4, (400, 2))
    inside = shapely.intersects_xy(forbidden_region(shapely.multipoints(corners).convex_hull, msd), *points.T)
    farthest = np.linalg.norm(points[:, None] - corners, axis=2).max(axis=1)
    assert inside[farthest < msd].all() and not inside[farthest > 1.001 * msd].any()


@given(seeds, st.floats(0, 2), st.sampled_from([0, 10, 30, 45, 55]))
def test_the_well_spaced_area_is_where_a_twin_becomes_a_triplet(seed, msd, msa):
    rng = np.random.default_rng(seed)
    first, angle = rng.uniform(-1, 1, 2), rng.uniform(0, 7)
    second = first + rng.uniform(2.1, 3) * np.array([math.cos(angle), math.sin(angle)])
    area, points = well_spaced_area(first, second, msd, math.radians(msa), 20), rng.uniform(-5, 5, (100, 2))
    for point, inside in zip(points, shapely.intersects_xy(area, *points.T), strict=True):
        if inside:
            assert is_group([first, second, point], msd, msa)
        else:
            assert not is_group([first, second, point], 1.001 * msd, 1.005 * msa)


@given(seeds, st.integers(2, 4), angles, st.sampled_from([0, 0.05, 0.3]))
def test_a_separation_cut_cuts_off_the_choice_and_no_group_that_serves(seed, los, msa, radius):
    rng = np.random.default_rng(seed)
    centres, seen, chosen = rng.uniform(0, 3, (8, 2)), rng.random((1, 8)) < 0.9, rng.random(8) < 0.4
    sites = sites_at(centres, radius)
    cuts, least = violated_cuts(GroupRule.of(los, 1.0, msa), sites, sparse(seen), chosen, NO_DEADLINE)
    if radius == 0:
        assert cuts.total == (not holds_group(centres[seen[0] & chosen], los, 1.0, msa))
    for cut, needed in zip(map(cuts.row, range(cuts.total)), least, strict=True):
        assert chosen[cut].sum() < needed
        cut_off = [list(g) for g in combinations(np.flatnonzero(seen), los) if np.isin(g, cut).sum() < needed]
        for turns in rng.uniform(0, 7, (12, 8)):
            places = centres + radius * np.column_stack([np.cos(turns), np.sin(turns)])
            assert not any(is_group(places[group], 1.0, msa) for group in cut_off)
