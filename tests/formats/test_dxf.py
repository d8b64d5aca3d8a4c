import math
import re

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf import disassemble
from shapely import Point, Polygon, box

from prnopt import formats
from prnopt.model import InputError

FLOOR = Polygon([(0, 0), (12.1, 0), (12.1, 5), (7, 5), (7, 9.3), (0, 9.3)], [box(2, 2, 2.4, 2.4).exterior])
ROOM = [(0, 0), (10000, 0), (10000, 6000), (0, 6000)]


@pytest.fixture
def drawing():
    return ezdxf.new(units=4)


@pytest.fixture
def read(tmp_path):
    def inspect(drawing, fmt="asc", **options):
        drawing.saveas(tmp_path / "plan.dxf", fmt=fmt)
        return formats.inspect(tmp_path / "plan.dxf", **options)

    return inspect


def on(layer):
    return {"dxfattribs": {"layer": layer}}


def millimetres(area):
    return [
        np.round(shapely.get_coordinates(ring)[:-1] * 1000)
        for ring in shapely.get_rings(shapely.get_parts(area))
    ]


def outline(space, area, layer="Walls"):
    for ring in millimetres(area):
        space.add_lwpolyline(ring, close=True, **on(layer))


def add_hatch(space, area, layer="Walls"):
    hatch = space.add_hatch(**on(layer))
    for ring in millimetres(area):
        hatch.paths.add_polyline_path(ring)


@pytest.mark.parametrize("layer", ["0", "Walls", "Outline", "xref$0$A-WALL", "Außenwände"])
@pytest.mark.parametrize("fmt", ["asc", "bin"])
def test_closed_polylines_give_the_same_floats_as_metres_would(drawing, read, layer, fmt):
    outline(drawing.modelspace(), FLOOR, layer)
    layout = read(drawing, fmt).layout
    assert shapely.equals_exact(layout.floor, FLOOR, 0, normalize=True)
    assert (layout.frame.units, layout.frame.affine) == ("mm", (1000, 0, 0, 0, 1000, 0))


def test_a_hatch_is_a_wall_unless_it_shades_the_whole_floor(read):
    for area in (FLOOR.buffer(0.3, join_style="mitre") - FLOOR, FLOOR):
        drawing = ezdxf.new(units=4)
        add_hatch(drawing.modelspace(), area)
        assert read(drawing).layout.floor.equals(FLOOR)


def test_a_polyline_with_a_width_is_a_wall_that_thick(drawing, read):
    drawing.modelspace().add_lwpolyline(ROOM, close=True, dxfattribs={"const_width": 200})
    assert read(drawing).layout.floor.equals(box(0.1, 0.1, 9.9, 5.9))


def test_bulges_and_circles_are_followed_and_a_rounded_corner_is_no_door(drawing, read):
    space, quarter = drawing.modelspace(), math.tan(math.pi / 8)
    corners = [(0, 0, 0), (10000, 0, 1), (10000, 6000, 0), (1000, 6000, quarter), (0, 5000, 0), (0, 0, 0)]
    space.add_lwpolyline(corners, format="xyb")
    space.add_circle((5000, 3000), 500)
    discs = Point(10, 3).buffer(3, 256) | Point(1, 5).buffer(1, 256)
    exact = (box(0, 0, 10, 6) - box(0, 5, 1, 6) | discs) - Point(5, 3).buffer(0.5, 256)
    assert shapely.hausdorff_distance(read(drawing).layout.floor, exact) < 0.0025


