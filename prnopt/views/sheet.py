"""A floor drawn on an axes, and the means to draw more on it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from shapely import Geometry

from prnopt.model import Layout, LowObstacle, tolerance
from prnopt.model.regions import polygons_of, simple_parts
from prnopt.views import palette
from prnopt.views.figures import AS_TEXT, new_figure
from prnopt.views.fonts import use_fonts_for

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.path import Path

FONT = 8
_MARGIN = 0.02
_HEIGHT_FONT = 6
_MOST_HEIGHT_KEYS = 4  # With more heights than this, the legend gives their range.


def map_size(layout: Layout, items: float) -> tuple[float, float]:
    """Inches for a map in the floor's proportions, more of them the more there is to tell apart."""
    left, bottom, right, top = layout.floor.bounds
    aspect = min(4.0, max(0.15, (top - bottom) / (right - left)))
    detail = max(items, shapely.get_num_coordinates(layout.floor) / 4)
    side = min(12.0, max(5.0, 0.22 * math.sqrt(detail)))
    width, height = side / math.sqrt(aspect), side * math.sqrt(aspect)
    shrink = min(1.0, 1.4 * side / max(width, height))
    return max(4.0, shrink * width), shrink * height


def figure_size(layout: Layout, items: float) -> tuple[float, float]:
    """Inches for a map with its ticks, its title and its legend."""
    width, height = map_size(layout, items)
    return width + 0.5, height + 1.4


def keep_out_of(layout: Layout) -> Geometry:
    """The floor on which no PRN may go. Empty if PRNs go on lines or points only: those are drawn instead."""
    allowed = polygons_of(layout.mountable)
    return allowed if allowed.is_empty else _floor_without(layout, allowed, layout.floor)


def no_service_of(layout: Layout) -> Geometry:
    """The floor that needs no service, apart from the footprints of low obstacles."""
    return _floor_without(layout, layout.service, layout.free_floor)


def _floor_without(layout: Layout, region: Geometry, floor: Geometry) -> Geometry:
    if region == floor:
        return shapely.Polygon()
    parts = simple_parts(floor.difference(region))
    wide = shapely.area(parts) > tolerance.THIN * layout.diagonal * shapely.length(parts)
    return shapely.MultiPolygon(list(parts[wide]))


def low_obstacles_of(layout: Layout) -> list[LowObstacle]:
    """The low obstacles as they are drawn: one polygon each, cut to the floor, and the highest last."""
    obstacles = sorted(layout.low_obstacles, key=lambda obstacle: obstacle.height)
    footprints = np.array([obstacle.footprint for obstacle in obstacles], dtype=object)
    shapely.prepare(layout.floor)
    cut = ~shapely.covers(layout.floor, footprints)
    footprints[cut] = shapely.intersection(footprints[cut], layout.floor)
    return [
        LowObstacle(part, obstacle.height)
        for footprint, obstacle in zip(footprints, obstacles, strict=True)
        for part in simple_parts(polygons_of(footprint))
    ]


def label_place(polygon: Geometry) -> tuple[float, float]:
    """The middle of a polygon, or its roomiest place if the middle is near an edge or in a hole."""
    radius = shapely.maximum_inscribed_circle(polygon)
    middle = polygon.centroid
    roomy = polygon.contains(middle) and polygon.boundary.distance(middle) > radius.length / 2
    x, y = middle.coords[0] if roomy else radius.coords[0]
    return x, y


def shells_of(floor: Geometry) -> np.ndarray:
    """The floor's parts with their holes filled."""
    return shapely.polygons(shapely.get_exterior_ring(simple_parts(floor)))


def path_of(parts: np.ndarray) -> Path:
    """Polygons and lines as one path. Holes wind against their outlines, which is what leaves them open."""
    from matplotlib.path import Path

    flat = shapely.get_dimensions(parts) < 2
    rings = shapely.get_rings(shapely.orient_polygons(parts[~flat]))
    points, line = shapely.get_coordinates(np.concatenate([rings, parts[flat]]), return_index=True)
    codes = np.full(len(points), Path.LINETO)
    codes[np.diff(line, prepend=-1) != 0] = Path.MOVETO
    codes[(np.diff(line, append=-1) != 0) & (line < len(rings))] = Path.CLOSEPOLY
    return Path(points, codes)


