"""Choosing witnesses: points that stand for the service area in the search and in the bounds."""

from __future__ import annotations

import math

import numpy as np
import shapely

from prnopt.geometry.planar.triangles import areas, random_points, sides
from prnopt.model.regions import simple_parts
from prnopt.service.coverage import Pieces
from prnopt.service.scene import Scene, within


def edges(scene: Scene) -> np.ndarray:
    """The service area's edges, with the area on their left."""
    return sides(shapely.get_rings(shapely.orient_polygons(simple_parts(scene.service))))


def corners(scene: Scene, convex: bool = True) -> np.ndarray:
    """The service area's convex corners, which are the hardest to see, or its reflex ones."""
    found = [np.empty((0, 2))]
    for ring in shapely.get_rings(shapely.orient_polygons(simple_parts(scene.service))):
        points = shapely.get_coordinates(ring)[:-1]
        turns = areas(np.stack([np.roll(points, 1, axis=0), points, np.roll(points, -1, axis=0)], axis=1))
        found.append(points[turns > 0 if convex else turns < 0])
    return np.concatenate(found)


def along_edges(scene: Scene, pitch: float) -> np.ndarray:
    """Points about `pitch` apart on the service area's edges, at least one on each."""
    segments = edges(scene)
    counts = np.ceil(np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1) / pitch).astype(int).clip(min=1)
    edge = np.repeat(np.arange(len(segments)), counts)
    share = (np.arange(len(edge)) - (np.cumsum(counts) - counts)[edge] + 0.5) / counts[edge]
    return segments[edge, 0] + share[:, None] * (segments[edge, 1] - segments[edge, 0])


def scattered(cells: np.ndarray, count: float, rng: np.random.Generator) -> np.ndarray:
    """About `count` points, spread evenly by area over some cells."""
    total = np.cumsum(areas(cells))
    if not len(cells) or total[-1] <= 0:
        return np.empty((0, 2))
    marks = np.arange(rng.random(), count) * total[-1] / count
    return random_points(cells[np.searchsorted(total, marks).clip(max=len(cells) - 1)], rng)


def spread(scene: Scene, pitch: float, most: int, rng: np.random.Generator) -> np.ndarray:
    """The convex corners, and points about `pitch` apart on the edges and inside: fewer if over `most`."""
    area = scene.service.area
    pitch = max(pitch, math.sqrt(area / most), scene.service.length / most)
    inside = scattered(scene.service_cells.triangles, area / pitch**2, rng)
    return np.concatenate([corners(scene), along_edges(scene, pitch), inside])


def thinned(points: np.ndarray, pitch: float, rng: np.random.Generator) -> np.ndarray:
    """The indices of the first point in each square of a randomly shifted lattice."""
    squares = np.floor(points / pitch + rng.random(2))
    return np.sort(np.unique(squares[:, 0] + 1j * squares[:, 1], return_index=True)[1])


def counterexamples(
    scene: Scene, new: np.ndarray, unserved: Pieces, pitch: float, rng: np.random.Generator
) -> np.ndarray:
    """Points about `pitch` apart that a deployment leaves unserved.

    Points on a wall are preferred, because fewer places see them.
    """
    order = np.argsort(-unserved.areas, kind="stable")
    triangles = unserved.triangles[order]
    middles = ((triangles + np.roll(triangles, -1, axis=1)) / 2).reshape(-1, 2)
    on_walls = middles[within(scene.service_edge, middles, scene.hair)]
    points = np.concatenate([on_walls[~scene.served(new, on_walls)], unserved.probes[order]])
    return points[thinned(points, pitch, rng)]
