"""A problem's geometry and its rule of service, built once and shared by solvers, bounds and the verifier.

It holds the floor, the service area and the mountable set as triangles, the `Sight` that computes LoS areas,
the tolerances, and the existing PRNs. It is the place to ask what a deployment leaves unserved.
"""

from __future__ import annotations

import copy
import math
from dataclasses import replace
from functools import cached_property

import numpy as np
import shapely
from shapely import Geometry

from prnopt.compute.deadline import NO_DEADLINE, Deadline
from prnopt.compute.sparse_rows import SparseRows
from prnopt.geometry.arrangement.walk import CellIndex
from prnopt.geometry.planar.grid import IndexedTriangles, indexed_triangles
from prnopt.geometry.planar.offset import grown, shrunk
from prnopt.geometry.planar.triangles import areas, hyper_triangulation, triangulate
from prnopt.geometry.visibility.los_areas import points_within
from prnopt.geometry.visibility.low_obstacles import LowPieces, low_pieces
from prnopt.geometry.visibility.mesh import mesh_of
from prnopt.geometry.visibility.polygons import polygons_from, rings_of
from prnopt.geometry.visibility.sight import Sight
from prnopt.model import Problem, tolerance
from prnopt.model.regions import polygons_of, simple_parts
from prnopt.service.coverage import UNSERVED, Pieces, Query, classify
from prnopt.service.groups import GroupRule
from prnopt.service.rule import ServiceRule, are_served

_MOST_CELLS = 100_000  # Smaller cells make each walk shorter, but past this many the cells cost more.
_VIEW_SAMPLES = 33  # Points whose LoS areas give the typical view. Their median needs no more.


