"""Edits of the floor, checked by area and by what can be seen through it."""

import io

import ezdxf
import numpy as np
import pytest
import shapely
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from PIL import Image, ImageDraw
from shapely import affinity

import prnopt
from prnopt.editor.draft import Rules, Shape
from prnopt.editor.floor import edited_floor, ruled_layout
from prnopt.editor.picking import on_the_walls, solid_at, with_door_toggled, with_space_toggled
from prnopt.editor.plan import Source
from prnopt.formats.reading import PlanWarning

ROOM = {"outline": [[0, 0], [10, 0], [10, 6], [0, 6]]}
SQUARE = [[1, 1], [2, 1], [2, 2], [1, 2]]


def parts(floor):
    return len(shapely.get_parts(floor))


def turned(angle, *points):
    return tuple(
        map(tuple, shapely.get_coordinates(affinity.rotate(shapely.multipoints(points), angle, (0, 0))))
    )


@pytest.mark.parametrize("angle", np.random.default_rng(0).uniform(0, 180, 12).round(1))
def test_edits_on_a_turned_plan_leave_no_slit_and_no_wall_without_thickness(angle):
    room = shapely.Polygon(turned(angle, (0, 0), (10, 0), (10, 6), (0, 6)))
    source = Source("room", layout=prnopt.Layout(room))
    ends = on_the_walls(
        room, np.round(turned(angle, (3, 0), (5, 6)), 5), 1e-4
    )  # Rounded, as the page has them.
    divided = edited_floor(source, (Shape("wall", ends, 0.2),))
    assert parts(divided) == 2
    assert shapely.distance(*divided.geoms) == pytest.approx(0.2)

    source, (on_wall, west) = Source("rooms", layout=prnopt.Layout(divided)), turned(angle, (4, 3), (1, 1))
    assert parts(edited_floor(source, with_door_toggled(source, (), on_wall, 0.1))) == 1
    assert edited_floor(source, with_space_toggled(source, (), west)).area == pytest.approx(
        max(shapely.area(divided.geoms))
    )
    opened = edited_floor(source, (solid_at(source, (), on_wall, 0.1).removal,))
    assert opened.covers(shapely.Polygon(turned(angle, (0.1, 0.1), (9.9, 0.1), (9.9, 5.9), (0.1, 5.9))))

    annex = on_the_walls(room, np.round(turned(angle, (10, 1), (12, 1), (12, 4), (10, 4)), 5), 1e-4)
    extended = edited_floor(Source("room", layout=prnopt.Layout(room)), (Shape("floor", annex),))
    assert extended.covers(shapely.LineString(turned(angle, (9, 2), (11, 3))))


def test_the_plans_own_column_and_wall_can_be_moved_and_deleted(editor, workshop):
    client = editor(workshop)
    area, column = client.floor.area, {"at": [6, 5], "reach": 0.05}
    points = client.ask("pick", **column)["picked"]["points"]
    client.edit("change-shape", **column, points=np.add(points, (2, 1)).tolist())
    assert shapely.contains_xy(client.floor, [6, 8], [5, 6]).tolist() == [True, False]
    assert client.floor.area == pytest.approx(area)
    client.edit("delete-shape", at=[7, 13], reach=0.05)
    assert client.floor.covers(shapely.box(1, 10.2, 13, 15.9))
    assert client.ask("pick", at=[3, 3], reach=0.05)["picked"] is None


@pytest.mark.parametrize(("doors", "counts"), [("closed", [4, 3, 4]), ("open", [1, 2, 1])])
def test_a_click_changes_one_door_and_a_second_takes_that_back(editor, workshop, doors, counts):
    client = editor(workshop)
    client.edit("choose", choices={"doors": doors})
    seen = [parts(client.floor)]
    for _ in range(2):
        client.edit("toggle-door", at=[2.5, 10], reach=0.05)
        seen.append(parts(client.floor))
    assert seen == counts


def test_a_click_leaves_out_one_room_even_with_the_doors_open(editor, workshop):
    client = editor(workshop)
    client.edit("choose", choices={"doors": "open"})
    area = client.floor.area
    client.edit("toggle-space", at=[3, 13])
    assert area - client.floor.area == pytest.approx(7 * 6, rel=0.05)
    assert client.edit("toggle-space", at=[3, 13])["shapes"] == []
    with pytest.raises(client.Refused, match="No lines enclose"):
        client.edit("toggle-space", at=[20, 14])


