"""Links that users hold must keep opening on the same inputs, network and numbers.

The stored values are epidash's own, so they guard against drift. Other tests check correctness.
"""

import json
from pathlib import Path

import pytest

import epidash
from epidash.studies.loading import read_link

STORED = json.loads(Path(__file__).with_name("format-1-links.json").read_text())


def within(value, stored):
    """The value without the fields that are newer than the stored one."""
    if isinstance(stored, dict):
        return {name: within(value[name], x) for name, x in stored.items()}
    if isinstance(stored, list):
        return [within(*pair) for pair in zip(value, stored, strict=True)]
    return value


@pytest.mark.parametrize("case", STORED, ids=lambda case: read_link(case["link"])["study"])
def test_a_format_1_link_keeps_its_meaning(case):
    result, stored = epidash.run(case["link"]), read_link(case["link"])
    assert within(result.scenario.as_draft(), stored) == stored
    numbers = {key: result.summary[key] for key in case["summary"]}
    assert numbers == pytest.approx(case["summary"], rel=1e-4)
