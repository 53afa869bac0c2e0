"""The preview of a table of cases: what was read, what is asked, and what could be read instead."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import ValidationError

from epidash.core import previews
from epidash.core.drafts import as_mapping
from epidash.core.fields import Draft
from epidash.core.form_hooks import Preview, Prompt, ShownSeries, ShownTable
from epidash.formatting import day_or_date
from epidash.i18n import declared
from epidash.inputs.cases import columns
from epidash.inputs.cases.reading import Cases
from epidash.inputs.cases.series import Series
from epidash.inputs.once import once
from epidash.inputs.questions import Answer
from epidash.inputs.roles import headings
from epidash.inputs.tables import Table
from epidash.messages import Message
from epidash.studies.tabular.schema import OWN, CaseData

MOST_BARS = 140
_OFFERED_AFTER: Mapping[str, tuple[str, Any]] = {
    "stray_dates": ("stray_dates", "keep"),
    "stray_dates_kept": ("stray_dates", "leave_out"),
    "some_weekdays": ("covers", "own_day"),
    "reports_among_zeros": ("covers", "own_day"),
    "weekly_stretches": ("covers", "own_day"),
    "counts_of_own_day": ("covers", "since_last"),
    "wholes_left_out": ("totals", "add"),
    "wholes_used": ("totals", "leave_out"),
    "maybe_wholes": ("totals", "leave_out"),
}
"""By a note's code, the field and the value that would read the table the other way."""


def of(fields: type[CaseData], data: Draft) -> Preview | None:
    valid: CaseData | None = None
    questions: tuple[Prompt, ...] = ()
    try:
        valid = fields.model_validate(data)
    except ValidationError as error:
        questions = previews.questions_in(error, "data", fields)
    cases, table = fields.cases_in(data), fields.table_in(data)
    if cases is None or table is None:
        return Preview(questions=questions) if questions else None
    shown = _table(fields, data, cases, table, valid.unused_rows() if valid else {})
    if valid is None:
        return Preview(table=shown, questions=questions)
    if valid.source != OWN:
        return Preview(valid.summary()[:1], table=shown)
    series = _chart(valid.series()) if hasattr(valid, "series") else None
    return Preview(valid.summary()[:1], table=shown, series=series, offers=tuple(_offers(valid)))


def _table(
    fields: type[CaseData],
    data: Draft,
    cases: Cases,
    table: Table,
    unused: Mapping[str, NDArray[Any]],
) -> ShownTable:
    roles = {
        data[role]: declared(fields.model_fields[role].title or role)
        for role in fields.roles
        if data.get(role) in table.headers and role not in fields.unused(data)
    }
    for heading, values in as_mapping(data.get("where")).items():
        if values:
            roles.setdefault(heading, declared(fields.model_fields["where"].title or ""))
    if not table.melted:
        rows = {kind: np.searchsorted(table.rows, lost) for kind, lost in unused.items()}
        return previews.shown_table(table, roles, rows)
    # A wide table is shown as it is written. Its line is left out if all its times are.
    written, count = cases.written, len(table.melted)
    lost = {kind: np.bincount(rows % len(written)) == count for kind, rows in unused.items()}
    for at in (*table.melted[:3], table.melted[-1]):
        roles[written.headers[at]] = roles.get(table.headers[-1], "")
    if (place := columns.place_column(written)) is not None:
        roles.setdefault(written.headers[place], "")
    return previews.shown_table(written, roles, {x: np.flatnonzero(y) for x, y in lost.items()})


def _chart(series: Series) -> ShownSeries:
    """A long series is thinned to the highest count in each stretch."""
    starts = np.arange(0, len(series.days), 1 + (len(series.days) - 1) // MOST_BARS)
    counts = np.maximum.reduceat(series.counts, starts)
    start, end = (day_or_date(day, series.first_date) for day in series.days[[0, -1]])
    return ShownSeries(
        tuple(series.days[starts].round(2).tolist()),
        tuple(counts.round(2).tolist()),
        Message("day_named", day=start),
        Message("day_named", day=end),
        Message("chart_of_the_ill" if series.is_prevalence else "chart_of_new_cases"),
    )


def _offers(data: CaseData) -> Iterator[Prompt]:
    """The other way of reading, wherever the table could have been read in two."""
    others: dict[str, list[Any]] = {}
    if (kind := getattr(data, "kind", "line_list")) != "line_list":
        others["kind"] = [x for x in ("incidence", "cumulative", "prevalence") if x != kind]
    for note in data.summary():
        if note.code in _OFFERED_AFTER:
            field, value = _OFFERED_AFTER[note.code]
            others[field] = [value] if value != getattr(data, field) else ["auto"]
        elif note.code == "weeks_read":
            others["weeks"] = ["epidemiological" if note.values["system"] == "iso" else "iso"]
        elif note.code == "dashes_read":
            others["dashes"] = ["missing" if note.values["is_zero"] else "zero"]
    for field, values in others.items():
        options = (previews.option(Answer(field, x), "data", type(data)) for x in values)
        yield Prompt(Message(f"offer_{field}"), tuple(options))


@once(8)
def values_under(table: Table, column: int) -> list[str]:
    return table.distinct(column)[1]


def filter_to_offer(fields: type[CaseData], data: Draft) -> dict[str, list[str]]:
    """An empty filter on the places of a series, which the form shows as a list to search."""
    table = fields.table_in(data)
    if table is None or "kind" not in fields.model_fields:
        return {}
    place = columns.place_column(table, fields.taken(table, data))
    if place is None or len(set(table.sample(place))) < 2:
        return {}
    heading = table.headers[place]
    is_of_places = headings.PLACE_WORDS(heading) or data.get("kind") != "line_list"
    return {heading: []} if is_of_places else {}
