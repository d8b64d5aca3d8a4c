"""Running prnopt as a whole process, and checking its results with the independent checker."""

import csv
import json
import os
import subprocess
import sys
import time
import uuid
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple


class Measured(NamedTuple):
    """A result file, with the process's wall time and peak memory."""

    result: dict[str, Any]
    path: Path
    seconds: float
    megabytes: float


@dataclass(frozen=True)
class Bench:
    data: Path
    folder: Path
    time_share: float
    agsol: Path | None
    agsol_limit: float
    trivis: Path | None

    def solve(self, layout: object, *flags: object, limit: float = 60, **environment: str) -> Measured:
        path = self.folder / f"{Path(str(layout)).stem}-{uuid.uuid4().hex[:8]}.json"
        command = [
            sys.executable,
            "-m",
            "prnopt",
            "solve",
            layout,
            *flags,
            "--time-limit",
            limit,
            "-q",
            "-o",
            path,
        ]
        began = time.perf_counter()
        process = subprocess.Popen(
            list(map(str, command)),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=os.environ | environment,
        )
        output = process.stdout.read() if process.stdout else b""
        usage = os.wait4(process.pid, 0)[2]
        seconds = time.perf_counter() - began
        if not path.exists():
            raise SystemExit(f"{layout} gave no result:\n{output.decode()}")
        return Measured(json.loads(path.read_text()), path, seconds, usage.ru_maxrss / 1024)

    def rows(self, name: str) -> list[dict[str, str]]:
        with (self.data / name).open(newline="") as file:
            return list(csv.DictReader(file))

    def check(self, runs: Sequence[Measured], tool: str = "check_deployment.py") -> None:
        """Say how many of these deployments the brute-force checker beside the data accepts."""
        checker = self.data.parent / "tools" / tool
        if not checker.exists():
            print(f"\nNot checked: there is no tools/{tool} beside the data.")
            return

        def passes(run: Measured) -> bool:
            return subprocess.run([sys.executable, checker, run.path], capture_output=True).returncode == 0

        with ThreadPoolExecutor(os.cpu_count()) as pool:
            failed = [run.path.name for run, ok in zip(runs, pool.map(passes, runs), strict=True) if not ok]
        print(f"\nThe checker accepts {len(runs) - len(failed)} of {len(runs)}.", *failed, flush=True)


def hall_flags(row: dict[str, str]) -> list[str]:
    return [word for key in ("los", "range", "msd", "msa") for word in (f"--{key}", row[key])]


def heading(*names: str) -> None:
    line(names)
    line(["---"] * len(names))


def line(cells: Iterable[object]) -> None:
    print(
        "|",
        " | ".join(f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in cells),
        "|",
        flush=True,
    )
