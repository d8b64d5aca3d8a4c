import json
import re
from pathlib import Path

import pytest

from prnopt.cli import run

WORKSHOP = str(Path(__file__).parents[2] / "docs/examples/workshop.dxf")


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "result.json"
    assert run(["solve", WORKSHOP, "-q", "-o", str(path)]) == 0
    return path


@pytest.mark.parametrize("flags", [[], ["--plan", WORKSHOP]])
def test_the_map_has_the_doors_and_with_the_plan_its_lines_too(result, flags):
    assert run(["report", str(result), *flags]) == 0
    page = result.with_suffix(".html").read_text("utf-8")
    layers = json.loads(re.search(r'type="application/json">(.*?)</script>', page)[1])["layers"]
    assert layers["doors" if flags else "openings"]["areas"].count("M") >= 3
    assert bool(layers["source"]) == bool(flags)


@pytest.mark.parametrize(
    ("flags", "cause"), [(["--plan", "l"], "another floor"), (["--units", "mm"], "--plan")]
)
def test_a_plan_that_is_not_the_results_is_refused(result, capsys, flags, cause):
    assert run(["report", str(result), *flags]) == 2
    assert cause in capsys.readouterr().err
