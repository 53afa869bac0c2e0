"""Compartments and new infections against time, for every compartment study."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from epidash.charts.chart import ACCENT, COMPARTMENTS, INFECTED, Chart, figure, table_named, thinned
from epidash.studies.result import Result

_SMALLEST_ON_A_LOG_AXIS = 1e-3


def compartment_curves(table: pd.DataFrame, guides: Sequence[dict[str, Any]] = ()) -> go.Figure:
    rows = thinned(table)
    traces = [
        _curve(rows, name, *COMPARTMENTS[name], filled=name == "I")
        for name in table
        if name in COMPARTMENTS
    ]
    traces += _without_interventions(rows, "I")
    unit = "People or mosquitoes" if "SV" in table else "People"
    return _against_time(traces, table, unit, shapes=list(guides))


def incidence(table: pd.DataFrame, result: Result) -> go.Figure:
    # Each value is a whole day's total, so it is drawn as a step over that day.
    rows = pd.concat([table.head(1).assign(day=0), thinned(table)])
    traces = [_curve(rows, "new_infections", "New infections", INFECTED, filled=True)]
    traces[0]["line"] |= {"shape": "vh", "width": 1.5}
    traces += _without_interventions(rows, "new_infections")
    shapes = intervention_bands(result)
    return _against_time(
        traces, table, "New infections per day", shapes=shapes, showlegend=bool(shapes)
    )


def intervention_bands(result: Result) -> list[dict[str, Any]]:
    last_day = float(result.tables["curves"]["day"].iloc[-1])
    windows = [each.window for each in getattr(result.scenario, "interventions", ())]
    return [
        {
            "type": "rect",
            **{"x0": window.start, "x1": min(window.end, last_day)},
            **{"y0": 0, "y1": 1, "yref": "y domain", "layer": "below"},
            "fillcolor": f"{ACCENT}24",
            "line": {"width": 0},
            "name": "Intervention",
            "showlegend": index == 0,
        }
        for index, window in enumerate(x for x in windows if x.start < last_day)
    ]


def _without_interventions(table: pd.DataFrame, column: str) -> list[dict[str, Any]]:
    if (name := f"{column}_without_interventions") not in table:
        return []
    trace = _curve(table, name, "Without interventions", INFECTED, filled=False)
    trace["line"] |= {"dash": "dash", "width": 1.5}
    return [trace]


def _curve(
    table: pd.DataFrame, column: str, label: str, colour: str, filled: bool
) -> dict[str, Any]:
    return {
        "type": "scatter",
        "mode": "lines",
        "name": label,
        "x": table["day"].to_numpy("float32"),
        "y": table[column].to_numpy("float64"),
        "line": {"color": colour, "width": 2.5, "simplify": False},
        "hovertemplate": "%{y:,.4~r}",
        **({"fill": "tozeroy", "fillcolor": f"{colour}22"} if filled else {}),
    }


def _against_time(
    traces: list[dict[str, Any]], table: pd.DataFrame, title: str, **layout: Any
) -> go.Figure:
    days = {
        "title": "Time (days)",
        "range": [0, float(table["day"].iloc[-1])],
        "unifiedhovertitle": {"text": "Day %{x:,.1~f}"},
    }
    people = {"title": title, "rangemode": "tozero"}
    return figure(traces, days, people, meta={"logFloor": _SMALLEST_ON_A_LOG_AXIS}, **layout)


INCIDENCE = Chart(
    "incidence", "New infections each day", table_named("incidence"), incidence, by_day=True
)
