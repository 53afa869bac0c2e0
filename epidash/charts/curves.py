"""Compartments and new infections against time, for every compartment study."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from epidash.charts.chart import COMPARTMENTS, INFECTED, Chart, figure, table_named, thinned
from epidash.studies.result import Result

_SMALLEST_ON_A_LOG_AXIS = 1e-3


def compartment_curves(table: pd.DataFrame, guides: Sequence[dict[str, Any]] = ()) -> go.Figure:
    rows = thinned(table)
    traces = [
        _curve(rows, name, *COMPARTMENTS[name], filled=name == "I")
        for name in table
        if name in COMPARTMENTS
    ]
    return _against_time(traces, table, "People", shapes=list(guides))


def incidence(table: pd.DataFrame, result: Result) -> go.Figure:
    trace = _curve(thinned(table), "new_infections", "New infections", INFECTED, filled=True)
    # Each value is a whole day's total, so it is drawn as a step over that day.
    trace |= {"x": [0, *trace["x"].tolist()], "y": [trace["y"][0].item(), *trace["y"].tolist()]}
    trace["line"] |= {"shape": "vh", "width": 1.5}
    return _against_time([trace], table, "New infections per day", showlegend=False)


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
