import pytest

import epidash
from epidash.errors import ScenarioError
from epidash.jobs import limits
from epidash.jobs.job import Job

RATES = {"vary": [{"field": "network.exponent", "start": 2.1, "stop": 3, "points": 200}]}
LONG = {"study": "multigraph", "average_time": 1e9, "rates": [2], "seed": 5}


@pytest.mark.parametrize(
    ("scenario", "field"),
    [
        (LONG, "average_time"),
        ({"study": "multigraph", "network": {"size": 5_000_000}, "rates": [1]}, "network.size"),
        (
            {"study": "agents", "replicates": 10_000, "days": 3000, "initial": {"S": 20_000}},
            "replicates",
        ),
        ({"study": "multigraph", "average_time": 1e7, "sweep": RATES}, "sweep"),
        ({"study": "compare", "pins": [{"name": "A", "scenario": LONG}]}, "pins.0.scenario"),
    ],
)
def test_too_much_work_is_refused_on_the_field_that_causes_it(scenario, field):
    with pytest.raises(ScenarioError, match="EPIDASH_MAX_RUN_SECONDS") as refusal:
        Job.within(limits.SERVER, epidash.load(scenario))
    assert refusal.value.problems[0].path == field


def test_a_shell_allows_more_than_the_server_but_not_what_cannot_finish_or_fit(monkeypatch):
    hours = epidash.load(LONG | {"average_time": 1e7})
    with pytest.raises(ScenarioError):
        limits.SERVER.check(hours)
    assert Job.within(limits.LOCAL, hours).missing
    with pytest.raises(ScenarioError, match=r"average_time: .* days on one core"):
        epidash.run(LONG | {"rates": [9]})
    monkeypatch.setenv("EPIDASH_LOCAL_RUN_MB", "500")
    with pytest.raises(ScenarioError, match=r"sites: .* of memory, and the limit is 500 MB"):
        epidash.run({"study": "sites", "sites": 100_000, "neighbours": 50, "days": 5})


def test_a_result_that_a_shell_has_cached_opens_on_a_server_that_would_refuse_it(monkeypatch):
    monkeypatch.setenv("EPIDASH_MAX_RUN_MB", "1")
    scenario = epidash.run({"study": "population"}).scenario
    assert Job.within(limits.SERVER, scenario).finished
    with pytest.raises(ScenarioError, match="EPIDASH_MAX_RUN_MB"):
        Job.within(limits.SERVER, scenario.changed(days=77))
