"""Charts of the small-world ring."""

import pandas as pd

from epidash.charts.chart import INFECTED, MUTED, Chart, Spec, figure, guide, table_named, thinned
from epidash.charts.curves import INCIDENCE, compartment_curves
from epidash.studies.result import Result


def totals(table: pd.DataFrame, result: Result) -> Spec:
    day = result.summary["extinction_day"]
    return compartment_curves(table, [guide("x", day, "Extinction", MUTED, "dot")] if day else [])


def peaks(table: pd.DataFrame, result: Result) -> Spec:
    """Each wedge is a wave that a shortcut set off ahead of the main one."""
    rows = thinned(table)
    trace = {
        "type": "scatter",
        "mode": "markers",
        "x": rows["ring_distance"].to_numpy("int32"),
        "y": rows["peak_day"].to_numpy("float32"),
        "customdata": rows["site"].to_numpy("int32"),
        "marker": {"color": INFECTED, "size": 3 if len(rows) > 200 else 7},
        "hovertemplate": "Site %{customdata}: day %{y:.1f}<extra></extra>",
    }
    distance = {"title": "Distance from the first case (sites)"}
    return figure(
        [trace], distance, {"title": "Peak (day)", "rangemode": "tozero"}, hovermode="closest"
    )


CHARTS = (
    Chart("curves", "All sites together", table_named("curves"), totals, by_day=True),
    INCIDENCE,
    Chart("peaks", "When each site peaks", table_named("sites"), peaks, log=None),
)
