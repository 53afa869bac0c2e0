import json
from pathlib import Path

import pytest

import epidash

REFERENCE = Path(__file__).parents[1] / "reference"


@pytest.mark.parametrize("case", sorted(REFERENCE.glob("*.json")), ids=lambda path: path.stem)
def test_an_independently_computed_case(case, request):
    if "china" in str(case):
        request.getfixturevalue("china")
    summary = epidash.run(case).summary
    for key, expected in json.loads(case.read_text())["expect"].items():
        assert summary[key] == pytest.approx(expected["value"], rel=expected["rel"]), key


def test_the_search_finds_the_threshold_of_an_independent_simulator():
    network = {"edges": str(REFERENCE / "power-law.edges")}
    summary = epidash.run(
        {"study": "multigraph", "network": network, "average_time": 50_000}
    ).summary
    assert summary["threshold_hmf"] == pytest.approx(0.03964446, rel=1e-5)
    assert summary["threshold_qmf"] == pytest.approx(0.03401251, rel=1e-5)
    assert summary["threshold"] == pytest.approx(0.04900424, rel=0.04)
