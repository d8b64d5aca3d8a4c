"""Walls are drawn around a known floor, in each style, and that floor has to come back."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import LineString, Point, Polygon, affinity, box

from prnopt.formats.account import Account
from prnopt.formats.walls import NoFloorError, Plan, floor_between

ELL = Polygon([(0, 0), (12, 0), (12, 5), (7, 5), (7, 9), (0, 9)], [box(2, 2, 2.4, 2.4).exterior])
COURTYARD = box(0, 0, 20, 14) - box(7, 5, 13, 14)
COMB = shapely.union_all([box(0, 0, 11, 2), *(box(x, 2, x + 1, 7) for x in range(0, 11, 2))]).simplify(0)
HOLLOW = box(0, 0, 20, 14) - box(6, 4, 13, 9)
TWO_ROOMS = box(0, 0, 5, 4) | box(5.2, 0, 9, 4)
DOORWAY = box(5, 1, 5.2, 1.9)


def floor_of(state=None, **parts):
    account = Account()
    return floor_between(Plan(**parts), state, account), " ".join(account.assumed + account.dropped)


def body_around(floor, thickness=0.2):
    return floor.buffer(thickness, join_style="mitre") - floor


def rings(area):
    return [LineString(ring) for ring in shapely.get_rings(shapely.get_parts(area))]


def segments(lines):
    points = map(shapely.get_coordinates, shapely.get_parts(lines))
    return [LineString(path[n : n + 2]) for path in points for n in range(len(path) - 1)]


def same(found, floor, tolerance=1e-9):
    return shapely.equals_exact(found.simplify(1e-9), floor.simplify(1e-9), tolerance, normalize=True) or (
        shapely.hausdorff_distance(found, floor) <= tolerance
        and (found ^ floor).area <= tolerance * floor.length
    )


STYLES = {
    "outline": lambda floor: {"lines": rings(floor)},
    "single lines": lambda floor: {"lines": segments(rings(floor))},
    "double lines": lambda floor: {"lines": segments(rings(body_around(floor)))},
    "thick double lines": lambda floor: {"lines": rings(body_around(floor, 0.45))},
    "solid": lambda floor: {"solids": [body_around(floor)]},
}


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("floor", [ELL, COURTYARD, COMB, HOLLOW, TWO_ROOMS])
def test_a_clean_drawing_gives_its_floor_exactly(floor, style):
    assert same(floor_of(**STYLES[style](floor))[0], floor)


@settings(max_examples=25)
@given(
    st.sampled_from([ELL, COURTYARD, COMB, HOLLOW]),
    st.sampled_from(["solid", "capped", "uncapped"]),
    st.floats(0, 360),
    st.sampled_from([0, 5e5]),
)
def test_an_entrance_is_closed_flush_with_the_wall_at_any_angle_and_place(floor, style, angle, shift):
    def moved(geometry):
        return affinity.translate(affinity.rotate(geometry, angle, (0, 0)), shift, 10 * shift)

    body, gap = body_around(floor), box(3, -0.3, 4.5, 0.1)
    if style == "solid":
        parts = {"solids": [moved(body - gap)]}
    else:
        lines = rings(body - gap) if style == "capped" else body.boundary - gap
        parts = {"lines": list(map(moved, segments(lines)))}
    found, notes = floor_of(**parts)
    assert same(found, moved(floor), 1e-5)
    assert "Closed 1 bare gap" in notes and "1.50 m" in notes


@settings(max_examples=15)
@given(st.integers(0, 1000))
def test_lines_that_miss_or_overshoot_their_corners_still_close(seed):
    noise = np.random.default_rng(seed)
    lines = [
        LineString(shapely.get_coordinates(s) + noise.uniform(-0.02, 0.02, (2, 2)))
        for s in segments(ELL.exterior)
    ]
    found, notes = floor_of(lines=lines)
    assert shapely.hausdorff_distance(found, Polygon(ELL.exterior)) < 0.1
    assert "Joined" in notes


def test_single_inner_lines_block_and_their_gaps_stay_open():
    outer = box(0, 0, 10, 6).exterior - box(2, -1, 3, 1)
    found, notes = floor_of(lines=[outer, LineString([(5, 0), (5, 2)]), LineString([(5, 3), (5, 6)])])
    assert same(found, box(0, 0, 10, 6) - box(4.995, 0, 5.005, 2.005) - box(4.995, 2.995, 5.005, 6), 1e-6)
    assert "cannot be told from passages" in notes


def test_a_wall_that_points_at_a_single_outer_line_is_not_carried_on_to_it():
    partition = box(5, 2, 5.2, 4.5)
    found, _ = floor_of(lines=[box(0, 0, 10, 6).exterior - box(2, -1, 3, 1)], solids=[partition])
    assert same(found, box(0, 0, 10, 6) - partition)


def test_a_missing_corner_is_closed():
    found, _ = floor_of(solids=[body_around(box(0, 0, 10, 6)) - box(8.5, 4.5, 11, 7)])
    assert 58 < found.area < 60 and found.within(box(0, 0, 10.2, 6.2))


def test_a_corridor_that_is_open_at_its_end_is_floor():
    rooms = [box(0, 0, 10, 4).exterior - box(4, 3, 5, 5), box(0, 6, 10, 10).exterior - box(4, 5, 5, 7)]
    found, _ = floor_of(lines=[*rooms, LineString([(10, 4), (10, 6)])])
    assert found.contains(Point(1, 5)) and found.area == pytest.approx(100, abs=0.3)


def test_a_yard_between_a_wing_wall_and_the_building_stays_outdoors():
    floor = box(0, 0, 12, 10) - box(6, 5, 12, 10)
    found, _ = floor_of(solids=[body_around(floor), box(11.8, 5.2, 12, 8), box(6.2, 9.8, 8, 10)])
    assert same(found, floor)


def test_room_outlines_that_share_their_walls_stay_apart():
    found, _ = floor_of(lines=rings(box(0, 0, 9, 4)) + rings(box(0, 0, 5, 4)) + rings(box(5, 0, 9, 4)))
    assert same(found, box(0, 0, 4.995, 4) | box(5.005, 0, 9, 4), 1e-6)


def test_obstacles_may_overlap_one_another_and_the_outline():
    obstacles = [box(2, 2, 5, 4), box(4, 3, 7, 5), box(8, -1, 10, 2)]
    found, _ = floor_of(lines=[ring for area in [box(0, 0, 12, 8), *obstacles] for ring in rings(area)])
    assert same(found, box(0, 0, 12, 8) - shapely.union_all(obstacles))


@pytest.mark.parametrize("kind", ["doors", "swings", "doorways"])
def test_inner_doors_follow_the_option_and_entrances_do_not(kind):
    gaps = [DOORWAY, box(1, -0.2, 2, 0)]
    marks = gaps if kind == "doorways" else [LineString([(5, 1), (5, 1.9)]), LineString([(1, 0), (2, 0)])]
    parts = {"solids": [body_around(TWO_ROOMS) - shapely.union_all(gaps)], kind: marks}
    closed, notes = floor_of(**parts)
    assert same(closed, TWO_ROOMS) and "(1) count as closed by default" in notes
    assert same(floor_of("open", **parts)[0], TWO_ROOMS | DOORWAY)


def test_an_inner_window_blocks_even_with_doors_open():
    window = LineString([(5.1, 1), (5.1, 1.9)])
    assert same(floor_of("open", solids=[body_around(TWO_ROOMS) - DOORWAY], windows=[window])[0], TWO_ROOMS)


def test_a_slot_too_narrow_to_stand_in_is_dropped_and_reported():
    floor = box(0, 0, 8, 6) | box(8, 2, 12, 2.4)
    found, notes = floor_of(solids=[body_around(floor) - box(2, -1, 3, 0)])
    assert same(found, box(0, 0, 8, 6), 1e-3)
    assert "1.60 m²" in notes


def test_walls_that_enclose_little_are_an_error():
    with pytest.raises(NoFloorError, match=r"enclose only 9\.0 m²"):
        floor_of(lines=[*rings(box(0, 0, 3, 3)), LineString([(3, 0), (40, 0), (40, 30)])])
