"""Low obstacles from DXF, PDF, SVG, GeoJSON and IFC plans."""

import ezdxf
import pytest
import shapely
from matplotlib.figure import Figure
from shapely import LineString, box

from prnopt import formats
from prnopt.cli import run
from prnopt.model import InputError
from tests.formats.test_dxf import on, outline
from tests.formats.test_geojson import feature, saved

ROOM, SHELF = box(0, 0, 20, 12), box(2, 2, 3, 8)


def areas_by_height(layout):
    return sorted((height, round(footprint.area, 2)) for footprint, height in layout.low_obstacles)


@pytest.fixture
def shop(tmp_path):
    """A shelf as a polyline with a diagonal, one as four lines, one outdoors, a screen and a fenced yard."""
    drawing = ezdxf.new(units=4)
    space = drawing.modelspace()
    outline(space, ROOM)
    outline(space, SHELF | box(30, 0, 31, 5), "SHELF-A")
    space.add_line((2000, 2000), (3000, 8000), **on("SHELF-A"))
    corners = [(5000, 2000), (6000, 2000), (6000, 5000), (5000, 5000)]
    for start, end in zip(corners, corners[1:] + corners[:1], strict=True):
        space.add_line(start, end, **on("SHELF-B"))
    space.add_line((8000, 1000), (8000, 11000), **on("Low wall"))
    outline(space, box(12, 2, 18, 8), "Fence")
    drawing.saveas(tmp_path / "shop.dxf")
    return tmp_path / "shop.dxf"


def test_a_layer_with_a_height_holds_low_obstacles_whatever_it_is_called(shop):
    reading = formats.inspect(shop, layer_heights={"shelf*": 1.8, "SHELF-B": 0.9, "Low wall": 1.2})
    assert reading.layout.floor.equals(ROOM) and not reading.warnings
    assert areas_by_height(reading.layout) == [(0.9, 3), (1.2, 0.1), (1.8, 6)]
    assert {layer.name for layer in reading.source_layers if layer.role == "low"} == {
        "SHELF-A",
        "SHELF-B",
        "Low wall",
    }
    assert not formats.read(shop).low_obstacles


def test_a_wide_outline_is_warned_of(shop):
    (warning,) = formats.read(shop, wall_layers=["Walls"], layer_heights={"Fence": 1.1}).warnings
    assert '"Fence" enclose 36 m²' in warning


def test_a_crop_keeps_the_obstacles_in_its_window(shop):
    layout = formats.read(
        shop, wall_layers=["Walls"], layer_heights={"SHELF*": 1.8}, crop=(-500, -500, 4000, 13000)
    )
    assert areas_by_height(layout) == [(1.8, 6)]
    assert layout.service.area == pytest.approx(layout.floor.area - 6)


@pytest.mark.parametrize(
    ("heights", "message"),
    [
        ({"DESK": 1}, "--layer-height: no layer"),
        ({"*": 1}, "leaves none"),
        ({"Fence": -1}, "height of layer"),
        (["Fence"], "as in"),
    ],
)
def test_bad_layer_heights_are_refused(shop, heights, message):
    with pytest.raises(InputError, match=message):
        formats.read(shop, layer_heights=heights)


def test_the_flags_add_up(shop, capsys):
    flags = ["--wall-layers", "Walls", "--layer-height", "SHELF*=1.8", "--obstacle", "9000,1000,10000,2000"]
    assert run(["inspect", str(shop), *flags, "--obstacle-height", "0.7"]) == 0
    assert "obstacles 3, 0.7 to 1.8 m high" in capsys.readouterr().out
    assert run(["inspect", str(shop), *flags]) == 2
    assert "Give one --obstacle-height" in capsys.readouterr().err
    assert run(["solve", str(shop), *flags, "--obstacle-height", "0.7"]) == 2
    assert "Add --mount-height" in capsys.readouterr().err


