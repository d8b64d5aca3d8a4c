"""Complete candidates: a finite set of positions that can stand in for all others in a covering model.

Every position lies in a subset of the LoS areas that some candidate is credited with. They are found by
walking the arrangement in each cell. A piece becomes a candidate when its middle lies in every area that
reaches the piece at all. A piece is skipped when an earlier candidate already has all of those areas.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from prnopt.compute.compiled import kernel, subroutine
from prnopt.compute.deadline import Deadline
from prnopt.compute.parallel import Batch, collect
from prnopt.compute.sparse_rows import SparseRows
from prnopt.geometry.arrangement.walk import Cells, Walk, advance, begin, new_walk, split
from prnopt.geometry.planar.primitives import middle
from prnopt.geometry.visibility.los_areas import LosAreas, holds

_REMEMBERED = 512  # Candidates of a cell that a piece is compared with. Older ones seldom dominate it.
_HEADER = 3  # A candidate is written as NaN, x and y, and then the indices of its areas.


class Candidates(NamedTuple):
    """Positions, and for each the LoS areas that it is credited with."""

    points: np.ndarray
    credits: SparseRows


class _Bitsets(NamedTuple):
    """The areas of the `current` piece and of the cell's `recent` candidates. Area a has bit `bit_of[a]`."""

    bit_of: np.ndarray
    current: np.ndarray
    recent: np.ndarray


@subroutine
def _is_dominated(walk: Walk, bitsets: _Bitsets, words: int, found: int) -> bool:
    """Whether one of the latest of the `found` candidates has every area that reaches the piece."""
    current, covering = bitsets.current, walk.sizes.covering
    for word in range(words):
        current[word] = 0
    for k in range(covering + walk.sizes.crossing):
        bit = bitsets.bit_of[walk.covering[k] if k < covering else walk.crossing[k - covering]]
        current[bit >> 6] |= 1 << (bit & 63)
    for back in range(min(found, _REMEMBERED)):
        other, word = bitsets.recent[(found - 1 - back) % _REMEMBERED], 0
        while word < words and current[word] & ~other[word] == 0:
            word += 1
        if word == words:
            return True
    return False


@kernel
def _enumerate(
    los_areas: LosAreas, cells: Cells, walk: Walk, bitsets: _Bitsets, splitting: bool, batch: Batch
) -> int:
    used, out = 0, batch.out
    for cell in range(batch.first, batch.last):
        before, found = used, 0
        areas = cells.nearby.items[cells.nearby.start[cell] : cells.nearby.start[cell + 1]]
        for k in range(len(areas)):
            bitsets.bit_of[areas[k]] = k
        words = (len(areas) + 63) >> 6
        begin(walk, los_areas, cells, cell)
        while advance(walk, los_areas):
            covering, crossing = walk.sizes.covering, walk.sizes.crossing
            if _is_dominated(walk, bitsets, words, found):
                continue
            x, y = middle(walk.piece, walk.sizes.corners)
            k = 0 if splitting else crossing
            while k < crossing and holds(los_areas, walk.crossing[k], x, y):
                k += 1
            if k < crossing and split(walk, los_areas, walk.crossing[k]):
                continue
            if used + _HEADER + covering + crossing > len(out):
                return cell
            out[used], out[used + 1], out[used + 2] = np.nan, x, y
            for k in range(covering + crossing):
                out[used + _HEADER + k] = walk.covering[k] if k < covering else walk.crossing[k - covering]
            used += _HEADER + covering + crossing
            for word in range(words):
                bitsets.recent[found % _REMEMBERED, word] = bitsets.current[word]
            found += 1
        batch.sizes[cell] = used - before
    return batch.last


def _candidates(los_areas: LosAreas, cells: Cells, splitting: bool, deadline: Deadline) -> Candidates:
    words = int(cells.nearby.sizes.max(initial=0)) // 64 + 1

    def fill(batch: Batch) -> int:
        shapes = los_areas.total, words, (_REMEMBERED, words)
        bitsets = _Bitsets(*(np.empty(shape, np.int64) for shape in shapes))
        walk = new_walk(los_areas, cells, batch.first, batch.last)
        return _enumerate(los_areas, cells, walk, bitsets, splitting, batch)

    stream = collect(fill, len(cells.triangles), np.empty(0), deadline, chunk=64 if splitting else 1024).items
    headers = np.flatnonzero(np.isnan(stream))
    is_area = np.ones(len(stream), bool)
    is_area[headers[:, None] + np.arange(_HEADER)] = False
    sizes = np.diff(headers, append=len(stream)) - _HEADER
    return Candidates(
        stream[headers[:, None] + (1, 2)], SparseRows.from_sizes(sizes, stream[is_area].astype(np.int32))
    )


def complete_candidates(los_areas: LosAreas, cells: Cells, deadline: Deadline) -> Candidates:
    """Complete candidates for all positions in the cells.

    A piece that is too small to split is credited with every area that may reach it.
    """
    return _candidates(los_areas, cells, True, deadline)


def cell_credits(los_areas: LosAreas, cells: Cells, deadline: Deadline) -> SparseRows:
    """For each cell, every area that may hold a point of it."""
    return _candidates(los_areas, cells, False, deadline).credits
