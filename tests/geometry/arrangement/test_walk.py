"""What bounds read off the arrangement of LoS areas, against sampling with shapely."""

from typing import NamedTuple

import numpy as np
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from prnopt.compute.deadline import NO_DEADLINE
from prnopt.geometry.arrangement.candidates import cell_credits, complete_candidates
from prnopt.geometry.arrangement.depth import Cutoff, depths
from prnopt.geometry.visibility.holes import holes_from
from prnopt.geometry.visibility.polygons import overlapping, rings_of
from prnopt.service.scene import Scene, within
from tests.support.definitions import sight_matrix
from tests.support.floors import ROOM, awkward_points, random_case, scene_of, seeds
from tests.support.matrices import dense


class Case(NamedTuple):
    """`places` are mountable, each in the cell that `cells` names, and `seen` is what each sees."""

    scene: Scene
    witnesses: np.ndarray
    places: np.ndarray
    cells: np.ndarray
    seen: np.ndarray
    holes: tuple = ()

    @property
    def question(self):
        los_areas = self.scene.generous_sight.of_witnesses(self.witnesses)
        los_areas = los_areas._replace(holes=holes_from(self.holes)) if self.holes else los_areas
        return los_areas, self.scene.mount_cells.near(los_areas)


def random_holes(pose, scene, rng):
    """Up to three convex polygons with corners on the lattice, so that they share edges with walls."""
    hulls = shapely.convex_hull(shapely.multipoints(scene.local(pose.points(rng.integers(0, 9, (3, 4, 2))))))
    hulls = shapely.orient_polygons(hulls[shapely.area(hulls) > 0.1 * pose.scale**2][: rng.integers(4)])
    return [shapely.get_coordinates(hull)[:-1] for hull in hulls]


def outside_holes(holes, places, margin):
    """For each place and each witness, whether the place is outside its holes, grown by the margin."""
    grown = [shapely.union_all([shapely.Polygon(hole).buffer(margin) for hole in own]) for own in holes]
    return ~shapely.intersects_xy(np.array(grown), places[:, :1], places[:, 1:])


@st.composite
def cases(draw):
    rng, pose, layout = random_case(draw(seeds))
    mount = draw(st.sampled_from(["anywhere", "anywhere", "walls", "points"]))
    points = awkward_points(layout.floor, pose, 4, rng)
    points = points[shapely.intersects_xy(layout.floor, *points.T)]
    layout = layout.with_rules(mount=points[::2] if mount == "points" else mount)
    scene = scene_of(layout, range=draw(st.sampled_from([np.inf, 2.5, 4])) * pose.scale)
    cells = rng.integers(len(scene.mount_cells.triangles), size=500)
    # Corners and sides of cells are where areas merely touch.
    shares = np.concatenate([rng.dirichlet(np.ones(3), 350), rng.multinomial(2, [1 / 3] * 3, 150) / 2])
    places = np.einsum("nk,nkd->nd", shares, scene.mount_cells.triangles[cells])
    witnesses = scene.local(points)
    seen = sight_matrix(scene.floor, places, witnesses, scene.reach, scene.slack / 2)
    holes = tuple(
        random_holes(pose, scene, rng) if with_holes else []
        for with_holes in [draw(st.booleans())] * len(witnesses)
    )
    return Case(scene, witnesses, places, cells, seen & outside_holes(holes, places, scene.slack), holes)


def leniently_seen(case, places):
    return outside_holes(case.holes, places, -1e-6 * case.scene.diagonal) & sight_matrix(
        case.scene.floor, places, case.witnesses, case.scene.reach, 1e-6 * case.scene.diagonal
    )


@settings(max_examples=40)
@given(cases())
def test_no_place_sees_more_than_some_candidate_and_candidates_see_their_credit(case):
    points, credits = complete_candidates(*case.question, NO_DEADLINE)
    credited = dense(credits, len(case.witnesses))
    assert (np.unique(case.seen, axis=0)[:, None] <= credited).all(axis=2).any(axis=1).all()
    assert (credited <= leniently_seen(case, points)).all()
    assert within(case.scene.mountable, points, case.scene.hair).all()


@settings(max_examples=25)
@given(cases())
def test_a_cell_is_credited_with_all_that_any_of_its_points_sees(case):
    credited = dense(cell_credits(*case.question, NO_DEADLINE), len(case.witnesses))
    assert (case.seen <= credited[case.cells]).all()


@settings(max_examples=40)
@given(cases(), seeds, st.sampled_from([1, 5, 2_000_000]))
def test_no_place_sees_more_weight_than_its_ceiling_however_short_the_search(case, seed, patience):
    los_areas, cells = case.question
    weights = np.random.default_rng(seed).integers(0, 1000, los_areas.total)
    found = depths(los_areas, weights, cells, Cutoff(0, max_pieces=patience), NO_DEADLINE)
    assert (case.seen @ weights <= found.ceiling[case.cells]).all()
    assert (found.depth <= leniently_seen(case, found.deepest) @ weights).all()
    assert patience < 10 or found.ceiling.max() == found.depth.max()


@settings(max_examples=30)
@given(cases())
def test_areas_that_one_place_sees_overlap_and_those_far_apart_do_not(case):
    pairs = np.argwhere(np.ones((len(case.witnesses),) * 2))
    meet = overlapping(rings_of(case.question[0], outer=True), pairs)
    assert meet[(case.seen.T @ case.seen).ravel()].all()
    apart = np.linalg.norm(np.diff(case.witnesses[pairs], axis=1), axis=2).ravel() > 2.002 * case.scene.reach
    assert not meet[apart].any()


def test_a_point_where_circles_merely_touch_is_a_candidate():
    scene = scene_of(ROOM, range=2.5)
    for witnesses in ([(1.1, 1.3), (4.1, 5.3)], [(2.5, 5), (6.5, 7), (6.5, 3)]):
        question = Case(scene, np.array(witnesses), None, None, None).question
        assert complete_candidates(*question, NO_DEADLINE).credits.sizes.max() == len(witnesses)