def test_nested_mirrored_and_repeated_blocks_land_where_ezdxf_explodes_them(drawing, read):
    space = drawing.modelspace()
    outline(space, box(-30, -30, 30, 30))
    post = drawing.blocks.new("post", base_point=(100, 50))
    post.add_lwpolyline([(0, 0), (900, 0), (0, 400)], close=True)
    drawing.blocks.new("pair").add_blockref("POST", (2000, 0), {"xscale": -1, "yscale": -1, "rotation": 30})
    space.add_blockref("pair", (5000, 1000), {"layer": "WALLS", "xscale": -2, "yscale": 2})
    space.add_blockref("pair", (9000, 9000), {"layer": "Walls", "extrusion": (0, 0, -1)})
    space.add_blockref("post", (0, -15000), {"layer": "Walls", "rotation": 20}).grid((2, 3), (3000, 2000))
    pieces = disassemble.recursive_decompose(space.query("INSERT"))
    posts = [Polygon([(v.x / 1000, v.y / 1000) for v in piece.vertices_in_wcs()]) for piece in pieces]
    assert len(posts) == 8
    assert (read(drawing).layout.floor ^ (box(-30, -30, 30, 30) - shapely.union_all(posts))).area < 1e-9


def test_a_mirrored_arc_bulges_to_the_mirrored_side(drawing, read):
    space = drawing.modelspace()
    space.add_lwpolyline([(10000, 0), (0, 0), (0, 6000), (10000, 6000)])
    space.add_arc((-10000, 3000), 3000, 90, 270, dxfattribs={"extrusion": (0, 0, -1)})
    assert read(drawing).layout.floor.bounds == pytest.approx((0, 0, 13, 6), abs=1e-3)


def three_rooms(drawing, door_layer):
    """Single-line walls with two inner doors and an entrance, each an arc and a leaf."""
    space = drawing.modelspace()
    space.add_lwpolyline([(0, 1900), (0, 6000), (9000, 6000), (9000, 0), (0, 0), (0, 1000)], **on("Walls"))
    door = drawing.blocks.new("D1")
    door.add_line((0, 0), (900, 0))
    door.add_arc((0, 0), 900, 0, 90)
    for x in (3000, 6000):
        space.add_line((x, 0), (x, 1000), **on("Walls"))
        space.add_line((x, 1900), (x, 6000), **on("Walls"))
    for x, side in ((0, -1), (3000, 1), (6000, -1)):
        space.add_blockref("D1", (x, 1000), {"layer": door_layer, "xscale": side})
    return drawing


@pytest.mark.parametrize("door_layer", ["Doors", "Walls"])
@pytest.mark.parametrize(("doors", "parts"), [(None, 3), ("closed", 3), ("open", 1)])
def test_swings_mark_doors_and_are_no_walls(drawing, read, door_layer, doors, parts):
    floor = read(three_rooms(drawing, door_layer), doors=doors).layout.floor
    assert shapely.get_num_geometries(floor) == parts
    assert floor.bounds == pytest.approx((0, 0, 9, 6)) and floor.area == pytest.approx(53.89, abs=0.02)


def test_door_layers_can_be_named(drawing, read):
    three_rooms(drawing, "L7")
    assert shapely.get_num_geometries(read(drawing).layout.floor) == 1
    assert shapely.get_num_geometries(read(drawing, door_layers=["l?"]).layout.floor) == 3


@pytest.mark.parametrize("code", [0, 6])
def test_door_swings_settle_missing_or_absurd_units(drawing, read, code):
    three_rooms(drawing, "Doors").units = code
    reading = read(drawing)
    assert reading.layout.frame.units == "mm" and "door swings" in " ".join(reading.assumed)


@pytest.mark.parametrize("code", [0, 6, 7])
def test_doubtful_units_stop_and_the_option_settles_them(drawing, read, code):
    drawing.units = code
    outline(drawing.modelspace(), FLOOR)
    with pytest.raises(InputError, match=r"--units mm \(walls 12\.1 m by 9\.3 m\)"):
        read(drawing)
    assert read(drawing, units="mm").layout.floor.equals(FLOOR)


def test_other_layers_are_left_out_and_listed(drawing, read):
    space = drawing.modelspace()
    outline(space, box(0, 0, 10, 6))
    outline(space, box(4, 2, 7, 4), "Columns")
    drawing.layers.add("Old walls").freeze()
    for layer in ("S-STEM-WALL", "Wall text", "Old walls"):
        outline(space, box(1, 1, 2, 2), layer)
    reading = read(drawing)
    assert reading.layout.floor.equals(box(0, 0, 10, 6) - box(4, 2, 7, 4))
    assert all(name in " ".join(reading.dropped) for name in ("S-STEM-WALL", "Wall text", "Old walls"))


