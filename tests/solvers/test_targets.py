"""Planning for a DOP or an EVA target, and what every result says of its precision."""

import dataclasses
import math
import re
import sys
import types
from pathlib import Path

import numba
import numpy as np
import pytest
import shapely

import prnopt
from prnopt import InputError, Layout, Problem, Requirement, analysis
from prnopt.cli.groups import Need
from prnopt.compute.indirect import address_of
from prnopt.formats.result_file import result_from_dict, result_to_dict
from prnopt.model import requirement
from prnopt.service import criteria
from prnopt.views.report.statement import statement_of

L = Layout(shapely.box(0, 0, 8, 8).difference(shapely.box(4, 4, 8, 8)))
ROOM = Layout(shapely.box(0, 0, 8, 6))


def solved(layout, method="search", **need):
    options = {"iterations": 1500} if method == "search" else {}
    return prnopt.solve(Problem(layout, Requirement(**need)), method, workers=1, **options)


def points_of(layout):
    points = np.random.default_rng(0).uniform(0, 8, (8000, 2))
    return points[shapely.contains_xy(layout.service, *points.T)]


@pytest.fixture(scope="module")
def planned():
    return solved(L, los=3, dop=1.5)


def test_a_dop_target_is_met_saved_and_verified(planned):
    dops = analysis.dop(planned.problem, planned.positions, points_of(L), "toa")
    assert planned.status != "partial" and planned.count <= 7 and dops.max() <= 1.5
    assert planned.dop.median == pytest.approx(np.median(dops), rel=0.02) and planned.dop.worst <= 1.5 + 1e-5
    assert "proved: at most 1.5" in planned.summary()
    assert "ToA DOP at most 1.5" in " ".join(statement_of(planned).guarantee)
    loaded = result_from_dict(result_to_dict(planned))
    assert loaded.dop == planned.dop and prnopt.verify(loaded).ok
    tighter = dataclasses.replace(loaded, problem=Problem(L, Requirement(3, dop=1.2)))
    assert "ToA DOP at most 1.2" in prnopt.verify(tighter).summary() and not prnopt.verify(tighter).ok


@pytest.mark.parametrize(
    ("method", "need"), [("search", {"los": 2, "eva": 45}), ("mcc", {"los": 3, "dop": 2})]
)
def test_other_targets_and_methods(method, need):
    result, points = solved(L, method, **need), points_of(L)
    assert result.status != "partial" and prnopt.verify(result).ok
    assert np.abs(analysis.eva(result.problem, result.positions, points) - 90).max() <= need.get("eva", 90)
    assert analysis.dop(result.problem, result.positions, points).max() <= need.get("dop", np.inf)


@pytest.mark.parametrize("method", ["ilp", "cpsat"])
def test_the_models_refuse_a_target(method):
    with pytest.raises(InputError, match="cannot plan for --dop"):
        solved(L, method, los=3, dop=2)


def test_the_bound_counts_the_prns_that_a_target_needs_in_sight():
    """Six PRNs give a DOP of 2 / √6 = 0.816 at best, so 0.8 needs seven."""
    result = solved(ROOM, los=3, dop=0.8)
    assert result.lower_bound == 7 <= result.count and prnopt.verify(result).ok
    assert not prnopt.verify(dataclasses.replace(result, problem=Problem(ROOM, Requirement(3, dop=0.82)))).ok


def test_a_hopeless_target_gives_the_plain_plan_with_cause_and_remedy():
    result = solved(L, los=3, dop=0.2)
    assert (result.status, result.served_share) == (
        "partial",
        pytest.approx(0, abs=1e-9),
    ) and result.count <= 6
    assert "100 or more PRNs in sight" in result.unserved.cause and "raise --dop" in result.unserved.cause
    assert prnopt.verify(Problem(L, Requirement(3)), result.positions).ok


def test_a_target_that_the_mounting_points_cannot_meet_somewhere_is_partial():
    layout = Layout(shapely.box(0, 0, 60, 3)).with_rules(mount=[(0, 0), (0, 3), (3, 0), (3, 3)])
    result = prnopt.solve(Problem(layout, Requirement(3, dop=2)), time_limit=0.5)
    assert result.status == "partial" and 0 < result.served_share < 0.9
    assert "raise --dop" in result.unserved.cause


def test_ties_are_spent_on_the_dop_and_a_poor_one_names_the_flag():
    problem = Problem(L, Requirement(4))
    loose, settled = (prnopt.solve(problem, "search", iterations=500, settle=on) for on in (False, True))
    assert settled.count == loose.count and prnopt.verify(settled).ok
    assert settled.dop.median < loose.dop.median and settled.dop.fix == "tdoa"
    assert "sampled" in loose.summary() and "add --dop" in loose.summary()
    assert solved(L, los=1).dop is None


def test_accuracy_and_noise_set_the_target():
    assert Need(los=3, accuracy=0.3, noise=0.1).requirement() == Requirement(3, dop=3)
    for flags in (
        {"accuracy": 0.3},
        {"noise": 0.1},
        {"accuracy": 1, "noise": 0},
        {"accuracy": 1, "noise": 1, "dop": 1},
    ):
        with pytest.raises(InputError, match="--noise"):
            Need(los=3, **flags).requirement()


@pytest.mark.parametrize(("los", "target", "noise"), [(3, 1.5, 0.01), (4, 3, 0.005), (2, 0.25, 0.1)])
def test_the_rms_error_at_the_worst_point_is_the_target_times_the_noise(los, target, noise):
    layout = ROOM.with_rules(standoff=0.5)
    result, points = solved(layout, los=los, dop=target), points_of(layout)
    dops = analysis.dop(result.problem, result.positions, points, result.dop.fix)
    spot = Layout(layout.floor, service=shapely.Point(points[dops.argmax()]).buffer(1e-3))
    fixes = analysis.simulate(
        Problem(spot, Requirement(los)), result.positions, result.dop.fix, noise, math.inf, 2000
    )
    assert fixes.no_fix_share == 0 and fixes.rmse == pytest.approx(dops.max() * noise, rel=0.06)
    assert dops.max() <= target


def test_the_manuals_toy_criterion_is_planned_for(monkeypatch):
    page = (Path(prnopt.__file__).parents[1] / "docs" / "architecture.md").read_text(encoding="utf-8")
    line, source = re.findall(r"```text\n(.*?)```", page[page.index("## Adding a criterion") :], re.S)[:2]
    module, names = types.ModuleType(f"{criteria.__name__}.nearest"), dict(vars(requirement))
    monkeypatch.setitem(sys.modules, module.__name__, module)
    exec(source, vars(module))
    exec(f"@dataclass(frozen=True)\nclass Toy(Requirement):\n    {line}", names)
    monkeypatch.setattr(criteria, "MODULES", [module])
    chain = criteria._worst_from(0)
    uncached = numba.njit(_nrt=False)(
        lambda table, view, cell: chain(table, view, cell) if len(table) else 0.0
    )
    address = address_of(uncached, *criteria.example_arguments())
    monkeypatch.setattr(criteria, "kernel_address", lambda: address)
    # Two discs cover an 8 m x 6 m room from a radius of √13 = 3.606 m.
    result = prnopt.solve(Problem(ROOM, names["Toy"](nearest=3.7)), "search", iterations=2000, workers=1)
    assert result.count == 2 and "a PRN within 3.7 m" in result.summary()
    assert np.linalg.norm(points_of(ROOM)[:, None] - result.positions, axis=2).min(axis=1).max() <= 3.7
    assert result_to_dict(result)["requirement"]["nearest"] == 3.7
