"""The separation bound: sound against brute force and planted groups, strong, and unforgeable."""

import math
from dataclasses import replace
from itertools import combinations, islice, permutations

import numpy as np
import pytest
import shapely
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import prnopt
from prnopt import Layout, Problem, Requirement
from prnopt.bounds.lower_bound import LowerBound
from prnopt.bounds.rows import Placement, RowFinder
from prnopt.bounds.separation import SeparationLoop
from prnopt.compute.deadline import NO_DEADLINE
from prnopt.formats.result_file import result_from_dict, result_to_dict
from prnopt.service.sampling import corners
from tests.support.definitions import holds_group, sight_matrix
from tests.support.floors import ROOM, Pose, plain_floor, points_in, scene_of, seeds

THIN_ELL = ROOM.difference(shapely.box(1, 1, 10, 10))


def best_value(scene, rounds):
    updates = SeparationLoop(scene, corners(scene), np.random.default_rng(0)).updates(NO_DEADLINE)
    return max(update.value for update in islice(updates, rounds) if isinstance(update, LowerBound))


@settings(max_examples=25)
@given(seeds, st.integers(2, 4), st.sampled_from([math.inf, 5]), st.sampled_from(["anywhere", "walls"]))
def test_a_group_that_only_just_meets_the_msd_and_the_msa_violates_no_row(seed, los, reach, mount):
    """The rows are grown from PRNs right beside the group's, so that they press against it."""
    rng = np.random.default_rng(seed)
    pose = Pose.random(rng)
    floor = pose.region(plain_floor(rng))
    on_walls = shapely.get_coordinates(
        shapely.line_interpolate_point(floor.boundary, rng.random(60), normalized=True)
    )
    places, witness = on_walls if mount == "walls" else points_in(floor, 60, rng), points_in(floor, 1, rng)
    group = places[sight_matrix(floor, places, witness, reach * pose.scale, 1e-7)[:, 0]][:los]
    assume(len(group) == los)
    spots = group @ (1, 1j)
    msd = min(abs(a - b) for a, b in combinations(spots, 2))
    msa = min((abs(np.angle((b - a) / (c - a), True)) for a, b, c in permutations(spots, 3)), default=0)
    layout = Layout(floor).with_rules(mount=mount, existing=group[: rng.integers(2)])
    scene = scene_of(layout, los=los, range=reach * pose.scale, msd=msd, msa=msa)
    new, finder = scene.local(group[len(layout.existing) :]), RowFinder(scene, rng)
    finder.likely = Placement.of(new)
    for _ in range(8):
        nearby = new + rng.choice([0.01, 0.3]) * (rng.permutation(new) - new) * rng.random((len(new), 1))
        placement = Placement.of(nearby, rng.choice([1.0, 0.9, 1.5]))
        rows = finder.violated(scene.local(witness), placement, 0.05, 1.0, NO_DEADLINE)
        assert (placement.shortfalls(rows) > 0).all() and (Placement.of(new).shortfalls(rows) <= 0).all()


@settings(max_examples=12)
@given(seeds, st.integers(2, 4), st.integers(0, 1))
def test_on_listed_places_it_reaches_the_optimum_of_brute_force(seed, los, existing):
    rng = np.random.default_rng(seed)
    floor, need = plain_floor(rng), Requirement(los, 6, 1.5, 20)
    places, points = points_in(floor, 11, rng), points_in(floor, 12, rng)
    seen = sight_matrix(floor, places, points, 6).T
    servable = np.array([holds_group(places[row], los, need.msd, need.msa) for row in seen])
    assume(servable.sum() > 2)
    specks = shapely.union_all(shapely.buffer(shapely.points(points[servable]), 1e-5, quad_segs=1))
    layout = Layout(floor, service=specks).with_rules(mount=places[existing:], existing=places[:existing])

    def serves(chosen):
        picked = np.isin(np.arange(11), [*range(existing), *chosen])
        return all(holds_group(places[row & picked], los, need.msd, need.msa) for row in seen[servable])

    optimum = next(n for n in range(12) if any(map(serves, combinations(range(existing, 11), n))))
    assert best_value(scene_of(layout, los=los, range=6, msd=1.5, msa=20), 400) == optimum


@pytest.fixture(scope="module")
def proved():
    """Both ends of the L are seen only from a square of 1 m, in which no twin fits."""
    twice = shapely.union(THIN_ELL, shapely.transform(THIN_ELL, lambda points: points + np.array([20, 0])))
    result = prnopt.solve(Problem(Layout(twice), Requirement(2, msd=3)), "exact")
    return result_from_dict(result_to_dict(result))


def test_it_proves_an_optimum_that_no_other_bound_does_and_needs_version_2(proved):
    others = max(value for name, value in proved.bounds.items() if name not in ("separation", "parts"))
    assert (proved.status, proved.bounds["separation"], others) == ("optimal", 6, 4)
    assert prnopt.verify(proved).ok and result_to_dict(proved)["format_version"] == 2


def scaled(polygons, factor):
    return tuple(
        tuple(tuple(map(tuple, np.mean(p, 0) + factor * (p - np.mean(p, 0)))) for p in own)
        for own in polygons
    )


@pytest.mark.parametrize("weighted", [True, False])
@pytest.mark.parametrize(
    "forge",
    [
        lambda c: replace(c, excluded=scaled(c.excluded, 4)),
        lambda c: replace(c, excluded=scaled(c.excluded, 0.01)),
        lambda c: replace(c, excluded=((),) * len(c.points)),
        lambda c: replace(c, excluded=c.excluded[1:]),
        lambda c: replace(c, excluded=tuple(own * 9 for own in c.excluded)),
        lambda c: replace(c, excluded=tuple(tuple(p[:2] for p in own) for own in c.excluded)),
        lambda c: replace(c, parts=(4, 2)),
    ],
)
def test_a_forged_certificate_fails(proved, forge, weighted):
    true = proved.certificate["separation"]
    true = true if weighted else replace(true, weights=None)
    assert prnopt.verify(replace(proved, certificate={**proved.certificate, "separation": true})).ok
    verdict = prnopt.verify(replace(proved, certificate={**proved.certificate, "separation": forge(true)}))
    assert verdict.lower_bound is None and "separation bound does not hold" in verdict.failures[0]


def test_the_same_certificate_fails_for_a_smaller_msd(proved):
    easier = Problem(proved.problem.layout, Requirement(2, msd=1))
    assert prnopt.verify(replace(proved, problem=easier)).lower_bound is None


@pytest.mark.parametrize(("name", "los", "optimum"), [("rooms-107", 2, 7), ("apartment-106", 3, 17)])
def test_it_closes_reference_floors_on_which_separation_costs_prns(shared, name, los, optimum):
    layout = prnopt.read(shared / "data" / "small" / f"{name}.wkt")
    assert best_value(scene_of(layout, los=los, range=6, msd=3 if los == 2 else 1.5), 30) == optimum
