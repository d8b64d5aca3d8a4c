from pathlib import Path
from typing import Annotated

from typer import Exit, Option

import prnopt
from prnopt.cli.groups import MethodOptions, Need, Plan, Plot, Running, Site, listed
from prnopt.cli.outputs import check_ending, check_outputs, draw
from prnopt.cli.progress import shown
from prnopt.formats.tables import check_comparison_path, save_comparison


def command(
    layout: Plan,
    need: Need,
    running: Running,
    options: MethodOptions,
    site: Site,
    methods: Annotated[
        str, Option(metavar="A,B", help="The methods; each gets the time limit.")
    ] = "mcc,ilp,cpsat",
    output: Annotated[
        list[Path] | None,
        Option("--output", "-o", metavar="FILE", help="Save as .json, .csv or .tex. Repeatable."),
    ] = None,
    plot: Plot = None,
) -> None:
    """Run several methods on one problem, and tabulate their counts, bounds and gaps."""
    check_outputs([layout, *site.files()], [*(output or ()), options.model_file()], [plot])
    for path in output or ():
        check_ending(path, "a comparison", ".json", ".csv", ".tex")
        check_comparison_path(path)
    problem, names = site.problem(layout, need), listed(methods)
    with shown(running) as progress:
        results = prnopt.compare(
            problem, names, progress=progress, **running.keywords(), **options.keywords(names)
        )
    for path in output or ():
        save_comparison(results, path)
    print(f"{problem.layout.name}: {problem.requirement}\n{results}")
    draw(plot, lambda views: views.plot_comparison(results))
    raise Exit(int(any(result.status == "partial" for result in results)))
