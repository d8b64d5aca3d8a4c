"""Holes: convex polygons that are cut out of a LoS area.

The holes of one area are stored one after another, each as an anticlockwise ring that repeats its first
vertex. Every vertex has the number of vertices `left` in its ring, itself included.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from prnopt.compute.compiled import subroutine
from prnopt.compute.sparse_rows import SparseRows
from prnopt.geometry.planar.primitives import turn

HOLE_VERTEX = np.dtype([("x", float), ("y", float), ("left", np.int64)])
NO_HOLE = -1


def no_holes(areas: int) -> SparseRows:
    return SparseRows(np.zeros(areas + 1, np.int64), np.empty(0, HOLE_VERTEX))


def holes_from(polygons: Sequence[Sequence[np.ndarray]]) -> SparseRows:
    """From a list of convex polygons for each area. Each is an (n, 2) array of corners, anticlockwise."""
    rings = [np.concatenate([corners, corners[:1]]) for own in polygons for corners in own]
    vertices = np.empty(sum(map(len, rings)), HOLE_VERTEX)
    if rings:
        vertices["x"], vertices["y"] = np.concatenate(rings).T
        vertices["left"] = np.concatenate([np.arange(len(ring), 0, -1) for ring in rings])
    sizes = np.array([sum(len(corners) + 1 for corners in own) for own in polygons], np.int64)
    return SparseRows.from_sizes(sizes, vertices)


def polygons_of_holes(holes: SparseRows, area: int) -> list[np.ndarray]:
    """The inverse of `holes_from`, for one area."""
    vertices = holes.row(area)
    rings = np.split(
        np.column_stack([vertices["x"], vertices["y"]]), np.flatnonzero(vertices["left"] == 1) + 1
    )
    return [ring[:-1] for ring in rings[:-1]]


@subroutine
def is_inside(vertices: np.ndarray, hole: int, x: float, y: float) -> bool:
    """Whether (x, y) is strictly inside the hole whose ring starts at this vertex."""
    k, last = hole, hole + vertices[hole].left - 1
    while k < last and turn(vertices[k].x, vertices[k].y, vertices[k + 1].x, vertices[k + 1].y, x, y) > 0:
        k += 1
    return k == last


@subroutine
def hole_at(holes: SparseRows, area: int, x: float, y: float) -> int:
    """The first vertex of a hole of the area that holds (x, y), or NO_HOLE."""
    hole = holes.start[area]
    while hole < holes.start[area + 1]:
        if is_inside(holes.items, hole, x, y):
            return hole
        hole += holes.items[hole].left
    return NO_HOLE
