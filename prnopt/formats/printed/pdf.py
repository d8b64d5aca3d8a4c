"""PDF pages: as linework if they are drawn, and as an image if they are scanned."""

from __future__ import annotations

import functools
import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.account import Account
from prnopt.formats.drawing.strokes import area_inside
from prnopt.formats.image import read_shades
from prnopt.formats.options import chosen_page, refuse_other_options
from prnopt.formats.printed import Page, read_page
from prnopt.formats.printed.marks import Mark
from prnopt.formats.raster.pixels import MAX_PIXELS
from prnopt.formats.reading import Reading, ReadOptions
from prnopt.formats.text import read_bytes
from prnopt.model import Frame, InputError

MAX_BYTES = 64 << 20
MAX_PATHS = 300_000
MAX_SECONDS = 60
MAX_MEMORY = 2 << 30
POINT = 0.0254 / 72  # Metres.
_LARGE_PICTURE = 0.25  # Share of the page. A picture so large may be the plan itself.
_SIMPLER = "Print only the walls and doors of one floor."


def read(path: Path, options: ReadOptions) -> Reading:
    answer, pixels = page_of(read_bytes(path, MAX_BYTES), options.page or 1)
    account = Account()
    chosen_page(answer["pages"], options.page, account)
    if "too_many" in answer:
        raise InputError(f"the page has more than the limit of {MAX_PATHS:,} paths. {_SIMPLER}")
    read_it = _read_scan if "scan" in answer else _read_lines
    return replace(read_it(answer, pixels, options, account, path.stem), pages=answer["pages"])


def page_of(content: bytes, page: int) -> tuple[dict[str, Any], bytes]:
    program = Path(__file__).with_name("pdf_page.py")
    command = [sys.executable, "-P", str(program), *map(str, (page, MAX_PATHS, MAX_PIXELS, MAX_MEMORY))]
    try:
        done = subprocess.run(command, input=content, capture_output=True, timeout=MAX_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise InputError(f"reading the page takes over the limit of {MAX_SECONDS} s. {_SIMPLER}") from None
    if b"No module named 'pypdfium2" in done.stderr:
        raise InputError("reading PDF needs pypdfium2. Install it with: pip install pypdfium2")
    if done.returncode:
        raise InputError(f"the page is damaged, or needs over {MAX_MEMORY >> 30} GB to read. {_SIMPLER}")
    line, _, pixels = done.stdout.partition(b"\n")
    answer = json.loads(line)
    if "password" in answer.get("error", "").lower():
        raise InputError("the PDF is locked with a password. Save a copy without one.")
    if "error" in answer:
        raise InputError("this is not a PDF, or it is truncated or damaged. Save it again.")
    return answer, pixels


def _read_lines(
    answer: dict[str, Any], _: bytes, options: ReadOptions, account: Account, name: str
) -> Reading:
    if options.scale and not options.scale.printed:
        raise InputError("a drawn PDF has no pixels. Give its printed scale, as in --scale 1:100.")
    sheet = shapely.box(0, 0, *answer["size"])

    @functools.cache
    def shown(clips: tuple[int, ...]) -> Geometry:
        rings = [[ring for ring in answer["clips"][clip] if len(ring) > 2] for clip in clips]
        areas = [area_inside(map(shapely.Polygon, found)) for found in rings]
        # Grown a little, so that a wall along the edge of the page or of a viewport is kept.
        return shapely.intersection_all([sheet, *areas]).buffer(0.1, join_style="mitre")

    marks = [
        Mark(
            [np.array(ring) for ring in path["rings"]],
            *(path[key] for key in ("stroke", "width", "dashed", "fill", "even_odd", "layer")),
            clip=shown(tuple(path["clip"])),  # type: ignore[misc]
        )
        for path in answer["paths"]
        if path["rings"]
    ]
    if answer["image_share"] > _LARGE_PICTURE:
        account.warn(
            f"pictures cover {min(answer['image_share'], 1):.0%} of the page, and only its lines are read. "
            "If the walls are in a picture, save the page as PNG and read that."
        )
    metres = options.scale and options.scale.value * POINT
    page = Page(marks, "pt", POINT, None, tuple(answer["hidden"]))
    return read_page(page, metres, options, account, name, "PDF")


def _read_scan(
    answer: dict[str, Any], pixels: bytes, options: ReadOptions, account: Account, name: str
) -> Reading:
    refuse_other_options(options, ("scale", "page", "doors"), "a scanned PDF")
    if options.scale is None:
        raise InputError(
            "the page is a scan, which has no scale. Give its printed scale, as in --scale 1:100."
        )
    scan = answer["scan"]
    shades = np.frombuffer(pixels, np.uint8).reshape(-1, scan["stride"])[::-1, : scan["width"]]
    points = answer["size"][0] / scan["width"]
    pixel = options.scale.value * (points * POINT if options.scale.printed else 1)
    account.frame = Frame("pt", (points / pixel, 0.0, 0.0, 0.0, points / pixel, 0.0))
    account.assumed.append(f"The page is a scan of {72 / points:.0f} dpi, and is read as an image.")
    return read_shades(shades, pixel, options, account, name, "scanned PDF")
