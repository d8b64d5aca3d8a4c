"""The deadline that is passed to all long work, together with the number of threads that it may use."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass, replace
from threading import Event

from prnopt.compute.compiled import working_time


class OutOfTime(Exception):
    """The deadline passed, or the work was called off, before it was done."""


def available_workers() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Deadline:
    """Work on `workers` threads must stop at `end`, or as soon as one of the `stops` is set.

    `end` is a reading of `working_time`, the clock that stands still while kernels compile.
    """

    workers: int = 1
    end: float = math.inf
    stops: tuple[Event, ...] = ()

    @property
    def seconds_left(self) -> float:
        return 0.0 if any(stop.is_set() for stop in self.stops) else max(0.0, self.end - working_time())

    def check(self) -> None:
        if self.seconds_left == 0:
            raise OutOfTime

    def within(self, seconds: float) -> Deadline:
        """This deadline, or `seconds` from now if that is sooner."""
        return replace(self, end=min(self.end, working_time() + seconds))

    def share(self, fraction: float) -> Deadline:
        """The deadline after this fraction of the time that is left."""
        return self.within(fraction * self.seconds_left)

    def until(self, stop: Event) -> Deadline:
        return replace(self, stops=(*self.stops, stop))

    def with_workers(self, workers: int) -> Deadline:
        return replace(self, workers=workers)

    def lifted(self) -> Deadline:
        """The same threads with no deadline, for work that has to finish."""
        return Deadline(self.workers)


NO_DEADLINE = Deadline()
