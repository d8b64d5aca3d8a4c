from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from prnopt import formats
from prnopt.cli.groups import Plot
from prnopt.cli.outputs import check_ending, check_outputs, draw
from prnopt.generate import FAMILIES, generate
from prnopt.model import InputError
from prnopt.writing import write_atomic


def command(
    family: Annotated[str, Argument(help=f"One of {', '.join(FAMILIES)}.")],
    width: Annotated[float | None, Option(metavar="M", help="The family's usual one if not given.")] = None,
    height: Annotated[float | None, Option(metavar="M", help="The family's usual one if not given.")] = None,
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same floor.")] = 0,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Save as .json or .wkt; else print WKT.")
    ] = None,
    plot: Plot = None,
) -> None:
    """Make a seeded floor of a family, at any size."""
    check_outputs([], [output], [plot])
    check_ending(output, "a floor", ".json", ".wkt")
    if output and output.suffix.lower() not in (".json", ".wkt"):
        raise InputError(f"a floor is saved as .json or .wkt, not as {output}")
    layout = generate(family, width=width, height=height, seed=seed)
    if output is None:
        print(layout.floor.wkt)
    elif output.suffix.lower() == ".wkt":
        write_atomic(output, layout.floor.wkt + "\n")
    else:
        formats.save_layout(layout, output)
    draw(plot, lambda views: views.plot_layout(layout))
