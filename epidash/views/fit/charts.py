"""Charts of a fit: the data under the curve, what is left over, and the estimates."""

import itertools
from functools import partial
from typing import Any, cast

import numpy as np
import pandas as pd

from epidash.core.result import Result
from epidash.formatting import figures
from epidash.i18n import fill, tr
from epidash.sim.fitting import power_laws
from epidash.studies.fit.schema import Fit
from epidash.views.shared.chart import (
    ACCENT,
    INFECTED,
    MUTED,
    SERIES,
    Chart,
    Spec,
    colour_bar,
    figure,
    guide,
    log_axis,
    marked_line,
    table_named,
)
from epidash.views.shared.curves import against_time, band, curve, dots
from epidash.views.shared.sheets import numbers, sheet, words

MOST_NUMBERS_IN_CELLS = 7

_REMARKS = {
    (True, True): tr("shown here"),
    (True, False): tr("shown here, did not converge"),
    (False, True): "",
    (False, False): tr("did not converge"),
}


def _counted(fit: Fit) -> str:
    if not fit.cumulative:
        return tr("People ill")
    return tr("Counts per day") if fit.compartment else tr("New cases per day")


def fitted(table: pd.DataFrame, result: Result) -> Spec:
    smooth, fit = result.tables["curve"], cast(Fit, result.scenario)
    groups = [name for name in smooth if name.startswith("group_")]
    traces = [
        *band(smooth, "low", "high", tr("95% band"), "30"),
        *(
            curve(smooth, name, tr("Group {number}", number=number), colour, width=1.5, dash="dot")
            | {"legendgroup": "groups", "showlegend": False}
            for number, name, colour in zip(itertools.count(1), groups, itertools.cycle(SERIES))
            if len(groups) > 1
        ),
        curve(smooth, "fitted", tr("Fitted"), INFECTED),
        dots(table, "observed", tr("Data")),
    ]
    if fit.weekdays:
        traces.insert(-1, curve(table, "fitted", tr("With the weekday"), INFECTED, width=0.8))
    if (held := result.tables.get("held_back")) is not None:
        traces += _held_back(held)
    if len(groups) > 1:
        traces[2] |= {"showlegend": True, "name": tr("Each group"), "hoverinfo": "skip"}
    if "background" in smooth and smooth["background"].iloc[0] > 1e-3 * smooth["fitted"].max():
        traces.append(curve(smooth, "background", tr("Background"), MUTED, width=1.5, dash="dash"))
    changes = [guide("x", day, tr("Change"), MUTED, "dot") for day in fit.change_days()]
    spec = against_time(traces, smooth, _counted(fit), changes)
    # A band can be far taller than the data, where the fit knows little.
    top = 1.25 * max(
        table["observed"].max(),
        smooth["fitted"].max(),
        0 if held is None else held["observed"].max(),
    )
    spec["layout"]["yaxis"]["autorangeoptions"] = {"clipmax": top}
    spec["layout"]["meta"]["logFloor"] = table["observed"][table["observed"] > 0].min() / 5
    spec["layout"]["xaxis"]["autorange"] = True
    return spec


def _held_back(table: pd.DataFrame) -> list[dict[str, Any]]:
    edge = {"legendgroup": "held", "hoverinfo": "skip", "hovertemplate": None}
    label, looks = tr("Where 95% should fall"), {"width": 1, "dash": "dot"}
    return [
        curve(table, "low", label, ACCENT, False, **looks) | edge | {"showlegend": False},
        curve(table, "high", label, ACCENT, False, **looks) | edge,
        dots(table, "observed", tr("Held back"), ACCENT) | {"marker": {"color": ACCENT, "size": 6}},
    ]


def further_counts(table: pd.DataFrame, result: Result) -> Spec:
    traces = [curve(table, "fitted", tr("Fitted"), INFECTED), dots(table, "observed", tr("Data"))]
    return against_time(
        traces,
        table,
        tr("Counts per day") if cast(Fit, result.scenario).cumulative else tr("People"),
    )


