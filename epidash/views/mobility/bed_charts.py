"""Each health region's patients against its beds."""

import math
from functools import partial
from typing import Any

import pandas as pd

from epidash.core.result import Result, Summary
from epidash.formatting import figures, percent, written
from epidash.i18n import join, tr
from epidash.inputs.brazil import beds
from epidash.studies.mobility.bed_demand import regions_of
from epidash.views.mobility.charts import scenario_of
from epidash.views.planning.charts import over_a_level
from epidash.views.shared import sheets
from epidash.views.shared.chart import Chart, Spec, table_named
from epidash.views.shared.maps import RAMPS
from epidash.views.shared.tab import Headline, headline

_WHOSE = {
    beds.OWN: "",
    beds.MACROREGION: tr("with its macroregion"),
    beds.STATE: tr("with its state"),
}


def _has_beds(result: Result) -> bool:
    return "health_regions" in result.tables


def _of_a_region(result: Result, place: str | None) -> pd.DataFrame:
    """That of the selected place, or else of the one with the most first cases."""
    scenario, table = scenario_of(result), result.tables["beds"]
    names, regions = scenario.places.names, regions_of(scenario)
    first = scenario.by_place(scenario.infected or {}, 0).argmax()
    at = regions.of[names.index(place) if place in names else first]
    return table[table["health_region"] == regions.table["name"].iat[at]]


def against_beds(name: str, table: pd.DataFrame, result: Result) -> Spec:
    region, ranked = table["health_region"].iat[0], result.tables["health_regions"]
    pool = ranked.loc[ranked["health_region"] == region, f"beds_from_{name}"].iat[0]
    is_random = result.summary.get("replicates", 1) > 1
    label = join(", ", filter(None, (region, _WHOSE[pool], tr("first run") if is_random else "")))
    return over_a_level(table, result, name, label, table[f"beds_{name}"].iat[0], tr("Free beds"))


def ranking(table: pd.DataFrame, result: Result) -> Spec:
    whole = written(",.0f")
    states = table["state"] if table["state"].nunique() > 1 else ()
    columns = [
        sheets.words(tr("Health region"), table["health_region"], states),
        sheets.numbers(tr("Overflows (day)"), table["first_day_over_C"], written(".1f")),
        sheets.numbers(tr("Days over"), table["days_over_C"], whole),
        sheets.numbers(
            tr("Free beds"), table["beds_C"], whole, [_WHOSE[x] for x in table["beds_from_C"]]
        ),
        sheets.numbers(tr("Peak demand"), table["peak_C"], whole),
        sheets.numbers(tr("Patients a bed"), table["load_C"], partial(figures, digits=2)),
        sheets.numbers(tr("Wards: days over"), table["days_over_H"], whole),
    ]
    if "chance_over_C" in table:
        columns.insert(1, sheets.numbers(tr("Overflows in"), table["chance_over_C"], percent))
    return sheets.sheet(columns, sortable=True)


def headlines(summary: Summary) -> list[Headline]:
    if "health_regions" not in summary:
        return []
    count, over = summary["health_regions"], figures(summary["regions_over_C"])
    several = tr("at the earliest; {over} of {count:,} health regions do", over=over, count=count)
    where = several if count > 1 else tr("in this health region")
    if summary["first_day_over_C"] is None:
        first = Headline(tr("Intensive care overflows"), tr("Never"), tr("by the last day"))
    else:
        label = tr("Intensive care overflows")
        first = headline(
            summary, "first_day_over_C", label, where, lambda x: tr("Day {value:,}", value=int(x))
        )
    worst = tr("in intensive care, at the peak") + (tr(" of the worst region") if count > 1 else "")
    return [first, headline(summary, "highest_load_C", tr("Patients a bed"), worst)]


def layers(result: Result) -> list[dict[str, Any]]:
    """For the map. Each municipality has the value of its health region."""
    if not _has_beds(result):
        return []
    regions = regions_of(scenario_of(result))
    table = result.tables["health_regions"].set_index("code").loc[regions.table["code"]]
    days = table["days_over_C"].to_numpy()[regions.of]
    half = 5 * math.ceil(max(days.max(), 1) / 10)
    return [
        {
            "name": "over",
            "label": tr("Days over capacity"),
            "title": tr("Days over capacity in intensive care"),
            "none": tr("None"),
            "ticks": [0, half, 2 * half],
            "decimals": 0,
            "values": days.round(2).tolist(),
            "details": table["health_region"].to_numpy()[regions.of].tolist(),
            "ramps": {theme: ramps["amount"] for theme, ramps in RAMPS.items()},
        }
    ]


def _demand(name: str, key: str, title: str) -> Chart:
    draw = partial(against_beds, name)
    return Chart(key, title, _of_a_region, draw, by_day=True, applies=_has_beds)


CHARTS = (
    _demand("C", "icu", tr("Intensive care in the health region")),
    _demand("H", "wards", tr("Wards in the health region")),
    Chart(
        "health-regions",
        tr("Health regions, by when intensive care overflows"),
        table_named("health_regions"),
        ranking,
        log=None,
        wide=True,
        applies=_has_beds,
        is_sheet=True,
    ),
)
