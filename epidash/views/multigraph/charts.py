"""Charts of an epidemic on a multigraph: its threshold, its course and where it sits."""

from functools import partial
from typing import Any, cast

import numpy as np
import pandas as pd

from epidash.core.result import Result
from epidash.formatting import written
from epidash.i18n import fill, join, tr
from epidash.scenarios.overlays.named import binned_degrees
from epidash.studies.multigraph.growth import fitted_rows
from epidash.studies.multigraph.runs import SIDES
from epidash.studies.multigraph.schema import GRAPH_NAMES, Multigraph
from epidash.views.multigraph import size_charts
from epidash.views.multigraph.size_charts import GRAPH_COLOURS
from epidash.views.shared import sheets
from epidash.views.shared.chart import (
    ACCENT,
    INFECTED,
    MUTED,
    SERIES,
    Chart,
    Spec,
    figure,
    guide,
    log_axis,
    marked_line,
    table_named,
    thinned,
)

_SIDES = dict(
    zip(SIDES, ((tr("Below"), "#56b4e9"), (tr("At"), ACCENT), (tr("Above"), INFECTED)), strict=True)
)
_THRESHOLDS = (
    ("threshold", "λc", MUTED, "solid"),
    ("threshold_pqmf", "pQMF", MUTED, "dashdot"),
    ("threshold_qmf", "QMF", MUTED, "dash"),
    ("threshold_hmf", "HMF", MUTED, "dot"),
)


def _scenario(result: Result) -> Multigraph:
    return cast(Multigraph, result.scenario)


def _rate_lines(
    column: str, colour: str, table: pd.DataFrame, result: Result
) -> list[dict[str, Any]]:
    """A line for each size's first network, of each kind."""
    scenario, traces = _scenario(result), []
    sizes = table["size"].unique().tolist()
    for (size, graph), rows in table[table["network"] == 0].groupby(["size", "graph"]):
        names = [fill("N = {size:,}", size=size)] if scenario.sizes else []
        names += [GRAPH_NAMES[graph]] if scenario.graph == "both" else []
        tint = (
            SERIES[sizes.index(size) % len(SERIES)]
            if scenario.sizes
            else GRAPH_COLOURS[graph]
            if names
            else colour
        )
        trace = marked_line(
            rows["rate"], rows[column], rows[f"{column}_error"], tint, join(", ", names)
        )
        if scenario.sizes:
            trace["marker"]["size"] = 4
            trace["line"]["dash"] = "dot" if len(names) > 1 and graph == "simple" else "solid"
            trace |= {"name": names[0], "legendgroup": names[0]}
        hover = "λ = %{x:.4~g}<br>%{y:.4~g} ± %{error_y.array:.1~g}<br>" + join(", ", names)
        listed = bool(names) and not (len(names) > 1 and graph == "simple")
        traces.append(trace | {"showlegend": listed, "hovertemplate": hover + "<extra></extra>"})
    return traces


def against_rate(column: str, title: str, colour: str, table: pd.DataFrame, result: Result) -> Spec:
    scenario, summary = _scenario(result), result.summary
    traces, marked = _rate_lines(column, colour, table, result), _THRESHOLDS
    guides = [
        guide("x", summary[key], *looks) for key, *looks in marked if summary[key] is not None
    ]
    if scenario.graph == "both":
        found = zip(
            GRAPH_COLOURS.values(), (summary["threshold"], summary["threshold_simple"]), strict=True
        )
        guides = [
            guide("x", at, "λc", tint, "dot") | {"showlegend": False} for tint, at in found if at
        ]
    guides = [] if scenario.sizes else guides
    # The axis spans the rates still to come, so that points fill in without moving the others.
    start = summary.get("threshold_phmf") or summary["threshold_qmf"] or 1
    expected = scenario.rates or (0.7 * start, 2.05 * start)
    span = np.array([*table["rate"], *expected, *(line["x0"] for line in guides)])
    ends = np.array([span.min() / 1.05, span.max() * 1.05])
    x: dict[str, Any] = {
        "title": tr("Infection rate λ (per infectious period)"),
        "range": ends.tolist(),
    }
    if ends[1] > 8 * ends[0] > 0:
        x |= log_axis(x["title"], pd.Series(ends)) | {"range": np.log10(ends).tolist()}
    y = {
        "title": title,
        "rangemode": "tozero",
        "exponentformat": "power",
        "showticklabels": bool(traces),
    }
    empty = [{"type": "scatter", "x": [start], "y": [None], "showlegend": False}]
    return figure(traces or empty, x, y, shapes=guides, showlegend=True, hovermode="closest")


