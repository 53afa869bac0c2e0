"""Charts of cases that have a place and a date."""

from typing import cast

import numpy as np
import pandas as pd

from epidash.core.result import Result
from epidash.i18n import tr
from epidash.studies.clusters.schema import Clusters
from epidash.views.shared.chart import (
    ACCENT,
    INFECTED,
    MUTED,
    Chart,
    Spec,
    figure,
    log_axis,
    table_named,
)
from epidash.views.shared.curves import against_time

COLOURS = (INFECTED, "#2b8cd0", "#12a37f", ACCENT, "#d9a400", "#cc79a7", "#7fa800", "#a6761d")
"""Of the clusters in turn, here and in the animation."""
MOST_CURVES = 16


def _unit(result: Result) -> str:
    return "km" if cast(Clusters, result.scenario).data.space.on_earth else tr("the data's unit")


def curves(table: pd.DataFrame, result: Result) -> Spec:
    clusters = table.filter(like="cluster_")
    largest = set(clusters.sum().nlargest(MOST_CURVES).index)
    rest = table["unassigned"] + clusters.drop(columns=list(largest)).sum(axis=1)
    parts = [
        (table[name], tr("Cluster {at}", at=at + 1), COLOURS[at % len(COLOURS)])
        for at, name in enumerate(clusters)
        if name in largest
    ]
    parts.append(
        (rest, tr("Unassigned") if len(largest) == clusters.shape[1] else tr("The rest"), MUTED)
    )
    days = table["day"].to_numpy(float)
    traces = [
        {"type": "bar", "x": days, "y": cases.to_numpy(), "name": name, "marker": {"color": colour}}
        for cases, name, colour in parts
        if cases.any()
    ]
    width = int(table["day"].iloc[1]) if len(table) > 1 else 1
    spec = against_time(
        traces,
        table,
        tr("New cases per {days} days", days=width) if width > 1 else tr("New cases per day"),
    )
    spec["layout"] |= {"showlegend": len(traces) <= len(COLOURS) + 1, "barmode": "stack"}
    spec["layout"]["xaxis"]["autorange"] = True
    return spec


def distances(table: pd.DataFrame, result: Result) -> Spec:
    """The first bin reaches down to nothing, and is drawn as wide as the others."""
    ends = table["to"].to_numpy()
    begins = ends / 10**0.2
    trace = {
        "type": "bar",
        **{"x": begins, "width": 0.94 * (ends - begins), "offset": 0},
        "y": table["cases"].to_numpy(),
        "customdata": table[["from", "to"]].to_numpy(),
        "marker": {"color": ACCENT},
        "hovertemplate": tr(
            "%{customdata[0]:.3~r} to %{customdata[1]:.3~r}: %{y:,}<extra></extra>"
        ),
    }
    x = log_axis(tr("Distance ({unit})", unit=_unit(result)), table["to"])
    x["range"] = np.log10([begins[0], ends[-1]]).tolist()
    return figure([trace], x, {"title": tr("Cases")}, hovermode="closest")


def boxes(table: pd.DataFrame, result: Result) -> Spec:
    used, dimension = table[table["fitted"]], result.summary["dimension"]
    sides = used["side"].to_numpy()
    level = np.exp(np.mean(np.log(used["boxes"].to_numpy() * sides**dimension)))
    points = [
        {
            "x": rows["side"].to_numpy(),
            "y": rows["boxes"].to_numpy(),
            "mode": "markers",
            "name": name,
            "marker": {"color": colour, "size": 8},
            "hovertemplate": tr("%{y:,} boxes of side %{x:.3~r}<extra></extra>"),
        }
        for rows, name, colour in (
            (used, tr("Fitted"), INFECTED),
            (table[~table["fitted"]], tr("Too coarse or fine"), MUTED),
        )
    ]
    line = {
        **{"x": sides, "y": level * sides**-dimension, "mode": "lines", "hoverinfo": "skip"},
        "name": tr("Slope −{dimension:.2f}", dimension=dimension),
        "line": {"color": ACCENT},
    }
    x = log_axis(tr("Side of a box ({unit})", unit=_unit(result)), table["side"])
    y = log_axis(tr("Boxes with a case"), table["boxes"])
    return figure([line, *points], x, y, hovermode="closest")


CHARTS = (
    Chart(
        "curves", tr("Each cluster's epidemic"), table_named("curves"), curves, None, by_day=True
    ),
    Chart(
        "distances", tr("Distance to the nearest earlier case"), table_named("distances"), distances
    ),
    Chart("boxes", tr("Counting boxes"), table_named("boxes"), boxes, log=None),
)
