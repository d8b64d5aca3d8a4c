"""SVG drawings."""

from __future__ import annotations

import io
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import shapely
import svgelements
from shapely import Geometry

from prnopt.formats.account import Account
from prnopt.formats.drawing.strokes import area_inside
from prnopt.formats.options import chosen_page
from prnopt.formats.printed import Page, read_page
from prnopt.formats.printed.marks import Mark
from prnopt.formats.printed.svg_tree import LAYER, load
from prnopt.formats.reading import METRES_PER_UNIT, Reading, ReadOptions
from prnopt.model import InputError

_PIXELS_AN_INCH = 96  # As CSS defines it.
_PIXEL = 0.0254 / _PIXELS_AN_INCH  # Metres.
_CURVE_PIECES = 16  # For one Bézier curve, or a quarter turn of an arc.


def read(path: Path, options: ReadOptions) -> Reading:
    if options.units and options.scale:
        raise InputError("--units and --scale both set the size of an SVG. Give one of them.")
    root, account = load(path), Account()
    chosen_page(1, options.page, account)
    try:
        pixels, bottom = _take_view(root)
        document = svgelements.SVG.parse(
            io.BytesIO(ElementTree.tostring(root)), reify=False, ppi=_PIXELS_AN_INCH
        )
        marks = list(_marks(document, None))
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        # svgelements passes malformed attributes on, and they fail where they are used.
        raise InputError(
            f"the drawing is damaged ({str(error)[:100]}). Save it again as plain SVG."
        ) from None
    metres = METRES_PER_UNIT[options.units] if options.units else None
    if options.scale:
        metres = options.scale.value * pixels * (_PIXEL if options.scale.printed else 1)
    page = Page(marks, options.units or "px", pixels * _PIXEL, bottom)
    return read_page(page, metres, options, account, path.stem, "SVG")


def _take_view(root: ElementTree.Element) -> tuple[float, float]:
    """The pixels in one of the drawing's units, and the y of its lower edge.

    The view is taken off the root, so that the shapes come out in the drawing's own coordinates.
    """
    width, height = (_pixels(root.attrib.pop(key, None)) for key in ("width", "height"))
    box = [float(value) for value in root.attrib.pop("viewBox", "").replace(",", " ").split()]
    if len(box) != 4 or min(box[2:]) <= 0:
        box = [0, 0, width or 1000, height or 1000]
    root.attrib |= {"width": repr(box[2]), "height": repr(box[3])}
    zooms = [size / side for size, side in zip((width, height), box[2:], strict=True) if size]
    return min(zooms, default=1.0), box[1] + box[3]


def _pixels(length: str | None) -> float | None:
    """A length in pixels, or None if it is missing or relative."""
    if not length or not (length := length.strip())[0].isdigit():
        return None
    for unit, metres in (("mm", 0.001), ("cm", 0.01)):  # svgelements rounds these two factors.
        if length.endswith(unit):
            return float(length.removesuffix(unit)) * metres / _PIXEL
    value = svgelements.Length(length).value(ppi=_PIXELS_AN_INCH)
    return float(value) if isinstance(value, int | float) else None


def _marks(element: Any, clip: Geometry | None) -> Iterator[Mark]:
    if getattr(element, "clip_path", None) and element.clip_path.unit_type == "userSpaceOnUse":
        shapes = [shape for shape in element.clip_path if isinstance(shape, svgelements.Shape)]
        rings = [_paths(shape, shape.transform * element.transform) for shape in shapes]
        areas = [area_inside(shapely.Polygon(ring) for ring in found if len(ring) > 2) for found in rings]
        if areas:
            area = shapely.union_all(areas)
            # Grown a little, so that a wall along its edge is kept.
            area = area.buffer(1e-5 * area.length, join_style="mitre")
            clip = area if clip is None else area.intersection(clip)
    if isinstance(element, svgelements.Group | svgelements.Use):
        for child in element:
            yield from _marks(child, clip)
    elif isinstance(element, svgelements.Shape) and _is_visible(element.values):
        values = element.values
        if paths := _paths(element, element.transform):
            yield Mark(
                paths,
                _colour(element.stroke, values.get("stroke")),
                float(element.implicit_stroke_width or 0),
                values.get("stroke-dasharray", "none") not in ("none", "0", ""),
                _colour(element.fill, values.get("fill")),
                values.get("fill-rule") == "evenodd",
                values.get(LAYER),
                clip,
            )


def _is_visible(values: dict[str, Any]) -> bool:
    return values.get("visibility") not in ("hidden", "collapse") and values.get("opacity") not in (
        "0",
        "0.0",
    )


def _colour(colour: Any, written: str | None) -> str | None:
    if colour is None or colour.value is None or colour.alpha == 0:
        return None
    # A pattern or a gradient has no one colour.
    return "#808080" if str(written).startswith("url") else str(colour.hexrgb)


def _paths(shape: Any, matrix: Any) -> list[np.ndarray]:
    """The subpaths, with their curves cut into straight pieces."""
    paths: list[list[Any]] = []
    for segment in shape.segments(transformed=False):
        if segment.end is None:
            continue
        if isinstance(segment, svgelements.Move) or not paths:
            paths.append([tuple(segment.end)])
        elif isinstance(segment, svgelements.Linear):
            paths[-1].append(tuple(segment.end))
        else:
            quarters = math.ceil(abs(getattr(segment, "sweep", 0)) / (math.pi / 2) - 1e-6) or 1
            shares = np.linspace(0, 1, _CURVE_PIECES * quarters + 1)[1:-1]
            paths[-1] += [*map(tuple, segment.npoint(shares)), tuple(segment.end)]
    linear, shift = np.array([[matrix.a, matrix.b], [matrix.c, matrix.d]], float), (matrix.e, matrix.f)
    return [np.array(path, float) @ linear + np.array(shift, float) for path in paths if len(path) > 1]
