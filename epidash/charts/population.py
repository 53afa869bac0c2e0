"""Charts of one population."""

from dataclasses import replace

import pandas as pd
import plotly.graph_objects as go

from epidash.charts.chart import MUTED, Chart, guide, table_named
from epidash.charts.curves import INCIDENCE, compartment_curves, intervention_bands
from epidash.studies.result import Result


def curves(table: pd.DataFrame, result: Result) -> go.Figure:
    """Infections peak as the susceptible curve crosses the line of herd immunity."""
    immune, guides = result.summary["herd_immunity"], intervention_bands(result)
    if immune:
        level = (1 - immune) * result.summary["population"]
        guides.append(guide("y", level, "Herd immunity", MUTED, "dot"))
    return compartment_curves(table, guides)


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
