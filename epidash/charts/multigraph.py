"""Charts of SIS on a multigraph."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from epidash.charts.chart import (
    ACCENT,
    INFECTED,
    MUTED,
    Chart,
    Spec,
    figure,
    guide,
    marked_line,
    table_named,
    thinned,
)
from epidash.studies.result import Result

_THRESHOLDS = (
    ("threshold", "Simulated λc", MUTED, "solid"),
    ("threshold_qmf", "QMF", MUTED, "dash"),
    ("threshold_hmf", "HMF", MUTED, "dot"),
)


def against_rate(column: str, title: str, colour: str, table: pd.DataFrame, result: Result) -> Spec:
    rates = table["rate"].to_numpy()
    trace = marked_line(table["rate"], table[column], table[f"{column}_error"], colour) | {
        "showlegend": False,
        "hovertemplate": "λ = %{x:.4~g}<br>%{y:.4~g} ± %{error_y.array:.1~g}<extra></extra>",
    }
    guides = [
        guide("x", result.summary[key], *looks)
        for key, *looks in _THRESHOLDS
        if result.summary[key] is not None
    ]
    # The axis spans the rates still to come, so that points fill in without moving the others.
    qmf = result.summary["threshold_qmf"]
    expected = getattr(result.scenario, "rates", None) or (0.7 * qmf, 2.4 * qmf)
    span = np.array([*rates, *expected, *(line["x0"] for line in guides)])
    ends = np.array([span.min() / 1.05, span.max() * 1.05])
    x: dict[str, Any] = {
        "title": "Infection rate λ (per infectious period)",
        "range": ends.tolist(),
    }
    if ends[1] > 12 * ends[0] > 0:
        x |= {"type": "log", "range": np.log10(ends).tolist()}
    y = {
        "title": title,
        "rangemode": "tozero",
        "exponentformat": "power",
        "showticklabels": len(rates) > 0,
    }
    if len(rates) == 0:
        trace = {"type": "scatter", "x": [qmf], "y": [None], "showlegend": False}
    return figure([trace], x, y, shapes=guides, showlegend=True, hovermode="closest")


def degrees(table: pd.DataFrame, result: Result) -> Spec:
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
