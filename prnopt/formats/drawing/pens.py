"""Guesses which layers hold the walls and doors where layers are only line styles, as in most PDF files."""

from __future__ import annotations

import math

import numpy as np
import shapely
from shapely import Geometry

from prnopt.formats.drawing.strokes import Drawing, Stroke
from prnopt.formats.walls import sizes
from prnopt.formats.walls.linework import segments_of, touching
from prnopt.formats.walls.swings import arc_of, fits_a_door
from prnopt.model.regions import simple_parts

_LONG_LINE = 1.5  # Metres. Most lines of furniture and lettering are shorter, and most of walls longer.
_THINNEST_WALL = 0.04  # Metres.
_LEAST_WALLS = 0.15  # Of the fullest pen's double lines. With fewer, a pen must draw little else to count.
_NEARLY_AS_HEAVY = 0.75  # Of the heaviest pen's width.
_MOST_WALLS = 0.1  # Share of a door layer's length that may be lines longer than any door.
_LEAST_SWINGS = 0.08  # Share of a door layer's length that is door swings.


def door_pens(drawing: Drawing, layers: list[str]) -> list[str]:
    """The layers that consist largely of door swings. The drawing is in metres."""
    return [name for name in layers if _draws_doors(drawing.layers[name])]


def wall_pens(drawing: Drawing, layers: list[str]) -> list[str]:
    """The heaviest of the pens that draw much double line, since drafters draw cut walls heaviest."""
    long = {name: _long_segments(drawing.layers[name]) for name in layers}
    amounts = {name: _doubled_length(segments) for name, segments in long.items()}
    totals = {name: float(shapely.length(segments).sum()) for name, segments in long.items()}
    if max(amounts.values(), default=0) < _LEAST_WALLS * max(totals.values(), default=0):
        amounts = totals  # The walls are single lines.
    main = [name for name in layers if amounts[name] > _LEAST_WALLS * max(amounts.values())]
    likely = [name for name in layers if name in main or amounts[name] > _length(drawing.layers[name]) / 2]
    # Filled walls count as heaviest of all, but other walls may be outlined beside them.
    heaviest = max((drawing.pens[name] for name in main if drawing.pens[name] < math.inf), default=0.0)
    least = _NEARLY_AS_HEAVY * heaviest
    if heaviest == 0 and any(drawing.pens[name] for name in main):
        least = math.inf
    return [name for name in likely if drawing.pens[name] >= least]


def partitions_among(lines: Geometry, floor: Geometry) -> list[Geometry]:
    """The long straight lines that start at a wall and run across the floor."""
    segments = shapely.linestrings(segments_of(simple_parts(lines)))
    segments = segments[shapely.length(segments) > _LONG_LINE]
    walls = shapely.linestrings(segments_of(shapely.get_rings(simple_parts(floor))))
    middles = shapely.centroid(segments)
    shapely.prepare(floor)
    across = shapely.contains(floor, middles) & ~touching(middles, walls, sizes.THICKEST_WALL)
    first, last = (touching(shapely.get_point(segments, end), walls, sizes.SMALL_GAP) for end in (0, -1))
    return list(segments[across & (first | last)])


def _long_segments(strokes: list[Stroke]) -> np.ndarray:
    paths = [path for stroke in strokes for path in stroke.outlines]
    segments = np.concatenate([np.stack([path[:-1], path[1:]], axis=1) for path in paths])
    return shapely.linestrings(segments[np.hypot(*(segments[:, 1] - segments[:, 0]).T) > _LONG_LINE])


def _doubled_length(segments: np.ndarray) -> float:
    """The length of the segments that have a parallel one beside them, a wall's thickness away."""
    middles = shapely.centroid(segments)
    one, other = shapely.STRtree(segments).query(middles, "dwithin", sizes.THICKEST_WALL)
    ends = segments_of(segments)
    directions = (ends[:, 1] - ends[:, 0]) / shapely.length(segments)[:, None]
    parallel = np.abs((directions[one] * directions[other]).sum(axis=1)) > 0.999
    apart = shapely.distance(middles[one], segments[other]) > _THINNEST_WALL
    return float(shapely.length(segments[np.unique(one[parallel & apart])]).sum())


def _length(strokes: list[Stroke]) -> float:
    return float(
        sum(np.hypot(*np.diff(path, axis=0).T).sum() for stroke in strokes for path in stroke.outlines)
    )


def _draws_doors(strokes: list[Stroke]) -> bool:
    long = shapely.length(_long_segments(strokes))
    if long[long > sizes.WIDEST_DOOR].sum() > _MOST_WALLS * _length(strokes):
        return False
    arcs = [arc_of(path) for stroke in strokes if stroke.kind in ("curve", "loop") for path in stroke.paths]
    swings = [arc for arc in arcs if arc and fits_a_door(arc.radius) and 30 < arc.degrees < 190]
    return sum(arc.radius * math.radians(arc.degrees) for arc in swings) > _LEAST_SWINGS * _length(strokes)
