"""The regions that the site rules derive, against distances that are measured point by point."""

import numpy as np
import pytest
import shapely
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from shapely import Polygon, box

import prnopt
from prnopt import InputError, Layout
from prnopt.model import erosion, limits, tolerance
from tests.support.floors import ELL, ROOM, SIDE, Pose, points_in, random_case, seeds

UTM = 385_000.3 + 6_672_000.7j
POSES = [Pose(), Pose(1.78), Pose(0.3, 1.0, UTM), Pose(0.0, 1.0, UTM)]
posed = pytest.mark.parametrize("pose", POSES, ids=["plain", "turned", "turned-utm", "utm"])
CORRIDOR = shapely.union(box(0, 0, 4, 4), box(4, 1, 24, 3))


def distances(points, area):
    """From each point to the outline of an area, by the formula for a segment."""
    rings = [shapely.get_coordinates(ring) @ (1, 1j) for ring in shapely.get_rings(shapely.get_parts(area))]
    starts, steps = np.concatenate([r[:-1] for r in rings]), np.concatenate([np.diff(r) for r in rings])
    offsets = (np.reshape(points, (-1, 2)) @ (1, 1j))[:, None] - starts
    return np.abs(offsets - np.clip((offsets / steps).real, 0, 1) * steps).min(axis=1)


def depths(points, area):
    """Distances that are positive inside the area, and negative outside."""
    return distances(points, area) * np.where(shapely.intersects_xy(area, *points.T), 1, -1)


def holds(layout, region, points):
    return shapely.dwithin(region, shapely.points(points), tolerance.slack(layout.floor.bounds))


def random_rules(seed):
    """An awkward floor, a distance that its passages often just fit, a zone, and points to test.

    The lattice points lie on the centre lines of those passages.
    """
    rng, pose, layout = random_case(seed)
    corner = rng.integers(-1, SIDE, 2)
    zone = pose.region(box(*corner, *(corner + rng.integers(1, 5, 2))))
    lattice = pose.points(np.mgrid[0 : 2 * SIDE + 1, 0 : 2 * SIDE + 1].reshape(2, -1).T / 2)
    points = np.concatenate([lattice, points_in(layout.floor, 150, rng)])
    return layout, rng.choice([0.3, 0.5, 0.5, 1.0, 0.5**0.5]) * pose.scale, zone, points


def applied(layout, rules, one_by_one):
    try:
        for step in [{key: value} for key, value in rules.items()] if one_by_one else [rules]:
            layout = layout.with_rules(**step)
    except InputError as error:
        assume("leave" not in str(error))
        raise
    return layout


@settings(max_examples=50)
@given(seeds, st.booleans())
def test_the_service_area_is_what_the_standoff_and_the_zones_leave(seed, one_by_one):
    layout, standoff, zone, points = random_rules(seed)
    service = applied(layout, {"no_service": zone, "standoff": standoff}, one_by_one).service
    rounding, forgiven = tolerance.slack(layout.floor.bounds) / 16, 1e-6 * layout.diagonal
    wanted = (depths(points, layout.floor) >= standoff - rounding) & (depths(points, zone) < -forgiven)
    assert holds(layout, service, points[wanted]).all()
    served = np.concatenate([points[holds(layout, service, points)], shapely.get_coordinates(service)])
    assert depths(served, layout.floor).min() >= 0.98 * standoff
    assert depths(served, zone).max() <= forgiven


