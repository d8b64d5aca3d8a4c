"""Whether one point can be served at all: is there a well-separated group among the places that see it?

Those *places* are the mountable points of its LoS area, and the existing PRNs in it. Their shape may prove
that there is none. Otherwise a group is sought among sample points, and then by hill climbing on many groups
at once. If that fails too, nothing is proved.
"""

from __future__ import annotations

import math

import numpy as np
import shapely
from shapely import Geometry

from prnopt.compute.sparse_rows import SparseRows
from prnopt.geometry.planar.grid import project
from prnopt.geometry.planar.triangles import triangulate
from prnopt.geometry.visibility.los_areas import LosAreas, points_within
from prnopt.geometry.visibility.polygons import polygons_from, rings_of
from prnopt.model.regions import simple_parts
from prnopt.service.groups import GroupRule, have_groups, largest_groups
from prnopt.service.sampling import scattered
from prnopt.service.scene import Scene

_EDGE_SAMPLES, _INNER_SAMPLES = 60, 30  # The widest groups lie on the edge of the places in sight.
_INSET = 1e-3  # The share of the typical view by which the first try keeps away from that edge.
_CLIMBERS = 96  # Groups that are improved at once: the best of 40 times as many random ones.
_CLIMBING_STEPS = 60


def places_in_sight(scene: Scene, los_area: LosAreas) -> Geometry:
    """The mountable places and existing PRNs that see a point, with its range circle drawn from outside."""
    area = polygons_from(rings_of(los_area, outer=True))[0]
    existing = scene.existing[points_within(los_area, scene.existing).items]
    mountable = shapely.intersection(area, scene.mountable)
    # GEOS crashes on some collections with an empty member.
    return shapely.GeometryCollection([*simple_parts(mountable), *shapely.points(existing)])


def why_impossible(scene: Scene, places: Geometry) -> str | None:
    """A reason that proves that `places` hold no group, if their shape gives one."""
    rule = scene.generous_group_rule
    if places.is_empty:
        return "no place where a PRN may be mounted is in sight"
    hull = shapely.get_coordinates(places.convex_hull)
    span = np.linalg.norm(hull[:, None] - hull, axis=2).max()
    if span < rule.msd:
        return f"the places in sight span {span:.3g} m, less than the MSD"
    least = rule.msd * math.sin(rule.angle)
    if len(hull) <= 2 and rule.angle > 0:
        return "the places in sight lie on one line"
    if least > 0 and (width := _width(hull)) < least:
        return f"the places in sight lie in a strip {width:.3g} m wide, and a triplet needs {least:.3g} m"
    return None


def _width(hull: np.ndarray) -> float:
    edges = np.diff(hull, axis=0)
    normals = edges[:, ::-1] * (1, -1) / np.linalg.norm(edges, axis=1, keepdims=True)
    return float(np.ptp(hull @ normals.T, axis=0).min())


def find_group(
    scene: Scene, los_area: LosAreas, places: Geometry, rng: np.random.Generator, climb: bool = True
) -> np.ndarray | None:
    """A group among the `places` that see a point, whose LoS area is given. None if the search finds none."""
    rule = scene.group_rule
    # A group on the edge of what the point sees serves the floor on one side of it only, so try inside first.
    for region in (places.buffer(-_INSET * scene.view_size, quad_segs=1), places):
        points = scene.with_existing(_samples(scene, los_area, region, rng))
        points = points[np.sort(points_within(los_area, points).items)]
        if region is places:
            # Along a grazing line, rounding can let the point see a place that does not see it back.
            points = points[scene.in_sight(points, los_area.centres).items]
        if len(points) and (found := _any_group(rule, points[None])) is not None:
            return found
    if not (len(points) and climb and rule.separates):
        return None
    groups = points[rng.integers(len(points), size=(40 * _CLIMBERS, rule.los))]
    return _climb(scene, los_area, groups[np.argsort(-_separations(rule, groups))[:_CLIMBERS]], rng)


def _samples(scene: Scene, los_area: LosAreas, places: Geometry, rng: np.random.Generator) -> np.ndarray:
    """Points on the hull of the places, on their outline, and inside."""
    if places.is_empty:
        return np.empty((0, 2))
    hull = shapely.get_coordinates(places.convex_hull)
    outline = shapely.get_coordinates(
        shapely.segmentize(places, max(places.length / _EDGE_SAMPLES, scene.slack))
    )
    picks = [rng.permutation(points)[: 2 * _EDGE_SAMPLES] for points in (hull, outline)]
    inside = scattered(triangulate(places), _INNER_SAMPLES, rng)
    points, _ = _made_mountable(scene, los_area, np.concatenate([*picks, inside]))
    # Where nothing keeps PRNs apart, one place takes them all.
    return np.repeat(points, 1 if scene.group_rule.separates else scene.los, axis=0)