def course(table: pd.DataFrame, result: Result) -> Spec:
    traces = [
        marked_line(table["time"], table[name], None, colour, label)
        | {"mode": "lines", "hovertemplate": "%{y:.3~g}"}
        for name, (label, colour) in _SIDES.items()
    ]
    x = {"title": tr("Time (infectious periods)"), "range": [0, table["time"].iloc[-1]]}
    return figure(traces, x, {"title": tr("Density ρ (share infected)")})


def growth(table: pd.DataFrame, result: Result) -> Spec:
    traces = []
    for side, rows in table[table["infected"] > 0].groupby("side", sort=False):
        label, colour = _SIDES[side]
        name = fill("{side}: λ = {rate:.4g}", side=label, rate=rows["rate"].iloc[0])
        trace = marked_line(rows["time"], rows["infected"], rows["infected_error"], colour, name)
        traces.append(trace | {"marker": {"size": 4}, "hovertemplate": "%{y:,.3~g}"})
    if (exponent := result.summary["growth_exponent"]) is not None:
        rows = fitted_rows(table)
        level = np.exp(np.log(rows["infected"] / rows["time"] ** exponent).mean())
        name = tr("Exponent {exponent:.2f}", exponent=exponent)
        line = marked_line(rows["time"], level * rows["time"] ** exponent, None, MUTED, name)
        line["line"]["dash"] = "dash"
        traces.append(line | {"mode": "lines", "hoverinfo": "skip"})
    x = log_axis(tr("Time (infectious periods)"), table["time"])
    return figure(traces, x, {"title": tr("Mean number infected")}, showlegend=True)


def theories(table: pd.DataFrame, result: Result) -> Spec:
    columns = [sheets.words("", table["theory"].unique())]
    for graph, rows in table.groupby("graph"):
        whose = (
            fill(", {graph_names}", graph_names=GRAPH_NAMES[graph].lower())
            if _scenario(result).graph == "both"
            else ""
        )
        columns += [
            sheets.numbers("λc" + whose, rows["threshold"], written(".4g")),
            sheets.numbers(tr("Simulated ÷ this") + whose, rows["ratio"], written(".3f")),
            sheets.numbers("Y₄" + whose, rows["ipr"]),
        ]
    return sheets.sheet(columns)


def _dots(x: pd.Series, y: pd.Series, colour: str, name: str = "", size: int = 5) -> dict[str, Any]:
    marker = {"color": colour, "size": size, "opacity": 0.75}
    hover = "%{x:,.4~g}: %{y:.3~g}<extra></extra>"
    return marked_line(x, y, None, colour, name) | {
        "mode": "markers",
        "marker": marker,
        "hovertemplate": hover,
    }


def by_degree(column: str, title: str, table: pd.DataFrame, result: Result) -> Spec:
    traces = [
        _dots(
            thinned(rows)["degree"], thinned(rows)[column], GRAPH_COLOURS[graph], GRAPH_NAMES[graph]
        )
        for graph, rows in table.groupby("graph")
    ]
    x = log_axis(tr("Degree k (edges)"), table["degree"])
    return figure(traces, x, {"title": title}, hovermode="closest")


