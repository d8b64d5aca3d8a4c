"""A picture of a plan, with a scale. docs/plans.md gives the rules."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.account import Account
from prnopt.formats.crop import window_in
from prnopt.formats.options import chosen_page
from prnopt.formats.raster.ink import DARK, grey_walls, patterns_among, thin_lines
from prnopt.formats.raster.outline import edges_of, outline_of
from prnopt.formats.raster.pixels import read_pixels
from prnopt.formats.raster.specks import without_specks
from prnopt.formats.raster.tracing import check_detail
from prnopt.formats.reading import Reading, ReadOptions
from prnopt.formats.walls import NoFloorError, Plan, floor_between, sizes
from prnopt.formats.walls.linework import array_of, buffered, filled, opened
from prnopt.model import Frame, InputError
from prnopt.model.errors import number
from prnopt.model.regions import simple_parts

_MOST_GREY = 0.25  # Share of the pixels that may be neither dark nor light.
_REMEDY = "If it is a room, erase what fills it, or draw its walls in black."
_WIDEST_MARGIN = 3.0  # Metres. Dimension lines run nearer than this to the building.


def read(path: Path, options: ReadOptions) -> Reading:
    pixels, account = read_pixels(path, options.page or 1, as_shown=True), Account()
    chosen_page(pixels.pages, options.page, account)
    height, width = pixels.shade.shape
    if options.scale is None:
        raise InputError(f"an image has no scale. {_scale_hint(path, width)}")
    pixel = options.scale.value
    if options.scale.printed:
        if not pixels.dpi:
            raise InputError(f"the image does not say how large it was printed. {_scale_hint(path, width)}")
        pixel *= 0.0254 / pixels.dpi
        account.assumed.append(f"The image says that it has {pixels.dpi:.0f} pixels an inch.")
    _check_pixel(pixel)
    account.frame = Frame("px", (1 / pixel, 0.0, 0.0, 0.0, -1 / pixel, float(height)))
    shades = np.where(pixels.opaque, pixels.shade, 255)
    return replace(read_shades(shades, pixel, options, account, path.stem, "image"), pages=pixels.pages)


def _check_pixel(pixel: float) -> None:
    number("--scale (metres a pixel)", pixel, 1e-4, 10)


def _scale_hint(path: Path, width: int) -> str:
    maps = [beside for suffix in (".yaml", ".yml") if (beside := path.with_suffix(suffix)).is_file()]
    hint = (
        f"Give the metres a pixel with --scale; 0.05 would make its {width:,} pixels {width * 0.05:g} m wide."
    )
    return f"{hint} If it is a ROS map, name {maps[0]} instead." if maps else hint


def read_shades(
    shades: np.ndarray, pixel: float, options: ReadOptions, account: Account, name: str, format: str
) -> Reading:
    """Read shades from 0 to 255, with the bottom row first, at `pixel` metres each."""
    _check_pixel(pixel)
    if options.crop:
        shades = _reaching_into(shades, window_in(account.frame, options.crop), pixel)
    if (grey := float(((shades > 64) & (shades < 192)).mean())) > _MOST_GREY:
        raise InputError(
            f"{grey:.0%} of the image is grey, so its walls are unclear. Save it in black and white."
        )
    size = f"{shades.shape[1] * pixel:g} m by {shades.shape[0] * pixel:g} m"
    account.assumed.append(f"At {pixel:g} m a pixel, the image is {size}.")
    account.assumed.append("Pixels darker than mid-grey block, lettering too.")
    check_detail(shades < DARK)
    ink = (shades < DARK) | grey_walls(shades, pixel, account)
    dark = ~without_specks(~ink, ink, pixel, account)
    if (thin := thin_lines(dark, pixel)).any():
        dark &= ~patterns_among(thin, dark, pixel, account)
    try:
        floor, notes = _floor(dark, pixel, options, account.frame)
    except NoFloorError as error:
        if not thin.any():
            raise _no_floor(error, size) from None
        floor, notes = shapely.Polygon(), Account()
    if thin.any():
        floor, notes = _without_outer_lines(floor, notes, dark, thin, pixel, options) or (floor, notes)
    if floor.is_empty:
        raise _no_floor(NoFloorError("the walls enclose no floor"), size)
    account.extend(notes)
    return account.reading(floor, name, format, source_lines=shapely.MultiLineString(edges_of(ink, pixel)))


def _no_floor(error: NoFloorError, size: str) -> InputError:
    return InputError(
        f"{error}, in an image of {size}. Check --scale, and that dark walls surround a light floor."
    )


def _reaching_into(shades: np.ndarray, window: Geometry, pixel: float) -> np.ndarray:
    """The image without the ink that lies wholly outside a window, such as a title block."""
    from scipy import ndimage

    left, bottom, right, top = np.clip(
        np.round(np.array(window.bounds) / pixel), 0, max(shades.shape)
    ).astype(int)
    inside = np.zeros(shades.shape, dtype=bool)
    inside[bottom:top, left:right] = True
    if not inside.any():
        raise InputError("--crop lies outside the image. Give it in the plan's own coordinates.")
    labels, _ = ndimage.label(shades < DARK, np.ones((3, 3)))
    reaching = np.isin(labels, np.unique(labels[inside & (labels > 0)]))
    # A wall that the window cuts goes on beyond the next doorway.
    cut = reaching & ~inside
    if cut.any():
        near = ndimage.maximum_filter(cut, 2 * round(sizes.WIDEST_DOOR / pixel) + 1)
        reaching |= np.isin(labels, np.unique(labels[near & (labels > 0)]))
    return np.where(inside | reaching, shades, 255)


def _floor(dark: np.ndarray, pixel: float, options: ReadOptions, frame: Frame) -> tuple[Geometry, Account]:
    """The floor between the dark areas. Where most of the image's edge is dark, the edge itself is a wall."""
    notes = Account(frame=frame)
    framed = np.concatenate([dark[0], dark[-1], dark[:, 0], dark[:, -1]]).mean() > 0.5
    notes.assumed.append(
        "The floor ends at the image's edge, which is mostly dark."
        if framed
        else "Light pixels that reach the image's edge are outdoors."
    )
    # A margin keeps the simplified outline of the light area clear of the walls.
    margin = 8
    free = outline_of(np.pad(~dark, margin, constant_values=not framed), pixel, notes)
    sheet = shapely.box(0, 0, *((np.array(dark.shape[::-1]) + 2 * margin) * pixel))
    solid = sheet.difference(free)
    surround = [sheet.difference(filled([free]))] if framed else []
    solids, ground = (
        list(shapely.transform(array_of(areas), lambda points: np.round(points - margin * pixel, 9)))
        for areas in ([solid], surround)
    )
    plan = Plan(solids=solids, obstacles=ground, surround=ground, remedy=_REMEDY)
    return floor_between(plan, options.doors, notes, drafted=False), notes


