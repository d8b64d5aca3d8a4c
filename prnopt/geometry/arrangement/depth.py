"""The greatest weighted depth in an arrangement: the most weight of LoS areas that one position lies in.

This is the pricing problem of the LP bound, and it is solved by branch and bound. No point of a piece is
deeper than the weight of all the areas that reach the piece. While that is too high, the piece is split along
the heaviest area that misses its middle.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from prnopt.compute.compiled import kernel
from prnopt.compute.deadline import Deadline
from prnopt.compute.parallel import in_chunks
from prnopt.geometry.arrangement.walk import Cells, Walk, advance, begin, new_walk, split
from prnopt.geometry.planar.primitives import middle
from prnopt.geometry.visibility.los_areas import LosAreas, holds


class Depths(NamedTuple):
    """For each cell, the `deepest` point found, its `depth`, and a `ceiling` that no point exceeds."""

    deepest: np.ndarray
    depth: np.ndarray
    ceiling: np.ndarray


class Cutoff(NamedTuple):
    """A piece is left once its ceiling is at most `level`, or at most `ratio` times the depth found so far.

    After `max_pieces` pieces, a cell keeps the ceiling that it has.
    """

    level: int
    ratio: float = 1.0
    max_pieces: int = 2_000_000


@kernel
def _max_depth(
    los_areas: LosAreas,
    weights: np.ndarray,
    cells: Cells,
    walk: Walk,
    cutoff: Cutoff,
    chunk: tuple[int, int],
    out: Depths,
) -> None:
    for cell in range(chunk[0], chunk[1]):
        best, ceiling, visited = -1, 0, 0
        begin(walk, los_areas, cells, cell)
        while advance(walk, los_areas):
            visited += 1
            x, y = middle(walk.piece, walk.sizes.corners)
            depth = missed = heaviest = 0
            area = -1
            for k in range(walk.sizes.covering):
                depth += weights[walk.covering[k]]
            for k in range(walk.sizes.crossing):
                weight = weights[walk.crossing[k]]
                if holds(los_areas, walk.crossing[k], x, y):
                    depth += weight
                    continue
                missed += weight
                if weight > heaviest:
                    heaviest, area = weight, walk.crossing[k]
            if depth > best:
                best, out.deepest[cell, 0], out.deepest[cell, 1] = depth, x, y
            low_enough = missed == 0 or depth + missed <= max(cutoff.level, best * cutoff.ratio)
            if low_enough or visited > cutoff.max_pieces or not split(walk, los_areas, area):
                ceiling = max(ceiling, depth + missed)
        out.depth[cell], out.ceiling[cell] = best, ceiling


def depths(
    los_areas: LosAreas, weights: np.ndarray, cells: Cells, cutoff: Cutoff, deadline: Deadline
) -> Depths:
    """Search each cell until the `cutoff`. Weights are whole numbers, so that their sums are exact."""
    total, weights = len(cells.triangles), np.array(weights, dtype=np.int64)
    out = Depths(np.empty((total, 2)), np.empty(total, np.int64), np.empty(total, np.int64))
    cutoff = Cutoff(int(cutoff.level), float(cutoff.ratio), int(cutoff.max_pieces))

    def work(first: int, last: int) -> None:
        _max_depth(
            los_areas, weights, cells, new_walk(los_areas, cells, first, last), cutoff, (first, last), out
        )

    in_chunks(work, total, deadline, chunk=32)
    return out
