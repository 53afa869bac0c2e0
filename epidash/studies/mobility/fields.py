"""The fields of the mobility study, and the checks on each."""

import datetime
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field, ValidationInfo, field_validator

from epidash.core.fields import Draft, FieldError, control
from epidash.core.scenario import seed_field
from epidash.errors import InputError
from epidash.i18n import tr
from epidash.inputs.brazil import beds
from epidash.inputs.regions import Region
from epidash.studies.compartmental import ensemble, leap_length
from epidash.studies.compartmental.interventions import LocalInterventions
from epidash.studies.compartmental.metapopulation import (
    FirstCasesIn,
    InitialShares,
    PlacesScenario,
    VectorsPerPerson,
)
from epidash.studies.compartmental.place_curves import OptionalPlaceCurves, PlaceCurves
from epidash.studies.compartmental.planning import brazil
from epidash.studies.compartmental.planning.fields import (
    Capacity,
    OptionalAges,
    OptionalSeasonality,
    OptionalVaccination,
)
from epidash.studies.compartmental.quantities import FASTEST_RATE, People
from epidash.studies.compartmental.schema import (
    EquationModel,
    Parameters,
    days_field,
    start_date_field,
)
from epidash.studies.mobility.own_region import OwnRegion
from epidash.studies.mobility.regions import (
    FIRST_INFECTED,
    REGION_NAMES,
    RegionChoice,
    measured_trips,
    region_in,
    region_of,
    usual_flows,
)
from epidash.studies.mobility.travel import (
    DRAWN_DAILY,
    MEASURED,
)

SHORTEST_STEP = 1e-3
BED_FIELDS = ("free_beds", *brazil.BED_KINDS.values())
_Beds = dict[str, Annotated[float, Field(gt=0, le=1e9)]]
FLOW_NAMES = {
    "measured": tr("Measured"),
    "balanced": tr("Measured, then balanced"),
    "gravity": tr("Modelled: gravity"),
    "radiation": tr("Modelled: radiation"),
    "dirichlet": tr("Modelled: random, to anywhere"),
    "neighbours": tr("Modelled: random, to neighbours"),
}


def _by_official_name(region: Region, values: Mapping[str, Any]) -> dict[str, Any]:
    named: dict[str, Any] = {}
    for place, value in values.items():
        if (name := region.names[region.find(place)]) in named:
            raise InputError(tr("{name} is named twice. Give each place once.", name=name))
        named[name] = value
    return named


def _own_beds_field(title: str) -> Any:
    return Field(
        default_factory=dict,
        title=title,
        description="Your own counts for some health regions, in place of the share of 2020's.",
        json_schema_extra=control(unit="beds", advanced=True),
    )


EVERY_PLACE = "*"
"""In `infected`, it stands for each place that is not named."""


