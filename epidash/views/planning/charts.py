"""Charts of capacities and of age bands."""

from functools import partial
from typing import Any, cast

import numpy as np
import pandas as pd
from plotly.colors import sample_colorscale

from epidash.core.result import Result
from epidash.i18n import fill, tr
from epidash.studies.compartmental.planning.form import band_labels
from epidash.studies.compartmental.schema import ModelScenario
from epidash.views.shared.chart import (
    INFECTED,
    MUTED,
    SERIES,
    Chart,
    Spec,
    colour_bar,
    figure,
    guide,
    table_named,
    thinned,
)
from epidash.views.shared.compartments import PLANNING_LOOKS, looks_by_role
from epidash.views.shared.curves import against_time, curve, intervention_bands

MOST_CAPACITY_CHARTS = 4
OVER = "#c92a2a"


def _scenario(result: Result) -> ModelScenario:
    return cast(ModelScenario, result.scenario)


def _capacity(index: int, result: Result) -> tuple[str, float]:
    return list(_scenario(result).capacity.items())[index]


def spans_over(days: np.ndarray, people: np.ndarray, level: float) -> list[tuple[float, float]]:
    """When a curve is above a level, with its crossings found along straight lines.

    >>> spans_over(np.arange(5.0), np.array([0, 4, 0, 0, 4]), 1)
    [(0.25, 1.75), (3.25, 4.0)]
    """
    over = people > level
    at = np.flatnonzero(over[1:] != over[:-1])
    shares = (level - people[at]) / (people[at + 1] - people[at])
    crossings = days[at] + shares * (days[at + 1] - days[at])
    edges = np.concatenate([days[:1][over[:1]], crossings, days[-1:][over[-1:]]]).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def against_capacity(index: int, table: pd.DataFrame, result: Result) -> Spec:
    name, level = _capacity(index, result)
    label = looks_by_role(_scenario(result).definition)[name].label
    label = (
        tr("{label}, mean of the runs", label=label)
        if result.summary.get("replicates", 1) > 1
        else label
    )
    return over_a_level(table, result, name, label, level, tr("Capacity"))


def over_a_level(
    table: pd.DataFrame, result: Result, name: str, label: str, level: float, level_label: str
) -> Spec:
    """A compartment's curve, shaded while it is above a line."""
    colour = looks_by_role(_scenario(result).definition)[name].colour
    spans = spans_over(table["day"].to_numpy(), table[name].to_numpy(), level)
    shading = [
        {
            "type": "rect",
            **{"x0": start, "x1": end, "y0": 0, "y1": 1, "yref": "y domain", "layer": "below"},
            "fillcolor": f"{OVER}26",
            "line": {"width": 0},
            "name": tr("Over capacity"),
            "showlegend": count == 0,
        }
        for count, (start, end) in enumerate(spans)
    ]
    shapes = [*intervention_bands(result), *shading, guide("y", level, level_label, OVER, "dash")]
    return against_time([curve(thinned(table), name, label, colour)], table, tr("People"), shapes)


def _capacity_title(index: int, result: Result) -> str:
    label = looks_by_role(_scenario(result).definition)[_capacity(index, result)[0]].label
    return tr("{label}, against capacity", label=label)


def _has_capacity(index: int, result: Result) -> bool:
    return index < len(_scenario(result).capacity)


_AGE_AXIS = {"title": tr("Age (years)"), "type": "category"}


def bars(column: str, title: str, colour: str, table: pd.DataFrame, result: Result) -> Spec:
    form = ".1%" if column == "attack_rate" else ",.0f"
    trace = {
        "type": "bar",
        "x": band_labels(table["age"]),
        "y": table[column].astype(float).to_numpy(),
        "marker": {"color": colour},
        "hovertemplate": fill("%{{x}}: %{{y:{form}}}<extra></extra>", form=form),
    }
    y = {"title": title, **({"tickformat": "~%"} if column == "attack_rate" else {})}
    return figure([trace], _AGE_AXIS, y, hovermode="closest")


