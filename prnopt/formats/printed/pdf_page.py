"""Reads one page of a PDF with PDFium. This file runs as a program of its own, and imports nothing of prnopt.

PDFium cannot be interrupted, is not safe in threads, and expands whatever a file asks for. In its own
process it can be held to a time and a memory limit. The PDF comes on standard input. A line of JSON goes to
standard output, followed by the grey pixels if the page is a scan.
"""

from __future__ import annotations

import contextlib
import ctypes
import json
import math
import sys
from collections.abc import Callable, Iterator
from typing import Any

import pypdfium2 as pdfium
import pypdfium2.raw as raw

_CURVE_PIECES = 16  # For one Bézier curve. A quarter circle of 1 m radius is then true to about 1 mm.
_MOST_SCAN_POINTS = 40  # A scanned page may have a border drawn on it, but no more.
_LEAST_SCAN = 0.1  # Share of the page that a scan covers.
_PROOF_PIXELS = 2000  # Along the picture from which hidden layers are told.


def main(page_number: int, most_paths: int, most_pixels: int, most_bytes: int) -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):  # Not every system has this limit.
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (most_bytes, most_bytes))
    pixels = b""
    try:
        document = pdfium.PdfDocument(sys.stdin.buffer.read())
        answer: dict[str, Any] = {"pages": len(document)}
        if page_number <= len(document):
            pixels = _read(document[page_number - 1], answer, most_paths, most_pixels)
    except pdfium.PdfiumError as error:
        answer = {"error": str(error)}
    sys.stdout.buffer.write(json.dumps(answer).encode() + b"\n" + pixels)


def _read(page: Any, answer: dict[str, Any], most_paths: int, most_pixels: int) -> bytes:
    width, height = page.get_size()
    paths: list[dict[str, Any]] = []
    images = []
    clips: dict[Any, int] = {}
    for item, matrix, layer, clip in _items(page.raw, False, _as_shown(page), None, (), clips):
        kind = raw.FPDFPageObj_GetType(item)
        if kind == raw.FPDF_PAGEOBJ_PATH:
            paths.append(_path(item, matrix) | {"layer": layer, "clip": clip})
        elif kind == raw.FPDF_PAGEOBJ_IMAGE:
            images.append(_image(item, matrix))
        if len(paths) > most_paths:
            answer["too_many"] = True
            return b""
    covered = sum(area for area, _ in images) / (width * height)
    answer |= {"size": [width, height], "image_share": covered, "paths": paths, "clips": list(clips)}
    if covered < _LEAST_SCAN or sum(len(ring) for p in paths for ring in p["rings"]) > _MOST_SCAN_POINTS:
        answer["hidden"] = _hidden_layers(page, paths)
        return b""
    zoom = min(max(images)[1], 0.99 * math.sqrt(most_pixels / (width * height)))
    bitmap = page.render(scale=zoom, grayscale=True, draw_annots=False, may_draw_forms=False)
    answer["scan"] = {"width": bitmap.width, "height": bitmap.height, "stride": bitmap.stride}
    return bytes(bitmap.buffer)


def _as_shown(page: Any) -> Any:
    """The matrix to points from the lower left corner of the page as a viewer turns it."""
    left, bottom, right, top = page.get_bbox()
    return pdfium.PdfMatrix(
        *{
            0: (1, 0, 0, 1, -left, -bottom),
            90: (0, -1, 1, 0, -bottom, right),
            180: (-1, 0, 0, -1, right, top),
            270: (0, 1, -1, 0, top, -left),
        }[page.get_rotation()]
    )


def _items(
    holder: Any, is_form: bool, outer: Any, layer: str | None, clip: tuple[int, ...], clips: dict[Any, int]
) -> Iterator[tuple[Any, Any, str | None, tuple[int, ...]]]:
    """Each object of a page or a form, with its matrix, its layer, and the numbers of its clipping paths."""
    count, get = (
        (raw.FPDFFormObj_CountObjects, raw.FPDFFormObj_GetObject)
        if is_form
        else (raw.FPDFPage_CountObjects, raw.FPDFPage_GetObject)
    )
    for index in range(count(holder)):
        item, own = get(holder, index), raw.FS_MATRIX()
        if raw.FPDFPageObj_GetType(item) == raw.FPDF_PAGEOBJ_TEXT or not raw.FPDFPageObj_GetMatrix(item, own):
            continue
        matrix = pdfium.PdfMatrix.from_raw(own).multiply(outer)
        within = clip + tuple(clips.setdefault(rings, len(clips)) for rings in _clips(item, outer))
        if raw.FPDFPageObj_GetType(item) == raw.FPDF_PAGEOBJ_FORM:
            yield from _items(item, True, matrix, _layer(item) or layer, within, clips)
        else:
            yield item, matrix, _layer(item) or layer, within


def _clips(item: Any, matrix: Any) -> Iterator[Any]:
    clip = raw.FPDFPageObj_GetClipPath(item)
    for path in range(raw.FPDFClipPath_CountPaths(clip) if clip else 0):
        count = raw.FPDFClipPath_CountPathSegments(clip, path)
        segments = (raw.FPDFClipPath_GetPathSegment(clip, path, index) for index in range(count))
        yield tuple(map(tuple, _rings(segments, matrix)))


