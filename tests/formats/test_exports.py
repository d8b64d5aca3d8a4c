import csv
import json
from dataclasses import replace

import ezdxf
import numpy as np
import pytest
import shapely
import yaml

from prnopt.formats import export, load_result, read, read_prns, save_layout, save_result
from prnopt.model import Frame, InputError, Layout, Prn, Problem, Result

MILLIMETRES = Frame("mm", (0, -1000, 50_000, 1000, 0, 20_000))
IN_SOURCE = np.array([[48_000, 21_000], [46_000, 23_500]])


def planned(frame=MILLIMETRES, name="Café", height=2.5):
    layout = Layout(shapely.box(0, 0, 9, 9), mount_height=height, frame=frame)
    prns = (Prn(1, 1.0, 2.0, height, name, existing=True), Prn(2, 3.5, 4.0, height))
    return Result(Problem(layout), "mcc", "feasible", prns, 2, 1, 0.5)


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def test_csv_geojson_and_dxf_are_in_the_sources_coordinates(tmp_path):
    for name in ("a.csv", "a.geojson", "a.DXF"):
        export(planned(), tmp_path / name)
    table = [[float(row[axis]) for axis in "xyz"] for row in rows_of(tmp_path / "a.csv")]
    features = json.loads((tmp_path / "a.geojson").read_bytes())["features"]
    drawing = ezdxf.readfile(tmp_path / "a.DXF")
    points = [list(point.dxf.location) for point in drawing.modelspace().query("POINT[layer=='PRN']")]
    assert table == points == [[x, y, 2500] for x, y in IN_SOURCE]
    assert [feature["geometry"]["coordinates"] for feature in features] == IN_SOURCE.tolist()
    assert drawing.units == ezdxf.units.MM
    assert not drawing.audit().has_errors


def test_bitcraze_has_only_integer_ids_with_metres(tmp_path):
    export(planned(), tmp_path / "anchors.txt", "bitcraze")
    anchors = yaml.safe_load((tmp_path / "anchors.txt").read_text())
    assert anchors == {0: {"x": 1, "y": 2, "z": 2.5}, 1: {"x": 3.5, "y": 4, "z": 2.5}}


def test_a_missing_height_is_remarked(tmp_path):
    assert "z is 0" in " ".join(export(planned(height=None), tmp_path / "a.yaml"))


@pytest.mark.parametrize("frame", [Frame(), MILLIMETRES, Frame.about(-70.6, -33.4)])
@pytest.mark.parametrize("name", ["a.csv", "a.geojson", "a.yaml"])
def test_an_export_reads_back(tmp_path, frame, name):
    result = planned(frame, "=Café")
    export(result, tmp_path / name)
    for back, prn in zip(read_prns(tmp_path / name, result.problem.layout), result.prns, strict=True):
        assert (back.x, back.y, back.z) == pytest.approx((prn.x, prn.y, prn.z), abs=1e-8)
        assert name == "a.yaml" or replace(back, x=prn.x, y=prn.y) == prn


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", " \r\n=1"])
def test_a_name_is_no_formula_in_a_spreadsheet(tmp_path, name):
    export(planned(name=name), tmp_path / "a.csv")
    assert rows_of(tmp_path / "a.csv")[0]["name"] == "'" + name.strip()


def test_a_name_holds_no_code_in_a_drawing(tmp_path):
    export(planned(name="a\n0\nEOF %%u ^J \\U+0041 Этаж"), tmp_path / "a.dxf")
    space = ezdxf.readfile(tmp_path / "a.dxf").modelspace()
    assert len(space) == 6
    assert space.query("TEXT")[0].dxf.text == "1 a 0 EOF %%%%%%u ^ J \\U+005CU+0041 Этаж (existing)"


def test_an_unknown_format_writes_nothing(tmp_path):
    with pytest.raises(InputError, match="--format"):
        export(planned(), tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="Did you mean 'geojson'"):
        export(planned(), tmp_path / "a.csv", "geojsn")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["a.dxf", "a.geojson", "layout.csv", "layout.yaml"])
