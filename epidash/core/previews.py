"""Build the parts of a preview: a table as it was read, and the buttons that answer a question."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import ValidationError

from epidash.core.fields import Fields
from epidash.core.form_hooks import Option, Prompt, ShownRow, ShownTable
from epidash.inputs.questions import Answer, Question
from epidash.inputs.tables import Table, text_of
from epidash.messages import Message

FIRST_ROWS, MOST_COLUMNS, MOST_LEFT_OUT, LONGEST_CELL = 4, 12, 2, 40


def shown_table(
    table: Table, roles: Mapping[str, str], unused: Mapping[str, NDArray[Any]] | None = None
) -> ShownTable:
    """The first rows and the last, among some of those left out. Used columns come first.

    `roles` are titles by heading. `unused` are positions of rows that a later step left out, by
    the kind of reason.
    """
    used = [at for at, heading in enumerate(table.headers) if heading in roles]
    columns = [*dict.fromkeys([*used, *range(len(table.headers))])][:MOST_COLUMNS]
    kept = np.ones(len(table), bool)
    reasons: dict[int, Message] = {}
    for kind, rows in (unused or {}).items():
        kept[rows] = False
        reasons |= dict.fromkeys(rows[:MOST_LEFT_OUT].tolist(), Message("left_out_as", kind=kind))
    rows = np.flatnonzero(kept)
    picked = np.unique([*rows[:FIRST_ROWS], *rows[-1:], *reasons]).astype(int)
    cells = [table.columns[at].at(table.rows[picked]).to_pylist() for at in columns]
    shown = [
        (int(table.lines[row]), row, tuple(map(_short, texts)), reasons.get(row, ""))
        for row, *texts in zip(picked.tolist(), *cells, strict=True)
    ]
    for kind in dict.fromkeys(x.kind for x in table.left_out):
        for lost in [x for x in table.left_out if x.kind == kind][:MOST_LEFT_OUT]:
            texts = tuple(map(_short, lost.texts[:MOST_COLUMNS]))
            shown.append((lost.line, -1, texts, Message("left_out_as", kind=kind)))
    listed, last = [], -1
    for line, row, texts, reason in sorted(shown, key=lambda x: x[:2]):
        if row > last + 1:
            listed.append(ShownRow(0, ()))
        listed.append(ShownRow(line, texts, reason))
        last = max(last, row)
    headings = [table.headers[at] for at in columns]
    titles = tuple(roles.get(heading, "") for heading in headings)
    return ShownTable(tuple(map(_short, headings)), titles, tuple(listed), table.header_line)


def _short(cell: str) -> str:
    text = text_of(cell[: 4 * LONGEST_CELL])
    return text if len(text) <= LONGEST_CELL else f"{text[: LONGEST_CELL - 1]}…"


def option(answer: Answer, group: str, fields: type[Fields]) -> Option:
    """`group` is the dotted name of the `fields` that hold the answer's."""
    name, _, entry = answer.field.partition(".")
    info = fields.model_fields.get(name)
    looks: Any = (info and info.json_schema_extra) or {}
    value: Any
    if isinstance(answer.value, tuple):
        label, value = ", ".join(answer.value), answer.value
    else:
        label = looks.get("choices", {}).get(answer.value, str(answer.value))
        value = answer.value if isinstance(answer.value, bool) else str(answer.value)
    # A new entry of a mapping needs its key picked too.
    within = f"{group}." if group else ""
    keys = [(within + name, (entry,))] if entry else []
    return Option(answer.label or label, (*keys, (within + answer.field, value)))


def questions_in(error: Exception, group: str, fields: type[Fields]) -> tuple[Prompt, ...]:
    """The answers to each `Question` that is behind an error, validation errors included."""
    causes: list[Any] = [error]
    if isinstance(error, ValidationError):
        causes = [details.get("ctx", {}).get("error") for details in error.errors()]
    prompts = []
    for cause in causes:
        while cause is not None and not isinstance(cause, Question):
            cause = cause.__cause__
        if cause is not None and cause.answers:
            name, _, entry = cause.answers[0].field.partition(".")
            title = entry or getattr(fields.model_fields.get(name), "title", None) or name
            options = tuple(option(answer, group, fields) for answer in cause.answers)
            prompts.append(Prompt(Message("question", about=title), options))
    return tuple(prompts)
