"""Maps of a layout, of a deployment, and of several deployments side by side."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from shapely import Geometry

from prnopt.model import InputError, Layout, Result
from prnopt.model.regions import simple_parts
from prnopt.views import palette
from prnopt.views.bounds import draw_rows
from prnopt.views.figures import AS_TEXT, new_figure
from prnopt.views.sheet import FONT, Sheet, legend_of, map_size
from prnopt.views.wording import counted, printable, served_percent, square_metres

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FOOT = 0.9  # Inches under a comparison, for ticks and the legend.
_MOST_ROWS = 8  # Of the separation bound, whose excluded polygons are drawn under a deployment.
_RING = 11.0  # Points across the ring that marks a sliver.


def plot_layout(
    layout: Layout, ax: Axes | None = None, source_lines: Geometry | Sequence[Geometry] | None = None
) -> Axes:
    """Draw a floor and its site rules.

    Parameters
    ----------
    layout : Layout
        The floor.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. Without it, a new figure is made.
    source_lines : shapely.Geometry or a sequence of them, optional
        Lines of the source plan to draw too, in the layout's metres.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> ax = prnopt.views.plot_layout(prnopt.read("l"))
    """
    lines = simple_parts(np.array([] if source_lines is None else source_lines, dtype=object))
    lines = lines[shapely.get_dimensions(lines) > 0]
    sheet = Sheet(layout, ax, len(lines) / 4, _box_with(layout, lines))
    sheet.fill(simple_parts(layout.floor), "floor", facecolor="#d9ebf7", linewidth=0, zorder=1.1)
    sheet.stroke(lines, "source plan", palette.UNSERVED, 0.35, 2.8)
    _draw_prns(sheet, np.reshape(layout.existing, (-1, 2)), [palette.EXISTING] * len(layout.existing))
    left, bottom, right, top = layout.floor.bounds
    parts = counted(shapely.get_num_geometries(layout.floor), "part")
    size = f"{right - left:.4g} m x {top - bottom:.4g} m, {square_metres(layout.floor.area)} in {parts}"
    sheet.title(f"{printable(layout.name, 60)}\n{size}")
    sheet.legend()
    return sheet.ax


def plot_result(result: Result, ax: Axes | None = None) -> Axes:
    """Draw a deployment: its PRNs by layer, their areas, the hidden set and the unserved floor.

    Parameters
    ----------
    result : Result
        The deployment.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. Without it, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> ax = prnopt.views.plot_result(prnopt.solve(prnopt.Problem(prnopt.read("l"))))
    """
    sheet = _draw_result(result, ax)
    sheet.title(f"{problem_name(result)}\n{_outcome(result, ', ')}")
    sheet.legend()
    return sheet.ax


def plot_comparison(results: Iterable[Result]) -> Figure:
    """Draw deployments side by side under one legend.

    Parameters
    ----------
    results : iterable of Result
        The deployments, such as `compare` returns.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> results = prnopt.compare(prnopt.Problem(prnopt.read("l")), ["mcc", "exact"])
    >>> figure = prnopt.views.plot_comparison(results)
    """
    results = listed(results)
    alike = len({problem_name(result) for result in results}) == 1
    figure, axes = _panels(results, title_lines=2 if alike else 3)
    keys: dict[str, Any] = {}
    for result, ax in zip(results, axes, strict=True):
        sheet = _draw_result(result, ax)
        sheet.title(("" if alike else problem_name(result) + "\n") + _outcome(result, "\n"))
        keys |= sheet.keys
    if alike:
        figure.suptitle(problem_name(results[0]), y=0.99, fontsize=FONT + 2, **AS_TEXT)
    if keys:
        below_ticks = (0.5, (_FOOT - 0.2) / figure.get_figheight())
        legend = legend_of(keys, 72 * figure.get_figwidth())
        figure.legend(**legend, loc="upper center", bbox_to_anchor=below_ticks)
    return figure


def _panels(results: list[Result], title_lines: int) -> tuple[Figure, list[Axes]]:
    """Axes in rows, spaced in inches: automatic layout lets the titles of true-to-scale maps collide."""
    sizes = [map_size(result.problem.layout, result.count) for result in results]
    width, height = np.max(sizes, axis=0) * (1.0 if len(results) == 1 else 0.7)
    columns = min(len(results), 2 if width > 1.5 * height or len(results) == 4 else 3)
    rows = math.ceil(len(results) / columns)
    width, height = max(width, 3.3), height + 0.25
    across, down = width + 0.5, height + 0.35 + 0.16 * title_lines
    whole = (columns * across + 0.1, rows * down + _FOOT + 0.1)
    figure = new_figure(*whole)
    figure.set_layout_engine("none")
    places = (divmod(index, columns) for index in range(len(results)))
    boxes = [
        (0.5 + column * across, _FOOT + (rows - 1 - row) * down, width, height) for row, column in places
    ]
    return figure, [figure.add_axes(tuple(np.divide(box, whole * 2))) for box in boxes]


def listed(results: Result | Iterable[Result]) -> list[Result]:
    results = [results] if isinstance(results, Result) else list(results)
    if not results:
        raise InputError("there are no results to draw")
    return results


def problem_name(result: Result) -> str:
    return f"{printable(result.problem.layout.name, 30)}: {result.problem.requirement}"


def _outcome(result: Result, joint: str) -> str:
    share = f", {served_percent(result.served_share)} served" if result.unserved else ""
    count = f"{printable(result.method, 20)}: {counted(result.count, 'PRN')}"
    return f"{count}, lower bound {result.lower_bound:,}{joint}{result.status}{share}"


def _box_with(layout: Layout, lines: np.ndarray) -> np.ndarray:
    """The floor's box, grown to take in the source plan, but not a stray line far away."""
    floor = np.reshape(layout.floor.bounds, (2, 2))
    points = shapely.get_coordinates(lines)
    near = ((points >= floor[0] - layout.diagonal) & (points <= floor[1] + layout.diagonal)).all(axis=1)
    points = np.concatenate([floor, points[near]])
    return np.concatenate([points.min(axis=0), points.max(axis=0)])


