"""What the form shows under a control: how a user's file was read, and what is still to settle."""

import json
from typing import Any

import dash_mantine_components as dmc
import numpy as np
from dash import html

from epidash.core.form_hooks import Preview, Prompt, ShownRow, ShownSeries, ShownTable
from epidash.formatting import figures
from epidash.i18n import tr
from epidash.views.wording import say
from epidash.web.markup import classes, data, named


def parts_of(preview: Preview) -> list[Any]:
    parts: list[Any] = [_prompt(prompt, "question") for prompt in preview.questions]
    if preview.table:
        parts.append(_table(preview.table))
    if preview.series:
        parts.append(_chart(preview.series))
    if preview.lines:
        parts.append(html.Ul([html.Li(say(line)) for line in preview.lines], className="was-read"))
    parts += [_prompt(prompt, "offer") for prompt in preview.offers]
    if preview.templates:
        links = [
            html.A(x, href=f"assets/templates/{file}", download=file)
            for x, file in preview.templates
        ]
        parts.append(html.Div([tr("Templates:"), *links], className="templates"))
    if preview.download_megabytes:
        label = tr(
            "Download ({download_megabytes} MB)", download_megabytes=preview.download_megabytes
        )
        parts.append(dmc.Button(label, fullWidth=True, **data(action="fetch")))
    return parts


def _prompt(prompt: Prompt, kind: str) -> html.Div:
    buttons = [
        html.Button(say(x.label), className="answer", **data(answer=json.dumps(dict(x.values))))
        for x in prompt.options
    ]
    text = [html.Span(say(prompt.text))] if prompt.text else []
    label = named(say(prompt.text) or tr("Answers"))
    return html.Div([*text, *buttons], className=f"prompt prompt-{kind}", role="group", **label)


def _table(table: ShownTable) -> html.Div:
    def heading(text: str, role: str) -> html.Th:
        mark = [html.Span(role, className="role")] if role else []
        return html.Th([*mark, text], className="used" if role else "", scope="col")

    def row(shown: ShownRow) -> html.Tr:
        number = html.Td(shown.line or "⋮", className="line")
        if shown.left_out:
            texts = [html.Em(say(shown.left_out)), html.S(" ".join(filter(None, shown.texts)))]
            cells = [html.Td(texts, colSpan=len(table.headings))]
        else:
            pairs = zip(shown.texts or [""] * len(table.roles), table.roles, strict=True)
            cells = [html.Td(text, className="used" if role else "") for text, role in pairs]
        return html.Tr([number, *cells], className=classes(when={"left-out": bool(shown.left_out)}))

    above = [x for x in table.rows if 0 < x.line < table.header_line]
    corner = html.Td(table.header_line or "", className="line")
    header = html.Tr([corner, *map(heading, table.headings, table.roles)])
    body = html.Tbody([row(x) for x in table.rows if x not in above])
    content = html.Table([html.Thead([*map(row, above), header]), body])
    return html.Div(
        content, className="as-read", tabIndex=0, role="group", **named(tr("The table as read"))
    )


def _chart(series: ShownSeries) -> html.Figure:
    peak = tr("peak {counts}", counts=figures(max(series.counts)))
    label = named(
        tr(
            "{label}, {start} to {end}, {peak}",
            label=say(series.label),
            start=say(series.start),
            end=say(series.end),
            peak=peak,
        )
    )
    bars = html.Div(style={"clipPath": _outline(series)})
    return html.Figure(
        [
            html.Figcaption([html.Span(say(series.label)), html.Span(peak)]),
            html.Div(bars, className="bars", role="img", **label),
            html.Div([html.Span(say(series.start)), html.Span(say(series.end))], className="ends"),
        ],
        className="series-read",
    )


def _outline(series: ShownSeries) -> str:
    """The bars as one CSS polygon, which needs no script and takes the theme's colour."""
    days, counts = np.array(series.days), np.array(series.counts)
    step = float(np.median(np.diff(days))) if len(days) > 1 else 1
    scale, gap = 100 / (np.ptp(days) + step), 0.15 if len(days) < 70 else 0
    lefts, tops = (days - days[0]) * scale, 100 - 100 * counts / (counts.max() or 1)
    corners = (
        f"{x:.2f}% {y:.1f}%"
        for left, right, top in zip(lefts, lefts + (1 - gap) * step * scale, tops, strict=True)
        for x, y in ((left, 100), (left, top), (right, top), (right, 100))
    )
    return f"polygon({','.join(corners)})"
