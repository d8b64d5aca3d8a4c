"""For each of the checker's tests, a true proof that is changed so that just this test stops it.

The refusals are matched with the calls in its source, so none is left out, and removing any one fails here.
"""

import ast
import inspect
import json
import traceback

import pytest

from prnopt import check_proof
from prnopt.check_proof import MAX_BYTES, MAX_DEPTH, MAX_ITEMS, NotProved, Unreadable
from tests.support.proofs import check, proof_of

GONE = object()
ROW, WEIGHTS, BRANCHING = "proof.bound.rows.0", "proof.bound.weights", "proof.bound.branching"


def changed(document, changes):
    """Each change is a path of keys, and a value or else a function of the old one."""
    for path, new in changes.items():
        *keys, last = (int(key) if key.lstrip("-").isdigit() else key for key in path.split("."))
        owner = document
        for key in keys:
            owner = owner[key]
        if new is GONE:
            del owner[last]
        else:
            owner[last] = new(owner[last]) if callable(new) else new
    return document


def each(key, change):
    """Changes every node that has the key."""
    return lambda nodes: [change(node) if key in node else node for node in nodes]


def without(key):
    return each(key, lambda node: {other: value for other, value in node.items() if other != key})


def with_hole(wkt):
    return lambda floor: f"{floor[:-1]}, ({wkt}))"


def with_ring(*points):
    return lambda rings: [*rings, [[x, y, 10] for x, y in points]]


def whole(key, leaf):
    """Makes each triangle of a tree one leaf."""
    return {f"proof.{key}": lambda tree: tree | {"nodes": [leaf] * sum(map(len, tree["triangles"]))}}


