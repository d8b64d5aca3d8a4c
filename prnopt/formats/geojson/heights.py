"""The property `height`, which makes an obstacle or a wall a low one."""

from __future__ import annotations

import re

import shapely
from shapely import Geometry

from prnopt.formats.account import Account, counted
from prnopt.formats.geojson.features import Feature, Role
from prnopt.formats.geojson.floor import wall_body
from prnopt.formats.walls import sizes
from prnopt.model import InputError, LowObstacle
from prnopt.model.regions import polygons_of

_HIGHEST = 50.0  # Metres. A greater height is likely in other units.


def without_low_obstacles(features: list[Feature], plain: bool, account: Account) -> list[Feature]:
    """Hand the low obstacles among a level's features to the account, and return the other features.

    The features are in metres. They are `plain` if the file follows no scheme of indoor tags.
    """
    floors = shapely.STRtree([one.geometry for one in features if one.role is Role.PLAIN])
    others, low = [], []
    for feature in features:
        height = _plain_height(feature, floors) if plain else _tagged_height(feature)
        if height is None:
            others.append(feature)
        elif not (footprint := _footprint(feature)).is_empty:
            low.append(LowObstacle(footprint, height))
    if low:
        least, most = min(one.height for one in low), max(one.height for one in low)
        account.low_obstacles += low
        account.assumed.append(
            f'The property "height" makes {counted(len(low), "low obstacle")}, '
            f"{f'{least:g} to ' * (least < most)}{most:g} m high."
        )
        if most > _HIGHEST:
            account.warn(f'an obstacle is {most:g} m high. The property "height" is always read in metres.')
    return others


def _metres(feature: Feature, key: str) -> float | None:
    """A number, perhaps followed by "m", as OpenStreetMap has it."""
    found = re.fullmatch(r"(\d{1,9}\.?\d*|\.\d+)\s*m?", feature.tag(key))
    return float(found[1]) if found else None


def _plain_height(feature: Feature, floors: shapely.STRtree) -> float | None:
    """That of an obstacle, of a line, or of a polygon that lies mostly on a larger one.

    The height of any other polygon is that of a room, and says nothing about sight.
    """
    if not feature.tag("height") or shapely.get_dimensions(feature.geometry) == 0:
        return None
    if feature.role is Role.PLAIN:
        own = shapely.make_valid(feature.geometry)
        larger = [one for one in floors.geometries[floors.query(own)] if 0.99 * one.area > own.area]
        if not any(shapely.make_valid(one).intersection(own).area > own.area / 2 for one in larger):
            return None
    if (height := _metres(feature, "height")) is None:
        given = feature.tag("height")[:40]
        raise InputError(f"{feature.place}: the height must be a number of metres from 0 up, not {given!r}")
    return height


def _tagged_height(feature: Feature) -> float | None:
    """Indoor maps also give heights to full walls and whole buildings, so only a clearly low one counts."""
    height = _metres(feature, "height")
    stands = feature.role in (Role.WALL, Role.SOLID) or not (feature.role or _metres(feature, "min_height"))
    return height if stands and height is not None and height < sizes.LOWEST_CEILING else None


def _footprint(feature: Feature) -> Geometry:
    geometry = (
        shapely.make_valid(feature.geometry, method="structure", keep_collapsed=False)
        if shapely.get_dimensions(feature.geometry) == 2
        else feature.geometry
    )
    is_wall = feature.role is Role.WALL or shapely.get_dimensions(geometry) < 2
    return polygons_of(wall_body(geometry) if is_wall else geometry)
