"""An epidemic carried by daily trips across a real region (Costa 2025)."""

from collections.abc import Mapping
from typing import Any, ClassVar, Literal

import numpy as np
import pandas as pd
from pydantic import Field, field_validator

from epidash.errors import InputError
from epidash.inputs.regions import Region, bundled_region
from epidash.sim import Checkpoint, flows, places
from epidash.sim.compartments import reproduction_number
from epidash.sim.course import samples_per_day
from epidash.sim.models import sir
from epidash.studies import compartmental
from epidash.studies.animation import Animation, film_of, pack_frames
from epidash.studies.compartmental import Parameters
from epidash.studies.contract import Done, Output, Plan, Scenario, Task
from epidash.studies.fields import Draft, FieldError, Fields, control
from epidash.studies.quantities import People, rate_fields
from epidash.studies.result import Result, summarise

MODEL = sir("frequency")
REGION = "rmbh"


class Mobility(Scenario):
    study: Literal["mobility"] = "mobility"
    region: Literal["rmbh"] = Field(
        "rmbh",
        title="Region",
        description="34 municipalities, from the 2022 census.",
        json_schema_extra=control(choices={"rmbh": "Greater Belo Horizonte"}),
    )
    model: Literal["sir"] = Field("sir", title="Model")
    infected: dict[str, People] = Field(
        default_factory=lambda: {"Confins": 10.0},
        title="First infected",
        description="Where the outbreak starts, and with how many.",
        json_schema_extra=control(unit="people"),
    )
    parameters: Parameters
    travel_share: float = Field(
        0.1,
        ge=0,
        le=1,
        title="Share who travel",
        description="At most this share of a place's people leaves it each day.",
        json_schema_extra=control(unit="per day", slider=(1e-4, 1), log=True),
    )
    days: int = compartmental.days_field(60, longest=3650, slider=(10, 730))
    flows: Literal["gravity"] = Field(
        "gravity",
        title="Trips",
        description="Travellers favour large places and near ones.",
        json_schema_extra=control(choices={"gravity": "Gravity model"}, advanced=True),
    )
    gravity_exponent: float = Field(
        2,
        ge=0,
        le=6,
        title="Distance exponent",
        description="A destination's pull is its population over distance to this power.",
        json_schema_extra=control(symbol="a", slider=(0, 6), advanced=True),
    )
    balanced: bool = Field(
        True,
        title="Balance the trips",
        description="Make arrivals equal departures, so that each population stays constant.",
        json_schema_extra=control(advanced=True),
    )

    smallest: ClassVar[Draft | None] = {"days": 1}

    @classmethod
    def measures(cls, draft: Draft) -> tuple[str, ...]:
        return (*compartmental.course_measures(MODEL), "places", "daily_trips")

    @property
    def definition(self) -> Any:
        return MODEL

    @classmethod
    def entries(cls, name: str, draft: Draft) -> type[Fields] | None:
        return (
            rate_fields(MODEL.parameters, "frequency", 0.9, 0.1) if name == "parameters" else None
        )

    @classmethod
    def on_offer(cls, name: str, draft: Draft) -> Mapping[str, str]:
        return {place: place for place in bundled_region(REGION).names}

    @field_validator("infected", mode="before")
    @classmethod
    def _codes_may_be_numbers(cls, infected: Any) -> Any:
        if isinstance(infected, Mapping):
            return {str(place): count for place, count in infected.items()}
        return infected

    @field_validator("infected")
    @classmethod
    def _use_official_names(cls, infected: dict[str, float]) -> dict[str, float]:
        region = bundled_region(REGION)
        if not infected:
            raise InputError("Name at least one place where the outbreak starts.")
        named: dict[str, float] = {}
        for place, count in infected.items():
            index = region.find(place)
            name, population = region.names[index], region.populations[index]
            if name in named:
                raise InputError(f"{name} is named twice. Give each place once.")
            if count > population:
                raise FieldError(place, f"Must be at most {name}'s population, {population:,.0f}.")
            named[name] = count
        return named

    def plan(self, done: Done) -> Plan:
        steps = self.days * (sum(self.parameters.values()) + self.travel_share)
        return Plan({RegionRun(scenario=self): 0.02 + 5e-5 * steps})

    def combine(self, done: Done) -> Result:
        run, region = done[RegionRun(scenario=self)], bundled_region(self.region)
        values = {
            "r0": reproduction_number(MODEL, self.parameters, 1),
            **compartmental.course_summary(run, MODEL),
            "places": len(region.names),
            "daily_trips": run["trips"].sum(),
        }
        notes = compartmental.unfinished_note(run, MODEL)
        if not self.balanced:
            drift = np.abs(run["frames"][-1, :-1].sum(axis=0) / region.populations - 1).max()
            notes += (
                f"Unbalanced trips change the places' populations by up to {drift:.0%}. "
                "Shares are of the census population, so they can pass 100%.",
            )
        animation = Animation(
            kind="map",
            times=run["frame_times"],
            **film_of(run, MODEL),
            names=region.names,
            populations=region.populations,
            outlines=region.outlines,
            centres=region.centres,
        )
        tables = compartmental.course_tables(run, MODEL) | _place_tables(run, region)
        summary = summarise(values, {"r0": compartmental.NO_RECOVERY})
        return Result(self, summary, tables, notes, animation)


