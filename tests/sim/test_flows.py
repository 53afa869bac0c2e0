import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epidash.sim import flows


def test_great_circle_distances_of_known_arcs():
    distances = flows.great_circle_distances(np.array([0, 90, 0, 180]), np.array([0, 0, 60, 60]))
    assert distances[[0, 0, 2], [1, 2, 3]] / flows.EARTH_RADIUS_KM == pytest.approx(
        np.radians([90, 60, 60])
    )


def test_gravity_splits_travellers_by_population_over_distance_squared():
    distances = np.array([[0, 1, 2], [1, 0, 1], [2, 1, 0.0]])
    trips = flows.gravity_trips(np.array([1000, 100, 1200.0]), distances, share=0.1, exponent=2)
    assert trips[0] == pytest.approx([0, 25, 75])
    assert trips.sum(axis=1) == pytest.approx([100, 10, 120])


@given(st.integers(0, 999), st.integers(2, 12), st.floats(0, 4))
def test_balanced_gravity_is_the_geometric_mean_of_the_two_directions(seed, count, exponent):
    random = np.random.default_rng(seed)
    people = 10 ** random.uniform(3, 6, count)
    distances = flows.great_circle_distances(*random.uniform(0, 1, (2, count)))
    trips = flows.gravity_trips(people, distances, 0.1, exponent)
    mean = np.sqrt(trips * trips.T)
    expected = mean * min(1, 0.1 / (mean.sum(axis=1) / people).max())
    assert flows.balance(trips, people, 0.1) == pytest.approx(expected, rel=1e-6)


@given(st.integers(0, 999))
def test_balanced_trips_keep_every_population_and_respect_the_cap(seed):
    random = np.random.default_rng(seed)
    people, trips = random.uniform(100, 5000, 6), random.uniform(1, 90, (6, 6)) * (1 - np.eye(6))
    balanced = flows.balance(trips, people, 0.1)
    assert flows.travel_matrix(balanced, people) @ people == pytest.approx(0, abs=1e-9)
    assert (balanced.sum(axis=1) <= 0.1 * people * (1 + 1e-12)).all()
