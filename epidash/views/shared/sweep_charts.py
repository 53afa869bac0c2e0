"""Charts of a sweep, for every study. A click on a point opens its scenario."""

import textwrap
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from epidash.core.measures import measure
from epidash.core.overlay_fields import MOST_OVERLAYS
from epidash.core.result import Result
from epidash.core.sweep_fields import MOST_PLOTS
from epidash.i18n import fill, join, numeral, tr
from epidash.scenarios.overlays.named import Curve, curve_of, named
from epidash.scenarios.sweep_grid import Varied, grid
from epidash.views.shared.chart import (
    INFECTED,
    Chart,
    Spec,
    colour_bar,
    figure,
    marked_line,
    table_named,
)
from epidash.views.shared.overlay_charts import DASHES, Run, colours_for, overlaid

MOST_LINES_NAMED = 12


def _axis(varied: Varied, margin: float) -> dict[str, Any]:
    """It spans the points still to come, so that they fill in without moving the others."""
    ends = np.array([varied.values[0], varied.values[-1]], float)
    ends = np.log10(ends) if varied.log else ends
    room = margin * (ends[1] - ends[0]) or 1
    return {
        "title": varied.title,
        "type": "log" if varied.log else "linear",
        "range": [ends[0] - room, ends[1] + room],
        "exponentformat": "none",
        **({"dtick": 1} if varied.log and ends[1] - ends[0] > 2 else {}),
    }


def _name(varied: Varied) -> str:
    return varied.symbol or varied.label


def _marks(table: pd.DataFrame, x: str, y: str, colour: str) -> list[dict[str, Any]]:
    """A ring around each point that has a note which the others do not all share."""
    rows = table[table["has_own_note"]]
    trace = {
        "type": "scatter",
        "mode": "markers",
        "name": tr("Has a note"),
        "x": rows[x].to_numpy("float64"),
        "y": rows[y].to_numpy("float64"),
        "customdata": rows["point"].to_numpy(),
        "text": [textwrap.fill(note, 50) for note in rows["notes"]],
        "hovertemplate": "%{y:,.4~r}<br>%{text}<extra></extra>",
        "marker": {
            "symbol": "circle-open",
            "size": 14 if len(table) < 200 else 6,
            "color": colour,
            "line": {"width": 1.5},
        },
        "showlegend": True,
    }
    return [trace] if rows[y].notna().any() else []


