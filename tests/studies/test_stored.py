"""Links that users hold must keep opening on the same inputs, network and numbers.

The stored values are epidash's own, so they guard against drift. Other tests check correctness.
"""

import json
from pathlib import Path

import pytest

import epidash
from epidash.studies.loading import read_link

STORED = json.loads(Path(__file__).with_name("format-1-links.json").read_text())


@pytest.mark.parametrize("case", STORED, ids=lambda case: read_link(case["link"])["study"])
def test_a_format_1_link_keeps_its_meaning(case):
    result, stored = epidash.run(case["link"]), read_link(case["link"])
    assert {name: result.scenario.as_draft()[name] for name in stored} == stored
    numbers = {key: result.summary[key] for key in case["summary"]}
    assert numbers == pytest.approx(case["summary"], rel=1e-4)
