import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from prnopt.geometry.planar.grid import project
from prnopt.service.scene import within
from tests.support.floors import random_case, scene_of, seeds


@settings(max_examples=30)
@given(seeds, st.sampled_from(["anywhere", "walls"]))
def test_any_point_is_projected_onto_the_mountable_set_and_those_on_it_stay(seed, mount):
    rng, _, layout = random_case(seed)
    scene = scene_of(layout.with_rules(mount=mount))
    points = scene.floor.centroid.coords[0] + scene.diagonal * rng.uniform(-0.6, 0.6, (200, 2))
    moved, inside = project(scene.mounts, points), shapely.contains_xy(scene.mountable, *points.T)
    assert within(scene.mountable, moved, scene.hair).all()
    assert (moved[inside] == points[inside]).all()
