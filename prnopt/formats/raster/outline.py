"""Traced pixels as an area in metres."""

from __future__ import annotations

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.account import Account
from prnopt.formats.raster.tracing import check_detail, smoothed, traced, without_pinches
from prnopt.model import InputError, limits


def outline_of(free: np.ndarray, pixel: float, account: Account) -> Geometry:
    """The area of the free pixels, in metres from the image's lower left corner."""
    check_detail(free)
    area, moved = smoothed(traced(without_pinches(free)))
    if (count := shapely.get_num_coordinates(area)) > limits.MAX_VERTICES:
        raise InputError(
            f"the outlines have {count:,} vertices, and the limit is {limits.MAX_VERTICES:,}. Crop the image."
        )
    account.assumed.append(
        f"Outlines are simplified to within {moved * pixel:.3g} m ({moved:g} pixels)."
        if moved
        else "Outlines follow the pixels' edges exactly."
    )
    return shapely.transform(area, lambda points: points * pixel)


def edges_of(mask: np.ndarray, pixel: float) -> list[Geometry]:
    """The rings around some pixels, in the same metres, to draw."""
    rings = shapely.get_rings(shapely.get_parts(traced(mask)))
    return list(shapely.transform(rings, lambda points: points * pixel))
