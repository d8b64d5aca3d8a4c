"""A program written against the release keeps working: its names, parameters, flags and options all exist."""

import json
from pathlib import Path

import pytest
import shapely

import prnopt
from tests.released import interface

RELEASED = json.loads(Path(__file__).with_name("interface.json").read_text(encoding="utf-8"))
ROOM = prnopt.Problem(prnopt.Layout(shapely.box(0, 0, 4, 3)))


def broken_calls(then, now):
    """The ways in which a call that fitted the parameters `then` does not fit those `now`."""

    def positional(parameters):
        return [name.rstrip("=") for name in parameters[: [*parameters, "*"].index("*")] if name[0] != "*"]

    faults = [
        f"{name} is gone or required" for name in then if name != "*" and not {name, f"{name}="} & {*now}
    ]
    faults += [
        f"{name} is required" for name in now if name[0] != "*" and name[-1] != "=" and name not in then
    ]
    if positional(now)[: len(positional(then))] != positional(then):
        faults.append("the positional parameters moved")
    return faults


@pytest.mark.parametrize("now", [["a"], ["a", "b"], ["b=", "a="], ["a", "*", "b="], ["a", "b=", "*", "c"]])
def test_a_broken_signature_is_noticed(now):
    assert broken_calls(["a", "b="], now)


def test_every_name_exists_and_takes_the_same_calls():
    faults = {}
    for name, then in RELEASED["names"].items():
        interface.resolved(name)
        if then is not None and (broken := broken_calls(then, interface.parameters(name))):
            faults[name] = broken
    assert faults == {}


def test_every_flag_exists():
    now = interface.flags()
    assert [(name, flag) for name, then in RELEASED["flags"].items() for flag in {*then} - {*now[name]}] == []


def test_every_method_option_exists_with_its_choices():
    now = interface.method_options()
    for method, options in RELEASED["methods"].items():
        for option, choices in options.items():
            assert set(choices) <= set(now[method][option]), (method, option)


def test_a_solver_is_handed_the_documented_run():
    seen = {}

    class Centre:
        name = "centre"

        def solve(self, problem, run):
            seen.update(seed=run.seed, workers=run.workers, has_time=0 < run.seconds_left <= 30)
            seen.update(is_run=isinstance(run, prnopt.Run), accepted=run.offer(prns=[(2, 1)]))

    assert prnopt.solve(ROOM, Centre(), time_limit=30, seed=7, workers=1).count == 1
    assert seen == {"seed": 7, "workers": 1, "has_time": True, "is_run": True, "accepted": True}


def test_what_the_functions_return_has_the_documented_members():
    steps = []
    result = prnopt.solve(ROOM, workers=1, progress=steps.append)
    verdict = "ok met count served_share unserved failures lower_bound summary"
    returned = [
        (prnopt.verify(result), verdict),
        (prnopt.verify(ROOM, []).unserved, "region area cause"),
        (prnopt.bound(ROOM, workers=1), "lower_bound bounds certificate"),
        (prnopt.compare(ROOM, ["search"], workers=1), "rows summary"),
        (result.prns[0], "id name x y z existing layer placement_area mounting_area"),
        (result.history[0], "seconds count lower_bound"),
        (ROOM.layout.frame, "units affine crs to_source from_source"),
        (steps[0], "phase seconds count lower_bound"),
    ]
    assert [name for value, names in returned for name in names.split() if not hasattr(value, name)] == []
