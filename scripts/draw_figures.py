"""Draws the manual's explanatory figures into docs/figures, from what prnopt itself computes.

Run it as `.venv/bin/python scripts/draw_figures.py`.
"""

import math
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, PathPatch
from numpy.typing import ArrayLike

import prnopt
from prnopt.geometry.arrangement.walk import CellIndex
from prnopt.model.regions import simple_parts
from prnopt.service.coverage import SERVED, UNSERVED, Query, classify
from prnopt.service.scene import Scene
from prnopt.service.well_spaced import forbidden_region, well_spaced_area
from prnopt.views import palette
from prnopt.views.sheet import path_of, shells_of

FOLDER = Path(__file__).parents[1] / "docs/figures"
BLUE, YELLOW, GREEN, PINK = palette.SERIES[:4]
ROOM = shapely.box(0, 0, 10, 7) - shapely.box(4.5, 3, 5.5, 4) - shapely.box(7.5, 5, 10, 7)


def panels(*titles: str, height: float = 3.0) -> tuple[Figure, list[Axes]]:
    figure = Figure((3.7 * len(titles), height), layout="constrained")
    axes = list(figure.subplots(1, len(titles), squeeze=False)[0])
    for ax, title in zip(axes, titles, strict=True):
        ax.set_title(title, fontsize=10)
        ax.set_aspect("equal")
        ax.set_axis_off()
    return figure, axes


def fill(ax: Axes, region: shapely.Geometry, colour: str, edge: str = "none", **style: Any) -> None:
    ax.add_patch(PathPatch(path_of(simple_parts(region)), facecolor=colour, edgecolor=edge, **style))
    ax.autoscale_view()


def draw_floor(ax: Axes, floor: shapely.Geometry) -> None:
    fill(ax, shapely.union_all(shells_of(floor)), palette.OBSTACLE)
    fill(ax, floor, palette.FLOOR)
    fill(ax, floor, "none", palette.INK, linewidth=1.2, zorder=3)


def dots(ax: Axes, points: ArrayLike, colour: str = palette.INK, marker: str = "o") -> None:
    ax.plot(*np.transpose(points), marker, color=colour, markersize=6, markeredgewidth=1.5, zorder=5)


def label(ax: Axes, x: float, y: float, text: str) -> None:
    ax.text(x, y, text, fontsize=9, ha="center", va="center", color=palette.INK, zorder=6)


def los_area() -> Figure:
    figure, axes = panels("The LoS area of a point", "The LoS area of a cell")
    sight = prnopt.Visibility(prnopt.Layout(ROOM), range=6)
    point, cell = (2.5, 2.5), shapely.Polygon([(1.7, 1.8), (3.3, 2.2), (2.4, 3.5)])
    for ax, shape in zip(axes, (point, cell), strict=True):
        draw_floor(ax, ROOM)
        fill(ax, sight.los_area(shape), BLUE + "50", BLUE)
    dots(axes[0], [point])
    fill(axes[1], cell, YELLOW, palette.INK)
    label(axes[0], 6.9, 4.25, "shadow")
    label(axes[0], 9.25, 1.2, "out of\nrange")
    return figure


def hidden_set() -> Figure:
    layout = prnopt.read("comb")
    points = prnopt.bound(prnopt.Problem(layout), ["hidden-set"]).certificate["hidden-set"].points
    figure, (ax,) = panels(f"{len(points)} points whose LoS areas do not overlap")
    figure.set_size_inches(7.0, 2.7)
    draw_floor(ax, layout.floor)
    for area, colour in zip(prnopt.Visibility(layout).los_areas(points), palette.SERIES, strict=False):
        fill(ax, area, colour + "60", colour)
    dots(ax, points, marker="x")
    return figure


