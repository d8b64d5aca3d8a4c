"""Zones and points in flags are echoed as they were understood, and surveyed PRNs are allowed their error."""

import json

import pytest

import prnopt

TWO_ROOMS = {"units": "mm", "outline": {"rectangle": [[0, 0], [10000, 6000]]}}
TWO_ROOMS |= {"obstacles": [{"rectangle": [[4800, 0], [5200, 6000]]}]}


@pytest.fixture(autouse=True)
def plan(tmp_path):
    (tmp_path / "plan.json").write_text(json.dumps(TWO_ROOMS))
    (tmp_path / "metres.csv").write_text("x,y\n1,1\n9,5\n")
    (tmp_path / "mm.csv").write_text("x,y\n1000,1000\n9000,5000\n")


@pytest.mark.parametrize(
    ("flags", "echo", "warning"),
    [
        ("--keep-out 0,0,3000,1000", "y from 0 to 1000 mm (3 m by 1 m); 3 m², of which 3 m² is floor", None),
        ("--keep-out 2000,2000,2200,2200", "0.04 m²", None),
        ("--no-service 4000,0,6000,1000", "2 m², of which 1.6 m² is floor", None),
        ("--existing mm.csv", "2 points, x from 1000 to 9000 and y from 1000 to 5000 mm (8 m by 4 m)", None),
        ("--no-service 0,0,3,1", "3e-06 m²", "far too small"),
        ("--mount metres.csv", "(0.008 m by 0.004 m)", "far too small"),
        ("--no-service 0,1,3000,1000", "2.997 m²", "strip under 5 mm wide at (1500, 0.5) mm"),
        ("--keep-out POLYGON((-900_500,-900_-900,500_-900,-900_500))", "0 m² is floor", "misses the floor"),
    ],
)
def test_a_zone_or_a_list_is_echoed(flags, echo, warning, prnopt_):
    code, _, err = prnopt_("inspect plan.json", *(word.replace("_", " ") for word in flags.split()))
    warnings = [line for line in err.splitlines() if line.startswith("warning: ")]
    assert code == 0 and echo in err
    assert [warning in line for line in warnings] == ([True] if warning else [])


def verified(prnopt_, tmp_path, rows, flags=""):
    (tmp_path / "built.csv").write_text("name,x,y,z\n" + rows)
    code, out, err = prnopt_(f"verify plan.json --prns built.csv -o built.json {flags}")
    return code, out + err


def test_a_prn_just_inside_a_wall_is_moved_onto_the_nearest_face(prnopt_, tmp_path):
    code, said = verified(prnopt_, tmp_path, "A,4801,3000,\nB,5170,3000,\n")
    assert code == 0
    assert "PRN 1 ('A') at (4.801, 3) is 1 mm inside a wall, and was moved" in said
    saved = prnopt.load_result(tmp_path / "built.json")
    assert saved.positions.ravel() == pytest.approx([4.8, 3, 5.2, 3]) and prnopt.verify(saved).ok


def test_a_prn_deeper_than_the_snap_is_named_and_serves_nothing(prnopt_, tmp_path):
    rows = "A,4801,3000,\nB,5080,3000,\n"
    code, said = verified(prnopt_, tmp_path, rows)
    assert code == 1 and "serve 50%" in said.replace("49.9999", "50")
    assert "PRN 2 ('B') at (5.08, 3) is 0.12 m inside a wall" in said
    assert verified(prnopt_, tmp_path, rows, "--snap 0.15")[0] == 0
    assert "serve 0%" in verified(prnopt_, tmp_path, rows, "--snap 0")[1]


def test_a_wall_mount_surveyed_just_off_the_wall_keeps_to_the_rule_and_stays_where_it_is(prnopt_, tmp_path):
    assert verified(prnopt_, tmp_path, "A,4799,3000,\nB,5200,3000,\n", "--mount walls")[0] == 0
    assert prnopt.load_result(tmp_path / "built.json").prns[0].x == pytest.approx(4.799)
    assert verified(prnopt_, tmp_path, "A,4700,3000,\nB,5200,3000,\n", "--mount walls")[0] == 1
    assert verified(prnopt_, tmp_path, "A,4801,3000,\nB,7000,3000,\n", "--clearance 0.2")[0] == 1


def test_a_result_is_checked_strictly(prnopt_, tmp_path):
    verified(prnopt_, tmp_path, "A,4800,3000,\nB,5200,3000,\n")
    saved = json.loads((tmp_path / "built.json").read_text())
    saved["prns"][0]["x"] = 4.801
    (tmp_path / "built.json").write_text(json.dumps(saved))
    assert [prnopt_(f"verify built.json {flags}")[0] for flags in ("", "--snap 0.05")] == [1, 2]


def test_a_prn_that_hangs_higher_than_the_check_assumes_is_warned_of(prnopt_, tmp_path):
    rows, flags = "A,2000,3000,2500\nB,8000,3000,6000\n", "--range 9 --mount-height"
    assert (
        "warning: the list has a PRN at a height of 6 m"
        in verified(prnopt_, tmp_path, rows, f"{flags} 2.5")[1]
    )
    assert "warning" not in verified(prnopt_, tmp_path, rows, f"{flags} 6")[1]
