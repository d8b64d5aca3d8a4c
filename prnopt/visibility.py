"""LoS areas, many-to-many visibility and the paper's graphs, in a layout's own coordinates."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely import Geometry

from prnopt.compute.deadline import Deadline, available_workers
from prnopt.compute.parallel import in_chunks
from prnopt.compute.sparse_rows import SparseRows
from prnopt.geometry.planar.offset import grown
from prnopt.geometry.planar.triangles import hyper_triangulation, triangulate
from prnopt.geometry.visibility.los_areas import bitsets, points_within
from prnopt.geometry.visibility.polygons import closed_rings_of, polygons_from, polygons_with_holes, rings_of
from prnopt.model import InputError, Layout, Problem, Requirement
from prnopt.model.errors import positive, whole
from prnopt.model.regions import checked_geometry, checked_points, polygons_of, simple_parts
from prnopt.service.scene import Scene
from prnopt.solve import checked_scene
from prnopt.solvers import solver_for
from prnopt.solvers.mcc import Mcc
from prnopt.solvers.run import Run

if TYPE_CHECKING:
    import networkx


class Visibility:
    """Line of sight (LoS) on one floor. Build it once, and ask it many times.

    Areas are returned as shapely polygons. Their arcs are drawn inside the true circles, and they may
    overstep a wall by 3e-8 of the floor's diagonal. A point off the floor sees nothing.

    Over low obstacles, sight depends on which end is the PRN. Sources are PRNs, and targets are tags.

    Parameters
    ----------
    layout : Layout
        The floor.
    range : float, optional
        The longest line of sight in metres. By default it is unlimited.
    workers : int, optional
        The number of threads. By default, one for each core.

    Examples
    --------
    >>> sight = prnopt.Visibility(prnopt.read("l"))
    >>> sight.sees([(10, 2)], [(2, 2), (2, 10)]).tolist()
    [[True, False]]
    """

    def __init__(self, layout: Layout, range: float | None = None, *, workers: int | None = None) -> None:
        self._scene = Scene(Problem(layout, Requirement(range=range)))
        self._deadline = Deadline(available_workers() if workers is None else whole("workers", workers, 1))

    @cached_property
    def _floor(self) -> Geometry:
        """Takes in cells that miss the floor by rounding, and lies well within the mesh."""
        return grown(self._scene.floor, self._scene.slack / 4)

    def los_areas(self, points: ArrayLike) -> np.ndarray:
        """The LoS area of each of many points: the part of the floor that a PRN there sees.

        Parameters
        ----------
        points : (n, 2) array_like
            The points.

        Returns
        -------
        numpy.ndarray
            n shapely polygons.

        Examples
        --------
        >>> areas = prnopt.Visibility(prnopt.read("l")).los_areas([(2, 2), (12, 5)])
        >>> shapely.area(areas).round().tolist()
        [95.0, 60.0]
        """
        scene = self._scene
        los_areas = scene.sight.of_prns(scene.local(checked_points("the points", points)), self._deadline)
        areas = polygons_with_holes(los_areas, self._deadline)
        return np.array([scene.world_region(area) for area in areas]) if scene.origin.any() else areas

    def los_vertices(self, points: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """The same LoS areas as plain arrays, which is quicker than making shapely polygons.

        A layout with low obstacles is refused, since its areas can have holes.

        Parameters
        ----------
        points : (n, 2) array_like
            The points.

        Returns
        -------
        vertices : (m, 2) numpy.ndarray
            The corners of all the areas.
        start : (n + 1,) numpy.ndarray
            Area i is `vertices[start[i]:start[i + 1]]`: anticlockwise, with its first corner repeated at the
            end. It is empty for a point off the floor.

        Examples
        --------
        >>> vertices, start = prnopt.Visibility(prnopt.read("l")).los_vertices([(2, 2), (12, 5)])
        >>> round(shapely.Polygon(vertices[start[1] : start[2]]).area)
        60
        """
        scene = self._scene
        if scene.sight.low is not None:
            raise InputError("low obstacles make holes in LoS areas, which need los_areas, not los_vertices")
        sight, local = scene.sight, scene.local(checked_points("the points", points))

        def rings(first: int, last: int) -> SparseRows:
            return closed_rings_of(sight.of_prns(local[first:last]))

        # In chunks, so that the outlines, which are twice as large, stay in the processor's cache.
        chunks = in_chunks(rings, len(local), self._deadline, chunk=512) or [rings(0, 0)]
        sizes = np.concatenate([own.sizes for own in chunks])
        start, vertices = SparseRows.from_sizes(sizes, np.concatenate([own.items for own in chunks]))
        return scene.world(vertices) if scene.origin.any() else vertices, start

    def los_area(self, shape: ArrayLike | Geometry | Sequence[Geometry]) -> Geometry:
        """The LoS area of a point, a cell or a clique: the places from which a PRN sees all of it.

        Parameters
        ----------
        shape : (x, y), shapely.Polygon or sequence of shapely.Polygon
            A point, a cell, or the cells of a clique.

        Returns
        -------
        shapely.Geometry
            It is empty if no point sees all of `shape`.

        Examples
        --------
        >>> sight = prnopt.Visibility(prnopt.read("l"))
        >>> round(sight.los_area([shapely.box(11, 4, 12, 5), shapely.box(4, 11, 5, 12)]).area)
        25
        """
        scene = self._scene
        if isinstance(shape, Geometry) or any(isinstance(part, Geometry) for part in shape):  # type: ignore[union-attr]
            parts = [
                checked_geometry("the cell", part) for part in np.atleast_1d(np.array(shape, dtype=object))
            ]
            # A cell that has collapsed becomes the line that it is.
            region = shapely.make_valid(shapely.transform(shapely.GeometryCollection(parts), scene.local))
        else:
            point = scene.local(checked_points("the points", np.array([shape], dtype=object)))
            return scene.world_region(polygons_with_holes(scene.sight.of_witnesses(point))[0])
        if region.is_empty:
            raise InputError("the cell is empty")
        if not shapely.covers(self._floor, simple_parts(region)).all():
            return shapely.Polygon()
        cells = triangulate(region)
        # The middle of a larger triangle may be out of range of its corners.
        los_areas = scene.sight.of_cells(hyper_triangulation(cells, 1.4 * scene.reach), self._deadline)
        return scene.world_region(polygons_of(shapely.intersection_all(polygons_from(rings_of(los_areas)))))

    def bitsets(self, sources: ArrayLike, targets: ArrayLike) -> np.ndarray:
        """Which sources see which targets, packed into bits. It takes an eighth of the memory of `sees`.

        Parameters
        ----------
        sources, targets : (n, 2) and (m, 2) array_like
            The points.

        Returns
        -------
        numpy.ndarray
            64-bit words. Row i has bit j % 64 of word j // 64 set if source i sees target j.

        Examples
        --------
        >>> prnopt.Visibility(prnopt.read("l")).bitsets([(10, 2)], [(2, 2), (2, 10), (8, 1)]).tolist()
        [[5]]
        """
        scene = self._scene
        ends = scene.local(checked_points("the targets", targets))
        los_areas = scene.sight.of_prns(scene.local(checked_points("the sources", sources)), self._deadline)
        return bitsets(points_within(los_areas, ends, self._deadline), len(ends))

    def sees(self, sources: ArrayLike, targets: ArrayLike) -> np.ndarray:
        """Which sources see which targets.

        Parameters
        ----------
        sources, targets : (n, 2) and (m, 2) array_like
            The points.

        Returns
        -------
        numpy.ndarray
            An (n, m) matrix of booleans.

        Examples
        --------
        >>> prnopt.Visibility(prnopt.read("l"), range=3).sees([(1, 1)], [(2, 2), (9, 2)]).tolist()
        [[True, False]]
        """
        bytes_ = self.bitsets(sources, targets).astype("<u8").view(np.uint8)
        return (
            np.unpackbits(
                bytes_, axis=1, count=len(checked_points("the targets", targets)), bitorder="little"
            )
            > 0
        )

    def partition(self, cell_size: float) -> np.ndarray:
        """Cut the service area into triangular cells, by the paper's hyper triangulation.

        Parameters
        ----------
        cell_size : float
            The longest side that a cell may have, in metres.

        Returns
        -------
        numpy.ndarray
            The cells' corners, with shape (n, 3, 2).

        Examples
        --------
        >>> prnopt.Visibility(prnopt.Layout(shapely.box(0, 0, 4, 4))).partition(cell_size=4).shape
        (4, 3, 2)
        """
        cells = hyper_triangulation(self._scene.service_triangles, positive("cell_size", cell_size))
        return self._scene.world(cells)


def los_graphs(problem: Problem, **options: Any) -> list[networkx.Graph]:
    """The paper's LoS graphs, whose nodes are cells, and whose edges join cells that one PRN can see.

    Parameters
    ----------
    problem : Problem
        The layout and the requirement.
    **options
        The options of the method `mcc`, such as `cell_size`.

    Returns
    -------
    list of networkx.Graph
        The primary graph, then the secondary one from two-LoS on, and the trinary one from three-LoS on. A
        node has its `cell`'s corners, their mean as `pos`, and the index of the `clique` that it joined, or
        -1.

    Examples
    --------
    >>> room = prnopt.Problem(prnopt.Layout(shapely.box(0, 0, 4, 4)))
    >>> (primary,) = prnopt.los_graphs(room, cell_size=4)
    >>> primary.number_of_nodes(), primary.number_of_edges()
    (4, 6)
    """
    import networkx

    scene, method = checked_scene(problem), solver_for("mcc", options)
    assert isinstance(method, Mcc)
    deadline = Deadline(available_workers())
    layers, graphs = method.layers(Run(scene, deadline, 0), deadline), []
    cells = scene.world(layers.partition.cells)
    for neighbours, nodes, cliques in zip(layers.graphs, layers.nodes, layers.cliques, strict=True):
        joined = np.full(len(cells), -1)
        for index, clique in enumerate(cliques):
            joined[clique.nodes] = index
        graph = networkx.Graph(cell_size=layers.partition.size)
        for node in np.flatnonzero(nodes).tolist():
            corners = tuple(map(tuple, cells[node].tolist()))
            graph.add_node(
                node, cell=corners, pos=tuple(cells[node].mean(axis=0).tolist()), clique=int(joined[node])
            )
        one, other = neighbours.row_ids, neighbours.items
        kept = (one < other) & nodes[one] & nodes[other]
        graph.add_edges_from(zip(one[kept].tolist(), other[kept].tolist(), strict=True))
        graphs.append(graph)
    return graphs
