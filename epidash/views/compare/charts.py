"""Charts and tables of pinned scenarios. A pin has one colour in all of them."""

import itertools
from collections.abc import Iterator
from functools import partial
from typing import Any, cast

import pandas as pd

from epidash.core.overlay_fields import MOST_OVERLAYS
from epidash.core.result import Result
from epidash.formatting import figures
from epidash.i18n import fill, join, tr
from epidash.scenarios.comparison import MOST_SWEEP_CHARTS, members_of
from epidash.scenarios.overlaid_pins import curves_compared
from epidash.scenarios.pins import Comparison
from epidash.views.shared import sheets
from epidash.views.shared.chart import (
    MUTED,
    SERIES,
    Chart,
    Spec,
    figure,
    marked_line,
    table_named,
    thinned,
)
from epidash.views.shared.curves import against_time, curve, dots
from epidash.views.shared.overlay_charts import DASHES, Run, overlaid


def _by_pin(table: pd.DataFrame, result: Result) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """Each pin's name, its colour and its rows."""
    names = [pin.name for pin in cast(Comparison, result.scenario).pins if pin.shown]
    for name, rows in table.groupby("pin", sort=False):
        yield name, SERIES[names.index(name)], rows


def _shading(table: pd.DataFrame, result: Result) -> Iterator[dict[str, Any]]:
    """Each pin's dated interventions, in its colour and its group of the legend."""
    members = members_of(cast(Comparison, result.scenario))
    for name, colour, rows in _by_pin(table, result):
        last_day = float(rows["day"].max())
        for each in getattr(members[name], "interventions", ()):
            if each.window.start < last_day and not each.when:
                yield {
                    "type": "rect",
                    **{"x0": each.window.start, "x1": min(each.window.end, last_day)},
                    **{"y0": 0, "y1": 1, "yref": "y domain", "layer": "below"},
                    "fillcolor": f"{colour}1f",
                    "line": {"width": 0},
                    "legendgroup": colour,
                }


def _with_place(name: str, rows: pd.DataFrame) -> str:
    return (
        fill("{name}, {place}", name=name, place=place)
        if (place := rows["place"].iloc[0])
        else name
    )


def over_time(column: str, title: str, table: pd.DataFrame, result: Result) -> Spec:
    traces = [
        curve(thinned(rows), column, _with_place(name, rows), colour) | {"legendgroup": colour}
        for name, colour, rows in _by_pin(table, result)
    ]
    spec = against_time(traces, table.nlargest(1, "day"), title, list(_shading(table, result)))
    spec["layout"]["showlegend"] = True
    if column.endswith("share"):
        spec["layout"] |= {"meta": {"logFloor": 1e-9}}
        spec["layout"]["yaxis"] |= {"tickformat": "~%"}
    return spec


def fits(table: pd.DataFrame, result: Result) -> Spec:
    """On their dates, if all have them. Counts that several fits share are drawn once."""
    observed, span = result.tables["observed"], table[["day"]].agg(["min", "max"])
    if "date" in table and table["date"].notna().all():
        zeros = pd.to_datetime(table.groupby("pin")["date"].first())
        shifts = (zeros - zeros.min()).dt.days
        table, observed = (x.assign(day=x["day"] + x["pin"].map(shifts)) for x in (table, observed))
        span = pd.DataFrame({"day": [0, table["day"].max()], "date": f"{zeros.min():%Y-%m-%d}"})
    counts: dict[bytes, list[tuple[str, str, pd.DataFrame]]] = {}
    for pin in _by_pin(observed, result):
        counts.setdefault(pin[2][["day", "observed"]].to_numpy().tobytes(), []).append(pin)
    traces = [
        dots(rows, "observed", tr("Data"), MUTED)
        if len(counts) == 1
        else dots(rows, "observed", tr("Data of {name}", name=name), colour) | {"showlegend": False}
        for (name, colour, rows), *_ in counts.values()
    ]
    traces += [curve(rows, "fitted", name, colour) for name, colour, rows in _by_pin(table, result)]
    kinds = {
        vars(scenario)["data"].kind == "prevalence"
        for name, scenario in members_of(cast(Comparison, result.scenario)).items()
        if name in set(table["pin"])
    }
    title = (
        tr("Counts")
        if len(kinds) > 1
        else tr("People ill")
        if any(kinds)
        else tr("New cases per day")
    )
    return against_time(traces, span, title)


def overlay(index: int, table: pd.DataFrame, result: Result) -> Spec:
    runs = [Run(*pin) for pin in _by_pin(table, result)]
    return overlaid(curves_compared(cast(Comparison, result.scenario))[index], runs)


def against_rate(column: str, title: str, table: pd.DataFrame, result: Result) -> Spec:
    traces = [
        marked_line(rows["rate"], rows[column], rows[f"{column}_error"], colour, name)
        for name, colour, rows in _by_pin(table, result)
    ]
    x, y = {"title": tr("Infection rate λ (per infectious period)")}, {"title": title}
    return figure(traces, x, y, hovermode="closest", showlegend=True)


