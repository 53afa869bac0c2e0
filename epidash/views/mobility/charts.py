"""Charts of an epidemic across a region."""

import datetime
from functools import partial
from typing import Any, cast

import numpy as np
import pandas as pd

from epidash.core.result import Result
from epidash.formatting import figures, percent, written
from epidash.i18n import tr
from epidash.inputs import china
from epidash.studies.mobility.schema import Mobility
from epidash.views.shared import sheets
from epidash.views.shared.chart import (
    ACCENT,
    INFECTED,
    MUTED,
    Chart,
    Spec,
    figure,
    guide,
    log_axis,
    table_named,
)
from epidash.views.shared.curves import (
    FINAL_SIZES,
    against_time,
    compartment_curves,
    curve,
    incidence,
    intervention_bands,
)
from epidash.views.shared.place_charts import place_charts


def scenario_of(result: Result) -> Mobility:
    return cast(Mobility, result.scenario)


def marks(result: Result) -> list[dict[str, Any]]:
    """The interventions and, on China's measured trips, the dates that shaped them."""
    scenario, bands = scenario_of(result), intervention_bands(result)
    if not isinstance(scenario.region, str) or scenario.timetable.start_date is None:
        return bands

    def day(date: datetime.date) -> int:
        return (date - china.FIRST_DATE).days

    def labelled(text: str, **placing: Any) -> dict[str, Any]:
        return {"showlegend": False, "label": {"text": text, "font": {"size": 10}, **placing}}

    first, last = map(day, china.FESTIVAL_TRAVEL)
    season = {"x0": first, "x1": last + 1, "y0": 1, "y1": 1}
    shapes: list[dict[str, Any]] = [
        guide("x", first, "", "#d9a400", "solid") | season | {"name": tr("Festival travel")}
    ]
    for (name, date), side in zip(china.EVENTS.items(), ("bottom", "top"), strict=True):
        placing = {"textposition": "middle", "textangle": -90, "yanchor": side}
        shapes.append(guide("x", day(date), name, MUTED, "dot") | labelled(name, **placing))
    return bands + [shape for shape in shapes if shape["x0"] < scenario.days]


def of_place(name: str, otherwise: str, result: Result, place: str | None) -> pd.DataFrame:
    """The selected place's rows of one table or, with none selected, the `otherwise` table."""
    chosen = result.tables[name][result.tables[name]["place"] == place]
    return chosen if len(chosen) else result.tables[otherwise]


def curves(table: pd.DataFrame, result: Result) -> Spec:
    return compartment_curves(table, marks(result), scenario_of(result).definition)


def trips(table: pd.DataFrame, result: Result) -> Spec:
    trace = curve(table, "trips", tr("Trips"), ACCENT, shape="hv", width=2)
    return against_time([trace | {"showlegend": False}], table, tr("Trips per day"), marks(result))


def places(table: pd.DataFrame, result: Result) -> Spec:
    day = written(".1f")
    columns = [
        sheets.words(tr("Place"), scenario_of(result).places.labels.values()),
        sheets.numbers(tr("Population"), table["population"], written(",.0f")),
        sheets.numbers(tr("Arrival (day)"), table["arrival_day"], day),
        sheets.numbers(tr("Peak (day)"), table["peak_day"], day),
        sheets.numbers(tr("Peak infected"), table["peak_infected"]),
        sheets.numbers(tr("Attack rate"), table["attack_rate"], percent),
    ]
    if "arrival_chance" in table:
        columns.insert(2, sheets.numbers(tr("Reached in"), table["arrival_chance"], percent))
    return sheets.sheet(columns, sortable=True)


def _bubbles(
    table: pd.DataFrame, x: str, y: str, hover: str, colour: str = INFECTED
) -> dict[str, Any]:
    """A marker for each place, by its size."""
    people, largest = table["population"].to_numpy(), 20 if len(table) < 100 else 9
    sizes = 0.35 * largest + largest * np.sqrt(people / people.max(initial=1))
    return {
        "type": "scatter",
        "mode": "markers",
        "x": table[x].to_numpy("float64"),
        "y": table[y].to_numpy("float64"),
        "text": table["place"].tolist(),
        "marker": {
            "color": colour,
            "size": sizes.astype("float32"),
            "opacity": 0.65,
            "line": {"width": 0},
        },
        "showlegend": False,
        "hovertemplate": "%{text}<br>" + hover + "<extra></extra>",
    }


