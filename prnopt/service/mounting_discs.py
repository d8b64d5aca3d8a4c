"""How far one PRN can move before a criterion fails.

A mounting area keeps the floor that depends on a PRN in its sight. Criteria such as the DOP also depend on
the direction in which the PRN is seen. So the area is cut down to a disc about the PRN, for which the
verifier proves the criteria with that PRN anywhere in the disc. Radii are tried from large to small.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from prnopt.compute.deadline import Deadline
from prnopt.compute.sparse_rows import SparseRows
from prnopt.geometry.arrangement.walk import Cells
from prnopt.geometry.visibility.los_areas import LosAreas
from prnopt.service.coverage import UNSERVED, Query, classify
from prnopt.service.scene import Scene
from prnopt.service.view import Mover

# As shares of the typical view: from about a metre to about a centimetre, below which nobody drills.
_RADII = 0.12 / 2.0 ** np.arange(7)
_FIRST_FEW = 12  # One cell in this many is tried first.
_ARC_DEPTH = 1.0  # Only whether anything is unserved matters, and not its outline.


class DependentFloor(NamedTuple):
    """The `cells` in row i of `rows` are served, and may not be without the PRN `movers[i]`."""

    movers: np.ndarray
    rows: SparseRows
    cells: Cells


def within_criteria(
    scene: Scene, los_areas: LosAreas, floor: DependentFloor, areas: np.ndarray, deadline: Deadline
) -> np.ndarray:
    """The movers' mounting areas, each cut down to where the criteria keep holding."""
    areas = areas.copy()
    for slot, prn in enumerate(floor.movers.tolist()):
        if len(own := floor.rows.row(slot)):
            cells = _taken(floor.cells, own)
            radius, spot = _safe_radius(scene, los_areas, cells, prn, deadline), los_areas.centres[prn]
            disc = shapely.Point(spot).buffer(radius, quad_segs=4) if radius else shapely.Point(spot)
            areas[slot] = areas[slot].intersection(disc)
    return areas


def _taken(cells: Cells, indices: np.ndarray) -> Cells:
    return Cells(cells.triangles[indices], cells.nearby.take(indices))


def _safe_radius(scene: Scene, los_areas: LosAreas, cells: Cells, prn: int, deadline: Deadline) -> float:
    """The largest of the radii that a bisection proves to be safe, or 0."""
    radii = scene.view_size * _RADII
    # A radius that is too large mostly fails on a few of the cells already, which spares proving the others.
    few = np.arange(len(cells.triangles)) % _FIRST_FEW == 0
    batches = [_taken(cells, np.flatnonzero(marks)) for marks in (few, ~few) if marks.any()]
    unsafe, safe = -1, len(radii)
    while safe - unsafe > 1:
        tried = (safe + unsafe) // 2
        rule = scene.rule._replace(mover=Mover(prn, float(radii[tried])))
        query = Query(rule, UNSERVED, _ARC_DEPTH)
        if any(len(classify(los_areas, batch, query, deadline).areas) for batch in batches):
            unsafe = tried
        else:
            safe = tried
    return float(radii[safe]) if safe < len(radii) else 0.0
