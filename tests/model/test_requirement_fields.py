import dataclasses

import pytest

import prnopt
from prnopt import InputError, Requirement
from prnopt.formats.result_file import result_from_dict, result_to_dict


def _saved(requirement):
    problem = prnopt.Problem(prnopt.read("l"), requirement)
    return result_to_dict(prnopt.Result(problem, "given", "partial", (), 0, 0, 0.0))


def test_the_released_arguments_keep_their_places_and_new_ones_are_keywords():
    assert Requirement(3, 6, 2, 20, 0.9) == Requirement(los=3, range=6, msd=2, msa=20, coverage=0.9)
    assert dataclasses.replace(Requirement(3), los=4) == Requirement(4)
    with pytest.raises(TypeError):
        Requirement(3, 6, 2, 20, 1.0, None, 2.0)


def test_the_kind_of_fix_follows_the_los():
    assert [Requirement(los, dop=2).fix for los in (2, 3, 4)] == ["aoa", "toa", "tdoa"]
    assert Requirement(4, dop=2, fix="toa").fix == "toa"


@pytest.mark.parametrize(
    "given",
    [
        {"dop": 0},
        {"dop": float("nan")},
        {"dop": "2"},
        {"eva": 91},
        {"fix": "rssi"},
        {"fix": ["toa"]},
        {"margin": -1},
        {"margin": 5, "range": 5},
        {"los": 1, "dop": 2},
        {"los": 1, "eva": 30},
    ],
)
def test_bad_targets_are_refused(given):
    with pytest.raises(InputError):
        Requirement(**{"los": 3} | given)


@pytest.mark.parametrize(
    ("given", "version", "words"),
    [
        ({}, 1, "MSA 30°"),
        ({"fix": "tdoa"}, 1, "MSA 30°"),
        ({"dop": 2}, 2, "ToA DOP at most 2"),
        ({"eva": 30}, 2, "EVA within 30° of 90°"),
        ({"margin": 0.1}, 2, "margin 0.1 m"),
    ],
)
def test_a_target_is_shown_and_saved_as_version_2(given, version, words):
    requirement = Requirement(3, **given)
    document = _saved(requirement)
    assert str(requirement).endswith(words)
    assert document["format_version"] == version
    assert result_from_dict(document).problem.requirement == requirement
