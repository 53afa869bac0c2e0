from unittest.mock import Mock

import pytest

from epidash.jobs import warmup
from epidash.scenarios.loading import validate
from epidash.sim.well_mixed import mass_action, stochastic
from epidash.studies.population import STUDY

EXACT = {"study": "population", "method": "gillespie"}
TRIGGERED = EXACT | {"interventions": [{"factor": 0.2, "when": {"compartment": "I", "above": 50}}]}


@pytest.mark.parametrize(("draft", "interpreted"), [(EXACT, False), (TRIGGERED, True)])
def test_warming_up_runs_the_kernels_that_exact_runs_need(draft, interpreted, monkeypatch):
    for module in (mass_action, stochastic.kernel):
        monkeypatch.setattr(module, "exact_events", Mock(wraps=module.exact_events))
    monkeypatch.setattr(warmup, "_warm", set())
    for name in STUDY.kernels(validate(draft)):
        warmup.warm((STUDY, name))
    assert mass_action.exact_events.called
    assert stochastic.kernel.exact_events.called == interpreted
