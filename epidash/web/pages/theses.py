"""The page “From the theses”, as `assets/theses.js` reads it."""

from typing import Any

from dash import html

from epidash.i18n import tr
from epidash.views.theses.catalogue import THESES
from epidash.views.theses.entries import Figure, Panel


def layout() -> html.Div:
    about = tr(
        "epidash is built on five theses. Each of their results opens here as a scenario that you "
        "can change. A link finishes within a minute. “Full size” is the thesis's own, and says "
        "how long it will take before it starts."
    )
    parts = [html.H1(tr("From the theses")), html.P(about), html.Div(id="thesis-list")]
    return html.Div(parts, id="theses")


def contents() -> dict[str, Any]:
    theses = [
        thesis._asdict() | {"figures": [_figure(figure) for figure in thesis.figures]}
        for thesis in THESES
    ]
    return {"theses": theses}


def _figure(figure: Figure) -> dict[str, Any]:
    return {
        **figure._asdict(),
        "name": tr("Figure {number}", number=figure.number),
        "panels": [_panel(panel) for panel in figure.panels],
    }


def _panel(panel: Panel) -> dict[str, Any]:
    full = panel.link(at_full_size=True) if panel.full else None
    return {"label": panel.label or tr("Open"), "link": panel.link(), "full": full}
