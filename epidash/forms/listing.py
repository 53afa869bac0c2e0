"""A scenario's inputs in words, as its form shows them."""

from collections.abc import Mapping
from typing import Any

from epidash.core.scenario import Scenario
from epidash.forms.controls import Control, describe
from epidash.i18n import fill, join, tr
from epidash.scenarios.registry import STUDIES

ABSENT = "—"


def inputs_of(scenario: Scenario) -> dict[str, tuple[str, str]]:
    """Each input's label and value, by its dotted name."""
    controls = describe(STUDIES[scenario.study], scenario.as_draft())
    return {"study": (tr("Study"), scenario.study)} | {
        item.name: (item.full_label if item.kind != "number" else _with_unit(item), _text(item))
        for item in controls
        if not item.hidden and item.kind not in ("row", "add", "keys")
    }


def _with_unit(item: Control) -> str:
    return (
        fill("{full_label} ({unit})", full_label=item.full_label, unit=item.unit)
        if item.unit
        else item.full_label
    )


def _text(item: Control) -> str:
    def word(value: Any) -> str:
        if isinstance(value, bool):
            return tr("Yes") if value else tr("No")
        if isinstance(value, int | float):
            return fill("{value:,.15g}", value=value)
        if isinstance(value, list):
            return join(" ", map(word, value))
        if isinstance(value, Mapping):
            return fill("{name} ({sha256})", name=value["name"], sha256=value["sha256"][:8])
        return item.choices.get(value, str(value))

    if item.value is None:
        return item.empty or ABSENT
    values = item.value if isinstance(item.value, list) else [item.value]
    return join("; ", map(word, values)) or item.empty or ABSENT
