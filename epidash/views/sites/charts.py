"""Charts of a small world."""

from functools import partial
from typing import cast

import numpy as np
import pandas as pd

from epidash.core.result import Result
from epidash.i18n import fill, tr
from epidash.studies.sites.schema import NETWORK_NAMES, Sites
from epidash.views.shared.chart import (
    ACCENT,
    COMPARTMENTS,
    INFECTED,
    MUTED,
    Chart,
    Spec,
    colour_bar,
    figure,
    guide,
    marked_line,
    table_named,
    thinned,
)
from epidash.views.shared.curves import INCIDENCE, compartment_curves, intervention_bands
from epidash.views.shared.place_charts import place_charts

HEAT_MAP_SIDE = 170
"""The most cells along each axis. Blocks of sites and days are averaged to fit."""


def _scenario(result: Result) -> Sites:
    return cast(Sites, result.scenario)


def curves_of(result: Result, place: str | None) -> pd.DataFrame:
    return result.tables.get("site_curves", result.tables["curves"])


def curves(table: pd.DataFrame, result: Result) -> Spec:
    guides, day = intervention_bands(result), result.summary["extinction_day"]
    if day and "site_curves" not in result.tables:
        guides.append(guide("x", day, tr("Extinction"), MUTED, "dot"))
    return compartment_curves(table, guides, _scenario(result).definition)


def _of_first(title: str, result: Result) -> str:
    return tr("{title}, first network", title=title) if result.summary["networks"] > 1 else title


def _curves_title(result: Result) -> str:
    site = _scenario(result).charted_site
    return (
        _of_first(tr("Site {site}", site=site), result)
        if "site_curves" in result.tables
        else CHARTS[0].title
    )


