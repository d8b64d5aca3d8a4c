"""Doors and windows that a plan marks are not walls to mount on."""

import json

import ezdxf
import pytest
import shapely
from shapely import Point, box

import prnopt
from prnopt import formats

ON_DOOR, ON_WINDOW, ON_DRAWN_OVER, ON_WALL = Point(5, 1.45), Point(2, 4), Point(7, 0), Point(5, 3)


@pytest.fixture
def plan(tmp_path):
    """Two rooms with a door between them, a window in a gap, and one drawn over an unbroken wall."""
    document = ezdxf.new(units=6)
    space = document.modelspace()
    rooms = box(0, 0, 5, 4) | box(5.2, 0, 9, 4)
    walls = box(-0.2, -0.2, 9.2, 4.2) - rooms - box(5, 1, 5.2, 1.9) - box(1, 4, 3, 4.2)
    for ring in shapely.get_rings(shapely.get_parts(walls)):
        space.add_lwpolyline(ring.coords, dxfattribs={"layer": "WALLS"})
    space.add_arc((5.2, 1), 0.9, 0, 90, dxfattribs={"layer": "DOORS"})
    space.add_line((5.2, 1), (6.1, 1), dxfattribs={"layer": "DOORS"})
    space.add_line((1, 4.1), (3, 4.1), dxfattribs={"layer": "WINDOWS"})
    space.add_line((6, -0.1), (8, -0.1), dxfattribs={"layer": "WINDOWS"})
    document.saveas(tmp_path / "plan.dxf")
    return tmp_path / "plan.dxf"


@pytest.mark.parametrize("clearance", [0, 0.1])
def test_wall_mounts_keep_off_doors_and_windows_also_after_saving(plan, tmp_path, clearance):
    formats.save_layout(prnopt.read(plan), tmp_path / "saved.json")
    for source in (plan, tmp_path / "saved.json"):
        mounts = prnopt.read(source).with_rules(mount="walls", clearance=clearance).mountable
        assert all(mounts.distance(point) > 0.4 for point in (ON_DOOR, ON_WINDOW, ON_DRAWN_OVER))
        assert mounts.distance(ON_WALL) == pytest.approx(clearance, abs=1e-6)
        walls = 2 * (5 + 4) + 2 * (3.8 + 4) - 16 * clearance
        assert mounts.length == pytest.approx(walls - 2 * 0.9 - 2 - 2, abs=0.05)


def test_mounting_anywhere_is_not_restricted(plan):
    layout = prnopt.read(plan)
    assert layout.openings is not None and layout.with_rules(mount="anywhere").mountable == layout.floor


def test_adding_a_door_to_the_floor_opens_it(plan):
    reading = formats.inspect(plan)
    (door,) = reading.doors
    assert not door.is_open and not door.is_entrance
    opened = reading.layout.floor | door.area
    assert (opened ^ prnopt.read(plan, doors="open").floor).area < 0.01 and opened.geom_type == "Polygon"
    roles = {layer.name: layer.role for layer in reading.source_layers}
    assert roles == {"WALLS": "wall", "DOORS": "door", "WINDOWS": "window"}


def test_typed_openings_and_warnings_reach_the_result_file(tmp_path):
    typed = {"outline": {"rectangle": [[0, 0], [4, 3]]}, "mount": "walls", "warnings": ["Look again."]}
    (tmp_path / "a.json").write_text(json.dumps(typed | {"openings": [{"rectangle": [[1, -1], [2, 0.1]]}]}))
    layout = prnopt.read(tmp_path / "a.json")
    assert layout.mountable.length == pytest.approx(13)
    prnopt.save_result(prnopt.solve(prnopt.Problem(layout, prnopt.Requirement())), tmp_path / "r.json")
    loaded = prnopt.load_result(tmp_path / "r.json").problem.layout
    assert (loaded.warnings, loaded.openings) == (("Look again.",), layout.openings)
