"""Solving, adjusting, undo, and what is claimed at each turn."""

import json
import shlex
import time

import pytest
import shapely

import prnopt
from prnopt.cli import run

# Two PRNs are needed, one in each room.
ROOMS = {
    "outline": [[0, 0], [10, 0], [10, 6], [0, 6]],
    "walls": [{"line": [[6, 0], [6, 6]], "thickness": 0.2}],
}
SQUARE = [[1, 1], [2, 1], [2, 2], [1, 2]]


@pytest.fixture
def solved(editor):
    client = editor(ROOMS)
    client.edit("require", requirement={"los": 1, "range": None})
    assert client.solve()["verdict"]["status"] == "optimal"
    return client


def claims(state):
    return state["verdict"]["status"], state["verdict"]["count"], state["verdict"]["lowerBound"]


def test_every_edit_is_judged_afresh_and_a_bound_goes_with_its_problem(solved, tmp_path):
    steps = [
        ("move-prn", {"index": 0, "to": [0.5, 5]}, ("optimal", 2, 2)),
        ("add-prn", {"at": [5, 0.5]}, ("feasible", 3, 2)),
        ("delete-prn", {"index": 2}, ("partial", 2, 0)),
        ("add-prn", {"at": [8, 3]}, ("feasible", 3, 2)),
        ("toggle-door", {"at": [6, 3], "reach": 0.1}, ("feasible", 3, 0)),
        ("require", {"requirement": {"range": 3}}, ("partial", 3, 0)),
    ]
    for action, body, expected in steps:
        assert claims(solved.edit(action, **body)) == expected
        result = prnopt.load_result(solved.download("result", tmp_path))
        assert (result.status, result.count, result.lower_bound) == expected
        assert prnopt.verify(result).failures == ()


def test_a_drag_is_answered_with_the_floor_that_is_lost_and_changes_nothing(solved):
    before = solved.ask("state")
    verdict = solved.ask("try-move", index=0, to=[8, 3])["verdict"]
    assert verdict["details"][0].startswith("Unserved: 35.4 m²")
    assert solved.ask("state") == before


def test_a_prn_lands_where_the_rules_allow_and_one_that_breaks_them_is_not_handed_out(solved, tmp_path):
    state = solved.edit("set-rules", rules={"mount": "walls"})
    assert "site rule is broken" in state["verdict"]["headline"]
    with pytest.raises(solved.Refused, match="PRN 1 at"):
        solved.download("csv", tmp_path)
    solved.edit("move-prn", index=0, to=[0.3, 3])
    state = solved.edit("move-prn", index=1, to=[8, 7])
    assert [prn["at"] for prn in state["prns"]] == [[0, 3], [8, 6]]
    assert state["verdict"]["status"] == "feasible"


def test_a_selected_prn_may_move_within_its_own_room_and_sees_just_that(solved):
    solved.edit("move-prn", index=1, to=[7, 1])
    work, room = solved.session.work, shapely.box(6.1, 0, 10, 6)
    assert work.seen_from((7, 1)).symmetric_difference(room).area < 1e-3
    assert work.mounting_area(1).area > 1
    assert work.mounting_area(1).difference(room).area < 1e-3


def test_pinned_prns_stay_with_their_names_and_the_rest_is_solved(solved, tmp_path):
    solved.edit("move-prn", index=1, to=[9, 1])
    solved.edit("change-prn", index=1, pinned=True, name="=gate")
    solved.edit("delete-prn", index=0)
    state = solved.solve()
    assert claims(state) == ("optimal", 2, 2)
    assert state["prns"][1] == {"id": 2, "at": [9, 1], "name": "=gate", "pinned": True}
    result = prnopt.load_result(solved.download("result", tmp_path))
    listed = prnopt.formats.read_prns(solved.download("csv", tmp_path), result.problem.layout)
    assert prnopt.verify(result).ok
    assert (
        [(prn.id, prn.name) for prn in listed]
        == [(prn.id, prn.name) for prn in result.prns]
        == [(1, None), (2, "=gate")]
    )


def test_undo_and_redo_walk_through_every_kind_of_edit(solved):
    def seen(state):
        return {
            key: state[key]
            for key in ("plan", "choices", "shapes", "rules", "requirement", "prns", "verdict")
        }

    edits = [
        ("add-shape", {"kind": "obstacle", "points": SQUARE}),
        ("change-shape", {"index": 0, "points": SQUARE[:3]}),
        ("add-shape", {"kind": "no_service", "points": SQUARE}),
        ("set-rules", {"rules": {"standoff": 0.2}}),
        ("require", {"requirement": {"los": 2}}),
        ("pin-all", {"pinned": True}),
        ("choose", {"choices": {"units": "ft"}}),
        ("delete-shape", {"index": 0}),
    ]
    states = [seen(solved.ask("state")), *(seen(solved.edit(action, **body)) for action, body in edits)]
    states.append(seen(solved.solve(0.2)))
    assert [seen(solved.ask("undo")["state"]) for _ in states[1:]] == states[-2::-1]
    assert [seen(solved.ask("redo")["state"]) for _ in states[1:]] == states[1:]


