"""The summary and tables of a fit."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from epidash.core.result import Result, add_dates, summarise
from epidash.core.task import Done, Output
from epidash.messages import Message
from epidash.studies.compartmental.curves import NO_RECOVERY
from epidash.studies.compartmental.schema import is_built
from epidash.studies.fit import checks, waves
from epidash.studies.fit import estimates as fit_estimates
from epidash.studies.fit.fitted_scenario import as_population, numbers_of
from epidash.studies.fit.intervals import Intervals
from epidash.studies.fit.joint_ranges import joint_ranges
from epidash.studies.fit.problems import problem_of
from epidash.studies.fit.runs import Fitting, values_of
from epidash.studies.fit.schema import Fit
from epidash.studies.fit.tasks import chosen_fit, fits_so_far, rivals_of

_ENDINGS = ("", "_error", "_low", "_high")


def combine(scenario: Fit, done: Done) -> Result:
    task = chosen_fit(scenario, done)
    assert task is not None
    problem, output = problem_of(scenario, task.groups), done[task]
    intervals = done.get(Intervals.after(task, output))
    estimates = fit_estimates.estimates(scenario, problem, output, intervals)
    names = [x.name for x in problem.unknowns]
    correlations = pd.DataFrame(output["correlations"], columns=names)
    correlations.insert(0, "parameter", names, allow_duplicates=True)
    tables = {
        **_curves(scenario, output),
        "estimates": fit_estimates.with_status_messages(estimates),
        "correlations": correlations,
    }
    checked: dict[str, Any] = {}
    misses: list[Message] = []
    if scenario.hold_back:
        checked, tables["held_back"], misses = checks.held_back(scenario, output)
    rivals = [x for x in (chosen_fit(fit, done) for fit in rivals_of(scenario).values()) if x]
    if rivals:
        tables["rivals"] = _rivals([task, *rivals], done)
    add_dates(tables, scenario.bins.start_date)
    tables["models"] = _models([*fits_so_far(scenario, done), *rivals], done, task)

    values, reasons = _r0(scenario, intervals)
    values |= _numbers(scenario, output, len(names)) | checked
    notes = fit_estimates.cautions(scenario, estimates, output, values["chi_square_per_dof"])
    if task.groups:
        groups = waves.with_waves(
            scenario, fit_estimates.groups_table(problem, output), problem, output
        )
        tables["groups"], tables["waves"] = groups, waves.waves_table(groups)
        if scenario.cumulative:
            tables["curve"]["background"] = values_of(problem, output)["background"]
        values |= {"groups": task.groups, "total_size": groups["size"].sum()}
        values |= fit_estimates.group_laws(groups)
        if task.groups > 1 and (unsure := groups["group"][~groups["determined"]].tolist()):
            notes.append(Message("vague_groups", groups=unsure))
        if not scenario.groups and 1 < task.groups == scenario.most_groups:
            notes.append(Message("more_groups_wanted"))
    found: dict[str, Any] = {}
    for name, _, *cells, status in estimates.itertuples(index=False):
        key = f"initial_{name}" if name in scenario.initial and not scenario.summed else name
        own = {key + x: y for x, y in zip(_ENDINGS, cells, strict=True)}
        found, reasons = found | own, reasons | dict.fromkeys(own, _why_absent(status))
    best, changed = values_of(problem, output), scenario.with_changes()
    ranges = joint_ranges(
        problem, output, intervals, partial(numbers_of, changed, best, task.groups)
    )
    notes += ranges.notes
    return Result(
        scenario,
        summarise(found | {key: x for key, x in values.items() if key not in found}, reasons),
        tables,
        (*misses, *notes, *scenario.data.notes, *scenario.bins.notes),
        onward=as_population(changed, best, task.groups) | {"uncertainty": ranges.uncertainty},
    )


def _why_absent(status: str) -> Message:
    return Message("no_interval", status=status) if status else Message("not_computed_yet")


def _r0(scenario: Fit, intervals: Output | None) -> tuple[dict[str, Any], dict[str, Message]]:
    log_r0, error, *ends = (intervals or {}).get("log_r0", np.full(4, np.nan))
    status = fit_estimates.status_of(np.array(ends))
    reason = _why_absent(status)
    if scenario.definition.is_recursion or scenario.summed:
        reason = NO_RECOVERY if scenario.definition.is_recursion else Message("r0_by_group")
    elif intervals and np.isnan(log_r0):
        reason = Message("model_has_no_r0")
    r0 = np.nan if status else np.exp(log_r0)
    numbers = (r0, r0 * error, *(np.nan if np.isinf(end) else np.exp(end) for end in ends))
    values = {f"r0{ending}": x for ending, x in zip(_ENDINGS, numbers, strict=True)}
    reasons = dict.fromkeys(values, reason)
    return values, reasons | {"r0": Message("r0_not_determined") if status else reason}


def _numbers(scenario: Fit, output: Output, unknowns: int) -> dict[str, Any]:
    points = len(output["means"])
    spread = {"least_squares": "residual_variance", "negative_binomial": "dispersion"}
    return {
        "chi_square": output["chi_square"],
        "chi_square_per_dof": output["chi_square"] / (points - unknowns),
        "aic": output["aic"],
        **({spread[scenario.loss]: output["spread"]} if scenario.loss in spread else {}),
        "points": points,
        "unknowns": unknowns,
        "converged": output["converged"],
        "starts": output["starts"][0],
        "starts_agreeing": output["starts"][1],
    }


def _curves(scenario: Fit, output: Output) -> dict[str, pd.DataFrame]:
    """New cases are given for each day, so that bins of any width share a chart."""
    (days, curve, margin), series, first = output["curve"], [], 0
    for bins in (scenario.bins, *scenario.further_bins()):
        own, first = slice(first, first + len(bins.counts)), first + len(bins.counts)
        observed = {
            "day": bins.middles,
            "from_day": bins.firsts,
            "to_day": bins.lasts,
            "count": bins.counts,
            "fitted_count": output["means"][own],
            "observed": bins.rates,
            "fitted": output["means"][own] / bins.exposures,
            "residual": output["residuals"][own],
        }
        series.append(pd.DataFrame(observed))
    band = {"fitted": curve, "low": np.maximum(curve - margin, 0), "high": curve + margin}
    each = {f"group_{at + 1}": x for at, x in enumerate(output.get("each", ()))}
    return {
        "data": series[0],
        **{f"also_{number}": table for number, table in enumerate(series[1:], start=1)},
        "curve": pd.DataFrame({"day": days, **band, **each}),
    }


def _name_of(task: Fitting) -> Message:
    model = task.scenario.model
    name = Message("model_name", model=None if is_built(model) else model)
    return Message("model_with_groups", model=name, count=task.groups) if task.groups else name


def _rivals(tasks: list[Fitting], done: Done) -> pd.DataFrame:
    """The curve of the model shown, and then each rival's."""
    each = (
        pd.DataFrame(
            {"model": _name_of(x), "day": done[x]["curve"][0], "fitted": done[x]["curve"][1]}
        )
        for x in tasks
    )
    return pd.concat(each, ignore_index=True)


def _models(tasks: list[Fitting], done: Done, chosen: Fitting) -> pd.DataFrame:
    rows = []
    for task in (x for x in tasks if x in done):
        name, output = _name_of(task), done[task]
        unknowns = len(output["point"])
        misfit = float(output["chi_square"]) / (len(output["means"]) - unknowns)
        state = bool(output["converged"]), task == chosen
        rows.append((name, unknowns, misfit, float(output["aic"]), *state))
    headings = ["model", "unknowns", "chi_square_per_dof", "aic", "converged", "shown"]
    table = pd.DataFrame(rows, columns=headings)
    return table.assign(aic_above_best=table["aic"] - table["aic"].min())
