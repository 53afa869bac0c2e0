"""The page's fixed frame. `assets/page.js` fills its slots with what the server answers."""

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from epidash.i18n import languages, tr, trc
from epidash.settings import largest_scenario
from epidash.views.shared.diseases import ABOUT
from epidash.views.tabs import TABS
from epidash.web.markup import data, fold, named, upload
from epidash.web.pages import gallery, theses

STORES = ("order", "progress", "outcome", "take", "taken", "loaded")
DARK_SHADES = "e9ebf0 c3c9d4 a3abb9 7a8290 4a505c 3a3f4b 2a2e37 1f2229 191b21 15171c"
THEME = {
    "primaryColor": "indigo",
    "primaryShade": 8,
    "colors": {"dark": [f"#{shade}" for shade in DARK_SHADES.split()]},
    "defaultRadius": "md",
    "fontFamily": "-apple-system, BlinkMacSystemFont, 'Segoe UI', Roboto, Arial, sans-serif",
}

FIRST_REQUEST = """<script>
if (location.hash || !/\\/(compare|theses)?$/.test(location.pathname)) {
  const address = location.href;
  const body = JSON.stringify({ address, brief: true });
  const headers = { "Content-Type": "application/json" };
  const response = fetch("_answer", { method: "POST", headers, body }).catch(() => null);
  window.firstAnswer = { address, response };
}
</script>"""
"""For the page's head, so that the server works on a link while the browser loads the scripts."""


def layout() -> dmc.MantineProvider:
    results = [
        _status_bar(),
        html.Div(
            [html.Dl(id="headlines"), html.Div(id="sought"), html.Ul(id="notes")],
            className="numbers result",
        ),
        html.Section(id="builder", className="card", hidden=True, **named(tr("Model builder"))),
        html.Div(id="first-row", className="cards result"),
        html.Div(id="further-charts", className="cards result"),
        html.Div(id="about", className="card about"),
    ]
    form = [
        html.Div(id="variants"),
        html.Div(id="pin-bar"),
        _shortcuts(),
        html.Div(id="form-main"),
        fold(
            tr("Advanced"),
            html.Div(id="form-advanced"),
            id="advanced",
            keepMountedMode="display-none",
        ),
    ]
    scenario = html.Div(
        [
            html.Div(
                [
                    html.Div([html.Div(id="introduction"), html.P(id="basis", className="basis")]),
                    _scenario_tools(),
                ],
                className="top",
            ),
            html.P(id="hint", role="status"),
            html.Div(id="alert", role="alert"),
            html.Section(form, className="card controls", **named(tr("Controls"))),
            html.Div(results, className="results"),
        ],
        id="scenario",
    )
    hidden = [*(dcc.Store(id=name) for name in STORES), dcc.Download(id="download")]
    return dmc.MantineProvider(
        [
            _header(),
            html.Main([gallery.layout(), theses.layout(), scenario], tabIndex=-1),
            html.Footer(tr("epidash explores scenarios. It makes no forecast.")),
            *hidden,
        ],
        theme=THEME,
        defaultColorScheme="auto",
    )


def _icon(name: str) -> html.Span:
    return html.Span(className=f"glyph glyph-{name}")


def _header() -> html.Header:
    labels = {"./": tr("Examples")} | {
        study: tab.label for study, tab in TABS.items() if not tab.parent
    }
    links = [html.A(label, href=to, **data(action="tab")) for to, label in labels.items()]
    theme = dmc.ColorSchemeToggle(
        lightIcon=_icon("sun"),
        darkIcon=_icon("moon"),
        variant="subtle",
        color="gray",
        size="lg",
        **named(tr("Switch between light and dark")),
    )
    brand = html.Div([html.Img(src="assets/icons/logo.svg", alt=""), "epidash"], className="brand")
    label = html.Span(tr("Manual"), className="label")
    manual = html.A([_icon("book"), label], href="manual", id="manual", **named(tr("Manual")))
    parts = [brand, html.Nav(links, **named(tr("Studies"))), manual, _language_switch(), theme]
    return html.Header(parts, className="site")


