"""The library as a notebook uses it."""

import dataclasses
import json
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from matplotlib import pyplot

import prnopt
from prnopt.model.comparison import Comparison

NOTEBOOK = Path(__file__).parents[1] / "docs/examples/research.ipynb"
MARKUP = '<script>alert("x")</script> & <b>'


@pytest.fixture(autouse=True)
def no_display():
    pyplot.switch_backend("agg")
    yield
    pyplot.close("all")


@pytest.fixture(scope="module")
def result():
    return prnopt.solve(prnopt.Problem(prnopt.read("comb")))


def test_reprs_are_short_however_large_the_object(result):
    layout = prnopt.read("office").with_rules(standoff=0.2)
    large = dataclasses.replace(result, problem=prnopt.Problem(layout), prns=result.prns * 100)
    for shown in (layout, large.problem, large, large.certificate, prnopt.formats.inspect("office")):
        assert len(repr(shown)) < 200


def test_html_summaries_keep_text_as_text(result):
    layout = dataclasses.replace(result.problem.layout, name=MARKUP, warnings=[MARKUP])
    marked = dataclasses.replace(result, problem=prnopt.Problem(layout), method=MARKUP, remarks=(MARKUP,))
    for shown, times in [(layout, 2), (marked.problem, 2), (marked, 4), (Comparison([marked]), 1)]:
        table = ElementTree.fromstring(shown._repr_html_())
        assert {element.tag for element in table.iter()} <= {"table", "caption", "tr", "th", "td"}
        assert "".join(table.itertext()).count(MARKUP) == times


def test_plot_uses_the_given_axes_or_else_a_figure_that_pyplot_shows(result):
    for shown in (result, result.problem.layout):
        assert shown.plot().figure is pyplot.gcf()
        ax = pyplot.subplots()[1]
        assert shown.plot(ax) is ax
        assert "comb" in ax.get_title()
    assert len(pyplot.get_fignums()) == 4


def test_packages_load_when_they_are_first_used():
    code = """
import sys, prnopt
assert not {"prnopt.views", "prnopt.generate", "prnopt.studies", "matplotlib"} & {*sys.modules}
prnopt.views.plot_result, prnopt.analysis.dop, prnopt.formats.export
prnopt.generate.generate, prnopt.studies.run_study
assert not hasattr(prnopt, "view")
"""
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_the_example_notebook_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for cell in json.loads(NOTEBOOK.read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec(compile("".join(cell["source"]), f"cell {cell['id']}", "exec"), names)
    # What the notebook's text says of its results.
    assert names["heuristic"].count > names["exact"].count == names["exact"].lower_bound
    assert names["verdict"].ok
    assert not names["forged_verdict"].ok
    assert names["improved"].count == names["exact"].count < names["own"].count
