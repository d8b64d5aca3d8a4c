import json
import math
from dataclasses import replace

import numpy as np
import pytest
import shapely

from prnopt.formats import load_result, read, read_prns, save_result
from prnopt.formats.result_file import result_from_dict, result_to_dict
from prnopt.model import (
    Certificate,
    Frame,
    InputError,
    Layout,
    ModelOutcome,
    Prn,
    Problem,
    Requirement,
    Result,
    Step,
    Unserved,
)


@pytest.fixture
def full():
    """A result with every field set."""
    layout = Layout(shapely.box(0, 0, 10 / 3, 7), "Café", frame=Frame("mm", (1000, 0, 5, 0, 1000, 7)))
    patch = shapely.box(0.1, 1e-7 / 3, 1 / 3, 1)
    layout = layout.with_rules(
        mount="walls", no_service=patch, existing=[(1, 1)], mount_height=3, tag_height=1
    )
    return Result(
        Problem(layout, Requirement(2, 6, 0.5, budget=4)),
        "cpsat",
        "partial",
        (
            Prn(1, 1.0, 1.0, 3.0, "old", True),
            Prn(2, 0.0, 0.1 + 0.2, 3.0, None, False, 2, patch, patch.boundary),
        ),
        count=2,
        lower_bound=1,
        gap=0.5,
        bounds={"hidden-set": 1, "lp": 1, "witness-ilp": 1},
        certificate={
            "hidden-set": Certificate(((1 / 3, 2.0),)),
            "lp": Certificate(((1.0, 2.0),), weights=(2**60 + 1,), radius=0.1),
            "witness-ilp": Certificate(((1.0, 2.0),), cell_sizes=(0.5,), parts=(1,)),
        },
        heuristic_count=4,
        model=ModelOutcome("optimal", 2, 2, "a grid", ((0.0, 1.0),), 9, 1),
        unserved=Unserved(patch, patch.area, "a closet"),
        served_share=0.99,
        repair_added=1,
        interrupted=True,
        seed=7,
        options={"cell_size": 1.5},
        versions={"prnopt": "0.1.0"},
        seconds=1.25,
        phases={"verify": 0.5},
        history=(Step(0.1, None, 1), Step(0.2, 2, 1)),
    )


def test_everything_reads_back_to_the_last_bit(full, tmp_path):
    path = tmp_path / "result.json"
    save_result(full, path)
    assert load_result(path) == full
    assert read(path) == full.problem.layout
    assert read_prns(path, full.problem.layout) == full.prns


def test_the_file_has_the_documented_form(full):
    data = result_to_dict(full)
    assert data["certificate"]["hidden_set"] == [[1 / 3, 2.0]]
    assert data["certificate"]["witness_ilp"] == {"points": [[1.0, 2.0]], "cell_sizes": [0.5], "parts": [1]}
    assert data["unserved"].keys() == {"wkt", "area", "cause"}
    assert (data["format_version"], data["heuristic_gap"], data["bounds"]["hidden-set"]) == (1, 0.5, 1)
    assert data.keys() == result_to_dict(Result(full.problem, "mcc", "feasible", (), 0, 0, 0.0)).keys()


def test_any_option_can_be_saved(full, tmp_path):
    options = {"limit": math.inf, "workers": np.int64(2), "model": tmp_path}
    save_result(replace(full, options=options), tmp_path / "result.json")
    saved = json.loads((tmp_path / "result.json").read_text())
    assert saved["options"] == {"limit": "inf", "workers": 2, "model": str(tmp_path)}


def test_false_claims_reach_the_verifier_unchanged(full):
    data = result_to_dict(full) | {"count": 99, "lower_bound": 50, "gap": -3.0, "status": "optimal", "new": 1}
    data["certificate"]["lp"] |= {"weights": [-1, 5], "points": [[-40, 0]]}
    result = result_from_dict(data)
    assert (result.count, result.lower_bound, result.gap, result.status) == (99, 50, -3.0, "optimal")
    assert result.certificate["lp"] == Certificate(((-40, 0),), (-1, 5), radius=0.1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 3}, "Upgrade"),
        ({"count": None}, "count is missing"),
        ({"lower_bound": True}, "lower_bound must be a number"),
        ({"prns": [{"x": 1}]}, r"prns\[0\].y is missing"),
        ({"certificate": {"hidden_set": [[1, 2, 3]]}}, r"certificate.hidden_set\[0\]"),
        ({"layout": {"wkt": "POLYGON ((0 0"}}, "layout.wkt: .*truncated"),
        ({"requirement": {"los": 1, "range": 0}}, "range must be above 0"),
    ],
)
def test_a_wrong_type_or_shape_gets_its_place(full, change, message):
    with pytest.raises(InputError, match=message):
        result_from_dict(result_to_dict(full) | change)


def test_a_reference_deployment_loads_and_claims_no_bound(shared):
    path = shared / "data" / "hall" / "deployments" / "los3_r6_d2_a30.json"
    result = load_result(path)
    assert result.problem.requirement == Requirement(3, 6, 2, 30)
    assert (result.count, result.lower_bound) == (len(json.loads(path.read_text())["prns"]), 0)
    assert read_prns(path, read("hall")) == result.prns
