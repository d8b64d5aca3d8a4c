"""The checker's predicates, against GEOS on small whole coordinates, and against brute force."""

import json
import math
import random
from contextlib import suppress
from fractions import Fraction
from itertools import combinations, product
from types import SimpleNamespace

import numpy as np
import pytest
import shapely

from prnopt import check_proof
from prnopt.check_proof import (
    Convex,
    NotProved,
    Relaxed,
    capacity,
    cotangent,
    fan_triangles,
    halves,
    read_wkt,
)
from prnopt.service import capacity as in_floats
from prnopt.service.groups import GroupRule
from tests.support.proofs import ELL, check, proof_of


def exact(points):
    return [check_proof.point_at(Fraction(x), Fraction(y)) for x, y in points]


def shape_of(cell):
    return shapely.MultiPoint([(x / w, y / w) for x, y, w in cell.corners]).convex_hull


def convex_of(shape):
    corners = shapely.get_coordinates(shapely.orient_polygons(shape)).tolist()
    return Convex(exact(corners[:-1] if shape.area else corners))


def random_convex(rng, least=1):
    """A point, a segment or a polygon. On so small a grid, many touch or line up."""
    points = [(rng.randrange(7), rng.randrange(7)) for _ in range(rng.randint(least, 5))]
    return convex_of(shapely.MultiPoint(points).convex_hull)


def rules(los, msd, msa):
    floor = [exact(ELL.exterior.coords[:-1])]
    return Relaxed(SimpleNamespace(los=los, msa=Fraction(msa)), {"floor": floor, "msd": msd})


def test_shapes_are_apart_only_if_they_share_no_point():
    rng = random.Random(1)
    for _ in range(1500):
        one, other = random_convex(rng), random_convex(rng)
        assert one.is_apart_from(other) == shape_of(one).disjoint(shape_of(other))


def test_nearness_and_the_interior():
    rng = random.Random(2)
    for _ in range(1500):
        cell, p, squared = random_convex(rng), (rng.randrange(7), rng.randrange(7)), rng.randrange(5)
        shape, spot, point = shape_of(cell), shapely.Point(p), (3 * p[0], 3 * p[1], 3)
        assert cell.is_near(point, Fraction(squared)) == (shape.distance(spot) ** 2 <= squared + 1e-9)
        assert cell.surrounds([point]) == (shape.area > 0 and shape.contains(spot))


def test_the_halves_of_a_cell_make_it_up():
    rng = random.Random(3)
    for _ in range(300):
        whole = random_convex(rng, least=2)
        pieces = [whole]
        for _ in range(4):
            cut = rng.randint(-2, 2), rng.randint(-2, 2), rng.randint(-6, 6)
            heights = [check_proof.side(cut, p) for p in pieces[-1].corners]
            if min(heights) < 0 < max(heights):
                left, right = halves(pieces.pop(), cut)
                assert all(check_proof.side(cut, p) >= 0 for p in left.corners)
                pieces += [left, right]
        measure = shapely.area if shape_of(whole).area else shapely.length
        assert sum(measure(shape_of(piece)) for piece in pieces) == pytest.approx(measure(shape_of(whole)))
        for piece in pieces:
            assert all(check_proof.side(edge, p) >= 0 for edge in piece.sides for p in piece.corners)
            for edge, ends in zip(piece.sides, check_proof.cyclic_pairs(piece.corners), strict=True):
                assert [check_proof.side(edge, p) for p in ends] == [0, 0]


def test_a_region_contains_its_interior_and_nothing_outside():
    floor = shapely.Point(6, 6).buffer(6, 8).difference(shapely.Polygon([(3, 3), (8, 3), (8, 8), (5, 5)]))
    floor = shapely.set_precision(floor, 1)
    spike = "POLYGON ((20 0, 22 0, 22 2, 26 6, 22 2, 20 2, 20 0))"
    region = read_wkt(f"GEOMETRYCOLLECTION ({floor.wkt}, {spike})", "floor")
    for x, y in np.mgrid[-1:13:0.5, -1:13:0.5].reshape(2, -1).T.tolist():
        if not floor.boundary.intersects(shapely.Point(x, y)):
            assert region.contains(exact([(x, y)])[0]) == floor.contains(shapely.Point(x, y))
    assert not region.contains((24, 4, 1))


def test_a_fan_that_is_accepted_holds_all_that_its_centre_sees():
    """The centre is in line with a wall and with two corners. Every fan near the true one is tried."""
    floor = shapely.Polygon([(0, 0), (8, 0), (8, 8), (0, 8)], [[(4, 4), (4, 2), (6, 2), (6, 4)]])
    (polygon,), centre = read_wkt(floor.wkt, "floor").polygons, (2, 2)
    grid = (np.mgrid[0:8, 0:8].reshape(2, -1).T + np.array([0.3, 0.6])).tolist()
    seen = shapely.multipoints([p for p in grid if floor.covers(shapely.LineString([centre, p]))])
    true, accepted = [(0, 0), (1, 1), (5, 4), (4, 2), (3, 3)], 0
    for k, pair, replaced in product(range(5), product(range(8), repeat=2), (0, 1)):
        with suppress(NotProved):
            fan = fan_triangles(polygon, (*centre, 1), [*true[:k], pair, *true[k + replaced :]])
            assert shapely.union_all(list(map(shape_of, fan))).covers(seen)
            assert all(floor.envelope.covers(shape_of(triangle)) for triangle in fan)
            accepted += 1
    assert accepted > 5
    with pytest.raises(NotProved, match="does not span"):  # A wall through the centre spans nothing.
        fan_triangles(polygon, (4, 3, 1), [(5, 4), (6, 4), (4, 2), (3, 3), (0, 0)])


