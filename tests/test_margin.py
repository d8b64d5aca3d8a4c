"""Groups, coverage and solves under a margin, against PRNs that are moved off their places."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import prnopt
from prnopt import Layout, Problem, Requirement
from prnopt.compute.sparse_rows import SparseRows
from prnopt.service.groups import GroupRule, have_groups
from tests.support.definitions import served
from tests.support.floors import PILLAR_ROOM, ROOM, points_in, seeds
from tests.support.heights import displaced


def least_angles(triangles):
    """In degrees, for triangles whose corners are complex numbers."""
    arms = [np.roll(triangles, shift, axis=-1) - triangles for shift in (1, 2)]
    return np.abs(np.angle(arms[0] / arms[1], deg=True)).min(axis=-1)


def is_group(rule, points):
    return have_groups(
        rule, points, SparseRows.from_sizes([len(points)], np.arange(len(points), dtype=np.int32))
    )[0]


@settings(max_examples=40)
@given(seeds, st.sampled_from([0.01, 0.1, 0.4]), st.integers(0, 3))
def test_a_triplet_keeps_its_msa_however_its_new_members_move(seed, margin, existing):
    points = np.random.default_rng(seed).uniform(0, 6, (3, 2))
    corners, turns = points @ (1, 1j), np.exp(2j * np.pi * np.arange(32) / 32)
    moves = np.stack(np.meshgrid(turns, turns, turns), axis=-1) * margin * (np.arange(3) >= existing)
    planned, worst = least_angles(corners), least_angles(corners + moves).min()
    assert not is_group(GroupRule.of(3, 0, worst + 1e-6, margin, points[:existing]), points)
    # The bound is tight while the margin is small beside the sides.
    modest = worst - 0.25 * (planned - worst) - 1e-6
    if margin < 0.05 * np.abs(corners - np.roll(corners, 1)).min():
        assert is_group(GroupRule.of(3, 0, modest, margin, points[:existing]), points)


@pytest.mark.parametrize("existing", [0, 1, 2])
def test_a_twin_needs_the_msd_and_the_margin_of_each_new_member(existing):
    for excess, verdict in ((1e-9, True), (-1e-9, False)):
        points = np.array([(0, 0), (2 + 0.1 * (2 - existing) + excess, 0)])
        assert is_group(GroupRule.of(2, 2, 0, 0.1, points[:existing]), points) == verdict


def test_the_range_is_a_knife_edge():
    corner = 5 * np.sqrt(2)
    for reach, verdict in ((corner + 0.1, True), (corner + 0.0999, False)):
        assert (
            prnopt.verify(Problem(Layout(ROOM), Requirement(range=reach, margin=0.1)), [(5, 5)]).ok == verdict
        )


def test_existing_prns_that_serve_the_floor_need_no_help_under_a_margin():
    layout = Layout(PILLAR_ROOM, existing=[(0, 0), (10, 10), (0, 10), (10, 0)])
    problem = Problem(layout, Requirement(2, 11, 10, margin=0.5))
    assert prnopt.solve(problem, "search", iterations=100, workers=1).count == 4
    assert not prnopt.verify(replace(problem, layout=Layout(PILLAR_ROOM)), layout.existing).ok


@pytest.mark.parametrize(
    ("method", "los", "mount"),
    [
        ("search", 3, "anywhere"),
        ("auto", 2, "walls"),
        ("exact", 1, "anywhere"),
        ("mcc", 2, "anywhere"),
        ("ilp", 1, "anywhere"),
        ("cpsat", 1, "walls"),
    ],
)
def test_a_deployment_holds_with_every_prn_off_at_once(method, los, mount):
    need, rng = Requirement(los, 7, 2, margin=0.25), np.random.default_rng(0)
    result = prnopt.solve(
        Problem(Layout(PILLAR_ROOM).with_rules(mount=mount), need), method, time_limit=1, workers=1
    )
    assert result.status in ("optimal", "feasible") and prnopt.verify(result).ok
    points = np.concatenate(
        [points_in(PILLAR_ROOM, 100, rng), shapely.get_coordinates(PILLAR_ROOM.segmentize(1))]
    )
    places = [displaced(PILLAR_ROOM, prn, need.margin) for prn in result.positions]
    for _ in range(8):
        assert served(PILLAR_ROOM, np.array([rng.choice(own) for own in places]), points, need, 1e-6).all()