def _also(number: int) -> Chart:
    return Chart(
        f"also-{number}",
        tr("Further counts {number}", number=number),
        table_named(f"also_{number}"),
        further_counts,
        applies=lambda result: f"also_{number}" in result.tables,
        own_title=lambda result: tr(
            "The fit to “{value}”", value=cast(Fit, result.scenario).also[number - 1].value
        ),
    )


def rivals(table: pd.DataFrame, result: Result) -> Spec:
    data, dashes = result.tables["data"], ("solid", "dash", "dashdot", "dot")
    looks = zip(table.groupby("model", sort=False), (INFECTED, *SERIES), dashes, strict=False)
    traces = [
        curve(rows, "fitted", name, colour, dash=dash) for (name, rows), colour, dash in looks
    ]
    title = _counted(cast(Fit, result.scenario))
    spec = against_time(
        [dots(data, "observed", tr("Data")), *traces], result.tables["curve"], title
    )
    spec["layout"]["xaxis"]["autorange"] = True
    spec["layout"]["meta"]["logFloor"] = data["observed"][data["observed"] > 0].min() / 5
    return spec


def q_by_wave(table: pd.DataFrame, result: Result) -> Spec:
    """Each group stands at its peak. A line marks the mean of a wave's groups."""
    traces, reach = [], result.tables["curve"]["day"].iloc[-1] / 25
    for (wave, rows), colour in zip(table.groupby("wave"), itertools.cycle(SERIES)):
        name = tr("Wave {number}: mean {q:.2f}", number=wave, q=rows["q"].mean())
        ends = [rows["peak_day"].min() - reach, rows["peak_day"].max() + reach]
        mean = curve(
            pd.DataFrame({"day": ends, "q": rows["q"].mean()}), "q", name, colour, width=1.5
        )
        each = marked_line(rows["peak_day"], rows["q"], rows["q_error"], colour, name) | {
            **{"mode": "markers", "showlegend": False, "customdata": rows["group"].to_numpy()},
            "hovertemplate": tr("Group %{customdata}: q = %{y:.2f}") + "<extra></extra>",
        }
        traces += [x | {"legendgroup": str(wave)} for x in (mean | {"hoverinfo": "skip"}, each)]
    spec = against_time(traces, result.tables["curve"], tr("Fractal index q"))
    spec["layout"]["yaxis"]["range"] = [0, 1.05]
    spec["layout"]["hovermode"] = "closest"
    return spec


def residuals(table: pd.DataFrame, result: Result) -> Spec:
    lines = [guide("y", at, "", MUTED, "dot" if at else "solid") for at in (-2, 0, 2)]
    trace = dots(table, "residual", tr("Residual"), ACCENT)
    spec = against_time(
        [trace], result.tables["curve"], tr("Data − fit (standard deviations)"), lines
    )
    spec["layout"]["xaxis"]["autorange"] = True
    spec["layout"]["showlegend"] = False
    return spec


def estimates(table: pd.DataFrame, result: Result) -> Spec:
    intervals = (
        status or tr("{low} to {high}", low=figures(low), high=figures(high))
        for low, high, status in table[["low", "high", "status"]].itertuples(index=False)
    )
    return sheet(
        [
            words(tr("Parameter"), table["label"]),
            numbers(tr("Estimate"), table["estimate"], partial(figures, digits=4)),
            numbers(tr("Error"), table["error"], partial(figures, digits=2)),
            words(tr("95% interval"), intervals),
        ]
    )


def models(table: pd.DataFrame, result: Result) -> Spec:
    remarks = (
        _REMARKS[bool(shown), bool(converged)]
        for shown, converged in zip(table["shown"], table["converged"], strict=True)
    )
    return sheet(
        [
            words(tr("Model"), table["model"], remarks),
            numbers(tr("Unknowns"), table["unknowns"]),
            numbers(tr("χ² / dof"), table["chi_square_per_dof"]),
            numbers(
                tr("AIC above best"),
                table["aic_above_best"],
                lambda x: fill("{value:,.1f}", value=x),
            ),
        ]
    )


