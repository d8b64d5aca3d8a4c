"""Runs on Dask distributed. Jobs and results travel as messages, so no file system is shared."""

from __future__ import annotations

import threading
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from prnopt.model import InputError
from prnopt.model.version import __version__
from prnopt.studies.job import Job, Reply, cause_of
from prnopt.studies.worker import Worker

_CONNECT_SECONDS = 10.0
_WORKER_SECONDS = 60.0
_POLL_SECONDS = 0.2  # How soon a cancelled run is stopped.
_thread = threading.local()


@contextmanager
def connected(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask. Install it with: pip install 'prnopt[cluster]'") from None
    try:
        if not address.strip():  # Dask would start a cluster of its own.
            raise ValueError("the address is empty")
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address!r} ({error}). Give the address that it printed."
        ) from None
    with client:
        _check_workers(client, address)
        yield client


def _check_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=_WORKER_SECONDS)
    except TimeoutError:
        raise InputError(f"the scheduler has no workers. Start some with: dask worker {address}") from None
    for worker, version in client.run(_version, on_error="return").items():
        if version != __version__:
            raise InputError(f"the worker {worker} needs prnopt {__version__}, but says: {version}")


def _version() -> str:
    return __version__


def _do(job: Job, version: str) -> Reply:
    """Each Dask thread keeps a process for its runs, so that a crash or a hang spares the Dask worker."""
    if version != __version__:
        return Reply(None, f"its worker has prnopt {__version__}, not {version}")
    worker = getattr(_thread, "worker", None) or Worker()
    with _on_cancellation(worker.close) as cancelled:
        reply = worker.do(job)
    if cancelled.is_set():
        worker.reap()
    _thread.worker = None if cancelled.is_set() else worker
    return reply


@contextmanager
def _on_cancellation(stop: Callable[[], None]) -> Iterator[threading.Event]:
    """Call `stop` if the current task is cancelled, as it is when the study's command ends in any way.

    Dask cannot interrupt a task that is running. It only marks it, and lets it compute to the end.
    """
    from distributed import get_worker

    dask_worker = get_worker()
    task = dask_worker.state.tasks[dask_worker.get_current_task()]
    finished, cancelled = threading.Event(), threading.Event()

    def watch() -> None:
        while not finished.wait(_POLL_SECONDS):
            if task.state == "cancelled":
                cancelled.set()
                stop()
                return

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield cancelled
    finally:
        finished.set()
        watcher.join()


def replies(jobs: list[Job], client: Any) -> Generator[tuple[Job, Reply]]:
    from distributed import as_completed

    waiting = {client.submit(_do, job, __version__, pure=False): job for job in jobs}
    try:
        for future in as_completed(list(waiting), loop=client.loop):
            try:
                reply = future.result()
            except Exception as error:
                reply = Reply(None, f"the cluster lost it: {cause_of(error)}")
            yield waiting.pop(future), reply
            future.release()
    finally:
        # After Ctrl-C, the runs stop now, and not once the tables of the finished ones are written.
        if waiting:
            with suppress(OSError):
                client.cancel(list(waiting))
