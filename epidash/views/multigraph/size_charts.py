"""Charts against the network's size: of what was simulated, and of each theory beside it."""

import itertools
from functools import partial
from typing import cast

import numpy as np
import pandas as pd

from epidash.core.measures import SCALING_SYMBOLS, THEORIES
from epidash.core.result import Result
from epidash.i18n import fill, tr
from epidash.studies.multigraph.schema import GRAPH_NAMES, Multigraph
from epidash.studies.multigraph.theories import SIMULATION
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
)

GRAPH_COLOURS = {"multigraph": ACCENT, "simple": "#d9a400"}
_SIZE = tr("Size N (vertices)")
_MARKERS = ("square", "square-open", "triangle-up", "diamond", "cross", "x")
_LOOKS = dict(zip(THEORIES, zip(SERIES, _MARKERS, strict=False), strict=True))
_SCALED = {
    "threshold": ("threshold", tr("Threshold λc")),
    "density": ("critical_density", tr("Density ρ at λc")),
    "susceptibility": ("susceptibility", tr("Highest χ")),
    "ipr": ("ipr", tr("Localisation Y₄")),
}


def scaling(quantity: str, table: pd.DataFrame, result: Result) -> Spec:
    (column, title), traces = _SCALED[quantity], []
    fits = result.tables["exponents"].set_index(["graph", "quantity"])
    for graph, rows in table.groupby("graph"):
        colour, (exponent, error, prefactor) = GRAPH_COLOURS[graph], fits.loc[graph, quantity]
        points = marked_line(rows["size"], rows[column], rows[f"{column}_error"], colour)
        traces.append(points | {"mode": "markers", "showlegend": False, "name": GRAPH_NAMES[graph]})
        if np.isfinite(exponent):
            words = fill(
                "{x:.3f} ± {error:.3f}" if np.isfinite(error) else "{x:.3f}",
                x=exponent,
                error=error,
            )
            whose = (
                GRAPH_NAMES[graph]
                if cast(Multigraph, result.scenario).graph == "both"
                else tr("Exponent")
            )
            name = fill("{whose}: {words}", whose=whose, words=words)
            line = marked_line(
                rows["size"], prefactor * rows["size"] ** exponent, None, colour, name
            )
            traces.append(line | {"mode": "lines", "hoverinfo": "skip"})
    x = log_axis(_SIZE, table["size"])
    return figure(traces, x, {"title": title}, hovermode="closest", showlegend=True)


def _of_graph(graph: str, result: Result, place: str | None = None) -> pd.DataFrame:
    table = result.tables["theories_by_size"]
    return table[table["graph"] == graph]


def beside_theories(name: str, as_ratio: bool, table: pd.DataFrame, result: Result) -> Spec:
    column, traces = f"{name}_over_simulated" if as_ratio else name, []
    for theory, rows in table.dropna(subset=column).groupby("theory", sort=False):
        if theory == SIMULATION and as_ratio:
            continue
        (colour, symbol), label = _LOOKS.get(theory, (INFECTED, "circle")), THEORIES.get(theory)
        errors = None if as_ratio else rows[f"{name}_error"]
        trace = marked_line(rows["size"], rows[column], errors, colour, label or tr("Simulation"))
        trace["marker"]["symbol"] = symbol
        trace["line"] |= {"width": 1.3, "dash": "dash"} if label else {"width": 2.5}
        traces.append(trace | {"hovertemplate": "%{y:.4~g}"})
    title = tr("Theory ÷ simulation") if as_ratio else _SCALED[name][1]
    shapes = [guide("y", 1, tr("Simulation"), MUTED, "dot")] if as_ratio else []
    x = log_axis(_SIZE, table["size"]) | {"hoverformat": ","}
    return figure(traces, x, {"title": title}, shapes=shapes, showlegend=True)


def _theories(name: str, graph: str, as_ratio: bool) -> Chart:
    def applies(result: Result) -> bool:
        column = f"{name}_over_simulated" if as_ratio else name
        return (
            "theories_by_size" in result.tables and _of_graph(graph, result)[column].notna().any()
        )

    titles = {
        False: tr("{symbol} in theory and simulation: {graph}"),
        True: tr("Each theory's {symbol} over the simulation's: {graph}"),
    }
    return Chart(
        f"{'ratios' if as_ratio else 'theories'}-{name}-{graph}",
        titles[as_ratio].format(symbol=SCALING_SYMBOLS[name], graph=GRAPH_NAMES[graph].lower()),
        partial(_of_graph, graph),
        partial(beside_theories, name, as_ratio),
        log=name == "ipr" or not as_ratio,
        applies=applies,
    )


def _scaling(quantity: str) -> Chart:
    return Chart(
        f"scaling-{quantity}",
        tr("How {symbol} scales with size", symbol=SCALING_SYMBOLS[quantity]),
        table_named("scaling"),
        partial(scaling, quantity),
        log=True,
        applies=lambda result: _SCALED[quantity][0] in result.tables.get("scaling", ()),
    )


CHARTS = (
    *map(_scaling, _SCALED),
    *itertools.starmap(
        _theories, itertools.product(("threshold", "ipr"), GRAPH_NAMES, (False, True))
    ),
)
