import threading

import numpy as np
import pytest
import shapely

import prnopt
from prnopt.cli import run
from tests.support.floors import ELL, ROOM

# Four discs of radius 3.6 cover the square only from near the middles of its quarters.
QUARTERS = [(2.5, 2.5), (7.5, 2.5), (2.5, 7.5), (7.5, 7.5)]
TIGHT = prnopt.Problem(prnopt.Layout(ROOM), prnopt.Requirement(range=3.54))


@pytest.mark.parametrize(
    ("method", "options"), [("search", {"iterations": 1}), ("mcc", {"order": "random"}), ("auto", {})]
)
def test_the_result_is_never_worse_than_a_valid_start(method, options):
    assert prnopt.solve(TIGHT, "search", iterations=1).count > 4
    result = prnopt.solve(TIGHT, method, start=QUARTERS, time_limit=2, **options)
    assert result.count == 4 and prnopt.verify(result).ok
    assert method != "mcc" or (result.heuristic_count > 4 and "this is the start" in result.remarks[0])


def test_a_start_that_serves_too_little_or_lies_in_a_wall_is_completed():
    problem = prnopt.Problem(prnopt.Layout(ELL), prnopt.Requirement(los=2, range=6))
    result = prnopt.solve(problem, "search", start=[(8, 8), (1, 1)], iterations=200)
    assert result.status != "partial" and prnopt.verify(result).ok


def test_the_prns_of_a_start_may_go_but_existing_ones_stay_and_count_once():
    layout = prnopt.Layout(ELL).with_rules(existing=[(9, 1)])
    result = prnopt.solve(prnopt.Problem(layout), start=[(9, 1), (1, 9), (1, 8), (2, 2)])
    assert (result.count, result.status) == (2, "optimal")
    assert [(prn.x, prn.y) for prn in result.prns if prn.existing] == [(9, 1)]


def test_under_a_budget_the_result_serves_as_much_as_the_start():
    problem = prnopt.Problem(TIGHT.layout, prnopt.Requirement(range=3.54, budget=4))
    assert prnopt.solve(problem, "search", start=QUARTERS, iterations=1).served_share == 1


def test_a_start_must_be_positions():
    with pytest.raises(prnopt.InputError, match="the start"):
        prnopt.solve(TIGHT, start=[(1, np.nan)])


def test_the_command_starts_from_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "room.wkt").write_text(shapely.to_wkt(ROOM))
    (tmp_path / "start.csv").write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in QUARTERS))
    line = "solve room.wkt --range 3.54 --method search --iterations 1 --start start.csv -o out.json"
    assert run(line.split()) == 0 and prnopt.load_result("out.json").count == 4


def test_a_stop_from_another_thread_keeps_the_best_so_far():
    stop, problem = threading.Event(), prnopt.Problem(prnopt.read("hall"), prnopt.Requirement(3, 3))
    result = prnopt.solve(problem, time_limit=600, stop=stop, progress=lambda now: now.count and stop.set())
    assert result.interrupted and result.status == "feasible"