class Scene:
    """Everything here derives from the problem alone, and is computed when it is first needed.

    Coordinates are the layout's less `origin`, which is zero unless the floor lies far from (0, 0). `reach`
    is the range as measured on the floor. `sight`, `group_rule` and `rule` forgive what the verifier
    forgives. `generous_sight` and `generous_group_rule` forgive a little more, and are for lower bounds.
    They also ignore the margin, since a bound for the plain requirement holds with one too.

    Solvers deal in *new* PRNs only. The scene adds the `existing` ones wherever it judges a deployment.
    """

    def __init__(self, problem: Problem) -> None:
        layout, need = problem.layout, problem.requirement
        self.problem = problem
        self.los = need.los
        self.diagonal = layout.diagonal
        self.slack = tolerance.slack(layout.floor.bounds)
        self.hair = tolerance.HAIR * self.slack
        self.noise = tolerance.NOISE * self.diagonal
        self.reach = problem.reach if problem.reach < self.diagonal else math.inf
        corner = np.array(layout.floor.bounds[:2])
        self.origin = np.where(np.abs(corner) > 8 * self.diagonal, corner, 0.0)
        self.floor, self.service, self.mountable = (
            shapely.transform(region, self.local)
            for region in (layout.open_floor, layout.service, layout.open_mountable)
        )
        self.existing = self.local(np.reshape(layout.existing, (-1, 2)))
        self._exact = self.existing  # A subproblem counts new PRNs as existing too, but they may be off.
        self.group_rule = GroupRule.of(
            need.los, need.msd - self.slack, need.msa - tolerance.ANGLE_SLACK, need.margin, self.existing
        )
        self.generous_group_rule = GroupRule.of(
            need.los,
            need.msd - tolerance.BOUND_MSD_FACTOR * self.slack,
            need.msa - tolerance.BOUND_ANGLE_SLACK,
        )
        self.rule = ServiceRule.of(self.group_rule, problem)

    def _with_regions(self, **changes: object) -> Scene:
        """A scene with other regions, and the same origin and tolerances."""
        scene = copy.copy(self)
        kept = ("offset_floor", "_low_obstacles", "sight", "generous_sight") if "floor" not in changes else ()
        for name, member in vars(Scene).items():
            if isinstance(member, cached_property) and name not in kept:
                vars(scene).pop(name, None)
        vars(scene).update(changes)
        return scene

    def without(self, region: Geometry) -> Scene:
        """The scene in which `region` need not be served."""
        return self._with_regions(service=polygons_of(self.service.difference(region)))

    def without_criteria(self) -> Scene:
        """The scene in which a well-separated group in sight is enough."""
        scene = self._with_regions()
        scene.rule = ServiceRule.of(self.group_rule)
        return scene

    def unseparated(self, msd: float = 0.0, angle: float = 0.0) -> Scene:
        """The scene with no criteria, no margin and no separation but this. `angle` is in radians."""
        scene = copy.copy(self)
        if self.problem.requirement.margin > 0:
            scene.sight = replace(self.sight, margin=0.0)
        scene.group_rule = GroupRule.of(self.los, msd, math.degrees(angle))
        scene.rule = ServiceRule.of(scene.group_rule)
        return scene

    def subproblem(self, existing: np.ndarray, cells: np.ndarray | None = None) -> Scene:
        """The scene in which other PRNs are the fixed ones, and perhaps only some service `cells` count."""
        _ = self.sight, self.service_cells  # Computed before the copy is made, so that both share them.
        scene = copy.copy(self)
        scene.existing = existing
        if cells is not None:
            scene.service_cells = CellIndex(self.service_cells.triangles[cells])
        return scene

    @cached_property
    def parts(self) -> list[Scene]:
        """The scenes of the floor's parts between which no signal passes, from left to right."""
        polygons = simple_parts(self.floor)
        if len(polygons) == 1:
            return [self]
        shells = simple_parts(grown(self.offset_floor, 3 * self.slack))
        shells = shells[np.lexsort(shapely.bounds(shells).T[::-1])]
        regions = [_sorted_into(region, shells) for region in (self.floor, self.service, self.mountable)]
        existing = _sorted_into(shapely.multipoints(self.existing.reshape(-1, 2)), shells)
        return [
            self._with_regions(
                floor=polygons_of(floor),
                service=polygons_of(service),
                mountable=mountable,
                existing=shapely.get_coordinates(prns),
                diagonal=tolerance.diagonal(floor.bounds),
            )
            for floor, service, mountable, prns in zip(*regions, existing, strict=True)
        ]

    def part_of(self, points: np.ndarray) -> np.ndarray:
        """For each point, the index of the nearest of the `parts`."""
        spots = shapely.points(np.reshape(points, (-1, 2)))
        if len(self.parts) == 1:
            return np.zeros(len(spots), np.int64)
        return np.asarray(self._part_index.query_nearest(spots, all_matches=False)[1])

    @cached_property
    def _part_index(self) -> shapely.STRtree:
        return shapely.STRtree([part.floor for part in self.parts])

    def on_floor(self, points: np.ndarray) -> np.ndarray:
        """For each point, whether it lies on this scene's floor, and so not on another part's."""
        return within(self.floor, points, self.slack)

    def local(self, points: np.ndarray) -> np.ndarray:
        """From the layout's coordinates to the scene's. `world` goes back."""
        return points - self.origin

    def world(self, points: np.ndarray) -> np.ndarray:
        return points + self.origin

    def world_region(self, region: Geometry) -> Geometry:
        if not self.origin.any():
            return region
        moved = shapely.transform(region, self.world)
        return (
            moved if moved.is_valid else shapely.make_valid(moved, method="structure", keep_collapsed=False)
        )

    def rounded(self, points: np.ndarray) -> np.ndarray:
        """The points as they will be after a trip to the layout's coordinates and back."""
        return self.local(self.world(np.reshape(points, (-1, 2))))

    @cached_property
    def offset_floor(self) -> Geometry:
        """The floor with its walls moved back by the slack."""
        return grown(self.floor, self.slack)

    @cached_property
    def sight(self) -> Sight:
        mesh, margin = mesh_of(self.offset_floor, self.noise), self.problem.requirement.margin
        low = self._low_pieces(0.0)
        return Sight(mesh, self.reach + self.slack / 2, self.slack / 2, low, margin, self._exact)

    @cached_property
    def generous_sight(self) -> Sight:
        slack = tolerance.BOUND_FACTOR * self.slack
        # Grown from the verifier's floor, so that it holds that one whichever way its corners were cut.
        roomier = grown(self.offset_floor, slack - self.slack)
        return Sight(
            mesh_of(roomier, self.noise),
            self.reach + slack,
            self.slack / 2,
            self._low_pieces(slack - self.slack),
        )

    @cached_property
    def _low_obstacles(self) -> tuple[np.ndarray, np.ndarray]:
        """The low obstacles on this floor that block a share of a sight line: their footprints, with their
        sides moved in by the slack, and those shares.
        """
        layout = self.problem.layout
        shares = np.array(
            [one.blocked_share(layout.mount_height, layout.tag_height) for one in layout.low_obstacles]
        )
        footprints = shapely.transform(
            np.array([one.footprint for one in layout.low_obstacles], object), self.local
        )
        shapely.prepare(self.floor)
        blocking = (shares > 0) & (shares < 1) & shapely.intersects(self.floor, footprints)
        return shrunk(footprints[blocking], self.slack), shares[blocking]

    def _low_pieces(self, further_slack: float) -> LowPieces | None:
        if not self.problem.layout.low_obstacles:
            return None
        footprints, shares = self._low_obstacles
        if further_slack > 0:
            footprints = shrunk(footprints, further_slack)
        return low_pieces(footprints, shares, tolerance.HAIR * self.slack) if len(shares) else None

    @cached_property
    def service_triangles(self) -> np.ndarray:
        return triangulate(self.service)

    @cached_property
    def mount_triangles(self) -> np.ndarray:
        return self.service_triangles if self.mountable == self.service else triangulate(self.mountable)

    @cached_property
    def mounts_anywhere(self) -> bool:
        return bool(self.mountable == self.floor)

    @cached_property
    def has_flat_mounts(self) -> bool:
        """Whether the mountable set has lines or points."""
        return bool((shapely.get_dimensions(simple_parts(self.mountable)) < 2).any())

    @cached_property
    def service_edge(self) -> Geometry:
        edge = self.service.boundary
        shapely.prepare(edge)
        return edge

    @cached_property
    def view_size(self) -> float:
        """The radius of a disc as large as what a point typically sees."""
        cells = self.service_triangles
        total = np.cumsum(areas(cells))
        picked = cells[np.searchsorted(total, np.linspace(0.01, 0.99, _VIEW_SAMPLES) * total[-1])]
        seen = shapely.area(polygons_from(rings_of(self.sight.of_witnesses(picked.mean(axis=1)))))
        return max(math.sqrt(np.median(seen) / math.pi), 1e3 * self.slack)

    @cached_property
    def service_cells(self) -> CellIndex:
        """The service area, in cells so small that few PRNs reach each."""
        return CellIndex(hyper_triangulation(self.service_triangles, 2 * self.reach, _MOST_CELLS))

    @cached_property
    def mount_cells(self) -> CellIndex:
        """The mountable set, in cells so small that few witnesses' LoS areas cross each."""
        size = min(self.reach / 2, self.diagonal / 8)
        return CellIndex(hyper_triangulation(self.mount_triangles, size, _MOST_CELLS))

    @cached_property
    def mounts(self) -> IndexedTriangles:
        """The mountable set, for moving points onto it."""
        return indexed_triangles(self.mount_triangles, fill_gaps=True)

    def with_existing(self, new: np.ndarray) -> np.ndarray:
        """All PRNs of a deployment: the existing ones, and then the new ones."""
        return np.concatenate([self.existing, np.reshape(new, (-1, 2))])

    def unserved(
        self, new: np.ndarray, deadline: Deadline = NO_DEADLINE, arc_depth: float = tolerance.ARC_DEPTH
    ) -> Pieces:
        """All of the service area that a deployment leaves unserved."""
        los_areas = self.sight.of_prns(self.with_existing(new), deadline)
        return classify(
            los_areas, self.service_cells.near(los_areas), Query(self.rule, UNSERVED, arc_depth), deadline
        )

    def served(self, new: np.ndarray, points: np.ndarray, deadline: Deadline = NO_DEADLINE) -> np.ndarray:
        """For each point, whether a deployment serves it."""
        prns = self.with_existing(new)
        return are_served(self.rule, prns, self.in_sight(prns, points, deadline), points)

    def in_sight(self, prns: np.ndarray, points: np.ndarray, deadline: Deadline = NO_DEADLINE) -> SparseRows:
        """For each point, those of the given PRNs that see it."""
        return points_within(self.sight.of_prns(prns, deadline), points, deadline).transposed(len(points))


def within(region: Geometry, points: np.ndarray, distance: float) -> np.ndarray:
    """For each point, whether it is at most this far from the region."""
    shapely.prepare(region)
    return shapely.dwithin(region, shapely.points(np.reshape(points, (-1, 2))), distance)


def _sorted_into(region: Geometry, shells: np.ndarray) -> list[Geometry]:
    """The pieces of a region that lie in each shell."""
    pieces = simple_parts(region)
    piece, shell = shapely.STRtree(shells).query(shapely.point_on_surface(pieces), predicate="intersects")
    return [shapely.GeometryCollection(list(pieces[piece[shell == k]])) for k in range(len(shells))]
