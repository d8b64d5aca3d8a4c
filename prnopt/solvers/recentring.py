"""Using the freedom that is left once the count is settled, and finding the mounting areas for the result.

Each PRN is moved toward the middle of its mounting area, away from the edges of what is allowed. Within the
inner half of the area, it takes the position that gives its groups the best EVA.
"""

from __future__ import annotations

from contextlib import suppress
from itertools import chain, combinations

import numpy as np
import shapely

from prnopt.compute.deadline import Deadline, OutOfTime
from prnopt.geometry.planar.grid import project
from prnopt.service.mounting_areas import MountingAreas, mounting_areas_of
from prnopt.service.niches import only_niches
from prnopt.service.scene import Scene
from prnopt.solvers.mcc.placement import centre

_MOST_SAMPLES = 200  # The largest pieces of floor, at whose middles the EVA is measured.
_SWEEPS = 2  # A move changes the neighbours' mounting areas. Further sweeps gain little.
_BATCH = 400  # PRNs whose mounting areas are found between looks at the clock.


def _independent_sets(scene: Scene, prns: np.ndarray) -> list[np.ndarray]:
    """Sets of PRNs that see no floor in common, and so can move at the same time, by greedy colouring."""
    tree, colours = scene.sight.of_prns(prns).index_boxes(), np.full(len(prns), -1)
    for prn in range(len(prns)):
        taken = set(colours[tree.query(tree.geometries[prn])].tolist())
        colours[prn] = next(colour for colour in range(len(taken) + 1) if colour not in taken)
    return [np.flatnonzero(colours == colour) for colour in range(colours.max(initial=-1) + 1)]


def _best_position(scene: Scene, prns: np.ndarray, prn: int, found: MountingAreas, slot: int) -> np.ndarray:
    """Of the area's centre and the points halfway to its corners, that with the EVA nearest a right angle."""
    area, dependents, pieces = found.areas[slot], found.dependents.row(slot), found.pieces
    if not len(dependents):
        return prns[prn]
    middle = np.array(area.centroid.coords[0]) if scene.mounts_anywhere else centre(area)
    if scene.los == 1:
        return middle
    options = (middle + shapely.get_coordinates(area)) / 2
    options = np.concatenate([[middle], options[shapely.dwithin(area, shapely.points(options), scene.hair)]])
    dependents = dependents[np.argsort(-pieces.areas[dependents])[:_MOST_SAMPLES]]
    groups, samples = pieces.groups[dependents], pieces.triangles[dependents].mean(axis=1) @ (1, 1j)
    is_mover, others = groups == prn + len(scene.existing), scene.with_existing(prns)[groups] @ (1, 1j)
    bearings = np.angle(np.where(is_mover, (options @ (1, 1j))[:, None, None], others) - samples[:, None])
    cosines = [
        np.abs(np.cos(bearings[..., a] - bearings[..., b])) for a, b in combinations(range(scene.los), 2)
    ]
    return options[(np.arcsin(np.min(cosines, axis=0)) @ pieces.areas[dependents]).argmin()]


def recentred(scene: Scene, points: np.ndarray, deadline: Deadline) -> np.ndarray:
    """The new PRNs, each moved within its mounting area, for as many as the time allows."""
    prns = points.copy()
    with suppress(OutOfTime):
        for movers in chain.from_iterable(_independent_sets(scene, prns) for _ in range(_SWEEPS)):
            found = mounting_areas_of(scene, prns, movers, deadline)
            positions = [_best_position(scene, prns, prn, found, slot) for slot, prn in enumerate(movers)]
            prns[movers] = scene.rounded(project(scene.mounts, np.array(positions)))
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
