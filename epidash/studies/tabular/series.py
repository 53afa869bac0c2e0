"""The fields of a table of counts over time, and the series that they pick from it."""

import contextlib
from collections.abc import Mapping
from typing import ClassVar, Literal

from pydantic import Field

from epidash.core.fields import Draft, control
from epidash.errors import InputError
from epidash.formatting import day_or_date
from epidash.i18n import tr
from epidash.inputs.cases import columns, count_columns, overlaps, rows, schedules, sums
from epidash.inputs.cases.series import Kind, Rules, Series, guess_kind, read_series
from epidash.inputs.once import once
from epidash.inputs.roles.evidence import Role
from epidash.inputs.tables import Table
from epidash.messages import Message
from epidash.sim import Array
from epidash.studies.tabular.reading import choice_field, dashes_field, totals_field
from epidash.studies.tabular.schema import (
    CaseData,
    calendar_field,
    column_field,
    source_field,
    where_field,
)

KINDS = {
    "prevalence": tr("People ill on the day"),
    "incidence": tr("New cases"),
    "cumulative": tr("Cases so far"),
    "line_list": tr("One case a row"),
}
_REPEATS = {
    "auto": tr("Work it out"),
    "sum": tr("Add them"),
    "last": tr("Use the last"),
    "mean": tr("Average"),
}


class SeriesData(CaseData):
    roles: ClassVar[Mapping[str, Role]] = {**columns.TIME_ROLES, "value": count_columns.COUNT}

    source: Literal[
        "boarding-school", "cholera-england", "cholera-soho", "covid-brazil", "dengue-brazil", "own"
    ] = source_field(
        "boarding-school", "cholera-england", "cholera-soho", "covid-brazil", "dengue-brazil"
    )
    time: str | None = column_field(tr("Date or day"), tr("Or week, or month."))
    value: str | None = column_field(tr("Count"), tr("The numbers to fit."))
    kind: Kind = Field(
        "incidence",
        title="What is counted",
        description="It decides which of the model's curves is fitted.",
        json_schema_extra=control(choices=KINDS),
    )
    where: dict[str, tuple[str, ...]] = where_field()
    repeats: sums.Repeats = Field(
        "auto",
        title="Rows that share a day",
        description="Places are added. A later report replaces an earlier one.",
        json_schema_extra=control(choices=_REPEATS, advanced=True),
    )
    totals: overlaps.Totals = totals_field()
    dashes: rows.Dashes = dashes_field()
    covers: schedules.Covers = choice_field(
        tr("A new count covers"),
        tr("Where reports come on only some weekdays."),
        since_last=tr("The days since the last report"),
        own_day=tr("Only its own day"),
    )
    year: str | None = calendar_field(tr("Year"))
    month: str | None = calendar_field(tr("Month"))

    __hash__ = CaseData.__hash__

    @classmethod
    def unused(cls, draft: Draft) -> set[str]:
        listed = draft.get("kind") == "line_list"
        of_counts = {"value", "repeats", "totals", "dashes", "covers"}
        return super().unused(draft) | (of_counts if listed else set())

    @classmethod
    def find(cls, role: str, table: Table, data: Draft) -> int | None:
        if role != "value":
            return super().find(role, table, data)
        if data.get("kind") == "line_list" or data.get("time") not in table.headers:
            return None
        return count_columns.series_column(table, cls.clock_in(table, data), "kind" not in data)

    @classmethod
    def ask_for(cls, role: str, table: Table, data: Draft) -> None:
        """By now the kind has its default, which must not close the way to a line list."""
        super().ask_for(role, table, {name: x for name, x in data.items() if name != "kind"})

    @classmethod
    def other_guesses(cls, table: Table, data: Draft) -> Draft:
        if "kind" in data or data.get("time") not in table.headers:
            return {}
        with contextlib.suppress(InputError):
            if data.get("value") in table.headers:
                value = table.headers.index(data["value"])
                return {"kind": guess_kind(table, cls.clock_in(table, data), value)}
            if data.get("value") is None and cls.find("value", table, data) is None:
                return {"kind": "line_list"}
        return {}

    def summary(self) -> tuple[Message, ...]:
        read = self.series()
        ends = read.opens[0] if self.kind == "cumulative" else read.days[0], read.days[-1]
        start, end = (day_or_date(day, read.first_date) for day in ends)
        if self.kind == "line_list":
            return (
                Message("line_list_read", start=start, end=end),
                Message("dated_by", column=self.time),
                *read.notes,
            )
        first = Message(
            "counts_read",
            column=self.value,
            kind=Message("kind_of_count", kind=self.kind),
            start=start,
            end=end,
        )
        return first, *read.notes

    def series(self) -> Series:
        return _series(self)

    def unused_rows(self) -> Mapping[str, Array]:
        return self.series().unused


@once(16)
def _series(data: SeriesData) -> Series:
    value = None if data.kind == "line_list" else data.column("value")
    table, rules = data.rows(), Rules(data.repeats, data.totals, data.dashes, data.covers)
    table.notes += data.doubts()
    return read_series(table, data.clock, value, data.kind, rules)
