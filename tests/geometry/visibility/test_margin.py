"""Sight under a margin, against PRNs that are moved to many places of their discs."""

from dataclasses import replace

import numpy as np
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from prnopt import Layout
from tests.support.floors import ELL, ROOM, awkward_points, points_in, scene_of, seeds
from tests.support.heights import as_matrix, displaced, furnished_case, on


@settings(max_examples=25)
@given(seeds, st.sampled_from([None, 4.0]), st.sampled_from([0.02, 0.1, 0.6]), st.booleans())
def test_a_prn_sees_what_it_sees_from_all_of_its_disc(seed, reach, margin, furnished):
    rng, pose, layout = furnished_case(seed)
    layout = layout if furnished else Layout(layout.floor)
    drop = layout.mount_height - layout.tag_height if furnished else 0.0
    margin, limit = margin * pose.scale, reach and np.hypot(reach * pose.scale, drop)
    scene, plain = scene_of(layout, range=limit, margin=margin), scene_of(layout, range=limit)
    awkward = awkward_points(layout.open_floor, pose, 3, rng)
    nearby = awkward[:3] + margin * rng.uniform(-1, 1, (3, 2))
    prns = scene.local(on(layout.open_floor, np.concatenate([awkward, nearby])))
    general = points_in(layout.service, 150, rng)
    tags = scene.local(
        np.concatenate([general, on(layout.service, awkward_points(layout.service, pose, 15, rng))])
    )
    seen = as_matrix(scene.sight.of_prns(prns), tags)
    assert (seen >= as_matrix(scene.sight.of_witnesses(tags), prns).T).all()
    # The sight that the bounds use forgives a little more, which settles lines that graze a corner.
    lenient = plain.generous_sight
    for prn, claimed in zip(prns, seen, strict=True):
        always = as_matrix(lenient.of_prns(displaced(scene.floor, prn, margin)), tags).all(axis=0)
        assert (claimed <= always).all()
        if not furnished and not reach:
            wider = as_matrix(plain.sight.of_prns(displaced(scene.floor, prn, 1.05 * margin)), tags).all(
                axis=0
            )
            assert np.mean((wider > claimed)[: len(general)]) <= 0.02


def test_the_edge_of_a_shadow_moves_by_exactly_the_margin():
    sight = scene_of(ELL, margin=0.5).sight
    # From 0.5 m above (2, 3.5), the corner at (4, 4) hides everything above y = 4, and so nothing of the arm.
    assert as_matrix(sight.of_prns([(2, 3.5), (2, 3.5001)]), [(10, 4)]).tolist() == [[True], [False]]


def test_a_prn_on_a_wall_still_sees_along_it_past_a_recess():
    floor = ROOM.union(shapely.box(4, -2, 6, 0))
    sight = scene_of(floor, margin=0.2).sight
    assert as_matrix(sight.of_prns([(1, 0)]), [(3, 0), (9, 0), (10, 0.001)]).all()
    assert as_matrix(sight.of_witnesses([(3, 0), (9, 0), (10, 0.001)]), [(1, 0)]).all()


def test_an_existing_prn_is_exact_and_a_new_one_on_top_of_it_is_not():
    scene = scene_of(replace(Layout(ROOM), existing=[(1, 1)]), range=5, margin=0.5)
    areas = scene.sight.of_prns([(1, 1), (1, 1)])
    assert as_matrix(areas, [(5.5, 1), (5.51, 1), (6, 1), (6.01, 1)]).tolist() == [
        [True, True, True, False],
        [True, False, False, False],
    ]
