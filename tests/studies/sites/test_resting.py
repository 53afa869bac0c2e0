import pytest

import epidash
from epidash.sim import no_checkpoint
from epidash.sim.metapopulation import places
from epidash.studies.sites.tasks import NetworkRun


@pytest.mark.parametrize(
    ("fields", "rests"),
    [
        ({}, True),
        ({"coupling": 2e-3, "origin": 3, "neighbours": 1}, True),
        ({"shortcuts": 0.004}, True),
        ({"model": "seir", "days": 500, "coupling_form": "conservative"}, True),
        ({"model": "sirs", "days": 60}, False),
        ({"model": "hospital", "days": 60}, False),
        ({"coupling": 0.5}, False),
    ],
)
def test_skipping_the_places_far_from_a_front_changes_no_result(fields, rests, monkeypatch):
    task = NetworkRun(
        scenario=epidash.load({"study": "sites", "sites": 601, "shortcuts": 0, **fields}), number=0
    )
    resting, catch_up = [], places.catch_up
    monkeypatch.setattr(places, "catch_up", lambda *x: resting.append(True) or catch_up(*x))
    skipping = task.run(no_checkpoint)
    monkeypatch.setattr(places, "can_rest", lambda *_: False)
    whole = task.run(no_checkpoint)
    assert bool(resting) == rests
    for name in ("measures", "curves", "peak"):
        assert skipping[name] == pytest.approx(whole[name], rel=1e-7, abs=1e-6, nan_ok=True)
    assert skipping["by_site"] == pytest.approx(whole["by_site"], rel=1e-4, nan_ok=True)
