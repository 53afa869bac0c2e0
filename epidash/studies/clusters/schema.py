"""The fields of the clusters study, and the cases that they pick from a table."""

import datetime
from collections.abc import Mapping
from typing import Any, ClassVar, Literal, NamedTuple, Self

import numpy as np
from pydantic import ConfigDict, Field, model_validator

from epidash.core.fields import Draft, FieldError, Fields, control
from epidash.errors import InputError
from epidash.formatting import day_or_date
from epidash.i18n import tr
from epidash.inputs.cases import columns, rows
from epidash.inputs.cases.times import timed
from epidash.inputs.once import once
from epidash.inputs.roles import headings
from epidash.inputs.roles.evidence import Role
from epidash.inputs.tables import Table, key
from epidash.messages import Message
from epidash.sim import Array
from epidash.sim.spatial.clustering import Space
from epidash.studies.tabular.schema import (
    CaseData,
    DataScenario,
    calendar_field,
    column_field,
    source_field,
    where_field,
)

_COORDINATES = {"planar": tr("On a plane"), "degrees": tr("Longitude, latitude")}


class PointData(CaseData):
    roles: ClassVar[Mapping[str, Role]] = {
        "x": headings.EAST,
        "y": headings.NORTH,
        **columns.TIME_ROLES,
    }

    source: Literal["simulated-outbreak", "own"] = source_field("simulated-outbreak")
    x: str | None = column_field(tr("x or longitude"), tr("West to east."))
    y: str | None = column_field(tr("y or latitude"), tr("South to north."))
    time: str | None = column_field(
        tr("Date or day of onset"), tr("When each case began."), half=False
    )
    coordinates: Literal["planar", "degrees"] = Field(
        "planar",
        title="Coordinates",
        description="Degrees give great-circle distances, in kilometres.",
        json_schema_extra=control(choices=_COORDINATES),
    )
    where: dict[str, tuple[str, ...]] = where_field()
    year: str | None = calendar_field(tr("Year"))
    month: str | None = calendar_field(tr("Month"))

    __hash__ = CaseData.__hash__

    @classmethod
    def other_guesses(cls, table: Table, data: Draft) -> Draft:
        on_earth = "lat" in key(str(data["y"])) or data["y"] == "纬度"
        return {"coordinates": "degrees" if on_earth else "planar"}

    def unused_rows(self) -> Mapping[str, Array]:
        return read_cases(self).unused

    def summary(self) -> tuple[Message, ...]:
        cases = read_cases(self)
        start, end = (day_or_date(day, cases.first_date) for day in cases.days[[0, -1]])
        read = {"cases": len(cases.days), "x": self.x, "y": self.y, "start": start, "end": end}
        dated = [Message("dated_by", column=self.time)] if self.file else []
        if self.space.on_earth:
            return Message("points_read_in_degrees", **read), *dated, *cases.notes
        return Message("points_read", **read), *dated, *cases.notes

    @property
    def space(self) -> Space:
        return Space(self.coordinates == "degrees")


class CaseList(NamedTuple):
    """In date order, and within a day in the file's. `lines` says where each is in the file."""

    points: Array
    days: Array
    lines: Array
    first_date: datetime.date | None
    notes: tuple[Message, ...]
    unused: Mapping[str, Array]


@once(4)
def read_cases(data: PointData) -> CaseList:
    x, y, on_earth = data.column("x"), data.column("y"), data.space.on_earth
    table = rows.filled(data.rows(), [data.column("time"), x, y])
    table.notes += data.doubts()
    points = table.numbers([x, y], "small" if on_earth else "any")
    if (lost := _not_found(points, on_earth)).any():
        table.notes.append(Message("not_geocoded", where=table.rows_named(lost)))
        table, points = table.without(lost, "unplaced"), points[~lost]
    placed = table.rows
    table, (days, first, _) = timed(table, data.clock)
    points = points[np.searchsorted(placed, table.rows)]
    for row, axis in np.argwhere(np.abs(points) > ((360, 90) if on_earth else 1e12))[:1]:
        what = (tr("longitude"), tr("latitude"))[axis] if on_earth else tr("usable coordinate")
        problem = tr(
            "{points:g} is no {what}. Check the columns and their coordinates.",
            points=points[row, axis],
            what=what,
        )
        raise table.error(row, (x, y)[axis], problem)
    if on_earth and np.ptp(points[:, 0] % 360) < np.ptp(points[:, 0]) - 1:
        # Cases across the date line belong together.
        points[:, 0] %= 360
    if data.space.extent(points) < 1e-9:
        raise InputError(tr("Every case is at one place, so there is nothing to cluster."))
    if days.min() < 0:
        table.notes.append(Message("days_shifted", day=days.min()))
    order = np.argsort(days, kind="stable")
    days = days[order] - min(0, days.min())
    return CaseList(
        points[order], days, table.lines[order], first, tuple(table.notes), table.unused
    )


def _not_found(points: Array, on_earth: bool) -> Array:
    """The cases at 0, 0 while all others are far from there, as a geocoder marks its failures."""
    at_zero = np.count_nonzero(points, axis=1) == 0
    others = points[~at_zero]
    if not at_zero.any() or len(others) < 3:
        return np.zeros(len(points), bool)
    far = 2 if on_earth else 3 * np.hypot(*np.ptp(others, axis=0))
    return at_zero & (np.hypot(*others.T).min() > far > 0)


class Centre(Fields):
    model_config = ConfigDict(title="Centre")

    x: float = Field(ge=-1e12, le=1e12, title="x or longitude")
    y: float = Field(ge=-1e12, le=1e12, title="y or latitude")


def _number(default: float, most: float, title: str, help: str, **looks: Any) -> Any:
    extra = control(**looks)
    return Field(default, ge=0, le=most, title=title, description=help, json_schema_extra=extra)


class Clusters(DataScenario):
    study: Literal["clusters"] = "clusters"
    data: PointData = Field(title="Data")
    separation: float | None = Field(
        None,
        gt=0,
        le=1e13,
        title="Separation",
        description="A case this far from every centre starts a cluster. In the data's unit.",
        json_schema_extra=control(empty="Extent / 5"),
    )
    delta: float = _number(
        3.5,
        20,
        tr("Pull of nearness"),
        tr("The power by which weight falls with distance."),
        symbol="δ",
        slider=(0, 8),
    )
    omega: float = _number(
        2,
        20,
        tr("Pull of newness"),
        tr("The power by which it falls with age."),
        symbol="ω",
        slider=(0, 5),
    )
    level: float = _number(
        0.55, 0.999, tr("Share to join"), tr("Of a case's weights."), symbol="L", slider=(0, 0.95)
    )
    centres: tuple[Centre, ...] = Field((), max_length=100, title="Centres")

    @model_validator(mode="after")
    def _centres_are_on_earth(self) -> Self:
        for at, centre in enumerate(self.centres if self.data.space.on_earth else ()):
            if abs(centre.y) > 90:
                raise FieldError(f"centres.{at}.y", tr("Must be a latitude, from −90 to 90."))
        return self

    @property
    def extent(self) -> float:
        return self.data.space.extent(read_cases(self.data).points)
