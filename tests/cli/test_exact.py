import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import prnopt
from prnopt import check_proof
from tests.support.proofs import two_rings

RELEASED = Path(__file__).parents[1] / "released" / "format-1"


@pytest.fixture
def saved(tmp_path):
    prnopt.save_result(two_rings(), tmp_path / "result.json")
    return tmp_path / "result.json"


def test_the_proof_is_kept_and_a_lone_copy_of_the_checker_accepts_it(prnopt_, saved, tmp_path):
    code, out, err = prnopt_("verify result.json --exact --proof proof.json")
    assert code == 0
    assert "checking the proof" in err
    shutil.copy(check_proof.__file__, tmp_path)
    alone = subprocess.run([sys.executable, "-I", "-S", "check_proof.py", "proof.json"], capture_output=True)
    assert alone.returncode == 0
    assert alone.stdout.decode().strip() in out
    assert out.count("with fewer than 4.") == 1
    assert prnopt_("verify proof.json")[0] == 0


def test_when_time_runs_out_it_says_which_bound_was_proved(prnopt_, saved, capsys):
    code, out, err = prnopt_("verify result.json --exact --time-limit 1e-9 --proof proof.json --json -q")
    verdict = json.loads(out)
    assert (code, err, verdict["met"], verdict["lower_bound"], verdict["proved"]) == (1, "", True, 0, None)
    assert "the time limit was reached" in verdict["failures"][0]
    assert check_proof.main(["proof.json"]) == 1
    assert "Not proved: the lower bound of 4. All that is proved is" in capsys.readouterr().out


def test_a_list_of_prns_is_proved_to_serve(prnopt_, tmp_path):
    (tmp_path / "room.wkt").write_text("POLYGON ((0 0, 4 0, 4 3, 0 3, 0 0))")
    (tmp_path / "prns.json").write_text("[[2, 1.5]]")
    assert "they serve every point." in prnopt_("verify room.wkt --prns prns.json --range 2.5 --exact")[1]
    code, out, _ = prnopt_("verify room.wkt --prns prns.json --range 2.4 --exact --proof proof.json")
    assert code == 1
    assert "no proof was built" in out
    assert not (tmp_path / "proof.json").exists()


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("--proof proof.json", "go with an exact check"),
        ("--time-limit 5", "go with an exact check"),
        ("--exact --time-limit -1", "time limit"),
        ("--exact --proof result.json", "both an output and an input"),
    ],
)
def test_flags_that_make_no_sense_are_refused(prnopt_, saved, line, complaint):
    code, _, err = prnopt_(f"verify result.json {line}")
    assert code == 2
    assert complaint in err


@pytest.mark.parametrize("key", ["budget", "colour"])
def test_what_proofs_do_not_cover_is_refused(prnopt_, saved, key):
    document = json.loads(saved.read_text())
    document["requirement"][key] = 4
    saved.write_text(json.dumps(document))
    code, _, err = prnopt_("verify result.json --exact")
    assert code == 2
    assert f"do not cover '{key}'" in err


def test_the_checker_refuses_a_missing_file_and_a_plain_result(saved, capsys):
    assert [check_proof.main(names) for names in ([], [f"{saved}.gone"], [str(saved)])] == [2, 2, 2]
    assert capsys.readouterr().err.count("Not checked: ") == 3


@pytest.mark.parametrize("name", ["ilp", "lp", "mcc", "site-rules", "witness-ilp", "degrees"])
def test_released_results_are_proved(name):
    assert prnopt.verify(prnopt.load_result(RELEASED / f"{name}.json"), exact=True).proved


def test_the_separation_certificate_of_version_1_gives_way_to_a_lesser_bound():
    result = prnopt.load_result(RELEASED / "separation.json")
    verdict = prnopt.verify(result, exact=True)
    assert not verdict.ok
    assert 0 < verdict.lower_bound < result.lower_bound


def test_an_unfinished_proof_does_not_mark_the_saved_positions_as_partial(prnopt_, saved):
    assert prnopt_("verify result.json --exact --time-limit 1e-9 -q -o checked.json")[0] == 1
    checked = prnopt.load_result("checked.json")
    assert (checked.status, checked.lower_bound, checked.unserved) == ("feasible", 0, None)
