import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import epidash
from epidash.sim.models import MODELS


def run(**fields):
    return epidash.run({"study": "population", **fields})


@pytest.mark.parametrize("model", MODELS)
def test_hosts_are_conserved_and_a_longer_span_leaves_the_curve_unchanged(model):
    short, long = (
        run(model=model, days=days).tables["curves"].set_index("day") for days in (400, 800)
    )
    assert long.filter(["S", "E", "I", "R"]).sum(axis=1).to_numpy() == pytest.approx(
        10_000, rel=1e-9
    )
    assert long.loc[short.index].to_numpy() == pytest.approx(short.to_numpy(), rel=1e-6, abs=1e-9)


@pytest.mark.parametrize(
    "fields",
    [
        {"model": "sis"},
        {"model": "sirs", "transmission": "density"},
        {"model": "vector", "parameters": {"host_mortality": 0.005, "other_hosts": 3000}},
    ],
)
def test_a_long_run_settles_at_the_endemic_level(fields):
    summary = run(**fields, days=20_000).summary
    assert summary["final_I"] == pytest.approx(summary["endemic_infected"], rel=1e-6)
    assert summary["endemic_infected"] > 100 and summary["final_size"] is None


def test_dengue_fades_with_few_mosquitoes():
    summary = run(model="vector", parameters={"gamma": 0.1428, "recruitment": 420}).summary
    assert summary["r0"] == pytest.approx(0.94, abs=0.005)
    assert summary["endemic_infected"] == summary["herd_immunity"] == 0


@pytest.mark.parametrize(("share", "grows"), [(0.98, False), (1.02, True)])
def test_dengues_herd_immunity_is_where_growth_stops(share, grows):
    rates = {"host_mortality": 0}
    susceptible = share * 1e4 * (1 - run(model="vector", parameters=rates).summary["herd_immunity"])
    start = {"S": susceptible, "I": 1e-6, "R": 1e4 - susceptible, "SV": 1e4}
    infected = run(model="vector", parameters=rates, initial=start).tables["curves"]["I"]
    assert (infected.iloc[-1] > infected.iloc[-2]) == grows


@given(st.floats(5, 30), st.floats(0.001, 40))
def test_stopping_transmission_turns_the_peak_at_once_and_leaves_pure_decay(start, length):
    stop = {"parameter": "beta", "factor": 0, "start": start}
    result = run(interventions=[stop], days=40)
    peak = result.summary["peak_infected"]
    assert result.summary["peak_day"] == pytest.approx(start)
    assert result.summary["final_I"] == pytest.approx(peak * np.exp(-0.1 * (40 - start)), rel=1e-7)
    assert (
        run(interventions=[{**stop, "end": start + length}], days=40).summary["infections_averted"]
        > 0
    )


def test_overlapping_interventions_multiply_and_averted_is_the_difference():
    both = run(interventions=[{"factor": 0.8}, {"factor": 0.75}])
    slower, untouched = run(parameters={"beta": 0.18}), run()
    assert both.summary["final_S"] == pytest.approx(slower.summary["final_S"], rel=1e-8)
    averted = slower.summary["final_S"] - untouched.summary["final_S"]
    assert both.summary["infections_averted"] == pytest.approx(averted, rel=1e-7)
    assert both.tables["curves"]["I_without_interventions"].equals(untouched.tables["curves"]["I"])


@pytest.mark.parametrize("model", ["sir", "seir"])
def test_a_second_wave_grows_from_however_little_a_long_lockdown_leaves(model):
    """While few are infected the equations are linear, so a pause only delays the outbreak."""
    pause = {"parameter": "beta", "factor": 0, "start": 0, "end": 600}
    fields = {"model": model, "days": 3000, "initial": {"S": 1e9, "I": 1}}
    delays = [
        run(**fields, interventions=[{**pause, "end": end}]).summary["peak_day"]
        for end in (0.1, 300, 600)
    ]
    assert delays[2] - delays[1] == pytest.approx((delays[1] - delays[0]) * 300 / 299.9, rel=1e-4)
    assert "less than one infected person" in run(**fields, interventions=[pause]).notes[0]


def test_an_intervention_must_name_one_of_the_models_parameters():
    with pytest.raises(
        epidash.InputError, match=r"interventions\.0\.parameter: Must be one of beta,"
    ):
        run(model="si", interventions=[{"parameter": "gamma"}])
