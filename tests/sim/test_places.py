import numpy as np
import pytest
from scipy import sparse
from scipy.integrate import solve_ivp

from epidash.errors import RunError
from epidash.sim import places, well_mixed
from epidash.sim.compartments import Model, Transition
from epidash.sim.models import sir
from epidash.sim.schedule import Schedule

RATES = {"beta": 0.6, "gamma": 0.15}
ALONE = sparse.csr_array((1, 1))


def film(count, step=1.0, most_frames=200):
    return places.Film(np.arange(count), step, most_frames)


def test_places_agree_with_scipy_on_hand_written_equations():
    random = np.random.default_rng(1)
    trips = 0.01 * random.random((5, 5)) * (1 - np.eye(5))
    travel = trips.T - np.diag(trips.sum(axis=1))
    initial = np.array([random.uniform(1e3, 1e5, 5), [4, 0, 0, 0, 0], np.zeros(5)])

    def slope(_, flat):
        s, i, r = flat.reshape(3, 5)
        new = 0.6 * s * i / (s + i + r)
        return np.concatenate(
            [travel @ s - new, travel @ i + new - 0.15 * i, travel @ r + 0.15 * i]
        )

    turns = [lambda t, y, k=k: slope(t, y)[5 + k] for k in range(5)]
    exact = solve_ivp(
        slope,
        (0, 80),
        initial.ravel(),
        "DOP853",
        np.arange(81),
        events=turns,
        rtol=1e-12,
        atol=1e-12,
    )
    spread = places.solve(sir("frequency"), RATES, initial, sparse.csr_array(travel), 80, film(5))
    assert spread.frames[:, :3].reshape(81, -1) == pytest.approx(exact.y.T, rel=1e-6, abs=1e-6)
    assert spread.peak_times == pytest.approx([times[-1] for times in exact.t_events], rel=1e-5)
    assert spread.totals.states[:3].sum(axis=0) == pytest.approx(initial.sum(), rel=1e-12)


def test_the_kernel_interprets_every_operation_as_python_does():
    rate = "beta * S * (I + 1) ** 0.5 / (N - R / 2)"
    transitions = (Transition("S", "I", rate), Transition("I", "R", "gamma * I"))
    model = Model(("S", "I", "R"), ("beta", "gamma"), transitions, ("I",))
    spread = places.solve(model, RATES, np.array([[990.0], [10], [0]]), ALONE, 30, film(1))
    assert spread.final[:, 0] == pytest.approx(
        well_mixed.solve(model, Schedule(RATES), [990, 10, 0], 30).at(30), rel=1e-7
    )


def test_a_full_film_keeps_even_frames_and_ends_on_the_last_day():
    model, start = sir("frequency"), np.array([[990.0], [10], [0]])
    spread = places.solve(model, RATES, start, ALONE, 61, film(1, step=0.25, most_frames=21))
    assert spread.frame_times.tolist() == [*range(0, 61, 4), 61]
    exact = well_mixed.solve(model, Schedule(RATES), start[:, 0], 61).at(spread.frame_times)
    assert spread.frames[:, :, 0] == pytest.approx(exact.T, rel=1e-6)


def test_an_open_run_ends_when_the_infected_fall_below_a_hundredth():
    start = np.array([[990.0], [10], [0]])
    spread = places.solve(sir("frequency"), RATES, start, ALONE, 9999, film(1), stop_when_over=True)
    assert spread.totals.states[1, -1] < 0.01 <= spread.totals.states[1, -2]


def test_a_tiny_but_growing_outbreak_is_not_over():
    start = np.array([[1000.0], [1e-4], [0]])
    spread = places.solve(sir("frequency"), RATES, start, ALONE, 9999, film(1), stop_when_over=True)
    assert spread.final[2, 0] > 900


def test_a_place_still_rising_has_no_peak():
    spread = places.solve(
        sir("frequency"), RATES, np.array([[990.0], [10], [0]]), ALONE, 3, film(1)
    )
    assert np.isnan(spread.peak_times[0])


def test_equations_that_blow_up_are_an_error_and_not_a_hang():
    model = Model(("S", "I"), (), (Transition("S", "I", "I * I"),), ("I",))
    with pytest.raises(RunError, match="past day 1"):
        places.solve(model, {}, np.array([[1.0], [1.0]]), ALONE, 5, film(1))
