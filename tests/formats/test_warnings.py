"""Floor that is lost or gained is warned of, with its place and remedy. Plans can be cropped."""

import json

import ezdxf
import pytest
import shapely
from PIL import Image, ImageDraw
from shapely import LineString, Point, box

import prnopt
from prnopt import formats, views
from prnopt.cli import run
from prnopt.model import InputError

OFFICES, HALL = box(0, 0, 15, 10), box(15.2, 0, 30, 10)
WALLS = box(-0.2, -0.2, 30.2, 10.2) - OFFICES - HALL - box(15, 4, 15.2, 5)
FRONT = box(15.2, -0.2, 29, 0)  # Too wide to be closed as an entrance.
FLOOR = OFFICES | HALL | box(15, 4, 15.2, 5)


@pytest.fixture
def drawn(tmp_path):
    """Saves a DXF file with the outlines of the shapes that are given for each layer."""

    def save(**layers):
        document = ezdxf.new(units=6)
        for layer, shapes in layers.items():
            for part in shapely.get_parts(shapes):
                for line in shapely.get_rings(part) if part.area else [part]:
                    document.modelspace().add_lwpolyline(line.coords, dxfattribs={"layer": layer})
        document.saveas(tmp_path / "plan.dxf")
        return tmp_path / "plan.dxf"

    return save


def test_a_lost_room_is_warned_of_with_the_layer_that_closes_it(drawn):
    plan = drawn(Walls=WALLS - FRONT, K7=LineString([(15.2, 0), (29, 0)]), K8=box(2, 2, 4, 3))
    reading = formats.inspect(plan)
    (warning,) = reading.warnings
    assert 'layer "K7" would close it' in str(warning) and HALL.contains(Point(warning.place))
    assert (shapely.union_all(reading.left_out) ^ HALL).area < 0.1 * HALL.area
    mended = formats.inspect(plan, wall_layers=["Walls", "K7"])
    assert mended.layout.floor.area == pytest.approx(FLOOR.area, rel=0.001) and not mended.warnings


def test_a_room_that_nothing_closes_is_warned_of(drawn):
    (warning,) = formats.inspect(drawn(Walls=WALLS - FRONT)).warnings
    assert "nearly enclose" in str(warning) and HALL.contains(Point(warning.place))


def test_parallel_lines_in_a_wide_gap_are_glazing_whatever_their_layer_is_called(drawn):
    plan = drawn(Walls=WALLS - FRONT, K7=FRONT)
    reading = formats.inspect(plan)
    assert (reading.layout.floor ^ FLOOR).area < 0.1 and not reading.warnings
    assert reading.layout.with_rules(mount="walls").mountable.distance(Point(22, 0)) > 5
    assert formats.inspect(plan, wall_layers=["Walls"]).warnings


def test_a_yard_with_paving_and_dimensions_around_it_gets_no_warning(drawn):
    floor = box(0, 0, 20, 14) - box(10, 6, 20, 14)
    walls = floor.buffer(0.2, join_style="mitre") - floor
    plan = drawn(Walls=walls, Paving=box(10.2, 6.2, 20.2, 14.2), K1=box(-2, -2, 22, 16))
    assert not formats.inspect(plan).warnings


def test_a_shape_that_is_drawn_as_a_room_is_doubted_and_a_bare_obstacle_is_not(drawn):
    island = box(3, 3, 8, 7)
    (warning,) = formats.inspect(drawn(Walls=[OFFICES, island, box(3.1, 3.1, 7.9, 6.9)])).warnings
    assert str(warning).startswith("20 m² inside the building were left out, at (5.5, 5.0).")
    assert not formats.inspect(drawn(Walls=[OFFICES, island])).warnings


def test_the_outlines_of_rooms_inside_that_of_the_building_are_not_lost_in_silence(drawn):
    rooms = [box(x + 0.2, 0.2, x + 4.8, 4) for x in (0, 5, 10)]
    assert shapely.area(formats.inspect(drawn(Walls=[OFFICES, *rooms])).left_out).sum() > 50


def test_a_courtyard_with_walls_of_its_own_is_not_floor_in_silence(drawn):
    yard = shapely.Polygon([(4, 3), (9, 3), (9, 7), (4, 6)])
    floor = OFFICES - yard.buffer(0.3, join_style="mitre")
    reading = formats.inspect(drawn(Walls=floor.buffer(0.3, join_style="mitre") - floor))
    assert yard.contains(Point(reading.warnings[0].place))


def test_a_door_that_is_a_closed_sector_on_the_wall_layer_is_no_obstacle(tmp_path):
    document = ezdxf.new(units=6)
    for ring in shapely.get_rings(WALLS):
        document.modelspace().add_lwpolyline(ring.coords)
    quarter_turn = 2**0.5 - 1  # As a bulge.
    document.modelspace().add_lwpolyline(
        [(15.2, 4, 0), (16.2, 4, quarter_turn), (15.2, 5, 0)], "xyb", close=True
    )
    document.saveas(tmp_path / "plan.dxf")
    assert (formats.read(tmp_path / "plan.dxf", doors="open").floor ^ FLOOR).area < 0.01


