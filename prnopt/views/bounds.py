"""Maps of the rows that carry a lower bound: why one PRN fewer cannot do."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from prnopt.bound import Bounds
from prnopt.compute.deadline import NO_DEADLINE
from prnopt.geometry.visibility.polygons import polygons_with_holes
from prnopt.model import Certificate, Problem, Result
from prnopt.service.scene import Scene
from prnopt.service.witnesses import Witnesses
from prnopt.views import palette
from prnopt.views.sheet import FONT, Sheet
from prnopt.views.wording import counted, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_REGIONS = 12  # More cannot be told apart. The other rows show only their witnesses.
_LABEL_SIZE, _MAP_POINTS = 17, 400  # In typographic points: a label's width, and a small map's diagonal.


def plot_bounds(found: Bounds | Result, ax: Axes | None = None) -> Axes:
    """Draw the rows of the highest lower bound: each witness, the region that must hold PRNs, and how many.

    Parameters
    ----------
    found : Bounds or Result
        What `prnopt.bound` or `prnopt.solve` returned.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> found = prnopt.bound(prnopt.Problem(prnopt.read("comb")), "witness-ilp")
    >>> prnopt.views.plot_bounds(found).get_title().splitlines()[-1][:29]
    'lower bound 5: witness-ilp 5,'
    """
    sheet, outcome = Sheet(found.problem.layout, ax), f"lower bound {found.lower_bound:,}"
    if name := highest_certified(found):
        certificate = found.certificate[name]
        shown = draw_rows(sheet, found.problem, certificate, _MOST_REGIONS)
        outcome += (
            f": {name} {found.bounds[name]:,}, with {shown} of its {counted(len(certificate.points), 'row')}"
        )
    sheet.title(f"{printable(found.problem.layout.name, 30)}: {found.problem.requirement}\n{outcome}")
    sheet.legend()
    return sheet.ax


def highest_certified(found: Bounds | Result) -> str | None:
    """The name of the highest bound that has a certificate. Among equals, it is that with the fewest rows."""
    names = [name for name in found.bounds if name in found.certificate]
    return max(
        names, key=lambda name: (found.bounds[name], -len(found.certificate[name].points)), default=None
    )


def _label_offsets(spots: np.ndarray) -> list[complex]:
    """For each spot, the nearest offset at which its label clears the earlier ones. All are in points."""
    around = np.outer(
        _LABEL_SIZE * np.array([0.8, 1.5, 2.2]), np.exp(1j * np.array([0, 1, -1, 2, -2]))
    ).ravel()
    offsets: list[complex] = []
    for count, spot in enumerate(spots):
        choices = around * np.exp(1j * np.angle(spots.mean() - spot))  # Inward first, away from the title.
        clearances = np.abs((spot + choices)[:, None] - (spots[:count] + offsets)).min(
            axis=1, initial=_LABEL_SIZE
        )
        offsets.append(choices[clearances.argmax()])
    return offsets


def draw_rows(
    sheet: Sheet, problem: Problem, certificate: Certificate, most: int, regions: bool = True
) -> int:
    """Draw all witnesses, and the rest of the `most` heaviest rows. Returns how many those are."""
    scene, points = Scene(problem), np.reshape(certificate.points, (-1, 2))
    heaviest = np.argsort(-np.array(certificate.weights or np.ones(len(points))), kind="stable")[:most]
    excluded = [certificate.excluded[row] if certificate.excluded else () for row in heaviest]
    rows = Witnesses.at(scene, scene.local(points[heaviest]), NO_DEADLINE)
    rows = rows.excluding(scene, [[scene.local(np.array(corners)) for corners in own] for own in excluded])
    areas = polygons_with_holes(rows.los_areas)
    offsets = _label_offsets(points[heaviest] @ (1, 1j) / scene.diagonal * _MAP_POINTS)
    for row, (point, demand) in enumerate(zip(points[heaviest], rows.demands, strict=True)):
        colour = palette.SERIES[row % (len(palette.SERIES) - 1)] if regions else palette.INK
        if regions:
            sheet.areas([scene.world_region(areas[row])], "region of a row", colour, 0.16)
        outlines = np.array([shapely.Polygon(corners) for corners in excluded[row]], dtype=object)
        style: dict[str, Any] = {"facecolor": "none", "edgecolor": colour, "hatch": "////", "linewidth": 0.6}
        sheet.fill(outlines, "excluded: too small for a group", zorder=3.6, **style)
        if regions:
            box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": colour}
            style = {"textcoords": "offset points", "ha": "center", "va": "center", "fontsize": FONT - 1}
            sheet.ax.annotate(
                f"≥{demand}", point, (offsets[row].real, offsets[row].imag), bbox=box, zorder=7, **style
            )
    size, label = (
        sheet.mark_size(len(points), 5.0),
        "witness" + ", and the PRNs that its region needs" * regions,
    )
    sheet.marks(points, label, size, marker="x", color=palette.INK, mew=size / 5, zorder=5.5, clip_on=False)
    return len(heaviest)
