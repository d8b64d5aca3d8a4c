"""The map that the report and the editor share.

Python turns regions into SVG path data, and `map.js` draws them. Both work in page coordinates: metres right
and down from a corner of the plan. Those stay small, as the single-precision numbers of a browser need.
"""

from __future__ import annotations

import base64
import math
from dataclasses import dataclass
from importlib import resources
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from prnopt.model import Layout, tolerance
from prnopt.model.regions import simple_parts
from prnopt.views import palette
from prnopt.views.sheet import keep_out_of, label_place, low_obstacles_of, no_service_of, shells_of

Box = tuple[float, float, float, float]

_PATH_PRECISION = 1e-6  # Share of the diagonal. It is under a pixel at the closest zoom.
_THICKEST_WALL = 0.7  # Metres. A narrower gap between two parts of the floor is painted as a wall.


class Picture(NamedTuple):
    """A JPEG image of a plan, and the box in the layout's metres that it covers."""

    jpeg: bytes
    box: Box

    @property
    def uri(self) -> str:
        return "data:image/jpeg;base64," + base64.b64encode(self.jpeg).decode()


class Underlay(NamedTuple):
    """What the source plan adds to a map: its own lines or its picture, and its doors."""

    lines: Geometry | None = None
    picture: Picture | None = None
    doors: Geometry | None = None


@dataclass(frozen=True)
class Page:
    """Page coordinates for a plan that fills `box`, which is (left, bottom, right, top) in metres."""

    box: Box

    @property
    def corner(self) -> tuple[float, float]:
        return self.box[0], self.box[3]

    def points(self, points: np.ndarray, precision: float = _PATH_PRECISION) -> np.ndarray:
        """Rounded to a share of the diagonal, to keep the page small."""
        decimals = math.ceil(-math.log10(precision * tolerance.diagonal(self.box)))
        return np.round((np.reshape(points, (-1, 2)) - self.corner) * (1, -1), decimals) + 0.0

    def rectangle(self, box: Box) -> dict[str, float]:
        (x, y), (right, bottom) = self.points(np.array([(box[0], box[3]), (box[2], box[1])])).tolist()
        return {"x": x, "y": y, "width": right - x, "height": bottom - y}

    def shape(self, region: Geometry | None, precision: float = _PATH_PRECISION) -> dict[str, str]:
        """The path data of a region's areas, lines and points."""
        parts = simple_parts(region)
        kind = shapely.get_dimensions(parts)
        rings = shapely.get_rings(shapely.orient_polygons(parts[kind == 2]))
        pieces = {"areas": (rings, "z"), "lines": (parts[kind == 1], ""), "points": (parts[kind == 0], "h0")}
        return {name: self._path(*each, precision) for name, each in pieces.items() if len(each[0])}

    def _path(self, pieces: np.ndarray, ending: str, precision: float) -> str:
        numbers = list(map(str, self.points(shapely.get_coordinates(pieces), precision).ravel().tolist()))
        ends = np.cumsum(2 * shapely.get_num_coordinates(pieces)).tolist()
        return "".join(f"M{' '.join(numbers[a:b])}{ending}" for a, b in zip([0, *ends], ends, strict=False))

    def unserved(self, region: Geometry | None) -> dict[str, Any]:
        """Unserved floor, with the place and width of each gap, so that thin ones can be ringed."""
        gaps = simple_parts(region)
        gaps = gaps[np.argsort(-shapely.area(gaps))]
        spots = self.points(shapely.get_coordinates(shapely.point_on_surface(gaps))).tolist()
        widths = (2 * shapely.area(gaps) / np.maximum(shapely.length(gaps), math.ulp(0))).tolist()
        return {
            "shape": self.shape(region),
            "gaps": [{"x": x, "y": y, "width": width} for (x, y), width in zip(spots, widths, strict=True)],
        }


def layout_layers(page: Page, layout: Layout, doors: Geometry | None = None) -> dict[str, dict[str, str]]:
    """The floor and its site rules, under the names of the map's layers.

    A layout does not tell its doors from its windows, so the source plan's `doors` do that if they are known.
    """
    openings = simple_parts(layout.openings)
    if doors is not None:
        openings = openings[~shapely.intersects(shapely.point_on_surface(openings), doors)]
    # An open door is drawn as an outline, and a closed one is filled.
    doorways = simple_parts(doors)
    is_open = shapely.area(shapely.intersection(doorways, layout.floor)) > 0.99 * shapely.area(doorways)
    doorways[is_open] = shapely.boundary(doorways[is_open])
    mounts = simple_parts(layout.mountable)
    regions = {
        "solid": _building(layout.floor),
        "floor": layout.floor,
        "idle": no_service_of(layout),
        "low": shapely.GeometryCollection([obstacle.footprint for obstacle in low_obstacles_of(layout)]),
        "barred": keep_out_of(layout),
        "doors": shapely.GeometryCollection(list(doorways)),
        "openings": shapely.GeometryCollection(list(openings)),
        "mounts": shapely.GeometryCollection(list(mounts[shapely.get_dimensions(mounts) < 2])),
    }
    return {name: page.shape(region) for name, region in regions.items()}


def height_captions(page: Page, layout: Layout) -> list[dict[str, Any]]:
    """Each low obstacle's height, which the map shows once the obstacle is large enough on the screen."""
    captions = []
    for footprint, height in low_obstacles_of(layout):
        ((x, y),) = page.points(np.array(label_place(footprint))).tolist()
        room = round(footprint.area**0.5, 2)
        captions.append({"x": x, "y": y, "text": f"{height:.3g} m", "kind": "height", "room": room})
    return captions


def _building(floor: Geometry) -> Geometry:
    """The floor with its obstacles and the walls between its rooms filled in."""
    shells = shapely.GeometryCollection(list(shells_of(floor)))
    if len(shells.geoms) == 1:
        return shells
    half = _THICKEST_WALL / 2
    return shells.buffer(half, join_style="mitre", mitre_limit=2).buffer(-half, join_style="mitre")


def stylesheet() -> str:
    """The map's CSS, with the colours that it shares with the plots."""
    colours = {
        "ink": palette.INK,
        "floor": palette.FLOOR,
        "obstacle": palette.OBSTACLE,
        "idle": palette.NO_SERVICE,
        "low": palette.LOW_OBSTACLE,
        "low-edge": palette.LOW_OBSTACLE_EDGE,
        "mounts": palette.MOUNTS,
        "unserved": palette.UNSERVED,
        "prn": palette.PLAIN.colour,
        "existing": palette.EXISTING.colour,
        "serving": palette.SERIES[1],
        "mounting-area": palette.MOUNTING_AREA,
        "door": palette.DOOR,
        "source": palette.SOURCE,
    }
    variables = " ".join(f"--{name}: {colour};" for name, colour in colours.items())
    return f":root {{ {variables} }}\n{asset('map.css')}"


def asset(name: str) -> str:
    return resources.files(__name__).joinpath(name).read_text(encoding="utf-8")
