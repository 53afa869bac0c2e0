import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

import epidash


def summary_of(kappa, removal, q, size, **fields):
    rates = {"kappa": kappa, "removal": removal, "q": q}
    scenario = {"study": "population", "model": "fsir", "parameters": rates, "days": 20}
    return epidash.run(scenario | {"initial": {"S": size, "I": 1}, **fields}).summary


@pytest.mark.parametrize(
    ("kappa", "removal", "q", "size"),
    [(6.5e-5, 0.05, 0.75, 800), (1e-3, 0.4, 0.5, 1500), (1e-4, 0.3, 0.3, 500)],
)
def test_the_duration_of_fractal_sir_matches_its_integral(kappa, removal, q, size):
    """With du = I^q dt, the infected are known in closed form, and the time is ∫ du / I^q."""

    def infected(u):
        return 1 - size * np.expm1(-kappa * u) - removal * u

    def time_until(level):
        end = brentq(lambda u: infected(u) - level, 0, (size + 2) / removal, xtol=1e-13)
        return quad(lambda v: 8 * end * v**7 / infected(end * (1 - v**8)) ** q, 0.06, 1, limit=200)[
            0
        ]

    summary = summary_of(kappa, removal, q, size)
    assert summary["duration"] == pytest.approx(time_until(0.5), rel=1e-5)
    assert summary["extinction_day"] == pytest.approx(time_until(0), rel=5e-3)


def test_with_q_1_the_infected_fade_and_never_reach_zero():
    summary = summary_of(0, 0.1, 1, 100)
    assert summary["duration"] == pytest.approx(np.log(2) / 0.1)
    assert summary["extinction_day"] is None and "q = 1" in summary["extinction_day_reason"]


def test_a_later_group_ends_later():
    group = {"size": 101, "kappa": 0, "q": 0.5, "start": 300}
    summary = summary_of(0, 0.1, 0.5, 100, groups=[group])
    assert summary["extinction_day"] == pytest.approx(300 + 1 / (0.5 * 0.1))