def test_a_room_that_is_left_out_leaves_no_scrap_at_its_closed_door(editor, workshop):
    client = editor(workshop)
    client.edit("toggle-space", at=[21, 3])
    assert parts(client.floor) == 3


def test_walls_drawn_on_a_blank_sheet_enclose_a_space_to_click(editor):
    client = editor()
    client.ask("open")
    ring = [[0, 0], [5, 0], [5, 4], [0, 4], [0, 0]]
    assert "no floor" in client.edit("add-shape", kind="wall", points=ring, thickness=0.2)["obstacle"]
    assert client.edit("toggle-space", at=[1, 1])["obstacle"] is None
    assert client.floor.area == pytest.approx(4.8 * 3.8)


def test_a_drawing_that_gives_no_floor_shows_its_layers_to_tick(editor, tmp_path):
    drawing = ezdxf.new(units=4)
    for layer, size in (("first", 9000), ("second", 6000)):
        drawing.modelspace().add_lwpolyline(
            [(0, 0), (size, 0), (size, 4000), (0, 4000)], close=True, dxfattribs={"layer": layer}
        )
    drawing.saveas(tmp_path / "plan.dxf")
    client = editor(tmp_path / "plan.dxf")
    plan = client.ask("state")["plan"]
    assert (plan["size"], [layer["name"] for layer in plan["layers"]]) == (None, ["first", "second"])
    assert all(client.ask("source")["layers"])
    client.edit("choose", choices={"wall_layers": ["second"]})
    assert client.floor.area == pytest.approx(24)


@pytest.mark.parametrize(("metres", "factor"), [(3.06, 0.3048), (25, 2.5)])
def test_a_new_scale_carries_the_drawn_shapes_along_and_exports_still_overlay(
    editor, tmp_path, metres, factor
):
    """A measure within a click's error of a unit is taken as that unit."""
    client = editor(ROOM)
    client.edit("require", requirement={"los": 1, "range": None})
    client.edit("add-shape", kind="keep_out", points=SQUARE)
    client.edit("add-prn", at=[5, 3])
    state = client.edit("set-scale", ends=[[0, 0], [10, 0]], metres=metres)
    assert client.floor.area == pytest.approx(60 * factor**2)
    assert np.array(state["shapes"][0]["points"]) == pytest.approx(np.multiply(SQUARE, factor))
    row = client.download("csv", tmp_path).read_text("utf-8-sig").splitlines()[1].split(",")
    assert [float(cell) for cell in row[2:4]] == pytest.approx([5, 3])


def test_the_files_own_rules_survive_an_edit_of_the_floor_unless_they_are_dropped(editor):
    client = editor(
        ROOM | {"no_service": [SQUARE], "keep_out": [SQUARE], "existing": [[9, 5]], "mount_height": 3}
    )
    state = client.edit("add-shape", kind="floor", points=[[10, 0], [12, 0], [12, 6], [10, 6]])
    layout = client.session.work.problem.layout
    assert (layout.service.area, layout.mountable.area) == pytest.approx((71, 71), abs=1e-3)
    assert (layout.existing, layout.mount_height, state["prns"][0]["pinned"]) == (((9, 5),), 3, True)
    client.edit("set-rules", rules={"from_file": False})
    assert client.session.work.layout.service.area == pytest.approx(72)


def printed_room(kind):
    """A file with the walls of a room that is twice as long as it is wide, with nothing else near them."""
    content = io.BytesIO()
    if kind in ("pdf", "svg"):
        figure = Figure((6, 4))
        for box in (shapely.box(1, 1, 5, 3), shapely.box(0.92, 0.92, 5.08, 3.08)):
            figure.add_artist(Line2D(*box.exterior.xy, color="black", transform=figure.dpi_scale_trans))
        figure.savefig(content, format=kind, transparent=True)
    else:
        image = Image.new("L", (600, 400), 255)
        ImageDraw.Draw(image).rectangle((92, 92, 507, 307), outline=0, width=8)
        image.save(content, "PNG" if kind == "png" else "PDF", resolution=100)
    return content.getvalue()


