"""Maps of a partition and of its LoS graph."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from prnopt.model import InputError, Layout
from prnopt.views import palette
from prnopt.views.sheet import Sheet
from prnopt.views.wording import counted, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_VECTORS = 20_000  # Past so many shapes, an SVG or PDF holds them as an image.
_MOST_EDGES = 200_000
_TINTS = ("#88ccee", "#ddcc77", "#44aa99", "#cc6677", "#332288", "#999933", "#aa4499", "#117733", "#882255")


def plot_partition(layout: Layout, cells: ArrayLike, ax: Axes | None = None) -> Axes:
    """Draw a floor cut into triangular cells.

    Parameters
    ----------
    layout : Layout
        The floor.
    cells : (n, 3, 2) array_like
        The cells' corners, as `Visibility.partition` returns them.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. Without it, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> layout = prnopt.read("l")
    >>> ax = prnopt.views.plot_partition(layout, prnopt.Visibility(layout).partition(cell_size=3))
    """
    cells = np.asarray(cells, dtype=float)
    if cells.shape[1:] != (3, 2):
        raise InputError(f"cells must be an array of shape (n, 3, 2), not {cells.shape}")
    sheet = Sheet(layout, ax, len(cells) / 4)
    _draw_cells(sheet, cells, "none", palette.SERIES[0])
    sheet.title(f"{printable(layout.name, 40)}: {counted(len(cells), 'cell')}")
    sheet.legend()
    return sheet.ax


def plot_graph(layout: Layout, graph: Any, ax: Axes | None = None) -> Axes:
    """Draw a LoS graph on its floor, with the cells tinted by clique.

    Of more than 200,000 edges, a random 200,000 are drawn, and the title says so.

    Parameters
    ----------
    layout : Layout
        The floor.
    graph : networkx.Graph
        One of `los_graphs`, or any graph whose nodes have a `pos`. They may also have a `cell` and a
        `clique`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. Without it, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> layout = prnopt.read("l")
    >>> ax = prnopt.views.plot_graph(layout, prnopt.los_graphs(prnopt.Problem(layout), cell_size=6)[0])
    """
    nodes = [data for _, data in graph.nodes(data=True)]
    if not all("pos" in node for node in nodes):
        raise InputError("each node of the graph needs a `pos`, its (x, y)")
    points = np.array([node["pos"] for node in nodes], dtype=float).reshape(-1, 2)
    index = {name: i for i, name in enumerate(graph)}
    edges = np.fromiter((index[end] for edge in graph.edges() for end in edge), int).reshape(-1, 2)
    sheet = Sheet(layout, ax, len(nodes) / 4)
    cliques = _draw_cliques(sheet, [node for node in nodes if "cell" in node])
    _draw_edges(sheet, points[np.random.default_rng(0).permutation(edges)[:_MOST_EDGES]])
    size = 0.5 * sheet.mark_size(len(nodes), 6.0)
    sheet.marks(points, None, size, marker="o", color=palette.INK, mew=0, zorder=4)
    counts = [counted(len(nodes), "node"), counted(len(edges), "edge")]
    counts[1] += f" ({_MOST_EDGES:,} drawn)" if len(edges) > _MOST_EDGES else ""
    counts += [counted(cliques, "clique")] if cliques else []
    sheet.title(f"{printable(layout.name, 40)}: LoS graph\n{', '.join(counts)}")
    sheet.legend()
    return sheet.ax


def _draw_cells(sheet: Sheet, cells: np.ndarray, fill: Any, edge: str) -> None:
    from matplotlib.collections import PolyCollection

    width = min(0.5, sheet.scale * math.sqrt(sheet.layout.floor.area / max(1, len(cells))) / 20)
    shapes = PolyCollection(cells, facecolors=fill, edgecolors=edge, linewidths=width, zorder=2)  # type: ignore[arg-type]
    shapes.set_rasterized(len(cells) > _MOST_VECTORS)
    sheet.ax.add_collection(shapes, autolim=False)


def _draw_cliques(sheet: Sheet, nodes: list[dict[str, Any]]) -> int:
    """Tint the cells, and return the number of cliques."""
    cells = np.array([node["cell"] for node in nodes], dtype=float).reshape(-1, 3, 2)
    cliques = np.array([-1 if node.get("clique") is None else node["clique"] for node in nodes], dtype=int)
    tints = _tints(cells, cliques)
    _draw_cells(sheet, cells, [tints.get(clique, "#00000000") for clique in cliques.tolist()], "white")
    return len(tints)


def _tints(cells: np.ndarray, cliques: np.ndarray) -> dict[int, str]:
    """A tint for each clique, as far as possible unlike those of the cliques that it shares a corner with."""
    corners = [tuple(map(tuple, cell)) for cell in cells.tolist()]
    used_at: dict[tuple[float, ...], set[int]] = {}
    members: dict[int, set[tuple[float, ...]]] = {}
    for cell, clique in zip(corners, cliques.tolist(), strict=True):
        if clique >= 0:
            members.setdefault(clique, set()).update(cell)
    tints = {}
    for turn, (clique, places) in enumerate(sorted(members.items())):
        taken = [tint for place in places for tint in used_at.get(place, ())]
        choice = min(range(len(_TINTS)), key=lambda tint: (taken.count(tint), (tint - turn) % len(_TINTS)))
        tints[clique] = _TINTS[choice] + "78"
        for place in places:
            used_at.setdefault(place, set()).add(choice)
    return tints


def _draw_edges(sheet: Sheet, segments: np.ndarray) -> None:
    from matplotlib.collections import LineCollection

    # Thin and fade the edges until their ink covers a fixed share of the floor.
    length = sheet.scale * np.linalg.norm(segments[:, 0] - segments[:, 1], axis=1).sum()
    ink = 0.3 * sheet.scale**2 * sheet.layout.floor.area / max(length, 1.0)
    opacity = min(0.6, max(0.02, math.sqrt(ink)))
    width = min(0.6, max(0.02, ink / opacity))
    # Thousands of short paths draw far faster than as many single segments or one long path.
    gapped = np.concatenate([segments, np.full((len(segments), 1, 2), np.nan)], axis=1).reshape(-1, 2)
    batch = 3 * (1 + len(segments) // 5_000)
    paths = [gapped[first : first + batch] for first in range(0, len(gapped), batch)]
    lines = LineCollection(paths, colors=palette.INK, alpha=opacity, linewidths=width, zorder=2.6)
    lines.set_rasterized(len(segments) > _MOST_VECTORS)
    sheet.ax.add_collection(lines, autolim=False)
