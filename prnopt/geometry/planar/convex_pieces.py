"""Cutting a polygon into few convex pieces, by merging its triangles (Hertel and Mehlhorn, 1983)."""

from __future__ import annotations

import numpy as np
import shapely

from prnopt.geometry.planar.triangles import areas, triangulate

MOST_CORNERS = 16  # Of a piece. A round column of the JSON layout has as many, and so stays whole.

_Ring = list[complex]


def convex_pieces(polygon: shapely.Polygon) -> list[np.ndarray]:
    """Convex polygons that together make up the given one. Each is an (n, 2) array, anticlockwise."""
    corners = shapely.get_coordinates(shapely.orient_polygons(polygon))[:-1]
    if len(corners) <= MOST_CORNERS and not polygon.interiors:
        triples = np.stack([np.roll(corners, 1, axis=0), corners, np.roll(corners, -1, axis=0)], axis=1)
        if (areas(triples) > 0).all():
            return [corners]
    # Each directed edge leads to the piece on its left. A diagonal is an edge that is there both ways.
    piece_at: dict[tuple[complex, complex], _Ring] = {}
    for triangle in (triangulate(polygon) @ np.array([1, 1j])).tolist():
        piece_at |= dict.fromkeys(_edges(triangle), triangle)
    # Long diagonals go first, which leaves compact pieces.
    for a, b in sorted(piece_at, key=lambda edge: -abs(edge[0] - edge[1])):
        if (a, b) in piece_at and (b, a) in piece_at:
            left, right = _starting_at(piece_at[a, b], b), _starting_at(piece_at[b, a], a)
            merged = left[:-1] + right[:-1]
            if (
                len(merged) <= MOST_CORNERS
                and _turns_left(left[-2], a, right[1])
                and _turns_left(right[-2], b, left[1])
            ):
                del piece_at[a, b], piece_at[b, a]
                piece_at |= dict.fromkeys(_edges(merged), merged)
    rings = {id(ring): np.array(ring) for ring in piece_at.values()}
    return [np.column_stack([ring.real, ring.imag]) for ring in rings.values()]


def _edges(ring: _Ring) -> list[tuple[complex, complex]]:
    return list(zip(ring, ring[1:] + ring[:1], strict=True))


def _starting_at(ring: _Ring, corner: complex) -> _Ring:
    first = ring.index(corner)
    return ring[first:] + ring[:first]


def _turns_left(a: complex, b: complex, c: complex) -> bool:
    return ((b - a).conjugate() * (c - b)).imag >= 0