def _without_outer_lines(
    floor: Geometry, notes: Account, dark: np.ndarray, thin: np.ndarray, pixel: float, options: ReadOptions
) -> tuple[Geometry, Account] | None:
    """The floor without the ground that thin lines fence in outside the thick walls, if there is any."""
    try:
        walled, doubts = _floor(dark & ~thin, pixel, options, notes.frame)
    except NoFloorError:
        return None
    building = buffered(buffered(filled([walled]), sizes.THICKEST_WALL), -sizes.THICKEST_WALL / 2)
    outside = [part for part in simple_parts(floor.difference(building)) if part.area >= sizes.SMALLEST_ROOM]
    if doubts.left_out or not (outside or floor.is_empty):
        return None
    rows, columns = np.nonzero(thin & dark)
    outer = ~shapely.contains_xy(building, (columns + 0.5) * pixel, (rows + 0.5) * pixel)
    kept = dark.copy()
    kept[rows[outer], columns[outer]] = False
    try:
        floor, notes = _floor(kept, pixel, options, notes.frame)
    except NoFloorError:
        return None
    notes.dropped.append(
        "Thin lines outside the thick walls, such as dimensions, and the ground inside them."
    )
    if rooms := [part for part in outside if not opened(part, _WIDEST_MARGIN).is_empty]:
        notes.warn_left_out(
            rooms, "Only thin lines bound that space. If it is a room, draw its walls thicker."
        )
    return floor, notes
