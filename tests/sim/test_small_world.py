import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chisquare

from epidash.sim import small_world


@given(st.integers(7, 40), st.integers(1, 3), st.floats(0, 1), st.integers(0, 99))
def test_shortcuts_are_distinct_new_edges_and_coupling_is_the_random_walk_laplacian(
    size, neighbours, fill, seed
):
    count = round(fill * small_world.room_for_shortcuts(size, neighbours))
    shortcuts = small_world.draw_shortcuts(size, neighbours, count, seed)
    graph = nx.circulant_graph(size, range(1, neighbours + 1))
    graph.add_edges_from(shortcuts.tolist())
    assert graph.number_of_edges() == size * neighbours + count
    assert nx.number_of_selfloops(graph) == 0

    adjacency = nx.to_numpy_array(graph, nodelist=range(size))
    expected = 0.3 * (adjacency / adjacency.sum(axis=1, keepdims=True) - np.eye(size))
    assert small_world.coupling_matrix(size, neighbours, shortcuts, 0.3).toarray() == pytest.approx(
        expected
    )


def test_every_free_pair_is_equally_likely():
    first = [tuple(small_world.draw_shortcuts(8, 1, 1, seed)[0]) for seed in range(2000)]
    counts = np.unique(first, axis=0, return_counts=True)[1]
    assert len(counts) == 20
    assert chisquare(counts).pvalue > 0.001


def test_more_shortcuts_keep_the_earlier_ones():
    few, many = (small_world.draw_shortcuts(1001, 2, count, seed=4) for count in (20, 700))
    assert (many[:20] == few).all()
