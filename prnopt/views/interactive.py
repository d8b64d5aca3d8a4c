"""The `plot` methods of layouts and results. Their figures are pyplot's, so that a notebook shows them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from prnopt.model import Layout, Result
from prnopt.views.deployments import plot_layout, plot_result
from prnopt.views.sheet import figure_size

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def show_layout(layout: Layout, ax: Axes | None) -> Axes:
    return plot_layout(layout, _pyplot_axes(layout, 0) if ax is None else ax)


def show_result(result: Result, ax: Axes | None) -> Axes:
    return plot_result(result, _pyplot_axes(result.problem.layout, result.count) if ax is None else ax)


def _pyplot_axes(layout: Layout, prns: int) -> Axes:
    from matplotlib import pyplot

    return pyplot.figure(figsize=figure_size(layout, prns), layout="constrained").add_subplot()
