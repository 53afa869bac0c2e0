"""What the map can be coloured by, and what is marked on it, as `assets/map/` reads them."""

from dataclasses import replace
from typing import Any, cast

import numpy as np

from epidash.core.animation import PlaceAnimation, levels_of
from epidash.core.result import Result
from epidash.i18n import tr
from epidash.sim import Array
from epidash.studies.compartmental.metapopulation import TRAVEL
from epidash.studies.mobility.schema import Mobility
from epidash.views.mobility import bed_charts, network_charts
from epidash.views.shared import maps
from epidash.views.wire import encode_animation

STEADY = 1e-3
"""Populations that change by less than this share are taken as constant."""


def people_by_layer(result: Result) -> dict[str, Array]:
    """Frames × places: those `ill`, `ever` infected and `present`, and the `new` cases of a day.

    Where the compartments do not tell who was ever infected, `ever` counts the infections so far.
    """
    scenario, times = cast(Mobility, result.scenario), _film(result).times
    model, table = scenario.definition, result.tables["place_curves"]
    size = len(scenario.places.names)
    days = table["day"].to_numpy()[: len(table) // size]

    def total(*names: str) -> Array:
        return table[list(names)].to_numpy().sum(axis=1).reshape(size, -1).T

    def of_rows(rows: Any) -> Array:
        return total(*(model.compartments[row] for row in rows))

    def on(moments: Array, counts: Array) -> Array:
        position = np.interp(moments, days, np.arange(len(days)))
        before = np.minimum(position.astype(int), len(days) - 2)
        return counts[before] + (position - before)[:, None] * (counts[before + 1] - counts[before])

    ill, infections = of_rows(model.infected_rows), total("cumulative_infections")
    rows, first = model.roles.ever_infected, scenario.by_place(scenario.infected or {}, 0)
    ever = of_rows(rows) if rows else infections + first
    return {
        "ill": on(times, ill),
        "ever": on(times, ever),
        "new": on(times, infections) - on(times - 1, infections),
        "present": on(times, of_rows(model.host_rows)),
    }


def encode_map(result: Result) -> dict[str, Any]:
    """The animation, with numbers of people in its channels in place of shares."""
    scenario, film, layers = cast(Mobility, result.scenario), _film(result), people_by_layer(result)
    if np.abs(layers["present"] / film.populations - 1).max() < STEADY:
        del layers["present"]
    counts = np.maximum(list(layers.values()), 0)
    tops = np.maximum(counts.max(axis=(1, 2)), 1e-12)
    levels = levels_of(counts, tops[:, None, None])
    closures = [
        {"row": row, "place": each.places[0], "start": each.start, "end": each.end}
        for row, each in enumerate(scenario.interventions)
        if each.parameter == TRAVEL and each.factor == 0 and len(each.places) == 1
    ]
    counts_repeats = not scenario.definition.roles.ever_infected
    ever = tr("Infections so far") if counts_repeats else tr("Ever infected")
    amounts = {"ill": tr("Infected now"), "ever": ever, "new": tr("New cases a day")}
    return encode_animation(replace(film, compartments=tuple(layers), levels=levels, tops=tops)) | {
        **maps.looks(amounts, _arrival_days(result, layers["ill"]), tr("Not reached")),
        "seeds": {name: count for name, count in (scenario.infected or {}).items() if count},
        "closures": closures,
        "countsRepeats": counts_repeats,
        "ownLayers": [*bed_charts.layers(result), *network_charts.layers(result)],
    }


def _film(result: Result) -> PlaceAnimation:
    return cast(PlaceAnimation, result.animation)


def _arrival_days(result: Result, ill: Array) -> Array:
    """The table of places has means over random runs, while the map shows the first run."""
    scenario = cast(Mobility, result.scenario)
    if result.summary.get("replicates", 1) == 1:
        return result.tables["places"]["arrival_day"].to_numpy()
    reached = ill >= scenario.arrival_level
    return np.where(reached.any(axis=0), _film(result).times[reached.argmax(axis=0)], np.nan)
