"""Progress on standard error: a bar in a terminal, and an occasional line elsewhere."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from prnopt.cli.groups import Running
from prnopt.solvers.progress import Progress
from prnopt.warm_up import warm_up

_LINE_EVERY = 3.0  # Seconds.


def _standing(progress: Progress) -> str:
    count = "no deployment yet" if progress.count is None else f"{progress.count} PRNs"
    return f"{count}, lower bound {progress.lower_bound}"


@contextmanager
def shown(running: Running) -> Iterator[Callable[[Progress], object] | None]:
    if running.quiet:
        yield None
    elif sys.stderr.isatty():
        warm_up()
        with _bar(running.time_limit) as watcher:
            yield watcher
    else:
        yield _lines()


def _lines() -> Callable[[Progress], None]:
    last = 0.0

    def watcher(progress: Progress) -> None:
        nonlocal last
        if abs(progress.seconds - last) >= _LINE_EVERY:
            last = progress.seconds
            print(f"{progress.seconds:6.1f} s  {progress.phase}: {_standing(progress)}", file=sys.stderr)

    return watcher


@contextmanager
def _bar(time_limit: float) -> Iterator[Callable[[Progress], None]]:
    from rich import progress as bars
    from rich.console import Console

    class Clock(bars.BarColumn):
        def render(self, task: Any) -> Any:
            task.completed = min(task.elapsed or 0.0, 0.999 * (task.total or 0.0))
            return super().render(task)

    columns = bars.TextColumn("{task.description}", markup=False), Clock(), bars.TimeElapsedColumn()
    with bars.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("starting", total=time_limit if time_limit < math.inf else None)

        def watcher(progress: Progress) -> None:
            # A comparison starts the clock anew for each method.
            if progress.seconds < (bar.tasks[0].elapsed or 0.0) - 1:
                bar.tasks[0].start_time = bar.get_time() - progress.seconds
            bar.update(task, description=f"{progress.phase:<16} {_standing(progress):<34}")

        yield watcher
