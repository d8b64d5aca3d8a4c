"""Which PRNs some points see, in the shape that the analyses work on. Positions here are complex numbers."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike

from prnopt.compute.sparse_rows import SparseRows
from prnopt.geometry.planar.triangles import areas, random_points
from prnopt.model import InputError, Problem, tolerance
from prnopt.model.errors import whole
from prnopt.model.regions import checked_points
from prnopt.service.scene import Scene

MAX_SAMPLES = 10_000_000
_BLOCK = 1 << 17  # Numbers in a block's arrays: enough to hide Python's overhead, few enough for the cache.


class Sightlines:
    """PRNs and points, given in layout coordinates and kept in the scene's."""

    def __init__(self, problem: Problem, prns: ArrayLike, points: ArrayLike) -> None:
        self.scene = Scene(as_planned(problem))
        self.prns = self.scene.local(_on_floor(problem, prns))
        self.points = self.scene.local(checked_points("the points", points))

    @cached_property
    def in_sight(self) -> SparseRows:
        if not len(self.prns) or not len(self.points):
            return SparseRows.from_sizes(np.zeros(len(self.points), int), np.empty(0, np.int32))
        return self.scene.in_sight(self.prns, self.points)

    def offsets(self, rows: np.ndarray, members: np.ndarray) -> np.ndarray:
        """The step to each of these points from each of its PRNs."""
        return as_complex(self.points)[rows, None] - as_complex(self.prns)[members]


def as_planned(problem: Problem) -> Problem:
    """The problem without its margin. The analyses take each PRN to be where they are told it is."""
    return replace(problem, requirement=replace(problem.requirement, margin=0.0))


def as_complex(points: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(points).view(complex)[:, 0]


def blocks(lists: SparseRows, wanted: np.ndarray, power: int = 1) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The wanted lists in blocks of equal length: their numbers, and their places in `lists.items`.

    The work on one list takes room for its length to the `power`.
    """
    sizes = lists.sizes
    for size in np.unique(sizes[wanted]).tolist():
        rows, step = np.flatnonzero(wanted & (sizes == size)), max(1, _BLOCK // size**power)
        for first in range(0, len(rows), step):
            block = rows[first : first + step]
            yield block, lists.start[block, None] + np.arange(size)


def sample_service(problem: Problem, samples: int, rng: np.random.Generator) -> np.ndarray:
    """Points drawn uniformly from the service area."""
    samples = whole("samples", samples, 1, MAX_SAMPLES)
    scene = Scene(problem)
    cells = scene.service_triangles
    weights = np.abs(areas(cells))
    return scene.world(random_points(cells[rng.choice(len(cells), samples, p=weights / weights.sum())], rng))


def _on_floor(problem: Problem, prns: ArrayLike) -> np.ndarray:
    positions, floor = checked_points("the PRNs", prns), problem.layout.open_floor
    shapely.prepare(floor)
    near = shapely.dwithin(floor, shapely.points(positions), 2 * tolerance.SNAP * problem.layout.diagonal)
    if not near.all():
        x, y = positions[near.argmin()]
        raise InputError(
            f"PRN {near.argmin() + 1} at ({x:g}, {y:g}) is off the floor, in a wall or outside. "
            "Give positions in the layout's metres."
        )
    return positions
