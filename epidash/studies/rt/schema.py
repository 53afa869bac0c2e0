"""The fields of the study of Rₜ."""

from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from epidash.core.drafts import as_mapping
from epidash.core.fields import Draft, FieldError, control
from epidash.errors import excerpt
from epidash.i18n import tr
from epidash.studies.rt.channel import FEWEST_YEARS, Weekly, baseline_years, weekly_cases
from epidash.studies.rt.data import IncidenceData
from epidash.studies.rt.serial_interval import SerialInterval, disease_named_in
from epidash.studies.tabular.schema import DataScenario

USUAL_WINDOW = 7
CHANNEL_FIELDS = ("channel_year", "epidemic_years", "earlier_years")
_FOR_A_SAMPLE = {"dengue-brazil": {"serial_interval": "dengue", "days_left_out": 28}}


class Rt(DataScenario):
    study: Literal["rt"] = "rt"
    data: IncidenceData = Field(title="Data")
    serial_interval: SerialInterval = Field(title="Serial interval")
    window: int = Field(
        USUAL_WINDOW,
        ge=1,
        le=365,
        title="Window",
        description="Each estimate pools these days. Whole weeks cancel a weekly rhythm.",
        json_schema_extra=control(unit="days", slider=(1, 28)),
    )
    days_left_out: int = Field(
        0,
        ge=0,
        le=36_500,
        title="Leave out the last",
        description="The latest counts are often incomplete, which lowers Rₜ.",
        json_schema_extra=control(unit="days", slider=(0, 56), long_name="Last days left out"),
    )
    channel_year: int | None = Field(
        None,
        ge=1000,
        le=2999,
        title="Channel's year",
        description="It is set against earlier ones.",
        json_schema_extra=control(empty="The last", half=True),
    )
    earlier_years: int | None = Field(
        None,
        ge=FEWEST_YEARS,
        le=100,
        title="Earlier years",
        description="How many of them to use.",
        json_schema_extra=control(empty="All", half=True),
    )
    epidemic_years: tuple[str, ...] = Field(
        (),
        max_length=100,
        title="Epidemic years",
        description="They are left out of the endemic channel.",
        json_schema_extra=control(empty="None"),
    )

    @classmethod
    def with_format_1_defaults(cls, draft: Draft) -> Draft:
        """This study is newer than that format, and has no older defaults."""
        return draft

    @classmethod
    def spelled_out(cls, draft: Draft) -> Draft:
        draft = super().spelled_out(draft)
        draft = _FOR_A_SAMPLE.get(str(as_mapping(draft["data"]).get("source")), {}) | draft
        usual = disease_named_in(as_mapping(draft["data"])) or "covid"
        draft["serial_interval"] = SerialInterval.spelled_out(draft.get("serial_interval", usual))
        if "window" not in draft and (data := cls.data_in(draft)):
            draft["window"] = max(USUAL_WINDOW, data.total().usual_length)
        return draft

    @field_validator("epidemic_years", mode="before")
    @classmethod
    def _may_be_numbers(cls, years: Any) -> Any:
        listed = years if isinstance(years, list | tuple) else [] if years is None else [years]
        return [str(x) if isinstance(x, int) else x for x in listed]

    @model_validator(mode="after")
    def _fits_the_series(self) -> Self:
        total = self.data.total()
        if self.window < total.usual_length:
            raise FieldError(
                "window",
                tr(
                    "Must be at least {usual_length}, the days that each count covers.",
                    usual_length=total.usual_length,
                ),
            )
        if (days := len(total.days)) <= self.window:
            raise FieldError(
                "window", tr("The series has {days:,} days. A window must be shorter.", days=days)
            )
        if len(total.without_last(self.days_left_out).days) <= self.window:
            problem = tr(
                "The series has {days:,} days, and more than a window's must remain.", days=days
            )
            raise FieldError("days_left_out", problem)
        self._check_channel()
        return self

    def _check_channel(self) -> None:
        weekly, asked = self.weekly, [x for x in CHANNEL_FIELDS if getattr(self, x)]
        if weekly is None:
            if asked:
                problem = tr(
                    "An endemic channel needs dated counts in over {fewest_years} years.",
                    fewest_years=FEWEST_YEARS,
                )
                raise FieldError(asked[0], problem)
            return
        known = weekly_cases(self.data, 0) or weekly
        for name, years, named in (
            ("channel_year", weekly.years, [self.channel_year] if self.channel_year else []),
            ("epidemic_years", known.years, self.epidemic_years),
        ):
            for year in (x for x in map(str, named) if x not in map(str, years)):
                span = tr("{years} to {other_years}", years=years[0], other_years=years[-1])
                raise FieldError(
                    name,
                    tr(
                        "{year} has no counts. They run from {span}.", year=excerpt(year), span=span
                    ),
                )
        if (count := len(self.baseline)) < FEWEST_YEARS:
            raise FieldError(
                "epidemic_years" if self.epidemic_years else "channel_year",
                tr(
                    "A channel needs {fewest_years} earlier years, and this leaves {count}.",
                    fewest_years=FEWEST_YEARS,
                    count=count,
                ),
            )

    @property
    def weekly(self) -> Weekly | None:
        return weekly_cases(self.data, self.days_left_out)

    @property
    def year_shown(self) -> int:
        return self.channel_year or (self.weekly.years[-1] if self.weekly else 0)

    @property
    def baseline(self) -> list[int]:
        """The years that make the channel."""
        chosen = self.year_shown, self.epidemic_years, self.earlier_years
        return baseline_years(self.weekly, *chosen) if self.weekly else []