class MobilityFields(PlacesScenario):
    study: Literal["mobility"] = "mobility"
    region: RegionChoice = Field(
        "rmbh",
        title="Region",
        description="The places, and their people.",
        json_schema_extra=control(choices=REGION_NAMES),
    )
    flows: (
        Literal["measured", "balanced", "gravity", "radiation", "dirichlet", "neighbours"] | None
    ) = Field(
        None,
        title="Travel",
        description="Balanced trips keep each place's population constant.",
        json_schema_extra=control(choices=FLOW_NAMES),
    )
    movement: Literal["migration", "commuting"] = Field(
        "migration",
        title="Travellers",
        description="Commuters come home each night. Migrants stay where they arrive.",
        json_schema_extra=control(choices={"commuting": "Come home", "migration": "Stay"}),
    )
    travel_share: float = Field(
        0.1,
        ge=0,
        le=1,
        title="Share who travel",
        description="At most this share of a place's people leaves it each day.",
        json_schema_extra=control(unit="per day", slider=(1e-4, 1), log=True),
    )
    infected: dict[str, People] | None = Field(
        None,
        title="First infected",
        description="Where the outbreak starts, and with how many.",
        json_schema_extra=control(unit="people"),
    )
    free_beds: float = Field(
        1,
        gt=0,
        le=1,
        title="Share of beds that is free",
        description="Of the beds that each health region had in early 2020.",
        json_schema_extra=control(slider=(0.05, 1)),
    )
    model: EquationModel = "sir"
    parameters: Parameters
    days: int = days_field(60, longest=3650, slider=(10, 730))
    interventions: LocalInterventions = ()
    ages: OptionalAges = None
    vaccination: OptionalVaccination = None
    seasonality: OptionalSeasonality = None
    capacity: Capacity
    method: Literal["auto", "tau_leap"] = Field(
        "auto",
        title="Method",
        description="Solve for the average, or move whole people at random by tau-leaping.",
        json_schema_extra=control(
            choices={"auto": "Equations", "tau_leap": "Random"}, advanced=True
        ),
    )
    step: float | None = leap_length.step_field(SHORTEST_STEP, 1, (0.01, 1), advanced=True)
    replicates: int = ensemble.replicates_field(20, most=10_000, advanced=True)
    beta_by_place: dict[str, Annotated[float, Field(ge=0, le=FASTEST_RATE)]] = Field(
        default_factory=dict,
        title="β by place",
        description="Places with an infection rate of their own.",
        json_schema_extra=control(unit="per day", advanced=True),
    )
    icu_beds: _Beds = _own_beds_field(tr("Free beds in intensive care"))
    ward_beds: _Beds = _own_beds_field(tr("Free beds on wards"))
    first_cases_in: FirstCasesIn = None
    initial_shares: InitialShares
    vectors_per_person: VectorsPerPerson = None
    recruitment_per: float | None = Field(
        None,
        ge=1,
        le=1e12,
        title="Mosquitoes are for",
        description="New mosquitoes and other hosts scale with each place, from this size.",
        json_schema_extra=control(unit="people", empty="Each place", advanced=True),
    )
    gravity_exponent: float = Field(
        2,
        ge=0,
        le=6,
        title="Distance exponent",
        description="A destination's pull is its population over distance to this power.",
        json_schema_extra=control(symbol="a", slider=(0, 6), advanced=True),
    )
    destinations: int | None = Field(
        None,
        ge=1,
        le=20_000,
        title="Destinations",
        description="Each place's travellers go to this many other places.",
        json_schema_extra=control(empty="By the region's size", advanced=True),
    )
    destination_rule: Literal["nearest", "strongest"] | None = Field(
        None,
        title="Which destinations",
        description="The nearest places, or those with the largest modelled flows, however far.",
        json_schema_extra=control(
            choices={"nearest": "Nearest", "strongest": "Strongest"}, advanced=True
        ),
    )
    time_away: float = Field(
        1 / 3,
        ge=0,
        le=1,
        title="Time away",
        description="The share of the day that a commuter spends at their destination.",
        json_schema_extra=control(slider=(0, 1), advanced=True),
    )
    balanced: bool = Field(
        True,
        title="Balance the trips",
        description="Make arrivals equal departures, so that each population stays constant.",
        json_schema_extra=control(advanced=True),
    )
    flow_scale: float = Field(
        1,
        ge=0,
        le=1000,
        title="Scale of the trips",
        description="Multiplies the measured counts, which may miss travellers.",
        json_schema_extra=control(slider=(0.1, 30), log=True, advanced=True),
    )
    after_flows: Literal["hold", "repeat", "stop"] = Field(
        "hold",
        title="When the trips run out",
        description="For a run that outlasts the measured days.",
        json_schema_extra=control(
            choices={
                "hold": "Keep the last day's",
                "repeat": "Start over",
                "stop": "Nobody travels",
            },
            advanced=True,
        ),
    )
    arrival_level: float = Field(
        1,
        ge=1e-3,
        le=1e9,
        title="Arrival level",
        description="The outbreak has arrived in a place once this many are infected there.",
        json_schema_extra=control(unit="people", slider=(1, 1000), log=True, advanced=True),
    )
    start_date: datetime.date | None = start_date_field(
        tr("The date of day 0, such as 2020-03-01. Trips with dates set their own.")
    )
    network_analysis: bool = Field(
        False,
        title="Analyse the trips",
        description="Network measures by day, on the map too, and the effect of averaging trips.",
        json_schema_extra=control(advanced=True),
    )
    place_curves: OptionalPlaceCurves = None
    seed: int = seed_field(tr("Another seed draws other trips, and gives the runs other luck."))

    usual_beta: ClassVar[Mapping[str, float]] = {"frequency": 0.9}

    @classmethod
    def unused(cls, draft: Draft) -> set[str]:
        kind = draft.get("flows") or usual_flows(draft.get("region"))
        random = draft.get("method") == "tau_leap"
        commuting = draft.get("movement") == "commuting"
        needs = {
            "travel_share": kind != "measured",
            "gravity_exponent": kind == "gravity",
            "destinations": kind not in (*MEASURED, "neighbours"),
            "destination_rule": kind in ("gravity", "radiation"),
            "balanced": kind not in MEASURED and not commuting,
            "time_away": commuting,
            **dict.fromkeys(BED_FIELDS, cls.counts_beds(draft)),
            **dict.fromkeys(("flow_scale", "after_flows"), kind in MEASURED),
            **dict.fromkeys(("step", "replicates"), random),
            "seed": random or kind in DRAWN_DAILY,
            "beta_by_place": "beta" in cls.model_in(draft).parameters,
            "recruitment_per": "recruitment" in cls.model_in(draft).parameters,
        }
        return super().unused(draft) | {name for name, needed in needs.items() if not needed}

    @classmethod
    def counts_beds(cls, draft: Draft) -> bool:
        """Whether demand is set against each health region's beds."""
        return brazil.needs_beds(cls.model_in(draft)) and brazil.is_brazilian(draft.get("region"))

    @classmethod
    def spelled_out(cls, draft: Draft) -> Draft:
        if not brazil.is_brazilian(draft.get("region")):
            return draft
        return {"movement": "commuting", **brazil.with_brazilian_contacts(draft)}

    @classmethod
    def with_format_1_defaults(cls, draft: Draft) -> Draft:
        if "region" in draft and not brazil.is_brazilian(draft["region"]):
            draft = draft | {"region": OwnRegion.as_in_format_1(draft["region"])}
        return {"step": 0.1, **super().with_format_1_defaults(draft)}

    @field_validator("region")
    @classmethod
    def _is_here(cls, choice: Any) -> Any:
        region_of(choice)
        return choice

    @field_validator("flows")
    @classmethod
    def _suits_the_region(cls, kind: str | None, info: ValidationInfo) -> str | None:
        if "region" not in info.data:
            return kind
        kind = kind or usual_flows(info.data["region"])
        if kind in MEASURED and measured_trips(info.data["region"]) is None:
            raise InputError(tr("This region has no measured trips. Choose modelled ones."))
        return kind

    @field_validator("destination_rule")
    @classmethod
    def _is_usual_for_the_region(cls, rule: str | None, info: ValidationInfo) -> str:
        return rule or ("strongest" if brazil.is_brazilian(info.data.get("region")) else "nearest")

    @field_validator("icu_beds", "ward_beds")
    @classmethod
    def _are_of_health_regions(cls, counts: dict[str, float], info: ValidationInfo) -> Any:
        if not counts or "region" not in info.data:
            return counts
        if not cls.counts_beds(info.data):
            raise InputError(
                tr("Applies to the model hospital in a region of Brazil. Leave it out.")
            )
        regions, named = beds.health_regions_in(info.data["region"].brazil), {}
        for label, count in counts.items():
            if (name := regions.table["name"].iat[regions.find(label)]) in named:
                raise InputError(
                    tr("{name} is named twice. Give each health region once.", name=name)
                )
            named[name] = count
        return named

    @field_validator("infected", "beta_by_place", "icu_beds", "ward_beds", mode="before")
    @classmethod
    def _codes_may_be_numbers(cls, by_place: Any) -> Any:
        if isinstance(by_place, Mapping):
            return {str(place): value for place, value in by_place.items()}
        return by_place

    @field_validator("infected")
    @classmethod
    def _start_somewhere(cls, infected: dict[str, float] | None, info: ValidationInfo) -> Any:
        if "region" not in info.data:
            return infected
        region = region_of(choice := info.data["region"])
        if infected is None:
            largest = {
                region.names[region.populations.argmax()]: min(10, region.populations.max() // 1)
            }
            infected = {x: float(n) for x, n in FIRST_INFECTED.get(choice, largest).items()}
        if not infected:
            raise InputError(tr("Name at least one place where the outbreak starts."))
        if EVERY_PLACE in infected:
            own = _by_official_name(region, {x: n for x, n in infected.items() if x != EVERY_PLACE})
            infected = dict.fromkeys(region.names, infected[EVERY_PLACE]) | own
        for place, count in infected.items():
            name, population = region.names[at := region.find(place)], region.populations[at]
            if count > population:
                raise FieldError(
                    place,
                    tr(
                        "Must be at most {name}'s population, {population:,.0f}.",
                        name=name,
                        population=population,
                    ),
                )
        return _by_official_name(region, infected)

    @field_validator("beta_by_place")
    @classmethod
    def _use_official_names(cls, betas: dict[str, float], info: ValidationInfo) -> Any:
        region = region_in(info.data) if "region" in info.data else None
        return _by_official_name(region, betas) if region else betas

    @field_validator("place_curves")
    @classmethod
    def _charts_real_places(cls, wish: PlaceCurves | None, info: ValidationInfo) -> Any:
        if wish is None or not {"model", "region"} <= info.data.keys():
            return wish
        region = region_of(info.data["region"])
        return wish.checked(cls.model_in(info.data), lambda x: region.names[region.find(x)])

    @field_validator("interventions")
    @classmethod
    def _are_in_the_region(cls, interventions: Any, info: ValidationInfo) -> Any:
        if "region" not in info.data:
            return interventions
        region, named = region_of(info.data["region"]), []
        for index, each in enumerate(interventions):
            try:
                names = dict.fromkeys(region.names[region.find(place)] for place in each.places)
            except InputError as error:
                raise FieldError(f"{index}.places", str(error)) from error
            named.append(each.model_copy(update={"places": tuple(names)}))
        return tuple(named)
