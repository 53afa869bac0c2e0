"""Boxes that say a field's value as people think of it: R₀, a number of days, a cut in percent.

A companion is no field of the scenario. It follows its field, and an edit of it sets that field.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, TypeGuard

from epidash.core.drafts import as_mapping, as_rows, with_value
from epidash.core.fields import Draft
from epidash.core.scenario import SINGLE_RUN, Scenario
from epidash.errors import InputError
from epidash.failures import SimulationError
from epidash.forms.controls import Control
from epidash.forms.editing import read_number
from epidash.i18n import tr
from epidash.scenarios import loading
from epidash.studies.compartmental.metapopulation import TRAVEL
from epidash.studies.compartmental.model_edits import transitions_of
from epidash.studies.compartmental.planning.form import LAYER_NAMES
from epidash.studies.compartmental.quantities import FASTEST_RATE

R0 = "derived.r0"
CONTACTS = {"beta": tr("contacts"), "bite_rate": tr("bites"), "kappa": tr("contacts")}
"""The parameters that a lockdown cuts and that R₀ sets, with what each counts."""
_DURATIONS = {
    "gamma": tr("Days infectious"),
    "sigma": tr("Days latent"),
    "waning": tr("Days immune"),
}


def contact_parameter(draft: Draft) -> str | None:
    return next((x for x in CONTACTS if x in as_mapping(draft.get("parameters"))), None)


def has_r0(draft: Draft) -> bool:
    return hasattr(loading.study_of(draft).schema, "threshold")


def r0_of(scenario: Any) -> float | None:
    try:
        return scenario.threshold().r0
    except SimulationError:
        return None


def companions_of(
    controls: Sequence[Control], draft: Draft, scenario: Scenario | None = None
) -> list[Control]:
    """R₀ has a value only where the draft is valid, and is given as its `scenario`."""
    shown = {item.name: item for item in controls if not item.hidden}
    if not has_r0(draft):
        return []
    return [
        Control(("derived", *path), "number", label, beside=name, advanced=item.advanced, **more)
        for name, path, label, more in _offers(draft, scenario)
        if (item := shown.get(name)) and not item.varied
    ]


def _offers(draft: Draft, scenario: Scenario | None) -> Iterator[tuple[str, tuple, str, Draft]]:
    rates = as_mapping(draft.get("parameters"))
    if (contact := contact_parameter(draft)) and draft.get("model") not in ("si", "fsi"):
        yield (
            f"parameters.{contact}",
            ("r0",),
            "R₀",
            {"value": _rounded(scenario and r0_of(scenario))},
        )
    for name, label in _DURATIONS.items():
        if name in rates and _is_only_way_out(draft, name):
            days = 1 / rates[name] if _is_number(rates[name]) and rates[name] else None
            yield f"parameters.{name}", (name,), label, {"value": _rounded(days)}
    for index, row in enumerate(as_rows(draft.get("interventions"))):
        cut = 100 * (1 - row["factor"]) if _is_number(row.get("factor")) else None
        more = {"value": _rounded(cut, 6), "unit": "%"}
        label = tr("Cut {what} by", what=what) if (what := _object_of(row)) else tr("Cut it by")
        yield f"interventions.{index}.factor", ("cut", index), label, more


def _is_only_way_out(draft: Draft, name: str) -> bool:
    """Whether 1 / the parameter is the time spent in a compartment, as in the built-in models."""
    flows = transitions_of(draft)
    own = [x for x in flows if "".join(str(x.get("rate")).split()) == f"{name}*{x.get('source')}"]
    return not flows or (
        len(own) == 1 and [x.get("source") for x in flows].count(own[0]["source"]) == 1
    )


def _object_of(intervention: Draft) -> str:
    layers = {layer: name.lower() for layer, name in LAYER_NAMES.items()}
    return (CONTACTS | layers | {TRAVEL: tr("travel")}).get(str(intervention.get("parameter")), "")


def _is_number(value: Any) -> TypeGuard[float]:
    return type(value) in (int, float) and abs(value) < 1e300


def _rounded(value: Any, digits: int = 4) -> float | None:
    return float(f"{value:.{digits}g}") if isinstance(value, int | float) else None


def captions_of(draft: Draft) -> dict[str, str]:
    """Each intervention in a sentence, by the name of its row.

    >>> lockdown = {"parameter": "beta", "factor": 0.3, "start": 9, "end": 30}
    >>> captions_of({"interventions": [lockdown]})
    {'interventions.0': 'Cut contacts by 70%, from day 9 to day 30'}
    """
    captions = {}
    for index, row in enumerate(as_rows(draft.get("interventions"))):
        factor, start, end = (row.get(key) for key in ("factor", "start", "end"))
        caption = ""
        if _is_number(factor) and _is_number(start) and (end is None or _is_number(end)):
            caption = _caption(row)
        captions[f"interventions.{index}"] = caption
    return captions


def _caption(row: Draft) -> str:
    what, percent = _object_of(row) or row.get("parameter"), abs(100 - 100 * row["factor"])
    change = (
        tr("Raise {what} by {percent:.4g}%", what=what, percent=percent)
        if row["factor"] > 1
        else tr("Cut {what} by {percent:.4g}%", what=what, percent=percent)
    )
    days = {"change": change, "start": row["start"], "end": row.get("end")}
    caption = (
        tr("{change}, from day {start:g} on", **days)
        if row.get("end") is None
        else tr("{change}, from day {start:g} to day {end:g}", **days)
    )
    if _is_number(level := as_mapping(row.get("when")).get("above")):
        return tr(
            "{measure}, each time the count reaches {level:,.7g}", measure=caption, level=level
        )
    return caption


def with_companion(draft: Draft, item: Control, text: str) -> Draft:
    """The draft after `text` is typed into a companion. Raises `InputError` if it cannot be."""
    number, kind = read_number(text.strip().removesuffix("%")), item.path[1]
    if isinstance(number, str):
        raise InputError(tr("Enter a number, such as 2.5 or 1/5."))
    if kind == "cut":
        if number > 100:
            raise InputError(tr("Must be at most 100."))
        factor = _rounded(1 - number / 100, 12)
        return with_value(draft, ("interventions", item.path[2], "factor"), factor)
    if kind == "r0":
        return with_r0(draft, number)
    if number < 1 / FASTEST_RATE:
        raise InputError(tr("Must be at least {least:g}.", least=1 / FASTEST_RATE))
    return with_durations(draft, {str(kind): number})


def with_durations(draft: Draft, days: dict[str, float], r0: float | None = None) -> Draft:
    """R₀ stays as it was, unless it is given: people set it and the days one after the other."""
    by_band = as_mapping(as_mapping(draft.get("ages")).get("parameters"))
    if r0 is None and contact_parameter(draft) not in (None, *by_band):
        r0 = _r0_in(draft)
    rates = {name: _rounded(1 / x, 6) for name, x in days.items()}
    draft = draft | {"parameters": as_mapping(draft.get("parameters")) | rates}
    now = _r0_in(draft) if r0 else None
    return with_r0(draft, r0) if r0 and not (now and math.isclose(now, r0)) else draft


def _r0_in(draft: Draft) -> float | None:
    try:
        return r0_of(loading.validate(draft | SINGLE_RUN))
    except InputError:
        return None


def with_r0(draft: Draft, wanted: float) -> Draft:
    """With the rate of contact at which the engine's own R₀ is `wanted`, by secants in logs."""
    name, rates = str(contact_parameter(draft)), as_mapping(draft.get("parameters"))
    if wanted < 0:
        raise InputError(tr("Must be at least 0."))
    value = rates[name] if _is_number(rates[name]) and 0 < rates[name] <= FASTEST_RATE else 1.0
    try:
        scenario: Any = loading.validate(draft | SINGLE_RUN | {"parameters": rates | {name: value}})
    except InputError as error:
        raise InputError(tr("Another input needs fixing first.")) from error

    def r0_at(rate: float) -> float | None:
        return r0_of(scenario.model_copy(update={"parameters": scenario.parameters | {name: rate}}))

    found, power = r0_at(value), 1.0
    for _ in range(30):
        if not wanted or (found and math.isclose(found, wanted, rel_tol=1e-7)):
            return draft | {"parameters": rates | {name: _rounded(value, 6) if wanted else 0}}
        if not found or power < 1e-3:
            break
        following = min(FASTEST_RATE, value * math.exp(min(30, math.log(wanted / found) / power)))
        if following in (0, value) or not (then := r0_at(following)):
            break
        power = math.log(then / found) / math.log(following / value)
        value, found = following, then
    raise InputError(
        tr("No value of {name} gives this R₀ with the other inputs as they are.", name=name)
    )
