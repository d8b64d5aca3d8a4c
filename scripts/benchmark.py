#!/usr/bin/env python3
"""Measure the figures in docs/benchmarks.md, and print them as Markdown. Run it on an idle machine.

.venv/bin/python scripts/benchmark.py DATA [SUITE ...]
"""

import argparse
import tempfile
from pathlib import Path

from benchmarks import editor, exact, heights, kernel, optima, paper, plans, precision, proofs, search
from benchmarks.harness import Bench

SUITES = {
    "kernel": kernel.los_areas,
    "trivis": kernel.beside_trivis,
    "first-run": kernel.first_run,
    "mcc": paper.heuristic,
    "models": paper.models,
    "exact": exact.art_gallery,
    "hall": search.hall,
    "small": optima.small_floors,
    "hard": optima.hard_galleries,
    "large": search.large_maps,
    "buildings": search.buildings,
    "scaling": search.scaling,
    "heights": heights.low_obstacles,
    "margins": heights.margins,
    "targets": precision.targets,
    "ties": precision.ties,
    "plans": plans.real_plans,
    "standoff": plans.with_standoff,
    "readings": plans.readings,
    "proofs": proofs.exact_proofs,
    "editor": editor.responsiveness,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of reference layouts: hall/, small/ and so on")
    parser.add_argument("suites", nargs="*", help=f"any of {', '.join(SUITES)}; all if none is given")
    parser.add_argument("--agsol", type=Path, help="an AGSol binary, to time in the same run")
    parser.add_argument("--agsol-limit", type=float, default=300, help="seconds that AGSol gets for a layout")
    parser.add_argument("--trivis", type=Path, help="a program that times TřiVis; see docs/benchmarks.md")
    parser.add_argument("--time-share", type=float, default=1.0, help="scale every time limit by this")
    parser.add_argument(
        "--keep", type=Path, help="a folder in which to keep the result files; proofs reuses its own"
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"there is no suite {min(unknown)}")
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        bench = Bench(
            arguments.data.resolve(),
            folder,
            arguments.time_share,
            arguments.agsol,
            arguments.agsol_limit,
            arguments.trivis,
        )
        bench.solve("l")  # Fills the kernels' cache.
        for name in arguments.suites or SUITES:
            print(f"\n## {name}\n", flush=True)
            SUITES[name](bench)


if __name__ == "__main__":
    main()
