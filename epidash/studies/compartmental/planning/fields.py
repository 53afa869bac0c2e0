"""The fields that a study of a compartment model declares for planning."""

from typing import Annotated, Any, Self

from pydantic import ConfigDict, Field, model_validator

from epidash.core.fields import FieldError, Fields, control
from epidash.i18n import tr
from epidash.sim.planning.timing import Season
from epidash.sim.planning.vaccination import Campaign, Order
from epidash.studies.compartmental.planning.ages import Ages

PLANNING_FIELDS = ("ages", "vaccination", "seasonality", "capacity")
_ORDERS = {
    "oldest_first": tr("The oldest first"),
    "youngest_first": tr("The youngest first"),
    "everyone": tr("All ages at once"),
}


def _number(
    default: float, limits: tuple[float, float], title: str, help: str, **looks: Any
) -> Any:
    low, high = limits
    extra = control(**looks)
    return Field(default, ge=low, le=high, title=title, description=help, json_schema_extra=extra)


class Vaccination(Fields):
    model_config = ConfigDict(title="Vaccination")

    doses_per_day: float = _number(
        100, (0, 1e12), tr("Doses"), tr("One dose a person, whatever their state."),
        unit=tr("a day"), slider=(10, 1e6), log=True,
    )  # fmt: skip
    start: float = _number(
        0, (0, 1e6), tr("From"), tr("The day of the first doses."),
        unit=tr("day"), slider=(0, 300), long_name=tr("Start of vaccination"),
    )  # fmt: skip
    efficacy: float = _number(
        0.9, (0, 1), tr("Efficacy"), tr(
"The chance that a dose fully protects a susceptible person."
),
        slider=(0, 1),
    )  # fmt: skip
    coverage: float = _number(
        0.8,
        (0, 1),
        tr("Coverage"),
        tr("The share of each age band that gets a dose."),
        slider=(0, 1),
    )
    order: Order = Field(
        "oldest_first",
        title="Order",
        description="With age groups: who gets their doses first.",
        json_schema_extra=control(choices=_ORDERS),
    )

    @model_validator(mode="after")
    def _leaves_someone(self) -> Self:
        if self.efficacy * self.coverage > 0.9999:
            raise FieldError("coverage", tr("Efficacy times coverage must be below 1. Try 0.999."))
        return self

    @property
    def campaign(self) -> Campaign:
        return Campaign(**dict(self))


class Seasonality(Fields):
    model_config = ConfigDict(title="Seasons")

    parameter: str = Field(
        "beta", title="What varies", description="It rises and falls as a cosine."
    )
    amplitude: float = _number(
        0.3, (0, 1), tr("Amplitude"), tr("0.3 takes it 30% above and below its own value."),
        slider=(0, 1), long_name=tr("Amplitude of the seasons"),
    )  # fmt: skip
    peak_day: float = _number(
        0, (-1e6, 1e6), tr("Highest on"), tr("The day on which it first peaks."),
        unit=tr("day"), slider=(0, 365), long_name=tr("Peak of the season"),
    )  # fmt: skip
    period: float = _number(
        365, (1, 1e6), tr("Period"), tr("From one peak to the next."), unit=tr("days")
    )

    @property
    def season(self) -> Season:
        return Season(**dict(self))


def _optional(title: str, description: str) -> Any:
    return Field(title=title, description=description, json_schema_extra=control(optional=True))


OptionalAges = Annotated[
    Ages | None, _optional(tr("Age groups"), tr("Split everyone into bands of age."))
]
OptionalVaccination = Annotated[
    Vaccination | None,
    _optional(tr("Vaccination"), tr("Those protected move to a new compartment, V.")),
]
OptionalSeasonality = Annotated[
    Seasonality | None,
    _optional(tr("Seasons"), tr("A parameter that rises and falls through the year.")),
]
Capacity = Annotated[
    dict[str, Annotated[float, Field(ge=0, le=1e12)]],
    Field(
        default_factory=dict,
        title="Capacity",
        description="The most that a compartment should hold, such as the beds in intensive care.",
        json_schema_extra=control(unit="people", optional=True),
    ),
]
