import csv
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prnopt import InputError, Requirement
from prnopt.studies import run_study
from prnopt.studies.study_file import read_study

ROOT = Path(__file__).parents[2]
READY = ROOT / "scripts" / "studies"
ROOM = 'layouts = "room.wkt"\n'


def ids(path, quick=False):
    return [trial.job.id for trial in read_study(path, quick).trials]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("los = [", "not valid TOML"),
        ("los = 1", "layouts is missing"),
        (ROOM + "method = 'mcc'", "Did you mean 'methods'"),
        (ROOM + "los = [1, 5]", "los[1]: los must be from 1 to 4"),
        (ROOM + "los = []", "los must be a value"),
        (ROOM + "[[block]]\n[[block]]\nrange = -1", "block[1].range"),
        (ROOM + "los = 4\nmethods = ['auto', 'mcc']", "methods[1] with los: mcc does up to 3-LoS"),
        (ROOM + "los = 2\nmethods = {method = 'ilp', formulation = 'graph'}", "one-LoS only"),
        (ROOM + "methods = [{method = 'mcc', order = ['random', 'up']}]", "methods[0].order[1]"),
        (ROOM + "methods = [{method = 'mcc', jumps = true}]", "mcc has no option 'jumps'"),
        (ROOM + "methods = ['mmc']", "methods[0]: there is no method"),
        (ROOM + "methods = 'search'\ncell_size = 2", "cell_size: no method here"),
        (ROOM + "methods = 'probe.py:Other'", "methods: probe.py:Other cannot be loaded"),
        (ROOM + "methods = {method = 'probe.py:Probe', x = 1}", "methods.x: probe.py:Probe cannot be made"),
        (ROOM + "methods = ['mcc', {method = 'ilp', label = 'mcc'}]", "two different methods"),
        (ROOM + "time_limit = 0", "time_limit must be"),
        (ROOM + "seeds = {last = 1000000000}", "the limit is 20,000"),
        ("layouts = {family = 'rooms', seeds = {last = 999}}\nseeds = {last = 99}", "the limit is 20,000"),
        (ROOM + "analysis.positioning = ['rss']", "analysis.positioning[0]"),
        (ROOM + "reference.count = 3", "reference_label is missing"),
        (ROOM + "pictures = 'mcc'", "pictures: no method is called"),
        (ROOM + "[quick]\nseed = 1", "'seed' in quick"),
        ("layouts = ['l', 'gone.wkt']", "layouts[1]"),
        ("layouts = [{family = 'rooms', width = 1}]", "layouts[0].width"),
        ("layouts = [{file = 'room.wkt', clearance = 9}]", "layouts[0]"),
    ],
)
def test_a_mistake_is_reported_with_its_key_before_anything_is_written(study, tmp_path, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        run_study(study(text), tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_any_value_is_either_taken_or_refused_plainly(study):
    keys = (
        "los range methods seeds time_limit workers analysis reference pictures block cell_size order quick"
    )
    values = [
        "0",
        "-1",
        "nan",
        "inf",
        "true",
        "''",
        "'x'",
        "[]",
        "[[1]]",
        "{}",
        "{a = 1}",
        "[{}]",
        "2020-01-01",
    ]

    @settings(max_examples=200)
    @given(st.sampled_from(keys.split()), st.sampled_from(values))
    def check(key, value):
        path = study(ROOM + ("" if key == "methods" else "methods = 'mcc'\n") + f"{key} = {value}")
        try:
            assert read_study(path).trials
        except InputError as error:
            assert key in str(error).removeprefix(str(path))

    check()


def test_blocks_tie_settings_and_quick_overrides_them(study):
    path = study(
        ROOM + "methods = ['mcc', 'search']\nseeds = [0, 1]\n"
        "block = [{range = 6, cell_size = 2}, {range = 3, cell_size = 1}]\n[quick]\nseeds = 7"
    )
    jobs = [trial.job for trial in read_study(path, quick=True).trials]
    found = [(job.problem.requirement.range, job.method.options.get("cell_size"), job.seed) for job in jobs]
    assert found == [(6, 2, 7), (6, None, 7), (3, 1, 7), (3, None, 7)]
    assert len(ids(path)) == 8


def test_runs_and_layouts_that_differ_never_share_a_label(study):
    text = "layouts = ['room.wkt', {file = 'room.wkt', mount = 'walls'}]\nmethods = 'mcc'\n"
    trials = read_study(study(text + "block = [{cell_size = 1}, {cell_size = 2}]")).trials
    assert {(trial.job.problem.layout.name, trial.label()) for trial in trials} == {
        (name, f"mcc cell_size={size}") for name in ("room", "room (2)") for size in (1, 2)
    }


def test_identity_follows_content_and_not_spelling(study, tmp_path, monkeypatch):
    base = ROOM + "methods = 'mcc'\n"
    seen = ids(study(base))
    assert ids(study(base + "order = 'ascending'\nrange = inf\ntime_limit = 60\nmsd = 3")) == seen
    for change in ("order = 'random'", "range = 9", "seeds = 1", "time_limit = 5", "workers = 2"):
        seen += ids(study(base + change))
    seen += ids(study("layouts = {file = 'room.wkt', clearance = 0.5}\nmethods = 'mcc'"))
    (tmp_path / "room.wkt").write_text("POLYGON ((0 0, 4 0, 4 3.000001, 0 3, 0 0))")
    seen += ids(study(base))
    own = study(ROOM + "methods = 'probe.py:Probe'")
    seen += ids(own)
    (tmp_path / "probe.py").write_text((tmp_path / "probe.py").read_text().replace("luck", "joy"))
    seen += ids(own)
    monkeypatch.setattr("prnopt.studies.job.__version__", "9")
    seen += ids(own)
    assert len(set(seen)) == len(seen) == 11


@pytest.mark.parametrize("name", ["paper", "heuristic-vs-exact", "ablation", "positioning", "precision"])
def test_ready_studies_parse_and_quick_is_less_work(name):
    full, quick = (read_study(READY / f"{name}.toml", quick).trials for quick in (False, True))
    assert sum(trial.job.time_limit for trial in quick) < sum(trial.job.time_limit for trial in full)
    assert name != "heuristic-vs-exact" or len({trial.job.layout_id for trial in full}) >= 100


def test_the_paper_study_has_the_papers_settings(shared):
    with open(shared / "data" / "hall" / "settings.csv") as file:
        rows = [[float(cell) for cell in row[:6]] for row in list(csv.reader(file))[1:]]
    trials = [trial for trial in read_study(READY / "paper.toml").trials if trial.name == "mcc"]
    assert [(t.job.problem.requirement, t.settings["cell_size"], t.reference["count"]) for t in trials] == [
        (Requirement(int(los), reach, msd, msa), size, count) for los, reach, msd, msa, size, count in rows
    ]