def test_an_earlier_export_or_an_empty_file_is_replaced(tmp_path, name):
    (tmp_path / name).touch()
    export(planned(height=2.5), tmp_path / name)
    before = (tmp_path / name).read_bytes()
    export(planned(height=3.0), tmp_path / name)
    assert (tmp_path / name).read_bytes() != before


def drawn_on(path, draw):
    export(planned(), path)
    drawing = ezdxf.readfile(path)
    draw(drawing)
    drawing.save()


FOREIGN = {
    "line.dxf": lambda path: drawn_on(path, lambda d: d.modelspace().add_line((0, 0), (1, 1))),
    "note.dxf": lambda path: drawn_on(
        path, lambda d: d.modelspace().add_text("!", dxfattribs={"layer": "PRN"})
    ),
    "sheet.dxf": lambda path: drawn_on(path, lambda d: d.paperspace().add_text("title")),
    "block.dxf": lambda path: drawn_on(path, lambda d: d.blocks.new("door").add_line((0, 0), (1, 0))),
    "damaged.DXF": lambda path: path.write_bytes(b"\x00\xff"),
    "plan.geojson": lambda path: path.write_text(shapely.to_geojson(shapely.box(0, 0, 1, 1))),
    "map.yaml": lambda path: path.write_text("image: map.pgm\nresolution: 0.05\n"),
    "layout.csv": lambda path: path.write_text("x,y\n0,0\n9,0\n9,9\n"),
}


@pytest.mark.parametrize("name", FOREIGN)
def test_a_file_that_holds_anything_else_is_replaced_only_by_force(tmp_path, name):
    path = tmp_path / name
    FOREIGN[name](path)
    before = path.read_bytes()
    with pytest.raises(InputError, match="--force"):
        export(planned(), path)
    assert path.read_bytes() == before
    export(planned(), path, force=True)
    assert path.read_bytes() != before


def test_bitcraze_positions_of_a_far_floor_survive_32_bits_and_read_back(tmp_path):
    layout = Layout(shapely.box(500_000.3, 6_700_000.7, 500_020, 6_700_010))
    prns = tuple(Prn(n + 1, 500_001.234 + n, 6_700_003.123) for n in range(9))
    result = Result(Problem(layout), "mcc", "feasible", prns, 9, 1, 8 / 9)
    remarks = " ".join(export(result, tmp_path / "a.yaml"))
    assert "count from (500000, 6700000)" in remarks and "TDoA2" in remarks
    stored = np.float32(
        [[a["x"], a["y"]] for a in yaml.safe_load((tmp_path / "a.yaml").read_text()).values()]
    )
    assert np.abs(stored.astype(float) + np.array([500_000, 6_700_000]) - result.positions).max() < 1e-5
    (tmp_path / "unshifted.yaml").write_text("0: {x: 500001.234, y: 6700003.123, z: 0}")
    for name in ("a.yaml", "unshifted.yaml"):
        first = read_prns(tmp_path / name, layout)[0]
        assert (first.x, first.y) == pytest.approx((500_001.234, 6_700_003.123), abs=1e-6)


def test_a_geojson_export_names_the_plans_map_grid(tmp_path):
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::25832"}}
    room = json.loads(shapely.to_geojson(shapely.box(500_000, 5_700_000, 500_010, 5_700_010)))
    features = [{"type": "Feature", "geometry": room, "properties": {}}]
    plan = tmp_path / "plan.geojson"
    plan.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
    save_layout(read(plan), tmp_path / "layout.json")
    result = Result(
        Problem(read(tmp_path / "layout.json")), "mcc", "optimal", (Prn(1, 500_005, 5_700_005),), 1, 1, 0
    )
    save_result(result, tmp_path / "result.json")
    export(load_result(tmp_path / "result.json"), tmp_path / "a.geojson")
    exported = json.loads((tmp_path / "a.geojson").read_text())
    assert exported["crs"] == crs
    assert exported["features"][0]["geometry"]["coordinates"] == [500_005, 5_700_005]
