"""The verifier beside the brute-force checker, which probes points and so can miss a very small gap."""

import json
import math

import numpy as np
import pytest
import shapely

from prnopt import Layout, Problem, Requirement, verify
from tests.support.definitions import holds_group
from tests.support.deployments import greedy_prns
from tests.support.exact import ExactFloor, no_farther
from tests.support.floors import PILLAR_ROOM, plain_floor, scene_of

# Deployments that the checker passes, each with a point that it does not serve.
COUNTEREXAMPLES = {
    "los2_r3_d2_a0": (21.999605, 12.528167),
    "los2_r6_d3_a0": (14.999852, 15.843912),
    "los2_r6_d5_a0": (6.232705, 15.000168),
}


def hall_deployment(path):
    document = json.loads(path.read_text())
    layout = Layout(shapely.from_wkt(document["layout"]["wkt"]))
    prns = np.array([(prn["x"], prn["y"]) for prn in document["prns"]])
    return Problem(layout, Requirement(**document["requirement"])), prns


def proved_unserved(problem, prns, point):
    """Whether exact fractions leave the point no group, with all forgiven that may be."""
    need, forgiven = problem.requirement, 1e-6 * problem.layout.diagonal
    exact, reach = ExactFloor(problem.layout.floor), problem.reach + forgiven
    seen = [prn for prn in prns if no_farther(prn, point, reach) and not exact.strays(prn, point, forgiven)]
    return exact.holds(point) and not holds_group(seen, need.los, need.msd - forgiven, need.msa - 1e-4)


def test_the_hall_deployments_are_accepted_but_for_three(shared):
    paths = sorted((shared / "data" / "hall" / "deployments").glob("*.json"))
    assert len(paths) == 21
    assert {path.stem for path in paths if not verify(*hall_deployment(path))} == set(COUNTEREXAMPLES)


@pytest.mark.parametrize(("name", "point"), COUNTEREXAMPLES.items())
def test_each_rejected_hall_deployment_has_a_proved_counterexample(shared, checker, name, point):
    problem, prns = hall_deployment(shared / "data" / "hall" / "deployments" / f"{name}.json")
    assert proved_unserved(problem, prns, point)
    assert verify(problem, prns).unserved.region.contains(shapely.Point(point))
    slack, need = checker.SLACK * problem.layout.diagonal, problem.requirement
    offset_floor = problem.layout.floor.buffer(slack, join_style="mitre", mitre_limit=2)
    seen = [
        prn for prn in prns if len(checker.in_sight(offset_floor, prn, np.array([point]), need.range + slack))
    ]
    assert not holds_group(seen, need.los, need.msd - slack, 0)


@pytest.mark.parametrize("los", [1, 2, 3, 4])
@pytest.mark.parametrize("reach", [math.inf, 6])
def test_the_checker_agrees_when_a_prn_is_removed_or_moved(checker, los, reach):
    rng = np.random.default_rng(los)
    floor = PILLAR_ROOM if los == 4 else plain_floor(rng)
    scene = scene_of(floor, los=los, range=reach, msd=0.7, msa=20)
    need, prns = scene.problem.requirement, greedy_prns(scene, rng)
    trials = [prns, prns[: los - 1]]
    for prn in rng.permutation(len(prns))[:2]:
        others, goal = np.delete(prns, prn, axis=0), shapely.Point(prns[prn] + rng.normal(0, 0.5, 2))
        trials += [others, np.vstack([others, shapely.shortest_line(floor, goal).coords[0]])]
    for trial in trials:
        verdict = verify(scene.problem, trial)
        missed = checker.unserved(floor, trial, los, reach, need.msd, need.msa)
        if len(missed):
            assert (
                not verdict.met
                and shapely.dwithin(verdict.unserved.region, shapely.points(missed), 1e-6).all()
            )
        else:
            assert verdict.met or verdict.unserved.area < 1e-4
