"""The figures of Costa (2025): SIR over trips that change each day."""

from epidash.core.fields import Draft
from epidash.i18n import tr
from epidash.views.theses.entries import PLAYER, Figure, Panel, Thesis

_RUN: Draft = {
    "study": "mobility",
    "parameters": {"beta": 0.9, "gamma": 0.1},
    "infected": {"*": 1},
    "days": 45,
}
_CHINA = _RUN | {"region": "china-baidu", "flows": "balanced", "days": 60}
_PROVINCES = _RUN | {"region": "china-provinces", "flows": "gravity"}
_TRIPS = {"study": "mobility", "region": "china-baidu", "days": 60, "network_analysis": True}
_DOWNLOAD = tr("Baidu's trips are a download, which the link offers.")
_ONE_NETWORK = tr(
    "Baidu's trips are a download, which the link offers. We join its arrivals and departures "
    "into one network, where the thesis draws each."
)


def _each(scenario: Draft, layout: str, *show: str) -> Draft:
    return scenario | {"place_curves": {"show": list(show), "layout": layout}}


def _towns(flows: str, *show: str) -> list[Panel]:
    scenario = _RUN | {"region": "rmbh", "flows": flows}
    chart = "each-place-2" if len(show) > 1 else "each-place-1"
    return [
        Panel("small-charts", _each(scenario, "small", *show), tr("Small charts")),
        Panel(chart, _each(scenario, "overlaid", *show), tr("Overlaid")),
    ]


def _china(show: str) -> list[Panel]:
    return [
        Panel("each-place-1", _each(_CHINA, "overlaid", show), tr("Baidu's trips")),
        Panel(
            "each-place-1",
            _each(_PROVINCES, "overlaid", show),
            tr("Provinces, with modelled trips"),
        ),
    ]


def _map(layer: str, day: int, label: str = "") -> Panel:
    return Panel(PLAYER, _TRIPS, label, player={"layer": layer, "time": day})


THESIS = Thesis(
    "Costa",
    2025,
    "Simulação de modelos epidemiológicos em redes de mobilidade temporais",
    differs=tr("Modelled trips are drawn at random, so ours are not the thesis's own."),
    figures=(
        Figure(
            "21",
            tr("China's trips on 1 January 2020"),
            tr("The busiest routes join each large city to those around it."),
            [_map("strength", 0)],
            _ONE_NETWORK,
        ),
        Figure(
            "22",
            tr("Betweenness before and after Wuhan's lockdown"),
            tr("The routes thin out, and the shortest paths move to other cities."),
            [_map("betweenness", 14, tr("15 January")), _map("betweenness", 45, tr("15 February"))],
            _ONE_NETWORK,
        ),
        Figure(
            "23",
            tr("The network's measures, by day"),
            tr("All of them turn between the lockdown and the Lunar New Year."),
            [Panel("network", _TRIPS)],
            _ONE_NETWORK,
        ),
        Figure(
            "24",
            tr("How unlike two days' trips are"),
            tr("The days before 25 January are like each other, and so are those after."),
            [Panel("frobenius", _TRIPS)],
            _ONE_NETWORK,
        ),
        Figure(
            "25",
            tr("Each town's population, with trips between all towns"),
            tr("The trips change every day, and every population stays level."),
            _towns("dirichlet", "population"),
        ),
        Figure(
            "26",
            tr("SIR in each town, with trips between all towns"),
            tr("Every town peaks within days of the others."),
            _towns("dirichlet", "S", "I", "R"),
        ),
        Figure(
            "27",
            tr("Each town's population, with trips between neighbours"),
            tr("The populations stay level here too."),
            _towns("neighbours", "population"),
        ),
        Figure(
            "28",
            tr("SIR in each town, with trips between neighbours"),
            tr("Small towns far from the capital peak first."),
            _towns("neighbours", "S", "I", "R"),
        ),
        Figure(
            "29",
            tr("Each Chinese region's population"),
            tr("Balanced, even the real trips of the Spring Festival leave each one level."),
            _china("population"),
            _DOWNLOAD,
        ),
        Figure(
            "30",
            tr("The infected in each Chinese region"),
            tr("With Baidu's trips, the highest peaks are in Chongqing, Shanghai and Beijing."),
            _china("I"),
            _DOWNLOAD,
        ),
    ),
)