def test_a_prn_sees_all_of_a_cell_only_if_no_wall_touches_their_hull():
    floor = shapely.box(-1, -1, 7, 7).difference(shapely.box(3, 3, 3.5, 4))
    rng, (polygon,) = random.Random(6), read_wkt(floor.wkt, "floor").polygons
    for _ in range(500):
        cell, prn = random_convex(rng, least=3), (rng.randrange(7), rng.randrange(7))
        if shape_of(cell).area:
            hull = shapely.union(shape_of(cell), shapely.Point(prn)).convex_hull
            assert check_proof.sees_all(polygon, (*prn, 1), cell) == hull.disjoint(floor.boundary)


def test_a_part_of_the_mountable_set_that_has_no_width_counts_for_the_bound():
    document = proof_of("ell")
    document["layout"]["mountable"] = "POLYGON ((0 0, 1 0, 9 0, 1 0, 0 1, 0 0))"
    cells = check_proof.cells_covering(
        check_proof.Problem(check_proof.parse(json.dumps(document).encode())).mountable, [[[0, 1, 4]]]
    )
    assert any(cell.is_near((5, 0, 1), Fraction(0)) for cell in cells)


def test_every_kind_of_wkt_is_read_exactly():
    region = read_wkt(
        "GEOMETRYCOLLECTION (POINT (0.1 -2e-1), MULTIPOINT ((1 1), (2 2)), LINESTRING (0 0, 1 0, 1 1), "
        "MULTILINESTRING ((5 5, 6 6)), POLYGON EMPTY, MULTIPOLYGON (((0 0, 1 0, 0 1, 0 0))))",
        "set",
    )
    assert [len(flat.corners) for flat in region.flats] == [1, 1, 1, 2, 2, 2]
    assert region.flats[0].corners == [(1, -2, 10)]
    assert len(region.walls) == 3


@pytest.mark.parametrize("degrees", [1e-9, 1e-3, 1, 30, 45, 60])
def test_the_cotangent_is_that_of_the_angle(degrees):
    assert math.degrees(math.atan(1 / cotangent(Fraction(degrees)))) == pytest.approx(degrees, abs=1e-9)


def test_groups_are_well_separated_as_defined():
    rng, rule = random.Random(4), rules(4, 2, 21)

    def least_angle(triangle):
        a, b, c = sorted(math.dist(p, q) for p, q in combinations(triangle, 2))
        return math.degrees(math.acos(min(1, (b * b + c * c - a * a) / (2 * b * c))))

    for _ in range(1000):
        group = [(rng.randrange(20) / 4, rng.randrange(10) / 2) for _ in range(rng.randint(2, 4))]
        apart = all(math.dist(p, q) >= 2 for p, q in combinations(group, 2))
        expected = apart and all(least_angle(three) >= 21 for three in combinations(group, 3))
        assert rule.is_well_separated(exact(group)) == expected
    assert not rules(3, 0, 10).is_well_separated(exact([(1, 1)] * 3))
    assert rules(3, 0, 0).is_well_separated(exact([(1, 1)] * 3))


def test_the_capacity_is_the_one_that_the_bounds_use_and_no_group_exceeds_it():
    rng, found = np.random.default_rng(5), set()
    for _ in range(100):
        los, msa = 4, int(rng.choice([0, 20, 30, 44]))
        spread, size = rng.uniform(0.3, 3, 2), rng.uniform(0.05, 1.2, 2)
        hulls = [
            shapely.MultiPoint(rng.random(2) * spread + rng.random((4, 2)) * size).convex_hull
            for _ in range(rng.integers(1, 5))
        ]
        polygons, rule = list(map(convex_of, hulls)), rules(los, 1, msa)
        corners = [np.array([(x / w, y / w) for x, y, w in polygon.corners]) for polygon in polygons]
        found.add(most := capacity(rule, polygons))
        assert most == in_floats.capacity(GroupRule.of(los, 1, msa), corners)
        points = [p for polygon in polygons for p in polygon.corners]
        assert most == los or not any(map(rule.is_well_separated, combinations(points, most + 1)))
    assert found == {1, 2, 3, 4}


def test_a_quadruplet_needs_a_wider_strip_than_a_triplet():
    assert capacity(rules(4, 1, 30), [convex_of(shapely.box(0, 0, 5, 0.49))]) == 2
    assert capacity(rules(4, 1, 30), [convex_of(shapely.box(0, 0, 5, 0.86))]) == 3
    assert capacity(rules(4, 1, 30), [convex_of(shapely.box(0, 0, 5, 0.87))]) == 4


def test_the_sentence_states_the_tolerances():
    assert check(proof_of("room")) == (
        "Proved: these 3 PRNs keep to the site rules to within 0.0000003 m, and once the walls, range and "
        "MSD are relaxed by at most 0.0000003 m and the MSA by at most 0.0001 degrees, they serve every "
        "point; relaxed or not, no placement under the site rules does so with fewer than 3."
    )
