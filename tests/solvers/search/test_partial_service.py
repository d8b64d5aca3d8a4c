import pytest
import shapely

import prnopt


def solved(layout, **need):
    return prnopt.solve(
        prnopt.Problem(layout, prnopt.Requirement(**need)), "search", iterations=500, workers=1
    )


def test_a_proof_is_stated_for_a_whole_patch_only_if_it_holds_for_all_of_it():
    closet = solved(prnopt.Layout(shapely.box(0, 0, 0.6, 0.6)), los=2)
    assert "none of which can be served because the places in sight span 0.849 m" in closet.unserved.cause
    hall = solved(prnopt.Layout(shapely.box(0, 0, 9, 9)).with_rules(mount="walls"), range=4)
    assert "none of which" not in hall.unserved.cause
    assert "that one point cannot be served because no place" in hall.unserved.cause


def test_the_floor_around_a_point_that_cannot_be_served_is_served_down_to_slivers():
    """Only the middle square metre is out of range of the walls."""
    result = solved(prnopt.Layout(shapely.box(0, 0, 9, 9)).with_rules(mount="walls"), range=4)
    assert 1 <= result.unserved.area < 1.8 and result.count < 15


def test_a_coverage_that_is_out_of_reach_says_so_and_takes_no_heap_of_prns():
    result = solved(prnopt.Layout(shapely.box(0, 0, 9, 9)).with_rules(mount="walls"), range=4, coverage=0.995)
    assert result.status == "partial" and "a coverage of 0.995 is out of reach" in result.unserved.cause
    assert result.count < 15


@pytest.mark.parametrize(("standoff", "count", "advised"), [(0, 2, True), (0.25, 1, False)])
def test_a_standoff_is_suggested_when_a_niche_takes_a_prn(standoff, count, advised):
    niche = shapely.LineString([(2, 3), (2, 5), (3, 5)]).buffer(0.1, cap_style="flat", join_style="mitre")
    result = solved(prnopt.Layout(shapely.box(0, 0, 6, 4).union(niche)).with_rules(standoff=standoff))
    assert result.count == count
    assert any("1 of the PRNs is needed only for floor" in remark for remark in result.remarks) == advised
