"""Charts of a region."""

import html
from dataclasses import replace

import numpy as np
import pandas as pd

from epidash.charts.chart import INFECTED, Chart, Spec, figure, table_named
from epidash.charts.curves import INCIDENCE, compartment_curves
from epidash.studies.result import Result


def curves_of(result: Result, place: str | None) -> pd.DataFrame:
    by_place = result.tables["place_curves"]
    chosen = by_place[by_place["place"] == place]
    return chosen if len(chosen) else result.tables["curves"]


def curves(table: pd.DataFrame, result: Result) -> Spec:
    return compartment_curves(table)


def peaks(table: pd.DataFrame, result: Result) -> Spec:
    people = table["population"].to_numpy("float64")
    trace = {
        "type": "scatter",
        "mode": "markers",
        "x": people,
        "y": table["peak_day"].to_numpy("float64"),
        "text": [html.escape(name) for name in table["place"]],
        "marker": {
            "color": INFECTED,
            "size": 7 + 20 * np.sqrt(people / people.max()),
            "opacity": 0.7,
        },
        "hovertemplate": "%{text}<br>%{x:,} people<br>Peak on day %{y:.1f}<extra></extra>",
    }
    size = {"title": "Population (people)", "type": "log", "dtick": 1}
    return figure([trace], size, {"title": "Peak (day)"}, hovermode="closest")


CHARTS = (
    Chart("curves", "The whole region", curves_of, curves, by_day=True),
    replace(INCIDENCE, title="New infections in the region"),
    Chart("peaks", "When each place peaks", table_named("places"), peaks, log=None),
)
