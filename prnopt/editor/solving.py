"""A solve in the background, which the page watches and can stop."""

from __future__ import annotations

import threading
import time
import traceback
from collections.abc import Callable
from typing import Any

import prnopt
from prnopt.model import InputError, Problem, Result
from prnopt.warm_up import warm_up


class Kernels:
    """Compiles the kernels while the user is still looking at the floor. Later runs find them cached."""

    def __init__(self) -> None:
        self._thread = threading.Thread(target=warm_up, name="compiler", daemon=True)
        self._thread.start()

    @property
    def compiling(self) -> bool:
        return self._thread.is_alive()

    def wait(self) -> None:
        self._thread.join()


class Solving:
    """One solve. At its end, `done` is called in its thread with the result, or with what went wrong."""

    def __init__(
        self, problem: Problem, time_limit: float, kernels: Kernels, done: Callable[[Result | str], None]
    ) -> None:
        self.stop = threading.Event()
        self._time_limit, self._began = time_limit, time.monotonic()
        self._standing: dict[str, Any] = {"phase": "starting", "count": None, "lowerBound": 0}
        self._kernels = kernels
        self.thread = threading.Thread(target=lambda: done(self._solve(problem)), name="editor", daemon=True)

    def progress(self) -> dict[str, Any]:
        seconds = 0.0 if self._kernels.compiling else time.monotonic() - self._began
        return self._standing | {
            "seconds": seconds,
            "timeLimit": self._time_limit,
            "stopping": self.stop.is_set(),
        }

    def _solve(self, problem: Problem) -> Result | str:
        self._kernels.wait()
        self._began = time.monotonic()
        try:
            return prnopt.solve(problem, time_limit=self._time_limit, progress=self._watch, stop=self.stop)
        except InputError as error:
            return str(error)
        except (
            Exception
        ) as error:  # Whatever went wrong in there, the user's work and the server must survive it.
            traceback.print_exc()
            return f"the solve failed ({type(error).__name__}: {error}). The terminal has the details."

    def _watch(self, progress: Any) -> None:
        self._standing = {
            "phase": progress.phase,
            "count": progress.count,
            "lowerBound": progress.lower_bound,
        }
