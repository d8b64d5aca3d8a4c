"""Checks of the options for reading a plan."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from prnopt.formats.account import Account, counted
from prnopt.formats.reading import ReadOptions, Scale
from prnopt.formats.units import checked_units
from prnopt.model import InputError
from prnopt.model.errors import number, positive, whole
from prnopt.model.regions import MAX_COORDINATE


def checked_options(
    units: str | None,
    wall_layers: Sequence[str],
    door_layers: Sequence[str],
    level: str | int | None,
    doors: Any,
    scale: float | str | None,
    page: int | None,
    crop: Sequence[float] | str | None,
    layer_heights: Mapping[str, float] | None = None,
    heights: bool = False,
) -> ReadOptions:
    if doors not in (None, "open", "closed"):
        raise InputError(f'doors must be "open" or "closed", not {doors!r}')
    return ReadOptions(
        units=None if units is None else checked_units(units),
        wall_layers=_names(wall_layers),
        door_layers=_names(door_layers),
        level=None if level is None else str(level),
        doors=doors,
        scale=None if scale is None else _scale(scale),
        page=None if page is None else whole("page", page, 1),
        crop=None if crop is None else _window(crop),
        layer_heights=_layer_heights({} if layer_heights is None else layer_heights),
        heights=bool(heights),
    )


def _scale(scale: float | str) -> Scale:
    if not isinstance(scale, str):
        return Scale(positive("scale", scale), printed=False)
    try:
        values = [float(part) for part in scale.split(":")]
    except ValueError:
        values = []
    if len(values) not in (1, 2):
        raise InputError(f"scale must be a printed scale such as 1:100, or metres a pixel, not {scale!r}")
    first, *second = (positive("scale", value) for value in values)
    return (
        Scale(positive("scale", second[0] / first), printed=True) if second else Scale(first, printed=False)
    )


def _window(crop: Sequence[float] | str) -> tuple[float, float, float, float]:
    """West, south, east and north, from any two opposite corners."""
    try:
        x0, y0, x1, y1 = map(float, crop.split(",") if isinstance(crop, str) else crop)
    except (TypeError, ValueError):
        raise InputError(f"crop must be four numbers, X0,Y0,X1,Y1, not {crop!r}") from None
    for value in (x0, y0, x1, y1):
        number("crop", value, -MAX_COORDINATE, MAX_COORDINATE)
    if x0 == x1 or y0 == y1:
        raise InputError("crop must have a width and a height. Give two opposite corners as X0,Y0,X1,Y1.")
    return min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)


def _layer_heights(heights: Mapping[str, float]) -> tuple[tuple[str, float], ...]:
    if not isinstance(heights, Mapping):
        raise InputError('layer_heights must give each layer its height in metres, as in {"SHELF*": 1.8}')
    return tuple(
        (str(name).strip(), number(f"the height of layer {name!r}", height, 0))
        for name, height in heights.items()
    )


def _names(layers: Sequence[str] | None) -> tuple[str, ...]:
    names = layers.split(",") if isinstance(layers, str) else layers or ()
    return tuple(filter(None, (str(name).strip() for name in names)))


def chosen_page(pages: int, page: int | None, account: Account) -> None:
    """Check the page that was asked for. If none was, the first is read, with a warning if there are more."""
    if page is not None and page > pages:
        raise InputError(f"there is no --page {page}, since the file has {counted(pages, 'page')}")
    if page is None and pages > 1:
        account.warn(f"the file has {pages} pages, and only the first is read. Choose one with --page.")


def refuse_other_options(options: ReadOptions, usable: Collection[str], format_name: str) -> None:
    """Stop if the user gave an option that would have no effect. Any plan can be cropped."""
    for field in dataclasses.fields(options):
        if field.name not in (*usable, "crop") and getattr(options, field.name) != field.default:
            flag = "layer-height" if field.name == "layer_heights" else field.name.replace("_", "-")
            raise InputError(f"--{flag} does not apply to {format_name}. Leave it out.")
