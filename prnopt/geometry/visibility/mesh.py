"""The triangulated floor that sight lines are traced through.

Its walls stand back from the true ones by a tiny slack. Every point of the floor is then strictly inside,
so a viewpoint on a wall, a ray that grazes one and obstacles that share a vertex are all ordinary cases.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from shapely import Geometry

from prnopt.geometry.planar.grid import IndexedTriangles, indexed_triangles
from prnopt.geometry.planar.triangles import triangulate
from prnopt.model import InputError


class Mesh(NamedTuple):
    """Half-edge h = 3 t + k runs from corner k of triangle t to its next corner.

    `tail[h]` is its first vertex, and `twin[h]` the half-edge that runs the other way, or -1 at a wall.
    """

    vertices: np.ndarray
    tail: np.ndarray
    twin: np.ndarray
    triangles: IndexedTriangles
    noise: float


def mesh_of(offset_floor: Geometry, noise: float) -> Mesh:
    """The mesh of a floor whose walls have been moved back. `noise` is the rounding to allow for."""
    cells = triangulate(offset_floor)
    unique, tail = np.unique(cells[..., 0].ravel() + 1j * cells[..., 1].ravel(), return_inverse=True)
    vertices = np.stack([unique.real, unique.imag], axis=1)
    head = np.roll(tail.reshape(-1, 3), -1, axis=1).ravel()
    forward, backward = tail * len(vertices) + head, head * len(vertices) + tail
    order = np.argsort(forward)
    match = order[np.searchsorted(forward[order], backward).clip(max=len(order) - 1)]
    twin = np.where(forward[match] == backward, match, -1)
    # An unmatched inner edge would act as a wall that is not there, and inflate the lower bounds.
    walls = np.linalg.norm(vertices[head] - vertices[tail], axis=1)[twin < 0]
    if abs(math.fsum(walls) - offset_floor.length) > noise * len(walls):
        raise InputError("the floor cannot be triangulated cleanly. Round its coordinates a little.")
    return Mesh(vertices, tail.astype(np.int32), twin.astype(np.int32), indexed_triangles(cells), noise)
