"""Readers and writers, one file a format. docs/formats.md describes each."""

from __future__ import annotations

import importlib
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from prnopt.formats.content import check_content, check_ending
from prnopt.formats.crop import cropped
from prnopt.formats.exports import EXPORT_FORMATS, export
from prnopt.formats.fields import naming, suggestion
from prnopt.formats.json_layout import save_layout
from prnopt.formats.options import checked_options, refuse_other_options
from prnopt.formats.prn_list import read_prns
from prnopt.formats.reading import Reading
from prnopt.formats.result_file import load_result, save_result
from prnopt.model import InputError, Layout

__all__ = [
    "EXPORT_FORMATS",
    "Reading",
    "export",
    "inspect",
    "instance_names",
    "load_result",
    "read",
    "read_prns",
    "save_layout",
    "save_result",
]


class _Format(NamedTuple):
    """The module whose `read(path, options)` reads a format, and the options and content that suit it."""

    module: str
    name: str
    options: tuple[str, ...]
    content: tuple[str, ...] = ()


_GEOJSON = _Format("geojson", "GeoJSON", ("units", "level", "doors"), ("JSON", "zip"))
_ROS_MAP = _Format("rosmap", "a ROS map", (), ("JSON",))
_IMAGE = _Format("image", "an image", ("scale", "page", "doors"), ("image",))
_DRAWN = ("wall_layers", "door_layers", "layer_heights", "doors")
_FORMATS = {
    ".json": _Format("json_plan", "JSON", _GEOJSON.options, ("JSON",)),
    ".wkt": _Format("wkt", "WKT", ("units",), ("WKT",)),
    ".pol": _Format("pol", "an AGPLIB polygon", ("units",)),
    ".dxf": _Format("dxf", "DXF", ("units", *_DRAWN), ("DXF",)),
    ".pdf": _Format("printed.pdf", "PDF", ("scale", "page", *_DRAWN), ("PDF",)),
    ".svg": _Format("printed.svg", "SVG", ("scale", "page", "units", *_DRAWN), ("SVG", "markup")),
    ".ifc": _Format("ifc", "IFC", ("units", "level", "doors", "heights"), ("IFC",)),
    **dict.fromkeys((".csv", ".tsv", ".txt", ".dat"), _Format("csv_outline", "CSV", ("units",))),
    **dict.fromkeys((".geojson", ".imdf", ".zip"), _GEOJSON),
    **dict.fromkeys((".yaml", ".yml"), _ROS_MAP),
    **dict.fromkeys((".png", ".pgm", ".pbm", ".ppm", ".pnm", ".bmp", ".gif", ".webp"), _IMAGE),
    **dict.fromkeys((".jpg", ".jpeg", ".tif", ".tiff"), _IMAGE),
}


def inspect(
    source: str | os.PathLike[str],
    *,
    units: str | None = None,
    wall_layers: Sequence[str] = (),
    door_layers: Sequence[str] = (),
    level: str | int | None = None,
    doors: Literal["open", "closed"] | None = None,
    scale: float | str | None = None,
    page: int | None = None,
    crop: Sequence[float] | None = None,
    layer_heights: Mapping[str, float] | None = None,
    heights: bool = False,
) -> Reading:
    """Read a plan, with the account of what was assumed, dropped and warned of.

    An option that the plan's format has no use for is an error.

    Parameters
    ----------
    source : str or path
        A plan's file, or the bare name of a layout that ships with prnopt.
    units : {"m", "cm", "mm", "in", "ft"}, optional
        The units of the plan's coordinates, in place of those that the file declares.
    wall_layers, door_layers : sequence of str, optional
        The layers that block, and those that hold doors, as names or as patterns with * and ?.
    level : str or int, optional
        The storey to read.
    doors : {"open", "closed"}, optional
        The state of the inner doors. They are closed by default.
    scale : float or str, optional
        A printed scale such as "1:100", or the metres a pixel of an image.
    page : int, optional
        The page of a PDF or a TIFF, counted from 1.
    crop : (x0, y0, x1, y1), optional
        Read only this window, given in the plan's own coordinates.
    layer_heights : mapping of str to float, optional
        The layers of a drawing that hold low obstacles, as names or patterns, each with its height in metres.
    heights : bool
        Whether to read the furniture, railings and low walls of an IFC model as low obstacles.

    Returns
    -------
    Reading

    Examples
    --------
    >>> reading = prnopt.formats.inspect("docs/examples/workshop.dxf", doors="open")
    >>> reading.format, reading.warnings
    ('DXF', ())
    """
    options = checked_options(
        units, wall_layers, door_layers, level, doors, scale, page, crop, layer_heights, heights
    )
    path = locate(source)
    with naming(path):
        format = _format_of(path)
        refuse_other_options(options, format.options, format.name)
        # GEOS sets floating-point flags on odd shapes that it handles well, and numpy would print them.
        with np.errstate(all="ignore"):
            reading: Reading = importlib.import_module(f"{__name__}.{format.module}").read(path, options)
            return cropped(reading, options.crop) if options.crop else reading


