import json

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from prnopt.formats import inspect, read, save_layout
from prnopt.model import Frame, InputError, Layout

ROOM = [[0, 0], [10, 0], [10, 6], [0, 6]]


@pytest.fixture
def typed(tmp_path):
    def save(**keys):
        (tmp_path / "floor.json").write_text(json.dumps(keys))
        return tmp_path / "floor.json"

    return save


def test_a_doorway_between_two_walls_keeps_its_width(typed):
    walls = [[[4, 0], [4, 2]], {"line": [[4, 3], [4, 6]], "thickness": 0.4}]
    floor = read(typed(outline=ROOM, walls=walls, wall_thickness=0.2)).floor
    assert floor.area == pytest.approx(60 - 2 * 0.2 - 3 * 0.4)
    assert floor.intersection(shapely.LineString([(4, 0), (4, 6)])).length == pytest.approx(1)


def test_two_walls_that_share_an_end_equal_one_bent_wall(typed):
    bent = read(typed(outline=ROOM, walls=[[[2, 2], [5, 2], [5, 4]]], wall_thickness=0.2))
    apart = read(typed(outline=ROOM, walls=[[[2, 2], [5, 2]], [[5, 4], [5, 2]]], wall_thickness=0.2))
    assert bent.floor.equals(apart.floor)


@settings(max_examples=40)
@given(st.floats(0, 6.28), st.floats(-500, 500))
def test_shapes_that_touch_leave_no_crack_on_a_rotated_plan(typed, angle, shift):
    def turned(points):
        rotation = [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]
        return (np.array(points) @ rotation + shift).tolist()

    obstacles = [turned([[1, 0], [3, 0], [3, 2], [1, 2]]), turned([[1.5, 2], [2.5, 2], [2.5, 3], [1.5, 3]])]
    walls = [turned([[7, 0], [7, 3]]), turned([[7, 3], [7, 6]])]
    floor = read(typed(outline=turned(ROOM), obstacles=obstacles, walls=walls, wall_thickness=0.2)).floor
    assert len(floor.geoms) == 2
    assert floor.length == pytest.approx(32 + 6 + 12 - 0.4, abs=1e-4)


def test_obstacles_may_overlap_and_cross_the_outline(typed):
    obstacles = [{"rectangle": [[-1, -1], [2, 2]]}, [[1, 1], [1, 3], [1, 3], [3, 3], [3, 1], [1, 1]]]
    assert read(typed(outline=ROOM[::-1], obstacles=obstacles)).floor.area == 60 - 7


def test_a_round_column_holds_its_whole_circle(typed):
    floor = read(typed(outline=ROOM, obstacles=[{"circle": [5, 3], "radius": 1}])).floor
    assert floor.distance(shapely.Point(5, 3)) == pytest.approx(1)


def test_a_part_may_be_an_island_in_the_obstacle_of_another(typed):
    ring = {"outline": ROOM, "obstacles": [{"rectangle": [[2, 1], [8, 5]]}]}
    floor = read(typed(parts=[ring, {"outline": {"rectangle": [[4, 2], [6, 4]]}}])).floor
    assert sorted(shapely.area(floor.geoms)) == [4, 36]


def test_site_rules_are_in_the_files_units(typed):
    rules = {"clearance": 50, "existing": [[100, 100]], "mount_height": 300, "tag_height": 120}
    zones = {"keep_out": [{"rectangle": [[0, 0], [500, 600]]}], "no_service": [[[0, 0], [200, 0], [0, 200]]]}
    layout = read(typed(units="cm", outline=[[100 * x, 100 * y] for x, y in ROOM], **rules, **zones))
    assert layout.mountable.bounds == pytest.approx((5, 0.5, 9.5, 5.5), abs=1e-4)
    assert (layout.service.area, layout.existing) == (58, ((1, 1),))
    assert (layout.mount_height, layout.tag_height) == (3, 1.2)


def test_units_that_override_the_file_are_stated(typed):
    reading = inspect(typed(units="m", outline=ROOM), units="ft")
    assert reading.layout.floor.bounds[2] == pytest.approx(3.048)
    assert "says m" in reading.assumed[0]


@pytest.mark.parametrize("mount", ["anywhere", "walls", [(1, 1), (2, 1 / 3)]])
def test_a_saved_layout_reads_back_equal(tmp_path, mount):
    holed = shapely.box(0, 0, 10 / 3, 7).difference(shapely.Point(2, 4).buffer(0.5))
    layout = Layout(holed | shapely.box(5, 0, 9, 2), "Café", frame=Frame.about(24.9, 60.2))
    layout = layout.with_rules(
        mount=mount, no_service=shapely.box(0, 0, 1, 1), existing=[(6, 1)], mount_height=3
    )
    save_layout(layout, tmp_path / "saved.json")
    assert read(tmp_path / "saved.json") == layout


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"obstacels": []}, "unknown key 'obstacels'. Did you mean 'obstacles'"),
        ({"walls": [{"line": ROOM, "thicknes": 1}]}, r"in walls\[0\]. Did you mean 'thickness'"),
        ({"walls": [ROOM]}, r"walls\[0\] has no thickness"),
        ({"walls": [ROOM], "wall_thickness": 0}, "above 0"),
        ({"obstacles": [[[1, 1], [2, "2"], [3, 1]]]}, r"obstacles\[0\]\[1\]\[1\] must be a number"),
        ({"obstacles": [[[1, 1], [2, 2], [2, 1], [1, 2]]]}, r"obstacles\[0\].* crosses itself"),
        ({"obstacles": [ROOM]}, "cover the whole floor"),
        ({"obstacles": [{"circle": [1, 1], "radius": 1}] * 7000}, "limit of 100,000 vertices"),
        ({"outline": None}, "outline is missing"),
        ({"units": "furlongs"}, "units must be one of"),
        ({"existing": [[20, 20]]}, "off the floor"),
        ({"format_version": 3}, "Upgrade"),
    ],
)
def test_a_mistake_gets_its_place_and_cause(typed, keys, message):
    with pytest.raises(InputError, match=f"floor.json: .*{message}"):
        read(typed(**{"outline": ROOM} | keys))