def _in_blocks(values: np.ndarray, axis: int = 0) -> np.ndarray:
    length = values.shape[axis]
    starts = np.arange(0, length, -(-length // HEAT_MAP_SIDE))
    sizes = np.diff(starts, append=length)
    means = np.add.reduceat(values, starts, axis).swapaxes(axis, -1) / sizes
    return means.swapaxes(axis, -1).astype(np.float32)


def _even(centres: np.ndarray) -> np.ndarray:
    """Make a short last block as wide as the rest: Plotly draws an even grid as one image.

    >>> _even(np.array([1, 4, 7, 9])).tolist(), _even(np.array([1, 2, 6, 7])).tolist()
    ([1.0, 4.0, 7.0, 10.0], [1, 2, 6, 7])
    """
    if len(centres) < 3:
        return centres
    step = float(centres[-2] - centres[0]) / (len(centres) - 2)
    even = float(centres[0]) + step * np.arange(len(centres))
    return even if np.allclose(even[:-1], centres[:-1], rtol=0, atol=step / 4) else centres


def heat_map(compartment: str, table: pd.DataFrame, result: Result) -> Spec:
    scenario, colour = _scenario(result), COMPARTMENTS[compartment].colour
    sites, people = table.columns[1:].astype(int).to_numpy(), table.to_numpy()[:, 1:].T
    title = tr("Site")
    if scenario.lattice == "square":
        # A square's site numbers jump from row to row, so its sites are grouped by distance.
        by_distance = pd.DataFrame(people).groupby(scenario.distances[sites]).mean()
        sites, people, title = by_distance.index.to_numpy(), by_distance.to_numpy(), tr("Distance")
    red, green, blue = bytes.fromhex(colour[1:])
    trace = {
        "type": "heatmap",
        "x": _even(_in_blocks(table["day"].to_numpy())),
        "y": _even(_in_blocks(sites)),
        "z": _in_blocks(_in_blocks(people), axis=1),
        "zmin": 0,
        "colorscale": [[x, f"rgba({red},{green},{blue},{x})"] for x in (0, 1)],
        "colorbar": colour_bar(tr("People")),
        "hovertemplate": title + " " + tr("%{y:.0f}, day %{x:.0f}: %{z:,.1~f}<extra></extra>"),
    }
    x, y = {"title": tr("Time (days)"), "showgrid": False}, {"title": title, "showgrid": False}
    if scenario.lattice == "square":
        y["title"] = tr("Distance from the first case (sites)")
    return figure([trace], x, y, hovermode="closest")


def by_site(x: str, column: str, colour: str, table: pd.DataFrame) -> dict[str, object]:
    rows = thinned(table)
    trace = marked_line(rows[x], rows[column], rows.get(f"{column}_error"), colour)
    if "error_y" in trace:
        trace["error_y"] |= {"width": 0, "color": f"{colour}44"}
    return trace | {
        "customdata": rows["site"].to_numpy("float32"),
        "hovertemplate": tr("Site %{customdata}: %{y:,.4~r}<extra></extra>"),
    }


def peaks(table: pd.DataFrame, result: Result) -> Spec:
    """Each wedge is a wave that a shortcut set off ahead of the main one."""
    trace = by_site("distance", "peak_day", INFECTED, table)
    trace |= {
        "mode": "markers",
        "marker": {"color": INFECTED, "size": 3 if len(table) > 200 else 7},
    }
    x = {"title": tr("Distance from the first case (sites)")}
    return figure(
        [trace], x, {"title": tr("Peak (day)"), "rangemode": "tozero"}, hovermode="closest"
    )


def left(table: pd.DataFrame, result: Result) -> Spec:
    if (side := _scenario(result).grid.side) < len(table):
        square = {
            "type": "heatmap",
            "z": table["final_S"].to_numpy("float32").reshape(side, side),
            "colorscale": "Viridis",
            "colorbar": colour_bar(tr("Susceptible at the end")),
            "hovertemplate": tr("Row %{y}, column %{x}: %{z:,.4~r} people<extra></extra>"),
        }
        rows = {
            "title": tr("Row"),
            "autorange": "reversed",
            "scaleanchor": "x",
            "constrain": "domain",
        }
        return figure(
            [square], {"title": tr("Column"), "constrain": "domain"}, rows, hovermode="closest"
        )
    trace = by_site("site", "final_S", COMPARTMENTS["S"].colour, table) | {"mode": "lines"}
    y = {"title": tr("Susceptible at the end (people)"), "tickformat": ",.6~r"}
    return figure([trace], {"title": tr("Site")}, y, hovermode="closest")


def structure(table: pd.DataFrame, result: Result) -> Spec:
    traces = []
    for (network, rows), dash in zip(table.groupby("network"), ("solid", "dash"), strict=False):
        plain, rows = rows.iloc[0], rows.iloc[1:]
        for key, symbol, colour in (("clustering", "C", ACCENT), ("path_length", "L", "#12a37f")):
            # A lattice with no triangles has nothing to divide by.
            if plain[key] > 0:
                ratio, error = rows[key] / plain[key], rows[f"{key}_error"] / plain[key]
                name = fill(
                    "{symbol}, {network_names}", symbol=symbol, network_names=NETWORK_NAMES[network]
                )
                traces.append(marked_line(rows["shortcuts"], ratio, error, colour, name))
                traces[-1]["line"]["dash"] = dash
    p = _scenario(result).shortcuts
    x = {"title": tr("Shortcuts p"), "type": "log", "dtick": 1, "exponentformat": "none"}
    y = {"title": tr("Share of its value at p = 0"), "rangemode": "tozero"}
    shapes = [guide("x", p, tr("Your p"), MUTED, "dot") | {"showlegend": False}] if p else []
    return figure(traces, x, y, shapes=shapes, hovermode="closest")


def _heat_map(name: str, compartment: str, title: str) -> Chart:
    return Chart(
        name,
        title,
        table_named(f"{name}_by_site"),
        partial(heat_map, compartment),
        log=None,
        by_day=True,
        own_title=partial(_of_first, title),
    )


CHARTS = (
    Chart(
        "curves", tr("All sites together"), curves_of, curves, by_day=True, own_title=_curves_title
    ),
    *place_charts(tr("{what}, in each site"), tr("People in each site, day by day")),
    _heat_map("susceptible", "S", tr("The susceptible in each site")),
    _heat_map("infected", "I", tr("The infected in each site")),
    INCIDENCE,
    Chart("peaks", tr("When each site peaks"), table_named("sites"), peaks, log=None),
    Chart("left", tr("Who escaped, in each site"), table_named("sites"), left, log=None),
    Chart(
        "structure",
        tr("Clustering C and path length L"),
        table_named("structure"),
        structure,
        log=None,
        applies=lambda result: "structure" in result.tables,
    ),
)
