import pytest
import shapely

from prnopt import InputError, Layout, LowObstacle, Problem, Requirement
from tests.support.floors import ROOM

SHELF = shapely.box(4, 2, 5, 8)


@pytest.mark.parametrize(
    ("height", "mount", "tag", "share"),
    [(0, None, None, 0), (1, 3, 1, 0), (1.5, 3, 1, 0.25), (1.5, 3, None, 0.5), (3, 3, 1, 1), (9, 3, 1, 1)],
)
def test_the_share_of_a_sight_line_that_is_blocked(height, mount, tag, share):
    assert LowObstacle(SHELF, height).blocked_share(mount, tag) == share


def test_a_footprint_is_floor_but_needs_no_service():
    layout = Layout(ROOM, low_obstacles=[(SHELF, 1.5)])
    assert layout.floor == layout.mountable == ROOM
    assert layout.service.equals(ROOM.difference(SHELF))
    assert layout == Layout(ROOM).with_rules(low_obstacles=[(SHELF, 1.5)]) == layout.with_rules()


def test_a_standoff_keeps_away_from_low_obstacles_too():
    service = Layout(ROOM).with_rules(low_obstacles=[(SHELF, 1.5)], standoff=0.5).service
    assert service.distance(SHELF) == pytest.approx(0.5, rel=0.02)


def test_an_obstacle_is_a_wall_only_while_it_reaches_the_prns():
    walled = Layout(ROOM, mount_height=2, low_obstacles=[(SHELF, 2)])
    assert walled.open_floor.equals(ROOM.difference(SHELF)) and walled.open_mountable == walled.open_floor
    assert walled.with_rules(mount="walls").mountable.length == pytest.approx(40 + 14)
    raised = walled.with_rules(mount_height=3)
    assert raised.open_floor == raised.open_mountable == ROOM
    assert raised.with_rules(mount="walls").mountable.length == pytest.approx(40)


def test_a_void_needs_no_mounting_height():
    assert Problem(Layout(ROOM, low_obstacles=[(SHELF, 0)])).layout.open_floor == ROOM


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"low_obstacles": [(SHELF, 1.5)]}, "Add --mount-height"),
        ({"low_obstacles": [(SHELF, -1)]}, "height of low obstacle 1"),
        ({"low_obstacles": [SHELF]}, r"\(footprint, height\) pairs"),
        ({"low_obstacles": [(SHELF.boundary, 1)]}, "made of polygons"),
        ({"low_obstacles": [(ROOM, 1)]}, "low obstacles leave nothing to serve"),
        ({"low_obstacles": [(SHELF, 1)], "mount_height": 0.5, "tag_height": 1.5}, "hang above the tags"),
        (
            {"low_obstacles": [(SHELF, 3)], "mount_height": 3, "existing": [(4.5, 5)]},
            "existing PRNs: point 1",
        ),
        ({"low_obstacles": [(SHELF, 3)], "mount_height": 3, "mountable": shapely.Point(4.5, 5)}, "inside an"),
    ],
)
def test_heights_that_cannot_be_planned_with_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        Problem(Layout(ROOM, **keys))


def test_a_margin_has_to_be_less_than_the_range_along_the_floor():
    with pytest.raises(InputError, match="as measured on the floor, which is 3 m"):
        Problem(Layout(ROOM, mount_height=4), Requirement(range=5, margin=3.5))
