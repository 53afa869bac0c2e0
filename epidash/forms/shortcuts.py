"""Buttons that set many fields at once: a disease, a lockdown, the user's own model."""

import contextlib
import math
from collections.abc import Mapping
from typing import Any, cast

import numpy as np

from epidash.core.drafts import as_mapping, as_rows
from epidash.core.fields import Draft
from epidash.core.result import Result
from epidash.core.scenario import SINGLE_RUN
from epidash.errors import InputError
from epidash.forms.companions import contact_parameter, has_r0, with_durations
from epidash.forms.editing import apply_values
from epidash.i18n import tr
from epidash.jobs.job import Job
from epidash.scenarios import loading
from epidash.studies.compartmental.diseases import DISEASES
from epidash.studies.compartmental.planning.ages import SEVERITIES
from epidash.studies.compartmental.planning.brazil import is_brazilian
from epidash.studies.compartmental.schema import ModelScenario

LOCKDOWN_FACTOR = 0.3
SHORTEST_LOCKDOWN = 14
DAYS_BEFORE_BEDS_RUN_OUT = 21
OWN_MODEL_FIELDS = ("model", "parameters", "initial", "initial_shares", "first_cases_in")


def with_shortcuts(draft: Draft, values: Mapping[str, Any]) -> Draft:
    if own := as_mapping(values.get("own_model")):
        draft = apply_values(loading.study_of(draft), draft, {"model": "CustomModel"})
        draft |= {name: own[name] for name in OWN_MODEL_FIELDS if name in own and name in draft}
        draft = loading.study_of(draft).form.after_edit(draft, draft)
    if values.get("disease") in DISEASES and has_r0(draft):
        draft = _with_disease(draft, values["disease"])
    if values.get("lockdown") and (name := contact_parameter(draft)) and has_r0(draft):
        start, end = _lockdown_window(draft)
        row = {"parameter": name, "factor": LOCKDOWN_FACTOR, "start": start, "end": end}
        draft = draft | {"interventions": [*as_rows(draft.get("interventions")), row]}
    return loading.study_of(draft).form.after_shortcuts(draft, values)


def _with_disease(draft: Draft, key: str) -> Draft:
    disease = DISEASES[key]
    study, ages = loading.study_of(draft), as_mapping(draft.get("ages"))
    is_planning = ages or draft.get("model") == "hospital" or is_brazilian(draft.get("region"))
    has_severity = key in SEVERITIES and bool(is_planning)
    values: dict[str, Any] = {"model": "hospital" if has_severity else disease.model}
    values |= {"ages": True} if has_severity and not ages else {}
    draft = apply_values(study, draft, values)
    if draft.get("ages"):
        draft["ages"] |= {"severity": key if has_severity else None, "parameters": {}}
    if draft.get("days") is not None:
        # A region holds more people than a town, and the outbreak must cross it.
        draft["days"] = disease.days * (1 if "initial" in draft else 2)
    try:
        draft = loading.validate(draft).as_draft()
    except InputError as error:
        raise InputError(tr("Fix the marked input first, then pick a disease.")) from error
    return with_durations(draft, disease.durations, disease.r0)


def disease_of(draft: Draft, r0: float | None) -> str | None:
    """The disease whose durations the draft has, while its R₀ is in the published range."""
    rates, severity = (
        as_mapping(draft.get("parameters")),
        as_mapping(draft.get("ages")).get("severity"),
    )
    for key, (model, _, (lowest, highest), durations, _) in DISEASES.items():
        models = (model, "hospital") if key == severity else (model,)
        is_like = draft.get("model") in models and r0 is not None and lowest <= r0 <= highest
        if is_like and all(
            math.isclose(rates[x] * durations[x], 1, rel_tol=1e-4) for x in durations
        ):
            return key
    return None


def _lockdown_window(draft: Draft) -> tuple[int, int | None]:
    """From when 5% of the run's infections have happened until 95% would have.

    One that must spare hospital beds starts weeks before they run out, and does not end.
    """
    days = draft["days"] if type(draft.get("days")) is int else 160
    start, end = days / 8, days / 2
    with contextlib.suppress(InputError):
        if result := Job(loading.validate(draft | SINGLE_RUN)).whole_result():
            curves = result.tables["curves"]
            so_far = curves["cumulative_infections"].to_numpy()
            if so_far[-1] > 0:
                start, end = np.interp(so_far[-1] * np.array([0.05, 0.95]), so_far, curves["day"])
            if (full := _day_beds_run_out(result)) is not None:
                return max(0, math.floor(min(start, full - DAYS_BEFORE_BEDS_RUN_OUT))), None
    return math.floor(start), math.ceil(max(end, start + SHORTEST_LOCKDOWN))


def _day_beds_run_out(result: Result) -> float | None:
    scenario, curves = cast(ModelScenario, result.scenario), result.tables["curves"]
    limited = scenario.capacity.keys() & {*scenario.definition.beds}
    days = [result.summary.get(f"first_day_over_{name}") for name in scenario.definition.beds]
    days += [day for x in limited for day in curves["day"][curves[x] > scenario.capacity[x]][:1]]
    return min((day for day in days if day is not None), default=None)
