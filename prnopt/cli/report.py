import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import prnopt
from prnopt.cli.outputs import check_ending, check_outputs
from prnopt.conclude import with_mounting_areas


def command(
    source: Annotated[Path, Argument(metavar="RESULT.json", help="A saved result.")],
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE.html", help="Beside the result if not given.")
    ] = None,
) -> None:
    """Verify a result again, and write it up as one HTML page for the installer."""
    from prnopt.views import write_report

    output = output or source.with_suffix(".html")
    check_outputs([source], [output], [])
    check_ending(output, "the report", ".html", ".htm")
    result = prnopt.load_result(source)
    verdict = prnopt.verify(result)
    if verdict.failures:
        print(f"{verdict}\nNo report is written of a result that does not hold.", file=sys.stderr)
        raise Exit(1)
    write_report(with_mounting_areas(result), output)
    print(f"report written to {output}")
    raise Exit(int(not verdict.met))
