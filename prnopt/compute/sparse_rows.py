"""Many short lists, stored as the rows of a compressed sparse row (CSR) matrix, which kernels can read."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from prnopt.compute.compiled import kernel


class SparseRows(NamedTuple):
    """Row i is `items[start[i]:start[i + 1]]`. Items are mostly column indices, but may be points too."""

    start: np.ndarray
    items: np.ndarray

    @staticmethod
    def from_sizes(sizes: np.ndarray, items: np.ndarray) -> SparseRows:
        return SparseRows(np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64), items)

    @staticmethod
    def from_pairs(row_ids: np.ndarray, items: np.ndarray, total: int) -> SparseRows:
        """`total` rows, with `items[k]` in row `row_ids[k]`. Each row keeps its items in the order given."""
        # Numpy sorts 16-bit keys by radix, which is several times faster.
        order = np.argsort(row_ids.astype(np.uint16) if total < 2**16 else row_ids, kind="stable")
        return SparseRows.from_sizes(np.bincount(row_ids, minlength=total), items[order].astype(np.int32))

    @property
    def total(self) -> int:
        """The number of rows."""
        return len(self.start) - 1

    @property
    def sizes(self) -> np.ndarray:
        return np.diff(self.start)

    @property
    def row_ids(self) -> np.ndarray:
        """For each item, the row that it is in."""
        return np.repeat(np.arange(self.total), self.sizes)

    def row(self, index: int) -> np.ndarray:
        return self.items[self.start[index] : self.start[index + 1]]

    def take(self, indices: np.ndarray) -> SparseRows:
        first, sizes = self.start[:-1][indices], self.sizes[indices]
        offsets = np.repeat(first - (np.cumsum(sizes) - sizes), sizes)
        return SparseRows.from_sizes(sizes, self.items.take(offsets + np.arange(len(offsets)), axis=0))

    def joined(self, more: SparseRows) -> SparseRows:
        start = np.concatenate([self.start, self.start[-1] + more.start[1:]])
        return SparseRows(start, concatenated([self.items, more.items]))

    def transposed(self, columns: int) -> SparseRows:
        """For each column, the rows that list it, in rising order."""
        sizes = np.bincount(self.items, minlength=columns)
        out = SparseRows.from_sizes(sizes, np.empty(len(self.items), np.int32))
        _scatter(
            SparseRows(self.start, np.require(self.items, np.int32, ["C", "W"])), out.start.copy(), out.items
        )
        return out

    def restricted(self, keep: np.ndarray) -> SparseRows:
        """Only the columns that `keep` marks, renumbered."""
        kept = keep[self.items]
        start = np.concatenate([[0], np.cumsum(kept)])[self.start]
        return SparseRows(start, (np.cumsum(keep) - 1).astype(np.int32)[self.items[kept]])


@kernel
def _scatter(rows: SparseRows, next_free: np.ndarray, out: np.ndarray) -> None:
    for row in range(len(rows.start) - 1):
        for column in rows.items[rows.start[row] : rows.start[row + 1]]:
            out[next_free[column]] = row
            next_free[column] += 1


def concatenated(arrays: list[np.ndarray]) -> np.ndarray:
    """`np.concatenate`, but it copies records as bytes. Numpy would copy them field by field, slowly."""
    dtype = arrays[0].dtype
    if dtype.names is None:
        return np.concatenate(arrays)
    return np.concatenate([array.view(np.uint8) for array in arrays]).view(dtype)