@settings(max_examples=50)
@given(seeds, st.booleans(), st.booleans())
def test_the_mountable_set_is_what_the_clearance_and_the_zones_leave(seed, on_walls, one_by_one):
    layout, clearance, zone, points = random_rules(seed)
    first = applied(layout, {"keep_out": zone}, False) if one_by_one else layout
    rules = {"mount": "walls" if on_walls else "anywhere", "clearance": clearance}
    mountable = applied(first, rules | ({} if one_by_one else {"keep_out": zone}), False).mountable
    rounding, forgiven = tolerance.slack(layout.floor.bounds) / 32, 1e-6 * layout.diagonal
    depth = depths(points, layout.floor)
    allowed = (depth >= clearance - rounding) & (depths(points, zone) < -4 * forgiven)
    allowed &= (depth <= clearance + rounding) | (not on_walls)
    # About a corner a polygon stands in for the circle, which may take 0.06% of the clearance.
    corners = shapely.multipoints(shapely.get_coordinates(layout.floor))
    by_corner = shapely.dwithin(corners, shapely.points(points), 1.0006 * clearance)
    assert holds(layout, mountable, points[allowed & ~by_corner]).all()
    assert shapely.dwithin(mountable, shapely.points(points[allowed]), 0.0006 * clearance).all()
    mounts = np.concatenate([points[holds(layout, mountable, points)], shapely.get_coordinates(mountable)])
    assert depths(mounts, layout.floor).min() >= clearance - forgiven
    assert depths(mounts, zone).max() < 0
    assert not on_walls or distances(mounts, layout.floor).max() <= 1.0006 * clearance + forgiven


@posed
@pytest.mark.parametrize("mount", ["anywhere", "walls"])
@pytest.mark.parametrize(
    ("floor", "exact"),
    [
        (CORRIDOR, [(4, 2), (13.7, 2), (23, 2)]),
        (box(0, 0, 2, 2), [(1, 1)]),
        (Polygon([(0, 0), (9, 0), (10, 1), (11, 0), (20, 0), (20, 3), (0, 3)]), [(10, 2)]),
        (box(0, 0, 8, 8) - box(0, 0, 3.4, 3.2) - box(4.6, 4.8, 8, 8), [(4, 4)]),
    ],
    ids=["centre-line", "centre-point", "corner-to-wall", "corner-to-corner"],
)
def test_places_exactly_at_the_distance_are_mountable_and_served(floor, exact, mount, pose):
    layout = Layout(pose.region(floor)).with_rules(mount=mount, clearance=1, standoff=1)
    assert holds(layout, layout.mountable, pose.points(exact)).all()
    assert holds(layout, layout.service, pose.points(exact)).all()


@posed
def test_a_centre_line_exactly_at_the_standoff_must_be_served(pose):
    layout = Layout(pose.region(CORRIDOR)).with_rules(standoff=1).with_rules(standoff=1)
    problem = prnopt.Problem(layout, prnopt.Requirement(range=12))
    assert not prnopt.verify(problem, pose.points([(10.9, 2)])).ok
    assert prnopt.verify(problem, pose.points([(11.5, 2)])).ok


def test_a_standoff_asks_for_no_more_than_it_says():
    """What is left of the room is 6 m by 8 m, so its corners are exactly in range of its centre."""
    layout = Layout(box(0, 0, 6.5, 8.5)).with_rules(standoff=0.25)
    assert prnopt.verify(prnopt.Problem(layout, prnopt.Requirement(range=5)), [(3.25, 4.25)]).ok
    assert layout.mountable == layout.floor


def test_a_standoff_leaves_no_island_where_nobody_can_stand():
    """The middle of a crossing of two narrow passages is 0.7071 m from its four corners."""
    crossing = shapely.union_all([box(-5, -0.5, 5, 0.5), box(-0.5, -5, 0.5, 5), box(5, -2, 9, 2)])
    areas = [Layout(crossing).with_rules(standoff=standoff).service for standoff in (0.707, 0.708)]
    assert shapely.get_num_geometries(areas).tolist() == [2, 1]


def test_a_standoff_adds_four_vertices_for_a_corner_that_juts_out():
    assert shapely.get_num_coordinates(Layout(ELL).with_rules(standoff=0.25).service) == 7 + 4


