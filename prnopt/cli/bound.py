from pathlib import Path
from typing import Annotated

from typer import Option

import prnopt
from prnopt.cli.groups import AsJson, Need, Plan, Plot, Running, Site, listed
from prnopt.cli.outputs import check_ending, check_outputs, draw
from prnopt.cli.progress import shown
from prnopt.formats.json_layout import low_obstacles_to_list
from prnopt.formats.result_file import certificates_to_dict, version_needed
from prnopt.solvers.bound_schedule import BOUNDS
from prnopt.writing import json_text, write_atomic


def command(
    layout: Plan,
    need: Need,
    running: Running,
    site: Site,
    bounds: Annotated[str, Option(metavar="A,B", help="Which bounds to work out.")] = ",".join(BOUNDS),
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE.json", help="Save the bounds.")
    ] = None,
    plot: Plot = None,
    as_json: AsJson = False,
) -> None:
    """Prove how many PRNs any placement needs."""
    check_outputs([layout, *site.files()], [output], [plot])
    check_ending(output, "a list of bounds", ".json")
    problem = site.problem(layout, need)
    with shown(running) as progress:
        found = prnopt.bound(problem, listed(bounds), progress=progress, **running.keywords())
    obstacles = low_obstacles_to_list(problem.layout)
    text = json_text(
        {
            "format_version": version_needed(problem, found.certificate),
            "layout": {"name": problem.layout.name, "wkt": problem.layout.floor.wkt}
            | ({"low_obstacles": obstacles} if obstacles else {}),
            "requirement": vars(problem.requirement),
            "lower_bound": found.lower_bound,
            "bounds": dict(found.bounds),
            "certificate": certificates_to_dict(found.certificate),
            "remarks": found.remarks,
            "seconds": found.seconds,
        }
    )
    if output:
        write_atomic(output, text)
    print(text.rstrip() if as_json else found.summary())
    draw(plot, lambda views: views.plot_bounds(found))
