import numpy as np
import pytest
import shapely
from shapely import affinity

from prnopt.model import Prn
from prnopt.views.report.measures import measures_of

# Two rooms, 0.2 m apart. The western one has a column, and a needless vertex in its south wall.
WEST = shapely.Polygon([(0, 0), (4, 0), (10, 0), (10, 8), (0, 8)], [shapely.box(6, 5, 7, 6).exterior])
FLOOR = shapely.MultiPolygon([WEST, shapely.box(10.2, 0, 14, 8)])

CASES = {
    "ceiling": ((2, 7), "Ceiling", ["1.00 m from the north wall", "2.00 m from the west wall"]),
    "two that are not parallel": (
        (12, 4.5),
        "Ceiling",
        ["1.80 m from the west wall", "3.50 m from the north wall"],
    ),
    "near a column": (
        (6.5, 4.4),
        "Ceiling",
        ["0.60 m from the south face of the column", "3.50 m from the east wall"],
    ),
    "on a wall": (
        (3, 0),
        "South wall, north side",
        ["3.00 m from the west wall", "7.00 m from the east wall"],
    ),
    "one side": (
        (10, 6),
        "East wall, west side",
        ["2.00 m from the north wall", "6.00 m from the south wall"],
    ),
    "the other": (
        (10.2, 1),
        "West wall, east side",
        ["1.00 m from the south wall", "7.00 m from the north wall"],
    ),
    "on a column": (
        (7, 5.2),
        "East face of the column",
        ["0.20 m from its south end", "0.80 m from its north end"],
    ),
}


def measured(floor, places):
    return measures_of(floor, [Prn(n, x, y) for n, (x, y) in enumerate(places, 1)])


@pytest.mark.parametrize(("place", "mount", "distances"), CASES.values(), ids=CASES)
def test_a_place_is_given_as_a_tape_would_measure_it(place, mount, distances):
    assert measured(FLOOR, [place]) == [(mount, distances)]


def test_no_distance_is_taken_through_a_wall():
    """The wall behind the pillar is nearer than the one opposite, but a tape cannot reach it."""
    floor = shapely.box(0, 0, 20, 4).difference(shapely.Point(3, 1).buffer(0.3))
    ((_, distances),) = measured(floor, [(4, 1)])
    assert distances == ["1.00 m from the south wall", "16.00 m from the east wall"]


@pytest.mark.parametrize("angle", [0, 17, 45, 130])
def test_the_distances_lead_back_to_the_place_on_a_turned_plan(angle):
    places = np.random.default_rng(angle).uniform((0.1, 0.1), (8.9, 4.9), (30, 2))
    floor, turned = (
        affinity.rotate(g, angle, (0, 0)) for g in (shapely.box(0, 0, 9, 5), shapely.multipoints(places))
    )
    for (x, y), (_, distances) in zip(places, measured(floor, shapely.get_coordinates(turned)), strict=True):
        expected = sorted([min(x, 9 - x), min(y, 5 - y)])
        assert [float(text.split()[0]) for text in distances] == pytest.approx(expected, abs=0.0051)


def test_far_down_a_platform_the_tape_starts_at_the_prn_before():
    first, second = measured(shapely.box(0, 0, 300, 4), [(100, 1), (112, 1)])
    assert first.distances == ["1.00 m from the south wall", "100.00 m from the west wall"]
    assert second.distances == ["1.00 m from the south wall", "12.00 m east of PRN 1"]
