import pytest
import shapely

from prnopt import Requirement
from prnopt.model import ModelOutcome, Prn, Unserved
from prnopt.views.report.statement import statement_of

GAP = {"unserved": Unserved(shapely.box(100, 50, 101, 51), 1.0, "no triplet fits"), "served_share": 0.98649}
OPTIMAL = {"status": "optimal", "lower_bound": 3, "gap": 0.0}
LEAST = "No. It is proved"

CASES = {
    "optimal": (OPTIMAL, ["3 PRNs serve all of the floor", LEAST, "fewer than 3 PRNs"], ["unserved"]),
    "feasible": ({}, ["at least 2 PRNs", "at most 1 PRN (a gap of 33.3%)"], [LEAST]),
    "model optimum": ({"model": ModelOutcome("optimal", 3, 3)}, ["does not rule out"], [LEAST, "optimal"]),
    "partial": (
        {"status": "partial", **GAP},
        ["98.64% of the floor", "not met", "except where", "1 m² in 1 place", "no triplet fits"],
        [LEAST, "could save"],
    ),
    "coverage met": (
        {"need": Requirement(coverage=0.98), **GAP, **OPTIMAL},
        ["at least 98% of the area, is met", "except where", LEAST],
        ["not met", "serve all"],
    ),
    "coverage missed": ({"need": Requirement(coverage=0.99), "status": "partial", **GAP}, ["is missed"], []),
    "budget": (
        {"need": Requirement(budget=3), **GAP, **OPTIMAL},
        ["at most 3 PRNs", "not proved that no other placement serves more"],
        [LEAST, "serve all"],
    ),
    "no bound": ({"lower_bound": 0, "gap": 1.0}, ["not known"], ["0 PRNs", "could save"]),
    "interrupted": ({"interrupted": True}, ["stopped early"], []),
    "one-LoS": ({}, ["at least 1 positioning reference node (PRN)."], ["apart", "triangle", "within"]),
    "four-LoS": (
        {"need": Requirement(4, 6, 2, 25)},
        ["at least 4", "within 6 m", "2 m apart", "any three of them", "under 25°"],
        [],
    ),
    "room to move": ({"prns": [Prn(1, 101, 51, mounting_area=shapely.Point(101, 51))]}, ["others stay"], []),
}


def words(result):
    headline, *sections = statement_of(result)
    return " ".join([headline, *(sentence for section in sections for sentence in section)])


@pytest.mark.parametrize(("claims", "said", "unsaid"), CASES.values(), ids=CASES)
def test_the_words_claim_what_the_result_does_and_no_more(result_of, claims, said, unsaid):
    text = words(result_of(**claims))
    assert [phrase for phrase in said if phrase not in text] == []
    assert [phrase for phrase in unsaid if phrase in text] == []


@pytest.mark.parametrize(
    ("rules", "phrase"),
    [
        ({"mount": "walls"}, "only on the lines or points"),
        ({"mount": "walls"}, "any placement that keeps to the site rules"),
        ({"keep_out": shapely.box(100, 56, 102, 58)}, "grey hatched"),
        ({"no_service": shapely.box(100, 56, 102, 58)}, "the 4 m² that need no service"),
        ({"no_service": shapely.box(100, 56, 102, 58)}, "all of the area that needs service"),
        ({"existing": [(101, 51)]}, "1 existing, left in place, and 2 new PRNs"),
        ({"mount_height": 4, "tag_height": 1}, "leaves 4.00 m of the range"),
    ],
)
def test_site_rules_are_stated_only_where_they_apply(room, result_of, rules, phrase):
    assert phrase in words(result_of(layout=room.with_rules(**rules), need=Requirement(range=5)))
    assert phrase not in words(result_of(need=Requirement(range=5)))
