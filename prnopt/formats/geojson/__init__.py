"""GeoJSON (RFC 7946): plain polygons, IMDF, and OpenStreetMap's Simple Indoor Tagging."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from pathlib import Path

import shapely

from prnopt.formats.account import Account
from prnopt.formats.geojson.archive import load_features
from prnopt.formats.geojson.features import Feature, Role
from prnopt.formats.geojson.floor import indoor_floor, plain_floor
from prnopt.formats.geojson.heights import without_low_obstacles
from prnopt.formats.geojson.levels import level_names, on_level
from prnopt.formats.geojson.projection import frame_for, in_layout
from prnopt.formats.geojson.roles import with_roles
from prnopt.formats.reading import Reading, ReadOptions
from prnopt.formats.units import rings_of
from prnopt.model import InputError, limits

_FLOOR_ROLES = (Role.ROOM, Role.WALKWAY, Role.OPEN, Role.OUTLINE, Role.PLAIN)


def read(path: Path, options: ReadOptions) -> Reading:
    account = Account()
    features, crs, name = load_features(path)
    format, features = with_roles(features)
    areas = [feature.geometry for feature in features if feature.role in _FLOOR_ROLES]
    if not areas:
        raise InputError("it has no polygon that could be a floor")
    frame = account.frame = frame_for(shapely.total_bounds(areas), crs, options.units, account)
    chosen = on_level(features, options.level, account)
    if (
        count := sum(shapely.get_num_coordinates(f.geometry) for f in chosen if f.role)
    ) > limits.MAX_VERTICES:
        raise InputError(f"the floor has {count:,} vertices, and the limit is {limits.MAX_VERTICES:,}")
    drawn = [feature for feature in chosen if feature.role or shapely.get_dimensions(feature.geometry) > 0]
    placed = [replace(feature, geometry=in_layout(feature.geometry, frame)) for feature in drawn]
    others = without_low_obstacles(placed, format == "GeoJSON", account)
    points = [
        feature for feature in chosen if shapely.get_dimensions(feature.geometry) == 0 and not feature.role
    ]
    _note_unused(points + others, account)
    used = [feature for feature in others if feature.role]
    build = plain_floor if format == "GeoJSON" else indoor_floor
    return account.reading(
        build(used, options.doors, account),
        name,
        format,
        levels=level_names(features),
        source_lines=rings_of([feature.geometry for feature in placed]),
    )


def _note_unused(features: list[Feature], account: Account) -> None:
    counts = Counter(shapely.get_dimensions(feature.geometry) for feature in features if not feature.role)
    kinds = [f"{kind}s: {counts[n]}" for n, kind in enumerate(("point", "line", "polygon")) if counts[n]]
    if kinds:
        account.dropped.append(f"Features that are not marked as floor, wall or door ({', '.join(kinds)}).")
