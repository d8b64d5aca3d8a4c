"""How many optima are proved: where separation costs PRNs, and on the largest art galleries."""

from benchmarks.harness import Bench, hall_flags, heading, line


def small_floors(bench: Bench) -> None:
    heading("layout", "los", "known count", "known bound", "count", "lower bound", "s")
    runs = []
    for row in bench.rows("small/settings.csv"):
        layout = bench.data / "small" / row["layout"]
        runs.append(run := bench.solve(layout, *hall_flags(row), limit=60 * bench.time_share))
        if row["best_known"] != row["lower_bound"] or run.result["status"] != "optimal":
            known = row["best_known"], row["lower_bound"]
            line(
                [layout.stem, row["los"], *known, run.result["count"], run.result["lower_bound"], run.seconds]
            )
    proved = [run.seconds for run in runs if run.result["status"] == "optimal"]
    print(f"\nProved optimal: {len(proved)} of {len(runs)}, the slowest in {max(proved):.1f} s.")
    bench.check(runs)


def hard_galleries(bench: Bench) -> None:
    heading("layout", "count", "lower bound", "s")
    for layout in sorted((bench.data / "agplib-hard").glob("*.pol")):
        run = bench.solve(layout, "--method", "exact", limit=150 * bench.time_share)
        line([layout.stem, run.result["count"], run.result["lower_bound"], run.seconds])
