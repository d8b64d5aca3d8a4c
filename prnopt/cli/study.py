import sys
from collections import Counter
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option


def command(
    file: Annotated[Path, Argument(metavar="FILE.toml", help="The study file.")],
    output: Annotated[Path, Option("--output", "-o", metavar="DIR", help="Finished runs here are kept.")],
    quick: Annotated[bool, Option("--quick", help="Apply the file's [quick] overrides.")] = False,
    processes: Annotated[int | None, Option(metavar="N", help="The most runs at once; one a core.")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler.")] = None,
    quiet: Annotated[bool, Option("--quiet", "-q", help="Show no progress.")] = False,
) -> None:
    """Run a grid of layouts, requirements, methods and seeds, and make its tables and figures."""
    from prnopt.studies import run_study

    result = run_study(
        file,
        output,
        quick=quick,
        processes=processes,
        scheduler=scheduler,
        progress=None if quiet else _tell,
        warn=lambda text: print(f"warning: {text}", file=sys.stderr),
    )
    statuses = Counter(row["status"] for row in result.rows)
    tally = ", ".join(f"{count} {status}" for status, count in statuses.items())
    print(f"{result.summary}\nRuns: {tally}; {result.reused} reused. See {result.folder / 'summary.md'}")
    raise Exit(int(not result.complete))


def _tell(done: int, total: int, row: dict[str, Any]) -> None:
    outcome = row["cause"] or "{count} PRNs, lower bound {lower_bound}, {seconds:.1f} s".format_map(row)
    run = "{layout}, {los}-LoS, range {range:g}, {label}, seed {seed}: {status}".format_map(row)
    print(f"[{done}/{total}] {run}: {outcome}", file=sys.stderr)
