"""Charts of Rₜ: under its cases, place by place, and the endemic channel."""

import math
from typing import Any, cast

import numpy as np
import pandas as pd

from epidash.core.result import Result
from epidash.formatting import figures, from_to, written
from epidash.i18n import fill, tr
from epidash.studies.rt.schema import Rt
from epidash.views.shared.chart import ACCENT, INFECTED, MUTED, Chart, Spec, figure, table_named
from epidash.views.shared.curves import Trace, against_time, curve
from epidash.views.shared.sheets import numbers, sheet, words

GRID = "#868e9633"
"""Suits both themes, for the axes that the page does not colour itself."""
SMALL_CHARTS_A_ROW = 3
LONGEST_NAME = 40
_NO_HOVER = {"hoverinfo": "skip", "hovertemplate": None}
_ZONES = {
    "lower_quartile": (tr("Lower quartile"), "#12a37f38"),
    "median": (tr("Median"), "#2b8cd038"),
    "upper_quartile": (tr("Upper quartile"), "#d9a40045"),
}


def chance(share: float) -> str:
    """
    >>> [chance(x) for x in (0.0001, 0.314, 0.9999)]
    ['< 1%', '31%', '> 99%']
    """
    return "< 1%" if share < 0.01 else "> 99%" if share > 0.99 else fill("{share:.0%}", share=share)


def _estimate(table: pd.DataFrame) -> list[Trace]:
    """The band and the line. Each unbroken stretch of the band is an outline of its own."""
    known = table.dropna(subset="rt")
    stretches = known.groupby(known["day"].diff().ne(1).cumsum())
    outlines = [
        (np.r_[x["day"], x["day"][::-1], np.nan], np.r_[x["rt_low"], x["rt_high"][::-1], np.nan])
        for _, x in stretches
    ]
    days, edges = np.hstack(outlines) if outlines else np.zeros((2, 0))
    band = curve(pd.DataFrame({"day": days, "y": edges}), "y", tr("95% interval"), ACCENT, width=0)
    line = curve(table, "rt", "Rₜ", ACCENT, width=2)
    line["customdata"] = table[["rt_low", "rt_high"]].round(2).fillna(0).to_numpy().tolist()
    line["hovertemplate"] = tr("%{y:.2f} (%{customdata[0]:.2f} to %{customdata[1]:.2f})")
    return [band | _NO_HOVER | {"fill": "toself", "fillcolor": f"{ACCENT}44"}, line]


def _top(table: pd.DataFrame) -> float:
    """An outbreak's first estimates can be so high that they would flatten all the rest."""
    highs = table["rt_high"].dropna()
    if highs.empty:
        return 2.0
    return 1.05 * max(1.5, min(highs.max(), max(4, highs.quantile(0.95))), highs.iloc[-1])


def _line_at_1(x: str = "x", y: str = "y") -> Trace:
    place = {"xref": f"{x} domain", "x0": 0, "x1": 1, "yref": y, "y0": 1, "y1": 1}
    return {"type": "line", **place, "line": {"color": MUTED, "dash": "dash", "width": 1.2}}


def cases_over_rt(table: pd.DataFrame, result: Result) -> Spec:
    doubtful = table["few_cases"] | table["early"]
    sure = table.assign(**{x: table[x].mask(doubtful) for x in ("rt", "rt_low", "rt_high")})
    is_daily = cast(Rt, result.scenario).data.total().usual_length == 1
    counted = table.assign(cases=table["cases"].mask(table["missing"]))
    label = tr("Cases") if is_daily else tr("Cases, reconstructed")
    shape = "hvh" if is_daily else "linear"
    cases = curve(counted, "cases", label, INFECTED, width=1.2, shape=shape)
    under = curve(
        counted.fillna({"cases": 0}), "cases", label, INFECTED, True, width=0, shape=shape
    )
    above = {"yaxis": "y2", "legendgroup": "cases"}
    traces = [under | above | _NO_HOVER | {"showlegend": False}, cases | above, *_estimate(sure)]
    if len(weak := table["rt"].where(doubtful).dropna()):
        rest = curve(table.assign(rt=weak), "rt", tr("Unreliable"), MUTED, width=1.5, dash="dot")
        traces.append(rest | {"hovertemplate": "%{y:.2f}"})
    spec = against_time(traces, table, "Rₜ", [_line_at_1()])
    layout = spec["layout"]
    if "date" not in table:
        layout["xaxis"]["range"][0] = float(table["day"].iloc[0])
    title = layout["yaxis"]["title"] | {"text": tr("Cases a day")}
    layout["yaxis2"] = layout["yaxis"] | {"title": title, "domain": [0.6, 1], "gridcolor": GRID}
    top = _top(sure if sure["rt"].notna().any() else table)
    layout["yaxis"] |= {"domain": [0, 0.54], "range": [0, top]}
    layout["hoversubplots"] = "axis"
    return spec


def _interval(row: Any) -> str:
    if pd.isna(row.rt):
        return tr("A day is missing") if pd.isna(row.window_cases) else tr("Too few cases")
    return from_to(*map(written(".2f"), (row.rt_low, row.rt_high)))


def ranking(table: pd.DataFrame, result: Result) -> Spec:
    return sheet(
        [
            words(tr("Place"), table["place"]),
            numbers("Rₜ", table["rt"], written(".2f")),
            words(tr("95% interval"), map(_interval, table.itertuples())),
            numbers(tr("Chance above 1"), table["chance_above_1"], chance),
            numbers(tr("Trend"), table["growth_rate"], _trend),
            numbers(tr("Cases in the window"), table["window_cases"], written(",.0f")),
        ],
        sortable=True,
    )


