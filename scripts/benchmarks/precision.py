"""Planning for a DOP target, and what spending ties on precision gains and costs."""

from benchmarks.harness import Bench, heading, line

TARGETS = [
    ("hall", "--los 4 --range 15 --dop 5 --standoff 0.5"),
    ("hall", "--los 4 --range 15 --dop 3 --standoff 0.5"),
    ("hall", "--los 3 --range 15 --dop 1.5"),
    ("hall", "--los 3 --range 6 --msd 2 --dop 2"),
    ("pillars", "--los 4 --range 15 --msd 2 --dop 3 --standoff 0.5"),
    ("hall", "--los 3 --range 6 --msd 2 --margin 0.1"),
    ("office", "--los 3 --range 25 --msd 2 --dop 3 --standoff 0.3 --margin 0.1"),
]


def targets(bench: Bench) -> None:
    heading("layout", "flags", "status", "PRNs", "bound", "last gain, s", "s", "MB")
    runs = []
    for layout, flags in TARGETS:
        runs.append(run := bench.solve(layout, *flags.split(), limit=60 * bench.time_share))
        result = run.result
        reached = min(step["seconds"] for step in result["history"] if step["count"] == result["count"])
        figures = result["status"], result["count"], result["lower_bound"], reached
        line([layout, f"`{flags}`", *figures, run.seconds, round(run.megabytes)])
    bench.check(runs, "check_by_sampling.py")


def ties(bench: Bench) -> None:
    heading("los", "settle", "PRNs", "median DOP", "95% DOP", "poor", "s to move PRNs and find their areas")
    for los in (2, 3, 4):
        for settle in ("false", "true"):
            flags = "--los", los, "--range", 15, "-O", f"settle={settle}"
            result = bench.solve("hall", *flags, limit=60 * bench.time_share).result
            dop, seconds = result["dop"], result["phases"]["room to mount"]
            figures = (f"{float(dop[key]):.3g}" for key in ("median", "p95"))
            line([los, settle, result["count"], *figures, f"{dop['poor_share']:.1%}", f"{seconds:.2f}"])
