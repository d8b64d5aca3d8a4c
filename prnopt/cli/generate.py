from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from prnopt import formats
from prnopt.cli.groups import Plot
from prnopt.cli.outputs import check_ending, check_outputs, draw
from prnopt.formats.json_layout import layout_text
from prnopt.generate import FAMILIES, generate
from prnopt.model import InputError
from prnopt.writing import write_atomic


def command(
    family: Annotated[str, Argument(help=f"One of {', '.join(FAMILIES)}.")],
    width: Annotated[float | None, Option(metavar="M", help="The family's usual one if not given.")] = None,
    height: Annotated[float | None, Option(metavar="M", help="The family's usual one if not given.")] = None,
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same floor.")] = 0,
    density: Annotated[
        float | None, Option(metavar="SHARE", help="How much of a factory its machines cover; 0.2.")
    ] = None,
    clutter_height: Annotated[
        float | None, Option(metavar="M", help="Of a factory's machines or a store's shelves.")
    ] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Save as .json or .wkt; else print it.")
    ] = None,
    plot: Plot = None,
) -> None:
    """Make a seeded floor of a family, at any size."""
    check_outputs([], [output], [plot])
    check_ending(output, "a floor", ".json", ".wkt")
    if output and output.suffix.lower() not in (".json", ".wkt"):
        raise InputError(f"a floor is saved as .json or .wkt, not as {output}")
    layout = generate(
        family, width=width, height=height, seed=seed, density=density, clutter_height=clutter_height
    )
    if layout.low_obstacles and output and output.suffix.lower() == ".wkt":
        raise InputError(f"WKT cannot hold the heights of a {family}'s obstacles. Save it as .json.")
    if output is None:
        print(layout_text(layout).rstrip() if layout.low_obstacles else layout.floor.wkt)
    elif output.suffix.lower() == ".wkt":
        write_atomic(output, layout.floor.wkt + "\n")
    else:
        formats.save_layout(layout, output)
    draw(plot, lambda views: views.plot_layout(layout))
