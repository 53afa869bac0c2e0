import numpy as np
import pytest
from numba import njit

from epidash.sim import graph, peak_search, quasi_stationary, theory
from epidash.sim.sis_kernel import advance, everyone_infected, next_uniform

# Degrees 13, 7, 5, 3, 2, 1 and 1: five classes, most with slots to spare.
EDGES = np.array([(0, 1)] * 6 + [(0, 2)] * 4 + [(0, 3), (0, 3), (0, 4), (1, 2), (3, 5), (4, 6)])


def master_equation(network, rate):
    """Exact density and susceptibility, from the stationary law over all 2^N states."""
    size, matrix = network.size, theory.adjacency_matrix(network).toarray()
    infected = (np.arange(2**size)[:, None] >> np.arange(size)) & 1
    generator = np.zeros((2**size, 2**size))
    for state in range(1, 2**size):
        for vertex in range(size):
            flip = 1 if infected[state, vertex] else rate * matrix[vertex] @ infected[state]
            generator[state, state ^ (1 << vertex) or 1 << matrix.sum(axis=1).argmax()] += flip
    generator = (generator - np.diag(generator.sum(axis=1)))[1:, 1:]
    law = np.linalg.lstsq(np.vstack([generator.T, np.ones(len(generator))]), np.eye(2**size)[-1])[0]
    first, second = (law @ infected[1:].sum(axis=1) ** power for power in (1, 2))
    return first / size, second / first - first


@pytest.mark.parametrize("rate", [0.03, 0.3, 2.0])
def test_averages_match_the_master_equation(rate):
    network = graph.from_edges(EDGES)
    density, susceptibility = master_equation(network, rate)
    measured = quasi_stationary.measure(network, rate, 100, 400_000, seed=1)
    assert measured.density == pytest.approx(density, rel=0.005)
    assert measured.susceptibility == pytest.approx(susceptibility, rel=0.015)


def test_error_bars_are_the_size_of_the_actual_errors():
    network = graph.from_edges(EDGES)
    runs = np.array([quasi_stationary.measure(network, 0.3, 20, 3000, seed) for seed in range(200)])
    scores = (runs[:, [0, 2]] - master_equation(network, 0.3)) / runs[:, [1, 3]]
    assert np.sqrt((scores**2).mean(axis=0)) == pytest.approx([1, 1], abs=0.2)


def test_the_inlined_generator_is_numpys_sfc64():
    @njit
    def draws(state):
        generator, values = (state[0], state[1], state[2], state[3]), np.empty(1000)
        for index in range(1000):
            values[index], generator = next_uniform(generator)
        return values

    state = np.random.SFC64(5).state["state"]["state"]
    assert (draws(state) == np.random.Generator(np.random.SFC64(5)).random(1000)).all()


def test_pausing_changes_nothing_and_the_classes_hold_exactly_the_infected():
    network = graph.power_law_multigraph(500, 2.3, seed=2)
    whole, paused = everyone_infected(network, 3), everyone_infected(network, 3)
    advance(network, whole, 0.1, np.inf, 50_000)
    for _ in range(50):
        advance(network, paused, 0.1, np.inf, 1000)
    assert (whole.infected == paused.infected).all()
    classes = [whole.members[a : a + n] for a, n in zip(whole.first, whole.counts, strict=True)]
    assert sorted(np.concatenate(classes)) == np.flatnonzero(whole.infected).tolist()
    for members, shift in zip(classes, whole.shift, strict=True):
        assert (np.ceil(np.log2(network.degrees[members])) == shift).all()


def search_for(susceptibility, reach=0.0):
    measured = {}
    while missing := set(peak_search.search(measured, 1.0, reach).rates) - set(measured):
        measured |= {rate: susceptibility(rate) for rate in missing}
    return peak_search.peak(measured), len(measured)


def bump(rate, centre, width):
    return 1 / (1 + (np.log(rate / centre) / width) ** 2)


@pytest.mark.parametrize(("centre", "width"), [(1.3, 0.3), (1.07, 0.01), (9.0, 0.1), (0.4, 0.2)])
def test_the_search_finds_a_peak_wherever_and_however_narrow(centre, width):
    found, runs = search_for(lambda rate: bump(rate, centre, width))
    assert found == pytest.approx(centre, rel=width / 20)
    assert runs <= 30


def test_the_search_reaches_a_taller_second_peak():
    found, _ = search_for(lambda rate: bump(rate, 1.2, 0.1) + 2 * bump(rate, 5, 0.1), reach=6)
    assert found == pytest.approx(5, rel=0.01)


def test_a_curve_that_only_rises_has_no_peak():
    assert search_for(lambda rate: rate)[0] is None
