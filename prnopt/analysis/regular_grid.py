"""The usual practice, to compare against: PRNs on a regular grid, with no regard for sight."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
import shapely
from shapely import Geometry

from prnopt.analysis.sightlines import as_complex, sample_service
from prnopt.geometry.planar.triangles import sides
from prnopt.model import InputError, Layout, Problem, limits
from prnopt.model.errors import whole
from prnopt.model.regions import polygons_of, simple_parts

_MOST_NODES = 500_000  # Of one trial grid, those off the floor included.
_SHORTLIST = 5
_STRETCH_COST = 0.15  # Cells twice as long as wide are as bad as leaving out a tenth of the nodes.


def grid_deployment(problem: Problem, count: int) -> np.ndarray:
    """A regular grid of PRNs that takes no account of sight, to compare a planned deployment with.

    On a mountable area the new PRNs form a rectangular grid along the main walls. On lines they are evenly
    spaced. Of listed points, they take those that are together nearest to a grid over the floor.

    Parameters
    ----------
    problem : Problem
        Its layout says where PRNs may go.
    count : int
        The number of PRNs, existing ones included.

    Returns
    -------
    numpy.ndarray
        The positions, with shape (count, 2). Existing PRNs come first.

    Examples
    --------
    >>> prnopt.analysis.grid_deployment(prnopt.Problem(prnopt.Layout(shapely.box(0, 0, 8, 4))), 2).tolist()
    [[2.0, 2.0], [6.0, 2.0]]
    """
    layout = problem.layout
    existing = np.reshape(layout.existing, (-1, 2))
    new = whole("count", count, len(existing), limits.MAX_PRNS) - len(existing)
    if not new:
        return existing
    parts = simple_parts(layout.mountable)
    dimensions = shapely.get_dimensions(parts)
    if dimensions.max() == 2:
        placed = _over_area(layout, polygons_of(layout.mountable), new)
    elif dimensions.max() == 1:
        placed = _along_lines(parts[dimensions == 1], new)
    else:
        placed = _at_points(layout, np.unique(shapely.get_coordinates(parts), axis=0), new)
    return np.concatenate([existing, placed])


def _over_area(layout: Layout, area: Geometry, count: int) -> np.ndarray:
    """Of the grids with near-square cells and few nodes to spare, the one that lies nearest to the floor.

    That keeps the comparison fair: a grid whose rows all fall into racks is passed over.
    """
    from scipy.spatial import KDTree

    grids = [grid for grid in _grids(area, _wall_direction(layout.floor), count) if len(grid[0]) >= count]
    rings = shapely.get_rings(simple_parts(area))
    if not grids:  # The area is in strips too thin for a grid to hit.
        return _along_lines(rings, count)
    grids.sort(key=lambda grid: len(grid[0]) / count + _STRETCH_COST * abs(math.log(grid[1])))
    edges = shapely.STRtree(shapely.linestrings(sides(rings)))
    trimmed = [_roomiest(nodes, edges, count) for nodes, _ in grids[:_SHORTLIST]]
    floor = sample_service(Problem(layout), 5_000 + 4 * count, np.random.default_rng(0))
    return min(trimmed, key=lambda nodes: np.mean(KDTree(nodes).query(floor)[0] ** 2))


def _roomiest(nodes: np.ndarray, edges: shapely.STRtree, count: int) -> np.ndarray:
    """The nodes without the spare ones, which are those nearest to an edge."""
    room = edges.query_nearest(shapely.points(nodes), return_distance=True, all_matches=False)[1]
    return nodes[np.sort(np.argsort(-room, kind="stable")[:count])]


def _grids(area: Geometry, direction: complex, count: int) -> Iterator[tuple[np.ndarray, float]]:
    """Grids centred on the area's box with about `count` nodes on it, and their cells' length over width."""
    shapely.prepare(area)
    corners = as_complex(shapely.get_coordinates(area)) / direction
    low = complex(corners.real.min(), corners.imag.min())
    width, height = np.ptp(corners.real), np.ptp(corners.imag)
    nodes = count * width * height / area.area
    for rows in _near(min(nodes, math.sqrt(nodes * height / width)), (0.7, 0.85, 1.2, 1.4)):
        for columns in _near(nodes / rows, (0.8, 0.9, 1.1, 1.25, 1.5, 2.0)):
            if rows * columns <= _MOST_NODES:
                x, y = (np.arange(columns) + 0.5) * width / columns, (np.arange(rows) + 0.5) * height / rows
                grid = (low + x + 1j * y[:, None]).ravel() * direction
                grid = grid[shapely.contains_xy(area, grid.real, grid.imag)]
                yield np.column_stack([grid.real, grid.imag]), width * rows / (height * columns)


def _near(value: float, factors: tuple[float, ...]) -> list[int]:
    around = {round(value) + step for step in range(-2, 3)} | {round(value * factor) for factor in factors}
    return sorted(number for number in around if number > 0)


def _wall_direction(floor: Geometry) -> complex:
    """The direction that the greatest length of wall runs along or square to."""
    ends = sides(shapely.get_rings(simple_parts(floor)))
    walls = as_complex(ends[:, 1] - ends[:, 0])
    degrees = np.rint(np.angle(walls, deg=True)).astype(int) % 90
    alike = walls[degrees == np.bincount(degrees, np.abs(walls)).argmax()]
    longest = alike[np.abs(alike).argmax()]
    turns = longest / abs(longest) * np.array([1, 1j, -1, -1j])
    return complex(turns[turns.real.argmax()])


def _along_lines(lines: np.ndarray, count: int) -> np.ndarray:
    lengths = shapely.length(lines)
    ends = np.cumsum(lengths)
    along = (np.arange(count) + 0.5) * ends[-1] / count
    line = np.searchsorted(ends, along)
    return shapely.get_coordinates(
        shapely.line_interpolate_point(lines[line], along - (ends - lengths)[line])
    )


def _at_points(layout: Layout, places: np.ndarray, count: int) -> np.ndarray:
    from scipy.optimize import linear_sum_assignment
    from scipy.spatial.distance import cdist

    if count > len(places):
        raise InputError(f"{count} new PRNs do not fit on {len(places)} mounting points. Lower the count.")
    distances = cdist(_over_area(layout, layout.service, count), places, "sqeuclidean")
    return places[linear_sum_assignment(distances)[1]]
