"""The fields that suit a fit to a real series: changes, reporting, further counts and a check."""

import datetime
from typing import Annotated, Any

from pydantic import BeforeValidator, ConfigDict, Field

from epidash.core.fields import Fields, control
from epidash.errors import InputError, excerpt
from epidash.i18n import tr


def _moment(value: Any) -> Any:
    if isinstance(value, datetime.date):
        return f"{value:%Y-%m-%d}"
    for read in (lambda x: datetime.date.fromisoformat(x).isoformat(), float):
        try:
            return read(value.strip()) if isinstance(value, str) else value
        except ValueError:
            continue
    raise InputError(
        tr("Must be a date such as 2020-03-01, or a day number, not {value}.", value=excerpt(value))
    )


def _listed(value: Any) -> Any:
    return () if value is None else value if isinstance(value, list | tuple) else [value]


Moment = Annotated[str | float | None, BeforeValidator(_moment)]
Changes = Annotated[
    tuple[Annotated[str | float, BeforeValidator(_moment)], ...],
    BeforeValidator(_listed),
    Field(
        max_length=12,
        title="Transmission changes on",
        description="Dates or days, with commas. The fit estimates the size of each change.",
        json_schema_extra=control(empty="Never"),
    ),
]
Waves = Annotated[
    tuple[Annotated[str | float, BeforeValidator(_moment)], ...],
    BeforeValidator(_listed),
    Field(
        max_length=12,
        title="New waves begin on",
        description="Dates or days. A group is in the wave in which it peaks.",
        json_schema_extra=control(empty="Where the curve dips below half", advanced=True),
    ),
]
ReportedShare = Annotated[
    float,
    Field(
        gt=0,
        le=1,
        title="Share reported",
        description="Of the true counts. To estimate it, hold the population at its true size.",
        json_schema_extra=control(slider=(0.01, 1), log=True, advanced=True),
    ),
]
Weekdays = Annotated[
    bool,
    Field(
        title="Allow for the weekday",
        description="Estimate how reports pile up on some days of the week.",
        json_schema_extra=control(advanced=True),
    ),
]
HoldBack = Annotated[
    int,
    Field(
        ge=0,
        le=36_500,
        title="Hold back the last",
        description="Fit without them, and show how the fit does on them.",
        json_schema_extra=control(unit="days"),
    ),
]


class FurtherCounts(Fields):
    """Another column of the same table, counted in the same way, and taken as fully reported."""

    model_config = ConfigDict(title="Further counts")

    value: str = Field("", max_length=200, title="Column", description="Such as deaths.")
    compartment: str = Field(
        "",
        max_length=20,
        title="It counts",
        description="Those entering this compartment, or in it.",
    )
