"""The table behind Rₜ, and its new cases in periods that follow each other with no gap."""

import datetime
import re
from collections.abc import Mapping
from typing import ClassVar, Literal, NamedTuple, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from epidash.core.fields import Draft, FieldError, control
from epidash.errors import InputError
from epidash.i18n import tr
from epidash.inputs.cases import by_place, columns
from epidash.inputs.cases.by_place import Counts
from epidash.inputs.cases.series import Kind, Rules, Series
from epidash.inputs.once import once
from epidash.inputs.roles import evidence, headings, values
from epidash.inputs.roles.evidence import Role
from epidash.inputs.tables import Table
from epidash.inputs.text import fold
from epidash.sim import Array
from epidash.studies.tabular.reading import choice_field
from epidash.studies.tabular.schema import column_field, errors_on_field, source_field
from epidash.studies.tabular.series import KINDS, SeriesData

LONGEST_PERIOD = 14
_RARE = 0.2
"""Daily running totals that skip under this share of their days have gaps, not a rhythm."""
_SCHEDULES = {"some_weekdays", "reports_among_zeros", "weekly_stretches"}
_MENDED = {"negative_counts", "cumulative_falls"}
_ENDS = re.compile(r"(?<![a-z])(end(ing|ed|date)?|weekending|fim|final|fin|termino)(?![a-z])")
_STARTS = re.compile(r"start|begin|commenc|inici|(?<![a-z])ini(?![a-z])|inise")
_MONDAY, _SUNDAY = 0, 6


class IncidenceData(SeriesData):
    roles: ClassVar[Mapping[str, Role]] = {
        **SeriesData.roles,
        "place": headings.PLACE._replace(fits=values.are_any),
    }

    source: Literal["covid-brazil", "dengue-brazil", "own"] = source_field(
        "covid-brazil", "dengue-brazil"
    )
    time: str | None = column_field(tr("Date or day"), tr("Or week."))
    value: str | None = column_field(tr("Count"), tr("The cases."))
    kind: Kind = Field(
        "incidence",
        title="What is counted",
        description="Rₜ needs new cases, or what they can be worked out from.",
        json_schema_extra=control(choices=KINDS),
    )
    place: str | None = column_field(
        tr("Rank by place"), tr("Each also gets an Rₜ of its own."), empty=tr("None"), half=False
    )
    absent: Literal["missing", "zero"] = Field(
        "missing",
        title="A day with no row",
        description="Some tables list only the days with cases.",
        json_schema_extra=control(
            choices={"missing": "Is unknown", "zero": "Had no cases"}, advanced=True
        ),
    )
    dated_by: Literal["auto", "first_day", "last_day"] = choice_field(
        tr("A week's date is"),
        tr("For counts that cover several days."),
        first_day=tr("Its first day"),
        last_day=tr("Its last day"),
    )

    __hash__ = SeriesData.__hash__

    @classmethod
    def find(cls, role: str, table: Table, data: Draft) -> int | None:
        if role != "place":
            return super().find(role, table, data)
        if data.get("time") not in table.headers:
            return None
        taken = cls.taken(table, data)
        for at in evidence.candidates(table, headings.HOME_TOWN, taken):
            if len(set(table.sample(at))) > 1:
                return at
        found = [columns.place_column(table, taken)]
        found += evidence.candidates(table, headings.PLACE_CODE, taken)
        for at in (x for x in found if x is not None):
            labels, times = table.sample(at), table.sample(table.headers.index(data["time"]))
            shares_days = len(set(times)) < len(times) and data.get("value") is not None
            if len(set(labels)) > 1 and (shares_days or headings.PLACE_WORDS(table.headers[at])):
                return at
        return None

    @model_validator(mode="after")
    def _counts_new_cases(self) -> Self:
        if self.kind == "prevalence":
            raise FieldError(
                "kind",
                tr(
                    "Rₜ cannot be estimated from prevalence, the people ill on each day, since "
                    "that counts one case on many days. Give new cases, cumulative cases or a "
                    "line list, or use Fit."
                ),
            )
        with errors_on_field("time"):
            self.total()
        with errors_on_field("place"):
            self.places()
        return self

    @property
    def rules(self) -> Rules:
        return Rules(self.repeats, self.totals, self.dashes, self.covers)

    def total(self) -> "Periods":
        return _total(self)

    def places(self) -> "Periods":
        """Those of the total, with a row of counts for each place. One place alone has none."""
        return _places(self)


