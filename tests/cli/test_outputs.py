"""No command writes over its input, or under a name that promises another format."""

import shutil
from pathlib import Path

import pytest

CASES = Path(__file__).with_name("cases")


@pytest.fixture
def inputs(tmp_path):
    """Each file in the folder, with its content."""
    for name in ("room.json", "drawing.dxf"):
        shutil.copyfile(CASES / name, tmp_path / name)
    (tmp_path / "imdf").mkdir()
    for name in (
        "points.json",
        "zone.json",
        "points.lp",
        "map.png",
        "imdf/manifest.json",
        "imdf/unit.geojson",
    ):
        (tmp_path / name).write_text("[[1, 1]]")
    (tmp_path / "map.yaml").write_text("image: /home/robot/map.png\nresolution: 0.05\norigin: [0, 0, 0]\n")
    (tmp_path / "link.json").symlink_to("room.json")
    return contents(tmp_path)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "line",
    [
        "solve hall --mount points.json -o points.json",
        "solve hall --keep-out zone.json -o zone.json",
        "solve hall --method ilp --existing points.lp --write-model points.lp",
        "solve hall --method ilp --existing points.lp -O write-model=points.lp",
        "solve room.json -o link.json",
        "solve map.yaml --plot map.png",
        "solve imdf -o imdf/manifest.json",
        "inspect imdf/unit.geojson -o imdf/manifest.json",
        "inspect hall --existing points.json -o points.json",
        "bound hall --no-service zone.json -o zone.json",
        "compare hall --existing points.json -o points.json",
        "verify hall --prns room.json --mount points.json -o points.json",
        "export room.json -o room.json --format geojson --force",
    ],
)
def test_an_input_is_never_replaced(line, inputs, prnopt_, tmp_path):
    code, _, err = prnopt_(line)
    assert (code, "both an output and an input" in err) == (2, True)
    assert contents(tmp_path) == inputs


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("solve hall -o r.csv", "prnopt export RESULT.json -o r.csv"),
        ("solve hall -o r.HTML", "prnopt report"),
        ("solve hall -o r.png", "--plot r.png"),
        ("bound hall -o r.tex", "prnopt compare"),
        ("inspect hall -o drawing.dxf", "prnopt export"),
        ("verify room.json -o r.xlsx", "No command writes .xlsx"),
        ("report room.json -o r.pdf", "print its page"),
        ("export room.json -o r.html", "prnopt report"),
        ("export room.json -o r.dxf --format csv", "written as .csv"),
    ],
)
def test_an_ending_of_another_format_is_refused_with_the_remedy(line, remedy, inputs, prnopt_, tmp_path):
    code, out, err = prnopt_(line)
    assert (code, out, remedy in err) == (2, "", True)
    assert contents(tmp_path) == inputs


@pytest.mark.parametrize(
    "line",
    ["verify room.json -o run.1", "verify room.json -o out", "export room.json --format geojson -o a.json"],
)
def test_an_ending_that_names_no_other_format_is_accepted(line, inputs, prnopt_, tmp_path):
    assert prnopt_(line)[0] == 0
    assert (tmp_path / line.split()[-1]).read_text().startswith("{")


def test_force_replaces_a_drawing(inputs, prnopt_, tmp_path):
    assert prnopt_("export room.json -o drawing.dxf --force")[0] == 0
    assert (tmp_path / "drawing.dxf").read_bytes() != inputs[tmp_path / "drawing.dxf"]
