"""The summary, tables and notes of one population."""

from typing import Any

import numpy as np
import pandas as pd

from epidash.core.result import Result, add_dates, summarise
from epidash.core.task import Done, Output
from epidash.messages import Message
from epidash.sim import Array
from epidash.sim.compartments import next_generation
from epidash.sim.compartments.model import Model
from epidash.sim.well_mixed.runge_kutta import TABLEAUX
from epidash.studies.compartmental import ensemble
from epidash.studies.compartmental import planning_results as planning
from epidash.studies.compartmental.curves import (
    add_other_run,
    curve_summary,
    curve_tables,
)
from epidash.studies.compartmental.leap_length import bias_notes
from epidash.studies.compartmental.model_notes import role_notes, unfinished_note
from epidash.studies.compartmental.planning import brazil
from epidash.studies.population.schema import Population
from epidash.studies.population.tasks import (
    Batch,
    MethodComparison,
    SteppedSolution,
    accurate_solution,
    leap_length_of,
)

FEW_CARRIERS = 12
FAR_OFF = 0.1
"""A stepped run that strays by this share of the people is called unstable."""


def combine(scenario: Population, done: Done) -> Result:
    model, exact = scenario.definition, done[accurate_solution(scenario)]
    batches, stepped, compared = (
        [output for task, output in done.items() if isinstance(task, kind)]
        for kind in (Batch, SteppedSolution, MethodComparison)
    )
    runs = ensemble.Ensemble(batches, exact["days"], model) if batches else None
    sampled = runs.sampled if runs else stepped[0] if stepped else exact
    values, reasons = _thresholds(scenario)
    sizes, size_reasons = curve_summary(sampled, model, scenario.background > 0)
    values, reasons = values | sizes, reasons | size_reasons
    tables = curve_tables(sampled, model)
    notes = _notes(scenario, exact, values["r0"])
    if sampled is not exact:
        add_other_run(tables, "equations", exact, model)
    if runs:
        values |= runs.summary()
        runs.add_tables(tables)
        notes += runs.notes()
    if scenario.method == "tau_leap" and (length := done.get(leap_length_of(scenario, exact))):
        values["step"] = length["step"]
        notes += bias_notes(length)
    if stepped:
        values["steps"] = sampled["steps"]
        notes += _step_warnings(sampled, exact, scenario.method)
    added = planning.additions(scenario, sampled, exact)
    values, reasons, notes = values | added.values, reasons | added.reasons, notes + added.notes
    tables |= added.tables
    if scenario.region:
        notes += tuple(brazil.bed_notes(scenario.region.area, model, scenario.capacity))
    for ending, baseline in planning.baselines(scenario).items():
        if without := done.get(accurate_solution(baseline)):
            values |= planning.averted(model, ending, exact, without)
            add_other_run(
                tables, "without_vaccination" if ending else "without_interventions", without, model
            )
    if compared:
        tables["methods"] = table = _methods_table(compared[0])
        values |= {
            f"order_{name}": x
            for name, x in table.groupby("method", sort=False)["order"].first().items()
        }
    if model.is_fractal:
        values |= _fractal_values(scenario, exact)
    if len(model.infected_rows) and not (scenario.groups or model.is_recursion):
        numbers = _effective_numbers(scenario, exact if runs and len(exact["spells"]) else sampled)
        if np.isfinite(numbers).any():
            tables["curves"]["Rt"] = numbers
    add_dates(tables, scenario.start_date)
    missing = _missing_values(model)
    values |= dict.fromkeys(missing.keys() & values.keys())
    reasons |= {
        "final_size_error": reasons["final_size"],
        "close_contacts": Message("everyone_is_a_contact"),
        "duration": Message("lasts_over_a_century"),
        "extinction_day": Message("never_reaches_zero"),
    }
    return Result(scenario, summarise(values, reasons | missing), tables, notes)


def _thresholds(scenario: Population) -> tuple[dict[str, Any], dict[str, Message]]:
    model, rates = scenario.definition, scenario.parameters
    r0, immune, reason = scenario.threshold()
    values = {"r0": r0, "herd_immunity": immune}
    if model.endemic and scenario.expansion.model.endemic and not scenario.seasonality:
        values["endemic_infected"] = next_generation.endemic_level(model, rates, scenario.hosts, r0)
    return values, dict.fromkeys(values, Message(reason)) if reason else {}


