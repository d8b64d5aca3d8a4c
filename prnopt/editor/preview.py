"""What a plan's file shows even when no floor can be read from it: its picture, its layers and its levels.

With these the user can pick the right layers or level, set the scale, or trace the plan. This is the one
module of the editor that reaches into the readers.
"""

from __future__ import annotations

import io
import math
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from prnopt import formats
from prnopt.editor.draft import Choices
from prnopt.formats.content import kind_of
from prnopt.formats.reading import METRES_PER_UNIT, USUAL_UNITS, SourceLayer, UnreadDrawingError
from prnopt.formats.units import unit_frame
from prnopt.model import Frame, InputError
from prnopt.views.map import Picture

_USUAL_WIDTH = 30.0  # Metres. A plan of unknown scale is shown about this wide.
_MOST_PIXELS_ACROSS = 4000  # Enough to trace on, and small enough for a tablet.
_INCH = 0.0254  # Metres.


class Preview(NamedTuple):
    """If `scale_guessed`, the lengths are not metres but only of a handy size."""

    frame: Frame = Frame()
    picture: Picture | None = None
    layers: tuple[SourceLayer, ...] = ()
    levels: tuple[str, ...] = ()
    pages: int = 1
    scale_guessed: bool = False


class _Raster(NamedTuple):
    """A page's image, which is `size` large in the file's own `units`. `paper` is one unit in metres."""

    jpeg: bytes
    units: str
    size: tuple[float, float]
    pixels_across: int
    paper: float | None


def preview_of(path: Path, choices: Choices, error: InputError) -> Preview:
    """An empty preview if the file cannot even be opened. The reader's `error` says why."""
    try:
        raster, pages = _page(path, choices)
        if isinstance(error, UnreadDrawingError):
            return _of_drawing(error, choices, path)._replace(pages=pages)
        if raster is not None:
            return _of_raster(raster, choices)._replace(pages=pages)
        return Preview(levels=_levels(path) if "level" in formats.options_for(path) else (), pages=pages)
    except InputError:
        return Preview()


def picture_of(path: Path, choices: Choices, frame: Frame) -> Picture | None:
    """The picture to lay under a floor that was read from an image or a scan."""
    raster, _ = _page(path, choices)
    return raster and _placed(raster, frame)


def likeliest_units(metres_per_unit: float) -> str:
    return min(USUAL_UNITS, key=lambda units: abs(math.log(METRES_PER_UNIT[units] / metres_per_unit)))


def stretched_frame(frame: Frame, factor: float) -> Frame:
    """The frame of a layout whose lengths have all been multiplied by `factor`."""
    a, b, c, d, e, f = frame.affine
    return replace(frame, affine=(a / factor, b / factor, c, d / factor, e / factor, f))


def _of_drawing(error: UnreadDrawingError, choices: Choices, path: Path) -> Preview:
    layers, frame, factor = error.source_layers, error.frame, 1.0
    if not error.in_metres:
        left, bottom, right, top = shapely.total_bounds([layer.lines for layer in layers] or [None])
        size = max(right - left, top - bottom)
        factor = _USUAL_WIDTH / size if size > 0 else 1.0
        frame = stretched_frame(frame, factor)
        if "scale" not in formats.options_for(path):
            units = choices.units or likeliest_units(factor)
            frame, factor = unit_frame(units), METRES_PER_UNIT[units]
    roles: dict[str, Any] = dict.fromkeys(choices.wall_layers, "wall") | dict.fromkeys(
        choices.door_layers, "door"
    )
    roles |= {name: "low" for name, _ in choices.layer_heights}
    layers = tuple(
        replace(
            one,
            role=roles.get(one.name, one.role),
            lines=shapely.transform(one.lines, lambda xy: xy * factor),
        )
        for one in layers
    )
    return Preview(frame, layers=layers, scale_guessed=not (error.in_metres or choices.units))


def _of_raster(raster: _Raster, choices: Choices) -> Preview:
    width, height = raster.size
    if isinstance(choices.scale, str):
        metres = raster.paper and raster.paper * float(choices.scale.removeprefix("1:"))
    else:
        metres = choices.scale and choices.scale * raster.pixels_across / width
    per_metre = 1 / (metres or _USUAL_WIDTH / width)
    # An image's y runs down from its top, and a PDF's up from its bottom.
    y_row = (0.0, -per_metre, height) if raster.units == "px" else (0.0, per_metre, 0.0)
    frame = Frame(raster.units, (per_metre, 0.0, 0.0, *y_row))
    return Preview(frame, _placed(raster, frame), scale_guessed=not metres)


def _placed(raster: _Raster, frame: Frame) -> Picture:
    return Picture(raster.jpeg, shapely.multipoints(frame.from_source([(0, 0), raster.size])).bounds)


def _page(path: Path, choices: Choices) -> tuple[_Raster | None, int]:
    """The chosen page's image if it is one, and the number of pages."""
    kind = kind_of(path) if "scale" in formats.options_for(path) else None
    if kind not in ("image", "PDF"):
        return None, 1
    return (_pdf_page if kind == "PDF" else _image_page)(path, choices.page or 1)


@lru_cache(maxsize=2)
def _image_page(path: Path, page: int) -> tuple[_Raster | None, int]:
    from prnopt.formats.raster.pixels import read_pixels

    pixels = read_pixels(path, page, as_shown=True)
    height, width = pixels.shade.shape
    jpeg = _jpeg(np.where(pixels.opaque, pixels.shade, 255)[::-1])
    return _Raster(jpeg, "px", (width, height), width, pixels.dpi and _INCH / pixels.dpi), pixels.pages


@lru_cache(maxsize=2)
def _pdf_page(path: Path, page: int) -> tuple[_Raster | None, int]:
    from prnopt.formats.printed import pdf
    from prnopt.formats.text import read_bytes

    answer, pixels = pdf.page_of(read_bytes(path, pdf.MAX_BYTES), page)
    if "scan" not in answer:
        return None, answer["pages"]
    across = answer["scan"]["width"]
    shades = np.frombuffer(pixels, np.uint8).reshape(-1, answer["scan"]["stride"])[:, :across]
    return _Raster(_jpeg(shades), "pt", tuple(answer["size"]), across, pdf.POINT), answer["pages"]


def _jpeg(shades: np.ndarray) -> bytes:
    from PIL import Image, ImageOps

    image, content = Image.fromarray(shades.astype(np.uint8)), io.BytesIO()
    image.thumbnail((_MOST_PIXELS_ACROSS, _MOST_PIXELS_ACROSS))
    # A photo of paper is grey all over.
    ImageOps.autocontrast(image).save(content, "JPEG", quality=85)
    return content.getvalue()


def _levels(path: Path) -> tuple[str, ...]:
    if path.suffix.lower() == ".ifc":
        from prnopt.formats.ifc.model import load
        from prnopt.formats.ifc.storeys import storeys_of

        return tuple(storey.name for storey in storeys_of(load(path)))
    from prnopt.formats.geojson.archive import load_features
    from prnopt.formats.geojson.levels import level_names
    from prnopt.formats.geojson.roles import with_roles

    return level_names(with_roles(load_features(path)[0])[1])
