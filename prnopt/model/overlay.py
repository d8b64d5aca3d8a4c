"""Differences, intersections and tiny offsets that are not misled by rounding, and that are checked.

Where two regions are drawn up to the same slanted line, rounding decides which of them reaches further. A
plain overlay then leaves slivers of no real width, or drops a line that lies on the other region's edge.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely
from shapely import Geometry

from prnopt.model.errors import InputError
from prnopt.model.regions import polygons_of, simple_parts

_SQUARE = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])


def too_fine(what: str) -> InputError:
    return InputError(
        f"the plan has details too fine to work out {what} reliably. Round its coordinates a little."
    )


def to_complex(points: np.ndarray) -> np.ndarray:
    return points[..., 0] + 1j * points[..., 1]


def to_xy(points: np.ndarray) -> np.ndarray:
    return np.stack([points.real, points.imag], axis=-1)


def parts_with(dimension: int, region: Geometry) -> np.ndarray:
    """A region's points (0), lines (1) or polygons (2)."""
    parts = simple_parts(region)
    return parts[shapely.get_dimensions(parts) == dimension]


def gathered(parts: Iterable[Geometry]) -> Geometry:
    """Points, lines and polygons as one geometry of the simplest type that holds them."""
    simple = simple_parts(shapely.GeometryCollection(list(parts)))
    dimensions = set(shapely.get_dimensions(simple).tolist())
    if len(simple) == 1:
        return simple[0]
    if len(dimensions) != 1:
        return shapely.GeometryCollection(list(simple))
    return (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)[dimensions.pop()](simple)


def edges_of(area: Geometry) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The starts and ends of an area's edges as complex numbers, and the index of the edge that follows each.

    The area lies to the left of every edge.
    """
    starts, ends, ring = _segments(shapely.get_rings(shapely.orient_polygons(parts_with(2, area))))
    following = np.arange(len(ring)) + 1
    last = np.diff(ring, append=-1) != 0
    following[last] = np.flatnonzero(np.diff(ring, prepend=-1))
    return starts, ends, following


def _segments(lines: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    coordinates, line = shapely.get_coordinates(lines, return_index=True)
    points = to_complex(coordinates)
    real = (line[1:] == line[:-1]) & (points[1:] != points[:-1])
    return points[:-1][real], points[1:][real], line[1:][real]


def _sleeves(starts: np.ndarray, ends: np.ndarray, margin: float | np.ndarray) -> np.ndarray:
    """The rectangle that reaches `margin` beyond each segment on all four sides. A point gets a square."""
    reach = margin * np.exp(1j * np.angle(ends - starts))
    return shapely.polygons(to_xy(np.stack([ends, starts, starts, ends], axis=1) + reach[:, None] * _SQUARE))


def widened(region: Geometry, margin: float) -> Geometry:
    """The area within a tiny `margin` of a region of any kind. At corners it reaches up to 3 times as far."""
    with np.errstate(all="ignore"):
        mitred = region.buffer(margin, cap_style="square", join_style="mitre", mitre_limit=2)
    if _is_widening(region, mitred, margin):
        return mitred
    # A buffer has the fewest vertices, but it can cut off the tip of a needle, or lose a part or a hole.
    polygons, points = parts_with(2, region), to_complex(shapely.get_coordinates(parts_with(0, region)))
    starts, ends, _ = _segments(np.concatenate([parts_with(1, region), shapely.get_rings(polygons)]))
    sleeves = _sleeves(np.concatenate([starts, points]), np.concatenate([ends, points]), margin)
    sleeved = polygons_of(shapely.union_all([*polygons, *sleeves]))
    if not _is_widening(region, sleeved, margin):
        raise too_fine("its site rules")
    return sleeved


def _is_widening(region: Geometry, wider: Geometry, margin: float) -> bool:
    if wider.is_empty or not wider.is_valid:
        return region.is_empty
    parts, outline = simple_parts(region), wider.boundary
    shapely.prepare([wider, outline])
    most_area = shapely.area(parts).sum() + 6 * margin * (shapely.length(parts) + 6 * margin).sum()
    return bool(
        shapely.covers(wider, parts).all()
        and not shapely.dwithin(outline, parts, margin / 2).any()
        and wider.area <= most_area
    )


def slivers_of(area: Geometry, width: float, hair: float) -> np.ndarray:
    """A rectangle around each stretch where an area is no wider than `width`, and around each such speck.

    The rectangles reach `hair` beyond the slivers.
    """
    starts, ends, _ = edges_of(area)
    edges = shapely.linestrings(to_xy(np.stack([starts, ends], axis=1)))
    own, other = shapely.STRtree(edges).query(edges, "dwithin", width)
    lengths = np.abs(ends - starts)[own]
    headings = (ends - starts)[own] / lengths
    # The other edge's ends, as seen along the own edge. Across a sliver, it runs the opposite way.
    back, front = ((points[other] - starts[own]) / headings for points in (ends, starts))
    low, high = np.maximum(back.real, 0), np.minimum(front.real, lengths)
    facing = high - low > 2 * hair
    own, headings, back, front, low, high = (v[facing] for v in (own, headings, back, front, low, high))
    slope = (front - back).imag / (front - back).real
    gaps = np.array([back.imag + slope * (along - back.real) for along in (low, high)])
    thin = ((gaps >= -hair) & (gaps <= width)).all(axis=0)
    first, last = (
        starts[own] + headings * (x + 0.5j * gap) for x, gap in zip((low, high), gaps, strict=True)
    )
    stretches = _sleeves(first[thin], last[thin], np.abs(gaps).max(axis=0, initial=0)[thin] / 2 + hair)
    parts = parts_with(2, area)
    left, bottom, right, top = shapely.bounds(parts[shapely.length(parts) < 8 * width]).T
    return np.concatenate([stretches, shapely.box(left - hair, bottom - hair, right + hair, top + hair)])


def area_without(area: Geometry, zones: Geometry, width: float, hair: float) -> Geometry:
    """An area less some zones, and less the slivers no wider than `width` that this leaves."""
    rest = _without_new_slivers(area.difference(zones), [area], width, hair)
    probes = _probes([area, zones], rest, width)
    _check_overlay(rest, probes, shapely.contains(area, probes) & ~shapely.contains(zones, probes))
    return rest


def common_area(first: Geometry, second: Geometry, width: float, hair: float) -> Geometry:
    """The area in both regions, without the slivers no wider than `width` where they merely touch."""
    common = _without_new_slivers(first.intersection(second), [first, second], width, hair)
    probes = _probes([first, second], common, width)
    _check_overlay(common, probes, shapely.contains(first, probes) & shapely.contains(second, probes))
    return common


def _without_new_slivers(overlay: Geometry, inputs: list[Geometry], width: float, hair: float) -> Geometry:
    """Slivers that were in the inputs stay: the centre line of a narrow passage is one."""
    area = polygons_of(overlay)
    slivers = slivers_of(area, width, hair)
    if not len(slivers):
        return area
    old = shapely.STRtree(np.concatenate([slivers_of(region, width, hair) for region in inputs]))
    new = np.delete(slivers, old.query(shapely.centroid(slivers), "within")[0])
    return polygons_of(area.difference(shapely.union_all(new))) if len(new) else area


def _probes(inputs: list[Geometry], outcome: Geometry, width: float) -> np.ndarray:
    """Points on both sides of every edge, where they are too far from the inputs' edges to be in doubt."""
    starts, ends = np.concatenate([edges_of(region)[:2] for region in (*inputs, outcome)], axis=1)
    middles, aside = (starts + ends) / 2, 8j * width * (ends - starts) / np.abs(ends - starts)
    probes = shapely.points(to_xy(np.concatenate([middles + aside, middles - aside])))
    for region in inputs:
        outline = region.boundary
        shapely.prepare([region, outline])
        probes = probes[~shapely.dwithin(outline, probes, 4 * width)]
    return probes


