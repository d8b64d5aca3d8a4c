import math

import pytest
import shapely
from shapely import affinity

import prnopt
from prnopt.solvers.search.lattices import _sparsest_lattice, lattice_on_open_floor
from tests.support.floors import scene_of

KERSHNER = 2 * math.pi / math.sqrt(27)  # The least density at which discs cover the plane.


@pytest.mark.parametrize("los", [1, 2, 3])
def test_the_lattice_is_as_sparse_as_so_many_thinnest_coverings(los):
    pattern, spacing = _sparsest_lattice(scene_of(shapely.box(0, 0, 100, 100), los=los, range=5))
    density = math.pi * 5**2 * len(pattern.motif) / (pattern.height * spacing**2)
    assert los < density < 1.002 * los * KERSHNER


def test_a_turned_hall_with_a_wing_starts_near_the_density_of_the_plane():
    floor = affinity.rotate(shapely.box(0, 0, 100, 80).union(shapely.box(100, 0, 130, 3)), 25)
    problem = prnopt.Problem(prnopt.Layout(floor), prnopt.Requirement(range=5))
    result = prnopt.solve(problem, "search", iterations=1, settle=False)
    assert result.unserved is None and result.count < 1.25 * KERSHNER * floor.area / (math.pi * 5**2)


def test_a_floor_of_rooms_gets_no_lattice():
    assert not len(lattice_on_open_floor(scene_of(prnopt.read("office"), range=5)))
