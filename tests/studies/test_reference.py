import json
from pathlib import Path

import pytest

import epidash

REFERENCE = Path(__file__).parents[1] / "reference"


@pytest.mark.parametrize("case", sorted(REFERENCE.glob("*.json")), ids=lambda path: path.stem)
def test_an_independently_computed_case(case, request):
    if "china" in str(case):
        request.getfixturevalue("china")
    if "sao-paulo" in str(case):
        request.getfixturevalue("shared_data")
    summary = epidash.run(case).summary
    for key, expected in json.loads(case.read_text())["expect"].items():
        assert summary[key] == pytest.approx(expected["value"], rel=expected["rel"]), key