FALSE = [
    ("more nodes than", "ell", {"proof.coverage.nodes": lambda nodes: [*nodes, nodes[-1]]}),
    ("ends before", "ell", {"proof.coverage.nodes.-1": GONE}),
    ("misses its cell", "room", {"proof.coverage.nodes": lambda nodes: [{"cut": [0, 0, 0]}, *nodes]}),
    ("do not fill", "room", {"proof.coverage.triangles.0.-1": GONE, "proof.coverage.nodes.-1": GONE}),
    ("tolerance is too large", "room", {"proof.tolerance": 5.7e-6}),
    ("relaxed MSD is not", "ell", {"requirement.msd": 1}),
    ("relaxed MSD is not", "two_rings", {"proof.relaxed.msd": -1e-9}),
    ("MSD is relaxed too far", "room", {"requirement.msd": 4.000001}),
    ("one of the ranges", "ell", {"requirement.range": 2}),
    ("one of the ranges", "corridor", {"requirement.range": None}),
    ("range is shorter", "corridor", {"requirement.range": 50}),
    ("range is shorter", "corridor", {"layout.tag_height": 4}),
    ("range is relaxed too far", "corridor", {"requirement.range": 4.99999}),
    ("range is relaxed too far", "corridor", {"layout.mount_height": 5}),
    ("touches a wall", "room", {"proof.relaxed.floor": with_ring((-10, 20), (20, 20), (-10, 21))}),
    ("stands on the floor", "room", {"proof.relaxed.floor": with_ring((10, 10), (20, 10), (10, 20))}),
    ("moved back by more", "room", {"proof.floor.nodes": lambda nodes: [n or {"wall": 0} for n in nodes]}),
    ("reaches across a wall", "room", {"layout.wkt": with_hole("1 1.5, 1.2 1.5, 1 1.7, 1 1.5")}),
    (
        "part off the floor",
        "room",
        {
            "proof.relaxed.floor": with_ring((60, 0), (70, 0), (60, 10)),
            "proof.floor.triangles.0": lambda triangles: [*triangles, [4, 5, 6]],
            "proof.floor.nodes": lambda nodes: [*nodes, {}],
        },
    ),
    ("count is not", "room", {"count": 2}),
    ("wrong height", "corridor", {"prns.1.z": 9}),
    ("is off the floor", "room", {"prns.0.x": -1, "layout.mountable": "MULTIPOINT ((-1 0), (4 0), (0 4))"}),
    ("existing PRN at", "corridor", {"layout.existing": [[3, 1.001]]}),
    ("existing PRN at", "corridor", {"layout.existing": [[3, 1], [3, 1]]}),
    ("allow none", "corridor", {"prns.1.x": 7.9}),
    ("allow none", "room", {"layout.mountable": "MULTILINESTRING ((0 0, 3.9 0), (0 0, 0 4))"}),
    ("no full group", "room", {"requirement.los": 4}),
    ("no full group", "ell", whole("coverage", {"group": [0, 0]})),
    ("not well separated", "room", {"requirement.msa": 45.0001}),
    ("not well separated", "ell", {"prns.1.x": 3.4}),
    ("out of its group's range", "corridor", {"prns.1.x": 11}),
    ("out of its group's range", "room", {"requirement.range": 5, "proof.relaxed.reach": 5}),
    ("a wall hides", "ell", whole("coverage", {"group": [0, 1]})),
    ("no rays", "ell", {f"{ROW}.fan": []}),
    ("do not turn left", "ell", {f"{ROW}.fan": lambda fan: fan[:1]}),
    ("does not span", "ell", {f"{ROW}.fan": lambda fan: [[ray, fan[0][1]] for ray, _ in fan]}),
    ("need not be served", "corridor", {f"{ROW}.witness": [199, 10, 10]}),
    ("not convex", "ell", {"proof.bound.rows.-1.excluded.0": lambda corners: corners[::-1]}),
    ("a row that it drops", "corridor", {"proof.bound.nodes.0": lambda node: node | {"drop": [0, 1, 2]}}),
    ("more than the heaviest", "two_rings", {"proof.bound.heaviest": 0}),
    ("its candidate lacks", "two_rings", {"proof.bound.candidates.0": lambda rows: rows[1:]}),
    ("not light", "two_rings", {"proof.bound.nodes": without("candidate")}),
    ("not light", "corridor", {"proof.bound.value": 4}),
    ("not light", "ell", {"requirement.msd": 2, "proof.relaxed.msd": 2}),
    ("do not rule out", "two_rings", {"proof.bound.value": 5}),
    ("do not rule out", "two_rings", {"proof.bound.branching.0.split.1": lambda count: count + 1}),
    ("do not rule out", "two_rings", {"proof.bound.branching.0.split.1": lambda count: count - 1}),
    ("do not rule out", "two_rings", {BRANCHING: [{"weights": [[row, 1] for row in range(6)]}]}),
    ("do not rule out", "two_rings", {BRANCHING: [{"split": [[*range(6)], 2]}, {"weights": [[6, 1]]}]}),
    ("the lower bound of 4", "ell", {"lower_bound": 4}),
    ("the lower bound of 3", "ell", {"lower_bound": 0, "proof.bound": GONE}),
]