def _check_overlay(outcome: Geometry, probes: np.ndarray, expected: np.ndarray) -> None:
    shapely.prepare(outcome)
    if not outcome.is_valid or (shapely.contains(outcome, probes) != expected).any():
        raise too_fine("its site rules")


def places_without(places: Geometry, zones: Geometry, hair: float) -> Geometry:
    """Points, lines and areas, less some zones that are drawn well clear of them or well across them."""
    points, lines = parts_with(0, places), parts_with(1, places)
    area = area_without(polygons_of(places), zones, hair, hair)
    rest = shapely.multilinestrings(lines).difference(zones) if len(lines) else shapely.LineString()
    return gathered([area, rest, *points[~shapely.intersects(zones, points)]])


def common_places(first: Geometry, second: Geometry, hair: float) -> Geometry:
    """The points, lines and areas that are in both regions, or miss one of them by only a `hair`."""
    areas = polygons_of(first), polygons_of(second)
    common = common_area(*areas, hair, hair)
    places = list(simple_parts(common))
    # Each step adds only what the steps before it do not hold. Outlines count, since areas may merely touch.
    outlines = [] if areas[0].is_empty or areas[1].is_empty else [areas[0].boundary]
    steps: list[tuple[Any, Geometry]] = [
        (parts_with(0, first), second),
        (parts_with(0, second), first),
        (parts_with(1, second), first),
        (parts_with(1, first), second),
        (outlines, areas[1]),
    ]
    for parts, other in steps:
        if len(parts):
            added = gathered(parts).intersection(widened(other, hair))
            if places and not added.is_empty:
                added = gathered(shapely.difference(simple_parts(added), widened(gathered(places), 4 * hair)))
            places += list(simple_parts(added))
    return gathered(places)
