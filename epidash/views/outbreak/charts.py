"""Charts of outbreaks on a network: their course, their sizes, and who is at risk."""

from typing import Any, cast

import pandas as pd

from epidash.core.result import Result
from epidash.formatting import figures, percent
from epidash.i18n import fill, tr
from epidash.studies.networks.kinds import EdgeFile
from epidash.studies.outbreak.schema import STRATEGIES, Outbreak
from epidash.views.outbreak.tree import tree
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
)
from epidash.views.shared.curves import (
    INCIDENCE,
    against_time,
    compartment_curves,
    curve,
    final_sizes,
)

MOST_ROWS = 200
_COLOURS = dict(zip(STRATEGIES, (INFECTED, *SERIES), strict=False))


def _scenario(result: Result) -> Outbreak:
    return cast(Outbreak, result.scenario)


def curves(table: pd.DataFrame, result: Result) -> Spec:
    return compartment_curves(table, [], _scenario(result).definition)


def sizes(table: pd.DataFrame, result: Result) -> Spec:
    scenario, spec = _scenario(result), final_sizes(table, result)
    least = scenario.first_count + scenario.large_share * scenario.size
    lines = [guide("x", least, tr("Large from here"), MUTED, "dot")]
    if share := result.summary["percolation_attack_rate"]:
        lines.append(guide("x", share * scenario.size, tr("Percolation theory"), ACCENT, "dash"))
    spec["data"][0]["showlegend"] = False
    spec["layout"]["xaxis"]["title"]["text"] = tr("Final size (people)")
    spec["layout"] |= {"shapes": lines, "showlegend": True}
    return spec


def strategies(table: pd.DataFrame, result: Result) -> Spec:
    def shares(label: str, column: str) -> sheets.Column:
        errors = table.get(f"{column}_error", ())
        details = ("" if pd.isna(x) else fill("± {error}", error=percent(x)) for x in errors)
        return sheets.numbers(label, table[column], percent, details)

    return sheets.sheet(
        [
            sheets.words(tr("Vaccinate"), (STRATEGIES[name] for name in table["strategy"])),
            sheets.numbers(tr("Doses"), table["doses"]),
            shares(tr("Chance of a large outbreak"), "large_outbreak_chance"),
            shares(tr("Infected, if it is large"), "large_attack_rate"),
            shares(tr("Infected, over all runs"), "attack_rate"),
            sheets.numbers(tr("Peak, if it is large"), table["large_peak_infected"]),
        ]
    )


def strategy_curves(table: pd.DataFrame, result: Result) -> Spec:
    traces = [
        curve(rows, "infected", STRATEGIES[name], _COLOURS[name])
        for name, rows in table.groupby("strategy", sort=False)
    ]
    return against_time(traces, table.nlargest(1, "day"), tr("People infected"))


def _dots(x: pd.Series, y: pd.Series, colour: str, name: str, hover: str) -> dict[str, Any]:
    looks = {"mode": "markers", "marker": {"color": colour, "size": 6, "opacity": 0.8}}
    return (
        marked_line(x, y, None, colour, name) | looks | {"hovertemplate": hover + "<extra></extra>"}
    )


def by_degree(table: pd.DataFrame, result: Result) -> Spec:
    hover = tr("Degree %{x:,}: %{y:.1%}")
    traces = [_dots(table["degree"], table["chance"], INFECTED, tr("Infected"), hover)]
    if table["protected"].any():
        traces.append(_dots(table["degree"], table["protected"], ACCENT, tr("Protected"), hover))
    x = log_axis(tr("Degree k (edges)"), table["degree"])
    y = {"title": tr("Chance, over all runs"), "tickformat": ".0%", "rangemode": "tozero"}
    return figure(traces, x, y, hovermode="closest")


def offspring(table: pd.DataFrame, result: Result) -> Spec:
    hover = tr("Infected %{x:,} each: %{y:,}")
    trace = _dots(table["secondary_cases"], table["cases"], INFECTED, "", hover)
    x: dict[str, Any] = {"title": tr("People that a case infected")}
    x |= {"dtick": 1} if table["secondary_cases"].max() < 8 else {}
    return figure([trace], x, {"title": tr("Cases")}, hovermode="closest")


def infections(table: pd.DataFrame, result: Result) -> Spec:
    rows = table[:MOST_ROWS]
    return sheets.sheet(
        [
            sheets.words(tr("Vertex"), map(str, rows["vertex"])),
            sheets.words(tr("Infected by"), rows["infected_by"].astype("string").fillna("")),
            sheets.numbers(tr("Day"), rows["day"], figures),
            sheets.numbers(tr("Generation"), rows["generation"]),
            sheets.numbers(tr("Degree"), rows["degree"]),
            sheets.numbers(tr("Went on to infect"), rows["secondary_cases"]),
        ],
        sortable=True,
    )


def at_risk(table: pd.DataFrame, result: Result) -> Spec:
    rows = table.nlargest(MOST_ROWS, "chance")
    columns = [
        sheets.words(tr("Vertex"), map(str, rows["vertex"])),
        sheets.numbers(tr("Degree"), rows["degree"]),
        sheets.numbers(tr("Chance of being infected"), rows["chance"], percent),
    ]
    return sheets.sheet(columns, sortable=True)


def _chart(name: str, title: str, table: str, draw: Any, **more: Any) -> Chart:
    more.setdefault("applies", lambda result: table in result.tables)
    return Chart(name, title, table_named(table), draw, **more)


_SHEET: dict[str, Any] = {"log": None, "is_sheet": True}
CHARTS = (
    Chart("curves", tr("The course of an outbreak"), table_named("curves"), curves, by_day=True),
    _chart("strategies", tr("Whom to vaccinate"), "strategies", strategies, wide=True, **_SHEET),
    _chart(
        "strategy-curves",
        tr("A large outbreak under each strategy, or a small one if there is none"),
        "strategy_curves",
        strategy_curves,
        by_day=True,
        wide=True,
    ),
    _chart(
        "final-sizes",
        tr("How large each run grew"),
        "runs",
        sizes,
        log=None,
        applies=lambda result: result.summary["replicates"] > 1,
    ),
    INCIDENCE,
    _chart("tree", tr("Who infected whom, in the outbreak shown"), "infections", tree, log=None),
    _chart("offspring", tr("How many each case infected"), "offspring", offspring, log=True),
    _chart(
        "by-degree",
        tr("Who is infected, by their contacts"),
        "degrees",
        by_degree,
        log=None,
        applies=lambda result: len(result.tables["degrees"]) > 1,
    ),
    _chart("infections", tr("The first cases, one by one"), "infections", infections, **_SHEET),
    _chart(
        "at-risk",
        tr("Who is most at risk"),
        "vertices",
        at_risk,
        applies=lambda x: "vertices" in x.tables and isinstance(_scenario(x).network, EdgeFile),
        **_SHEET,
    ),
)
