"""The fields with which a user settles what a file leaves open."""

from typing import Any, Literal

from pydantic import Field

from epidash.core.fields import Fields, control
from epidash.i18n import tr
from epidash.inputs.tables import Choices

Encoding = Literal[
    "auto", "cp1252", "mac_roman", "cp850", "cp1250", "cp1251", "cp1254", "gb18030", "big5",
    "cp932", "cp949",
]  # fmt: skip
_ENCODINGS = {
    "auto": tr("Work it out"),
    "cp1252": tr("Western European (Windows)"),
    "mac_roman": tr("Western European (Mac)"),
    "cp850": tr("Western European (DOS)"),
    "cp1250": tr("Central European"),
    "cp1251": tr("Cyrillic"),
    "cp1254": tr("Turkish"),
    "gb18030": tr("Chinese, simplified"),
    "big5": tr("Chinese, traditional"),
    "cp932": tr("Japanese"),
    "cp949": tr("Korean"),
}


def optional_text(title: str, description: str) -> Any:
    looks = control(empty="Work it out", advanced=True)
    return Field(
        None, max_length=200, title=title, description=description, json_schema_extra=looks
    )


def choice_field(title: str, description: str, **labels: str) -> Any:
    looks = control(choices={"auto": "Work it out", **labels}, advanced=True)
    return Field("auto", title=title, description=description, json_schema_extra=looks)


def encoding_field() -> Any:
    return choice_field(tr("Encoding"), tr("For files that are not Unicode."), **_ENCODINGS)


class ReadingFields(Fields):
    decimal: Literal["auto", "point", "comma"] = choice_field(
        tr("Decimal mark"),
        tr("In the files' numbers."),
        point=tr("Point, as 1,234.5"),
        comma=tr("Comma, as 1.234,5"),
    )
    date_order: Literal["auto", "day_first", "month_first"] = choice_field(
        tr("Date order"),
        tr("In the files' dates."),
        day_first=tr("Day first"),
        month_first=tr("Month first"),
    )
    encoding: Encoding = encoding_field()

    def choices(self, sheet: str | None) -> Choices:
        encoding = None if self.encoding == "auto" else self.encoding
        return Choices(self.decimal, self.date_order, encoding, sheet)


def totals_field() -> Any:
    return choice_field(
        tr("Rows that hold others"),
        tr("Such as a total, or a state among its towns."),
        leave_out=tr("Leave them out"),
        use=tr("Use them, not their parts"),
        add=tr("Add them to the rest"),
    )


def dashes_field() -> Any:
    help = tr("It is 0 in a column that has no other zeros.")
    return choice_field(tr("A dash for a count"), help, zero=tr("Zero"), missing=tr("Unknown"))


class TimeFields(Fields):
    """How to read the column of time."""

    time_unit: Literal["auto", "days", "weeks", "months", "years"] = choice_field(
        tr("Unit of time"),
        tr("Of plain numbers, or of labels such as 2022-07."),
        days=tr("Days"),
        weeks=tr("Weeks"),
        months=tr("Months"),
        years=tr("Years"),
    )
    weeks: Literal["auto", "epidemiological", "iso"] = choice_field(
        tr("Week system"),
        tr("For numbered weeks of a known year."),
        epidemiological=tr("Epidemiological, from Sunday"),
        iso=tr("ISO, from Monday"),
    )
    first_year: int | None = Field(
        None,
        ge=1000,
        le=2900,
        title="First year",
        description="For dates, weeks or months that have none.",
        json_schema_extra=control(empty="None", advanced=True),
    )
    stray_dates: Literal["leave_out", "keep"] = Field(
        "leave_out",
        title="Stray dates",
        description="A few that lie months from all others, as a mistyped year does.",
        json_schema_extra=control(
            choices={"leave_out": "Leave them out", "keep": "Keep them"}, advanced=True
        ),
    )
