"""Named floors, and seeded random ones that are full of degenerate cases."""

from typing import NamedTuple

import numpy as np
import shapely
from hypothesis import strategies as st

from prnopt import Layout, Problem, Requirement
from prnopt.service.scene import Scene

SIDE = 8  # Random floors are drawn on a lattice of this many metres each way.
NOISES = (0.0, 0.0, 0.0, 1e-13, 1e-11, 1e-9, 1e-8, 1e-7, 1e-6, 1e-5)

ROOM = shapely.box(0, 0, 10, 10)
PILLAR_ROOM = ROOM.difference(shapely.box(4, 4, 6, 6))
ELL = ROOM.difference(shapely.box(4, 4, 10, 10))

seeds = st.integers(0, 2**32)


def comb(teeth):
    """No PRN sees the ends of two teeth, and one at the foot of each sees everything."""
    prongs = [shapely.box(3 * k, 1, 3 * k + 1, 6) for k in range(teeth)]
    return shapely.union_all([shapely.box(0, 0, 3 * teeth - 2, 1), *prongs])


def scene_of(floor, **need):
    return Scene(Problem(floor if isinstance(floor, Layout) else Layout(floor), Requirement(**need)))


class Pose(NamedTuple):
    angle: float = 0.0
    scale: float = 1.0
    shift: complex = 0j

    @staticmethod
    def random(rng):
        angle = rng.choice([0.0, np.pi / 2, np.pi / 4, rng.uniform(0, 7), rng.uniform(0, 7)])
        shift = rng.choice([0, 0, -41.7 + 63.1j, 1234.5 - 987.6j, 385_000.3 + 6_672_000.7j])
        return Pose(angle, rng.choice([1.0, 1.0, 0.3, 37.0]), shift)

    def points(self, points):
        moved = np.asarray(points, float) @ (1, 1j) * self.scale * np.exp(1j * self.angle) + self.shift
        return np.stack([moved.real, moved.imag], axis=-1)

    def region(self, region):
        return shapely.transform(region, self.points)


def _lattice_box(rng):
    x, y = rng.integers(0, SIDE, 2)
    width, height = rng.integers(1, 3, 2)
    return np.array([(x, y), (x + width, y), (x + width, y + height), (x, y + height)], float)


def _lattice_triangle(rng):
    while True:
        corners = rng.integers(1, SIDE - 1, 2) + rng.integers(-2, 3, (3, 2))
        if shapely.Polygon(corners).area:
            return corners.astype(float)


def _outline(rng):
    if rng.random() < 0.7:
        return shapely.get_coordinates(shapely.box(0, 0, SIDE, SIDE).segmentize(rng.choice([4, 8])))[:-1]
    spots = rng.uniform(2, 5, 11) * np.exp(2j * np.pi * (np.arange(11) + 0.8 * rng.random(11)) / 11)
    return np.stack([spots.real, spots.imag], axis=1) + SIDE / 2


def awkward_layout(rng, pose, noise=0.0):
    """Obstacles on a lattice share edges and corners, and line up. Some come twice, `noise` apart."""
    rings = [
        (_lattice_box if rng.random() < 0.7 else _lattice_triangle)(rng) for _ in range(rng.integers(1, 8))
    ]
    rings = [_outline(rng), *rings, *rings[: rng.integers(3)]]
    shell, *holes = (pose.points(ring) + noise * rng.uniform(-1, 1, ring.shape) for ring in rings)
    return Layout(shapely.Polygon(shell).difference(shapely.union_all(list(map(shapely.Polygon, holes)))))


def random_case(seed, noisy=True):
    """A generator, a pose, and an awkward layout in that pose."""
    rng = np.random.default_rng(seed)
    pose = Pose.random(rng)
    return rng, pose, awkward_layout(rng, pose, rng.choice(NOISES) if noisy else 0.0)


def plain_floor(rng):
    """One part with a few obstacles, and no passage narrower than a metre."""
    blocks = shapely.union_all([shapely.Polygon(_lattice_box(rng)) for _ in range(rng.integers(1, 6))])
    return max(shapely.get_parts(shapely.box(0, 0, SIDE, SIDE).difference(blocks)), key=shapely.area)


def points_in(region, count, rng):
    """Points drawn evenly from a region's area."""
    points = rng.uniform(*np.reshape(region.bounds, (2, 2)), (20 * count + 100, 2))
    return points[shapely.contains_xy(region, *points.T)][:count]


def awkward_points(floor, pose, count, rng):
    """As many each of corners, points on walls, lattice points (on the floor or not) and general points."""
    corners = shapely.get_coordinates(floor)
    on_walls = shapely.line_interpolate_point(floor.boundary, rng.random(count), normalized=True)
    lattice = pose.points(rng.integers(0, 2 * SIDE + 1, (count, 2)) / 2)
    return np.concatenate(
        [
            rng.permutation(corners)[:count],
            shapely.get_coordinates(on_walls),
            lattice,
            points_in(floor, count, rng),
        ]
    )
