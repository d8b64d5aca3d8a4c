import networkx as nx
import numpy as np
import pytest

from prnopt import InputError
from prnopt.geometry.planar.triangles import triangulate
from prnopt.views import cells, plot_graph, plot_partition


@pytest.fixture
def graph(room):
    graph = nx.Graph()
    for n, cell in enumerate(triangulate(room.floor)):
        graph.add_node(f"cell {n}", pos=tuple(cell.mean(axis=0)), cell=cell, clique=n // 2)
    nx.add_path(graph, list(graph))
    return graph


def drawn_edges(ax):
    ends = np.concatenate([path.vertices for path in ax.collections[-1].get_paths()])
    return {frozenset(map(tuple, pair)) for pair in ends[~np.isnan(ends[:, 0])].reshape(-1, 2, 2)}


def test_each_cell_is_drawn(room):
    triangles = triangulate(room.floor)
    paths = plot_partition(room, triangles).collections[0].get_paths()
    assert np.array_equal([path.vertices[:3] for path in paths], triangles)


def test_edges_join_their_nodes_and_cliques_have_their_own_tints(room, graph):
    ax = plot_graph(room, graph)
    assert drawn_edges(ax) == {frozenset(graph.nodes[end]["pos"] for end in edge) for edge in graph.edges}
    tints = list(map(tuple, ax.collections[0].get_facecolors()))
    assert tints[::2] == tints[1::2]
    assert len(set(tints)) == 4
    assert ax.get_title().endswith("8 nodes, 7 edges, 4 cliques")


def test_the_title_says_when_edges_are_left_out(room, graph, monkeypatch):
    monkeypatch.setattr(cells, "_MOST_EDGES", 3)
    ax = plot_graph(room, graph)
    assert len(drawn_edges(ax)) == 3
    assert "7 edges (3 drawn)" in ax.get_title()


def test_an_empty_graph_draws_and_malformed_input_is_refused(room):
    assert plot_graph(room, nx.Graph()).get_title().endswith("0 nodes, 0 edges")
    with pytest.raises(InputError, match="needs a `pos`"):
        plot_graph(room, nx.path_graph(2))
    with pytest.raises(InputError, match=r"shape \(n, 3, 2\)"):
        plot_partition(room, [(0, 0)])