def _language_switch() -> html.Label:
    """`assets/controls/language-switch.js` sets it, and remembers a change."""
    options = [html.Option(languages.named(x).name, value=x, lang=x) for x in languages.offered()]
    menu = html.Select(options, **named(tr("Language")))
    return html.Label([_icon("globe"), menu], id="language", title=tr("Language"))


def _shortcuts() -> html.Div:
    """`assets/controls/shortcuts.js` shows those that apply."""
    diseases = [html.Option(about.name, value=key) for key, about in ABOUT.items()]
    menu = [html.Option(tr("Pick a disease"), value=""), *diseases]
    sources = [
        html.Ul(
            [html.Li(html.B(about.name)), *map(html.Li, about.sources)],
            hidden=True,
            **data(disease=key),
        )
        for key, about in ABOUT.items()
    ]
    looks: dict[str, Any] = {"className": "outlined", "hidden": True}
    parts = [
        html.Div(id="place-finder", hidden=True),
        html.Select(menu, id="disease", **looks, **named(tr("Pick a disease"))),
        html.Button(tr("Add a lockdown"), id="lockdown", **looks),
        html.Button(tr("Back to your own model"), id="own-model", **looks),
    ]
    return html.Div([*parts, *sources], id="shortcuts")


def _scenario_tools() -> html.Div:
    def button(label: str, icon: str, hint: str, **more: Any) -> dmc.Button:
        return dmc.Button(
            label,
            leftSection=_icon(icon),
            variant="default",
            size="xs",
            buttonProps={"title": hint},
            **more,
        )

    return html.Div(
        [
            button(
                tr("Copy link"),
                "link",
                tr("Copy a link to this scenario"),
                id="copy",
                **data(action="copy"),
            ),
            button(
                trc("the button", "Sweep"),
                "sweep",
                tr("Vary an input over a range"),
                id="sweep",
                **data(action="sweep"),
            ),
            button(
                tr("Seek"), "target", tr("Find the input that meets a target"), id="ask-backwards"
            ),
            button(
                tr("Pin"),
                "pin",
                tr("Keep this scenario, to compare it"),
                id="pin",
                **data(action="pin"),
            ),
            button(
                tr("Save"), "download", tr("Download this scenario as JSON"), **data(action="save")
            ),
            upload(
                "load",
                button(tr("Load"), "upload", tr("Open a scenario's JSON file")),
                largest_scenario(),
            ),
            button(tr("Reset"), "reset", tr("Back to this tab's defaults"), **data(action="reset")),
        ],
        className="scenario-tools",
    )


def _status_bar() -> html.Div:
    takeaways = [
        html.Button(label, title=hint, className="tool", **data(action="take", kind=kind))
        for kind, label, hint in (
            (
                "report",
                tr("Report"),
                tr("Download one HTML file with the charts, inputs and method"),
            ),
            ("zip", tr("Tables"), tr("Download a zip of every table and the scenario")),
            ("code", tr("Code"), tr("Show the Python and the command that reproduce this")),
        )
    ]
    return html.Div(
        [
            html.Span(className="status-dot"),
            html.Span(id="status-text", role="status"),
            html.Div(takeaways, className="takeaways", role="group", **named(tr("Take it away"))),
            html.A(
                tr("Open as scenario"),
                id="onward",
                title=tr("Try interventions on the fitted model, in the Population tab"),
                hidden=True,
                **data(action="open"),
            ),
            html.A(
                tr("Start a scenario from the last day"),
                id="seeded",
                title=tr("Explore what could follow from these cases, in the Mobility tab"),
                hidden=True,
                **data(action="open"),
            ),
            html.Button(id="run", className="primary", **data(action="run")),
            html.Progress(id="status-progress", max="1", **named(tr("Progress"))),
        ],
        id="status",
    )
