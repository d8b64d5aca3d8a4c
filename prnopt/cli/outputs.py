"""Checking where output goes before a long solve, and drawing only when asked."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path, PureWindowsPath
from types import ModuleType

from prnopt.formats.text import read_yaml
from prnopt.model import InputError
from prnopt.writing import check_writable

_IMDF_FILES = ("manifest", "level", "unit", "opening", "fixture")

_EXPORT = "To get the PRNs as {ending}, save a result and run: prnopt export RESULT.json -o {path}"
_PLOT = "For a picture, give --plot {path} to solve, verify or inspect."
_REPORT = "For the installer's page, save a result and run: prnopt report RESULT.json -o {path}"
_NOT_WRITTEN = "No command writes {ending}."

# The endings that name a format, each with the way to get that format. Any other ending is the user's affair.
_HOW_TO_GET = {
    ".json": "For a result, run: prnopt solve LAYOUT -o {path}",
    **dict.fromkeys((".csv", ".geojson", ".dxf", ".yaml", ".yml"), _EXPORT),
    **dict.fromkeys((".html", ".htm"), _REPORT),
    **dict.fromkeys((".png", ".svg"), _PLOT),
    ".pdf": f"{_PLOT} For the report as a PDF, run prnopt report and print its page from a browser.",
    ".tex": "For a table of methods, run: prnopt compare LAYOUT -o {path}",
    ".wkt": "For a generated floor, run: prnopt generate FAMILY -o {path}",
    **dict.fromkeys(
        (".lp", ".mps"), "For the model, run: prnopt solve LAYOUT --method ilp --write-model {path}"
    ),
    **dict.fromkeys((".tsv", ".xls", ".xlsx", ".ods"), f"{_NOT_WRITTEN} prnopt export writes .csv."),
    ".dwg": f"{_NOT_WRITTEN} prnopt export writes .dxf.",
    **dict.fromkeys(
        (".jpg", ".jpeg", ".gif", ".bmp", ".tif", ".tiff", ".webp", ".pgm", ".eps"), _NOT_WRITTEN
    ),
    **dict.fromkeys(
        (".ifc", ".pol", ".imdf", ".zip", ".kml", ".shp", ".xml", ".toml", ".docx"), _NOT_WRITTEN
    ),
}


def check_ending(path: Path | None, what: str, *endings: str) -> None:
    """Refuse a name whose ending names another format than `what` is written in."""
    ending = path.suffix.lower() if path else ""
    if ending in _HOW_TO_GET and ending not in endings:
        remedy = _HOW_TO_GET[ending].format(path=path, ending=ending)
        raise InputError(f"cannot write {path}: {what} is written as {' or '.join(endings)}. {remedy}")


def check_outputs(
    inputs: Iterable[str | Path | None], files: list[Path | None], plots: list[Path | None]
) -> None:
    """Refuse outputs that cannot be written, or that would replace an input or one another."""
    taken = [file for path in inputs if path for file in _files_read_for(Path(path)) if os.path.isfile(file)]
    for path in filter(None, files + plots):
        if any(_is_same_file(path, other) for other in taken):
            raise InputError(f"{path} is both an output and an input or another output. Choose another name.")
        taken.append(path)
        check_writable(path)
    for path in filter(None, plots):
        from prnopt import views

        views.check_figure_path(path)


def _is_same_file(first: Path, second: Path) -> bool:
    """Also through links, and where the file system ignores letter case."""
    with suppress(OSError):
        return first.samefile(second)
    return os.path.realpath(first) == os.path.realpath(second)


def _files_read_for(path: Path) -> Iterator[Path]:
    """An input and the files that belong to it: a ROS map's image, or the rest of an IMDF archive."""
    yield path
    if path.suffix.lower() in (".yaml", ".yml"):
        with suppress(InputError, KeyError, TypeError):
            image = str(read_yaml(path)["image"]).strip()
            yield from (path.parent / image, path.parent / PureWindowsPath(image).name)
    elif os.path.isdir(path) or path.stem.lower() in _IMDF_FILES:
        folder = path if os.path.isdir(path) else path.parent
        yield from folder.glob("*.geojson")
        yield from (folder / f"{name}.json" for name in _IMDF_FILES)


def draw(path: Path | None, picture: Callable[[ModuleType], object]) -> None:
    if path is not None:
        from prnopt import views

        views.save_figure(picture(views), path)  # type: ignore[arg-type]