def _draw_result(result: Result, ax: Axes | None) -> Sheet:
    sheet = Sheet(result.problem.layout, ax, result.count)
    marks = palette.marks_of(result.prns)
    _draw_prns(sheet, result.positions, marks)
    _draw_areas(sheet, result, marks)
    others = max(
        (value for name, value in result.bounds.items() if name not in ("separation", "parts")), default=0
    )
    if result.bounds.get("separation", 0) > others and "separation" in result.certificate:
        draw_rows(sheet, result.problem, result.certificate["separation"], _MOST_ROWS, regions=False)
    elif hidden := result.certificate.get("hidden-set"):
        size = sheet.mark_size(result.count, 5.0)
        style: dict[str, Any] = {"marker": "x", "color": palette.INK, "mew": size / 5, "zorder": 5.5}
        sheet.marks(np.reshape(hidden.points, (-1, 2)), "hidden point", size, clip_on=False, **style)
    if result.unserved:
        _draw_unserved(sheet, simple_parts(result.unserved.region))
    return sheet


def _draw_prns(sheet: Sheet, positions: np.ndarray, marks: list[palette.Mark]) -> None:
    size = sheet.mark_size(len(marks))
    for mark in palette.MARKS:
        chosen = positions[np.array([each is mark for each in marks], dtype=bool)]
        style: dict[str, Any] = {"marker": mark.shape, "color": mark.colour, "mec": "white", "mew": size / 14}
        evened = size * {"s": 0.88, "D": 0.8, "o": 1.0}.get(mark.shape, 1.15)
        sheet.marks(chosen, mark.label, evened, zorder=6, clip_on=False, **style)


def _draw_areas(sheet: Sheet, result: Result, marks: list[palette.Mark]) -> None:
    label, areas = "placement area", [prn.placement_area for prn in result.prns]
    if all(area is None for area in areas):
        label, areas = "mounting area", [prn.mounting_area for prn in result.prns]
    # Areas that pile up are drawn fainter, so that the floor still shows through them.
    depth = np.nansum(shapely.area(np.array(areas, dtype=object))) / sheet.layout.floor.area
    for mark in palette.MARKS:
        chosen = [area for area, each in zip(areas, marks, strict=True) if each is mark and area is not None]
        if chosen:
            sheet.areas(chosen, label, mark.colour, 0.25 / max(1.0, 1.5 * depth))


def _draw_unserved(sheet: Sheet, parts: np.ndarray) -> None:
    style: dict[str, Any] = {"edgecolor": palette.UNSERVED, "linewidth": 0.7, "joinstyle": "round"}
    areas = parts[shapely.get_dimensions(parts) > 0]
    sheet.fill(areas, "unserved", facecolor=palette.UNSERVED + "70", hatch="xxxx", zorder=4, **style)
    thin = parts[2 * shapely.area(parts) * sheet.scale <= 1.5 * shapely.length(parts)]
    spots = shapely.get_coordinates(shapely.point_on_surface(thin))
    size = sheet.mark_size(len(spots), _RING)
    apart = np.unique(np.floor(spots * sheet.scale / size), axis=0, return_index=True)[1]
    ring: dict[str, Any] = {"marker": "o", "mfc": "none", "mec": palette.UNSERVED, "mew": size / 10}
    sheet.marks(spots[apart], "unserved sliver", size, zorder=7, clip_on=False, **ring)