def test_an_svg_layer_takes_a_height(tmp_path):
    (tmp_path / "shop.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" '
        'xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape" '
        'viewBox="-1 -1 22 14" fill="none" stroke="black" stroke-width="0.01">'
        '<g inkscape:groupmode="layer" inkscape:label="walls"><rect width="20" height="12"/></g>'
        '<g inkscape:groupmode="layer" inkscape:label="shelves"><rect x="2" y="2" width="1" height="6"/></g>'
        "</svg>"
    )
    layout = formats.read(tmp_path / "shop.svg", units="m", layer_heights={"shelves*": 1.8})
    assert areas_by_height(layout) == [(1.8, pytest.approx(6, abs=0.1))]


def test_a_pdf_pen_takes_a_height(tmp_path):
    figure = Figure(figsize=(22 / 2.54, 14 / 2.54))  # A metre is printed as a centimetre.
    ax = figure.add_axes((0, 0, 1, 1), xlim=(-1, 21), ylim=(-1, 13))
    ax.set_axis_off()
    for shape, colour in ((ROOM, "#000000"), (SHELF, "#ff0000")):
        ax.plot(*shape.exterior.xy, color=colour, linewidth=0.1)
    figure.savefig(tmp_path / "shop.pdf")
    layout = formats.read(tmp_path / "shop.pdf", scale="1:100", layer_heights={"*ff0000*": 1.8})
    assert areas_by_height(layout) == [(1.8, pytest.approx(6, abs=0.1))]


def test_in_plain_geojson_the_height_of_the_room_itself_means_nothing(tmp_path):
    features = [
        feature(ROOM, height=4),
        feature(SHELF, height=1.8),
        feature(box(5, 2, 6, 5), type="obstacle", height="3 m"),
        feature(LineString([(8, 1), (8, 10.9)]), height=0),
        feature(box(10, 5, 11, 6)),
    ]
    layout = formats.read(saved(tmp_path / "shop.geojson", *features))
    assert areas_by_height(layout) == [(0, 1), (1.8, 6), (3, 3)]
    assert layout.floor.area == pytest.approx(ROOM.area - 1, abs=0.05)
    with pytest.raises(InputError, match="height must be a number of metres"):
        formats.read(saved(tmp_path / "bad.geojson", feature(ROOM), feature(SHELF, height="tall")))


def test_in_an_indoor_map_only_a_clearly_low_height_counts(tmp_path):
    features = [
        feature(ROOM, indoor="area", height=2),
        feature(LineString([(8, 1), (8, 10.9)]), indoor="wall", height="1.1"),
        feature(box(10, 5, 11, 6), indoor="column", height=3),
        feature(SHELF, amenity="shelf", height=1.8),
        feature(box(12, 2, 14, 3), advertising="sign", min_height=1.9, height=2.1),
    ]
    layout = formats.read(saved(tmp_path / "shop.geojson", *features))
    assert areas_by_height(layout) == [(1.1, 1), (1.8, 6)]
    assert len(layout.floor.interiors) == 1


def test_an_ifc_model_gives_its_heights_on_request(tmp_path):
    from tests.formats.test_ifc import House  # Skips the test if ifcopenshell is not installed.

    house = House()
    house.add("IfcRailing", box(1, 3, 4, 3.05), 0, 1.1)
    house.add("IfcWall", box(3.5, 0.5, 3.7, 2.5), 0, 1.5)
    house.add("IfcFurniture", box(6, 0.5, 7, 1), 0, 0.75)
    glazed = box(0.5, 0.5, 0.7, 2.5)  # A low wall with more wall on top is a full one.
    house.add("IfcWall", glazed, 0, 1.4)
    house.add("IfcCurtainWall", glazed, 1.4, 1.4)
    house.file.write(str(tmp_path / "house.ifc"))
    before, layout = (
        formats.read(tmp_path / "house.ifc", level="Ground", heights=on) for on in (False, True)
    )
    assert not before.low_obstacles
    assert areas_by_height(layout) == [(0.75, 0.5), (1.1, 0.15), (1.5, 0.4), (2.8, 1)]
    assert shapely.symmetric_difference(layout.floor, before.floor).area == pytest.approx(0.4, abs=0.01)
