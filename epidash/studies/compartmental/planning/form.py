"""How the planning fields start out when they are added, and follow the rest of the form."""

import contextlib
import itertools
from collections.abc import Iterable, Mapping
from typing import Any

from pydantic import ValidationError

from epidash.core.drafts import as_mapping, as_rows, is_list
from epidash.core.fields import Draft
from epidash.i18n import tr
from epidash.inputs import countries
from epidash.sim.compartments.model import Model
from epidash.sim.planning.vaccination import PROTECTED
from epidash.studies.compartmental.planning.ages import SEVERITY_PARAMETERS, USUAL_COUNTRY, Ages

LAYER_NAMES = {
    "school": tr("Contacts at school"),
    "work": tr("Contacts at work"),
    "home": tr("Contacts at home"),
    "other": tr("Contacts elsewhere"),
}
DOSES_A_DAY, BEDS, CARE, LEVEL = 0.01, 0.0005, 0.02, 0.02
"""For each person: first values for doses, for beds, for any other capacity and for a trigger."""


def band_labels(bands: Iterable[Any]) -> list[str]:
    """
    >>> band_labels([0, 1, 20, 60])
    ['0', '1–19', '20–59', '60+']
    """
    ages = [int(age) for age in bands]
    closed = (f"{x}–{y - 1}" if y > x + 1 else str(x) for x, y in itertools.pairwise(ages))
    return [*closed, *(f"{age}+" for age in ages[-1:])]


def choices_for(name: str, draft: Draft, model: Model) -> Mapping[str, str]:
    if name == "ages.country":
        return countries.names()
    names = (*model.compartments, *([PROTECTED] if draft.get("vaccination") else []))
    return {x: x for x in names} if name in ("capacity", "interventions.when.compartment") else {}


def hidden_fields(draft: Draft, model: Model) -> set[str]:
    ages = as_mapping(draft.get("ages"))
    by_band = [
        *as_mapping(ages.get("parameters")),
        *(SEVERITY_PARAMETERS if ages.get("severity") else ()),
    ]
    idle = {
        "ages.severity": not ages.get("severity")
        and not {*SEVERITY_PARAMETERS} <= {*model.parameters},
        "vaccination.order": not ages,
        **{name: model.is_fractal and not draft.get(name) for name in ("ages", "vaccination")},
        **{
            name: model.is_recursion and not draft.get(name) for name in ("seasonality", "capacity")
        },
    }
    return {f"parameters.{name}" for name in by_band} | {name for name in idle if idle[name]}


def after_edit(before: Draft, after: Draft, model: Model, people: float) -> Draft:
    def rounded(share: float) -> float:
        return max(1.0, float(f"{share * people:.1g}"))

    if after.get("vaccination") and not before.get("vaccination"):
        after["vaccination"]["doses_per_day"] = rounded(DOSES_A_DAY)
    if after.get("seasonality") and not before.get("seasonality") and "days" in after:
        after["days"] = after["days"] and max(after["days"], 730 if model.roles.can_persist else 0)
    if "capacity" in after:
        names, earlier = choices_for("capacity", after, model), as_mapping(before.get("capacity"))
        usual = model.beds[-1:] or model.names(model.infected_rows)[:1] or list(names)[:1]
        wanted = [
            usual[0] if name == "" and usual else name for name in as_mapping(after["capacity"])
        ]
        after["capacity"] = {
            name: after["capacity"][name]
            if name in earlier
            else rounded(BEDS if name in model.beds else CARE)
            for name in wanted
            if name in names
        }
    triggers = [row.get("when") for row in as_rows(before.get("interventions"))]
    for row, earlier_trigger in zip(after.get("interventions", ()), triggers, strict=False):
        if row.get("when") and not earlier_trigger and len(triggers) == len(after["interventions"]):
            row["when"] |= {"above": rounded(LEVEL), "below": rounded(LEVEL / 5)}
            row |= {"start": 0, "end": None}
    if after.get("ages"):
        after["ages"] = _ages(before.get("ages"), after["ages"], model, after["parameters"])
    return after


def _ages(before: Draft | None, ages: Draft, model: Model, common: Mapping[str, float]) -> Draft:
    if not before:
        ages["country"] = USUAL_COUNTRY
    if ages.get("country"):
        ages |= dict.fromkeys(Ages.unused(ages))
    elif before and before.get("country"):
        # One's own numbers start from the country's.
        with contextlib.suppress(ValidationError):
            mixing = Ages(country=before["country"], bands=ages["bands"]).mixing
            ages |= {
                "shares": mixing.shares.round(4).tolist(),
                "contacts": mixing.contacts.round(2).tolist(),
            }
    elif before and ages.get("contacts_file") and not before.get("contacts_file"):
        ages["contacts"] = None
    if not {*SEVERITY_PARAMETERS} <= {*model.parameters}:
        ages["severity"] = None
    count = len(ages["bands"]) if is_list(ages.get("bands")) else 1
    own = as_mapping(ages.get("parameters")).items()
    return ages | {
        "parameters": {name: x or [common[name]] * count for name, x in own if name in common}
    }