def _effective_numbers(scenario: Population, sampled: Output) -> Array:
    """With each day's people and parameters. In many bands, it is straight between whole days."""
    model, days = scenario.expansion.model, sampled["days"]
    kept = (days % 1 == 0) | (len(model.carrier_rows) <= FEW_CARRIERS)
    rates = scenario.schedule.on_each(days[kept], sampled.get("spells", ()))
    people = sampled.get("state", sampled["curves"])[:-1, kept]
    numbers = next_generation.effective_numbers(model, rates, people)
    return numbers if kept.all() else np.interp(days, days[kept], numbers)


def _fractal_values(scenario: Population, exact: Output) -> dict[str, Any]:
    q = scenario.parameters["q"]
    values: dict[str, Any] = {"close_contacts": 1 + 1 / (1 - q) if q < 1 else None}
    if "end" in exact:
        values |= dict(zip(("duration", "extinction_day"), exact["end"], strict=True))
    if "cases" in exact:
        cases = exact["cases"]
        values |= {
            "duration": exact["duration"]
            if np.isnan(exact["duration"])
            else int(exact["duration"]),
            "peak_incidence": cases.max() + scenario.background,
        }
    return values


def _missing_values(model: Model) -> dict[str, Message]:
    """The summary values that mean nothing for this model, and why."""
    sizes = ("peak_infected", "final_size", "early_extinction")
    keys = (
        "r0",
        "herd_immunity",
        "peak_day",
        "new_infections",
        "attack_rate",
        "infections_averted",
    )
    every = (*keys, *sizes, *(f"{key}_error" for key in sizes))
    return {} if len(model.infected_rows) else dict.fromkeys(every, Message("nothing_infected"))


def _notes(scenario: Population, exact: Output, r0: float | None) -> tuple[Message, ...]:
    model = scenario.definition
    notes = unfinished_note(exact, model) + role_notes(model)
    infected = exact["curves"][model.carrier_rows].sum(axis=0)
    troughs = np.minimum.accumulate(infected) < min(0.5, infected[0] / 2)
    if (troughs & (infected > 1)).any() and not scenario.groups:
        notes += (Message("wave_from_under_one"),)
    if exact.get("lowest", 0) < -1e-6 * scenario.hosts:
        notes += (Message("negative_compartment"),)
    if any(intervention.start >= scenario.days for intervention in scenario.interventions):
        notes += (Message("intervention_too_late", day=scenario.days),)
    if any(group.start >= scenario.days for group in scenario.groups):
        notes += (Message("group_too_late", day=scenario.days),)
    if planning.baselines(scenario) and scenario.method != "auto":
        notes += (Message("averted_from_equations"),)
    if scenario.groups and r0 is not None:
        notes += (Message("r0_of_first_group"),)
    return notes


def _step_warnings(stepped: Output, exact: Output, method: str) -> tuple[Message, ...]:
    cure = Message("use_smaller_tolerance") if method == "rkf45" else Message("use_shorter_step")
    people, curves = exact["curves"][:-1].sum(axis=0).max(), stepped["curves"]
    if np.isnan(curves).any():
        day = stepped["days"][np.isfinite(curves[0])][-1]
        return (Message("step_diverges", day=day, cure=cure),)
    warnings: tuple[Message, ...] = ()
    if stepped["lowest"] < -1e-9 * people:
        warnings += (Message("step_goes_negative", lowest=stepped["lowest"], cure=cure),)
    if (off := np.abs(curves - exact["curves"])[:-1].max() / people) > FAR_OFF:
        warnings += (Message("step_far_off", share=min(off, 9.99), cure=cure),)
    return warnings


def _methods_table(compared: Output) -> pd.DataFrame:
    table = pd.DataFrame(compared["rows"], columns=["method", "step", "evaluations", "error"])
    table["method"] = [list(TABLEAUX)[int(index)] for index in table["method"]]
    orders = {
        name: _observed_order(x["step"].to_numpy(), x["error"].to_numpy())
        for name, x in table.groupby("method")
    }
    return table.assign(order=table["method"].map(orders).astype(float))


def _observed_order(steps: Array, errors: Array) -> float | None:
    """The slope of error against step, over the three shortest steps that are above rounding."""
    usable = np.flatnonzero(errors > 1e-11)[-3:]
    return (
        float(np.polyfit(np.log(steps[usable]), np.log(errors[usable]), 1)[0])
        if len(usable) > 1
        else None
    )
