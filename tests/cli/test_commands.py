"""The command line, as scripts and people use it."""

import csv
import json
import subprocess
import sys

import ezdxf
import pytest
import shapely

import prnopt
from prnopt.model import Frame

CONTRACT = {
    "format_version",
    "layout",
    "requirement",
    "method",
    "status",
    "count",
    "prns",
    "lower_bound",
    "gap",
}
CONTRACT |= {"bounds", "heuristic_count", "heuristic_gap", "model", "certificate", "seconds", "unserved"}


def load(name):
    with open(name) as file:
        return json.load(file)


def test_solve_writes_a_result_and_pictures_and_verify_accepts_it(prnopt_, tmp_path):
    pictures = "--plot hall.svg --plot-partition cells.png --plot-graph graph.pdf"
    code, out, _ = prnopt_(
        f"solve hall --los 3 --range 8 --msd 2 --method mcc --cell-size 4 -o r.json {pictures}"
    )
    assert code == 0
    assert "verified, every point is served" in out
    assert set(load("r.json")) >= CONTRACT
    assert load("r.json")["requirement"].items() >= {"los": 3, "range": 8, "msd": 2, "msa": 30}.items()
    starts = [(tmp_path / name).read_bytes()[:4] for name in ("hall.svg", "cells.png", "graph.pdf")]
    assert starts == [b"<?xm", b"\x89PNG", b"%PDF"]
    assert prnopt_("verify r.json")[0] == 0


def test_a_raised_bound_fails_verify_and_gets_no_report(prnopt_, tmp_path):
    prnopt_("solve hall --method mcc -o r.json")
    (tmp_path / "r.json").write_text(json.dumps(load("r.json") | {"lower_bound": 5}))
    code, out, _ = prnopt_("verify r.json")
    assert (code, "FAILED" in out) == (1, True)
    assert prnopt_("report r.json")[0] == 1
    assert not (tmp_path / "r.html").exists()


def test_verify_checks_anyones_positions_and_says_where_they_fail(prnopt_, tmp_path):
    (tmp_path / "room.wkt").write_text(shapely.box(0, 0, 8, 6).wkt)
    (tmp_path / "prns.csv").write_text("x,y\n4,3\n")
    assert prnopt_("verify room.wkt --prns prns.csv --range 5")[0] == 0
    code, out, _ = prnopt_("verify room.wkt --prns prns.csv --range 4.99 --json -o found.json")
    assert code == 1
    assert shapely.from_wkt(json.loads(out)["unserved"]["wkt"]).intersects(shapely.Point(8, 6))
    assert load("found.json")["status"] == "partial"


def test_a_partial_result_is_written_and_exits_1(prnopt_, tmp_path):
    (tmp_path / "floor.wkt").write_text(
        shapely.union(shapely.box(0, 0, 5, 4), shapely.box(6, 0, 6.5, 0.5)).wkt
    )
    assert prnopt_("solve floor.wkt --los 3 -o r.json")[0] == 1
    assert load("r.json")["unserved"]["area"] == pytest.approx(0.25)


def test_compare_and_bound_write_their_tables(prnopt_):
    code, out, _ = prnopt_("compare comb --methods mcc,cpsat,exact -o all.json -o all.csv --plot all.png")
    assert code == 0
    assert "gap to heuristic" in out
    assert [result["count"] for result in load("all.json")["results"]][1:] == [5, 5]
    assert prnopt_("bound hall --los 2 --time-limit 8 --bounds hidden-set,lp,witness-ilp -o b.json")[0] == 0
    assert load("b.json")["lower_bound"] == load("b.json")["bounds"]["witness-ilp"] == 8


def test_generate_inspect_and_site_flags_make_a_layout_that_keeps_its_rules(prnopt_):
    assert prnopt_("generate pillars --width 12 --height 9 --seed 3 -o floor.json")[0] == 0
    code, out, _ = prnopt_(
        "inspect floor.json --json --mount walls --no-service 0,0,2,2 -o ruled.json --plot p.png"
    )
    facts = json.loads(out)
    assert (code, facts["width"], facts["height"], facts["parts"]) == (0, 12, 9, 1)
    layout = prnopt.read("ruled.json")
    assert (layout.mountable.area, layout.service.area) == (0, pytest.approx(facts["area"] - 4))


