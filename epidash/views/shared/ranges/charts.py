"""The charts of a search and of ranges, for every study."""

import textwrap
from dataclasses import replace
from typing import Any

import pandas as pd

from epidash.core.measures import measure
from epidash.core.range_fields import QUANTILES, split_quantile
from epidash.core.result import Result
from epidash.formatting import figures, percent
from epidash.i18n import fill, tr
from epidash.scenarios.ranges.draws import draws_of
from epidash.scenarios.seeking.sought import as_found
from epidash.scenarios.seeking.trials import trials_of
from epidash.views.shared import sheets
from epidash.views.shared.chart import (
    ACCENT,
    INFECTED,
    MUTED,
    Chart,
    Spec,
    figure,
    guide,
    marked_line,
    table_named,
)

MOST_BARS = 10
_HOVER = tr("%{y:,.4~r} at %{x:,.4~r}<br>%{text}<extra></extra>")


def outcome_against_input(table: pd.DataFrame, result: Result) -> Spec:
    trials = trials_of(result.scenario)
    seek, span, node, unit = trials.seek, trials.span, trials.node, trials.node.looks["unit"]
    table = table.assign(notes=[textwrap.fill(note, 50) for note in table["notes"]])
    tried = marked_line(
        table["value"], table[seek.outcome], table.get(f"{seek.outcome}_error"), ACCENT, tr("Tried")
    )
    traces = _spread(table, trials.key) if trials.quantile else []
    traces.append(
        tried | {"marker": {"size": 5}, "text": table["notes"].tolist(), "hovertemplate": _HOVER}
    )
    marked, name = table[table["is_crossing"]], tr("Meets the target")
    if marked.empty:
        marked, name = table[table["value"] == result.summary.get("shown_value")], tr("Closest")
    if not marked.empty:
        marks = marked_line(marked["value"], marked[seek.outcome], None, INFECTED, name)
        labels = {"text": list(map(figures, marked["value"])), "textposition": "top right"}
        looks = {"mode": "markers+text", "marker": {"size": 11, "color": INFECTED}}
        traces.append(marks | labels | looks | {"hoverinfo": "x+y", "cliponaxis": False})
    x: dict[str, Any] = {
        "title": fill("{full_label} ({unit})", full_label=node.full_label, unit=unit)
        if unit
        else node.full_label
    }
    x |= {"type": "log"} if span.is_log else {}
    y = {"title": str(measure(trials.key)), "rangemode": "tozero"}
    target = guide(
        "y", seek.target, tr("Target: {target:,.12g}", target=seek.target), MUTED, "dash"
    )
    return figure(traces, x, y, shapes=[target], hovermode="closest", showlegend=True)


def _spread(table: pd.DataFrame, key: str) -> list[dict[str, Any]]:
    low, median, high = (
        marked_line(table["value"], table[f"{key}_{ending}"], None, ACCENT, tr("95% of draws"))
        | {"mode": "lines", "line": {"width": 0}, "hoverinfo": "skip"}
        for ending in QUANTILES
    )
    return [
        low | {"showlegend": False},
        high | {"fill": "tonexty", "fillcolor": f"{ACCENT}28"},
        median | {"name": tr("Median"), "line": {"color": ACCENT, "width": 1.5, "dash": "dot"}},
    ]


def ranked_outcome(result: Result) -> str | None:
    """The one that the scenario names or seeks, or else the most telling of those that vary."""
    scenario = result.scenario
    if not scenario.uncertainty or "effects" not in result.tables:
        return None
    varying = result.tables["effects"]["outcome"].unique().tolist()
    sought = split_quantile(scenario.seek.outcome)[0] if scenario.seek else None
    wanted = [scenario.uncertainty.outcome] if scenario.uncertainty.outcome else [sought, *varying]
    return next((key for key in wanted if key in varying), None)


def effects_on_the_outcome(result: Result, place: str | None) -> pd.DataFrame:
    table = result.tables["effects"]
    return table[table["outcome"] == ranked_outcome(result)]


def effects(table: pd.DataFrame, result: Result) -> Spec:
    rows = table.head(MOST_BARS)
    pairs = zip(rows["mean_when_low"], rows["mean_when_high"], strict=True)
    trace = {
        "type": "bar",
        "orientation": "h",
        "x": rows["share_of_variance"].to_numpy("float64"),
        "y": [textwrap.fill(label, 18) for label in rows["input"]],
        "width": min(0.7, 0.25 * len(rows)),
        "text": list(map(percent, rows["share_of_variance"].round(2))),
        "hovertext": [
            tr(
                "Mean outcome: {low} in the input's lowest\nquarter, and {high} in its highest",
                low=figures(low),
                high=figures(high),
            )
            for low, high in pairs
        ],
        "hoverinfo": "text",
        "marker": {"color": ACCENT},
    }
    title = tr("Share of the variance that each explains alone")
    if draws_of(result.scenario).are_correlated:
        title = tr("Share of variance explained (correlated, so shares overlap)")
    x = {"title": title, "range": [0, 1], "tickformat": ".0%"}
    y = {"title": "", "type": "category", "autorange": "reversed", "showgrid": False}
    return figure([trace], x, y, hovermode="closest", showlegend=False)


def outcomes(result: Result, place: str | None) -> pd.DataFrame:
    """Those that differ between the draws, or that some of them lack."""
    summary, draws = result.summary, result.tables["draws"]
    keys = (x for x in draws_of(result.scenario).variation.measures if x in draws)
    varying = set(result.tables["effects"]["outcome"])
    rows = [
        (key, summary.get(key), *(summary[f"{key}_{ending}"] for ending in QUANTILES))
        for key in keys
        if key in varying or 0 < draws[key].isna().sum() < len(draws)
    ]
    return pd.DataFrame(rows, columns=["outcome", "own_value", *QUANTILES])


def outcomes_sheet(table: pd.DataFrame, result: Result) -> Spec:
    names = [measure(key) for key in table["outcome"]]
    headings = {"own_value": tr("As set"), "2.5": "2.5%", "median": tr("Median"), "97.5": "97.5%"}
    return sheets.sheet(
        [
            sheets.words(tr("Outcome"), (x.label for x in names), (x.unit for x in names)),
            *(sheets.numbers(heading, table[key]) for key, heading in headings.items()),
        ],
        empty=tr("No outcome changes over these ranges."),
    )


def of_the_answer(chart: Chart) -> Chart:
    """A study's chart, drawn with the value that a search found in place of the scenario's own."""
    return replace(
        chart,
        table=lambda result, place: chart.table(as_found(result), place),
        draw=lambda table, result: chart.draw(table, as_found(result)),
        own_title=lambda result: chart.title_of(as_found(result)),
    )


SEARCH = Chart(
    "seek",
    tr("Outcome against input"),
    table_named("seek"),
    outcome_against_input,
    applies=lambda result: result.scenario.seek is not None,
)
OF_RANGES = (
    Chart(
        "effects",
        tr("Which inputs matter"),
        effects_on_the_outcome,
        effects,
        log=None,
        applies=lambda result: ranked_outcome(result) is not None,
        own_title=lambda result: tr(
            "What moves “{label}”", label=measure(ranked_outcome(result) or "").label
        ),
    ),
    Chart(
        "intervals",
        tr("Outcomes over the draws"),
        outcomes,
        outcomes_sheet,
        log=None,
        is_sheet=True,
        applies=lambda result: result.scenario.uncertainty is not None and "draws" in result.tables,
    ),
)
