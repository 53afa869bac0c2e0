"""Every link of “From the theses” opens, at a small size, on a chart with its figure's axes."""

import copy
import json

import numpy as np
import pytest

import epidash
from epidash.jobs import limits
from epidash.scenarios.loading import read_link
from epidash.views.tabs import TABS
from epidash.views.theses.catalogue import THESES
from epidash.views.theses.entries import PLAYER
from epidash.web import results

TIME, SIZE, DEGREE = "Time (days)", "Size N", "Degree k"
OUTCOMES = ("Extinction day", "Advance rate")
CASES = "New cases per day"
NUMBERS = {
    "Costa": [str(x) for x in range(21, 31)],
    "Policarpo": [str(x) for x in range(8, 22)],
    "Karvat": [f"4.{x}" for x in range(1, 22)],
    "Fávaro": ["2", *map(str, range(14, 29))],
    "Lorenzoni Filho": ["2.7", "2.12", "3.3", "3.4", *(f"4.{x}" for x in range(1, 19))],
}
AXES = {
    # By figures: how the axes' titles may start, across and up, and the fewest curves.
    "Karvat": {" ".join(NUMBERS["Karvat"]): (TIME, "People", 3)},
    "Fávaro": {
        "2": ("Susceptible", "Infected", 7),
        "14 15": ((TIME, "Site"), (TIME, "Site"), 1),
        "16": (TIME, "People", 5),
        "17": ("Shortcuts", OUTCOMES[0], 3),
        "18": ("Shortcuts", OUTCOMES[1], 3),
        "19": ("Travel rate", OUTCOMES[0], 3),
        "20": ("Travel rate", OUTCOMES[1], 3),
        "21": ("R₀", OUTCOMES[0], 3),
        "22": ("Site", "S on the last day", 4),
        "23": ("R₀", OUTCOMES[1], 3),
        "24": ("Infection rate", OUTCOMES, 3),
        "25": ("Site population", OUTCOMES, 3),
        "26": ("Recovery rate", OUTCOMES, 3),
        "27": ("First infected", OUTCOMES[0], 3),
        "28": ("First infected", OUTCOMES[1], 3),
    },
    "Costa": {
        "23": ("Date", "Mean over places", 6),
        "24": ("Date", "Date", 1),
        "25 26 27 28": ((TIME, ""), ("People", ""), 34),
        "29 30": ((TIME, "Date"), "People", 1),
    },
    "Lorenzoni Filho": {
        "2.7": (DEGREE, "P(k)", 3),
        "2.12": ("Time", "Mean number infected", 3),
        "3.3": (DEGREE, "Mean neighbour", 3),
        "3.4": (DEGREE, "Edges to each", 3),
        "4.1 4.5 4.8 4.11 4.16": (SIZE, ("Threshold", "Density", "Highest χ", "Localisation"), 4),
        "4.2 4.7 4.10 4.15 4.18": ("Chance in the simple", "Chance in the multigraph", 2),
        "4.3 4.13": (SIZE, "Localisation", 5),
        "4.4 4.6 4.9 4.12 4.17": (SIZE, ("Threshold", "Theory ÷", "Localisation"), 4),
        "4.14": (SIZE, "QMF Y₄", 4),
    },
    "Policarpo": {
        "8": (TIME, "New infections", 1),
        "9": (TIME, "New infections", 10),
        "10": (("S on day 0", "Susceptible", "Fractal index"), "Duration", 1),
        "11": ("Population", "Cases", 2),
        "12 14 15 16 19 20 21": ("Date", CASES, 3),
        "13": ("Size", ("Duration", "κ"), 2),
        "17": ("Date", "Fractal index", 4),
        "18": ("Distance", "Cases", 1),
    },
}


def small(draft, chart=""):
    draft = copy.deepcopy(draft)
    for pin in draft.get("pins", ()):
        pin["scenario"] = small(pin["scenario"])
    if draft["study"] == "sites" and "place_curves" not in draft:
        return draft | {"sites": 21, "replicates": 1}
    if draft["study"] == "mobility" and draft["region"] == "china-baidu":
        return draft | {"days": 3}
    if "groups" in draft and chart not in ("duration-law", "kappa-law", "waves"):
        return draft | {"groups": 1}
    if draft["study"] != "multigraph":
        return draft
    draft |= {"sizes": [100, 200]} if "sizes" in draft else {}
    draft |= {"growth_runs": 200, "growth_time": 10} if "growth" in draft else {}
    draft["network"]["size"] = 400 if "kind" in draft["network"] else 200
    return draft | {"average_time": min(draft["average_time"], 3000), "relax_time": 50}


def test_every_results_figure_is_listed():
    assert {x.author: [figure.number for figure in x.figures] for x in THESES} == NUMBERS


@pytest.mark.parametrize("thesis", THESES, ids=lambda thesis: thesis.author)
def test_every_link_opens_on_its_figures_axes_and_curves(thesis, request):
    if thesis.author == "Costa":
        request.getfixturevalue("china")
    axes = {x: wanted for numbers, wanted in AXES[thesis.author].items() for x in numbers.split()}
    ran = {}
    for figure, panel in ((x, panel) for x in thesis.figures for panel in x.panels):
        draft, where = read_link(panel.link()), f"{figure.number} {panel.label}"
        if (key := json.dumps(small(draft, panel.chart))) not in ran:
            assert limits.seconds_of(epidash.load(draft)) < 60, where
            assert epidash.load(panel.link(at_full_size=True)).study == draft["study"], where
            ran[key] = epidash.run(json.loads(key))
        result, tab = ran[key], TABS[draft["study"]]
        if panel.chart == PLAYER:
            film = results.details(tab, result, None, True)["animation"]
            layers = [x["name"] for x in film.get("ownLayers", ())] + ["density"] * ("area" in film)
            assert len(film["times"]) > 1 and panel.player.get("layer") in (layers or [None]), where
            continue
        spec = {x.name: x for x in tab.charts_of(result)}[panel.chart].spec(result)
        across, up, fewest = axes[figure.number]
        titles = [spec["layout"][axis]["title"]["text"] for axis in ("xaxis", "yaxis")]
        assert titles[0].startswith(across) and titles[1].startswith(up), (where, titles)
        values = (np.asarray(x.get("z", x.get("y")), float) for x in spec["data"])
        assert sum(np.isfinite(each).any() for each in values) >= fewest, where
