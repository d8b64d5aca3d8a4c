"""Killed commands and killed cluster workers. Everything listens on loopback only."""

import json
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import prnopt
from prnopt.studies import run_study

psutil = pytest.importorskip("psutil")
pytest.importorskip("distributed")

SEARCH = "{ methods = 'search', iterations = 300, los = 2, range = 4, seeds = %s }"


@pytest.fixture
def halting(study, tmp_path):
    """Two searches, a run that hangs the first time, and two more."""
    hang = f"{{ methods = {{ method = 'probe.py:Probe', act = 'hang once', notes = '{tmp_path}' }} }}"
    return study(f"layouts = 'l'\nblock = [{SEARCH % [0, 1]}, {hang}, {SEARCH % [2, 3]}]")


@pytest.fixture(scope="module")
def direct():
    problem = prnopt.Problem(prnopt.read("l"), prnopt.Requirement(2, 4))
    return [prnopt.solve(problem, "search", iterations=300, seed=seed, workers=1).count for seed in range(4)]


@pytest.fixture
def start():
    """Starts `python -m ...`, and ends it after the test."""
    started = []

    def start(*arguments, cwd=None):
        started.append(subprocess.Popen([sys.executable, "-m", *map(str, arguments)], cwd=cwd))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


def until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def hung(folder):
    """The hanging process and its parent."""
    until((folder / "hung").exists)
    return map(int, (folder / "hung").read_text().split())


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def searched(result):
    return [row["count"] for row in result.rows if row["method"] == "search"]


def test_kill_9_leaves_no_worker_and_resuming_repeats_nothing(halting, direct, start, tmp_path, no_figures):
    runs = tmp_path / "out" / "runs"
    command = start("prnopt", "study", halting, "-o", runs.parent, "--processes", 1)
    worker, _ = hung(tmp_path)
    until(lambda: len(list(runs.glob("*.json"))) == 2)
    command.kill()
    command.wait()
    until(lambda: is_gone(worker), 20)
    before = {path: path.read_bytes() for path in runs.glob("*.json")}
    result = run_study(halting, runs.parent)
    assert result.reused == 2 and searched(result) == direct
    assert all(path.read_bytes() == content for path, content in before.items())


def start_cluster(start, folder, size):
    """A scheduler's address, and its workers' processes."""
    from distributed import Client

    home, card = folder / "cluster", folder / "scheduler.json"
    home.mkdir()
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    start("distributed.cli.dask_scheduler", *local, "--port", 0, "--scheduler-file", card, cwd=home)
    until(lambda: card.exists() and card.read_text().endswith("}"))
    address = json.loads(card.read_text())["address"]
    single = ("--nthreads", 1, "--no-nanny", "--local-directory", home)
    workers = [start("distributed.cli.dask_worker", address, *local, *single, cwd=home) for _ in range(size)]
    with Client(address) as client:
        client.wait_for_workers(size, timeout=120)
    return address, workers


def test_ctrl_c_ends_the_runs_on_dask_and_leaves_it_usable(study, start, tmp_path, no_figures):
    address, _ = start_cluster(start, tmp_path, 1)
    hang = f"{{ method = 'probe.py:Probe', act = 'hang once', notes = '{tmp_path}' }}"
    file = study(f"layouts = 'room.wkt'\ntime_limit = 200\nmethods = {hang}")
    command = start("prnopt", "study", file, "-o", tmp_path / "out", "--scheduler", address)
    child, _ = hung(tmp_path)
    command.send_signal(signal.SIGINT)
    until(lambda: is_gone(child), 60)
    assert command.wait() == 1
    assert run_study(file, tmp_path / "out", scheduler=address).complete


def test_dask_gives_the_same_counts_though_a_worker_is_killed(halting, direct, start, tmp_path, no_figures):
    address, workers = start_cluster(start, tmp_path, 2)
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(run_study, halting, tmp_path / "out", scheduler=address)
        child, parent = hung(tmp_path)
        for name in ("probe.py", "study.toml"):
            (tmp_path / name).unlink()  # The other worker can have them from nowhere but the job.
        next(worker for worker in workers if worker.pid == parent).kill()
        result = running.result()
    until(lambda: is_gone(child), 20)
    assert searched(result) == direct and not any(row["cause"] for row in result.rows)


def test_a_missing_scheduler_or_extra_is_a_plain_message(halting, tmp_path, monkeypatch):
    monkeypatch.setattr("prnopt.studies.cluster._CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(prnopt.InputError, match="no Dask scheduler answers"):
            run_study(halting, tmp_path / "out", scheduler=address)
        monkeypatch.setitem(sys.modules, "distributed", None)
        with pytest.raises(prnopt.InputError, match=r"prnopt\[cluster\]"):
            run_study(halting, tmp_path / "out", scheduler=address)
