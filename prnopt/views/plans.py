"""The picture of how a plan was read: its floor, its layers, and the spaces that were left out."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from shapely import Geometry

from prnopt.model import Frame
from prnopt.model.regions import simple_parts
from prnopt.views import palette
from prnopt.views.deployments import plot_layout
from prnopt.views.figures import AS_TEXT, new_figure
from prnopt.views.sheet import FONT, path_of
from prnopt.views.wording import counted, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from prnopt.formats.reading import Reading, SourceLayer

_SIZE = (11, 10)  # Inches. Large, since the picture is searched for single missing lines.
_LEFT_OUT = "#f0e442"
_HUES = ("#d55e00", "#009e73", "#cc79a7", "#0072b2", "#e69f00", "#7b3294", "#56b4e9", "#8c6d31")
_DASHES: tuple[Any, ...] = ("solid", (0, (4, 1.5)))
_MOST_KEYS = len(_HUES) * len(_DASHES)  # Further layers share one grey.


def plot_reading(reading: Reading, ax: Axes | None = None) -> Axes:
    """Draw a floor over the plan that it was read from.

    Each layer has a colour of its own, and those that were passed over are faint. Spaces that were left out
    are yellow, and each warning that has a place is marked there with its number.

    Parameters
    ----------
    reading : Reading
        What `prnopt.formats.inspect` returned.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. Without it, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> ax = prnopt.views.plot_reading(prnopt.formats.inspect("docs/examples/workshop.dxf"))
    """
    from matplotlib.patches import Patch, PathPatch

    layers = [layer for layer in reading.source_layers if not layer.hidden or layer.role != "passed over"]
    ax = ax or new_figure(*_SIZE).add_subplot()
    plot_layout(reading.layout, ax, None if layers else reading.source_lines)
    legend = ax.get_legend()
    keys = (
        {t.get_text(): key for t, key in zip(legend.texts, legend.legend_handles, strict=True)}
        if legend
        else {}
    )
    if reading.left_out:
        style: dict[str, Any] = {"facecolor": _LEFT_OUT, "edgecolor": "#a89b00", "linewidth": 0.5}
        ax.add_artist(PathPatch(path_of(simple_parts(np.array(reading.left_out))), zorder=0.9, **style))
        keys["left out"] = Patch(**style)
    keys |= _draw_layers(ax, layers, "m")
    _widen(ax, [layer.lines for layer in layers], reading.left_out, reading.layout.diagonal)
    for number, warning in enumerate(reading.warnings, 1):
        if warning.place:
            mark = {"boxstyle": "circle,pad=0.25", "facecolor": palette.UNSERVED, "edgecolor": "white"}
            ax.text(
                *warning.place,
                str(number),
                color="white",
                size=FONT,
                ha="center",
                va="center",
                bbox=mark,
                zorder=5,
            )
    if reading.warnings:
        ax.set_title(
            f"{ax.get_title()}, {counted(len(reading.warnings), 'warning')}", size=FONT + 1, **AS_TEXT
        )
    _add_source_axes(ax, reading.layout.frame)
    _add_legend(ax, keys)
    return ax


def plot_layers(layers: Sequence[SourceLayer], frame: Frame, in_metres: bool, title: str) -> Axes:
    """Draw the layers of a drawing in which no floor was found, so that the right ones can be chosen."""
    ax = new_figure(*_SIZE).add_subplot(aspect="equal")
    shown = [layer for layer in layers if not layer.hidden] or list(layers)
    keys = _draw_layers(ax, shown, "m" if in_metres else "", faint=False)
    ax.update_datalim(np.reshape(shapely.total_bounds([layer.lines for layer in shown]), (2, 2)))
    ax.autoscale_view()
    ax.tick_params(labelsize=FONT - 1, colors=palette.FAINT, length=2, width=0.5)
    ax.spines[:].set_visible(False)
    ax.set_title(f"{printable(title, 60)}\nno floor was found", size=FONT + 1, **AS_TEXT)
    if _add_source_axes(ax, frame) and not in_metres:
        ax.set(xticks=[], yticks=[])
    _add_legend(ax, keys)
    return ax


def _draw_layers(ax: Axes, layers: Sequence[SourceLayer], unit: str, faint: bool = True) -> dict[str, Any]:
    from matplotlib.lines import Line2D
    from matplotlib.patches import PathPatch

    ranked = sorted(layers, key=lambda layer: (layer.role == "passed over", -layer.lines.length))
    styles: Iterable[tuple[Any, str]] = itertools.chain(
        itertools.product(_DASHES, _HUES), itertools.repeat(("solid", palette.FAINT))
    )
    keys: dict[str, Any] = {}
    for rank, (layer, (dashes, colour)) in enumerate(zip(ranked, styles, strict=False)):
        used = layer.role != "passed over"
        opacity = 0.4 if faint and not used else 1.0
        if not layer.lines.is_empty:
            path, width = path_of(simple_parts(layer.lines)), 0.55 if used else 0.35
            ax.add_artist(
                PathPatch(
                    path,
                    fill=False,
                    ec=colour,
                    ls=dashes,
                    lw=width,
                    alpha=opacity,
                    zorder=3.1 if used else 2.7,
                )
            )
        label = f"{printable(layer.name[-40:])}: {layer.role}, {layer.lines.length:,.0f} {unit}"
        key = Line2D([], [], color=colour, linestyle=dashes, linewidth=1.5, alpha=opacity)
        keys[label if rank < _MOST_KEYS else counted(len(ranked) - _MOST_KEYS, "more layer")] = key
    return keys


def _widen(ax: Axes, lines: Iterable[Geometry], spaces: Iterable[Geometry], reach: float) -> None:
    """Take in the spaces that were left out, and the lines, but not a stray line far away."""
    box = np.transpose([ax.get_xlim(), ax.get_ylim()])
    points = shapely.get_coordinates(np.array(list(lines), dtype=object))
    near = ((points >= box[0] - reach) & (points <= box[1] + reach)).all(axis=1)
    points = np.concatenate([points[near], shapely.get_coordinates(np.array(list(spaces), dtype=object))])
    if len(points):
        margin = 0.02 * np.ptp(points, axis=0).max()
        low, high = (
            np.minimum(box[0], points.min(axis=0) - margin),
            np.maximum(box[1], points.max(axis=0) + margin),
        )
        ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))


def _add_source_axes(ax: Axes, frame: Frame) -> bool:
    """Show the plan's own coordinates, which --crop takes, if they differ. Returns whether they do."""
    a, b, c, d, e, f = frame.affine
    if frame.crs or b or d or frame.affine == Frame().affine:
        return False
    top = ax.secondary_xaxis("top", (lambda x: a * np.asarray(x) + c, lambda x: (np.asarray(x) - c) / a))
    right = ax.secondary_yaxis("right", (lambda y: e * np.asarray(y) + f, lambda y: (np.asarray(y) - f) / e))
    right.set_ylabel(f"the plan's own coordinates ({frame.units})", size=FONT - 1, color=palette.FAINT)
    for side in (top, right):
        side.spines[:].set_visible(False)
        side.tick_params(labelsize=FONT - 1, colors=palette.FAINT, length=2, width=0.5)
        side.ticklabel_format(useOffset=False, style="plain")
    top.locator_params("x", nbins=4)
    right.locator_params("y", nbins=5)
    return True


def _add_legend(ax: Axes, keys: dict[str, Any]) -> None:
    from matplotlib.transforms import ScaledTranslation

    below_ticks = ax.transAxes + ScaledTranslation(0, -0.2, ax.figure.dpi_scale_trans)
    legend = ax.legend(
        list(keys.values()),
        [f" {label}" for label in keys],  # A label that starts with an underscore would be skipped.
        ncols=2 if max(map(len, keys), default=0) > 20 else 4,
        fontsize=FONT - 1,
        frameon=False,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=below_ticks,
    )
    for text in legend.texts:
        text.set(**AS_TEXT)
