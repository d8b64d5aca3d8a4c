"""Heights in the JSON layout and in the result file."""

import json

import pytest
import shapely

import prnopt
from prnopt.formats import read, save_layout
from prnopt.model import InputError

SHOP = {
    "units": "cm",
    "outline": {"rectangle": [[0, 0], [1000, 800]]},
    "obstacles": [
        {"rectangle": [[100, 100], [200, 500]], "height": 160},
        {"polygon": [[300, 100], [400, 100], [300, 200]], "height": 0},
        {
            "wkt": "POLYGON ((500 100, 800 100, 800 400, 500 400, 500 100), "
            "(600 200, 700 200, 700 300, 600 200))",
            "height": 90,
        },
        {"rectangle": [[850, 600], [900, 650]]},
    ],
    "walls": [{"line": [[0, 600], [400, 600]], "thickness": 10, "height": 120}],
    "mount_height": 300,
}


def written(tmp_path, document):
    path = tmp_path / "shop.json"
    path.write_text(json.dumps(document))
    return path


def test_obstacles_and_walls_take_a_height_in_the_file_s_units(tmp_path):
    layout = read(written(tmp_path, SHOP))
    assert [obstacle.height for obstacle in layout.low_obstacles] == [1.6, 0, 0.9, 1.2]
    assert layout.low_obstacles[0].footprint.equals(shapely.box(1, 1, 2, 5))
    assert layout.floor.area == pytest.approx(80 - 0.25)
    assert layout.service.area == pytest.approx(80 - 0.25 - 4 - 0.5 - 8.5 - 0.4)


@pytest.mark.parametrize("standoff", [0, 30])
def test_a_saved_layout_reads_back_the_same(tmp_path, standoff):
    layout = read(written(tmp_path, SHOP | {"standoff": standoff}))
    save_layout(layout, tmp_path / "saved.json")
    saved = json.loads((tmp_path / "saved.json").read_text())
    assert saved["format_version"] == 2 and ("service" in saved) == bool(standoff)
    assert read(tmp_path / "saved.json") == layout


def test_a_result_file_holds_the_heights(tmp_path):
    problem = prnopt.Problem(read(written(tmp_path, SHOP)))
    prnopt.save_result(prnopt.solve(problem, "search", iterations=10, workers=1), tmp_path / "result.json")
    saved = json.loads((tmp_path / "result.json").read_text())
    shelf = saved["layout"]["low_obstacles"][0]
    assert saved["format_version"] == 2 and shelf["height"] == 1.6
    floor, service, footprint = shapely.from_wkt(
        [saved["layout"]["wkt"], saved["layout"]["service"], shelf["wkt"]]
    )
    assert floor.covers(footprint) and service.intersection(footprint).area == 0
    assert prnopt.load_result(tmp_path / "result.json").problem == problem


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"obstacles": [{"circle": [300, 300], "radius": 20, "hieght": 1}]}, "Did you mean 'height'"),
        ({"obstacles": [{"circle": [300, 300], "radius": 20, "height": -1}]}, r"obstacles\[0\].height"),
        ({"obstacles": [{"circle": [300, 300], "radius": 20, "height": "low"}]}, "must be a number"),
        ({"keep_out": [{"circle": [300, 300], "radius": 20, "height": 1}]}, "unknown key 'height'"),
    ],
)
def test_a_height_that_makes_no_sense_is_refused(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        read(written(tmp_path, SHOP | change))
