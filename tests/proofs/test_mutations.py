"""Seeded changes to true proofs that make their claims false. The checker must accept none."""

import random
from dataclasses import replace

import pytest
import shapely

import prnopt
from prnopt.check_proof import NotProved, Unreadable
from prnopt.formats.result_file import result_from_dict
from prnopt.proofs.build import build_proof
from tests.support.proofs import EXAMPLES, check, proof_of


def move_a_prn(document, rng):
    prn = rng.choice(document["prns"])
    prn[rng.choice("xy")] += rng.choice((-1, 1)) * 10 ** rng.uniform(-4, 1)


def remove_a_prn(document, rng):
    document["prns"].pop(rng.randrange(len(document["prns"])))
    document |= {"count": len(document["prns"]), "lower_bound": 0, "status": "feasible"}


def add_a_wall(document, rng):
    floor = shapely.from_wkt(document["layout"]["wkt"])
    ends = [(rng.uniform(0, floor.bounds[2]), rng.uniform(0, floor.bounds[3])) for _ in range(2)]
    wall = shapely.LineString(ends).buffer(10 ** rng.uniform(-4, -1), cap_style="flat")
    document["layout"]["wkt"] = floor.difference(wall).wkt


def shorten_the_range(document, rng):
    """The proof's relaxed problem follows, so that only its trees can be found wrong."""
    need, drop = document["requirement"], 3 * (document["layout"]["mount_height"] is not None)
    need["range"] = rng.uniform(3.1, need["range"] or 10)
    document["proof"]["relaxed"]["reach"] = (need["range"] ** 2 - drop**2) ** 0.5 + 1e-9


def ask_for_more_separation(document, rng):
    document["requirement"]["msd"] += 10 ** rng.uniform(-4, 1)
    document["requirement"]["msa"] += rng.uniform(0, 15)
    document["proof"]["relaxed"]["msd"] = document["requirement"]["msd"] * (
        document["requirement"]["los"] > 1
    )


def serves(document):
    try:
        result = result_from_dict(document)
        return prnopt.verify(result.problem, result.positions).ok
    except prnopt.InputError:
        return False


def refused(document):
    try:
        check(document)
    except (NotProved, Unreadable):
        return True
    return False


@pytest.mark.parametrize(
    "mutate", [move_a_prn, remove_a_prn, add_a_wall, shorten_the_range, ask_for_more_separation]
)
def test_a_deployment_that_fails_is_never_accepted(mutate):
    rng, false = random.Random(mutate.__name__), 0
    for name in [*EXAMPLES] * 8:
        mutate(document := proof_of(name), rng)
        document["proof"].pop("bound")
        document |= {"lower_bound": 0, "status": "feasible"}
        if not serves(document):
            false += 1
            assert refused(document)
    assert false >= 8


def lists_in(value):
    if isinstance(value, list) and value:
        yield value
    for item in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        yield from lists_in(item)


def damage(part, rng):
    """Drop, repeat or alter one item anywhere: a row, a leaf, a branch, a weight, a ray, a coordinate."""
    items = rng.choice(list(lists_in(part[rng.choice([key for key in part if any(lists_in(part[key]))])])))
    index = rng.randrange(len(items))
    if isinstance(items[index], int) and rng.random() < 0.8:
        items[index] = rng.choice((0, items[index] + 1, items[index] - 1, 2 * items[index]))
    elif rng.random() < 0.7:
        del items[index]
    else:
        items.insert(index, rng.choice(items))


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_bound_above_the_optimum_is_never_accepted(name):
    rng = random.Random(name)
    for _ in range(40):
        document = proof_of(name)
        document["lower_bound"] = document["proof"]["bound"]["value"] = document["count"] + 1
        for _ in range(rng.randrange(3)):
            damage(document["proof"]["bound"], rng)
        assert refused(document)


@pytest.mark.parametrize("name", EXAMPLES)
def test_no_leaf_row_or_branch_can_be_dropped(name):
    rng = random.Random(name)
    for part, key in [("floor", "nodes"), ("coverage", "nodes")] + [
        ("bound", key) for key in ("nodes", "rows", "branching")
    ]:
        for _ in range(4):
            items = (document := proof_of(name))["proof"][part][key]
            del items[rng.randrange(len(items))]
            assert refused(document)


def test_a_bound_does_not_outlive_the_rule_that_it_rests_on():
    """Each change lets fewer PRNs serve the floor, and leaves the coverage true."""
    longer = proof_of("corridor")
    longer["requirement"]["range"], longer["proof"]["relaxed"]["reach"] = 8.5, (8.5**2 - 9) ** 0.5 + 1e-9
    closer = proof_of("ell")
    closer["requirement"]["msd"] = closer["proof"]["relaxed"]["msd"] = 1
    for document in (longer, closer):
        assert refused(document)
        document["proof"].pop("bound")
        assert not refused(document | {"lower_bound": 0, "status": "feasible"})


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_builder_proves_no_more_than_the_optimum(name):
    result = EXAMPLES[name]()
    claim = result.count + 1
    built = build_proof(replace(result, lower_bound=claim, bounds=dict.fromkeys(result.bounds, claim)), 60)
    assert built.lower_bound < claim
    assert built.setbacks
    assert refused(built.data)