def read(
    source: str | os.PathLike[str],
    *,
    units: str | None = None,
    wall_layers: Sequence[str] = (),
    door_layers: Sequence[str] = (),
    level: str | int | None = None,
    doors: Literal["open", "closed"] | None = None,
    scale: float | str | None = None,
    page: int | None = None,
    crop: Sequence[float] | None = None,
    layer_heights: Mapping[str, float] | None = None,
    heights: bool = False,
) -> Layout:
    """Read a plan as a layout in metres.

    Parameters
    ----------
    source : str or path
        A plan's file, or the bare name of a layout that ships with prnopt.
    units, wall_layers, door_layers, level, doors, scale, page, crop, layer_heights, heights
        As for `prnopt.formats.inspect`, which also says what was assumed and dropped.

    Returns
    -------
    Layout
        Its `warnings` hold any signs that the plan was misread.

    Examples
    --------
    >>> round(prnopt.read("l").floor.length)
    48
    """
    return inspect(
        source,
        units=units,
        wall_layers=wall_layers,
        door_layers=door_layers,
        level=level,
        doors=doors,
        scale=scale,
        page=page,
        crop=crop,
        layer_heights=layer_heights,
        heights=heights,
    ).layout


def instance_names() -> tuple[str, ...]:
    """The names of the layouts that ship with prnopt.

    Returns
    -------
    tuple of str
        Each can be given to `read` in place of a file.

    Examples
    --------
    >>> "hall" in prnopt.formats.instance_names()
    True
    """
    return tuple(_instances())


def _instances() -> dict[str, Path]:
    package = Path(__file__).resolve().parents[1]
    folder = package / "instances" if (package / "instances").is_dir() else package.parent / "instances"
    return {path.stem: path for path in sorted(folder.glob("*")) if path.suffix in _FORMATS}


def options_for(path: Path) -> tuple[str, ...]:
    """The arguments of `inspect` that a plan's format has a use for, going by its name."""
    format = _GEOJSON if path.is_dir() else _FORMATS.get(path.suffix.lower())
    return format.options if format else ()


def locate(source: str | os.PathLike[str]) -> Path:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a plan must be a path or a name, not {type(source).__name__}")
    name, instances = os.fspath(source), _instances()
    # A folder of results that happens to be called "office" does not hide the layout of that name.
    if name.lower() in instances and not os.path.isfile(name):
        return instances[name.lower()]
    if os.path.exists(name):
        return Path(name)
    if Path(name).suffix or os.sep in name:
        raise InputError(f"{name}: there is no such file")
    raise InputError(f"{name!r} is neither a file nor a built-in layout. Those are: {', '.join(instances)}.")


def _format_of(path: Path) -> _Format:
    if path.is_dir():
        return _GEOJSON
    suffix = path.suffix.lower()
    format = _FORMATS.get(suffix)
    check_ending(suffix)
    check_content(path, format.content if format else ())
    if format is None:
        raise InputError(
            f"the name's ending does not tell a format that is read. {suggestion(suffix, _FORMATS)}"
        )
    return format
