"""A result as a report, or as a notebook's output, in its tab's words."""

import html
from typing import Any

from epidash.core.result import Result
from epidash.forms.listing import inputs_of
from epidash.i18n import join, tr
from epidash.scenarios import snippets
from epidash.scenarios.comparison import members_of
from epidash.scenarios.link import full_link
from epidash.scenarios.pins import Comparison
from epidash.version import __version__
from epidash.views.report import template as report
from epidash.views.shared.chart import Chart
from epidash.views.tabs import TABS
from epidash.views.wire import encode_figure

MOST_ROWS = 400
MOST_ROWS_IN_A_NOTEBOOK = 8


def full(result: Result, link: str | None = None) -> str:
    """`link` is the scenario's on the server that the reader should use."""
    scenario, tab = result.scenario, TABS[result.scenario.study]
    named = {tr("Inputs"): scenario}
    if isinstance(scenario, Comparison):
        named = {tr("Inputs of {name}", name=name): x for name, x in members_of(scenario).items()}
    studies = [(TABS[x.study], x.as_draft()) for x in named.values()]
    return report.render(
        **_shown(result, tab.charts_of(result), MOST_ROWS),
        basis=join(" ", dict.fromkeys((each.basis_of(draft) for each, draft in studies))),
        inputs=[(heading, inputs_of(x).values()) for heading, x in named.items()],
        methods=dict.fromkeys(each.method_of(draft) for each, draft in studies),
        credits=dict.fromkeys(filter(None, (each.credits(draft) for each, draft in studies))),
        version=__version__,
        link=link or full_link(scenario.as_draft()),
        python=snippets.python_lines(scenario),
        shell=snippets.shell_command(scenario),
    )


def for_notebook(result: Result) -> str:
    """In a frame, so that its styles and its script stay apart from the notebook's."""
    charts = TABS[result.scenario.study].charts_of(result)[:1]
    page = report.render(**_shown(result, charts, MOST_ROWS_IN_A_NOTEBOOK), brief=True)
    style = f"width: 100%; max-width: 1000px; height: {540 + 40 * len(result.notes)}px; border: 0"
    return f'<iframe title="epidash result" style="{style}" srcdoc="{html.escape(page)}"></iframe>'


def _shown(result: Result, charts: list[Chart], most_rows: int) -> dict[str, Any]:
    tab = TABS[result.scenario.study]
    return {
        "title": tab.question,
        "headlines": tab.headlines_of(result),
        "notes": result.notes,
        "charts": [(x.title_of(result), encode_figure(x.standalone(result))) for x in charts],
        "most_rows": most_rows,
    }
