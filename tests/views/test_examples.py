"""Every example runs, and what its card says is true of its result."""

import re
from pathlib import Path

import pytest
from pytest import approx

import epidash
from epidash.jobs import limits
from epidash.jobs.transport import task_from
from epidash.paths import bundled
from epidash.scenarios import composition
from epidash.scenarios.registry import STUDIES
from epidash.views.examples import EXAMPLES
from epidash.views.report import contents as reports
from epidash.views.tabs import TABS
from epidash.web.answers import LONGEST_UNASKED


def swept(tables, key):
    return tables["sweep"].set_index(tables["sweep"].columns[1])[key]


def best_model(tables):
    return tables["models"].set_index("model")["aic_above_best"]


def deaths_with_the_youngest_first():
    scenario = EXAMPLES["vaccine-order"].scenario
    doses = scenario["vaccination"] | {"order": "youngest_first"}
    return epidash.run(scenario | {"vaccination": doses}).summary["deaths"]


CLAIMS = {
    "overshoot": lambda s, t: (s["herd_immunity"], s["attack_rate"]) == approx((2 / 3, 0.94), 0.01),
    "lockdown": lambda s, t: (
        (peaks := swept(t, "peak_infected"))[8] / peaks[4] == approx(2.2, abs=0.2)
        and peaks[38] == approx(peaks[50], rel=1e-3)
    ),
    "second-wave": lambda s, t: s["peak_day"] > 84 and s["infections_averted"] < 600,
    "solvers": lambda s, t: (
        [s["peak_day"] - 38.4, s["order_euler"], s["order_rk4"]] == approx([10, 1, 4], rel=0.05)
    ),
    "vaccine-order": lambda s, t: (
        s["deaths"] == approx(460, abs=10) and deaths_with_the_youngest_first() < s["deaths"] / 2
    ),
    "intensive-care": lambda s, t: 750 < s["peak_C"] < 1000,
    "triggers": lambda s, t: (
        s["days_over_C"] == 0 and s["intervention_days"] == approx(500 / 3, rel=0.05)
    ),
    "small-world": lambda s, t: s["path_length"] < 125.6 / 4 and s["clustering"] > 0.49,
    "shortcuts": lambda s, t: (
        1000 < (days := swept(t, "extinction_day"))[0] < 3 * 365 and days[0.005] < days[0] / 2
    ),
    "changing-trips": lambda s, t: s["places_reached"] == 34 and s["largest_drift"] < 1e-9,
    "health-regions": lambda s, t: s["regions_over_C"] == s["health_regions"] == 22,
    "travel-ban": lambda s, t: (
        abs(s["infections_averted"]) < s["final_size"] / 1000
        and t["curves"]["I"].idxmax() > t["curves"]["infected_without_interventions"].idxmax()
    ),
    "luck": lambda s, t: (
        s["early_extinction"] == approx(0.5, abs=0.06)
        and t["runs"]["final_size"].between(100, 600).mean() < 0.01
    ),
    "neighbours": lambda s, t: s["peak_infected"] < t["curves"]["infected_equations"].max() / 2,
    "whom-to-vaccinate": lambda s, t: (
        s["random_attack_rate"]
        > 0.6 * s["unvaccinated_attack_rate"]
        > s["acquaintance_attack_rate"]
        and s["degree_chance"] == 0
    ),
    "parallel-edges": lambda s, t: s["threshold"] < 0.9 * s["threshold_simple"],
    "vanishing": lambda s, t: t["networks"]["threshold"].is_monotonic_decreasing,
    "growing": lambda s, t: (
        (rt := t["rt"].set_index("date")["rt"])["2020-03-10":"2020-03-22"].mean() == approx(3, 0.1)
        and rt["2020-07":].between(0.7, 1.4).all()
        and s["rt"] < 1 < s["places_growing"]
    ),
    "endemic-channel": lambda s, t: s["weeks_above_channel"] == s["channel_weeks"] > 20,
    "school": lambda s, t: 3.5 < s["r0"] < 4,
    "fractal-groups": lambda s, t: best_model(t)["SIR"] > 100,
    "scaling": lambda s, t: s["exponent_low"] < 1 < 1.15 < s["exponent_high"],
    "clusters": lambda s, t: s["clusters"] >= 4,
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example(name, server_home, monkeypatch):
    monkeypatch.setenv("EPIDASH_HOME", str(server_home))
    example = EXAMPLES[name]
    result = epidash.run(example.scenario)
    assert CLAIMS[name](result.summary, result.tables)
    assert limits.seconds_of(result.scenario) < LONGEST_UNASKED
    assert len(re.findall(r"[.?](?: |$)", example.look_for)) == 2
    assert all(
        (bundled("assets") / "gallery" / f"{name}-{x}.webp").exists() for x in ("light", "dark")
    )

    page = reports.full(result)
    charts = TABS[result.scenario.study].charts_of(result)
    assert page.count("<figure>") == len(charts)
    assert not re.search(r">\\[a-zA-Z]+<", page), "Some TeX was left as it is."
    for leaf in composition.first_round(result.scenario).members:
        for task in STUDIES[leaf.scenario.study].plan(leaf.scenario, {}).tasks:
            assert task_from(task.identity).identity == task.identity


THESES = {
    "Karvat (2025)": {"population", "agents"},
    "Fávaro (2024)": {"sites"},
    "Costa (2025)": {"mobility"},
    "Lorenzoni Filho (2025)": {"multigraph"},
    "Policarpo (2023)": {"fit", "scaling", "clusters"},
}


def test_each_thesis_is_credited():
    """By the examples of the studies that come from it, and by the README."""
    credited = {}
    for example in filter(lambda x: x.source, EXAMPLES.values()):
        credited.setdefault(example.source, set()).add(example.scenario["study"])
    assert credited == THESES
    readme = (Path(__file__).parents[2] / "README.md").read_text(encoding="utf-8")
    for thesis in THESES:
        assert thesis in " ".join(readme.split())