def _axes_of_sweeps(result: Result) -> list[tuple[str, str]]:
    """Each pair of what is varied and an outcome, with those that most pins share first."""
    if (table := result.tables.get("sweeps")) is None:
        return []
    pins = table.groupby(["against", "outcome"], sort=False)["pin"].nunique()
    return pins.sort_values(ascending=False, kind="stable").index.tolist()


def like_sweeps(index: int, result: Result, place: str | None) -> pd.DataFrame:
    """The pinned sweeps that share one pair of axes."""
    table, (against, outcome) = result.tables["sweeps"], _axes_of_sweeps(result)[index]
    return table[(table["against"] == against) & (table["outcome"] == outcome)]


def sweep_lines(table: pd.DataFrame, result: Result) -> Spec:
    traces = []
    for name, colour, rows in _by_pin(table, result):
        for (line, own), dash in zip(rows.groupby("line", sort=False), itertools.cycle(DASHES)):
            label = fill("{name}, {line}", name=name, line=line) if line else name
            traces.append(marked_line(own["x"], own["y"], own["error"], colour, label))
            traces[-1]["line"]["dash"] = dash
    x: dict[str, Any] = {"title": table["against"].iloc[0]}
    if 0 < 50 * table["x"].min() <= table["x"].max():
        x |= {"type": "log", "dtick": 1, "exponentformat": "none"}
    y = {"title": table["outcome"].iloc[0], "rangemode": "tozero"}
    return figure(traces, x, y, hovermode="closest", showlegend=True)


def _signed(value: float) -> str:
    return ("+" if value > 0 else "−") + figures(abs(value))


def _detail(row: Any, is_first: bool) -> str:
    parts = [] if pd.isna(row.error) else [fill("± {error}", error=figures(row.error, 2))]
    if is_first or pd.isna(row.difference):
        return join("", parts)
    if abs(row.difference) <= 1e-9 * abs(row.value):
        parts.append(tr("same"))
    elif abs(row.relative_difference) < 100:
        parts.append(
            fill(
                "{signed} ({other_signed}%)",
                signed=_signed(row.difference),
                other_signed=_signed(100 * row.relative_difference),
            )
        )
    else:
        parts.append(_signed(row.difference))
    return join("; ", parts)


def numbers(table: pd.DataFrame, result: Result) -> Spec:
    columns = [sheets.words("", table.drop_duplicates("key")["measure"])]
    for index, (name, rows) in enumerate(table.groupby("pin", sort=False)):
        details = (_detail(row, index == 0) for row in rows.itertuples())
        columns.append(sheets.numbers(name, rows["value"], details=details))
    return sheets.sheet(columns)


def inputs(table: pd.DataFrame, result: Result) -> Spec:
    columns = [sheets.words("", table.drop_duplicates("field")["input"])]
    columns += [sheets.words(name, x["value"]) for name, x in table.groupby("pin", sort=False)]
    return sheets.sheet(columns, empty=tr("No input differs."))


def _chart(name: str, title: str, table: str, draw: Any, **more: Any) -> Chart:
    return Chart(name, title, table_named(table), draw, applies=lambda x: table in x.tables, **more)


def _overlay(index: int) -> Chart:
    def title(result: Result) -> str:
        return curves_compared(cast(Comparison, result.scenario))[index].label

    number, draw = index + 1, partial(overlay, index)
    name, table = f"pins-overlay-{number}", f"pins_overlay_{number}"
    return _chart(name, tr("Overlaid curves {number}", number=number), table, draw, own_title=title)


def _sweeps(index: int) -> Chart:
    return Chart(
        f"sweeps-{index + 1}" if index else "sweeps",
        tr("Sweeps {index}", index=index + 1),
        partial(like_sweeps, index),
        sweep_lines,
        applies=lambda result: index < len(_axes_of_sweeps(result)),
        own_title=lambda result: _axes_of_sweeps(result)[index][1],
    )


CHARTS = (
    _chart(
        "inputs", tr("Inputs that differ"), "inputs", inputs, log=None, wide=True, is_sheet=True
    ),
    _chart(
        "curves",
        tr("People infected"),
        "curves",
        partial(over_time, "infected", tr("People")),
        wide=True,
    ),
    _chart("fits", tr("The data and each fitted curve"), "fitted", fits, wide=True),
    *map(_overlay, range(MOST_OVERLAYS)),
    _chart(
        "numbers",
        tr("The numbers, and their differences from the first"),
        "numbers",
        numbers,
        log=None,
        wide=True,
        is_sheet=True,
    ),
    _chart(
        "incidence",
        tr("New infections each day"),
        "incidence",
        partial(over_time, "new_infections", tr("New infections per day")),
    ),
    _chart(
        "shares",
        tr("Share of the people infected"),
        "curves",
        partial(over_time, "infected_share", tr("Share of day 0's people")),
    ),
    _chart(
        "susceptibility",
        tr("Fluctuations on the networks"),
        "rates",
        partial(against_rate, "susceptibility", tr("Susceptibility χ")),
    ),
    _chart(
        "density",
        tr("Density on the networks"),
        "rates",
        partial(against_rate, "density", tr("Density ρ (share infected)")),
    ),
    *map(_sweeps, range(MOST_SWEEP_CHARTS)),
)