def test_the_accuracy_that_was_typed_stays_while_the_noise_and_the_kind_of_fix_change(editor):
    client = editor(ROOMS)
    steps = [
        ("set-precision", {"accuracy": 0.3}, 3),
        ("set-precision", {"noise": 0.15}, 2),
        ("require", {"requirement": {"los": 4}}, 2),
        ("require", {"requirement": {"los": 2}}, 0.1),  # Metres a degree, at the usual noise of 3°.
    ]
    for action, body, dop in steps:
        assert client.edit(action, **body)["precision"]["accuracy"] == 0.3
        assert client.session.work.problem.requirement.dop == dop
    assert client.edit("require", requirement={"los": 1})["obstacle"] is None


def test_a_precision_target_is_planned_for_and_a_drag_that_misses_it_is_caught(editor, tmp_path):
    client = editor({"outline": ROOMS["outline"]})
    client.edit("set-precision", accuracy=0.25)
    client.edit("require", requirement={"margin": 0.05})
    assert client.solve(1)["verdict"]["status"] != "partial"
    need = prnopt.load_result(client.download("result", tmp_path)).problem.requirement
    assert (need.dop, need.margin) == (2.5, 0.05)
    for _ in client.session.work.positions:
        client.edit("delete-prn", index=0)
    for place in ([1, 1], [3, 1], [2, 2.7]):  # A triplet that all the room sees, from nearly one direction.
        state = client.edit("add-prn", at=place)
    assert state["verdict"]["status"] == "partial"
    assert client.edit("set-precision", accuracy=None)["verdict"]["status"] == "feasible"
    assert prnopt.load_result(client.download("result", tmp_path)).dop.worst > 2.5


def test_values_in_conflict_are_kept_and_named_until_they_are_mended(editor):
    client = editor(ROOMS)
    assert "mounting height" in client.edit("set-rules", rules={"tag_height": 1})["obstacle"]
    with pytest.raises(client.Refused, match="mounting height"):
        client.solve()
    assert client.edit("set-rules", rules={"mount_height": 3})["obstacle"] is None


def test_a_tab_that_is_out_of_date_cannot_edit_the_wrong_prn(solved):
    revision = solved.ask("state")["revision"]
    solved.edit("delete-prn", index=0)
    answer = solved.ask("edit", action="delete-prn", index=0, revision=revision)
    assert (answer["stale"], len(answer["state"]["prns"])) == (True, 1)


def test_stop_keeps_the_best_so_far(editor, tmp_path):
    client = editor("hall")
    client.edit("require", requirement={"range": 6, "msd": 3})
    client.ask("solve", timeLimit=600)
    while not client.ask("progress")["solving"]["count"]:
        time.sleep(0.02)
    with pytest.raises(client.Refused, match="solve is running"):
        client.edit("add-prn", at=[1, 1])
    client.ask("stop")
    client.settled()
    result = prnopt.load_result(client.download("result", tmp_path))
    assert result.interrupted
    assert prnopt.verify(result).ok


def test_a_solve_that_fails_leaves_the_work_and_the_server(solved, monkeypatch):
    with monkeypatch.context() as patched:
        patched.setattr(prnopt, "solve", lambda *_, **__: 1 / 0)
        state = solved.solve()
    assert ("ZeroDivisionError" in state["notice"], len(state["prns"])) == (True, 2)
    assert solved.solve()["notice"] is None


def test_an_edit_whose_outcome_cannot_be_worked_out_is_taken_back(solved, monkeypatch):
    before = solved.ask("state")
    monkeypatch.setattr(prnopt, "verify", lambda *_: 1 / 0)
    assert solved.request("POST", "api/edit", '{"action": "delete-prn", "index": 0}')[0] == 500
    assert solved.ask("state") == before


def test_the_next_run_offers_the_work_of_this_one(solved, editor):
    solved.edit("add-shape", kind="keep_out", points=SQUARE)
    before, again = solved.solve(), editor(ROOMS)
    assert (bool(again.ask("state")["earlier"]), again.ask("state")["prns"]) == (True, [])
    after = again.ask("restore", wanted=True)["state"]
    for key in ("shapes", "requirement", "prns", "verdict"):
        assert after[key] == before[key]
    assert editor("l").ask("state")["earlier"] is None


def test_a_result_opens_with_its_claims_only_if_they_hold(solved, editor, tmp_path):
    path = solved.download("result", tmp_path)
    assert claims(editor(path).ask("state")) == ("optimal", 2, 2)
    forged = json.loads(path.read_text())
    forged["prns"][1] |= {"x": 1, "y": 1}
    path.write_text(json.dumps(forged))
    state = editor(path).ask("state")
    assert (claims(state), "Only the positions" in state["notice"]) == (("partial", 2, 0), True)


def test_the_commands_that_the_page_shows_repeat_the_work(editor, tmp_path, monkeypatch):
    client = editor(ROOMS)
    client.edit("require", requirement={"los": 2, "range": 9.5, "msd": 2})
    client.edit("set-rules", rules={"mount": "walls", "standoff": 0.3, "mount_height": 2.5, "tag_height": 1})
    client.edit("add-shape", kind="keep_out", points=[[0, 0], [3, 0], [3, 3], [0, 3]])
    client.edit("add-prn", at=[10, 3])
    client.edit("pin-all", pinned=True)
    state = client.solve()
    monkeypatch.chdir(tmp_path)
    client.download("layout", tmp_path)
    assert [run(shlex.split(command["line"])[1:]) for command in state["commands"]] == [0, 0, 0]
    assert prnopt.load_result(state["files"]["result"]).problem == client.session.work.problem
