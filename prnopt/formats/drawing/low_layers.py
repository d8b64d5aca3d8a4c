"""Layers that the user gives a height, whose shapes become low obstacles."""

from __future__ import annotations

from collections.abc import Mapping

import shapely
from shapely import Geometry

from prnopt.formats.account import Account, counted, square_metres
from prnopt.formats.drawing.parts import enclosed_by, fills_of, lines_of
from prnopt.formats.drawing.strokes import Drawing, Stroke
from prnopt.formats.walls import sizes
from prnopt.formats.walls.linework import array_of, buffered, filled, united
from prnopt.model import LowObstacle
from prnopt.model.regions import simple_parts

_WIDEST_FURNITURE = 4.0  # Metres. An outline that is wider may be a fence or a counter around some floor.


def add_low_obstacles(drawing: Drawing, heights: Mapping[str, float], account: Account) -> None:
    """`drawing` is in metres, and `heights` has the height of some of its layers."""
    for layer, height in heights.items():
        footprints = _footprints(drawing.layers[layer])
        account.low_obstacles += [LowObstacle(footprint, height) for footprint in footprints]
        account.assumed.append(
            f'Layer "{layer}" has {counted(len(footprints), "obstacle")} {height:g} m high, which cover '
            f"{square_metres(sum(footprint.area for footprint in footprints))}. All that its lines enclose "
            "is obstacle."
        )
        if wide := [one for one in footprints if not buffered(one, -_WIDEST_FURNITURE / 2).is_empty]:
            account.warn(
                f'the lines on layer "{layer}" enclose {square_metres(sum(one.area for one in wide))} that '
                "are taken as obstacles, and so need no service. If that is floor behind a fence or a "
                "counter, leave a gap in the outline.",
                wide,
            )


def _footprints(strokes: list[Stroke]) -> list[Geometry]:
    """Fills and all that the lines enclose. A line that encloses nothing is a thin screen."""
    lines = array_of(lines_of(strokes))
    solid = united([*fills_of(strokes), *enclosed_by(list(lines))])
    around = buffered(solid, sizes.HAIR)
    shapely.prepare(around)
    screens = buffered(lines[~shapely.covers(around, lines)], sizes.LINE_THICKNESS / 2)
    return list(simple_parts(filled([solid, *screens]).simplify(sizes.HAIR)))
