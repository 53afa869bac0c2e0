import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epidash.sim import graph, theory

edge_lists = st.lists(
    st.tuples(st.integers(0, 9), st.integers(0, 9)).filter(lambda e: e[0] != e[1]),
    min_size=1,
    max_size=40,
)


@given(st.integers(10, 300), st.floats(2, 6), st.integers(0, 999))
def test_a_power_law_multigraph_is_undirected_loopless_and_within_its_cutoff(size, exponent, seed):
    made = graph.power_law_multigraph(size, exponent, seed)
    matrix = theory.adjacency_matrix(made).toarray()
    assert matrix.shape == (size, size) and (matrix == matrix.T).all() and matrix.trace() == 0
    assert (np.diff(made.degrees) <= 0).all()
    assert made.degrees[-1] >= 3 and made.degrees[0] <= graph.natural_cutoff(size, exponent)


def test_degrees_follow_the_power_law_and_hubs_share_edges_at_random():
    made = graph.power_law_multigraph(200_000, 2.6, seed=1)
    counts, degrees = np.bincount(made.degrees), made.degrees
    assert counts[[4, 6, 12]] / counts[3] == pytest.approx(
        (np.array([4, 6, 12]) / 3) ** -2.6, rel=0.06
    )
    among_hubs = theory.adjacency_matrix(made)[:30, :30].toarray()
    expected = (degrees[:30].sum() ** 2 - (degrees[:30] ** 2).sum()) / degrees.sum()
    assert among_hubs.sum() == pytest.approx(expected, rel=0.08)
    assert among_hubs.max() > 1


def test_the_natural_cutoff_changes_form_at_two_and_a_half():
    assert graph.natural_cutoff(1000, 2.5) == 300
    assert graph.natural_cutoff(1024, 2.25) == 256


@given(edge_lists)
def test_thresholds_agree_with_networkx_on_any_multigraph(edges):
    other = nx.convert_node_labels_to_integers(nx.MultiGraph(edges))
    made = graph.from_edges(np.array(list(other.edges())))
    degrees = np.array([degree for _, degree in other.degree()])
    largest = np.linalg.eigvalsh(nx.to_numpy_array(other))[-1]
    assert theory.quenched_threshold(made) == pytest.approx(1 / largest, rel=1e-7)
    assert theory.heterogeneous_threshold(made) == pytest.approx(
        degrees.mean() / (degrees**2).mean()
    )


@pytest.mark.parametrize(
    ("shape", "expected"), [(nx.cycle_graph(5000), 1 / 2), (nx.star_graph(400), 1 / 20)]
)
def test_quenched_threshold_of_a_ring_and_a_star(shape, expected):
    assert theory.quenched_threshold(graph.from_edges(np.array(shape.edges))) == pytest.approx(
        expected
    )
