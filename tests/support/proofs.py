"""Small results whose optimum is plain to see, and their proofs."""

import json
from functools import cache

import shapely
from shapely import affinity

from prnopt import Layout, Problem, Requirement, Result, check_proof
from prnopt.model import Certificate, Prn
from prnopt.proofs.build import build_proof

ELL = shapely.Polygon([(0, 0), (10, 0), (10, 1), (1, 1), (1, 10), (0, 10)])


def result_of(problem, prns, name=None, certificate=None, lower_bound=None):
    """With a certificate, it claims to be optimal unless a lower bound is given."""
    bound = lower_bound if lower_bound is not None else len(prns) if certificate else 0
    return Result(
        problem,
        "test",
        "optimal" if bound == len(prns) else "feasible",
        tuple(Prn(n, x, y, problem.layout.mount_height) for n, (x, y) in enumerate(prns, 1)),
        len(prns),
        bound,
        1 - bound / len(prns),
        bounds={name: bound} if certificate else {},
        certificate={name: certificate} if certificate else {},
    )


def corridor():
    """Three PRNs that reach 4 m along the floor, of which one exists, and a corridor of 20 m."""
    layout = Layout(shapely.box(0, 0, 20, 2)).with_rules(
        keep_out=shapely.box(5, 0, 8, 2),
        no_service=shapely.box(19.5, 0, 20, 2),
        existing=[(3, 1)],
        mount_height=4,
        tag_height=1,
    )
    hidden = Certificate(((0, 1), (9, 1), (19, 1)))
    return result_of(Problem(layout, Requirement(range=5)), [(3, 1), (10, 1), (17, 1)], "hidden-set", hidden)


def two_rings():
    """Two triangular corridors. Each needs 2 PRNs where the LP has 1.5, so the proof has to branch."""
    ring = shapely.Polygon([(0, 0), (10, 0), (5, 9)], [[(1, 0.6), (9, 0.6), (5, 7.8)]])
    floor = shapely.MultiPolygon([ring, affinity.translate(ring, 12)])
    middles = tuple((x + shift, y) for shift in (0, 12) for x, y in ((5, 0.5), (2.9, 4.3), (7.1, 4.3)))
    prns = [(0.2, 0.1), (9.8, 0.1), (12.2, 0.1), (21.8, 0.1)]
    return result_of(Problem(Layout(floor)), prns, "witness-ilp", Certificate(middles))


def ell():
    """Two PRNs in the bend would see everything, but no twin fits there."""
    bend = ((-0.5, -0.5), (1.5, -0.5), (1.5, 1.5), (-0.5, 1.5))
    rows = Certificate(((10, 0), (0, 10), (0, 10)), excluded=((), (), (bend,)))
    problem = Problem(Layout(ELL), Requirement(los=2, msd=3))
    return result_of(problem, [(0.5, 0.5), (8, 0.5), (0.5, 8)], "separation", rows)


def room():
    """A triplet that has just the MSD and just the MSA, on the walls of a room."""
    layout = Layout(shapely.box(0, 0, 4, 4)).with_rules(mount="walls")
    problem = Problem(layout, Requirement(los=3, range=6, msd=4, msa=45))
    return result_of(problem, [(0, 0), (4, 0), (0, 4)], "hidden-set", Certificate(((2, 2),)))


EXAMPLES = {example.__name__: example for example in (corridor, two_rings, ell, room)}


@cache
def _proof_text(name):
    return build_proof(EXAMPLES[name](), 60).data


def proof_of(name):
    """A copy of an example's proof file, as data that a test may change."""
    return json.loads(_proof_text(name))


def check(document):
    return check_proof.check(document if isinstance(document, bytes) else json.dumps(document).encode())
