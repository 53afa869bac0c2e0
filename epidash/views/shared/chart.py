"""What a chart is, and the look that all of them share."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd
import plotly.graph_objects as go

from epidash.core.result import Result
from epidash.i18n import tr
from epidash.views.shared.plotly_text import escape_figure

Spec = dict[str, Any]
"""A figure as plain data. Making a `go.Figure` of it would take as long as a quick run."""


class Compartment(NamedTuple):
    label: str
    colour: str


# After Okabe and Ito's palette for colour-blind readers, at a lightness that suits both themes.
COMPARTMENTS = {
    "S": Compartment(tr("Susceptible"), "#2b8cd0"),
    "E": Compartment(tr("Exposed"), "#d9a400"),
    "I": Compartment(tr("Infected"), "#e2600e"),
    "R": Compartment(tr("Recovered"), "#12a37f"),
    "SV": Compartment(tr("Healthy mosquitoes"), "#8a94a6"),
    "IV": Compartment(tr("Infected mosquitoes"), "#cc79a7"),
}
INFECTED = COMPARTMENTS["I"].colour
ACCENT = "#8a6fdf"
MUTED = "#868e96"
SERIES = (ACCENT, "#d9a400", "#56b4e9", "#cc79a7", "#7fa800", "#a6761d", "#8a94a6", "#3d6fb4")
"""For lines that are no compartment."""
MOST_POINTS = 12_000
_AXIS = {
    "automargin": True,
    "zeroline": False,
    "gridcolor": "#e9ecef",
    "exponentformat": "B",
    "minexponent": 4,
    "separatethousands": True,
    "minorloglabels": "complete",
    "ticklabelstandoff": 4,
}


def always(result: Result) -> bool:
    return True


@dataclass(frozen=True)
class Chart:
    """`table` picks the rows to draw, for the selected place if any. They are also its download.

    `log` is the y axis's first scale, or None where a log scale makes no sense. A chart that is
    `by_day` shares the animation's time cursor. One that does not apply to a result is hidden.
    `own_title` names it after the result. One that `is_sheet` draws a table, as `sheets` makes.
    `draw` writes plain text and escapes nothing: see `plotly_text`.
    """

    name: str
    title: str
    table: Callable[[Result, str | None], pd.DataFrame]
    draw: Callable[[pd.DataFrame, Result], Spec]
    log: bool | None = False
    by_day: bool = False
    wide: bool = False
    applies: Callable[[Result], bool] = always
    own_title: Callable[[Result], str] | None = None
    is_sheet: bool = False

    def spec(self, result: Result, place: str | None = None) -> Spec:
        drawn = self.draw(self.table(result, place), result)
        return drawn if self.is_sheet else escape_figure(drawn)

    def title_of(self, result: Result) -> str:
        return self.own_title(result) if self.own_title else self.title

    def standalone(self, result: Result, place: str | None = None) -> Spec:
        """On its first scale. In the page, the Log switch sets that."""
        spec = self.spec(result, place)
        if self.log:
            spec["layout"]["yaxis"] |= {"type": "log", "exponentformat": "power"}
        return spec

    def figure(self, result: Result, place: str | None = None) -> go.Figure:
        return go.Figure(self.standalone(result, place))


def looks_of(names: Sequence[str]) -> dict[str, Compartment]:
    """The usual label and colour of each compartment, and spare colours for a user's own."""
    spare = itertools.cycle(("#cc79a7", ACCENT, "#56b4e9", "#a6761d", "#8a94a6", "#7fa800"))
    return {name: COMPARTMENTS.get(name) or Compartment(name, next(spare)) for name in names}


def table_named(name: str) -> Callable[[Result, str | None], pd.DataFrame]:
    return lambda result, place: result.tables[name]


def figure(
    traces: Sequence[dict[str, Any]], x: dict[str, Any], y: dict[str, Any], **layout: Any
) -> Spec:
    """A figure with the shared layout. `x` and `y` are axes, each with its `title` as text."""

    def axis(settings: dict[str, Any]) -> dict[str, Any]:
        title = {"text": settings["title"], "standoff": 8, "font": {"size": 12}}
        return {**_AXIS, **settings, "title": title}

    shared = {
        "template": {},
        "xaxis": axis(x),
        "yaxis": axis(y),
        "margin": {"l": 56, "r": 24, "t": 30, "b": 44},
        "legend": {
            "traceorder": "normal",
            "orientation": "h",
            "x": 0,
            "y": 1.01,
            "yanchor": "bottom",
        },
        "hovermode": "x unified",
    }
    return {"data": list(traces), "layout": shared | layout}


def thinned(table: pd.DataFrame) -> pd.DataFrame:
    """Every row, or evenly spaced ones where there are more than a screen can tell apart."""
    return table.iloc[:: 1 + len(table) // MOST_POINTS]


def marked_line(
    x: pd.Series, y: pd.Series, errors: pd.Series | None, colour: str, name: str = ""
) -> dict[str, Any]:
    """Points joined by a line, with error bars if any has an error."""
    trace = {
        "type": "scatter",
        "mode": "lines+markers",
        "name": name,
        "x": x.to_numpy("float64"),
        "y": y.to_numpy("float64"),
        "line": {"color": colour, "width": 2},
        "marker": {"size": 7},
    }
    if errors is None or errors.isna().all():
        return trace
    return trace | {"error_y": {"array": errors.to_numpy("float64"), "thickness": 1, "width": 3}}


def log_axis(title: str, values: pd.Series) -> dict[str, Any]:
    """Ticks at the powers of ten, and between them where there would be too few."""
    wide = values.max() > 300 * values[values > 0].min()
    return {"title": title, "type": "log", "dtick": 1 if wide else "D2"}


def colour_bar(title: str = "") -> dict[str, Any]:
    heading = {"text": title, "side": "right", "font": {"size": 12}}
    return {"thickness": 10, "outlinewidth": 0, "separatethousands": True, "title": heading}


def guide(axis: str, at: float, name: str, colour: str, dash: str) -> dict[str, Any]:
    """A line right across the chart at one value of `axis`, named in the legend."""
    other = "y" if axis == "x" else "x"
    return {
        "type": "line",
        **{f"{axis}0": at, f"{axis}1": at, f"{other}0": 0, f"{other}1": 1},
        f"{other}ref": f"{other} domain",
        "line": {"color": colour, "dash": dash, "width": 1.5},
        "name": name,
        "showlegend": True,
    }
