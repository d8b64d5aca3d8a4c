"""The installer's report: one HTML file that needs nothing else."""

from __future__ import annotations

import base64
import hashlib
import re
from importlib import resources
from pathlib import Path
from typing import TYPE_CHECKING

import shapely

from prnopt.model import Result
from prnopt.model.version import __version__
from prnopt.views import map as floor_map
from prnopt.views.wording import printable
from prnopt.writing import check_writable, write_atomic

if TYPE_CHECKING:
    from prnopt.formats import Reading


def write_report(result: Result, path: str | Path, *, plan: Reading | None = None) -> None:
    """Write the map, the guarantee in plain words and the table of PRNs as one HTML file.

    The report repeats what the result claims. Verify a result that comes from a file first.

    Parameters
    ----------
    result : Result
        The deployment to write up.
    path : str or Path
        The file to write.
    plan : prnopt.formats.Reading, optional
        The plan that the result was made from. Its own lines and its doors are drawn on the map.

    Examples
    --------
    >>> plan = prnopt.formats.inspect("docs/examples/workshop.dxf")
    >>> result = prnopt.solve(prnopt.Problem(plan.layout))
    >>> prnopt.views.write_report(result, "workshop.html", plan=plan)
    """
    check_writable(path)
    underlay = floor_map.Underlay()
    if plan is not None:
        doors = shapely.union_all([door.area for door in plan.doors])
        underlay = floor_map.Underlay(plan.source_lines, doors=doors)
    write_atomic(path, report_page(result, underlay))


def report_page(result: Result, underlay: floor_map.Underlay) -> str:
    import jinja2

    from prnopt.views.report.chart import chart_of
    from prnopt.views.report.heat import first_shown, heat_maps
    from prnopt.views.report.statement import statement_of
    from prnopt.views.report.table import table_of

    script, chart = _script(), chart_of(result, underlay)
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    return environment.from_string(_asset("page.html")).render(
        name=printable(result.problem.layout.name),
        warnings=[printable(sentence) for sentence in result.problem.layout.warnings],
        result=result,
        statement=statement_of(result),
        chart=chart.data,
        heat=heat_maps(result),
        first_heat=first_shown(result.problem.requirement),
        table=table_of(result, chart.room_names, chart.sheet_names),
        version=__version__,
        style=floor_map.stylesheet() + _asset("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _script() -> str:
    """The modules as one script, since a page that is opened from a file cannot import."""
    shared = [floor_map.asset(name) for name in ("labels.js", "view.js", "map.js")]
    own = [_asset(name) for name in ("sight.js", "page.js")]
    return '"use strict";\n' + re.sub(r"(?m)^(import .*\n|export )", "", "\n".join(shared + own))


def _asset(name: str) -> str:
    return resources.files(__name__).joinpath(name).read_text(encoding="utf-8")
