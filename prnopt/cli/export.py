import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import prnopt
from prnopt import formats
from prnopt.cli.groups import print_warnings
from prnopt.cli.outputs import check_ending, check_outputs

_ENDINGS = {
    "csv": (".csv",),
    "geojson": (".geojson", ".json"),
    "dxf": (".dxf",),
    "bitcraze": (".yaml", ".yml"),
}


def command(
    source: Annotated[Path, Argument(metavar="RESULT.json", help="A saved result.")],
    output: Annotated[
        Path, Option("--output", "-o", metavar="FILE", help="A .csv, .geojson, .dxf or .yaml file.")
    ],
    format: Annotated[
        str | None,
        Option(metavar="|".join(formats.EXPORT_FORMATS), help="If the name's ending does not tell."),
    ] = None,
    force: Annotated[bool, Option("--force", help="Replace a drawing that prnopt did not write.")] = False,
) -> None:
    """Write a result's PRNs in the source plan's own coordinates."""
    check_outputs([source], [output], [])
    endings = _ENDINGS.get((format or "").lower(), (".csv", ".geojson", ".dxf", ".yaml", ".yml"))
    check_ending(output, f"a {format} export" if format else "an export", *endings)
    result = prnopt.load_result(source)
    print_warnings(result.problem.layout)
    for remark in formats.export(result, output, format, force=force):
        print(f"note: {remark}", file=sys.stderr)
    print(f"{len(result.prns)} PRNs written to {output}")
