"""Plans that were printed to PDF or SVG. docs/plans.md gives the rules."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from prnopt.formats.account import Account
from prnopt.formats.drawing import reading_of, source_layers
from prnopt.formats.drawing.doorways import USUAL_DOOR, gap_width, swing_radius
from prnopt.formats.drawing.layers import choose_layers
from prnopt.formats.drawing.strokes import Drawing
from prnopt.formats.printed.marks import Mark, drawing_of
from prnopt.formats.reading import METRES_PER_UNIT, USUAL_UNITS, Reading, ReadOptions, UnreadDrawingError
from prnopt.formats.walls.swings import fits_a_door
from prnopt.model import Frame, InputError
from prnopt.model.errors import number

# The metric scales, and those of 1/2, 1/4, 3/16, 1/8 and 1/16 inch to the foot.
_USUAL_SCALES = (20, 25, 50, 75, 100, 125, 150, 200, 250, 300, 400, 500, 1000, 24, 48, 64, 96, 192)
_SCALE_PLAY = 0.25  # Doors differ in width by about this share, so they tell a scale no more closely.


class Page(NamedTuple):
    """What a page shows, in its own coordinates. One `unit` of those is `paper` metres long on the paper.

    `bottom` is the y of the page's lower edge if y points down, and None if y points up.
    `hidden` names the layers that are switched off.
    """

    marks: list[Mark]
    unit: str
    paper: float
    bottom: float | None
    hidden: tuple[str, ...] = ()


def read_page(
    page: Page, metres: float | None, options: ReadOptions, account: Account, name: str, format: str
) -> Reading:
    """Read a page on which one unit stands for `metres`. If that is None, say which scale is likely."""
    if metres is not None:
        number("the metres that --scale makes one unit of the page", metres, 1e-7, 1e4)
    drawing = drawing_of(page.marks, page.paper, metres)
    if not drawing.layers:
        raise InputError("the page has no lines. If the plan is a picture on it, save that as PNG.")
    drawing.hidden.update(page.hidden)
    drawing = drawing.cropped(options.crop)
    size, (flip, bottom) = metres or 1.0, (1, 0.0) if page.bottom is None else (-1, page.bottom)
    account.frame = Frame(page.unit, (1 / size, 0.0, 0.0, 0.0, flip / size, bottom))
    in_metres = drawing.transformed(lambda points: (points - (0, bottom)) * (size, flip * size))
    if metres is None:
        hint = _suggestion(drawing, page) or "Its title block may state it."
        message = f"the file does not hold the plan's scale. Give it as in --scale 1:100. {hint}"
        raise UnreadDrawingError(message, source_layers(in_metres), account.frame)
    try:
        layers = choose_layers(in_metres, options)
    except InputError as error:
        raise UnreadDrawingError(str(error), source_layers(in_metres), account.frame, True) from None
    width, height = np.ptp(np.concatenate([one.paths[0] for one in in_metres.strokes(layers.walls)]), axis=0)
    scale = f"1:{metres / page.paper:.4g}"
    account.assumed.append(f"At {scale}, the walls span {width:,.1f} m by {height:,.1f} m.")
    doubt = "Check --scale."
    radius = swing_radius(drawing.strokes(drawing.layers), hinged=True)
    if radius and not fits_a_door(radius * metres):
        doubt = str(_suggestion(drawing, page))
        account.warn(
            f"at {scale}, the doors are {radius * metres:.2g} m wide, so the scale may be wrong. {doubt}"
        )
    return reading_of(in_metres, layers, options, account, name, format, doubt)


def _suggestion(drawing: Drawing, page: Page) -> str | None:
    """A sentence on the scale at which the doors are as wide as doors usually are."""
    strokes = drawing.strokes(drawing.layers)
    radius = swing_radius(strokes, hinged=True)
    if not (width := radius or gap_width(strokes)):
        return None
    ratio = USUAL_DOOR / (width * page.paper)
    near = [scale for scale in _USUAL_SCALES if abs(math.log(scale / ratio)) < _SCALE_PLAY]
    near.sort(key=lambda scale: (scale % 50 > 0, abs(math.log(scale / ratio))))
    choices = {f"--scale 1:{scale}": scale * page.paper for scale in near[:2]}
    if page.bottom is not None:  # Many SVG plans are drawn in real lengths.
        choices |= {
            f"--units {u}": METRES_PER_UNIT[u] for u in USUAL_UNITS if fits_a_door(width * METRES_PER_UNIT[u])
        }
    choices = choices or {f"--scale 1:{ratio:.0f}": ratio * page.paper}
    listed = " or ".join(f"{option} (doors of {width * metres:.2f} m)" for option, metres in choices.items())
    return f"The {'door swings' if radius else 'gaps in the walls'} suggest {listed}."
