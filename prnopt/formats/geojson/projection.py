"""From a GeoJSON file's coordinates to metres."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.account import Account
from prnopt.formats.reading import METRES_PER_UNIT
from prnopt.formats.units import degree_frame, in_metres, unit_frame
from prnopt.model import Frame, InputError

_MOST_DISTORTION = 0.002  # A national grid stays within this; Web Mercator does not.


def frame_for(bounds: np.ndarray, crs: Any, units: str | None, account: Account) -> Frame:
    """Degrees about the site's centre, unless the user or the file's old-style `crs` says otherwise."""
    if units:
        account.assumed.append(f"Coordinates are taken as plain {units} and not as degrees, as --units asks.")
        return replace(unit_frame(units), epsg=_grid_code(crs))
    if crs is not None and (units := _grid_units(crs, bounds)):
        account.assumed.append(
            f"The file's crs is a map grid in {units}, so its coordinates are used as they are."
        )
        return replace(unit_frame(units), epsg=_grid_code(crs))
    frame, sentence = degree_frame(bounds)
    account.assumed.append(sentence)
    return frame


def in_layout(geometry: Geometry, frame: Frame) -> Geometry:
    return shapely.transform(geometry, frame.from_source) if frame.crs else in_metres(geometry, frame.units)


def _epsg_code(crs: Any) -> int | None:
    code = re.search(r"EPSG\D{1,20}(?:[0-9.]+:)?([0-9]{4,6})\b", str(crs), re.IGNORECASE)
    return int(code[1]) if code else None


def _grid_code(crs: Any) -> int | None:
    """The EPSG code of the map grid that a file names, which its export has to name too."""
    import pyproj

    with suppress(pyproj.exceptions.ProjError):
        if (code := _epsg_code(crs)) and pyproj.CRS.from_epsg(code).is_projected:
            return code
    return None


def _grid_units(crs: Any, bounds: np.ndarray) -> str | None:
    """The units of a projected system that keeps lengths true, or None for longitude and latitude."""
    import pyproj

    if "CRS84" in str(crs).upper():
        return None
    refusal = "Reproject it to WGS 84 (EPSG:4326), or name the units of its coordinates with --units."
    try:
        system = pyproj.CRS.from_epsg(_epsg_code(crs) or 0)
        if system.is_geographic:
            return None
        projection = pyproj.Proj(system)
        factors = projection.get_factors(*projection(bounds[0], bounds[1], inverse=True))
    except pyproj.exceptions.ProjError:
        raise InputError(f"its crs is not a known EPSG system. {refusal}") from None
    if not max(abs(factors.meridional_scale - 1), abs(factors.parallel_scale - 1)) <= _MOST_DISTORTION:
        raise InputError(
            f"its crs, {system.name}, stretches lengths here. Reproject it to WGS 84 (EPSG:4326)."
        )
    for units, metres in METRES_PER_UNIT.items():
        if abs(system.axis_info[0].unit_conversion_factor / metres - 1) < 1e-5:
            return units
    raise InputError(f"its crs, {system.name}, has unusual units. {refusal}")