def test_unclear_layers_stop_with_the_candidates(drawing, read):
    outline(drawing.modelspace(), FLOOR, "L1")
    outline(drawing.modelspace(), box(0, 0, 5, 5), "L2")
    with pytest.raises(InputError, match=r'--wall-layers "L1,L2".*"L1" \(2\), "L2" \(1\)'):
        read(drawing)
    with pytest.raises(InputError, match='no layer with lines on it matches "L3"'):
        read(drawing, wall_layers=["L3"])
    assert read(drawing, wall_layers=["*1"]).layout.floor.equals(FLOOR)


def test_a_sheet_border_is_not_taken_for_the_outer_wall(drawing, read):
    outline(drawing.modelspace(), box(-3, -3, 15, 12), "0")
    outline(drawing.modelspace(), FLOOR.buffer(0.2, join_style="mitre") - FLOOR - box(3, -1, 4, 1), "0")
    doubtful = read(drawing)
    crop = re.search(r"border of the sheet.*--crop (\S+)\.$", str(doubtful.warnings[-1]))[1]
    cropped = read(drawing, crop=crop)
    assert (cropped.layout.floor ^ FLOOR).area < 1e-6 and not cropped.warnings


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_drawing_saved_by_a_text_editor_reads_the_same(drawing, tmp_path, encoding):
    outline(drawing.modelspace(), FLOOR)
    drawing.saveas(path := tmp_path / "plan.dxf")
    path.write_text(path.read_text("utf-8"), encoding, newline="\r\n")
    assert formats.read(path).floor.equals(FLOOR)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: b"", "empty"),
        (lambda data: data[: len(data) // 2], "truncated"),
        (lambda data: b"AC1032\0\0\0\0\0" + data, "DWG"),
        (lambda data: b"Dear architect,", "not a DXF"),
        (lambda data: data.replace(b"12100.0", b"wide"), "damaged"),
        (lambda data: data.replace(b"12100.0", b"nan"), "not a position"),
    ],
)
def test_a_bad_file_gets_a_plain_message(drawing, tmp_path, damage, message):
    outline(drawing.modelspace(), FLOOR)
    drawing.saveas(path := tmp_path / "plan.dxf")
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(InputError, match=message):
        formats.read(path)


@pytest.mark.parametrize(
    ("depth", "copies", "last", "message"),
    [(3, 1, "b0", "contains itself"), (12, 10, None, "limit of 500,000"), (2000, 1, None, "limit of 32")],
)
def test_runaway_blocks_are_refused(drawing, read, depth, copies, last, message):
    for n in range(depth):
        block, inner = drawing.blocks.new(f"b{n}"), f"b{n + 1}" if n + 1 < depth else last
        for _ in range(copies if inner else 0):
            block.add_blockref(inner, (0, 0))
    drawing.modelspace().add_blockref("b0", (0, 0))
    with pytest.raises(InputError, match=message):
        read(drawing)


@pytest.mark.parametrize(
    ("name", "options", "size", "inside", "outside"),
    [
        ("apartment_raytracer", {}, (13.1, 7.5), (-1, -1), (1, -1)),
        ("flat_giraffe360", {"units": "cm"}, (11.0, 8.2), (5, 3), (10, 2)),
        ("house_bishop_overland", {}, (20.2, 14.3), (-2, -3), (-10, -3)),
        ("factory_proxymix", {}, (105.9, 32.9), (45, 24), (20, 24)),
    ],
)
def test_real_plans(shared, name, options, size, inside, outside):
    floor = formats.read(shared / f"data/plans/dxf/{name}.dxf", **options).floor
    assert np.ptp(shapely.get_coordinates(floor), axis=0) == pytest.approx(size, abs=0.5)
    assert floor.contains(Point(inside)) and not floor.contains(Point(outside))
