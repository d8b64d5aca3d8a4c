import math

import numpy as np
import pytest
import shapely
from shapely import Polygon, box

from prnopt import InputError, Layout
from prnopt.model import limits, tolerance
from tests.support.floors import ELL, ROOM

SQUARE = [(0, 0), (10, 0), (10, 10), (0, 10)]


@pytest.mark.parametrize(
    ("floor", "area"),
    [
        (Polygon(SQUARE[::-1]), 100),
        (Polygon([(0, 0), *SQUARE, (0, 10)]), 100),
        (shapely.force_3d(ROOM, 3), 100),
        (Polygon(SQUARE, [box(1, 1, 3, 3).exterior, box(3, 1, 5, 3).exterior]), 92),
        (Polygon(SQUARE, [box(1, 1, 3, 3).exterior, box(2, 2, 4, 4).exterior]), 93),
        (Polygon(SQUARE, [box(4, -1, 5, 11).exterior]), 90),
        (Polygon([*SQUARE, (0, 5), (4, 5), (4, 6), (6, 6), (6, 4), (4, 4), (4, 5), (0, 5)]), 96),
        (shapely.MultiPolygon([ROOM, box(5, 5, 15, 15)]), 175),
    ],
    ids=["clockwise", "repeats", "3D", "touching", "overlapping", "crossing", "keyhole", "parts"],
)
def test_untidy_floors_are_ordinary_input(floor, area):
    tidy = Layout(floor).floor
    assert tidy.is_valid and not tidy.has_z and tidy.area == pytest.approx(area)


@pytest.mark.parametrize(
    ("floor", "message"),
    [
        (Polygon([(0, 0), (4, 4), (4, 0), (0, 4)]), r"crosses itself at \(2, 2\)"),
        (Polygon([(0, 0), (1, 1), (2, 2)]), "no area"),
        (Polygon(), "empty"),
        (Polygon([(0, 0), (1, 0), (math.inf, 1)]), "vertex 3"),
        (ROOM.exterior, "made of polygons"),
        (SQUARE, "shapely geometry"),
        (box(1e9, 0, 1e9 + 1, 1), "Move it nearer"),
        (ROOM.segmentize(39 / limits.MAX_VERTICES), "the limit is"),
    ],
    ids=range(8),
)
def test_a_bad_floor_is_refused_with_its_cause(floor, message):
    with pytest.raises(InputError, match=message):
        Layout(floor)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"mount": "ceiling"}, "mount must be"),
        ({"mount": [(1, 1), (8, 8)]}, "point 2 .* off the floor"),
        ({"existing": [(4.01, 8)]}, "point 1 .* off the floor"),
        ({"clearance": 3}, "no place to mount"),
        ({"keep_out": ROOM}, "no place to mount"),
        ({"no_service": ROOM}, "nothing to serve"),
        ({"tag_height": 1}, "mounting height"),
    ],
)
def test_a_bad_site_rule_is_refused_with_its_cause(rules, message):
    with pytest.raises(InputError, match=message):
        Layout(ELL).with_rules(**rules)


def test_rules_add_up_in_any_order():
    zone = box(0, 0, 5, 10)
    one = Layout(ROOM).with_rules(mount="walls").with_rules(keep_out=zone)
    other = Layout(ROOM).with_rules(keep_out=zone).with_rules(mount="walls")
    assert one.mountable.length == pytest.approx(20, abs=1e-4) == other.mountable.length


def test_regions_that_stick_out_are_cut_to_the_floor():
    layout = Layout(ELL, service=box(2, 2, 20, 20), mountable=box(2, 2, 20, 20))
    assert (layout.service.area, layout.mountable.area) == pytest.approx((28, 28))


def test_a_position_a_hair_inside_a_wall_moves_onto_it():
    assert np.array(Layout(ELL, existing=[(4 + 1e-6, 8)]).existing).tolist() == [[4, 8]]


def test_the_tolerances_keep_their_order():
    assert 100 * tolerance.NOISE < 2 * tolerance.HAIR * tolerance.SLACK
    assert 2 * tolerance.HAIR < 0.97 * (tolerance.BOUND_FACTOR - 1)
    assert 3 * tolerance.MAX_SLACK + tolerance.SNAP < 1e-6 and tolerance.ANGLE_SLACK < 1e-4
