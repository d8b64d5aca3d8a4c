import numpy as np
import pytest
import shapely
from hypothesis import given, settings

from prnopt.geometry.planar.triangles import sides
from prnopt.geometry.visibility.mesh import mesh_of
from tests.support.floors import random_case, scene_of, seeds


def assert_walls_are_the_outline(mesh, region):
    head = np.roll(mesh.tail.reshape(-1, 3), -1, axis=1).ravel()
    inner = np.flatnonzero(mesh.twin >= 0)
    assert (mesh.twin[mesh.twin[inner]] == inner).all() and (mesh.tail[mesh.twin[inner]] == head[inner]).all()
    walls = mesh.vertices[np.column_stack([mesh.tail, head])[mesh.twin < 0]]
    outline = sides(shapely.get_rings(shapely.get_parts(shapely.orient_polygons(region))))
    assert sorted(walls.tolist()) == sorted(outline.tolist())


@settings(max_examples=200)
@given(seeds)
def test_the_only_walls_of_an_awkward_floor_are_its_own(seed):
    scene = scene_of(random_case(seed)[2])
    assert_walls_are_the_outline(scene.sight.mesh, scene.offset_floor)
    assert sum(part.floor.area for part in scene.parts) == pytest.approx(scene.floor.area)


@pytest.mark.parametrize("corner", range(5))
def test_vertices_one_rounding_apart_make_no_wall(corner):
    ring = [(-0.37, 0.76), (-0.08, 0.66), (3.1, 0.2), (2.9, 4.3), (-1.2, 3.3)]
    x, y = ring[corner]
    for twin in [(np.nextafter(x, 9), y), (np.nextafter(x, -9), y), (x, np.nextafter(y, 9))]:
        region = shapely.Polygon([*ring[:corner], twin, *ring[corner:]])
        if region.is_valid:
            assert_walls_are_the_outline(mesh_of(region, 1e-12), region)
