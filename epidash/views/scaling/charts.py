"""Charts of how cases grow with population."""

import pandas as pd

from epidash.core.result import Result
from epidash.formatting import written
from epidash.i18n import tr
from epidash.views.shared.chart import (
    ACCENT,
    INFECTED,
    MUTED,
    Chart,
    Spec,
    figure,
    guide,
    log_axis,
    table_named,
)
from epidash.views.shared.curves import against_time, band, curve
from epidash.views.shared.sheets import numbers, sheet, words


def power_law(table: pd.DataFrame, result: Result) -> Spec:
    line = result.tables["line"].rename(columns={"population": "day"})
    lines = [
        *band(line, "low", "high", tr("95% band"), "30"),
        curve(line, "proportional", tr("Slope 1"), MUTED, dash="dash", width=1.5),
        curve(
            line,
            "fitted",
            tr("Slope {exponent:.3f}", exponent=result.summary["exponent"]),
            INFECTED,
        ),
    ]
    places = {
        "x": table["population"].to_numpy(),
        "y": table["cases"].to_numpy(),
        "text": table["place"].tolist(),
        "mode": "markers",
        "name": tr("Places"),
        "marker": {"color": ACCENT, "size": 8 if len(table) < 200 else 5, "opacity": 0.75},
        "hovertemplate": tr("<b>%{text}</b><br>%{y:,} cases<br>%{x:,} people<extra></extra>"),
    }
    return figure(
        [places, *(x | {"hoverinfo": "skip", "hovertemplate": None} for x in lines)],
        log_axis(tr("Population (people)"), table["population"]),
        log_axis(tr("Cases"), table["cases"]),
        hovermode="closest",
    )


def by_date(table: pd.DataFrame, result: Result) -> Spec:
    traces = [
        *band(table, "exponent_low", "exponent_high", tr("95% interval"), "30"),
        curve(table, "exponent", tr("Exponent"), INFECTED),
    ]
    spec = against_time(
        traces, table, tr("Exponent"), [guide("y", 1, tr("In proportion"), MUTED, "dash")]
    )
    spec["layout"]["yaxis"]["rangemode"] = "normal"
    spec["layout"]["xaxis"]["autorange"] = True
    return spec


def places(table: pd.DataFrame, result: Result) -> Spec:
    rows = table.sort_values("ratio", ascending=False)
    headings = {"population": tr("People"), "cases": tr("Cases"), "expected": tr("By the law")}
    return sheet(
        [
            words(tr("Place"), rows["place"]),
            *(numbers(label, rows[x], written(",.0f")) for x, label in headings.items()),
            numbers(tr("Ratio"), rows["ratio"]),
        ],
        sortable=True,
    )


CHARTS = (
    Chart("law", tr("Cases against population"), table_named("places"), power_law, None, wide=True),
    Chart(
        "by-date",
        tr("The exponent by date"),
        table_named("by_date"),
        by_date,
        log=None,
        applies=lambda result: "by_date" in result.tables,
    ),
    Chart(
        "places", tr("Above and below the law"), table_named("places"), places, None, is_sheet=True
    ),
)