def pyramid(table: pd.DataFrame, result: Result) -> Spec:
    trace = {
        "type": "bar",
        "orientation": "h",
        "x": table["share"].to_numpy("float64"),
        "y": band_labels(table["age"]),
        "marker": {"color": MUTED},
        "hovertemplate": "%{y}: %{x:.1%}<extra></extra>",
    }
    x = {"title": tr("Share of the people"), "tickformat": "~%"}
    return figure([trace], x, _AGE_AXIS, hovermode="closest")


def contacts(table: pd.DataFrame, result: Result) -> Spec:
    labels = band_labels(table["age"].unique())
    trace = {
        "type": "heatmap",
        "x": labels,
        "y": labels,
        "z": table["contacts"].to_numpy("float64").reshape(len(labels), -1),
        "zmin": 0,
        "colorscale": "Viridis",
        "colorbar": colour_bar(tr("Contacts a day")),
        "hovertemplate": tr("Someone aged %{y} meets %{z:.2f} aged %{x} a day<extra></extra>"),
    }
    x, y = (
        _AGE_AXIS | {"title": title} for title in (tr("Age of those met"), tr("Age of the person"))
    )
    return figure([trace], x, y, hovermode="closest")


def infected_by_band(table: pd.DataFrame, result: Result) -> Spec:
    model, bands = _scenario(result).definition, table.groupby("band_age", sort=False)
    colours: Any = SERIES
    if len(bands) > len(SERIES):
        colours = sample_colorscale("Viridis", np.linspace(0.1, 0.9, len(bands)))
    traces, labels = [], band_labels(table["band_age"].unique())
    for (_, rows), label, colour in zip(bands, labels, colours, strict=False):
        people = rows[model.names(model.host_rows)].iloc[0].sum()
        share = rows[model.names(model.infected_rows)].sum(axis=1) / (people or 1)
        trace = curve(thinned(rows.assign(share=share)), "share", label, colour, width=2)
        traces.append(trace | {"hovertemplate": "%{y:.2%}"})
    title = tr("Share of the band infected")
    spec = against_time(traces, result.tables["curves"], title, intervention_bands(result))
    spec["layout"]["yaxis"] |= {"tickformat": "~%"}
    spec["layout"]["meta"] |= {"logFloor": 1e-9}
    return spec


def _has_column(column: str, result: Result) -> bool:
    ages = result.tables.get("ages", {})
    return column in ages and ages[column].notna().any()


def _by_band(name: str, title: str, column: str, draw: Any, table: str = "ages") -> Chart:
    applies = partial(_has_column, column)
    return Chart(name, title, table_named(table), draw, log=None, applies=applies)


CHARTS = (
    *(
        Chart(
            f"capacity-{index + 1}",
            tr("Capacity {index}", index=index + 1),
            table_named("curves"),
            partial(against_capacity, index),
            by_day=True,
            applies=partial(_has_capacity, index),
            own_title=partial(_capacity_title, index),
        )
        for index in range(MOST_CAPACITY_CHARTS)
    ),
    Chart(
        "by-age",
        tr("The infected, by age"),
        table_named("curves_by_age"),
        infected_by_band,
        by_day=True,
        applies=lambda result: "curves_by_age" in result.tables,
    ),
    _by_band(
        "deaths-by-age",
        tr("Deaths, by age"),
        "deaths",
        partial(bars, "deaths", tr("Deaths (people)"), PLANNING_LOOKS["D"].colour),
    ),
    _by_band(
        "attack-by-age",
        tr("Attack rate, by age"),
        "attack_rate",
        partial(bars, "attack_rate", tr("Share ever infected"), INFECTED),
    ),
    _by_band("pyramid", tr("The people, by age"), "share", pyramid),
    _by_band("contacts", tr("Who meets whom"), "share", contacts, table="contacts"),
)
