"""What the page “From the theses” says about a thesis, a figure and a figure's panels."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple
from urllib.parse import urlencode

from epidash.core.fields import Draft
from epidash.scenarios.link import relative_link

PLAYER = "player"
"""Stands for a chart's name where the figure is a picture from the animation."""


class Panel(NamedTuple):
    """One link. `chart` is the name of the tab's chart that the page opens at.

    `scenario` finishes within a minute. `full` has the fields that bring it to the thesis's own
    size, where that is larger. `label` tells a figure's panels apart. `player` may set the
    animation's `time` and `layer`.
    """

    chart: str
    scenario: Draft
    label: str = ""
    full: Draft | None = None
    player: Mapping[str, str | float] = {}

    def link(self, at_full_size: bool = False) -> str:
        draft = self.scenario | (self.full or {}) if at_full_size else self.scenario
        query = urlencode({"show": self.chart, **self.player})
        return relative_link(draft).replace("#", f"?{query}#", 1)


class Figure(NamedTuple):
    """`number` is the thesis's own. `differs` says how ours is not the same, if it is not."""

    number: str
    title: str
    look_for: str
    panels: Sequence[Panel]
    differs: str = ""


class Thesis(NamedTuple):
    """`differs` holds for all of its figures, so that they need not repeat it."""

    author: str
    year: int
    title: str
    figures: Sequence[Figure]
    differs: str = ""


def compared(scenarios: Mapping[str, Draft]) -> Draft:
    pins = [{"name": name, "scenario": scenario} for name, scenario in scenarios.items()]
    return {"study": "compare", "pins": pins}
