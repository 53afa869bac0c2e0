"""The start page."""

from dash import html

from epidash.i18n import tr
from epidash.i18n.languages import current
from epidash.paths import bundled
from epidash.scenarios.link import relative_link
from epidash.views.examples import SECTIONS, Example
from epidash.views.tabs import TABS
from epidash.web.markup import data


def layout() -> html.Div:
    top = [
        html.H1(tr("Explore how epidemics spread")),
        html.P(
            [
                tr(
                    "Pick a question. Each opens as a scenario that you can change, and share by "
                    "its link."
                ),
                " ",
                html.A(
                    tr("Or open any figure from the five theses."),
                    href="theses",
                    **data(action="open"),
                ),
            ]
        ),
        html.P(id="preparing", role="status"),
    ]
    return html.Div([*top, html.Div(id="examples")], id="gallery")


def sections() -> list[html.Section]:
    """The page asks for these when it shows them, so that a link does not wait for them."""
    return [
        html.Section([html.H2(title), html.Div([_card(x) for x in examples])])
        for title, examples in SECTIONS.items()
    ]


def _picture(name: str) -> str:
    """In the reader's language, if it has been photographed in that."""
    own = f"gallery/{current().tag}/{name}"
    return own if (bundled("assets") / own).exists() else f"gallery/{name}"


def _card(example: Example) -> html.A:
    # As a background, only this theme's picture is fetched, from beside the style sheet.
    pictures = {f"--{x}": f"url({_picture(f'{example.name}-{x}.webp')})" for x in ("light", "dark")}
    where = TABS[example.scenario["study"]].label
    parts = [
        html.Div(className="picture", style=pictures),
        html.H3(example.question),
        html.P(example.look_for),
        html.Small(
            tr("{where} · after {source}", where=where, source=example.source)
            if example.source
            else where
        ),
    ]
    link = relative_link(example.scenario)
    return html.A(parts, href=link, className="card", **data(action="example"))
