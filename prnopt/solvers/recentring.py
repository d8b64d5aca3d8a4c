"""Using the freedom that is left once the count is settled, and finding the mounting areas for the result.

Each PRN is moved toward the middle of its mounting area, away from the edges of what is allowed. From
two-LoS, it takes the position in the inner part of the area that gives the floor the lowest DOP. A move
changes the other PRNs' areas, so all are moved several times. The deployment stays valid throughout.
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np
import shapely
from shapely import Geometry

from prnopt.analysis.single_move import DopCost
from prnopt.compute.deadline import Deadline, OutOfTime
from prnopt.geometry.planar.grid import project
from prnopt.service.mounting_areas import mounting_areas_of
from prnopt.service.niches import only_niches
from prnopt.service.scene import Scene
from prnopt.solvers.mcc.placement import centre

_SWEEPS = 2  # How often each PRN is moved. To get off the edges, more gain little.
# The DOP goes on falling, so small deployments get more sweeps: so many moves take about half a second.
_MOST_SWEEPS, _MOST_MOVES = 8, 130
# Of the way from an area's middle to a corner. The rest is left as room to mount.
_SHARES_OUTWARD = (0.4, 0.85)
_LAST_SHARES_OUTWARD = (0.25, 0.5)  # The last sweeps leave more, since no later move makes room again.
_MOST_CORNERS = 10  # Of one area, toward which positions are tried.
_BATCH = 400  # PRNs whose mounting areas are found between looks at the clock.


def _independent_sets(scene: Scene, prns: np.ndarray) -> list[np.ndarray]:
    """Sets of PRNs that see no floor in common, and so can move at the same time, by greedy colouring."""
    tree, colours = scene.sight.of_prns(prns).index_boxes(), np.full(len(prns), -1)
    for prn in range(len(prns)):
        taken = set(colours[tree.query(tree.geometries[prn])].tolist())
        colours[prn] = next(colour for colour in range(len(taken) + 1) if colour not in taken)
    return [np.flatnonzero(colours == colour) for colour in range(colours.max(initial=-1) + 1)]


def _options(scene: Scene, area: Geometry, shares: tuple[float, ...]) -> np.ndarray:
    """The middle of a mounting area, and from two-LoS some points part of the way to its corners."""
    middle = np.array(area.centroid.coords[0]) if scene.mounts_anywhere else centre(area)
    if scene.los == 1:
        return middle[None]
    corners = shapely.get_coordinates(area)
    corners = corners[:: len(corners) // _MOST_CORNERS + 1]
    options = np.concatenate([middle + share * (corners - middle) for share in shares])
    return np.concatenate([[middle], options[shapely.dwithin(area, shapely.points(options), scene.hair)]])


def _move(
    scene: Scene, prns: np.ndarray, movers: np.ndarray, options: list[np.ndarray], cost: DopCost | None
) -> None:
    chosen = [own[0] for own in options]
    if cost is not None:
        changes = cost.changes(scene.with_existing(np.delete(prns, movers, axis=0)), np.concatenate(options))
        changes_of = np.split(changes, np.cumsum([len(own) for own in options])[:-1])
        chosen = [own[change.argmin()] for own, change in zip(options, changes_of, strict=True)]
    prns[movers] = scene.rounded(project(scene.mounts, np.array(chosen)))


def recentred(scene: Scene, points: np.ndarray, deadline: Deadline) -> np.ndarray:
    """The new PRNs, each moved within its mounting area, for as many as the time allows."""
    prns, fix = points.copy(), scene.problem.requirement.kind_of_fix
    if scene.rule.has_criteria:
        return prns  # The target has used up the freedom, and the areas take long to find.
    with suppress(OutOfTime):
        cost, sweeps = None, _SWEEPS
        if scene.los > 1 and fix is not None:
            cost = DopCost(scene, fix, len(prns), deadline)
            sweeps = min(_MOST_SWEEPS, max(_SWEEPS, _MOST_MOVES // max(1, len(prns))))
        for sweep in range(sweeps):
            shares = _SHARES_OUTWARD if sweep < sweeps - _SWEEPS else _LAST_SHARES_OUTWARD
            for movers in _independent_sets(scene, prns):
                found = mounting_areas_of(scene, prns, movers, deadline)
                # A PRN on which nothing depends has no area of its own to move in.
                if (needed := found.dependents.sizes > 0).any():
                    options = [_options(scene, area, shares) for area in found.areas[needed]]
                    _move(scene, prns, movers[needed], options, cost)
    return prns


def mounting_areas(scene: Scene, prns: np.ndarray, deadline: Deadline) -> tuple[np.ndarray, np.ndarray]:
    """Each new PRN's mounting area in the layout's coordinates, and whether only niches depend on that PRN.

    An area is None if the time ran out.
    """
    areas, for_niches = np.full(len(prns), None), np.zeros(len(prns), bool)
    with suppress(OutOfTime):
        for first in range(0, len(prns), _BATCH):
            movers = np.arange(first, min(len(prns), first + _BATCH))
            found = mounting_areas_of(scene, prns, movers, deadline)
            areas[movers] = [scene.world_region(area) for area in found.areas]
            for_niches[movers] = only_niches(scene, found.pieces, found.dependents.row_ids, len(movers))
    return areas, for_niches