class RegionRun(Task):
    scenario: Mobility

    def run(self, checkpoint: Checkpoint) -> Output:
        scenario, region = self.scenario, bundled_region(self.scenario.region)
        people, share = region.populations, scenario.travel_share
        distances = flows.great_circle_distances(*region.centres.T)
        trips = flows.gravity_trips(people, distances, share, scenario.gravity_exponent)
        if scenario.balanced:
            trips = flows.balance(trips, people, share)
        infected = np.array([scenario.infected.get(name, 0.0) for name in region.names])
        per_day = samples_per_day(scenario.days, samples=150)
        spread = places.solve(
            MODEL,
            np.array([people - infected, infected, np.zeros_like(people)]),
            [
                places.Span(
                    scenario.days,
                    scenario.parameters,
                    places.links_of(flows.travel_matrix(trips, people)),
                )
            ],
            scenario.days,
            places.Film(np.arange(len(people)), 1 / per_day, scenario.days * per_day + 1),
            checkpoint=checkpoint,
        )
        return {
            **compartmental.sample_course(spread.totals, MODEL),
            **pack_frames(spread.frames, MODEL, people),
            "frame_times": spread.frame_times,
            "frames": np.maximum(spread.frames, 0),
            "peak_times": spread.peak_times,
            "peak_heights": spread.peak_heights,
            "trips": trips,
        }


def _place_tables(run: Output, region: Region) -> dict[str, pd.DataFrame]:
    names, frames, days = np.array(region.names, object), run["frames"], run["frame_times"]
    rows = (*MODEL.compartments, "cumulative_infections")
    origins, destinations = np.nonzero(run["trips"])
    return {
        "places": pd.DataFrame(
            {
                "place": names,
                "code": region.codes,
                "population": region.populations.astype(int),
                "peak_day": run["peak_times"],
                "peak_infected": run["peak_heights"],
                **{f"final_{x}": frames[-1, row] for row, x in enumerate(MODEL.compartments)},
                "new_infections": frames[-1, -1],
            }
        ),
        "place_curves": pd.DataFrame(
            {
                "place": np.repeat(names, len(days)),
                "day": np.tile(days, len(names)),
                **{name: frames[:, row].T.ravel() for row, name in enumerate(rows)},
            }
        ),
        "flows": pd.DataFrame(
            {
                "origin": names[origins],
                "destination": names[destinations],
                "people": run["trips"][origins, destinations],
            }
        ),
    }