class Sheet:
    """An axes framed on a floor. `scale` is in points (1/72 inch) a metre; `keys` make the legend."""

    def __init__(self, layout: Layout, ax: Axes | None, items: float = 0, box: Any = None) -> None:
        self.layout = layout
        self.ax = new_figure(*figure_size(layout, items)).add_subplot() if ax is None else ax
        self.keys: dict[str, Artist] = {}
        left, bottom, right, top = layout.floor.bounds if box is None else box
        margin = _MARGIN * max(right - left, top - bottom)
        room = self.ax.get_position(original=True).transformed(self.ax.figure.transSubfigure)
        self.scale = min(room.width / (right - left), room.height / (top - bottom)) * 72 / self.ax.figure.dpi
        self.ax.set(xlim=(left - margin, right + margin), aspect="equal")
        self.ax.set_ylim(bottom - max(margin, 20 / self.scale), top + margin)
        self._draw_frame(right - left)
        self._draw_floor()
        self._draw_rules()
        self._draw_low_obstacles()

    def mark_size(self, count: int, largest: float = 7.0) -> float:
        """A diameter in points at which so many marks, spread over the floor, stay apart."""
        spacing = self.scale * math.sqrt(self.layout.floor.area / max(1, count))
        return min(largest, max(largest / 3.5, 0.36 * spacing))

    def fill(self, parts: np.ndarray, label: str | None = None, **style: Any) -> None:
        from matplotlib.patches import Patch, PathPatch

        if len(parts):
            # Not add_patch, which walks the path in Python to find limits that are already set.
            self.ax.add_artist(PathPatch(path_of(parts), **style))
            if label:
                self.keys[label] = Patch(**style)

    def stroke(self, parts: np.ndarray, label: str | None, colour: Any, width: float, zorder: float) -> None:
        from matplotlib.lines import Line2D

        self.fill(parts, fill=False, edgecolor=colour, linewidth=width, zorder=zorder, joinstyle="round")
        if len(parts) and label:
            self.keys[label] = Line2D([], [], color=colour, linewidth=max(1.0, width))

    def marks(self, points: np.ndarray, label: str | None, size: float, **style: Any) -> None:
        from matplotlib.lines import Line2D

        if len(points):
            self.ax.plot(*np.transpose(points), linestyle="none", markersize=size, label=label, **style)
            if label:
                self.keys[label] = Line2D([], [], linestyle="none", markersize=max(6.0, size), **style)

    def areas(self, regions: Sequence[Geometry], label: str, colour: str, opacity: float) -> None:
        """Regions that may overlap one another, and may be polygons, lines or points."""
        from matplotlib.collections import PathCollection
        from matplotlib.colors import to_rgba
        from matplotlib.patches import Patch

        parts = simple_parts(np.array(regions, dtype=object))
        kind = shapely.get_dimensions(parts)
        paths = [path_of(part) for part in parts[kind == 2, None]]
        weight = self.mark_size(len(regions)) / 7
        style: dict[str, Any] = {"facecolor": to_rgba(colour, opacity), "edgecolor": to_rgba(colour, 0.7)}
        self.ax.add_collection(
            PathCollection(paths, linewidth=0.5 * weight, zorder=2, **style), autolim=False
        )
        self.stroke(parts[kind == 1], None, to_rgba(colour, 0.6), 4 * weight, 3.5)
        spots = shapely.get_coordinates(parts[kind == 0])
        self.marks(spots, None, 12 * weight, marker="o", color=to_rgba(colour, 0.3), mew=0, zorder=3.5)
        if len(parts):
            self.keys[label] = Patch(facecolor=to_rgba(palette.FAINT, 0.2), edgecolor=palette.FAINT, lw=0.5)

    def title(self, text: str) -> None:
        use_fonts_for(self.ax.set_title(text, fontsize=FONT + 1, **AS_TEXT))

    def legend(self) -> None:
        from matplotlib.transforms import ScaledTranslation

        if self.keys:
            below_ticks = self.ax.transAxes + ScaledTranslation(0, -0.2, self.ax.figure.dpi_scale_trans)
            width = self.scale * float(np.ptp(self.ax.get_xlim()))
            place: dict[str, Any] = {"bbox_to_anchor": (0.5, 0), "bbox_transform": below_ticks}
            self.ax.legend(**legend_of(self.keys, width), loc="upper center", **place)

    def _draw_frame(self, width: float) -> None:
        from matplotlib.font_manager import FontProperties
        from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

        self.ax.spines[:].set_visible(False)
        self.ax.tick_params(labelsize=FONT - 1, colors=palette.FAINT, length=2, width=0.5)
        self.ax.ticklabel_format(useOffset=False, style="plain")
        self.ax.locator_params(nbins=5)
        power = 10 ** math.floor(math.log10(width / 4))
        length = max(step * power for step in (1, 2, 5) if step == 1 or step * power <= width / 4)
        bar = AnchoredSizeBar(
            self.ax.transData,
            length,
            f"{length:g} m",
            "lower right",
            frameon=False,
            color=palette.INK,
            size_vertical=1 / self.scale,
            label_top=True,
            fontproperties=FontProperties(size=FONT - 1),
        )
        self.ax.add_artist(bar)

    def _draw_floor(self) -> None:
        floor = self.layout.floor
        side = self.scale * floor.length / shapely.get_num_coordinates(floor)
        self.fill(shells_of(floor), facecolor=palette.OBSTACLE, linewidth=0, zorder=0.5)
        self.fill(simple_parts(floor), facecolor=palette.FLOOR, linewidth=0, zorder=1)
        self.stroke(simple_parts(floor), None, palette.INK, min(1.0, max(0.35, side / 40)), 3)

    def _draw_rules(self) -> None:
        idle, barred = simple_parts(no_service_of(self.layout)), simple_parts(keep_out_of(self.layout))
        self.fill(idle, "needs no service", facecolor=palette.NO_SERVICE, linewidth=0, zorder=1.2)
        self.fill(barred, "no mounting", fill=False, hatch="////", edgecolor="#999999", lw=0, zorder=1.4)
        places = simple_parts(self.layout.mountable)
        kind = shapely.get_dimensions(places)
        width = self.mark_size(shapely.get_num_coordinates(self.layout.floor), 3.0)
        self.stroke(places[kind == 1], "mounting line", palette.MOUNTS, width, 2.5)
        points = shapely.get_coordinates(places[kind == 0])
        size = self.mark_size(len(points), 5.0)
        self.marks(points, "mounting point", size, marker="+", color=palette.FAINT, mew=0.7, zorder=3.2)

    def _draw_low_obstacles(self) -> None:
        """Darker for higher, with each height in the legend, and on the obstacle where there is room."""
        from matplotlib.colors import LinearSegmentedColormap
        from matplotlib.patches import Patch

        obstacles = low_obstacles_of(self.layout)
        heights = sorted({obstacle.height for obstacle in obstacles})
        shades = LinearSegmentedColormap.from_list(
            "", ["white", palette.LOW_OBSTACLE, palette.LOW_OBSTACLE_EDGE]
        )
        style: dict[str, Any] = {"edgecolor": palette.LOW_OBSTACLE_EDGE, "linewidth": 0.4, "zorder": 1.3}
        for height, alike in groupby(obstacles, lambda obstacle: obstacle.height):
            shade = shades(0.2 + 0.42 * height / (heights[-1] or 1.0))
            label = f"obstacle, {height:g} m high" if len(heights) <= _MOST_HEIGHT_KEYS else None
            self.fill(np.array([footprint for footprint, _ in alike]), label, facecolor=shade, **style)
        if len(heights) > _MOST_HEIGHT_KEYS:
            label = f"obstacles, {heights[0]:g} to {heights[-1]:g} m high"
            self.keys[label] = Patch(facecolor=palette.LOW_OBSTACLE, **style)
        for footprint, height in obstacles if len(heights) > 1 else ():
            self._write_on(footprint, f"{height:.3g} m")

    def _write_on(self, polygon: Geometry, text: str) -> None:
        """Along the polygon's longer side, if the text fits."""
        left, bottom, right, top = polygon.bounds
        across, along = sorted((self.scale * (right - left), self.scale * (top - bottom)))
        if across >= _HEIGHT_FONT and along >= 0.6 * _HEIGHT_FONT * len(text):
            x, y = label_place(polygon)
            place: dict[str, Any] = {
                "ha": "center",
                "va": "center",
                "rotation": 90 * (top - bottom > right - left),
            }
            self.ax.text(
                x, y, text, fontsize=_HEIGHT_FONT, color=palette.INK, zorder=2.3, clip_on=True, **place
            )


def legend_of(keys: dict[str, Artist], width: float) -> dict[str, Any]:
    """Arguments for a legend of even rows that is at most about `width` points wide."""
    rows = math.ceil(len(keys) / max(2, int(width / 95)))
    return {
        "handles": list(keys.values()),
        "labels": list(keys),
        "ncols": math.ceil(len(keys) / rows),
        "fontsize": FONT,
        "frameon": False,
        "handlelength": 1.4,
        "handletextpad": 0.5,
        "columnspacing": 1.3,
    }
