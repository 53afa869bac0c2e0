import numpy as np
import pytest

from epidash.sim import no_checkpoint
from epidash.sim.compartments import builtin
from epidash.sim.compartments.model import Model, Transition
from epidash.sim.compartments.schedule import Schedule, Window
from epidash.sim.well_mixed import mass_action, stochastic

RATES = {"beta": 0.5, "gamma": 0.1, "sigma": 0.3, "waning": 0.02}


def own(infection, *more):
    moves = (Transition("S", "I", infection), Transition("I", "R", "gamma * I"), *more)
    return Model(("S", "I", "R"), ("beta", "gamma"), moves, ("I",))


@pytest.mark.parametrize(
    ("model", "start", "is_mass_action"),
    [
        (builtin.sir("frequency"), [2990, 10, 0], True),
        (builtin.sis("frequency"), [2990, 10], True),
        (own("I / (2 * N) * S * beta^2 * 4"), [2999, 1, 0], True),
        (own("beta * S * I / N", Transition("I", None, "0.01 * I")), [2990, 10, 0], False),
        (own("beta * S * I / (S + I)"), [2990, 10, 0], False),
        (own("beta * I"), [2990, 10, 0], False),
    ],
)
def test_the_fast_kernel_gives_the_interpreters_runs(model, start, is_mass_action, monkeypatch):
    schedule, days = Schedule(RATES, [Window("beta", 0.2, 10, 25.5)]), np.arange(161) / 2
    found, detect = [], mass_action.mass_action_of
    monkeypatch.setattr(stochastic, "EVENTS_PER_CHECKPOINT", 700)
    monkeypatch.setattr(
        mass_action, "mass_action_of", lambda *x: found.append(detect(*x)) or found[0]
    )
    fast = stochastic.simulator(model, schedule, start, days, None)
    monkeypatch.setattr(mass_action, "mass_action_of", lambda *_: None)
    interpreted = stochastic.simulator(model, schedule, start, days, None)
    assert (found[0] is not None) == is_mass_action
    for seed in range(5):
        one, other = fast(seed, no_checkpoint), interpreted(seed, no_checkpoint)
        assert (one.curves == other.curves).all()
        assert [*one.peak, one.days_on] == pytest.approx([*other.peak, other.days_on], rel=1e-12)
