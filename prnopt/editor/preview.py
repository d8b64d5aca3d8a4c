"""What a plan's file shows even when no floor can be read from it: its picture, its layers and its levels.

With these the user can pick the right layers or level, set the scale, or trace the plan. This is the one
module of the editor that reaches into the readers.
"""

from __future__ import annotations

import io
import math
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from prnopt import formats
from prnopt.editor.draft import Choices
from prnopt.formats.content import kind_of
from prnopt.formats.reading import METRES_PER_UNIT, SourceLayer
from prnopt.formats.units import unit_frame
from prnopt.model import Frame, InputError
from prnopt.views.map import Picture

_USUAL_WIDTH = 30.0  # Metres. A plan of unknown scale is shown about this wide.
_MOST_PIXELS_ACROSS = 4000  # Enough to trace on, and small enough for a tablet.


class Preview(NamedTuple):
    frame: Frame = Frame()
    picture: Picture | None = None
    layers: tuple[SourceLayer, ...] = ()
    levels: tuple[str, ...] = ()
    pages: int = 1


def preview_of(path: Path, choices: Choices) -> Preview:
    """An empty preview if the file cannot even be opened. The reader's own error says why."""
    options = formats.options_for(path)
    try:
        if kind_of(path) == "image" and "scale" in options:
            return _of_image(path, choices)
        if path.suffix.lower() == ".dxf":
            return _of_dxf(path, choices)
        if "level" in options:
            return Preview(levels=_levels(path))
    except InputError:
        pass
    return Preview()


def picture_of(path: Path, choices: Choices, frame: Frame) -> Picture | None:
    """The picture to lay under a floor that was read from an image."""
    if kind_of(path) != "image":
        return None
    jpeg, width, height = _jpeg(path, path.stat().st_mtime_ns)
    return Picture(jpeg, shapely.multipoints(frame.from_source([(0, 0), (width, height)])).bounds)


def _of_image(path: Path, choices: Choices) -> Preview:
    _, width, height = _jpeg(path, path.stat().st_mtime_ns)
    pixel = choices.scale if isinstance(choices.scale, float) else _USUAL_WIDTH / width
    frame = Frame("px", (1 / pixel, 0.0, 0.0, 0.0, -1 / pixel, float(height)))
    return Preview(frame, picture_of(path, choices, frame))


@lru_cache(maxsize=2)
def _jpeg(path: Path, modified: int) -> tuple[bytes, int, int]:
    """The image in grey as the reader sees it, with its full width and height. `modified` keys the cache."""
    from PIL import Image, ImageOps

    from prnopt.formats.raster.pixels import read_pixels

    pixels = read_pixels(path)
    image = Image.fromarray(np.where(pixels.opaque, pixels.shade, 255)[::-1].astype(np.uint8))
    size, content = image.size, io.BytesIO()
    image.thumbnail((_MOST_PIXELS_ACROSS, _MOST_PIXELS_ACROSS))
    # A photo of paper is grey all over.
    ImageOps.autocontrast(image).save(content, "JPEG", quality=85)
    return content.getvalue(), *size


def _of_dxf(path: Path, choices: Choices) -> Preview:
    from prnopt.formats.dxf.document import load
    from prnopt.formats.dxf.drawing import drawing_of
    from prnopt.formats.dxf.parts import lines_of

    drawing = drawing_of(load(path))
    paths = [stroke.paths[0] for strokes in drawing.layers.values() for stroke in strokes]
    if not paths:
        return Preview()
    units = choices.units or likeliest_units(
        _USUAL_WIDTH / (np.ptp(np.concatenate(paths), axis=0).max() or 1)
    )
    roles = dict.fromkeys(choices.wall_layers, "wall") | dict.fromkeys(choices.door_layers, "door")
    layers = [
        SourceLayer(
            name,
            roles.get(name, "passed over"),  # type: ignore[arg-type]
            shapely.MultiLineString(lines_of(strokes, units)),
            name in drawing.hidden,
        )
        for name, strokes in drawing.layers.items()
    ]
    return Preview(unit_frame(units), layers=tuple(layers))


def likeliest_units(metres_per_unit: float) -> str:
    return min(METRES_PER_UNIT, key=lambda units: abs(math.log(METRES_PER_UNIT[units] / metres_per_unit)))


def _levels(path: Path) -> tuple[str, ...]:
    if path.suffix.lower() == ".ifc":
        from prnopt.formats.ifc.model import load
        from prnopt.formats.ifc.storeys import storeys_of

        return tuple(storey.name for storey in storeys_of(load(path)))
    from prnopt.formats.geojson.archive import load_features
    from prnopt.formats.geojson.levels import level_names
    from prnopt.formats.geojson.roles import with_roles

    return level_names(with_roles(load_features(path)[0])[1])
