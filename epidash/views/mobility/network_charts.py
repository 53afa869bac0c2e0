"""Charts of a region's trips as a network, and of their resolution in time."""

import base64
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from epidash.core.animation import TOP_LEVEL
from epidash.core.result import Result
from epidash.formatting import percent, written
from epidash.i18n import tr
from epidash.views.mobility.charts import marks, of_place
from epidash.views.shared import sheets
from epidash.views.shared.chart import (
    INFECTED,
    SERIES,
    Chart,
    Spec,
    colour_bar,
    figure,
    table_named,
)
from epidash.views.shared.curves import against_time, curve
from epidash.views.shared.maps import RAMPS

_MEASURES = {
    "degree": tr("Degree"),
    "strength": tr("Strength"),
    "betweenness": tr("Betweenness"),
    "closeness": tr("Closeness"),
    "eigenvector": tr("Eigenvector centrality"),
}


def layers(result: Result) -> list[dict[str, Any]]:
    """For the map: each measure on each day. Days with the same trips share a row of levels."""
    if (table := result.tables.get("place_measures")) is None:
        return []
    found = []
    for name, label in (_MEASURES | {"eccentricity": tr("Eccentricity")}).items():
        values = table[name].to_numpy().reshape(table["day"].nunique(), -1)
        top = float(np.nanmax(values, initial=0)) or 1.0
        levels = np.where(
            np.isnan(values), TOP_LEVEL, np.sqrt(values.clip(0) / top) * (TOP_LEVEL - 1)
        )
        rows, row_of_day = np.unique(levels.round().astype("<u2"), axis=0, return_inverse=True)
        daily = {"levels": base64.b64encode(rows.tobytes()).decode(), "rows": row_of_day.tolist()}
        found.append(
            {
                **{
                    "name": name,
                    "label": label,
                    "none": tr("No value"),
                    "top": top,
                    "daily": daily,
                },
                "title": tr("{measure}, in that day's trips", measure=label),
                "ramps": {theme: ramps["amount"] for theme, ramps in RAMPS.items()},
            }
        )
    return found


def by_day(table: pd.DataFrame, result: Result) -> Spec:
    """The measures have different units, so each is drawn as a share of its own highest."""
    traces = []
    labels = _MEASURES | {"diameter": tr("Diameter")}
    for name, colour in zip(labels, SERIES, strict=False):
        if name in table:
            shares = table.assign(share=table[name] / (table[name].max() or 1))
            actual = {
                "customdata": table[name].to_numpy("float64"),
                "hovertemplate": "%{customdata:,.3~r}",
            }
            traces.append(curve(shares, "share", labels[name], colour, width=2) | actual)
    whose = table["place"].iloc[0] if "place" in table else tr("Mean over places")
    return against_time(
        traces, table, tr("{whose},\nas a share of its highest", whose=whose), marks(result)
    )


def centralities(result: Result, place: str | None) -> pd.DataFrame:
    means = result.tables["place_measures"].groupby("place")[list(_MEASURES)].mean()
    return means.reset_index()


def centrality_sheet(table: pd.DataFrame, result: Result) -> Spec:
    columns = (sheets.numbers(label, table[name]) for name, label in _MEASURES.items())
    return sheets.sheet([sheets.words(tr("Place"), table["place"]), *columns], sortable=True)


def distances(table: pd.DataFrame, result: Result) -> Spec:
    days = table["date"].tolist() if "date" in table else table["day"].to_numpy()
    trace = {
        "type": "heatmap",
        "x": days,
        "y": days,
        "z": table.drop(columns=["day", "date"], errors="ignore").to_numpy("float32"),
        "colorscale": "Viridis",
        "colorbar": colour_bar(tr("Frobenius distance (trips)")),
        "hovertemplate": tr("%{x} and %{y}: %{z:,.3~r}<extra></extra>"),
    }
    axis = {"title": tr("Date") if "date" in table else tr("Day"), "showgrid": False}
    axis |= {"type": "date" if "date" in table else "linear"}
    return figure([trace], axis, axis | {"autorange": "reversed"}, hovermode="closest")


def _window_name(window: int, result: Result) -> str:
    whole = window == result.tables["resolution"]["window"].max() and window > 7
    return (
        tr("Daily trips")
        if window == 1
        else tr("The whole run's mean")
        if whole
        else tr("{window}-day means", window=window)
    )


def resolution_curves(table: pd.DataFrame, result: Result) -> Spec:
    traces = [
        curve(table, f"infected_{window}", _window_name(window, result), colour, width=2)
        for window, colour in zip(
            result.tables["resolution"]["window"], (INFECTED, *SERIES), strict=False
        )
    ]
    return against_time(traces, table, tr("People infected"))


def resolution_sheet(table: pd.DataFrame, result: Result) -> Spec:
    rows = table.iloc[1:]
    return sheets.sheet(
        [
            sheets.words(tr("Trips"), (_window_name(window, result) for window in rows["window"])),
            sheets.numbers(tr("Frobenius norm (people)"), rows["frobenius"]),
            sheets.numbers(tr("Of the daily run's"), rows["relative_frobenius"], percent),
            sheets.numbers(tr("Pearson's r"), rows["pearson"], written(".6f")),
        ]
    )


def _chart(name: str, title: str, needs: str, draw: Any, **more: Any) -> Chart:
    table = more.pop("table", table_named(needs))
    return Chart(name, title, table, draw, applies=lambda result: needs in result.tables, **more)


CHARTS = (
    _chart(
        "centralities",
        tr("Each place in the network, averaged over the days"),
        "place_measures",
        centrality_sheet,
        table=centralities,
        **{"log": None, "wide": True, "is_sheet": True},
    ),
    Chart(
        "network",
        tr("The network of trips, by day"),
        partial(of_place, "place_measures", "network"),
        by_day,
        by_day=True,
        wide=True,
        applies=lambda result: {"network", "day_distances"} <= result.tables.keys(),
    ),
    _chart("frobenius", tr("How unlike two days' trips are"), "day_distances", distances, log=None),
    _chart(
        "resolution",
        tr("With the trips averaged"),
        "resolution_curves",
        resolution_curves,
        by_day=True,
    ),
    _chart(
        "resolution-errors",
        tr("How far averaging moves the infected, by day and place"),
        "resolution",
        resolution_sheet,
        **{"log": None, "wide": True, "is_sheet": True},
    ),
)