def test_arcs_get_fewer_sides_rather_than_pass_the_limit_on_vertices(monkeypatch):
    monkeypatch.setattr(limits, "MAX_VERTICES", 400)
    floor = ROOM - shapely.union_all([box(x, y, x + 1, y + 1) for x in (2, 5, 8) for y in (2, 5, 8)])
    mountable = Layout(floor).with_rules(clearance=0.25).mountable
    assert mountable.distance(floor.boundary) == pytest.approx(0.25)
    assert mountable.area == pytest.approx(9.5**2 - 9 * (2 + np.pi / 16), rel=1e-3)


@pytest.mark.parametrize("rule", ["standoff", "clearance"])
@pytest.mark.parametrize(
    "fault",
    [lambda cut: cut.geoms[0], lambda cut: cut.buffer(0.1), lambda cut: cut - box(1, 1, 2, 2)],
    ids=["lost-room", "too-near", "hole"],
)
def test_a_faulty_overlay_is_refused(rule, fault, monkeypatch):
    cut = erosion.Erosion._cut
    monkeypatch.setattr(erosion.Erosion, "_cut", lambda *given, **named: fault(cut(*given, **named)))
    with pytest.raises(InputError, match="too fine"):
        Layout(shapely.union(box(0, 0, 4, 4), box(5, 0, 9, 4))).with_rules(**{rule: 0.5})


@posed
@pytest.mark.parametrize("gap", [0, 1e-12, 1e-9, 1e-6])
@pytest.mark.parametrize(("start", "stop"), [(6, 30), (6, 20), (0, 30 - 6)])
def test_a_zone_drawn_up_to_slanted_walls_leaves_no_sliver(start, stop, gap, pose):
    def strip(left, right, inset):
        low, high = inset, 2 - inset
        return Polygon(
            [(x, 0.3 * x + y) for x, y in [(left, low), (right, low), (right, high), (left, high)]]
        )

    layout = Layout(pose.region(strip(0, 30, 0))).with_rules(no_service=pose.region(strip(start, stop, gap)))
    rest = pose.region(strip(0, 30, 0) - box(start, -1, stop, 12))
    assert layout.service.hausdorff_distance(rest) < 1e-6 * layout.diagonal


def test_a_zone_that_stops_a_millimetre_short_of_a_wall_leaves_that_millimetre():
    assert Layout(ROOM).with_rules(no_service=box(0.001, 0, 10, 10)).service.area == pytest.approx(0.01)


@posed
def test_later_rules_keep_the_lines_and_points_that_earlier_ones_left(pose):
    layout = Layout(pose.region(CORRIDOR))
    points = pose.points([(10, 2), (2, 2), (10, 2.5)])
    for ruled in (
        layout.with_rules(clearance=1).with_rules(mount=points),
        layout.with_rules(mount=points).with_rules(clearance=1),
    ):
        assert ruled.mountable.equals(shapely.multipoints(points[:2]))
    twice = layout.with_rules(clearance=1).with_rules(clearance=0.5).with_rules(mount="walls", clearance=1)
    assert twice.mountable.length == pytest.approx(
        layout.with_rules(mount="walls", clearance=1).mountable.length, rel=1e-3
    )


def test_wall_mounts_and_a_later_clearance_are_refused_with_the_remedy():
    with pytest.raises(InputError, match="give mount and clearance together"):
        Layout(ROOM).with_rules(mount="walls").with_rules(clearance=0.1)


@pytest.mark.parametrize(("standoff", "message"), [(-1, "at least 0"), (2.5, "nothing"), (250, "nothing")])
def test_a_bad_standoff_is_refused(standoff, message):
    with pytest.raises(InputError, match=message):
        Layout(ELL).with_rules(standoff=standoff)


def test_the_json_layout_takes_a_standoff_in_its_units(tmp_path):
    path = tmp_path / "room.json"
    path.write_text('{"units": "mm", "outline": {"rectangle": [[0, 0], [4000, 3000]]}, "standoff": 500}')
    assert prnopt.read(path).service.area == pytest.approx(6)
