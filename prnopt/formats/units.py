"""Plans whose coordinates are plain lengths: their units, and the way to metres."""

from __future__ import annotations

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.account import Account, largest_at
from prnopt.formats.reading import METRES_PER_UNIT, Reading
from prnopt.model import Frame, InputError, limits, tolerance
from prnopt.model.regions import checked_area, simple_parts

_SPELLINGS = {
    "m": ("metre", "metres", "meter", "meters"),
    "cm": ("centimetre", "centimetres", "centimeter", "centimeters"),
    "mm": ("millimetre", "millimetres", "millimeter", "millimeters"),
    "in": ("inch", "inches"),
    "ft": ("foot", "feet"),
    "dm": ("decimetre", "decimetres", "decimeter", "decimeters"),
    "yd": ("yard", "yards"),
}
UNIT_OF = {word: unit for unit, words in _SPELLINGS.items() for word in (unit, *words)}
_WIDEST_BUILDING = 1500.0  # Metres, corner to corner.
_WIDEST_IN_DEGREES = 0.05
_WIDEST_SITE = 0.18  # Degrees of latitude.


def checked_units(units: object) -> str:
    unit = UNIT_OF.get(str(units).strip().lower())
    if unit is None:
        raise InputError(f"units must be one of {', '.join(METRES_PER_UNIT)}, not {units!r}")
    return unit


def to_metres(lengths: np.ndarray, units: str) -> np.ndarray:
    # Dividing by a power of ten gives 1100 mm as the same float as a typed 1.1.
    return lengths * round(METRES_PER_UNIT[units] * 10_000) / 10_000 if units != "m" else lengths


def in_metres(geometry: Geometry, units: str) -> Geometry:
    return shapely.transform(geometry, lambda points: to_metres(points, units))


def unit_frame(units: str) -> Frame:
    scale = 1 / METRES_PER_UNIT[units]
    return Frame(units, (scale, 0.0, 0.0, 0.0, scale, 0.0))


def degree_frame(bounds: np.ndarray) -> tuple[Frame, str]:
    """The frame about the centre of a site in longitude and latitude, and the sentence that says so."""
    west, south, east, north = bounds
    width = (east - west) * np.cos(np.radians((south + north) / 2))
    beyond = max(-west, east) > 180 or max(-south, north) > 90
    if beyond or max(width, north - south) > _WIDEST_SITE:
        cause = "are out of range" if beyond else f"would span over {_WIDEST_SITE * 111:.0f} km"
        raise InputError(
            f"as longitude and latitude, its coordinates {cause}. If they are plain lengths, name their "
            "units with --units (m, cm, mm, in or ft)."
        )
    longitude, latitude = (west + east) / 2, (south + north) / 2
    place = f"longitude {longitude:.5f}, latitude {latitude:.5f}"
    return Frame.about(longitude, latitude), f"Degrees are projected to metres east and north of {place}."


def assumed_metres(floor: Geometry) -> str:
    """The sentence for a plan that names no units. Stops if its coordinates look like degrees."""
    west, south, east, north = floor.bounds
    size = tolerance.diagonal(floor.bounds)
    farthest = max(-west, east, -south, north)
    if size < _WIDEST_IN_DEGREES and 100 * size < farthest <= 180:
        raise InputError(
            f"the floor is only {size:.2g} across, so its coordinates look like longitude and latitude. "
            "Save it as GeoJSON, or confirm metres with --units m."
        )
    sentence = "The file names no units, so its coordinates are taken as metres."
    if size > _WIDEST_BUILDING:
        sentence += f" That makes it {east - west:,.0f} m by {north - south:,.0f} m. {limits.UNITS_HINT}"
    return sentence


def plain_reading(drawn: Geometry, name: str, format: str, units: str | None) -> Reading:
    """The reading of a file that holds nothing but the floor's rings."""
    floor = checked_area("the floor", drawn)
    assumed = () if units else (assumed_metres(floor),)
    units = units or "m"
    account = Account(list(assumed), frame=unit_frame(units))
    _warn_of_nested(in_metres(drawn, units), account)
    return account.reading(
        in_metres(floor, units), name, format, source_lines=in_metres(rings_of([drawn]), units)
    )


def _warn_of_nested(drawn: Geometry, account: Account) -> None:
    """Polygons are united, so one that lies inside another has no effect."""
    parts = simple_parts(drawn)
    parts = parts[shapely.is_valid(parts)]
    outer, inner = shapely.STRtree(parts).query(parts, "covers")
    nested = parts[np.unique(inner[shapely.area(parts[inner]) < shapely.area(parts[outer])])]
    if len(nested):
        account.warn(
            f"polygons inside another ({len(nested)}) are united with it and block nothing, "
            f"{largest_at(nested)}. If they are obstacles, write them as its holes: "
            "POLYGON ((outline), (obstacle)).",
            nested,
        )


def rings_of(geometries: list[Geometry]) -> Geometry:
    """The rings and lines of some geometries, to draw."""
    parts = simple_parts(shapely.GeometryCollection(geometries))
    lines = parts[shapely.get_dimensions(parts) == 1]
    return shapely.force_2d(shapely.multilinestrings(np.concatenate([shapely.get_rings(parts), lines])))
