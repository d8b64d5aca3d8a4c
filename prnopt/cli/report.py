import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import prnopt
from prnopt.cli.groups import ReadFlags, print_warnings
from prnopt.cli.outputs import check_ending, check_outputs
from prnopt.conclude import with_mounting_areas
from prnopt.formats import Reading
from prnopt.model import InputError, Layout

_LEAST_OVERLAP = 0.5  # Share of the two floors that has to coincide. The rest may have been edited.


def command(
    source: Annotated[Path, Argument(metavar="RESULT.json", help="A saved result.")],
    flags: ReadFlags,
    plan: Annotated[
        str | None,
        Option(metavar="FILE", help="The source plan, to draw on the map. The reading flags apply to it."),
    ] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE.html", help="Beside the result if not given.")
    ] = None,
) -> None:
    """Verify a result again, and write it up as one HTML page for the installer."""
    from prnopt.views import write_report

    output = output or source.with_suffix(".html")
    check_outputs([source, plan], [output], [])
    check_ending(output, "the report", ".html", ".htm")
    if plan is None and flags != ReadFlags():
        raise InputError("the flags for reading a plan need --plan FILE")
    result = prnopt.load_result(source)
    print_warnings(result.problem.layout)
    reading = None if plan is None else _matching(flags.reading(plan), result.problem.layout)
    verdict = prnopt.verify(result)
    if verdict.failures:
        print(f"{verdict}\nNo report is written of a result that does not hold.", file=sys.stderr)
        raise Exit(1)
    write_report(with_mounting_areas(result), output, plan=reading)
    print(f"report written to {output}")
    raise Exit(int(not verdict.met))


def _matching(reading: Reading, layout: Layout) -> Reading:
    read = reading.layout.floor
    if read.intersection(layout.floor).area < _LEAST_OVERLAP * max(read.area, layout.floor.area):
        raise InputError("--plan gives another floor than the result's. Read it with the flags of the solve.")
    return reading
