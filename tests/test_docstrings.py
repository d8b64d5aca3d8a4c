"""The examples in the docstrings run, and give what they show."""

import doctest
import importlib
import inspect
import shutil
from pathlib import Path

import pytest
import shapely
from matplotlib import pyplot

import prnopt
from tests.released.interface import public_names, resolved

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


def test_every_public_function_and_class_has_an_example_and_names_its_parameters():
    lacking = []
    for name in public_names():
        if callable(target := resolved(name)):
            text = inspect.getdoc(target) or ""
            parameters = inspect.signature(target).parameters if inspect.isfunction(target) else ()
            section = text.partition("Parameters\n---")[2]
            lacking += [f"{name}: {word}" for word in parameters if word not in section]
            lacking += [] if ">>> " in text else [f"{name}: an example"]
    assert lacking == []