def arrivals(table: pd.DataFrame, result: Result) -> Spec:
    traces = [_bubbles(table, "effective_distance", "arrival_day", tr("Arrival on day %{y:.1f}"))]
    if (r := result.summary["arrival_correlation"]) is not None:
        later = table[table["arrival_day"] > 0].dropna(subset="effective_distance")
        ends = np.array([later["effective_distance"].min(), later["effective_distance"].max()])
        fitted = np.polyval(np.polyfit(later["effective_distance"], later["arrival_day"], 1), ends)
        line = {"mode": "lines", "line": {"color": MUTED, "dash": "dash"}, "hoverinfo": "skip"}
        traces.append(
            {"x": ends, "y": fitted, "name": tr("Best line, r = {value:.3f}", value=r), **line}
        )
    x, y = {"title": tr("Effective distance from the first case")}, {"title": tr("Arrival (day)")}
    return figure(traces, x, y, hovermode="closest", showlegend=r is not None)


def drift(table: pd.DataFrame, result: Result) -> Spec:
    trace = _bubbles(table, "population", "population_drift", "%{y:+.2%}", ACCENT)
    # Balanced trips leave only rounding, which must not be blown up to fill the chart.
    trace["y"] = trace["y"].round(9)
    y: dict[str, Any] = {"title": tr("Change by the last day"), "tickformat": "+~%"}
    if result.summary["largest_drift"] < 0.005:
        y["range"] = [-0.01, 0.01]
    x = log_axis(tr("Census population (people)"), table["population"])
    return figure([trace], x, y, hovermode="closest")


def cases(column: str, title: str, key: str, table: pd.DataFrame, result: Result) -> Spec:
    """Places with no reported case are in the correlation, but have no spot on a log axis."""
    trace = _bubbles(
        table[table["reported_cases"] > 0],
        column,
        "reported_cases",
        tr("%{x:,.3~r}; %{y:,} reported"),
    )
    value = result.summary[key]
    trace |= {
        "showlegend": value is not None,
        "name": tr("Rank correlation {value}", value=figures(value or 0)),
    }
    x = log_axis(title, table[column])
    y = log_axis(tr("Reported by 29 February"), table["reported_cases"])
    return figure([trace], x, y, hovermode="closest", showlegend=True)


def _against_reports(name: str, title: str, column: str, axis: str, key: str) -> Chart:
    return Chart(
        name,
        title,
        table_named("places"),
        partial(cases, column, axis, key),
        log=None,
        applies=lambda result: "case_correlation" in result.summary,
    )


CHARTS = (
    Chart(
        "curves",
        tr("The whole region"),
        partial(of_place, "place_curves", "curves"),
        curves,
        by_day=True,
    ),
    *place_charts(tr("{what}, in each place"), tr("People in each place, day by day")),
    _against_reports(
        "cases",
        tr("Reported cases against the model"),
        "new_infections",
        tr("Modelled infections (people)"),
        "case_correlation",
    ),
    _against_reports(
        "sizes",
        tr("Reported cases against population"),
        "population",
        tr("Population (people)"),
        "population_correlation",
    ),
    Chart(
        "incidence",
        tr("New infections in the region"),
        table_named("incidence"),
        lambda table, result: incidence(table, result, marks(result)),
        by_day=True,
    ),
    Chart("arrivals", tr("When it arrives"), table_named("places"), arrivals, log=None),
    Chart(
        "places",
        tr("Each place"),
        table_named("places"),
        places,
        log=None,
        wide=True,
        is_sheet=True,
    ),
    Chart(
        "trips",
        tr("Trips each day"),
        table_named("trips"),
        trips,
        by_day=True,
        applies=lambda result: np.ptp(result.tables["trips"]["trips"]) > 1,
    ),
    Chart(
        "drift",
        tr("How travel changes each population"),
        table_named("places"),
        drift,
        log=None,
        applies=lambda result: not scenario_of(result).commutes,
    ),
    FINAL_SIZES,
)
