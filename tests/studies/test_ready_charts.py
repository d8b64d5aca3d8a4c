"""No ready study draws an empty chart. Runs are stood in for by their worst outcome: no tag gets a fix."""

import math
from pathlib import Path

import numpy as np
import pytest

import prnopt
from prnopt.model import Prn
from prnopt.studies import plots
from prnopt.studies.rows import record_of
from prnopt.studies.study_file import read_study

READY = Path(__file__).parents[2] / "scripts" / "studies"


def measures_without_a_fix(analysis, los):
    problem = prnopt.Problem(prnopt.read("l"), prnopt.Requirement(los))
    measures = analysis.of(prnopt.Result(problem, "given", "partial", (Prn(1, 1, 1),), 1, 0, 1.0))
    assert all(float(value) == math.inf for name, value in measures.items() if name.endswith("p95"))
    return measures


@pytest.mark.parametrize("path", sorted(READY.glob("*.toml")), ids=lambda path: path.stem)
def test_every_panel_has_something_to_see(path):
    records, measured = [], {}
    for trial in read_study(path, quick=True).trials:
        key = trial.job.analysis, trial.job.problem.requirement.los
        measured[key] = measured.get(key) or measures_without_a_fix(*key)
        document = {"status": "feasible", "count": 5, "lower_bound": 4, "seconds": 1.0}
        document["history"] = [document.copy()]
        document["study"] = {"analysis": trial.job._analysis_id, "measures": measured[key]}
        records.append(record_of(trial, document))
    charts = {name: figure for name, figure in plots._charts(records) if figure is not None}
    for name, figure in charts.items():
        for ax in figure.axes:
            marked = [line.get_xydata() for line in ax.lines if line.get_marker() not in ("None", "")]
            assert any(np.isfinite(points).all(axis=1).any() for points in marked), name
    expected = {"positioning": {"positioning"}, "precision": {"count-by-dop", "count-by-margin"}}
    assert expected.get(path.stem, {"gaps"}) <= charts.keys()