def lines(index: int, table: pd.DataFrame, result: Result) -> Spec:
    sweep, (first, *second), *_ = grid(result.scenario)
    key, x = sweep.plot[index], sweep.against or first.name
    settings = second[0].values if second else [None]
    colours, traces = colours_for(len(settings)), []
    for number, (setting, colour) in enumerate(zip(settings, colours, strict=False)):
        rows = table[table[second[0].name] == setting] if second else table
        name = (
            fill("{name} = {setting:.4g}", name=_name(second[0]), setting=setting) if second else ""
        )
        trace = marked_line(rows[x], rows[key], rows.get(f"{key}_error"), colour, name)
        error = " ± %{error_y.array:,.2~r}" if "error_y" in trace else ""
        which = "<br>%{fullData.name}" if second else ""
        traces.append(
            trace
            | {
                "customdata": rows["point"].to_numpy(),
                "text": [
                    fill("{name} = {value:.4g}", name=_name(first), value=value)
                    for value in rows[first.name]
                ],
                "hovertemplate": f"%{{y:,.4~r}}{error}<br>%{{text}}{which}<extra></extra>",
                "showlegend": bool(second)
                and number % (1 + len(settings) // MOST_LINES_NAMED) == 0,
            }
        )
    axis = {"title": str(measure(sweep.against))} if sweep.against else _axis(first, 0.04)
    y = {"title": str(measure(key)), "rangemode": "tozero"}
    traces += _marks(table, x, key, INFECTED)
    return figure(traces, axis, y, hovermode="closest", meta={"opens": True})


def _edges(varied: Varied) -> np.ndarray:
    """Halfway between the values, on the axis's own scale."""
    at = np.log(varied.values) if varied.log else np.array(varied.values, float)
    gaps = np.diff(at) if len(at) > 1 else np.ones(1)
    edges = np.concatenate([[at[0] - gaps[0] / 2], at + np.append(gaps, gaps[-1])[: len(at)] / 2])
    return np.exp(edges) if varied.log else edges


def heat_map(index: int, table: pd.DataFrame, result: Result) -> Spec:
    sweep, axes, settings, _ = grid(result.scenario)
    key, shape = sweep.plot[index], (len(axes[1].values), len(axes[0].values))
    points = np.arange(len(settings))
    where = [
        join(
            "\n",
            (
                fill("{name} = {value:.4g}", name=_name(axis), value=x)
                for axis, x in zip(axes, setting, strict=True)
            ),
        )
        for setting in settings
    ]
    trace = {
        "type": "heatmap",
        "x": _edges(axes[0]),
        "y": _edges(axes[1]),
        "z": table.set_index("point")[key].reindex(points).to_numpy().reshape(shape),
        "customdata": points.reshape(shape).tolist(),
        "text": np.reshape(where, shape).tolist(),
        "colorscale": "Viridis",
        "colorbar": colour_bar(),
        "hoverongaps": False,
        "hovertemplate": "%{z:,.4~r}<br>%{text}<extra></extra>",
    }
    x, y = (_axis(axis, 0) | {"range": None, "showgrid": False} for axis in axes)
    marks = _marks(table, axes[0].name, axes[1].name, INFECTED)
    traces = [trace, *(each | {"hovertemplate": "%{text}<extra></extra>"} for each in marks)]
    return figure(traces, x, y, hovermode="closest", meta={"opens": True})


def _curve(index: int, result: Result) -> Curve:
    return curve_of(named(grid(result.scenario).sweep.overlay[index], result.scenario.study))


def overlay(index: int, table: pd.DataFrame, result: Result) -> Spec:
    """The first varied input sets a curve's colour, and a second with few values its dashes."""
    _, axes, settings, _ = grid(result.scenario)
    row = len(axes[0].values)
    colours = colours_for(row if len(settings) <= row * len(DASHES) else len(settings))
    runs = []
    for point, rows in table.groupby("point"):
        pairs = zip(axes, settings[point], strict=True)
        name = join(
            ", ",
            (
                fill(
                    "{short_label} = {value}",
                    short_label=axis.short_label,
                    value=numeral(format(x, f",.{(4 if x < 10000.0 else 12)}g")),
                )
                for axis, x in pairs
            ),
        )
        dash, colour = divmod(point, len(colours))
        runs.append(Run(name, colours[colour], rows, point, dash))
    return overlaid(_curve(index, result), runs)


def _overlay(index: int) -> Chart:
    table = f"overlay_{index + 1}"
    return Chart(
        f"overlay-{index + 1}",
        tr("Overlaid curves {index}", index=index + 1),
        table_named(table),
        partial(overlay, index),
        applies=lambda result: table in result.tables,
        own_title=lambda result: _curve(index, result).label,
    )


def _applies(index: int, as_map: bool, result: Result) -> bool:
    sweep = result.scenario.sweep
    return sweep is not None and index < len(sweep.plot) and sweep.is_map == as_map


def _title(index: int, result: Result) -> str:
    sweep = grid(result.scenario).sweep
    outcome = measure(sweep.plot[index])
    return str(outcome) if sweep.is_map else outcome.label


CHARTS = tuple(map(_overlay, range(MOST_OVERLAYS))) + tuple(
    Chart(
        f"{name}-{index + 1}",
        tr("Sweep's outcome {index}", index=index + 1),
        table_named("sweep"),
        partial(draw, index),
        log=None if draw is heat_map else False,
        applies=partial(_applies, index, draw is heat_map),
        own_title=partial(_title, index),
    )
    for name, draw in (("sweep", lines), ("sweep-map", heat_map))
    for index in range(MOST_PLOTS)
)