def _trend(rate: float) -> str:
    if abs(rate) < math.log(2) / 365:
        return tr("Level")
    days = figures(math.log(2) / abs(rate), 2)
    return (
        tr("Doubles in {days} days", days=days)
        if rate > 0
        else tr("Halves in {days} days", days=days)
    )


def small_charts(table: pd.DataFrame, result: Result) -> Spec:
    """All on one scale, so that they can be compared at a glance."""
    places = table.groupby("place", sort=False)
    across = min(SMALL_CHARTS_A_ROW, len(places))
    down, top = math.ceil(len(places) / across), _top(table)
    spec = figure([], {"title": ""}, {"title": ""}, showlegend=False, shapes=[], annotations=[])
    layout = spec["layout"]
    for at, (name, rows) in enumerate(places):
        row, column = divmod(at, across)
        x, y = (f"{axis}{at + 1}" if at else axis for axis in "xy")
        own = against_time(_estimate(rows), rows, "")
        spec["data"] += [trace | {"xaxis": x, "yaxis": y} for trace in own["data"]]
        spec["data"][-1]["name"], times = name, own["data"][1]["x"]
        quiet: dict[str, Any] = {"title": {"text": ""}, "fixedrange": True, "gridcolor": GRID}
        quiet |= {"tickfont": {"size": 10}, "automargin": False}
        layout[f"xaxis{x[1:]}"] = own["layout"]["xaxis"] | quiet | {
            "domain": [column / across, (column + 0.94) / across],
            "range": [float(times[0]), float(times[-1])],
            "anchor": y,
            "showticklabels": at + across >= len(places),
            "showgrid": False,
            "nticks": 4,
            "tickangle": 0,
            **({"tickformat": "%b", "dtick": f"M{1 + len(rows) // 100}"} if "date" in rows else {}),
        }  # fmt: skip
        layout[f"yaxis{y[1:]}"] = own["layout"]["yaxis"] | quiet | {
            "domain": [(down - row - 1) / down, (down - row - 0.24) / down],
            "range": [0, top],
            "anchor": x,
            "showticklabels": column == 0,
            "dtick": max(1, round(top / 3)),
        }  # fmt: skip
        layout["shapes"].append(_line_at_1(x, y))
        corner = {"xref": f"{x} domain", "yref": f"{y} domain", "x": 0, "y": 1}
        anchors = {"xanchor": "left", "yanchor": "bottom", "showarrow": False}
        text = name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 1]}…"
        layout["annotations"].append({"text": text, "font": {"size": 11}, **corner, **anchors})
    layout["margin"] = {"l": 26, "r": 4, "t": 4, "b": 26}
    return spec


def endemic_channel(table: pd.DataFrame, result: Result) -> Spec:
    weeks = table.rename(columns={"week": "day"})
    traces = [
        curve(weeks, name, label, colour[:7], width=1)
        | {"fill": "tonexty" if at else "tozeroy", "fillcolor": colour}
        for at, (name, (label, colour)) in enumerate(_ZONES.items())
    ]
    year = curve(weeks, "cases", str(result.summary["channel_year"]), INFECTED)
    weekly = cast(Rt, result.scenario).weekly
    x = {
        "title": tr("ISO week") if weekly and weekly.is_iso else tr("Epidemiological week"),
        "range": [1, len(weeks)],
        "unifiedhovertitle": {"text": tr("Week %{x}")},
    }
    traces.append(year | {"mode": "lines+markers", "marker": {"size": 5}})
    return figure(traces, x, {"title": tr("Cases a week"), "rangemode": "tozero"})


def channel_title(result: Result) -> str:
    rt = cast(Rt, result.scenario)
    years = rt.baseline
    return tr(
        "Endemic channel: {year_shown} against {count} years of {years}–{other_years}",
        year_shown=rt.year_shown,
        count=len(years),
        years=years[0],
        other_years=years[-1],
    )


def serial_interval(table: pd.DataFrame, result: Result) -> Spec:
    bars = {
        "type": "bar",
        "x": table["days"].to_numpy(),
        "y": table["weight"].to_numpy(),
        "marker": {"color": ACCENT},
        "hovertemplate": tr("Day %{x}: %{y:.1%}<extra></extra>"),
    }
    y = {"title": tr("Share of onward cases"), "tickformat": ".0%"}
    return figure([bars], {"title": tr("Days from one case to the next")}, y, hovermode="closest")


def _has(name: str) -> Any:
    return lambda result: len(result.tables.get(name, ())) > 0


CHARTS = (
    Chart("rt", tr("Cases and Rₜ"), table_named("rt"), cases_over_rt, None, wide=True),
    Chart(
        "channel",
        tr("Endemic channel"),
        table_named("channel"),
        endemic_channel,
        wide=True,
        applies=_has("channel"),
        own_title=channel_title,
    ),
    Chart(
        "ranking",
        tr("Places by their latest Rₜ"),
        table_named("places"),
        ranking,
        None,
        wide=True,
        applies=_has("places"),
        is_sheet=True,
    ),
    Chart(
        "leading",
        tr("Rₜ lately, where it is highest"),
        table_named("leading_places"),
        small_charts,
        None,
        wide=True,
        applies=_has("leading_places"),
    ),
    Chart("interval", tr("Serial interval"), table_named("serial_interval"), serial_interval, None),
)