def degree_distribution(table: pd.DataFrame, result: Result) -> Spec:
    degrees, shares = map(pd.Series, binned_degrees(table))
    trace = _dots(degrees, shares, ACCENT, size=7)
    return figure(
        [trace],
        log_axis(tr("Degree k (edges)"), table["degree"]),
        {"title": "P(k)"},
        hovermode="closest",
    )


def paired_chances(result: Result, place: str | None) -> pd.DataFrame:
    table = result.tables["vertices"]
    return (
        table.pivot(index=["vertex", "degree"], columns="graph", values="chance")
        .reset_index()
        .rename_axis(columns=None)
    )


def side_by_side(table: pd.DataFrame, result: Result) -> Spec:
    """Each graph is at its own threshold. A vertex that one of them never infected has no spot."""
    trace = _dots(table["simple"], table["multigraph"], INFECTED) | {
        "customdata": table["degree"].to_numpy("float32"),
        "hovertemplate": tr("Degree %{customdata:,}: %{y:.3~g} against %{x:.3~g}<extra></extra>"),
        "showlegend": False,
    }
    chances = table[list(GRAPH_NAMES)].stack()
    ends = pd.Series([chances[chances > 0].min(), chances.max()])
    equal = marked_line(ends, ends, None, MUTED, tr("Equal")) | {
        "mode": "lines",
        "hoverinfo": "skip",
    }
    x, y = (
        log_axis(title, ends) | {"exponentformat": "power"}
        for title in (tr("Chance in the simple graph"), tr("Chance in the multigraph"))
    )
    return figure([trace, equal], x, y, hovermode="closest", showlegend=True)


def _has(table: str, column: str | None = None) -> Any:
    return lambda result: (
        table in result.tables and (column is None or column in result.tables[table])
    )


def _has_hubs(result: Result) -> bool:
    return result.tables["degrees"]["degree"].nunique() > 1


def _of_degrees(name: str, title: str, draw: Any, log: bool) -> Chart:
    return Chart(name, title, table_named("degrees"), draw, log=log, applies=_has_hubs)


CHARTS = (
    Chart(
        "course",
        tr("Below, at and above the threshold"),
        table_named("course"),
        course,
        log=True,
        by_day=True,
        applies=_has("course"),
    ),
    Chart(
        "susceptibility",
        tr("Fluctuations peak at the threshold"),
        table_named("rates"),
        partial(against_rate, "susceptibility", tr("Susceptibility χ"), ACCENT),
    ),
    Chart(
        "density",
        tr("Infection persists above it"),
        table_named("rates"),
        partial(against_rate, "density", tr("Density ρ (share infected)"), INFECTED),
    ),
    Chart(
        "growth",
        tr("Growth from one seed"),
        table_named("growth"),
        growth,
        log=True,
        applies=_has("growth"),
    ),
    *size_charts.CHARTS,
    Chart(
        "theories",
        tr("Theory beside simulation"),
        table_named("theories"),
        theories,
        log=None,
        wide=True,
        is_sheet=True,
    ),
    Chart(
        "chances",
        tr("Who is infected at the threshold"),
        table_named("vertices"),
        partial(by_degree, "chance", tr("Chance of being infected")),
        log=True,
        applies=lambda result: "vertices" in result.tables and _has_hubs(result),
    ),
    Chart(
        "side-by-side",
        tr("Each vertex, with and without parallel edges"),
        paired_chances,
        side_by_side,
        log=None,
        applies=lambda result: (
            "vertices" in result.tables and result.tables["vertices"]["graph"].nunique() > 1
        ),
    ),
    _of_degrees("degrees", tr("The degrees"), degree_distribution, log=True),
    _of_degrees(
        "neighbours",
        tr("The neighbours' degrees"),
        partial(by_degree, "neighbour_degree", tr("Mean neighbour's degree")),
        log=False,
    ),
    _of_degrees(
        "multiplicity",
        tr("Parallel edges"),
        partial(by_degree, "multiplicity", tr("Edges to each neighbour")),
        log=False,
    ),
)