def test_one_floor_in_three_formats_has_one_optimum_and_exports_overlay_it(prnopt_, tmp_path):
    floor = prnopt.read("hall").floor
    frame = Frame.about(30.37, 60.0)
    drawing = ezdxf.new(units=4)
    drawing.modelspace().add_lwpolyline(
        [(1000 * x, 1000 * y) for x, y in floor.exterior.coords[:-1]], close=True
    )
    drawing.saveas("hall.dxf")
    (tmp_path / "hall.geojson").write_text(shapely.to_geojson(shapely.transform(floor, frame.to_source)))
    (tmp_path / "hall.wkt").write_text(floor.wkt)
    to_metres = {
        "wkt": lambda points: points,
        "dxf": lambda points: points / 1000,
        "geojson": frame.from_source,
    }
    for suffix, convert in to_metres.items():
        assert prnopt_(f"solve hall.{suffix} -o r.json")[0] == prnopt_("export r.json -o prns.csv")[0] == 0
        assert (load("r.json")["status"], load("r.json")["count"]) == ("optimal", 4)
        with open("prns.csv", encoding="utf-8-sig") as file:
            rows = [[float(cell) for cell in row[2:4]] for row in list(csv.reader(file))[1:]]
        exported = convert(shapely.get_coordinates(shapely.points(rows)))
        layout = prnopt.read(f"hall.{suffix}")
        offset = layout.floor.centroid.coords[0] - shapely.get_coordinates(floor.centroid)
        assert exported == pytest.approx(prnopt.load_result("r.json").positions - offset, abs=1e-3)
    assert prnopt_("report r.json")[0] == 0
    assert "<html" in (tmp_path / "r.html").read_text()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve hall --range 0", "range must be above 0"),
        ("solve hall --range nan", "range must be a finite number"),
        ("solve hall --los 3 --msa 61", "msa must be from 0 to 60"),
        ("solve hall --los 5", "los must be from 1 to 4"),
        ("solve hall --los two", "--los"),
        ("solve hal", "neither a file nor a built-in layout"),
        ("solve bowtie.wkt", "crosses itself at (1, 1)"),
        ("solve millimetres.wkt --range 6", "--units"),
        ("solve hall --method ilp --backend nonesuch", "HiGHS"),
        ("solve hall -O seed=1", "NAME=VALUE"),
        ("solve hall -o missing/r.json", "no folder"),
        ("solve hall --plot hall.bmp", ".png"),
        ("solve bowtie.wkt -o bowtie.wkt", "both an output and an input"),
        ("solve hall --keep-out 1,2,3", "X0,Y0,X1,Y1"),
        ("solve hall --keep-out 100,100,200,200", "misses the floor"),
        ("solve hall --mount ceiling", "anywhere, walls or a file"),
        ("verify hall", "--prns"),
        ("verify r.json --los 2", "holds its own"),
        ("compare hall -o table.xlsx", ".tex"),
        ("bound hall --bounds magic", "witness-ilp"),
    ],
)
def test_bad_input_exits_2_with_the_cause(prnopt_, tmp_path, line, message):
    (tmp_path / "bowtie.wkt").write_text("POLYGON ((0 0, 2 2, 2 0, 0 2, 0 0))")
    (tmp_path / "millimetres.wkt").write_text(shapely.box(0, 0, 22000, 22000).wkt)
    code, out, err = prnopt_(line)
    assert (code, out) == (2, "")
    assert message in err


def test_a_process_prints_the_result_alone_on_standard_output(tmp_path):
    command = [sys.executable, "-m", "prnopt", "solve", "comb", "--json", "--cell-size", "2"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)["count"] == 5
    assert "--cell-size is ignored" in done.stderr
