"""Runs on local processes."""

from __future__ import annotations

import queue
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor, as_completed

from prnopt.compute.deadline import available_workers
from prnopt.studies.job import Job, Reply
from prnopt.studies.worker import Worker


def process_count(jobs: list[Job], most: int | None) -> int:
    """As many as the cores hold: sharing a core would cheat runs of their time limits."""
    fitting = max(1, available_workers() // max(job.workers for job in jobs))
    return min(fitting, most or fitting, len(jobs))


def replies(jobs: list[Job], processes: int | None) -> Generator[tuple[Job, Reply]]:
    if not jobs:
        return
    workers = [Worker() for _ in range(process_count(jobs, processes))]
    idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()
    for worker in workers:
        idle.put(worker)

    def do(job: Job) -> tuple[Job, Reply]:
        worker = idle.get()
        try:
            return job, worker.do(job)
        finally:
            idle.put(worker)

    threads = ThreadPoolExecutor(len(workers))
    try:
        for future in as_completed(threads.submit(do, job) for job in jobs):
            yield future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.close()
        threads.shutdown()
        for worker in workers:
            worker.reap()