def correlations(table: pd.DataFrame, result: Result) -> Spec:
    names = table.iloc[:, 0].tolist()
    trace = {
        "type": "heatmap",
        "x": names,
        "y": names,
        "z": table.iloc[:, 1:].to_numpy(float),
        **{"zmin": -1, "zmax": 1, "xgap": 1, "ygap": 1},
        "colorscale": [[0, "#2b8cd0"], [0.5, "#e9ecef"], [1, INFECTED]],
        "colorbar": colour_bar(),
        "texttemplate": "%{z:.2f}" if len(names) <= MOST_NUMBERS_IN_CELLS else "",
        "hovertemplate": tr("%{x} and %{y}: %{z:.3f}<extra></extra>"),
    }
    axis = {"title": "", "type": "category", "showgrid": False}
    return figure([trace], axis, axis | {"autorange": "reversed"}, hovermode="closest")


def group_law(column: str, title: str, table: pd.DataFrame, result: Result) -> Spec:
    known = table[table["determined"]]
    sizes = known["size"].to_numpy()
    law, ends = power_laws.fit(sizes, known[column].to_numpy()), np.sort(sizes)[[0, -1]]
    error = fill(" ± {error:.2f}", error=law.error) if np.isfinite(law.error) else ""
    traces = [
        {
            "x": ends,
            "y": law.prefactor * ends**law.exponent,
            "mode": "lines",
            "name": tr("Exponent {exponent:.2f}{error}", exponent=law.exponent, error=error),
            "line": {"color": ACCENT},
            "hoverinfo": "skip",
        },
        {
            "x": sizes,
            "y": known[column].to_numpy(float),
            "customdata": known["group"].to_numpy(),
            "mode": "markers",
            "name": tr("Groups"),
            "marker": {"color": INFECTED, "size": 9},
            "hovertemplate": tr("Group %{customdata}: %{x:,.3~r} people, %{y:.3~g}<extra></extra>"),
        },
    ]
    x, y = log_axis(tr("Size (people)"), known["size"]), log_axis(title, known[column])
    y["exponentformat"] = "power" if known[column].max() < 1 else "none"
    return figure(traces, x, y, hovermode="closest")


def _law(column: str, title: str, axis: str) -> Chart:
    return Chart(
        f"{column}-law",
        title,
        table_named("groups"),
        partial(group_law, column, axis),
        log=None,
        applies=lambda result: result.summary.get(f"{column}_exponent") is not None,
    )


CHARTS = (
    Chart("fitted", tr("The data and the fitted curve"), table_named("data"), fitted, wide=True),
    *map(_also, (1, 2, 3)),
    Chart(
        "estimates", tr("Estimates"), table_named("estimates"), estimates, log=None, is_sheet=True
    ),
    Chart(
        "models",
        tr("Which model fits best"),
        table_named("models"),
        models,
        log=None,
        is_sheet=True,
        applies=lambda result: len(result.tables["models"]) > 1,
    ),
    Chart(
        "rivals",
        tr("Each model's curve"),
        table_named("rivals"),
        rivals,
        applies=lambda result: "rivals" in result.tables,
    ),
    Chart(
        "waves",
        tr("Each group's q, by wave"),
        table_named("groups"),
        q_by_wave,
        log=None,
        applies=lambda result: (
            "groups" in result.tables and result.tables["groups"]["q"].nunique() > 1
        ),
    ),
    Chart("residuals", tr("Residuals"), table_named("data"), residuals, log=None),
    Chart(
        "correlations",
        tr("Correlations between estimates"),
        table_named("correlations"),
        correlations,
        log=None,
        applies=lambda result: len(result.tables["correlations"]) > 1,
    ),
    _law("duration", tr("A group's duration against its size"), tr("Duration (days)")),
    _law("kappa", tr("A group's κ against its size"), tr("κ (per person per day)")),
)
