"""Charts of SIS on a multigraph."""

from functools import partial

import pandas as pd
import plotly.graph_objects as go

from epidash.charts.chart import ACCENT, INFECTED, MUTED, Chart, figure, guide, table_named, thinned
from epidash.studies.result import Result

_THRESHOLDS = (
    ("threshold", "Simulated λc", MUTED, "solid"),
    ("threshold_qmf", "QMF", MUTED, "dash"),
    ("threshold_hmf", "HMF", MUTED, "dot"),
)


def against_rate(
    column: str, title: str, colour: str, table: pd.DataFrame, result: Result
) -> go.Figure:
    rates = table["rate"].to_numpy()
    trace = {
        "type": "scatter",
        "mode": "lines+markers",
        "x": rates,
        "y": table[column].to_numpy(),
        "error_y": {"array": table[f"{column}_error"].to_numpy(), "thickness": 1, "width": 3},
        "line": {"color": colour, "width": 2},
        "marker": {"size": 7},
        "showlegend": False,
        "hovertemplate": "λ = %{x:.4~g}<br>%{y:.4~g} ± %{error_y.array:.1~g}<extra></extra>",
    }
    guides = [
        guide("x", result.summary[key], *looks)
        for key, *looks in _THRESHOLDS
        if result.summary[key] is not None
    ]
    wide_apart = len(rates) > 1 and rates.max() > 10 * rates.min()
    x = {
        "title": "Infection rate λ (per infectious period)",
        "type": "log" if wide_apart else "linear",
    }
    y = {"title": title, "rangemode": "tozero"}
    return figure([trace], x, y, shapes=guides, showlegend=True, hovermode="closest")


def degrees(table: pd.DataFrame, result: Result) -> go.Figure:
    at_least = table["vertices"][::-1].cumsum()[::-1] / table["vertices"].sum()
    rows = thinned(table.assign(share=at_least))
    trace = {
        "type": "scatter",
        "mode": "markers",
        "x": rows["degree"].to_numpy("float64"),
        "y": rows["share"].to_numpy(),
        "marker": {"color": ACCENT, "size": 6},
        "hovertemplate": "%{y:.3~%} have %{x:,} edges or more<extra></extra>",
    }
    x, y = (
        {"title": "Degree k (edges)", "type": "log", "dtick": "D2"},
        {"title": "Share with degree ≥ k"},
    )
    return figure([trace], x, y, hovermode="closest")


CHARTS = (
    Chart(
        "susceptibility",
        "Fluctuations peak at the threshold",
        table_named("rates"),
        partial(against_rate, "susceptibility", "Susceptibility χ", ACCENT),
    ),
    Chart(
        "density",
        "Infection persists above it",
        table_named("rates"),
        partial(against_rate, "density", "Density ρ (share infected)", INFECTED),
    ),
    Chart("degrees", "The network's degrees", table_named("degrees"), degrees, log=True, wide=True),
)
