"""Cutting regions into triangular cells.

A region is first cut by GEOS's constrained Delaunay triangulation. The *hyper triangulation* of Abedi,
Dowhuszko and Wichman (arXiv:2312.04368) then bisects each cell's longest side until all sides are short.

An array of cells has shape (n, 3, 2), with each cell's corners anticlockwise. A *flat* triangle stands for a
segment, as (a, b, b), or for a point, as (a, a, a).
"""

from __future__ import annotations

import math

import numpy as np
import shapely
from shapely import Geometry

from prnopt.model import InputError, limits
from prnopt.model.regions import simple_parts


def triangulate(region: Geometry) -> np.ndarray:
    """The constrained Delaunay triangles of a region. Its lines and points become flat triangles."""
    parts = simple_parts(region)
    dimensions = shapely.get_dimensions(parts)
    points = shapely.get_coordinates(parts[dimensions == 0])
    return np.concatenate(
        [
            np.repeat(points[:, None], 3, axis=1),
            sides(parts[dimensions == 1])[:, [0, 1, 1]],
            *(_triangles(polygon) for polygon in parts[dimensions == 2]),
        ]
    )


def sides(lines: np.ndarray) -> np.ndarray:
    """The segments of some lines or rings, with shape (n, 2, 2)."""
    points, line = shapely.get_coordinates(lines, return_index=True)
    return np.stack([points[:-1], points[1:]], axis=1)[line[:-1] == line[1:]]


def _triangles(polygon: shapely.Polygon) -> np.ndarray:
    # GEOS's ear clipping can fail where vertices line up exactly, and may succeed on the same polygon turned.
    # A turn by a right angle causes no rounding.
    for turns in range(4):
        turned = shapely.transform(polygon, lambda points, turns=turns: _turned(points, turns))
        try:
            corners = shapely.get_coordinates(shapely.constrained_delaunay_triangles(turned))
        except shapely.errors.GEOSException:
            continue
        cells = _turned(corners, -turns).reshape(-1, 4, 2)[:, :3]
        # All triangles wind the same way. Their total area tells which, as a sliver's may have either sign.
        cells = np.ascontiguousarray(cells[:, ::-1] if areas(cells).sum() < 0 else cells)
        if _fills(cells, polygon):
            return cells
    x, y = polygon.exterior.coords[0]
    raise InputError(f"the part of the floor at ({x:g}, {y:g}) cannot be triangulated. Simplify it a little.")


def _turned(points: np.ndarray, turns: int) -> np.ndarray:
    for _ in range(turns % 4):
        points = np.stack([-points[:, 1], points[:, 0]], axis=1)
    return points


def _fills(cells: np.ndarray, polygon: shapely.Polygon) -> bool:
    """Whether the cells' areas add up to the polygon's, to rounding. A proof of coverage rests on it."""
    noise = 64 * math.ulp(max(map(abs, polygon.bounds))) * polygon.length
    signed = areas(cells)
    errors = (abs(math.fsum(sizes) - polygon.area) for sizes in (signed, np.abs(signed)))
    return max(errors) <= noise + 1e-13 * polygon.area


def areas(cells: np.ndarray) -> np.ndarray:
    """Each cell's signed area, which is positive if its corners run anticlockwise."""
    first, second = cells[:, 1] - cells[:, 0], cells[:, 2] - cells[:, 0]
    return (first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]) / 2


def side_lengths(cells: np.ndarray) -> np.ndarray:
    """Column k is the side from corner k to the next."""
    return np.linalg.norm(np.roll(cells, -1, axis=1) - cells, axis=2)


def bisect(cells: np.ndarray) -> np.ndarray:
    """Each cell's two halves, cut from the middle of its longest side to the opposite corner."""
    order = (side_lengths(cells).argmax(axis=1)[:, None] + np.arange(3)) % 3
    a, b, c = np.take_along_axis(cells, order[:, :, None], axis=1).transpose(1, 0, 2)
    mid = (a + b) / 2
    # A segment is stored as (a, b, b), and its halves have to keep that form.
    flat = ((c == a).all(axis=1) | (c == b).all(axis=1))[:, None]
    halves = [np.stack([a, mid, np.where(flat, mid, c)], 1), np.stack([mid, b, np.where(flat, b, c)], 1)]
    return np.stack(halves, axis=1).reshape(-1, 3, 2)


def hyper_triangulation(cells: np.ndarray, size: float, most: int | None = None) -> np.ndarray:
    """The paper's HT(R), with R = `size`: bisect cells until no side is longer than that.

    If there would be more than `most` cells, it stops early and leaves some sides longer. Without `most`,
    passing the limit on cells is an error.
    """
    if most is None and areas(cells).sum() > limits.MAX_CELLS * size * size * math.sqrt(3) / 4:
        raise _too_many(cells, size)
    done = [cells[:0]]
    while len(cells):
        long = side_lengths(cells).max(axis=1) > size
        if sum(map(len, done)) + len(cells) + long.sum() > (most or limits.MAX_CELLS):
            if most is None:
                raise _too_many(np.concatenate([*done, cells]), size)
            break
        done.append(cells[~long])
        cells = bisect(cells[long])
    return np.concatenate([*done, cells])


def _too_many(cells: np.ndarray, size: float) -> InputError:
    width, height = np.ptp(cells.reshape(-1, 2), axis=0)
    return InputError(
        f"cells of {size:g} m cut this floor of {width:g} m x {height:g} m into more than "
        f"{limits.MAX_CELLS:,}, the limit. {limits.UNITS_HINT} Otherwise raise --cell-size."
    )


def random_points(cells: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """One uniformly drawn point in each cell."""
    return np.einsum("nk,nkd->nd", rng.dirichlet(np.ones(3), len(cells)), cells)
