"""Charts of one population."""

from dataclasses import replace

import pandas as pd
import plotly.graph_objects as go

from epidash.charts.chart import MUTED, Chart, guide, table_named
from epidash.charts.curves import INCIDENCE, compartment_curves
from epidash.studies.result import Result


def curves(table: pd.DataFrame, result: Result) -> go.Figure:
    """Infections peak as the susceptible curve crosses the line at N/R₀."""
    r0, size = result.summary["r0"], result.summary["population"]
    if r0 is None or r0 <= 1:
        return compartment_curves(table)
    return compartment_curves(table, [guide("y", size / r0, "Herd immunity", MUTED, "dot")])


CHARTS = (
    Chart(
        "curves",
        "The course of the epidemic",
        table_named("curves"),
        curves,
        by_day=True,
        wide=True,
    ),
    replace(INCIDENCE, wide=True),
)
