"""The table in cases/cases.toml: command lines on small inputs, each with its right outcome.

A case has `run`, the command's arguments, and any of:

exit                 the exit codes allowed; [0] if not given
at_most, at_least    limits on keys of the --json output. Never on time: that is for the benchmarks
says                 a pattern that the output or the messages must hold
keeps                a file that must not change

Every result that a case prints must also pass the verifier.
"""

import json
import re
import shutil
import tomllib
from pathlib import Path

import pytest

import prnopt
from prnopt.formats.result_file import result_from_dict

FOLDER = Path(__file__).with_name("cases")
CASES = tomllib.loads((FOLDER / "cases.toml").read_text(encoding="utf-8"))["case"]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["run"][:60])
def test_a_case_has_the_right_outcome(case, prnopt_, tmp_path):
    assert case.keys() <= {"run", "exit", "at_most", "at_least", "says", "keeps"}
    shutil.copytree(FOLDER, tmp_path, dirs_exist_ok=True)
    code, out, err = prnopt_(case["run"])
    assert code in case.get("exit", [0]), out + err
    assert re.search(case.get("says", ""), out + err)
    if "keeps" in case:
        assert (tmp_path / case["keeps"]).read_bytes() == (FOLDER / case["keeps"]).read_bytes()
    for key, most in case.get("at_most", {}).items():
        assert json.loads(out)[key] <= most
    for key, least in case.get("at_least", {}).items():
        assert json.loads(out)[key] >= least
    if re.match("solve .*--json", case["run"]):
        assert prnopt.verify(result_from_dict(json.loads(out))).failures == ()
