"""How the EVA is distributed over the floor."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from prnopt.model import InputError, Result
from prnopt.views import palette
from prnopt.views.deployments import listed, problem_name
from prnopt.views.figures import AS_TEXT, new_figure
from prnopt.views.sheet import FONT
from prnopt.views.wording import counted, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DASHES = ("-", "--", "-.", ":")


def plot_eva(results: Result | Iterable[Result], ax: Axes | None = None) -> Axes:
    """Draw the cumulative distribution of the effective visibility angle (EVA) over the service area.

    Unserved floor has no EVA, so it keeps a curve under 100%.

    Parameters
    ----------
    results : Result or iterable of Result
        One curve is drawn for each. Their `los` must be 2 or more.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. Without it, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> ax = prnopt.views.plot_eva(prnopt.solve(prnopt.Problem(prnopt.read("l"), prnopt.Requirement(los=2))))
    """
    from matplotlib.ticker import PercentFormatter

    from prnopt.analysis import eva_distribution

    results = listed(results)
    if any(result.problem.requirement.los == 1 for result in results):
        raise InputError("the EVA is an angle between two PRNs, so a 1-LoS result has none. Leave it out.")
    ax = new_figure(5.0, 3.2 + 0.17 * len(results)).add_subplot() if ax is None else ax
    shared, labels = _labels(results)
    degrees, curves = np.linspace(0, 180, 721), []
    for index, result in enumerate(results):
        found = eva_distribution(result.problem, result.positions)
        below = np.searchsorted(np.sort(found.angles), degrees, side="right") / len(found.angles)
        colour, dashes = palette.SERIES[index % len(palette.SERIES)], _DASHES[index % len(_DASHES)]
        curves += ax.plot(degrees, below, color=colour, linestyle=dashes, linewidth=1.4)
        labels[index] += f" ({found.within_30:.1%})"
    ax.axvspan(60, 120, color=palette.INK, alpha=0.07, linewidth=0)
    ax.set(xlim=(0, 180), ylim=(0, 1.02), xticks=range(0, 181, 30))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.set_xlabel("effective visibility angle (degrees)", fontsize=FONT)
    ax.set_ylabel("share of the area, cumulative", fontsize=FONT)
    ax.set_title(shared, fontsize=FONT + 1, **AS_TEXT)
    ax.tick_params(labelsize=FONT)
    ax.spines[["top", "right"]].set_visible(False)
    legend = ax.legend(
        curves,
        [""] * len(curves),  # Set below, since matplotlib treats a leading underscore as a flag.
        title="in brackets: share within 30° of a right angle",
        title_fontsize=FONT,
        fontsize=FONT,
        frameon=False,
        loc="upper center",
        bbox_to_anchor=(0.5, -0.17),
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, **AS_TEXT)
    return ax


def _labels(results: list[Result]) -> tuple[str, list[str]]:
    """A title, if the results share their problem, and a label for each."""
    names = [problem_name(result) for result in results]
    counts = [f"{printable(result.method, 20)}, {counted(result.count, 'PRN')}" for result in results]
    if len(set(names)) == 1:
        return names[0], counts
    return "", [f"{name}; {count}" for name, count in zip(names, counts, strict=True)]
