from itertools import combinations

import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from prnopt.formats import read
from prnopt.generate import FAMILIES, generate
from prnopt.model import InputError


@pytest.mark.parametrize("family", FAMILIES)
def test_the_seed_decides_the_floor(family):
    one, again, other = (generate(family, seed=seed) for seed in (3, 3, 4))
    assert one == again and (one.floor, one.service) != (other.floor, other.service)


@pytest.mark.parametrize("family", FAMILIES)
@settings(max_examples=15)
@given(width=st.floats(20, 60), height=st.floats(20, 40), seed=st.integers(0, 10**6))
def test_every_floor_has_its_size_and_can_be_walked(family, width, height, seed):
    floor = generate(family, width=width, height=height, seed=seed).floor
    assert floor.bounds == pytest.approx((0, 0, width, height), abs=0.04)
    assert isinstance(floor.buffer(-0.3), shapely.Polygon)


@settings(max_examples=15)
@given(width=st.floats(10, 40), height=st.floats(10, 40), density=st.floats(0.01, 0.6))
def test_a_factory_has_the_clutter_that_is_asked_for(width, height, density):
    layout = generate("factory", width=width, height=height, density=density, clutter_height=3)
    assert 1 - layout.service.area / layout.floor.area == pytest.approx(density, rel=0.04)
    assert {obstacle.height for obstacle in layout.low_obstacles} == {3}
    assert len(layout.service.interiors) == len(layout.low_obstacles)


@pytest.mark.parametrize(("seed", "teeth"), [(None, 5), (0, 6), (1, 6), (2, 6)])
def test_no_position_sees_into_two_teeth_of_a_comb(seed, teeth):
    floor = (read("comb") if seed is None else generate("comb", seed=seed)).floor
    corners = shapely.get_coordinates(floor)[3:-2].reshape(-1, 4, 2)
    assert len(corners) == teeth
    wedges = []
    for (east, mouth), (_, tip), (west, _), _ in corners:
        middle, spread = (east + west) / 2, (east - west) / 2 * tip / (tip - mouth)
        wedges.append(shapely.Polygon([(middle, tip), (middle - spread, 0), (middle + spread, 0)]))
    assert all(one.disjoint(other) for one, other in combinations(wedges, 2))


@pytest.mark.parametrize(
    ("family", "keys", "message"),
    [
        ("ofice", {}, "Did you mean 'office'"),
        ("office", {"width": 50_000, "height": 50_000}, "limit is 100,000"),
        ("warehouse", {"width": 3}, "width of warehouse"),
        ("rooms", {"height": float("nan")}, "finite"),
        ("rooms", {"seed": -1}, "seed"),
        ("factory", {"density": 20}, "a share, such as 0.2"),
        ("store", {"density": 0.3}, "density is for factory"),
    ],
)
def test_bad_arguments_are_refused(family, keys, message):
    with pytest.raises(InputError, match=message):
        generate(family, **keys)
