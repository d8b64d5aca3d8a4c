from pathlib import Path
from typing import Annotated

from typer import Exit, Option

import prnopt
from prnopt.cli.groups import AsJson, MethodOptions, Need, Plan, Plot, Running, Site
from prnopt.cli.outputs import check_ending, check_outputs, draw
from prnopt.cli.progress import shown
from prnopt.formats.result_file import result_to_dict
from prnopt.solvers import METHODS
from prnopt.writing import json_text


def command(
    layout: Plan,
    need: Need,
    running: Running,
    options: MethodOptions,
    site: Site,
    method: Annotated[str, Option(metavar="M", help=f"One of {', '.join(METHODS)}.")] = "auto",
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="RESULT.json", help="Save the result.")
    ] = None,
    start: Annotated[
        Path | None, Option(metavar="FILE", help="A result or a list of PRNs to improve on.")
    ] = None,
    plot: Plot = None,
    plot_partition: Annotated[Path | None, Option(metavar="FILE", help="Draw the paper's cells.")] = None,
    plot_graph: Annotated[Path | None, Option(metavar="FILE", help="Draw the primary LoS graph.")] = None,
    plot_bound: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the rows that prove the bound.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Plan a verified deployment, with a lower bound on its count."""
    check_outputs(
        [layout, *site.files(), start],
        [output, options.model_file()],
        [plot, plot_partition, plot_graph, plot_bound],
    )
    check_ending(output, "a result", ".json")
    problem = site.problem(layout, need)
    points = [(prn.x, prn.y) for prn in prnopt.formats.read_prns(start, problem.layout)] if start else None
    with shown(running) as progress:
        result = prnopt.solve(
            problem,
            method,
            progress=progress,
            start=points,
            **running.keywords(),
            **options.keywords([method]),
        )
    if output:
        prnopt.save_result(result, output)
    print(json_text(result_to_dict(result)).rstrip() if as_json else result.summary())
    draw(plot, lambda views: views.plot_result(result))
    draw(plot_bound, lambda views: views.plot_bounds(result))
    if plot_partition or plot_graph:
        one_los = prnopt.Problem(problem.layout, prnopt.Requirement(range=problem.requirement.range))
        (graph,) = prnopt.los_graphs(one_los, cell_size=result.options.get("cell_size", options.cell_size))
        cells = [cell for _, cell in graph.nodes(data="cell")]
        draw(plot_partition, lambda views: views.plot_partition(problem.layout, cells))
        draw(plot_graph, lambda views: views.plot_graph(problem.layout, graph))
    raise Exit(int(result.status == "partial"))
