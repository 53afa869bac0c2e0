"""The fields of the scaling study, and the places that they pick from a table."""

import datetime
from collections.abc import Mapping
from typing import ClassVar, Literal, NamedTuple

import numpy as np
import pandas as pd
from pydantic import Field

from epidash.core.fields import Draft
from epidash.errors import InputError, excerpt
from epidash.formatting import day_or_date
from epidash.i18n import fill, tr
from epidash.inputs.cases import columns, count_columns, overlaps, rows
from epidash.inputs.cases.times import timed
from epidash.inputs.once import once
from epidash.inputs.roles import headings, values
from epidash.inputs.roles.evidence import Role
from epidash.inputs.tables import Table
from epidash.messages import Message
from epidash.sim import Array
from epidash.studies.tabular.reading import dashes_field, totals_field
from epidash.studies.tabular.schema import (
    CaseData,
    DataScenario,
    calendar_field,
    column_field,
    source_field,
    where_field,
)

FEWEST_PLACES = 3


class PlaceData(CaseData):
    roles: ClassVar[Mapping[str, Role]] = {
        "size": headings.POPULATION,
        "place": headings.PLACE._replace(fits=values.are_any),
        **columns.TIME_ROLES,
        "value": count_columns.COUNT,
    }

    source: Literal["cholera-london", "own"] = source_field("cholera-london")
    size: str | None = column_field(tr("Population"), tr("A place's size."))
    value: str | None = column_field(tr("Cases"), tr("Or any other count."))
    place: str | None = column_field(tr("Name"), tr("Shown on hover."), empty=tr("None"))
    time: str | None = column_field(tr("Date"), tr("For a trend over time."), empty=tr("None"))
    where: dict[str, tuple[str, ...]] = where_field()
    totals: overlaps.Totals = totals_field()
    dashes: rows.Dashes = dashes_field()
    year: str | None = calendar_field(tr("Year"))
    month: str | None = calendar_field(tr("Month"))

    __hash__ = CaseData.__hash__

    @classmethod
    def find(cls, role: str, table: Table, data: Draft) -> int | None:
        taken = cls.taken(table, data)
        if role == "place":
            return columns.place_column(table, taken)
        if role == "value":
            return count_columns.count_column(
                table, taken + count_columns.coordinate_columns(table)
            )
        if role == "time" and not table.melted:
            # Dates mark a series only where places come again. Otherwise each row has its own.
            told_by = next(
                (x for x in map(data.get, ("place", "size")) if x in table.headers), None
            )
            if not told_by or len(table.distinct(table.headers.index(told_by))[1]) > 0.7 * len(
                table
            ):
                return None
            time = columns.time_column(table, taken)
            return (
                time if len(table.distinct(time)[1]) > 1 or table.holds(time) == "dates" else None
            )
        return super().find(role, table, data)

    def unused_rows(self) -> Mapping[str, Array]:
        return read_places(self).unused

    def summary(self) -> tuple[Message, ...]:
        places = read_places(self)
        read = {"cases": self.value, "size": self.size, "places": len(places.chosen)}
        day = day_or_date(places.day, places.first_date)
        first = (
            Message("places_read_on", **read, day=day)
            if self.time
            else Message("places_read", **read)
        )
        return first, *places.notes


class Places(NamedTuple):
    """`chosen` are the rows of the one `day` that is fitted, and `every` those of all days."""

    chosen: pd.DataFrame
    every: pd.DataFrame
    day: float
    first_date: datetime.date | None
    notes: tuple[Message, ...]
    unused: Mapping[str, Array]


@once(4)
def read_places(data: PlaceData) -> Places:
    table = data.rows(unfiltered=(data.time, data.year, data.month))
    table.notes += data.doubts()
    days, first = np.zeros(len(table)), None
    if data.time:
        table, (days, first, _) = timed(table, data.clock)
    every = pd.DataFrame(
        {
            "place": _names(table, data),
            "day": days,
            "population": _populations(table, data.column("size")),
            "cases": rows.counts(table, data.column("value"), data.dashes),
        }
    )
    is_wanted = np.isin(table.rows, data.rows().rows, kind="table")
    if not is_wanted.any():
        raise InputError(tr("The chosen rows have no value under {time}.", time=excerpt(data.time)))
    day = float(days[is_wanted].max())
    if not (kept := _counted_once(table, data, every, day)).all():
        table, every, is_wanted = table.without(~kept, "overlap"), every[kept], is_wanted[kept]
    wanted = every if is_wanted.all() else every[is_wanted]
    chosen, notes = wanted[wanted["day"] == day].astype({"place": str}), table.notes
    if len(chosen) < len(wanted):
        notes.append(Message("last_day_fitted"))
    if repeated := chosen.duplicated(["place", "population"]).sum():
        notes.append(Message("places_repeat", rows=repeated))
    usable = usable_rows(chosen)
    if len(usable) < FEWEST_PLACES or usable["population"].nunique() < 2:
        raise InputError(
            tr(
                "Scaling needs {fewest_places} or more places with cases, of different "
                "populations. These rows have {count} with cases.",
                fewest_places=FEWEST_PLACES,
                count=len(usable),
            )
        )
    return Places(chosen, every, day, first, tuple(notes), table.unused)


def _names(table: Table, data: PlaceData) -> pd.Categorical:
    if data.place:
        return pd.Categorical.from_codes(*table.distinct(data.column("place")))
    codes, lines = pd.factorize(table.lines)
    return pd.Categorical.from_codes(
        codes,
        [fill("{row_word} {value}", row_word=table.row_word.capitalize(), value=x) for x in lines],
    )


def _populations(table: Table, column: int) -> Array:
    heading = table.headers[column]
    if (factor := headings.multiplier(heading)) > 1:
        table.notes.append(Message("people_multiplied", column=heading, factor=factor))
    # A wide table's populations are read from its first date's rows, as they repeat for the rest.
    codes = firsts = np.arange(len(table))
    if table.melted:
        codes = pd.factorize(table.lines)[0]
        firsts = np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))
    part = table.with_rows(firsts)
    people = part.numbers([column], "count" if factor == 1 else "any", missing=np.nan)[:, 0]
    table.notes = part.notes
    return factor * people[codes]


def _counted_once(table: Table, data: PlaceData, every: pd.DataFrame, day: float) -> Array:
    """The rows of places that hold no other place, judged on the day that is fitted."""
    taken = [data.column(role) for role in data.roles if role != "place" and getattr(data, role)]
    slots = pd.factorize(every["day"])[0]
    units = (
        overlaps.units_of(table, slots, taken)
        if data.time
        else overlaps.rows_as_units(table, overlaps.label_columns(table, taken))
    )
    profiles = np.full((len(units.table), 2), np.nan)
    on_the_day = (every["day"] == day).to_numpy()
    profiles[units.of_row[on_the_day]] = every.loc[on_the_day, ["population", "cases"]]
    kept, notes = overlaps.counted_once(units, profiles, data.totals, over_time=False)
    table.notes += notes
    if every[on_the_day].duplicated(["place", "population"]).any():
        overlaps.check_alike(units, kept)
    return kept[units.of_row]


def usable_rows(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[(rows["population"] > 0) & (rows["cases"] > 0)]


class Scaling(DataScenario):
    study: Literal["scaling"] = "scaling"
    data: PlaceData = Field(title="Data")