UNREADABLE = [
    ("must be an object", {"proof.relaxed": []}),
    ("lacks the key", {"proof.coverage": GONE}),
    ("unknown key", {"proof.bound.lemmas": []}),
    ("must be a list", {WEIGHTS: 1}),
    ("wrong length", {f"{ROW}.witness": [1, 1]}),
    ("must hold an integer from 0", {WEIGHTS: [[0, -1]]}),
    ("must hold an integer from 0", {WEIGHTS: [[0, 0.5]]}),
    ("must hold an integer from 1", {f"{ROW}.witness": [-1, -1, -1]}),
    ("must hold a number", {"prns.0.x": float("nan")}),
    ("must hold a number", {"lower_bound": True}),
    ("names item 9", {WEIGHTS: [[9, 1]]}),
    ("no number within limits", {"layout.wkt": "POINT (1e999 0)"}),
    ("no number within limits", {"lower_bound": 10**500}),
    ("must be WKT", {"layout.wkt": None}),
    ("too long for the limit", {"layout.wkt": "LINESTRING (" + "0 0, " * 10**6}),
    ("vertices, over the limit", {"layout.mountable": "LINESTRING (0 0" + ", 0 0" * (MAX_ITEMS + 1) + ")"}),
    ("nested too deeply", {"layout.wkt": "GEOMETRYCOLLECTION (" * 2000}),
    ("not plain 2D WKT", {"layout.wkt": lambda wkt: wkt[:-1]}),
    ("not closed", {"layout.wkt": "POLYGON ((0 0, 1 0, 1 1, 0 1))"}),
    ("after its end", {"layout.wkt": lambda wkt: f"{wkt} {wkt}"}),
    ("format_version", {"format_version": 3}),
    ("has no layout", {"layout": GONE}),
    *(
        (f"cover '{key}'", {f"requirement.{key}": 0.5})
        for key in ("budget", "coverage", "dop", "eva", "margin")
    ),
    ("cover 'colour'", {"requirement.colour": "red"}),
    ("cover 'low_obstacles'", {"layout.low_obstacles": [{"wkt": "POINT (1 1)", "height": 2}]}),
    ("must list objects", {"prns": [[1, 1]]}),
    ("PRNs are over the limit", {"prns": [{}] * (MAX_ITEMS + 1)}),
    ("must be polygons", {"layout.service": "POINT (1 1)"}),
    ("los must be", {"requirement.los": 5}),
    ("does not reach", {"requirement.range": 1, "layout.mount_height": 2}),
    ("msd must be", {"requirement.msd": -1}),
    ("limit on its depth", {"proof.bound.branching": [{"split": [[], 0]}] * (MAX_DEPTH + 2)}),
    ("triangles for each polygon", {"proof.coverage.triangles": []}),
    ("relaxed floor is empty", {"proof.relaxed.floor": [[]]}),
    ("outside the limits", {f"{ROW}.excluded": [[]]}),
    ("rows are over the limit", {"proof.bound.rows": [{"witness": [0, 0, 1], "fan": []}] * (MAX_ITEMS + 1)}),
    ("has no proof", {"proof": GONE}),
    ("proof's version", {"proof.version": 2}),
    ("tolerance is negative", {"proof.tolerance": lambda tolerance: -tolerance}),
]

BAD_FILES = [
    ("not JSON", lambda: json.dumps(proof_of("ell")).encode()[:-50]),
    ("not JSON", lambda: b"[" * 100_000),
    ("not JSON", lambda: b"\xff\xfe\xfd"),
    ("same key twice", lambda: b'{"lower_bound": 9, ' + json.dumps(proof_of("ell")).encode()[1:]),
    ("bytes", lambda: bytes(MAX_BYTES + 1)),
    ("must hold an object", lambda: b"[]"),
]


def line_that_refuses(kind, complaint, document):
    with pytest.raises(kind, match=complaint) as caught:
        check(document)
    frames = traceback.extract_tb(caught.tb)
    return frames[-2 if frames[-1].name in ("require", "expect") else -1].lineno


def lines_that_call(name):
    nodes = ast.walk(ast.parse(inspect.getsource(check_proof)))
    return {node.lineno for node in nodes if isinstance(node, ast.Call) and ast.unparse(node.func) == name}


def test_each_test_of_a_step_stops_a_proof_that_is_wrong_there():
    reached = {
        line_that_refuses(NotProved, complaint, changed(proof_of(example), changes))
        for complaint, example, changes in FALSE
    }
    assert reached == lines_that_call("require")


def test_each_test_of_the_format_stops_a_file_that_is_wrong_there():
    files = [(complaint, changed(proof_of("ell"), changes)) for complaint, changes in UNREADABLE]
    files += [(complaint, make()) for complaint, make in BAD_FILES]
    reached = {line_that_refuses(Unreadable, complaint, file) for complaint, file in files}
    in_main = inspect.getsourcelines(check_proof.main)[1]  # From there on, the command's tests apply.
    assert reached >= {line for line in lines_that_call("expect") if line < in_main}


def test_keys_that_ask_for_nothing_are_accepted():
    more = {"dop": None, "fix": "toa", "margin": 0.0, "colour": None}
    changes = {"requirement": lambda need: need | more, "layout.low_obstacles": [], "layout.warnings": ["?"]}
    assert check(changed(proof_of("ell"), changes)).startswith("Proved: ")
