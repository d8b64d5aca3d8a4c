"""Measures a drawing's doors in its own units. Doors are about as wide everywhere, so they tell the scale."""

from __future__ import annotations

import numpy as np
import shapely

from prnopt.formats.drawing.strokes import Stroke
from prnopt.formats.walls.linework import segments_of
from prnopt.formats.walls.swings import arc_of

USUAL_DOOR = 0.85  # Metres.
_FEWEST_DOORS = 3  # Fewer arcs or gaps may be chance.
_MOST_JAMBS = 20_000  # Pairing more would take long, and only a pattern has so many.


def swing_radius(strokes: list[Stroke], hinged: bool = False) -> float | None:
    """The usual radius of the quarter circles among some strokes, if there are enough of them.

    With `hinged`, only those count that have a line's end at their centre, as a door has its leaf.
    """
    from scipy.spatial import KDTree

    found = (arc_of(path) for stroke in strokes if stroke.kind in ("curve", "loop") for path in stroke.paths)
    arcs = [arc for arc in found if arc and 75 <= arc.degrees <= 105]
    radii = np.array([arc.radius for arc in arcs])
    if hinged and arcs:
        corners = [p if s.kind == "straight" else p[[0, -1]] for s in strokes for p in s.paths]
        radii = radii[KDTree(np.concatenate(corners)).query([arc.centre for arc in arcs])[0] < radii / 20]
    if len(radii) < (1 if hinged else _FEWEST_DOORS):
        return None
    # Handles, hinges and furniture have arcs too, but far smaller ones.
    return float(np.median(radii[radii > np.sort(radii)[-_FEWEST_DOORS:][0] / 2]))


def gap_width(walls: list[Stroke]) -> float | None:
    """The usual width of the gaps across which two wall ends face each other, if there are enough."""
    from scipy.spatial import KDTree

    middles, aheads, widths = _jambs(walls)
    if not 2 * _FEWEST_DOORS <= len(middles) <= _MOST_JAMBS:
        return None
    distances, others = KDTree(middles).query(middles, k=list(range(2, 7)))
    straight_on = ((middles[others] - middles[:, None]) * aheads[:, None]).sum(axis=2) > 0.99 * distances
    opposed = (aheads[others] * aheads[:, None]).sum(axis=2) < -0.99
    facing = straight_on & opposed & (distances > 2 * widths[:, None])
    gaps = np.where(facing, distances, np.inf).min(axis=1)[facing.any(axis=1)]
    return float(np.median(gaps)) if len(gaps) >= 2 * _FEWEST_DOORS else None


def _jambs(walls: list[Stroke]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The middle, outward direction and width of each short line that caps two long parallel ones."""
    paths = [path for stroke in walls if stroke.kind != "curve" for path in stroke.outlines]
    found = [np.empty((0, 5))]
    for line in shapely.get_parts(shapely.line_merge(shapely.MultiLineString(paths))):
        segments = segments_of(np.array([line]))
        steps = segments[:, 1] - segments[:, 0]
        before, after = np.roll(steps, 1, axis=0), np.roll(steps, -1, axis=0)
        width, out, back = (np.hypot(*step.T) for step in (steps, before, after))
        caps = ((before * after).sum(axis=1) < -0.99 * out * back) & (np.minimum(out, back) > 2 * width)
        found.append(
            np.column_stack([segments[caps].mean(axis=1), before[caps] / out[caps, None], width[caps]])
        )
    table = np.concatenate(found)
    return table[:, :2], table[:, 2:4], table[:, 4]