class Periods(NamedTuple):
    """`counts` are places × periods, with NaN where they are missing or negative.

    Period i holds the days after `edges[i]`, up to `edges[i + 1]`, as the table dates them. A
    table that dates each week by its first day has them `shift` days early. Each row of
    `corrections` has the place, the period and the value of a negative count.
    """

    names: list[str]
    edges: Array
    counts: Array
    usual_length: int
    shift: int
    day_0: datetime.date | None
    corrections: Array = np.empty((0, 3))

    @property
    def lengths(self) -> Array:
        return np.diff(self.edges)

    @property
    def first_date(self) -> datetime.date | None:
        return self.day_0 and self.day_0 + datetime.timedelta(int(self.edges[0]) + 1 + self.shift)

    @property
    def days(self) -> Array:
        """From 0 on the `first_date`. Without dates, they are the table's own numbers."""
        days = np.arange(self.edges[0], self.edges[-1]) + 1
        return days - days[0] if self.day_0 else days + self.shift

    def without_last(self, days: int) -> "Periods":
        """A period that has any of these days goes whole."""
        kept = max(0, int(np.count_nonzero(self.edges <= self.edges[-1] - days)) - 1)
        earlier = self.corrections[self.corrections[:, 1] < kept]
        edges, counts = self.edges[: kept + 1], self.counts[:, :kept]
        return self._replace(edges=edges, counts=counts, corrections=earlier)


@once(8)
def _total(data: IncidenceData) -> Periods:
    read = data.series()
    codes, usual = {note.code for note in read.notes}, _usual_length(read)
    opens, days, counts = read.opens, read.days, read.counts
    if codes & _MENDED and not codes & _SCHEDULES:
        value = data.column("value")
        written = by_place.as_written(data.rows(), data.clock, value, data.kind, data.rules, read)
        days, counts = written.days, written.values[0]
        opens = np.maximum(days - usual, np.append(-np.inf, days[:-1]))
        if data.kind == "cumulative":
            opens, days, counts = days[:-1], days[1:], np.diff(counts)
    if data.absent == "zero" and data.kind == "cumulative" and not codes & _SCHEDULES:
        opens = np.maximum(opens, days - usual)
    edges = np.union1d(opens, days).astype(int)
    whole = np.full(len(edges) - 1, 0.0 if data.absent == "zero" else np.nan)
    whole[np.searchsorted(edges, days) - 1] = np.where(counts < 0, np.nan, counts)
    lengths = np.diff(edges)
    skipped = (lengths > 1) & (usual == 1) & (data.kind == "cumulative") & (not codes & _SCHEDULES)
    if data.absent == "missing" and lengths[skipped].sum() < _RARE * lengths.sum():
        whole[skipped] = np.nan
    whole[(lengths > 2 * LONGEST_PERIOD) & (whole > 0)] = np.nan
    by_first = usual > 1 and not codes & _SCHEDULES and _is_dated_by_first_day(data, read)
    return Periods([""], edges, whole[None], usual, (usual - 1) * by_first, read.first_date)


def _usual_length(read: Series) -> int:
    lengths = read.days - read.opens
    usual = float(np.quantile(lengths, 0.5, method="lower"))
    if usual > LONGEST_PERIOD:
        raise InputError(
            tr(
                "Each count covers about {usual:.0f} days, which is too long to tell Rₜ from. "
                "Give counts by day or by week, or for at most {longest_period} days each.",
                usual=usual,
                longest_period=LONGEST_PERIOD,
            )
        )
    if (read.days % 1).any() or (read.opens % 1).any():
        raise InputError(tr("Rₜ needs whole days, but some of these times are fractions of a day."))
    return int(usual)


def _is_dated_by_first_day(data: IncidenceData, read: Series) -> bool:
    if data.dated_by != "auto":
        return data.dated_by == "first_day"
    heading = fold(data.time or "")
    if not read.first_date or _ENDS.search(heading):
        return False
    if _STARTS.search(heading) or any(note.code == "weeks_read" for note in read.notes):
        return True
    weekday = (read.first_date.weekday() + int(read.days[-1])) % 7
    return data.kind != "cumulative" and weekday in (_MONDAY, _SUNDAY)


@once(2)
def _places(data: IncidenceData) -> Periods:
    total, written = data.total(), None
    if data.place:
        value = None if data.kind == "line_list" else data.column("value")
        roles = data.clock, value, data.column("place")
        written = by_place.of_each_place(data.rows(), *roles, data.kind, data.rules, data.series())
    if not (written and written.names):
        return total._replace(names=[], counts=total.counts[:0])
    counts = _in_periods(written, total.edges, data)
    negative = np.nonzero(counts < 0)
    corrections, counts[negative] = np.column_stack([*negative, counts[negative]]), np.nan
    return total._replace(names=written.names, counts=counts, corrections=corrections)


def _in_periods(written: Counts, edges: Array, data: IncidenceData) -> Array:
    values, at = written.values, edges - int(written.days[0])
    if data.absent == "zero":
        carried = pd.DataFrame(values).ffill(axis=1) if data.kind == "cumulative" else values
        values = np.nan_to_num(carried)
    inside = (at >= 0) & (at < values.shape[1])
    picked = values[:, at.clip(0, values.shape[1] - 1)]
    picked[:, ~inside] = 0 if data.kind == "line_list" else np.nan
    return np.diff(picked) if data.kind == "cumulative" else picked[:, 1:]
