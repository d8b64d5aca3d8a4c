"""Small plans, each with the fault of a real one. cases/cases.toml has the right outcome of each."""

import json
import re
import shlex
import tomllib
from pathlib import Path

import pytest
import shapely

from prnopt.cli import run

FOLDER = Path(__file__).with_name("cases")
CASES = tomllib.loads((FOLDER / "cases.toml").read_text(encoding="utf-8"))["case"]


@pytest.mark.parametrize("case", CASES, ids=[case["run"].split()[1] for case in CASES])
def test_the_plan_is_read_rightly_or_the_doubt_is_stated(case, capsys, monkeypatch):
    monkeypatch.chdir(FOLDER)
    code = run(shlex.split(case["run"]))
    output, messages = capsys.readouterr()
    if "or_says" in case and re.search(case["or_says"], messages):
        return
    assert code in case.get("exit", [0]), messages
    if "says" in case:
        assert re.search(case["says"], output + messages)
        return
    assert "warning: " not in messages
    facts = json.loads(output)
    assert {key: facts[key] for key in case.get("about", {})} == pytest.approx(
        case.get("about", {}), rel=0.01
    )
    assert all(facts[key] <= most for key, most in case.get("at_most", {}).items())
    assert all(facts[key] >= least for key, least in case.get("at_least", {}).items())
    for kind, inside in (("on_floor", True), ("off_floor", False)):
        for point in case.get(kind, []):
            assert shapely.contains_xy(shapely.from_wkt(facts["layout"]["wkt"]), *point) == inside
