"""A curve for each place or site, overlaid or as small charts."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from epidash.core.result import Result
from epidash.i18n import tr
from epidash.sim.thinning import telling_points
from epidash.studies.compartmental.place_curves import MOST_SHOWN, SUMS, PlaceCurves
from epidash.views.shared.chart import ACCENT, INFECTED, MUTED, Chart, Compartment, Spec
from epidash.views.shared.compartments import looks_by_role
from epidash.views.shared.curves import Trace, against_time, curve, intervention_bands
from epidash.views.shared.overlay_charts import colours_for

MOST_POINTS = 80_000
"""Of all the curves in a chart."""
MOST_NAMED = 12
"""More places than this have no legend, and are named under the pointer."""
MOST_TRACES = 60
"""More places than this share one trace, which Plotly draws far faster."""
MOST_COLUMNS = 6
_COLOURS = {"infected": INFECTED, "population": MUTED, "cumulative_infections": ACCENT}


def _wish(result: Result) -> PlaceCurves:
    return vars(result.scenario)["place_curves"]


def _looks(name: str, result: Result) -> Compartment:
    looks = looks_by_role(getattr(result.scenario, "definition"))  # noqa: B009
    return looks.get(name) or Compartment(SUMS[name], _COLOURS[name])


def place_label(place: str | int) -> str:
    return place if isinstance(place, str) else tr("Site {place}", place=place)


def _curves(table: pd.DataFrame, column: str, budget: int) -> Iterator[tuple[str, Any, Any]]:
    """Each place's label, days and values. Every place has the same days."""
    places = table["place"].cat.categories
    days = table["day"].to_numpy("float32")[: len(table) // len(places)]
    for place, values in zip(
        places, table[column].to_numpy().reshape(len(places), -1), strict=True
    ):
        kept = telling_points(days, values, min(1500, budget // len(places)))
        yield place_label(place), days[kept], values[kept]


def _line(label: str, days: Any, values: Any, colour: str, width: float) -> Trace:
    return curve(pd.DataFrame({"day": days, "y": values}), "y", label, colour, width=width)


def _time_span(table: pd.DataFrame) -> pd.DataFrame:
    return table.iloc[[0, -1]].filter(["day", "date"])


def overlaid(index: int, table: pd.DataFrame, result: Result) -> Spec:
    name = _wish(result).show[index]
    curves = list(_curves(table, name, MOST_POINTS))
    hover = {"hovertemplate": "%{fullData.name}: %{y:,.4~r}<extra></extra>"}
    if len(curves) <= MOST_TRACES:
        width, colours = 2 if len(curves) <= MOST_NAMED else 1.3, colours_for(len(curves))
        traces = [_line(*x, tint, width) | hover for x, tint in zip(curves, colours, strict=True)]
    else:
        traces = [_as_one_trace(curves, _looks(name, result).colour)]
    spec = against_time(traces, _time_span(table), tr("People"), intervention_bands(result))
    spec["layout"] |= {"hovermode": "closest", "showlegend": len(curves) <= MOST_NAMED}
    return spec


def _as_one_trace(curves: list[tuple[str, Any, Any]], colour: str) -> Trace:
    days, values = (np.concatenate([np.append(x[at], np.nan) for x in curves]) for at in (1, 2))
    return _line("", days, values, f"{colour}55", 0.8) | {
        "y": values.astype("float32"),
        "text": [label for label, own, _ in curves for _ in range(len(own) + 1)],
        "hovertemplate": "%{text}: %{y:,.4~r}<extra></extra>",
    }


def small_charts(table: pd.DataFrame, result: Result) -> Spec:
    """Each has its own vertical scale. `assets/cards/panels.js` fits their grid to the card."""
    show, count, traces, labels = _wish(result).show, table["place"].cat.categories.size, [], {}
    for name in show:
        label, colour = _looks(name, result)
        for at, (place, days, values) in enumerate(_curves(table, name, 200 * count)):
            labels[number := str(at + 1) if at else ""] = place
            where = {"xaxis": f"x{number}", "yaxis": f"y{number}"}
            legend = {"legendgroup": name, "showlegend": at == 0}
            traces.append(_line(label, days, values, colour, 1.6) | where | legend)
    spec = against_time(traces, _time_span(table), tr("People"))
    layout = spec["layout"]
    plain: dict[str, Any] = {"fixedrange": True, "automargin": False}
    plain |= {"tickfont": {"size": 10}, "nticks": 4, "title": {"text": ""}}
    x, y = layout["xaxis"] | plain | {"showgrid": False}, layout["yaxis"] | plain
    x |= {"tickformat": "%e %b"} if "date" in table else {}
    # A population that stays the same must not have its rounding blown up to fill the chart.
    tops = table.groupby("place", observed=True)[list(show)].max().max(axis=1)
    for number, top in zip(labels, tops, strict=True):
        own = {"range": [0, 1.1 * float(top) or 1], "tickformat": "~s" if top >= 1 else "~g"}
        layout |= {f"xaxis{number}": dict(x), f"yaxis{number}": y | own}
    columns = min(MOST_COLUMNS, math.ceil(math.sqrt(1.5 * count)), count)
    layout["grid"] = {"rows": -(-count // columns), "columns": columns, "pattern": "independent"}
    layout["annotations"] = [
        {"text": place, "showarrow": False, "font": {"size": 11}, "yanchor": "bottom"}
        | {"xref": f"x{number} domain", "yref": f"y{number} domain", "x": 0.5, "y": 1}
        for number, place in labels.items()
    ]
    layout |= {"showlegend": True, "meta": layout["meta"] | {"panels": count}}
    return spec


def _table(result: Result, place: str | None) -> pd.DataFrame:
    return result.tables["each_place"]


def _applies(layout: str, index: int, result: Result) -> bool:
    if "each_place" not in result.tables:
        return False
    return _wish(result).layout == layout and index < len(_wish(result).show)


def place_charts(titled: str, small_title: str) -> tuple[Chart, ...]:
    """`titled` is an overlaid chart's title, with `{what}` for what it shows."""

    def title(index: int, result: Result) -> str:
        return titled.format(what=_looks(_wish(result).show[index], result).label)

    each = (
        Chart(
            f"each-place-{index + 1}",
            titled.format(what=index + 1),
            _table,
            partial(overlaid, index),
            by_day=True,
            applies=partial(_applies, "overlaid", index),
            own_title=partial(title, index),
        )
        for index in range(MOST_SHOWN)
    )
    applies = partial(_applies, "small", 0)
    small = Chart("small-charts", small_title, _table, small_charts, None, False, True, applies)
    return (*each, small)
