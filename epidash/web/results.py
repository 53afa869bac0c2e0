"""A tab's cards, and what fills them."""

import zlib
from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from epidash.core.result import Result
from epidash.i18n import tr
from epidash.i18n.languages import localised
from epidash.scenarios.link import relative_link
from epidash.views.shared.chart import Chart, always
from epidash.views.shared.ranges.headlines import answers_of
from epidash.views.shared.tab import Tab, r0_headline
from epidash.views.tabs import TABS
from epidash.views.wire import encode_animation, encode_figure
from epidash.web.form import MOST_OPTIONS_SHOWN
from epidash.web.markup import data, fold, named


def frame(tab: Tab) -> dict[str, Any]:
    """The parts of the page that change with the tab, by their ids, with no result in them yet."""
    cards = [
        _chart_card(tab.study, chart, tab.selects and chart is tab.charts[0])
        for chart in tab.all_charts
    ]
    main = _leading(tab.charts)
    stands_alone = tab.charts[main - 1].wide and not tab.encode_film
    first_row = tab.all_charts.index(tab.charts[0]) + main + (0 if stands_alone else 1)
    if tab.player:
        cards.insert(0, _player_card(tab))
    family = [x for x in TABS.values() if (x.parent or x.study) == (tab.parent or tab.study)]
    links = [_variant_link(x, current=x is tab) for x in family]
    return {
        "variants": links if len(links) > 1 else [],
        "introduction": [
            html.H1(tab.question),
            html.P([tab.introduction, " ", _manual_link(tab.study)]),
        ],
        "first-row": cards[:first_row],
        "further-charts": cards[first_row:],
    }


def _player_card(tab: Tab) -> html.Section:
    options = [html.Option(label, value=name) for name, label in tab.clicks.items()]
    choice = html.Select(
        options, id="click-sets", **named(tr("What a click on the animation does"))
    )
    marks = {"id": "player-card", **data(leads=tab.encode_film is not None)}
    body = html.Div(id="player", className="player")
    return _card(html.H2(tab.player), [choice] if options else [], body, **marks)


def _variant_link(tab: Tab, current: bool) -> html.A:
    marks: dict[str, Any] = data(action="tab") | {"aria-current": str(current).lower()}
    return html.A(tab.variant, href=tab.study, **marks)


def _manual_link(study: str) -> html.A:
    address = f"manual/studies/{study}.html"
    return html.A(tr("Read more in the manual"), href=address, className="manual-link")


def about(text: str, study: str) -> dmc.Accordion:
    # Updated in place, Markdown would keep its old formulas. A new id makes a new component.
    words = dcc.Markdown(text, mathjax=True, id=f"about-{zlib.crc32(text.encode())}")
    explanation = html.Div([words, html.P(_manual_link(study))], id="how-it-works")
    # Closed, it is not mounted, so MathJax loads only for those who open it.
    return fold(tr("How it works"), explanation, keepMounted=False)


def overview(tab: Tab, result: Result, place: str | None) -> dict[str, Any]:
    """The headlines, the main chart, and the titles of all the charts."""
    charts = tab.charts_of(result)
    return {
        "headlines": [item._asdict() for item in tab.headlines_of(result)],
        "r0": r0_headline(result.summary)._asdict() if "r0" in result.summary else None,
        "notes": result.notes,
        "figures": _figures(charts[: _leading(charts)], result, place),
        "titles": {x.name: x.title_of(result) for x in charts},
        "onward": result.onward and relative_link(localised(result.onward)),
        "seeded": result.seeded and relative_link(result.seeded),
        "onwardButton": tab.onward._asdict(),
        "answers": answers_of(result),
        "animated": result.animation is not None,
    }


def details(tab: Tab, result: Result, place: str | None, with_animation: bool) -> dict[str, Any]:
    """The other charts, and the animation."""
    charts = tab.charts_of(result)
    shown: dict[str, Any] = {"figures": _figures(charts[_leading(charts) :], result, place)}
    if with_animation and result.animation:
        clickable = tab.selects or bool(tab.clicks)
        model = getattr(result.scenario, "definition", None)
        film = (
            tab.encode_film(result)
            if tab.encode_film
            else encode_animation(result.animation, model)
        )
        shown["animation"] = {**film, "selects": clickable}
    return shown


def _leading(charts: Sequence[Chart]) -> int:
    """How many cards there are up to the main chart, which is the first that is not a table."""
    return next((at + 1 for at, chart in enumerate(charts) if not chart.is_sheet), len(charts))


def _figures(charts: Sequence[Chart], result: Result, place: str | None) -> dict[str, Any]:
    return {chart.name: encode_figure(chart.spec(result, place)) for chart in charts}


def _chart_card(study: str, chart: Chart, follows_place: bool) -> html.Section:
    """`assets/cards/tools.js` adds its buttons."""
    title: Any = html.H2(chart.title)
    if follows_place:
        title = dmc.Select(
            id={"role": "place", "name": "selected"},
            placeholder=chart.title,
            clearable=True,
            searchable=True,
            selectFirstOptionOnChange=True,
            clearSearchOnFocus=True,
            limit=MOST_OPTIONS_SHOWN,
            className="place",
            clearButtonProps={"aria-label": tr("Show {title}", title=chart.title.lower())},
            **named(tr("Place to chart")),
        )
    graph = html.Div(id=f"{study}-{chart.name}", className="graph")
    marks = data(chart=chart.name, title=chart.title, timed=chart.by_day, wide=chart.wide)
    if chart.log is not None:
        marks |= data(log=chart.log)
    # The scripts write into a card, so React must not reuse one tab's for another's.
    marks["id"] = f"card-{study}-{chart.name}"
    body = html.Div([graph, html.Div(className="cursor")], className="plot")
    if chart.is_sheet:
        # It can scroll, so the keyboard must be able to reach it.
        looks = {"className": "sheet", "tabIndex": 0, "role": "group", **named(chart.title)}
        body = html.Div(id=f"{study}-{chart.name}", **looks)
    return _card(title, [], body, hidden=chart.applies is not always, **marks)


def _card(title: Any, tools: list[Any], body: Any, **marks: Any) -> html.Section:
    heading = html.Header([title, html.Div(tools, className="tools")])
    return html.Section([heading, body], className="card", **marks)
