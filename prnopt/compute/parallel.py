"""Running work in threads: a kernel over many items, or several tasks at once."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from typing import NamedTuple, TypeVar

import numpy as np

from prnopt.compute.deadline import Deadline, OutOfTime
from prnopt.compute.sparse_rows import SparseRows, concatenated

T = TypeVar("T")

_FIRST_BUFFER = 1 << 16  # Entries. Enough for most chunks, and still quick to allocate.


class Batch(NamedTuple):
    """The items from `first` to before `last`, for a kernel whose output has an unknown length.

    The kernel writes its entries to `out`, and each item's number of entries to `sizes[item]`. It returns
    `last`, or else the first item whose entries did not fit.
    """

    first: int
    last: int
    out: np.ndarray
    sizes: np.ndarray


def in_chunks(work: Callable[[int, int], T], total: int, deadline: Deadline, chunk: int) -> list[T]:
    """Call `work(first, last)` for each chunk of the items. The deadline is checked between chunks."""

    def run(first: int) -> T:
        deadline.check()
        return work(first, min(total, first + chunk))

    firsts = range(0, total, chunk)
    if deadline.workers == 1 or len(firsts) < 2:
        return [run(first) for first in firsts]
    pool = ThreadPoolExecutor(min(deadline.workers, len(firsts)))
    try:
        return list(pool.map(run, firsts))
    finally:
        pool.shutdown(cancel_futures=True)


def collect(
    fill: Callable[[Batch], int], total: int, like: np.ndarray, deadline: Deadline, chunk: int = 512
) -> SparseRows:
    """A row for each of `total` items, whose entries have the type and shape of those of `like`.

    When `fill` runs out of space, it is called again for the remaining items with a larger buffer.
    """
    sizes = np.zeros(total, np.int64)

    def gather(first: int, last: int) -> list[np.ndarray]:
        parts, capacity = [], _FIRST_BUFFER
        while first < last:
            deadline.check()
            out = np.empty((capacity, *like.shape[1:]), like.dtype)
            reached = fill(Batch(first, last, out, sizes))
            parts.append(concatenated([out[: sizes[first:reached].sum()]]))  # A copy, to free the buffer.
            first, capacity = reached, 4 * capacity
        return parts

    parts = [part for group in in_chunks(gather, total, deadline, chunk) for part in group]
    return SparseRows.from_sizes(sizes, concatenated([like[:0], *parts]))


def run_concurrently(tasks: Sequence[Callable[[Deadline], object]], deadline: Deadline) -> None:
    """Run each task in a thread of its own, until all end or run out of time. An error stops them all."""
    failed = Event()

    def run(task: Callable[[Deadline], object]) -> None:
        try:
            task(deadline.with_workers(1).until(failed))
        except OutOfTime:
            pass
        except BaseException:
            failed.set()
            raise

    with ThreadPoolExecutor(len(tasks)) as pool:
        try:
            list(pool.map(run, tasks))
        finally:
            failed.set()