def _made_mountable(scene: Scene, los_area: LosAreas, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The points pulled into range and onto the mountable set, and which of them are then in the LoS area."""
    offsets = points - los_area.centres
    scale = np.minimum(
        1.0, (scene.reach - scene.sight.margin) / (np.linalg.norm(offsets, axis=1, keepdims=True) + 1e-300)
    )
    points = scene.rounded(project(scene.mounts, los_area.centres + scale * offsets))
    allowed = np.zeros(len(points), bool)
    allowed[points_within(los_area, points).items] = True
    return points, allowed


def _any_group(rule: GroupRule, sets: np.ndarray) -> np.ndarray | None:
    """A group within any one of some equally large sets of points."""
    points = sets.reshape(-1, 2)
    lists = SparseRows(np.arange(len(sets) + 1) * sets.shape[1], np.arange(len(points), dtype=np.int32))
    sizes, members = largest_groups(rule, points, lists)
    return points[members[sizes.argmax()]] if sizes.max() == rule.los else None


def _separations(rule: GroupRule, groups: np.ndarray) -> np.ndarray:
    """Each group's least side over the MSD, or least angle over the MSA. From 1 up it is well separated."""
    spots = groups[..., 0] + 1j * groups[..., 1]
    ratios = np.full(len(groups), np.inf)
    for a in range(rule.los):
        others = np.delete(spots, a, axis=1) - spots[:, [a]]
        if rule.msd > 0:
            ratios = np.minimum(ratios, np.abs(others).min(axis=1) / rule.msd)
        if rule.angle > 0:
            angles = np.abs(np.angle(others * np.roll(others, 1, axis=1).conj()))
            ratios = np.minimum(ratios, angles.min(axis=1) / rule.angle)
    return ratios


def _regular_polygons(groups: np.ndarray, side: float, rng: np.random.Generator) -> np.ndarray:
    """Regular polygons along the groups' first sides. The largest MSA admits no other shape."""
    first, second = (groups[:, k, 0] + 1j * groups[:, k, 1] for k in (0, 1))
    lengths = np.maximum(side, np.abs(second - first) * rng.random(len(first)))
    edge = np.exp(1j * np.angle(second - first)) * lengths
    turn = np.exp(2j * np.pi / groups.shape[1] * rng.choice([-1, 1], len(first)))
    steps = edge[:, None] * turn[:, None] ** np.arange(groups.shape[1])
    spots = first[:, None] + np.cumsum(steps, axis=1) - steps
    return np.stack([spots.real, spots.imag], axis=2)


def _climb(
    scene: Scene, los_area: LosAreas, groups: np.ndarray, rng: np.random.Generator
) -> np.ndarray | None:
    """Move members by random steps of all sizes, or try a regular polygon, and keep what separates better."""
    rule = scene.group_rule
    ratios, size = _separations(rule, groups), np.ptp(groups.reshape(-1, 2), axis=0).max()
    for done in range(_CLIMBING_STEPS if rule.los > 1 else 0):
        moving = rng.random((*groups.shape[:2], 1)) < 0.6
        steps = size * 10 ** rng.uniform(-3.5, -0.5, (len(groups), 1, 1)) * rng.normal(size=groups.shape)
        trials = (
            groups + moving * steps
            if done % 4
            else _regular_polygons(groups, rule.msd + 2 * scene.slack, rng)
        )
        points, allowed = _made_mountable(scene, los_area, trials.reshape(-1, 2))
        trials = points.reshape(groups.shape)
        scores = np.where(allowed.reshape(groups.shape[:2]).all(axis=1), _separations(rule, trials), -1.0)
        better = scores > ratios
        groups[better], ratios[better] = trials[better], scores[better]
        found = _any_group(rule, groups)
        if found is not None and have_groups(rule, found, scene.in_sight(found, los_area.centres))[0]:
            return found
        if done >= 4 and ratios.max() < 0.7 + 0.28 * min(1.0, done / 24):
            break  # Too far from a group for the remaining steps to reach one.
    return None
