"""The files that the user takes away, and the commands that repeat the work on them."""

from __future__ import annotations

import re
import shlex
import tempfile
from pathlib import Path
from typing import NamedTuple

import prnopt
from prnopt import formats
from prnopt.editor.draft import arguments_of
from prnopt.editor.work import Work
from prnopt.model import InputError
from prnopt.views.map import Underlay

# No ending is a plan's own, so that a download never takes the name of the file that it came from.
_ENDINGS = {
    "layout": "-layout.json",
    "result": "-result.json",
    "report": "-report.html",
    "picture": "-plan.png",
    "csv": "-prns.csv",
    "geojson": "-prns.geojson",
    "dxf": "-prns.dxf",
    "bitcraze": "-anchors.yaml",
}


class Download(NamedTuple):
    name: str
    content: bytes
    remarks: tuple[str, ...] = ()


def file_names(work: Work) -> dict[str, str]:
    stem = re.sub(r"[^\w.]+", "-", Path(work.plan.name).stem).strip("-.")[:60] or "floor"
    return {kind: stem + ending for kind, ending in _ENDINGS.items()}


def download(work: Work, kind: str) -> Download:
    from prnopt import views
    from prnopt.views.report import report_page

    if kind not in _ENDINGS:
        raise InputError(f"there is no download {kind!r}. There are: {', '.join(_ENDINGS)}.")
    name, remarks = file_names(work)[kind], ()
    if kind == "report":
        return Download(name, report_page(work.checked_result, _underlay(work)).encode(errors="replace"))
    with tempfile.TemporaryDirectory(prefix="prnopt-") as folder:
        path = Path(folder) / name
        if kind == "layout":
            formats.save_layout(work.problem.layout, path)
        elif kind == "result":
            prnopt.save_result(work.checked_result, path)
        elif kind == "picture":
            views.save_figure(views.plot_result(work.checked_result), path)
        else:
            remarks = formats.export(work.checked_result, path, kind)  # type: ignore[assignment]
        return Download(name, path.read_bytes(), remarks)


def _underlay(work: Work) -> Underlay:
    source = work.source
    return Underlay(None if source.picture else source.lines, source.picture, source.doorways)


def commands(work: Work, time_limit: float) -> list[dict[str, str]]:
    """The downloaded layout holds the floor, the site rules and the pinned PRNs, so flags give the rest."""
    names = file_names(work)
    flags = [
        word
        for name, value in arguments_of(work.problem.requirement).items()
        for word in (f"--{name.replace('_', '-')}", value if isinstance(value, str) else f"{value:.12g}")
    ]
    solve = ["solve", names["layout"], *flags, "--time-limit", f"{time_limit:g}", "-o", names["result"]]
    steps = {
        "Plan again from the layout": solve,
        "Check the result, with the PRNs as they are now": ["verify", names["result"]],
        "Write its report": ["report", names["result"], "-o", names["report"]],
    }
    return [{"purpose": purpose, "line": shlex.join(["prnopt", *words])} for purpose, words in steps.items()]
