"""Floors with low obstacles, and a margin."""

from dataclasses import replace

import prnopt
from benchmarks.harness import Bench, Measured, heading, line
from prnopt.generate import generate

_NEED = ("--los", 3, "--range", 15, "--msd", 2, "--standoff", 0.3)


def low_obstacles(bench: Bench) -> None:
    store = bench.data / "heights" / "store.json"
    layouts = {
        "store-as-walls": replace(prnopt.read(store), mount_height=1.6),
        "factory": generate("factory"),
        "factory-ten-times": generate("factory", width=380, height=190),
    }
    paths = [store, *(bench.folder / f"{name}.json" for name in layouts)]
    for layout, path in zip(layouts.values(), paths[1:], strict=True):
        prnopt.formats.save_layout(layout, path)
    heading("layout", "low obstacles", "PRNs", "bound", "gap", "first deployment, s", "s", "MB")
    runs = []
    for path in paths:
        runs.append(run := bench.solve(path, *_NEED, limit=60 * bench.time_share))
        line([path.stem, len(run.result["layout"]["low_obstacles"]), *_figures(run)])
    bench.check(runs[:2], "check_by_sampling.py")  # It takes too long on the factories.


def margins(bench: Bench) -> None:
    heading("margin, m", "PRNs", "bound", "gap", "first deployment, s", "s", "MB")
    runs = []
    for margin in (0.05, 0.1, 0.25):
        flags = "--los", 3, "--range", 6, "--msd", 2, "--margin", margin
        runs.append(run := bench.solve("hall", *flags, limit=60 * bench.time_share))
        line([f"{margin:g}", *_figures(run)])
    bench.check(runs, "check_by_sampling.py")


def _figures(run: Measured) -> list[object]:
    result = run.result
    first = next(step["seconds"] for step in result["history"] if step["count"])
    gap = f"{result['gap']:.1%}"
    return [result["count"], result["lower_bound"], gap, f"{first:.2f}", run.seconds, round(run.megabytes)]
