"""Changes to a parameter for a span of days."""

import math
from typing import Annotated, Any, Self

from pydantic import ConfigDict, Field, field_validator, model_validator

from epidash.core.fields import FieldError, Fields, control
from epidash.i18n import tr
from epidash.sim.compartments.schedule import Window


class When(Fields):
    model_config = ConfigDict(title="Trigger")

    compartment: str | None = Field(
        None,
        title="Watch",
        description="On a map, the count is the whole region's.",
        json_schema_extra=control(empty="The infected"),
    )
    above: float = Field(
        200,
        gt=0,
        le=1e12,
        title="On at",
        json_schema_extra=control(
            unit="people",
            slider=(1, 1e6),
            log=True,
            long_name="Level that starts intervention {row}",
        ),
    )
    below: float | None = Field(
        None,
        ge=0,
        le=1e12,
        title="Off at",
        json_schema_extra=control(
            unit="people",
            slider=(1, 1e6),
            log=True,
            empty="Never",
            long_name="Level that ends intervention {row}",
        ),
    )

    @model_validator(mode="after")
    def _leaves_a_gap(self) -> Self:
        if self.below is not None and self.below >= self.above:
            raise FieldError(
                "below",
                tr("Must be under the level that switches it on, {above:g}.", above=self.above),
            )
        return self


class Intervention(Fields):
    model_config = ConfigDict(title="Intervention")

    parameter: str = Field("beta", title="What changes")
    factor: float = Field(
        0.5,
        ge=0,
        le=1000,
        title="Factor",
        description="Multiplies it: 0.5 halves it, and 2 doubles it.",
        json_schema_extra=control(slider=(0, 3), long_name="Factor of intervention {row}"),
    )
    start: float = Field(
        0,
        ge=0,
        le=1e6,
        title="From",
        json_schema_extra=control(
            short_name="start", long_name="Start of intervention {row}", unit="day", slider=(0, 300)
        ),
    )
    end: float | None = Field(
        None,
        ge=0,
        le=1e6,
        title="Until",
        json_schema_extra=control(
            short_name="end",
            long_name="End of intervention {row}",
            unit="day",
            slider=(10, 300),
            empty="The end",
        ),
    )

    ramp: float = Field(
        0,
        ge=0,
        le=1e6,
        title="Phased in over",
        description="It reaches its factor in a straight line.",
        json_schema_extra=control(
            short_name="ramp", long_name="Ramp of intervention {row}", unit="days"
        ),
    )
    when: When | None = Field(
        None,
        title="Trigger",
        description="Between its days, it switches on and off with a count.",
        json_schema_extra=control(optional=True),
    )

    @property
    def is_plain(self) -> bool:
        return not self.ramp and self.when is None

    @model_validator(mode="after")
    def _lasts_a_while(self) -> Self:
        if self.end is not None and self.end <= self.start:
            raise FieldError("end", tr("Must be after the start, day {start:g}.", start=self.start))
        return self

    @property
    def window(self) -> Window:
        end = math.inf if self.end is None else self.end
        return Window(self.parameter, self.factor, self.start, end)


Interventions = Annotated[tuple[Intervention, ...], Field(max_length=200, title="Interventions")]


class LocalIntervention(Intervention):
    places: tuple[str, ...] = Field(
        (),
        max_length=20_000,
        title="Where",
        description="For travel: every trip that starts or ends there.",
        json_schema_extra=control(empty="Everywhere"),
    )

    @field_validator("places", mode="before")
    @classmethod
    def _may_be_one_place_or_codes(cls, places: Any) -> Any:
        listed = [] if places is None else [places] if isinstance(places, str | int) else places
        if not isinstance(listed, list | tuple):
            return places
        return [str(place) if type(place) is int else place for place in listed]


LocalInterventions = Annotated[
    tuple[LocalIntervention, ...], Field(max_length=200, title="Interventions")
]
