"""The examples in the docstrings run, and give what they show."""

import doctest
import importlib
import shutil
from pathlib import Path

import pytest
import shapely
from matplotlib import pyplot

import prnopt

ROOT = Path(__file__).parents[1]


def examples():
    for path in sorted((ROOT / "prnopt").rglob("*.py")):
        if ">>> " in path.read_text(encoding="utf-8"):
            name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
            found = doctest.DocTestFinder().find(
                importlib.import_module(name), extraglobs={"prnopt": prnopt, "shapely": shapely}
            )
            yield from (test for test in found if test.examples)


@pytest.mark.parametrize("example", list(examples()), ids=lambda example: example.name)
def test_the_example_runs(example, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "docs/examples", tmp_path / "docs/examples")
    monkeypatch.chdir(tmp_path)
    pyplot.switch_backend("agg")
    report = []
    outcome = doctest.DocTestRunner(verbose=False).run(example, out=report.append)
    pyplot.close("all")
    assert not outcome.failed, "".join(report)