@pytest.mark.parametrize("kind", ["pdf", "svg", "png", "scan.pdf"])
def test_a_plan_without_a_scale_is_shown_and_two_points_give_it_one(editor, kind):
    client = editor()
    assert client.upload({f"room.{kind}": printed_room(kind)})["plan"]["needsScale"]
    with pytest.raises(client.Refused, match="Set the scale first"):
        client.edit("add-shape", kind="floor", points=SQUARE)
    left, _, right, _ = client.session.work.source.box
    inches = 4.16 if kind in ("pdf", "svg") else 6  # What is shown: the outer walls, or the whole picture.
    plan = client.edit("set-scale", ends=[[left, 0], [right, 0]], metres=2.5 * inches)["plan"]
    assert (plan["needsScale"], client.floor.area) == (False, pytest.approx(10 * 5, rel=0.02))
    if picture := client.session.work.source.picture:
        assert picture.box == pytest.approx((0, 0, 15, 10), abs=0.01)


def test_a_crop_is_drawn_in_metres_and_can_be_taken_back(editor, workshop):
    client = editor(workshop)
    area = client.floor.area
    assert client.edit("crop", corners=[[-1, 17], [15, 9.5]])["choices"]["crop"] == [
        -1000,
        9500,
        15000,
        17000,
    ]
    assert client.floor.area < area / 3
    client.edit("crop", corners=None)
    assert client.floor.area == area


def test_a_space_that_was_left_out_becomes_floor_with_its_walls_and_its_warning_goes():
    room, hall = shapely.box(-5, 0, -0.2, 6), shapely.box(0, 0, 10, 6)
    column, stub = shapely.box(7, 2, 7.5, 2.5), shapely.LineString([(4, 0), (4, 4)])
    lines = shapely.MultiLineString([room.exterior, hall.exterior, column.exterior, stub])
    warning = PlanWarning("60 m² were left out", (5, 3), hall)
    layout = prnopt.Layout(room, warnings=[warning.sentence])
    source = Source("plan", layout=layout, lines=lines, left_out=(hall,), warnings=(warning,))
    assert ruled_layout(source, (), Rules()).warnings == (warning.sentence,)
    mended = ruled_layout(source, with_space_toggled(source, (), (1, 1)), Rules())
    assert (mended.warnings, mended.floor.area) == ((), pytest.approx(room.area + 60, rel=0.01))
    assert not mended.floor.intersects(shapely.union(column, stub))


def test_a_height_lets_signals_over_a_wall_and_the_plans_low_obstacle_can_be_changed(editor, tmp_path):
    shelf = {"rectangle": [[7, 1], [8, 5]], "height": 0.5}
    client = editor(ROOM | {"obstacles": [shelf], "mount_height": 3, "tag_height": 1})
    client.edit("require", requirement={"los": 1})
    assert not client.edit("add-prn", at=[3, 3])["plan"]["hasOwnRules"]
    statuses = [
        client.edit("add-shape", kind="wall", points=[[5, 0], [5, 6]], thickness=0.1)["verdict"]["status"]
    ]
    statuses += [
        client.edit("change-shape", index=0, height=h)["verdict"]["status"] for h in (0.9, 2.5, None)
    ]
    assert statuses == ["partial", "feasible", "partial", "partial"]
    client.edit("delete-shape", index=0)
    picked = {"at": [7.5, 3], "reach": 0.05}
    assert client.edit("change-shape", **picked, height=2)["verdict"]["status"] == "partial"
    assert [one.height for one in prnopt.read(client.download("layout", tmp_path)).low_obstacles] == [2]
    client.edit("delete-shape", index=1)
    assert client.session.work.layout.service.area == pytest.approx(60)


def test_a_layer_that_is_given_a_height_becomes_low_obstacles(editor, workshop):
    client = editor(workshop)
    state = client.edit("choose", choices={"layer_heights": {"col*": 1.5}})
    assert {layer["name"]: layer["height"] for layer in state["plan"]["layers"]}["COLUMNS"] == 1.5
    assert "height is not given" in state["obstacle"]
    assert client.edit("set-rules", rules={"mount_height": 3})["obstacle"] is None
    assert sum(one.footprint.area for one in client.session.work.layout.low_obstacles) == pytest.approx(
        0.32, rel=0.1
    )