def test_floor_outside_the_outer_wall_is_warned_of(drawn):
    terrace = LineString([(0, -0.2), (0, -4.2), (15, -4.2), (15, -0.2)])
    (warning,) = formats.inspect(drawn(Walls=[*shapely.get_parts(WALLS), terrace])).warnings
    assert str(warning).startswith("60 m² of floor lie outside the outer wall")


def test_a_partition_that_goes_on_in_another_layer_is_warned_of(drawn):
    piece = box(15, 6, 15.2, 9)
    (warning,) = formats.inspect(drawn(Walls=WALLS - piece, Phase2=piece)).warnings
    assert '"Phase2"' in str(warning) and piece.dwithin(Point(warning.place), 0.01)


def test_every_command_prints_the_warning_and_the_result_keeps_it(drawn, tmp_path, capsys):
    plan, result = str(drawn(Walls=WALLS - FRONT)), str(tmp_path / "result.json")
    (sentence,) = prnopt.read(plan).warnings
    commands = [
        ["inspect", plan, "-o", str(tmp_path / "saved.json")],
        ["inspect", str(tmp_path / "saved.json")],
        ["solve", plan, "-o", result, "--time-limit", "2"],
        ["verify", result],
        ["export", result, "-o", str(tmp_path / "prns.csv")],
    ]
    for command in commands:
        assert run(command) == 0
        assert capsys.readouterr().err.splitlines().count(f"warning: {sentence}") == 1, command
    assert run(["inspect", plan, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["warnings"] == [sentence]


def test_the_picture_shows_what_was_left_out_and_tells_the_layers_apart(drawn):
    ax = views.plot_reading(formats.inspect(drawn(**{"Walls": WALLS - FRONT, "_$x^$": box(2, 2, 4, 3)})))
    legend = ax.get_legend()
    keys = dict(zip((text.get_text().strip() for text in legend.texts), legend.legend_handles, strict=True))
    assert "left out" in keys and keys["_$x^$: passed over, 6 m"].get_alpha() < 0.5
    assert ax.get_xlim()[1] > 30


@pytest.mark.parametrize("format", ["dxf", "wkt", "png"])
def test_a_crop_through_the_building_ends_the_floor_at_an_edge_that_is_no_wall(drawn, tmp_path, format):
    path, options = tmp_path / f"plan.{format}", {"crop": (-5, -5, 20, 15)}
    if format == "dxf":
        drawn(Walls=[*shapely.get_parts(WALLS), box(-20, -20, 50, 30)])
    elif format == "wkt":
        path.write_text(FLOOR.wkt)
    else:
        picture = Image.new("L", (320, 120), 255)
        draw = ImageDraw.Draw(picture)
        for corners, shade in [
            ((8, 8, 311, 111), 0),
            ((10, 10, 159, 109), 255),
            ((162, 10, 309, 109), 255),
            ((160, 60, 161, 69), 255),
        ]:
            draw.rectangle(corners, shade)
        picture.save(path)
        options = {"scale": 0.1, "crop": (0, 0, 210, 120)}
    reading = formats.inspect(path, **options)
    layout, shift = reading.layout, format == "png"
    expected = shapely.affinity.translate(FLOOR & box(-5, -5, 20, 15), shift, shift)
    assert (layout.floor ^ expected).area < 0.01 and not reading.warnings
    assert layout.with_rules(mount="walls").mountable.distance(Point(20 + shift, 5 + shift)) > 4


@pytest.mark.parametrize(
    ("crop", "message"),
    [
        ((100, 100, 110, 110), "spans -0.2,-0.2,30.2,10.2"),
        ("1,2,3", "four numbers"),
        ((0, 0, 0, 5), "a width"),
    ],
)
def test_a_crop_that_cannot_be_meant_is_refused(drawn, crop, message):
    with pytest.raises(InputError, match=message):
        formats.read(drawn(Walls=WALLS), crop=crop)


@pytest.mark.parametrize(
    ("plan", "options", "area"),
    [
        ("dxf/house_bishop_overland.dxf", {}, 188.1),
        ("dxf/apartment_raytracer.dxf", {}, 84.0),
        ("dxf/flat_giraffe360.dxf", {"units": "cm"}, 65.3),
        ("ifc/IfcOpenHouse_IFC4.ifc", {}, 43.1),
    ],
)
def test_real_plans_that_are_read_rightly_get_no_warning(shared, plan, options, area):
    layout = formats.read(shared / "data" / "plans" / plan, **options)
    assert layout.floor.area == pytest.approx(area, abs=0.1) and not layout.warnings
