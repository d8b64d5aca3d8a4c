"""The files that the release saved open whole, and verify with their counts and bounds."""

import json
from pathlib import Path

import pytest

import prnopt
from prnopt import formats

FOLDER = Path(__file__).with_name("format-1")
LAYOUT = FOLDER / "workshop.layout.json"
RESULTS = sorted(set(FOLDER.glob("*.json")) - {LAYOUT})


def lost(then, now, place=""):
    """The places in a JSON document whose values a later document lacks. It may have more keys."""
    if isinstance(then, dict) and isinstance(now, dict):
        return [p for key in then for p in lost(then[key], now.get(key, ...), f"{place}/{key}")]
    if isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        return [p for n, item in enumerate(then) for p in lost(item, now[n], f"{place}/{n}")]
    return [] if then == now else [place]


def document(path):
    return json.loads(path.read_text(encoding="utf-8"))


@pytest.mark.parametrize("path", RESULTS, ids=lambda path: path.stem)
def test_a_result_opens_whole_and_verifies(path, tmp_path):
    saved, result = document(path), prnopt.load_result(path)
    prnopt.save_result(result, tmp_path / "again.json")
    assert lost(saved, document(tmp_path / "again.json")) == []
    verdict = prnopt.verify(result)
    assert verdict.failures == ()
    assert verdict.met == (path.stem != "partial")
    assert (verdict.count, verdict.lower_bound) == (saved["count"], saved["lower_bound"])


def test_a_layout_opens_whole(tmp_path):
    formats.save_layout(prnopt.read(LAYOUT), tmp_path / "again.json")
    assert lost(document(LAYOUT), document(tmp_path / "again.json")) == []
