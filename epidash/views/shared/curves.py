"""Compartments and new infections against time, for every compartment study."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from epidash.core.result import Result
from epidash.i18n import tr
from epidash.sim.compartments.model import Model
from epidash.views.shared.chart import (
    ACCENT,
    INFECTED,
    MUTED,
    Chart,
    Spec,
    figure,
    table_named,
    thinned,
)
from epidash.views.shared.compartments import looks_by_role

Trace = dict[str, Any]

DWARFING = 50
"""A curve this many times as high as the rest would flatten them, so it waits in the legend."""
_SMALLEST_ON_A_LOG_AXIS = 1e-3
_MILLISECONDS_A_DAY = 86_400_000
_BESIDE = {
    "equations": (tr("Equations"), ACCENT, "dashdot"),
    "without_interventions": (tr("Without interventions"), INFECTED, "dash"),
    "without_vaccination": (tr("Without vaccination"), INFECTED, "dot"),
}


def compartment_curves(
    table: pd.DataFrame,
    guides: Sequence[Trace],
    model: Model,
    data: Sequence[Trace] = (),
) -> Spec:
    """Several random runs are drawn as bands of the infected, with the means on the legend."""
    rows = thinned(table)
    spread = _spread(rows, "infected")
    traces = [
        curve(rows, name, *looks, filled=looks.colour == INFECTED and not spread)
        | ({"name": tr("Mean {name}", name=name), "visible": "legendonly"} if spread else {})
        for name, looks in looks_by_role(model).items()
    ]
    susceptible = model.names(model.roles.susceptible)
    others = rows[[name for name in model.compartments if name not in susceptible]].max(axis=None)
    for row in () if spread else model.susceptible_rows:
        if rows[model.compartments[row]].min() > DWARFING * others > 0:
            traces[row]["visible"] = "legendonly"
    unit = (
        tr("People") if len(model.host_rows) == len(model.compartments) else tr("People or vectors")
    )
    title = tr("People infected") if spread else unit
    traces += _error_band(rows)
    traces = _with_others([*spread, *traces], rows, "infected")
    return against_time([*traces, *data], table, title, guides)


def observed(result: Result, kind: str) -> list[Trace]:
    """The data of this kind that the scenario carries."""
    return [
        dots(pd.DataFrame({"day": x.days, "value": x.values}), "value", x.label)
        for x in getattr(result.scenario, "observed", ())
        if x.kind == kind
    ]


def _error_band(table: pd.DataFrame) -> list[Trace]:
    if "infected_error" not in table:
        return []
    mean, error = table["infected"], table["infected_error"]
    edges = table.assign(low=mean - error, high=mean + error)
    return band(edges, "low", "high", tr("± standard error"), "55")


def band(table: pd.DataFrame, low: str, high: str, label: str, alpha: str) -> list[Trace]:
    edge = {"hoverinfo": "skip", "hovertemplate": None, "legendgroup": label}
    fill = {"fill": "tonexty", "fillcolor": INFECTED + alpha}
    return [
        curve(table, low, label, INFECTED, width=0) | edge | {"showlegend": False},
        curve(table, high, label, INFECTED, width=0) | edge | fill,
    ]


def incidence(table: pd.DataFrame, result: Result, marks: Sequence[Trace] = ()) -> Spec:
    # Each value is a whole day's total, so it is drawn as a step over that day.
    rows = pd.concat([table.head(1).assign(day=0), thinned(table)])
    traces = _spread(rows, "new_infections")
    if not traces:
        traces = [
            curve(
                rows,
                "new_infections",
                tr("New infections"),
                INFECTED,
                filled=True,
                shape="vh",
                width=1.5,
            )
        ]
    traces = _with_others(traces, rows, "new_infections") + observed(result, "incidence")
    return against_time(
        traces, table, tr("New infections per day"), marks or intervention_bands(result)
    )


def intervention_bands(result: Result) -> list[Trace]:
    last_day = float(result.tables["curves"]["day"].iloc[-1])
    spells = result.tables.get("spells")
    if spells is None:
        measures = getattr(result.scenario, "interventions", ())
        windows = [each.window for each in measures if not each.when]
    else:
        windows = list(spells.itertuples())
    return [
        {
            "type": "rect",
            **{"x0": window.start, "x1": min(window.end, last_day)},
            **{"y0": 0, "y1": 1, "yref": "y domain", "layer": "below"},
            "fillcolor": f"{ACCENT}24",
            "line": {"width": 0},
            "name": tr("Intervention"),
            "showlegend": index == 0,
        }
        for index, window in enumerate(x for x in windows if x.start < last_day)
    ]


def _with_others(traces: list[Trace], table: pd.DataFrame, stem: str) -> list[Trace]:
    highest = max(np.nanmax(x["y"], initial=0) for x in traces if "visible" not in x)
    beside, undosed = dict(_BESIDE), table.get(f"{stem}_without_vaccination")
    if undosed is not None:
        # The run without interventions has no doses either.
        beside["without_interventions"] = (tr("Doing nothing"), INFECTED, "dash")
        if undosed.equals(table.get(f"{stem}_without_interventions")):
            del beside["without_interventions"]
    others = [
        curve(table, f"{stem}_{ending}", label, colour, dash=dash, width=2)
        for ending, (label, colour, dash) in beside.items()
        if f"{stem}_{ending}" in table
    ]
    for other in others:
        if other["y"].max() > DWARFING * highest > 0:
            other["visible"] = "legendonly"
    return traces + others


def _spread(table: pd.DataFrame, stem: str) -> list[Trace]:
    """The bands, a few single runs and the median, if the table holds several runs."""
    if f"{stem}_run_2" not in table or not table[f"{stem}_97.5"].any():
        return []
    traces = band(table, f"{stem}_2.5", f"{stem}_97.5", tr("95% of runs"), "22")
    traces += band(table, f"{stem}_25", f"{stem}_75", "50%", "40")
    for index, column in enumerate(x for x in table if x.startswith(f"{stem}_run_")):
        single = {
            "hoverinfo": "skip",
            "hovertemplate": None,
            "legendgroup": "runs",
            "showlegend": index == 0,
            "opacity": 0.6,
        }
        traces.append(curve(table, column, tr("Single runs"), INFECTED, width=0.7) | single)
    return [*traces, curve(table, f"{stem}_median", tr("Median"), INFECTED)]


def curve(
    table: pd.DataFrame, column: str, label: str, colour: str, filled: bool = False, **line: Any
) -> Trace:
    return {
        "type": "scatter",
        "mode": "lines",
        "name": label,
        "x": table["day"].to_numpy("float32"),
        "y": table[column].to_numpy("float64"),
        "line": {"color": colour, "width": 2.5, "simplify": False, **line},
        "hovertemplate": "%{y:,.4~r}",
        **({"meta": column} if f"{column}_band_low" in table else {}),
        **({"fill": "tozeroy", "fillcolor": f"{colour}22"} if filled else {}),
    }


def dots(table: pd.DataFrame, column: str, label: str, colour: str = MUTED) -> Trace:
    marker = {"color": colour, "size": 8 if len(table) < 60 else 5 if len(table) < 300 else 3}
    return curve(thinned(table), column, label, colour) | {"mode": "markers", "marker": marker}


def _with_bands_of_draws(traces: list[Trace], table: pd.DataFrame) -> list[Trace]:
    """Each line that has a band from the scenario's ranges gets it, and they hide together."""
    bands, lines, rows = [], [], thinned(table)
    for trace in traces:
        column = trace.get("meta")
        is_line = trace.get("mode") == "lines" and "dash" not in trace.get("line", {})
        if not (is_line and trace.get("hoverinfo") != "skip" and f"{column}_band_low" in rows):
            lines.append(trace)
            continue
        colour, group = trace["line"]["color"], {"legendgroup": column}
        looks = group | {"showlegend": False, "hoverinfo": "skip", "hovertemplate": None}
        looks |= {key: trace[key] for key in ("visible",) if key in trace}
        low, high = (
            curve(rows, f"{column}_band_{end}", trace["name"], colour, width=0) | looks
            for end in ("low", "high")
        )
        bands += [low, high | {"fill": "tonexty", "fillcolor": f"{colour[:7]}30"}]
        lines.append(trace | group | {"fill": "none"})
    if not bands:
        return traces
    key = {"x": np.full(1, np.nan), "y": np.full(1, np.nan), "name": tr("95% of draws")}
    key |= {"type": "scatter", "mode": "lines", "line": {"color": f"{MUTED}55", "width": 10}}
    return [*bands, key | {"legendrank": 2000}, *lines]


