"""Random floors with low obstacles, and what a PRN sees on them by a plain test in three dimensions."""

import numpy as np
import shapely

from prnopt import Layout
from prnopt.geometry.visibility.los_areas import points_within
from tests.support.definitions import holds_group, sight_matrix
from tests.support.floors import SIDE, Pose, plain_floor

TAG, MOUNT = 1.0, 3.0
HEIGHTS = (0.0, TAG, 1.001, 1.4, 1.4, 2.0, 2.0, 2.6, MOUNT - 1e-9, MOUNT, 4.0)


def random_footprint(rng):
    """On a lattice, so that obstacles touch, overlap and line up with one another and with the walls."""
    x, y = rng.integers(0, 2 * SIDE - 2, 2) / 2
    box = shapely.box(x, y, *((x, y) + rng.integers(1, 5, 2) / 2))
    return [
        box,
        box,
        shapely.box(x, y, x + 2, y + 2).difference(shapely.box(x + 0.5, y + 0.5, x + 2, y + 1.5)),  # A "U".
        shapely.box(x, y, x + 2, y + 2).difference(shapely.box(x + 0.5, y + 0.5, x + 1.5, y + 1.5)),
        shapely.Point(x, y).buffer(0.7, quad_segs=6),
        shapely.Polygon([(x, y), (x + 1.5, y + 0.5), (x, y + 1), (x + 0.5, y + 0.5)]),
    ][rng.integers(6)]


def furnished_case(seed, heights=HEIGHTS):
    """A generator, a pose, and a layout with walls and low obstacles in that pose."""
    rng = np.random.default_rng(seed)
    pose = Pose.random(rng)
    obstacles = [(pose.region(random_footprint(rng)), rng.choice(heights)) for _ in range(rng.integers(1, 6))]
    floor = pose.region(plain_floor(rng))
    return rng, pose, Layout(floor, mount_height=MOUNT, tag_height=TAG, low_obstacles=obstacles)


def sight_in_3d(layout, prns, tags, reach=None, forgiven=0.0):
    """Whether each PRN sees each tag. Obstacles are prisms, shrunk by `forgiven`.

    Where a sight line's shadow on the floor crosses a footprint, the line's height is compared with the top.
    """
    corner = layout.floor.bounds[:2]  # Far from (0, 0), shapely cannot shrink a shape by so little.
    prns, tags, floor = (
        prns - corner,
        tags - corner,
        shapely.transform(layout.open_floor, lambda xy: xy - corner),
    )
    seen = sight_matrix(floor, prns, tags, reach, forgiven)
    for footprint, height in layout.low_obstacles:
        prn, tag = np.nonzero(seen)
        lines = shapely.linestrings(np.stack([tags[tag], prns[prn]], axis=1))
        crossed = shapely.intersection(
            lines, shapely.transform(footprint, lambda xy: xy - corner).buffer(-forgiven)
        )
        share = shapely.distance(shapely.points(tags[tag]), crossed) / np.maximum(
            shapely.length(lines), 1e-300
        )
        lowest = layout.tag_height + share * (
            layout.mount_height - layout.tag_height
        )  # NaN if none is crossed.
        seen[prn, tag] = ~(lowest < height)
    return seen


def on(region, points):
    """Those of the points that lie in a region or on its edge."""
    return points[shapely.dwithin(region, shapely.points(points), 1e-10 * region.length)]


def as_matrix(los_areas, points):
    """Whether each LoS area holds each point."""
    rows, matrix = points_within(los_areas, points), np.zeros((los_areas.total, len(points)), bool)
    matrix[rows.row_ids, rows.items] = True
    return matrix


def displaced(floor, prn, margin):
    """Places within the margin of a PRN and in sight of it: on circles, on walls and past corners."""
    spokes = np.exp(2j * np.pi * np.arange(120) / 120) * np.array([[1.0], [0.5]]) * margin
    walls = floor.boundary.intersection(shapely.Point(prn).buffer(margin))
    past_corners = (
        prn
        + 1.001 * (shapely.get_coordinates(floor) - prn)[:, None]
        + 1e-6 * margin * np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])
    )
    places = np.concatenate(
        [
            past_corners.reshape(-1, 2),
            prn + spokes.reshape(-1, 1).view(float),
            shapely.get_coordinates(walls),
            [prn],
        ]
    )
    return places[sight_matrix(floor, [prn], places, margin * (1 + 1e-12), 1e-10 * floor.length)[0]]


def served_in_3d(problem, prns, points, forgiven):
    """Whether each point sees a well-separated group."""
    need, seen = problem.requirement, sight_in_3d(problem.layout, prns, points, problem.reach, forgiven)
    views, view = np.unique(seen.T, axis=0, return_inverse=True)
    msa = need.msa - (1e-4 if forgiven else 0)
    return np.array([holds_group(prns[row], need.los, need.msd - forgiven, msa) for row in views], bool)[view]
