"""Notices walls that go on in a layer that was passed over."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from prnopt.formats.account import Account, Closer, largest_at
from prnopt.formats.walls import sizes
from prnopt.formats.walls.ends import End
from prnopt.formats.walls.linework import array_of, is_roomy, segments_of, touching
from prnopt.formats.walls.plan import Building, Plan
from prnopt.model.regions import simple_parts

_JOINT = 0.02  # Metres within which a line starts at a wall's corner.
_SHORTEST = 2.0  # Metres. A shorter line across a gap is a threshold or a sill.


def warn_of_continued_walls(building: Building, plan: Plan, account: Account) -> None:
    """Warn of the layers with lines that start at the end of a wall and run on in its direction."""
    named = {closer.layer for closer in account.closers}
    for name, lines in plan.passed_over.items():
        if name in plan.unlikely or name in named:
            continue
        found = _continuing(simple_parts(lines), building.ends)
        # A line along a wall, a door or a gap that was closed anyway changes nothing.
        blocked = array_of([*building.walls, *building.gaps, *plan.windows, *(d.area for d in account.doors)])
        segments = shapely.linestrings(segments_of(found))
        segments = segments[~touching(shapely.centroid(segments), blocked, sizes.DOOR_PLAY)]
        if shapely.length(segments).sum() >= _SHORTEST:
            account.closers.append(Closer(name, []))
            account.warn(
                f'lines on layer "{name}" carry on from the ends of walls, {largest_at(segments)}, but do '
                "not block. If they are walls, add that layer to --wall-layers.",
                segments,
            )


def _continuing(lines: np.ndarray, ends: Sequence[End]) -> np.ndarray:
    """The chains of lines that carry on both faces of some wall, or the one line that it is."""
    segments = segments_of(lines)
    segments = np.concatenate([segments, segments[:, ::-1]])
    starts = shapely.STRtree(shapely.points(segments[:, 0]))
    steps = segments[:, 1] - segments[:, 0]
    lengths = np.hypot(*steps.T)

    def onward(corner: np.ndarray, ahead: np.ndarray) -> list[int]:
        near = starts.query(shapely.Point(corner), "dwithin", _JOINT)
        return list(near[steps[near] @ ahead > 0.999 * np.maximum(lengths[near], _JOINT)])

    found: list[int] = []
    for end in ends:
        left, right = onward(end.left, end.ahead), onward(end.right, end.ahead)
        found += left + right if left and right else []
    if not found:
        return lines[:0]
    chains = simple_parts(shapely.line_merge(shapely.multilinestrings(lines)))
    chains = chains[touching(chains, shapely.points(segments[found].mean(axis=1)))]
    # The outline of a room, as on a layer for room names, follows the walls without being one.
    rooms = [chain.is_ring and is_roomy(shapely.Polygon(chain)) for chain in chains]
    return chains[~np.array(rooms, dtype=bool)]
