"""A drawing as strokes on layers: what a DXF, a PDF and an SVG file have in common."""

from __future__ import annotations

import functools
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from prnopt.model import InputError
from prnopt.model.regions import polygons_of, simple_parts

MAX_POINTS = 10_000_000


class Stroke(NamedTuple):
    """A run of straight lines, a curve, or the rings of a filled area, as arrays with a point in each row.

    A `loop` is a closed polyline with arcs. Its `paths` are the whole ring, and then each run and arc.
    """

    kind: Literal["straight", "curve", "loop", "fill"]
    paths: tuple[np.ndarray, ...]

    @property
    def outlines(self) -> tuple[np.ndarray, ...]:
        """The paths that show the stroke, each part of it once."""
        return self.paths if self.kind == "fill" else self.paths[:1]


@dataclass
class Drawing:
    """Strokes by layer.

    `unread` counts the entities that were not read, by layer and kind. `hidden` names the layers that are
    switched off. `pens` has the line width of each layer of a printed drawing: infinite for filled
    walls, and 0 for dashed lines and for the edges of shading.
    A drawing that was cropped keeps its `window`, and the `whole` that it was cut from.
    """

    layers: dict[str, list[Stroke]] = field(default_factory=dict)
    unread: Counter[tuple[str, str]] = field(default_factory=Counter)
    hidden: set[str] = field(default_factory=set)
    pens: dict[str, float] = field(default_factory=dict)
    window: Geometry | None = None
    whole: Drawing | None = None

    def strokes(self, layers: Iterable[str]) -> list[Stroke]:
        return [stroke for layer in layers for stroke in self.layers[layer]]

    def listing(self, layers: list[str], most: int = 20) -> str:
        """Layers with their numbers of entities, the fullest first."""
        ranked = sorted(layers, key=lambda layer: -len(self.layers[layer]))
        more = f" and {len(ranked) - most} more" if len(ranked) > most else ""
        return ", ".join(f'"{layer}" ({len(self.layers[layer]):,})' for layer in ranked[:most]) + more

    def transformed(self, move: Callable[[np.ndarray], np.ndarray]) -> Drawing:
        """The drawing with a function applied to all its points."""
        return replace(
            self,
            layers={name: _moved(strokes, move) for name, strokes in self.layers.items()},
            window=None if self.window is None else shapely.transform(self.window, move),
            whole=self.whole and self.whole.transformed(move),
        )

    def cropped(self, corners: tuple[float, float, float, float] | None) -> Drawing:
        """The part of the drawing in a window, or all of it if there is no window."""
        if corners is None:
            return self
        window = shapely.box(*corners)
        layers = {name: clipped(strokes, window) for name, strokes in self.layers.items()}
        if not any(layers.values()):
            points = np.concatenate([stroke.paths[0] for stroke in self.strokes(self.layers)])
            span = ",".join(f"{value:g}" for value in (*points.min(axis=0), *points.max(axis=0)))
            raise InputError(f"--crop holds none of the drawing, which spans {span} in its own coordinates")
        return replace(self, layers={k: v for k, v in layers.items() if v}, window=window, whole=self)


def _moved(strokes: list[Stroke], move: Callable[[np.ndarray], np.ndarray]) -> list[Stroke]:
    paths = [path for stroke in strokes for path in stroke.paths]
    moved = iter(np.split(move(np.concatenate(paths)), np.cumsum([len(path) for path in paths])[:-1]))
    return [Stroke(kind, tuple(next(moved) for _ in own)) for kind, own in strokes]


def clipped(strokes: list[Stroke], region: Geometry) -> list[Stroke]:
    """What some strokes draw inside a region. Those that lie wholly inside stay as they are."""
    shapely.prepare(region)
    kept = []
    for stroke in strokes:
        lines = shapely.MultiLineString([path[:, :2] for path in stroke.outlines])
        if region.covers(lines):
            kept.append(stroke)
        elif stroke.kind == "fill":
            kept += fill_strokes(area_inside(map(shapely.Polygon, _rings(stroke))).intersection(region))
        elif region.intersects(lines):
            pieces = simple_parts(shapely.line_merge(region.intersection(lines)))
            kind: Literal["straight", "curve"] = "straight" if stroke.kind == "straight" else "curve"
            kept += [Stroke(kind, (shapely.get_coordinates(piece),)) for piece in pieces]
    return kept


def _rings(fill: Stroke) -> list[np.ndarray]:
    return [path[:, :2] for path in fill.paths if len(path) > 2]


def area_inside(rings: Iterable[Geometry]) -> Geometry:
    """The area that a fill's rings enclose. A ring inside another is a hole in it."""
    areas = [polygons_of(shapely.make_valid(ring)) for ring in rings]
    return functools.reduce(shapely.symmetric_difference, areas, shapely.Polygon())


def fill_strokes(area: Geometry) -> list[Stroke]:
    """A fill for each polygon of an area."""
    polygons = simple_parts(polygons_of(area))
    return [Stroke("fill", tuple(map(shapely.get_coordinates, shapely.get_rings(one)))) for one in polygons]


def check_points(count: int) -> None:
    if count > MAX_POINTS:
        raise InputError(
            f"the drawing has more than the limit of {MAX_POINTS:,} points along its lines and curves. "
            "Save only the walls and doors of one floor."
        )