def forbidden_and_well_spaced() -> Figure:
    figure, (left, right) = panels(
        "The forbidden region of an area", "The well-spaced area of a twin", height=3.6
    )
    msd, msa = 2.0, 30.0
    corners = np.array([(-0.7, -0.4), (0.7, -0.5), (0.5, 0.5), (-0.4, 0.5)])
    twin = np.array([(-1.5, 0.0), (1.5, 0.0)])
    for ax, centres in ((left, corners), (right, twin)):
        for centre in centres:
            ax.add_patch(Circle(centre, msd, fill=False, edgecolor=palette.FAINT, linestyle=":"))
    fill(left, forbidden_region(shapely.Polygon(corners), msd), palette.UNSERVED + "50", palette.UNSERVED)
    fill(left, shapely.Polygon(corners), palette.MOUNTS, BLUE)
    label(left, 0, 0, "area")
    label(left, 0, -0.95, "forbidden")
    fill(right, well_spaced_area(*twin, msd, math.radians(msa), math.inf), GREEN + "50", GREEN)
    third = np.array([0.9, 3.8])
    fill(right, shapely.Polygon([*twin, third]), "none", palette.INK, linewidth=0.8)
    dots(right, twin, BLUE)
    dots(right, [third], GREEN, "^")
    label(right, -2.4, 0, "twin")
    label(right, 0, -3.6, "well spaced")
    return figure


def cut_of_a_cell() -> Figure:
    figure, (left, right) = panels(
        "A cell, and what two PRNs see", "The pieces that the verifier cuts it into"
    )
    prns = np.array([(2.0, 4.5), (3.0, 0.7)])
    cell = np.array([(5.8, 0.4), (9.6, 0.9), (6.3, 4.8)])
    layout, reach = prnopt.Layout(ROOM), 5.5
    scene = Scene(prnopt.Problem(layout, prnopt.Requirement(range=reach)))
    los_areas = scene.sight.of_prns(prns)
    cells = CellIndex(cell[None]).near(los_areas)
    # The circles are followed far less closely than usual, so that each piece is large enough to see.
    served, unserved = (
        classify(los_areas, cells, Query(scene.rule, wanted, arc_depth=0.01)) for wanted in (SERVED, UNSERVED)
    )
    draw_floor(left, ROOM)
    for index, area in enumerate(prnopt.Visibility(layout, reach).los_areas(prns)):
        colour = (BLUE, GREEN)[index]
        fill(left, area, colour + "38", colour)
        for piece in convex_pieces(served.triangles, served.probes, served.groups[:, 0] == index):
            fill(right, piece, colour + "70", palette.INK, linewidth=0.5)
        dots(left, [prns[index]], colour)
    for piece in convex_pieces(unserved.triangles, unserved.probes, np.ones(len(unserved.areas), bool)):
        fill(right, piece, palette.UNSERVED + "70", palette.INK, linewidth=0.5)
    fill(left, shapely.Polygon(cell), "none", palette.INK, linewidth=1.2)
    label(right, 6.8, 1.7, "served")
    for spot, place in (((9.0, 1.15), (9.3, 2.4)), ((6.27, 3.8), (5.2, 3.3))):
        right.annotate("unserved", spot, place, fontsize=9, ha="center", arrowprops={"arrowstyle": "-"})
    return figure


def convex_pieces(triangles: np.ndarray, probes: np.ndarray, chosen: np.ndarray) -> list[shapely.Geometry]:
    """The verifier reports each piece as triangles that share one probe point."""
    return [
        shapely.multipoints(triangles[(probes == probe).all(axis=1)].reshape(-1, 2)).convex_hull
        for probe in np.unique(probes[chosen], axis=0)
    ]


def separation_rows() -> Figure:
    """Only the corner square sees both ends of the corridor, and no twin fits there."""
    corridor = shapely.box(0, 0, 9, 6).difference(shapely.box(1.5, 1.5, 9, 6))
    problem = prnopt.Problem(prnopt.Layout(corridor, "corridor"), prnopt.Requirement(los=2, msd=3))
    return prnopt.views.plot_bounds(prnopt.bound(problem, "separation", time_limit=5)).figure


FIGURES = {
    "los-area": los_area,
    "hidden-set": hidden_set,
    "separation-rows": separation_rows,
    "forbidden-region": forbidden_and_well_spaced,
    "cut-of-a-cell": cut_of_a_cell,
}

if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for name, draw in FIGURES.items():
        draw().savefig(FOLDER / f"{name}.png", dpi=110, bbox_inches="tight")