def _layer(item: Any) -> str | None:
    """The name of the innermost optional content group that an object is in."""
    for index in reversed(range(raw.FPDFPageObj_CountMarks(item))):
        mark = raw.FPDFPageObj_GetMark(item, index)
        if _text(raw.FPDFPageObjMark_GetName, mark) == "OC":
            return _text(raw.FPDFPageObjMark_GetParamStringValue, mark, b"Name") or None
    return None


def _text(function: Callable[..., int], *arguments: Any) -> str:
    buffer, size = (raw.FPDF_WCHAR * 512)(), ctypes.c_ulong()
    if not function(*arguments, buffer, ctypes.sizeof(buffer), size):
        return ""
    return bytes(buffer)[: size.value].decode("utf-16-le", "replace").rstrip("\0")


def _path(item: Any, matrix: Any) -> dict[str, Any]:
    fill, stroked, width = ctypes.c_int(), ctypes.c_int(), ctypes.c_float()
    raw.FPDFPath_GetDrawMode(item, fill, stroked)
    raw.FPDFPageObj_GetStrokeWidth(item, width)
    segments = (raw.FPDFPath_GetPathSegment(item, index) for index in range(raw.FPDFPath_CountSegments(item)))
    return {
        "rings": _rings(segments, matrix),
        "stroke": _colour(raw.FPDFPageObj_GetStrokeColor, item) if stroked.value else None,
        "width": width.value * math.sqrt(abs(matrix.a * matrix.d - matrix.b * matrix.c)),
        "dashed": raw.FPDFPageObj_GetDashCount(item) > 0,
        "fill": _colour(raw.FPDFPageObj_GetFillColor, item) if fill.value else None,
        "even_odd": fill.value == raw.FPDF_FILLMODE_ALTERNATE,
    }


def _colour(function: Callable[..., int], item: Any) -> str | None:
    red, green, blue, opacity = (ctypes.c_uint() for _ in range(4))
    if not function(item, red, green, blue, opacity):
        return "#000000"
    return f"#{red.value:02x}{green.value:02x}{blue.value:02x}" if opacity.value else None


def _rings(segments: Iterator[Any], matrix: Any) -> list[list[tuple[float, float]]]:
    """The subpaths, with their curves cut into straight pieces."""
    rings: list[list[tuple[float, float]]] = []
    controls, x, y = [], ctypes.c_float(), ctypes.c_float()
    for segment in segments:
        raw.FPDFPathSegment_GetPoint(segment, x, y)
        point, kind = matrix.on_point(x.value, y.value), raw.FPDFPathSegment_GetType(segment)
        if kind == raw.FPDF_SEGMENT_MOVETO or not rings:
            rings.append([point])
        elif kind == raw.FPDF_SEGMENT_LINETO:
            rings[-1].append(point)
        else:
            controls.append(point)
            if len(controls) == 3:
                rings[-1] += _curve(*(complex(*control) for control in (rings[-1][-1], *controls)))
                controls = []
        if raw.FPDFPathSegment_GetClose(segment):
            rings[-1].append(rings[-1][0])
    return [ring for ring in rings if len(ring) > 1]


def _curve(a: complex, b: complex, c: complex, d: complex) -> list[tuple[float, float]]:
    shares = (step / _CURVE_PIECES for step in range(1, _CURVE_PIECES + 1))
    points = ((1 - t) ** 3 * a + 3 * (1 - t) * t * ((1 - t) * b + t * c) + t**3 * d for t in shares)
    return [(point.real, point.imag) for point in points]


def _image(item: Any, matrix: Any) -> tuple[float, float]:
    """An image's area in square points, and its pixels a point."""
    columns, rows = ctypes.c_uint(), ctypes.c_uint()
    raw.FPDFImageObj_GetImagePixelSize(item, columns, rows)
    area = abs(matrix.a * matrix.d - matrix.b * matrix.c)
    return area, math.sqrt(max(columns.value * rows.value, 1) / area) if area else 1.0


def _hidden_layers(page: Any, paths: list[dict[str, Any]]) -> list[str]:
    """The layers that leave no ink on the page. PDFium obeys a layer's switch, but does not tell it."""
    if not any(path["layer"] for path in paths):
        return []
    zoom = _PROOF_PIXELS / max(page.get_size())
    bitmap = page.render(scale=zoom, grayscale=True, draw_annots=False, may_draw_forms=False)
    pixels = bytes(bitmap.buffer)
    inked: dict[str, list[bool]] = {}

    def has_ink(x: float, y: float) -> bool:
        column, row = int(x * zoom), int(bitmap.height - y * zoom)
        starts = [max((row + step) * bitmap.stride + column - 1, 0) for step in (-1, 0, 1)]
        return any(min(pixels[start : start + 3], default=255) < 250 for start in starts)

    for path in paths:
        if path["layer"] and not path["dashed"] and (path["stroke"] or path["fill"]) != "#ffffff":
            for (x0, y0), (x1, y1), *_ in path["rings"]:
                inked.setdefault(path["layer"], []).append(has_ink((x0 + x1) / 2, (y0 + y1) / 2))
    return [layer for layer, found in inked.items() if sum(found) < len(found) / 4]


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
