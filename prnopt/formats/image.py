"""A black-and-white picture of a plan, with a scale. docs/plans.md gives the rules."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.account import Account
from prnopt.formats.fields import naming
from prnopt.formats.raster.outline import edges_of, outline_of
from prnopt.formats.raster.pixels import read_pixels
from prnopt.formats.raster.specks import without_specks
from prnopt.formats.raster.tracing import check_detail
from prnopt.formats.reading import Reading, ReadOptions
from prnopt.formats.walls import NoFloorError, Plan, floor_between
from prnopt.formats.walls.linework import array_of
from prnopt.model import Frame, InputError
from prnopt.model.errors import number

_MOST_GREY = 0.25  # Share of the pixels that may be neither dark nor light.


def read(path: Path, options: ReadOptions) -> Reading:
    with naming(path):
        pixels = read_pixels(path)
        shade = np.where(pixels.opaque, pixels.shade, 255)
        height, width = shade.shape
        if options.scale is None or options.scale.printed:
            raise InputError(f"an image has no scale. {_scale_hint(path, width)}")
        pixel = number("--scale (metres a pixel)", options.scale.value, 1e-4, 10)
        light = _light(shade)
        size = f"{width * pixel:g} m by {height * pixel:g} m"
        account = Account(
            [
                f"At {pixel:g} m a pixel, the image is {size}.",
                "Pixels darker than mid-grey block, lettering too.",
            ]
        )
        try:
            floor = floor_between(
                Plan(solids=_solids(light, pixel, account)), options.doors, account, drafted=False
            )
        except NoFloorError as error:
            raise InputError(
                f"{error}, in an image of {size}. Check --scale, and that dark walls surround a light floor."
            ) from None
        frame = Frame("px", (1 / pixel, 0.0, 0.0, 0.0, -1 / pixel, float(height)))
        lines = shapely.MultiLineString(edges_of(~light, pixel))
        return account.reading(floor, path.stem, "image", frame, source_lines=lines)


def _scale_hint(path: Path, width: int) -> str:
    maps = [beside for suffix in (".yaml", ".yml") if (beside := path.with_suffix(suffix)).is_file()]
    hint = (
        f"Give the metres a pixel with --scale; 0.05 would make its {width:,} pixels {width * 0.05:g} m wide."
    )
    return f"{hint} If it is a ROS map, name {maps[0]} instead." if maps else hint


def _light(shade: np.ndarray) -> np.ndarray:
    if (grey := float(((shade > 64) & (shade < 192)).mean())) > _MOST_GREY:
        raise InputError(
            f"{grey:.0%} of the image is grey, so its walls are unclear. Save it in black and white."
        )
    light = shade >= 128
    check_detail(light)
    return light


def _solids(light: np.ndarray, pixel: float, account: Account) -> list[Geometry]:
    """The dark areas. Where most of the image's edge is dark, the edge itself counts as a wall."""
    light = without_specks(light, ~light, pixel, account)
    framed = np.concatenate([light[0], light[-1], light[:, 0], light[:, -1]]).mean() < 0.5
    account.assumed.append(
        "The floor ends at the image's edge, which is mostly dark."
        if framed
        else "Light pixels that reach the image's edge are outdoors."
    )
    # A margin keeps the simplified outline of the light area clear of the walls.
    margin = 8
    free = outline_of(np.pad(light, margin, constant_values=not framed), pixel, account)
    sheet = shapely.box(0, 0, *((np.array(light.shape[::-1]) + 2 * margin) * pixel))
    dark = array_of([sheet.difference(free)])
    return list(shapely.transform(dark, lambda points: np.round(points - margin * pixel, 9)))