def against_time(
    traces: list[Trace], table: pd.DataFrame, title: str, shapes: Sequence[Trace] = ()
) -> Spec:
    """Lay traces and shapes, given in days, on an axis of days or of the table's dates."""
    traces = _with_bands_of_draws(traces, table)
    ends = [0, float(table["day"].iloc[-1])]
    axis = {
        "title": tr("Time (days)"),
        "range": ends,
        "unifiedhovertitle": {"text": tr("Day %{x:,.1~f}")},
    }
    meta: dict[str, float] = {"logFloor": _SMALLEST_ON_A_LOG_AXIS}
    if "date" in table:
        first = np.datetime64(table["date"].iloc[0], "D").astype(float) - table["day"].iloc[0]

        def moment(days: Any) -> Any:
            return (first + np.asarray(days, float)) * _MILLISECONDS_A_DAY

        axis = {
            "title": tr("Date"),
            "type": "date",
            "range": moment(ends).tolist(),
            "hoverformat": "%e %b %Y",
        }
        meta["dayZero"] = float(moment(0))
        traces = [trace | {"x": moment(trace["x"])} for trace in traces]
        shapes = [
            x if "xref" in x else x | {key: float(moment(x[key])) for key in ("x0", "x1")}
            for x in shapes
        ]
    return figure(
        traces,
        axis,
        {"title": title, "rangemode": "tozero"},
        shapes=list(shapes),
        showlegend=len(traces) + len(shapes) > 1,
        meta=meta,
    )


def final_sizes(table: pd.DataFrame, result: Result) -> Spec:
    sizes = table["final_size"].to_numpy()
    width = max(1, np.ceil((sizes.max() + 1) / 40))
    counts = np.bincount((sizes // width).astype(int))
    trace = {
        "type": "bar",
        "x": np.arange(len(counts)) * width + (width - 1) / 2,
        "y": counts / len(sizes),
        "marker": {"color": INFECTED},
        "hovertemplate": tr("About %{x:,.0f}: %{y:.1%} of runs<extra></extra>"),
    }
    y = {"title": tr("Share of runs"), "tickformat": ".0%"}
    return figure(
        [trace],
        {"title": tr("Infections by the last day (people)")},
        y,
        hovermode="closest",
        bargap=0.1,
    )


def has_infections(result: Result) -> bool:
    return result.summary["peak_infected"] is not None


INCIDENCE = Chart(
    "incidence", tr("New infections each day"), table_named("incidence"), incidence, by_day=True
)
FINAL_SIZES = Chart(
    "final-sizes",
    tr("How large each run grew"),
    table_named("runs"),
    final_sizes,
    log=None,
    applies=lambda result: result.summary.get("replicates", 1) > 1 and has_infections(result),
)
