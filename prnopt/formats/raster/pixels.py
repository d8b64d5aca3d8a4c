"""Reads an image's pixels, within limits."""

from __future__ import annotations

import io
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from prnopt.formats.content import check_content
from prnopt.formats.text import read_bytes
from prnopt.model import InputError

MAX_PIXELS = 25_000_000
_FORMATS = ("PNG", "PPM", "BMP", "GIF", "JPEG", "TIFF", "WEBP")
_TOO_LARGE = f"is over the limit of {MAX_PIXELS:,} pixels. Crop it, or scale it down."


class Pixels(NamedTuple):
    """Each pixel's brightness from 0 to 255 and whether it is opaque, with the bottom row first.

    `pages` counts the pictures in a TIFF file, and `dpi` is the resolution that the file states, if any.
    """

    shade: np.ndarray
    opaque: np.ndarray
    pages: int
    dpi: float | None


def read_pixels(path: Path, page: int = 1, as_shown: bool = False) -> Pixels:
    """Read a page, or the last one if there are fewer. `as_shown` turns it as its EXIF data asks."""
    from PIL import Image, ImageOps

    check_content(path, ("image",))
    data = read_bytes(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            with Image.open(io.BytesIO(data), formats=_FORMATS) as image:
                pages = getattr(image, "n_frames", 1) if image.format == "TIFF" else 1
                image.seek(min(page, pages) - 1)
                across, down = map(float, image.info.get("dpi", (0, 0)))
                if image.width * image.height > MAX_PIXELS:
                    raise InputError(f"{path}: the image of {image.width:,} by {image.height:,} {_TOO_LARGE}")
                shade, opaque = _channels(ImageOps.exif_transpose(image) if as_shown else image)
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise InputError(f"{path}: the image {_TOO_LARGE}") from None
    except Image.UnidentifiedImageError:
        raise InputError(f"{path}: this is not an image that can be read. Save it as PNG or PGM.") from None
    except Exception as error:  # Each of Pillow's decoders has errors of its own.
        raise InputError(f"{path}: the image is truncated or damaged ({error}). Save it again.") from None
    # A file that knows no resolution says 0 or 1.
    dpi = across if across > 1 and abs(across - down) < 0.01 * across else None
    return Pixels(shade[::-1], opaque[::-1], pages, dpi)


def _channels(image: Any) -> tuple[np.ndarray, np.ndarray]:
    if image.mode.startswith("I"):  # 16 bits.
        shade = np.asarray(image, dtype=np.float32) / 257
    elif image.mode in ("1", "L") and "transparency" not in image.info:
        shade = np.asarray(image.convert("L"), dtype=np.float32)
    else:
        colours = np.asarray(image.convert("RGBA"))
        return colours[..., :3].mean(axis=2, dtype=np.float32), colours[..., 3] > 127
    return shade, np.ones(shade.shape, dtype=bool)
