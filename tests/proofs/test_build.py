"""Proofs are built for what the verifier accepts, and for nothing else."""

import json
from dataclasses import replace

import numpy as np
import pytest
import shapely
from shapely import affinity

import prnopt
from prnopt import Layout, Problem, Requirement
from prnopt.check_proof import NotProved
from prnopt.compute.deadline import NO_DEADLINE
from prnopt.model import Certificate
from prnopt.proofs.branching import branching_tree
from prnopt.proofs.build import build_proof
from tests.support.proofs import ELL, EXAMPLES, check, corridor, ell, proof_of, result_of

PILLARS = shapely.box(0, 0, 8, 6).difference(shapely.box(2, 2, 3, 3) | shapely.box(3, 3, 4, 4))
TOUCHING = shapely.Polygon([(0, 0), (8, 0), (8, 6), (0, 6)], [[(4, 0), (5, 2), (3, 2)]])
TURNED = affinity.rotate(PILLARS, 31, (0, 0))

PROBLEMS = {
    "obstacles that share a corner": Problem(Layout(PILLARS), Requirement(range=5)),
    "an obstacle that touches a wall": Problem(Layout(TOUCHING), Requirement(los=2)),
    "a turned floor, on its walls": Problem(Layout(TURNED).with_rules(mount="walls")),
    "a floor far from the origin": Problem(
        Layout(affinity.translate(TURNED, 5e5, 6e6)), Requirement(range=5)
    ),
    "a tiny floor": Problem(Layout(affinity.scale(ELL, 1e-3, 1e-3)), Requirement(range=4e-3)),
    "mounting points": Problem(Layout(ELL).with_rules(mount=[(9, 0), (0, 9), (5, 1)])),
    "a standoff and a clearance": Problem(Layout(TURNED).with_rules(standoff=0.3, clearance=0.2)),
    "four-LoS with an existing PRN": Problem(
        Layout(shapely.box(0, 0, 4, 4)).with_rules(existing=[(0, 0)]), Requirement(los=4)
    ),
    "a bend that holds no twin": Problem(Layout(ELL), Requirement(los=2, msd=3)),
    "PRNs that coincide": Problem(Layout(ELL), Requirement(los=2, msd=0)),
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_examples_are_proved_optimal(name):
    assert check(proof_of(name)).endswith(f"fewer than {EXAMPLES[name]().count}.")


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_solve_is_proved(name):
    result = prnopt.solve(PROBLEMS[name], time_limit=2)
    verdict = prnopt.verify(result, exact=True)
    assert verdict.ok, verdict
    assert verdict.lower_bound == result.lower_bound > 0


def test_a_range_that_just_suffices_is_proved_and_one_that_just_fails_is_not():
    def built(reach):
        problem = Problem(Layout(shapely.box(0, 0, 16, 6)), Requirement(range=reach))
        return build_proof(result_of(problem, [(4, 3), (12, 3)]), 60).data

    assert check(built(5)).endswith("they serve every point.")
    with pytest.raises(NotProved, match="no well-separated group is in sight"):
        built(5 - 1e-6)


def test_sight_that_grazes_a_corner_is_proved_and_a_thin_shadow_is_not():
    assert check(build_proof(result_of(Problem(Layout(ELL)), [(1, 1)]), 60).data)
    with pytest.raises(NotProved, match="no well-separated group is in sight"):
        build_proof(result_of(Problem(Layout(ELL)), [(1 + 1e-5, 0.5)]), 60)


def test_a_prn_that_the_verifier_moves_out_of_a_wall_is_proved_where_it_is():
    assert prnopt.verify(Problem(Layout(ELL)), [(-2e-6, 0.5)], exact=True).proved


def test_a_witness_outside_the_service_area_proves_nothing():
    outside = {"hidden-set": Certificate(((0, 1), (9, 1), (19.9, 1)))}
    verdict = prnopt.verify(replace(corridor(), certificate=outside), exact=True)
    assert (verdict.ok, verdict.lower_bound) == (False, 1)
    assert "not in the service area" in verdict.failures[0]


@pytest.mark.parametrize(
    "damage",
    [
        {"weights": (1,)},
        {"weights": (10**30, 1, 1)},
        {"excluded": ((),)},
        {"excluded": ((), (), (((0, 0), (1, 1)),))},
        {"excluded": ((), (), (((0, 0), (1, 1), (1, 0)),) * 9)},
        {"points": ((1e300, 0),) * 3},
    ],
)
def test_a_malformed_certificate_proves_nothing(damage):
    damaged = {"separation": replace(ell().certificate["separation"], **damage)}
    verdict = prnopt.verify(replace(ell(), certificate=damaged), exact=True)
    assert (verdict.ok, verdict.met, verdict.lower_bound) == (False, True, 0)


def test_the_branching_tree_exists_just_when_brute_force_finds_no_cover():
    rng, branched = np.random.default_rng(0), 0
    choices = np.stack(np.meshgrid(*[range(3)] * 9), axis=-1).reshape(-1, 9)
    for _ in range(40):
        table = np.array([rng.permutation(9) < 3 for _ in range(24)]).T
        demands = rng.integers(1, 3, 24)
        best = int(choices[(choices @ table >= demands).all(axis=1)].sum(axis=1).min())
        branched += len(branching_tree(table, demands, best - 1, NO_DEADLINE)) > 1
        with pytest.raises(NotProved, match="can meet the demands"):
            branching_tree(table, demands, best, NO_DEADLINE)
    assert branched


@pytest.mark.parametrize("name", ["los2_r3_d2", "los2_r6_d3", "los2_r6_d5"])
def test_gaps_under_a_millimetre_get_no_proof(shared, name):
    (path,) = (shared / "data/hall/deployments").glob(f"{name}*.json")
    with pytest.raises(NotProved, match="no well-separated group is in sight"):
        build_proof(prnopt.load_result(path), 60)


def test_a_proof_file_is_the_result_file_with_one_more_key(tmp_path):
    prnopt.save_result(corridor(), tmp_path / "result.json")
    document = proof_of("corridor")
    del document["proof"]
    assert document == json.loads((tmp_path / "result.json").read_text())
