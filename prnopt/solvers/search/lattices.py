"""A start for the search on open floor: PRNs on a lattice, which local moves alone never find.

The thinnest coverings of the plane by discs are lattices, or nearly so (Kershner 1939; Blundon 1957 for
multiple coverings). Which one suits a requirement depends on its MSD and MSA. So several patterns are each
scaled until they only just serve the plane, by the verifier's own test, and the sparsest is laid over the
floor.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from prnopt.geometry.arrangement.walk import CellIndex
from prnopt.geometry.planar.grid import project
from prnopt.geometry.planar.triangles import triangulate
from prnopt.model import Layout
from prnopt.service.scene import Scene, within

_LEAST_OPEN_FLOOR = (
    12  # In discs of the range. On less, the walls shape a deployment more than the plane does.
)
_SHIFTS = 4  # Shifts of the lattice that are tried along each axis.
_SPACINGS = np.linspace(2.0, 0.3, 18)  # Tried in turn, in ranges. A large MSD can rule out the small ones.
_BISECTIONS = 9
# Shares of the range. In a single step, the outlines of thousands of obstacles would all cross one another.
_EROSION_STEPS = (1 / 16, 1 / 16, 1 / 8, 1 / 4, 1 / 2)


class Pattern(NamedTuple):
    """Rows along x, in units of the spacing: their `height` and `shift`, and the PRNs of one period."""

    height: float
    shift: float
    motif: tuple[complex, ...] = (0j,)

    def points(self, spacing: float, bounds: tuple[float, ...], origin: complex) -> np.ndarray:
        """The PRNs in a box, and somewhat beyond it, as complex numbers."""
        left, bottom, right, top = (np.array(bounds) - [origin.real, origin.imag] * 2) / spacing
        rows = np.arange(math.floor(bottom / self.height) - 1, math.ceil(top / self.height) + 1)[:, None]
        columns = np.arange(math.floor(left) - 2, math.ceil(right) + 1)
        nodes = (columns + rows * self.shift % 1 + 1j * rows * self.height).ravel()
        return origin + spacing * (nodes[:, None] + self.motif).ravel()


def _patterns(los: int) -> Iterator[Pattern]:
    triangular = math.sqrt(0.75)
    yield Pattern(triangular, 0.5)
    if los > 1:
        yield Pattern(triangular, 0.5, (0j, 0.5 + 1j * triangular / 3))  # A honeycomb.
        for shift in (0.0, 1 / 3, 0.5):
            for height in (0.5, 0.65, 0.8, 1.0, 1.25, 1.6, 2.0):
                yield Pattern(height, shift)


def _as_pairs(points: np.ndarray) -> np.ndarray:
    return np.column_stack([points.real, points.imag])


def _widest_spacing(plane: Scene, pattern: Pattern, least: float) -> float:
    """The widest spacing at which the pattern serves the plane, or 0 if there is none above `least`."""

    def serves(spacing: float) -> bool:
        period = shapely.box(0, 0, spacing, spacing * pattern.height)
        prns = _as_pairs(pattern.points(spacing, period.buffer(plane.reach).bounds, 0j))
        plane.service_cells = CellIndex(triangulate(period))
        return not len(plane.unserved(prns[within(period, prns, plane.reach)], arc_depth=0.2).areas)

    step = (_SPACINGS[0] - _SPACINGS[1]) * plane.reach
    spacings = _SPACINGS * plane.reach
    widest = next((spacing for spacing in spacings[spacings + step > least] if serves(spacing)), 0.0)
    for _ in range(_BISECTIONS if widest else 0):
        step /= 2
        widest += step * serves(widest + step)
    return float(widest)


def _sparsest_lattice(scene: Scene) -> tuple[Pattern, float]:
    """A pattern and its spacing, which is 0 if none serves the plane."""
    layout, side = scene.problem.layout, 8 * scene.reach
    heights = {"mount_height": layout.mount_height, "tag_height": layout.tag_height}
    plane = Scene(replace(scene.problem, layout=Layout(shapely.box(-side, -side, side, side), **heights)))  # type: ignore[arg-type]
    best, best_area = (Pattern(1.0, 0.0), 0.0), 0.0
    for pattern in _patterns(scene.los):
        area_at_1 = pattern.height / len(pattern.motif)  # For each PRN.
        spacing = _widest_spacing(plane, pattern, least=math.sqrt(best_area / area_at_1))
        if area_at_1 * spacing**2 > best_area:
            best, best_area = (pattern, spacing), area_at_1 * spacing**2
    return best


def _open_floor(scene: Scene) -> Geometry:
    """The service area, less all that is narrower than twice the range."""
    inner = scene.service
    for share in _EROSION_STEPS:
        inner = inner.simplify(scene.reach / 50).buffer(-share * scene.reach, join_style="mitre")
    return inner.buffer(scene.reach, join_style="mitre", mitre_limit=1.5)


def lattice_on_open_floor(scene: Scene) -> np.ndarray:
    """PRNs that serve nearly all of the open floor, or none if there is little of it."""
    least_area, nothing = _LEAST_OPEN_FLOOR * math.pi * scene.reach**2, np.empty((0, 2))
    if (
        min(scene.service.area, scene.mountable.area) < least_area
        or (region := _open_floor(scene)).area < least_area
    ):
        return nothing
    pattern, spacing = _sparsest_lattice(scene)
    if spacing == 0:
        return nothing
    first, second = shapely.get_coordinates(region.oriented_envelope)[:2] @ (1, 1j)
    options = []
    for turn in np.array([1, 1j]) * (second - first) / abs(second - first):
        bounds = shapely.multipoints(_as_pairs(shapely.get_coordinates(region) @ (1, 1j) / turn)).bounds
        for shift in (
            np.mgrid[:_SHIFTS, :_SHIFTS].reshape(2, -1).T @ (1, 1j * pattern.height) * spacing / _SHIFTS
        ):
            points = _as_pairs(turn * pattern.points(spacing, bounds, complex(*bounds[:2]) - shift))
            # PRNs just outside are pulled in. Those farther out serve too little of the floor.
            options.append(points[within(region, points, 0.75 * spacing * min(1.0, pattern.height))])
    return scene.rounded(project(scene.mounts, min(options, key=len)))
