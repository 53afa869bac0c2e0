"""The curves of many runs on one chart: a sweep's points, or pins."""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from plotly.colors import sample_colorscale

from epidash.i18n import fill, tr
from epidash.scenarios.overlays.named import Curve
from epidash.sim.thinning import telling_points
from epidash.views.shared.chart import SERIES, Spec, figure, log_axis

DASHES = ("solid", "dash", "dot", "dashdot")
MOST_POINTS = 40_000
MOST_NAMED = 12


class Run(NamedTuple):
    """`rows` has the columns `line`, `x` and `y`. A click opens the sweep's `point`, if any."""

    name: str
    colour: str
    rows: pd.DataFrame
    point: int | None = None
    dash: int = 0


def colours_for(count: int) -> list[str]:
    """Distinct ones for a few lines, and a scale for more."""
    if count <= len(SERIES):
        return list(SERIES[:count])
    return sample_colorscale("Viridis", np.linspace(0.15, 0.9, count))


def overlaid(curve: Curve, runs: Sequence[Run]) -> Spec:
    """A run's lines share its colour, and differ in their dashes."""
    every = pd.concat([run.rows for run in runs])
    count = sum(run.rows["line"].nunique() for run in runs)
    traces = []
    for number, run in enumerate(runs):
        lines = run.rows.groupby("line", sort=False)
        is_named = number % -(-len(runs) // MOST_NAMED) == 0 or number == len(runs) - 1
        together = lines.ngroups > len(DASHES) or count > MOST_NAMED
        dashes = itertools.islice(itertools.cycle(DASHES), run.dash, None)
        for at, ((line, rows), dash) in enumerate(zip(lines, dashes, strict=False)):
            label = fill("{name}, {line}", name=run.name, line=line) if line else run.name
            trace = _trace(curve, rows, MOST_POINTS // count, run.point)
            trace["line"] = {"color": run.colour, "width": 2 if count <= 24 else 1.2}
            trace["line"]["dash"] = dash if lines.ngroups <= len(DASHES) else "solid"
            trace |= {"name": run.name if together else label, "text": label}
            trace |= {"showlegend": is_named and not (together and at)}
            traces.append(trace | ({"legendgroup": run.name} if together else {}))
    x, y = {"title": curve.x}, {"title": curve.y, "rangemode": "tozero"}
    if curve.axes in ("log_x", "log_log"):
        x = log_axis(curve.x, every["x"])
    if curve.axes in ("log_y", "log_log"):
        y = {"title": curve.y, "type": "log", "exponentformat": "power"}
    meta = {"opens": runs[0].point is not None, "logFloor": 1e-9 * (every["y"].max() or 1)}
    return figure(traces, x, y, hovermode="closest", showlegend=True, meta=meta)


def _trace(curve: Curve, rows: pd.DataFrame, most: int, point: int | None) -> dict[str, Any]:
    x, y = rows["x"].to_numpy("float64"), rows["y"].to_numpy("float64")
    kept = telling_points(x, y, max(most, 20))
    return {
        "type": "scatter",
        "mode": "lines+markers" if curve.is_marked or len(kept) < 15 else "lines",
        "x": x[kept],
        "y": y[kept],
        "marker": {"size": 5},
        "hovertemplate": tr("%{y:,.4~r} at %{x:,.4~r}<br>%{text}<extra></extra>"),
        **({} if point is None else {"customdata": np.full(len(kept), point, "float32")}),
    }
