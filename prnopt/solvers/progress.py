"""The log of a solve: the time spent in each phase, and each improvement of the count or the bound."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import RLock
from typing import NamedTuple

from prnopt.compute.compiled import working_time
from prnopt.model import Step


class Progress(NamedTuple):
    """What a progress callback is told. `count` is None until there is a valid deployment."""

    phase: str
    seconds: float
    count: int | None  # type: ignore[assignment]
    lower_bound: int


class ProgressLog:
    """Counts and bounds here include the existing PRNs."""

    def __init__(self, lower_bound: int, callback: Callable[[Progress], object] | None) -> None:
        self.history: list[Step] = []
        self.phases: dict[str, float] = {}
        self.callback, self._began, self._lock = callback, working_time(), RLock()
        self._latest = Progress("starting", 0.0, None, lower_bound)

    @property
    def seconds(self) -> float:
        return working_time() - self._began

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        began, outer = working_time(), self._latest.phase
        self._report(phase=name)
        try:
            yield
        finally:
            with self._lock:
                self.phases[name] = self.phases.get(name, 0.0) + working_time() - began
                self._latest = self._latest._replace(phase=outer)

    def record(self, count: int | None, lower_bound: int) -> None:
        with self._lock:
            if not self.history or self.history[-1][1:] != (count, lower_bound):
                self.history.append(Step(self.seconds, count, lower_bound))
                self._report(count=count, lower_bound=lower_bound)

    def _report(self, **changes: object) -> None:
        with self._lock:
            self._latest = self._latest._replace(seconds=self.seconds, **changes)  # type: ignore[arg-type]
            if self.callback:
                self.callback(self._latest)
