"""Every claim in a result is either checked, or named as not checked."""

from dataclasses import fields, replace

import pytest
import shapely

import prnopt
from prnopt import Layout, Problem, Requirement, Result
from prnopt.model import ModelOutcome, Prn, Step, Unserved
from prnopt.model.dop_summary import DopSummary

LAYOUT = Layout(shapely.box(0, 0, 16, 6), existing=[(4, 3)], mount_height=2.5, tag_height=2.5)


@pytest.fixture(scope="module")
def whole():
    return prnopt.solve(Problem(LAYOUT, Requirement(range=5.2)), "exact", workers=1)


@pytest.fixture(scope="module")
def half():
    """The existing PRN alone, which serves a little over half of the floor."""
    problem = Problem(LAYOUT, Requirement(range=5.2, coverage=0.5))
    found = prnopt.verify(problem, [(4, 3)])
    prns = (Prn(1, 4, 3, 2.5, existing=True),)
    return Result(
        problem, "mine", "feasible", prns, 1, 0, 1, unserved=found.unserved, served_share=found.served_share
    )


def failures(result, **changes):
    return " ".join(prnopt.verify(replace(result, **changes)).failures)


def test_true_claims_pass(whole, half):
    assert failures(whole, heuristic_count=3, model=ModelOutcome("feasible", 3, 1)) == failures(half) == ""


@pytest.mark.parametrize(
    ("index", "change", "message"),
    [
        (1, {"z": 30.0}, "mounts PRNs at 2.5 m"),
        (1, {"existing": True}, "has no existing PRN there"),
    ],
)
def test_a_false_mark_on_a_prn_fails(whole, index, change, message):
    prns = [replace(prn, **change) if n == index else prn for n, prn in enumerate(whole.prns)]
    assert message in failures(whole, prns=tuple(prns))


def test_existing_prns_are_all_marked_or_the_marks_are_named_as_not_checked():
    problem = Problem(Layout(LAYOUT.floor, existing=[(4, 3), (12, 3)]))
    bare = Result(problem, "mine", "feasible", (Prn(1, 4, 3), Prn(2, 12, 3)), 2, 0, 1)
    verdict = prnopt.verify(bare)
    assert verdict.ok and "prns.existing" in verdict.not_checked
    assert "(12, 3) is not marked" in failures(bare, prns=(Prn(1, 4, 3, existing=True), Prn(2, 12, 3)))


def test_a_height_that_the_layout_lacks_fails_unless_it_is_named_as_not_checked(whole):
    problem = replace(whole.problem, layout=replace(LAYOUT, mount_height=None, tag_height=None))
    assert "has no mounting height" in failures(whole, problem=problem)
    verdict = prnopt.verify(replace(whole, problem=problem, method="given"))
    assert verdict.ok and "prns.z" in verdict.not_checked


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"heuristic_count": 1}, "below the lower bound"),
        ({"model": ModelOutcome("optimal", 1, 1)}, "below the lower bound"),
        ({"model": ModelOutcome("feasible", 3, 4)}, "above its objective"),
        ({"model": ModelOutcome("optimal", 3, 2)}, "do not bear out"),
        ({"model": ModelOutcome("optimal", 3, 3, graph_bound=3, graph_cliques=2)}, "above its graph_cliques"),
        ({"served_share": 0.5}, "served_share is 0.5"),
        ({"unserved": Unserved(shapely.box(0, 0, 1, 1), 0.0, "")}, "the unserved region covers 1 m²"),
    ],
)
def test_a_claim_that_contradicts_the_findings_fails(whole, changes, message):
    assert message in failures(whole, **changes)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda region: region - shapely.box(15.99, 5.99, 16, 6), "not in the unserved region"),
        (lambda region: region - shapely.Point(4, 3).buffer(5.21), "not in the unserved region"),
        (lambda region: shapely.Polygon(), "not in the unserved region"),
        (lambda region: LAYOUT.floor, "the unserved region covers 96 m²"),
    ],
    ids=["corner", "rim", "empty", "everything"],
)
def test_an_edited_unserved_region_fails(half, edit, message):
    assert message in failures(half, unserved=replace(half.unserved, region=edit(half.unserved.region)))


def test_another_programs_outline_of_the_unserved_region_passes(half):
    region = LAYOUT.floor - shapely.Point(4, 3).buffer(5.2, quad_segs=64)
    assert failures(half, unserved=replace(half.unserved, region=region)) == ""


@pytest.mark.parametrize("factor", [0.999, 1.01])
def test_an_edited_unserved_area_fails(half, factor):
    assert "as unserved" in failures(half, unserved=replace(half.unserved, area=factor * half.unserved.area))


def test_every_field_of_a_result_is_checked_or_named(half):
    """A new field fails this test until `verify` either checks it or names it."""
    checked = {"problem", "status", "prns", "count", "lower_bound", "gap", "bounds", "certificate"}
    checked |= {"unserved", "served_share"}
    checked_of_prns, labels = {"x", "y", "z", "existing"}, {"id", "name"}
    spot = shapely.Point(4, 3)
    full = replace(
        half,
        prns=(replace(half.prns[0], layer=0, placement_area=spot, mounting_area=spot),),
        **{"heuristic_count": 2, "repair_added": 0, "model": ModelOutcome("optimal", 2, 2)},
        **{"interrupted": True, "remarks": ("late",), "options": {"a": 1}, "versions": {"prnopt": "1"}},
        **{"seconds": 1.0, "phases": {"all": 1.0}, "history": (Step(1.0, 1, 0),)},
        dop=DopSummary("toa", 1.0, 2.0, 3.0, 0.0),
    )
    expected = {field.name for field in fields(Result)} - checked | {"unserved.cause"}
    expected |= {f"prns.{name}" for name in {field.name for field in fields(Prn)} - checked_of_prns - labels}
    verdict = prnopt.verify(full)
    assert verdict.ok and set(verdict.not_checked) == expected
    assert "not checked: heuristic_count, repair_added, model" in verdict.summary()
