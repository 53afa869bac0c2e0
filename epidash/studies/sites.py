"""An epidemic across a small-world ring of sites (Fávaro 2024)."""

from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from epidash.sim import Array, Checkpoint, places, small_world
from epidash.sim.compartments import reproduction_number
from epidash.sim.models import sir
from epidash.studies import compartmental
from epidash.studies.animation import Animation, pack_frames
from epidash.studies.compartmental import ModelName, Parameters
from epidash.studies.contract import Done, Output, Plan, Scenario, Task, seed_field, stream
from epidash.studies.fields import Draft, FieldError, Fields, control
from epidash.studies.quantities import FASTEST_RATE, People, rate_fields, zero_or_at_least
from epidash.studies.result import Result, summarise

MODEL = sir("density")
LONGEST_RUN = 36_500
TOLERANCE = 1e-5
"""Relative, for each step. Extinction day and advance rate come out good to about as much."""
MOST_SITES_DRAWN = 2500
MOST_SHORTCUTS_DRAWN = 1500
FILM_CELLS = 350_000
MEASURES = ("extinction_day", "duration", "advance_rate")


class Sites(Scenario):
    study: Literal["sites"] = "sites"
    model: ModelName = "sir"
    shortcuts: float = Field(
        0.02,
        ge=0,
        le=10,
        title="Shortcuts",
        description="Random long-range links for each site. At 0 there is only the ring.",
        json_schema_extra=control(symbol="p", unit="per site", slider=(0.001, 1), log=True),
    )
    coupling: Annotated[float, zero_or_at_least(1e-12)] = Field(
        1e-4,
        ge=0,
        le=10,
        title="Travel rate",
        description="Share of a site's people exchanged with its neighbours each day.",
        json_schema_extra=control(symbol="D", unit="per day", slider=(1e-5, 1), log=True),
    )
    parameters: Parameters
    sites: int = Field(
        1001,
        ge=3,
        le=100_000,
        title="Sites",
        description="Towns around the ring.",
        json_schema_extra=control(symbol="N", slider=(11, 10_000), log=True, advanced=True),
    )
    neighbours: int = Field(
        2,
        ge=1,
        le=50,
        title="Neighbours",
        description="Sites that each one is tied to, on either side.",
        json_schema_extra=control(symbol="k", unit="a side", slider=(1, 10), advanced=True),
    )
    site_population: float = Field(
        1000,
        ge=1,
        le=1e9,
        title="Site population",
        description="People in every site on day 0. R₀ is βn/γ.",
        json_schema_extra=control(
            symbol="n", unit="people", slider=(100, 10_000), log=True, advanced=True
        ),
    )
    infected: People = Field(
        1,
        title="First infected",
        description="Infectious on day 0, all in the middle site.",
        json_schema_extra=control(
            symbol="I", unit="people", slider=(1, 1000), log=True, advanced=True
        ),
    )
    days: int | None = compartmental.days_field(
        None, LONGEST_RUN, slider=(10, 3000), empty="To the end", advanced=True
    )
    replicates: int = Field(
        1,
        ge=1,
        le=1000,
        title="Networks",
        description="Draw the shortcuts this many times, and average the results.",
        json_schema_extra=control(slider=(1, 100), advanced=True),
    )
    seed: int = seed_field("Another seed places the shortcuts elsewhere.")

    smallest: ClassVar[Draft | None] = {"sites": 5, "days": 1}

    @classmethod
    def entries(cls, name: str, draft: Draft) -> type[Fields] | None:
        return (
            rate_fields(MODEL.parameters, "density", 0.002342, 0.476)
            if name == "parameters"
            else None
        )

    @classmethod
    def spelled_out(cls, draft: Draft) -> Draft:
        """Top-level `beta` and `gamma` are short for those `parameters`."""
        parameters = draft.get("parameters", {})
        if not isinstance(parameters, dict):
            return {key: value for key, value in draft.items() if key not in MODEL.parameters}
        short = {name: draft[name] for name in MODEL.parameters if name in draft}
        # One that contradicts `parameters` stays, and is refused.
        moved = {name: x for name, x in short.items() if parameters.get(name, x) == x}
        rest = {key: value for key, value in draft.items() if key not in moved}
        return {**rest, "parameters": {**parameters, **moved}}

    @model_validator(mode="before")
    @classmethod
    def _given_once(cls, data: Any) -> Any:
        for name in MODEL.parameters if isinstance(data, dict) else ():
            if name in cls.spelled_out(data):
                raise FieldError(name, "Is given here and under parameters. Keep one.")
        return data

    @model_validator(mode="after")
    def _fit_together(self) -> Self:
        if 2 * self.neighbours >= self.sites:
            most = (self.sites - 1) // 2
            raise FieldError(
                "neighbours", f"Must be at most {most} on a ring of {self.sites} sites."
            )
        room = small_world.room_for_shortcuts(self.sites, self.neighbours)
        if self.shortcut_count > room:
            message = (
                f"This ring has room for {room:,} shortcuts, or {room / self.sites:.3g} a site."
            )
            raise FieldError("shortcuts", message)
        if self.infected > self.site_population:
            message = f"Must be at most the site's population, {self.site_population:,.10g}."
            raise FieldError("infected", message)
        if self.parameters["beta"] * self.site_population > FASTEST_RATE:
            raise FieldError(
                "parameters.beta",
                f"Must be at most {FASTEST_RATE / self.site_population:.3g} in sites of this size: "
                f"one case infects βn people a day, and the limit is {FASTEST_RATE:g}.",
            )
        return self

    @property
    def shortcut_count(self) -> int:
        return round(self.shortcuts * self.sites)

    @property
    def origin(self) -> int:
        return self.sites // 2

    def plan(self, done: Done) -> Plan:
        # The count stays out of each task, so that asking for more reuses the earlier ones.
        single = self.model_copy(update={"replicates": 1})
        networks = self.replicates if self.shortcut_count else 1
        seconds = self._seconds_for_one()
        return Plan({RingRun(scenario=single, network=i): seconds for i in range(networks)})

    def expected_days(self) -> float:
        """Roughly how long the outbreak lasts, for the cost and the progress of its run."""
        infection = self.parameters["beta"] * self.site_population
        growth = infection - self.parameters["gamma"]
        days = 20 / max(min(self.parameters["gamma"], abs(growth)), 1e-9)
        if growth > 0 and self.coupling > 0:
            # The speed of a pulled front, and the distance that the shortcuts leave it to cover.
            decay = np.geomspace(1e-3, 30, 60) / self.neighbours
            spread = np.cosh(np.outer(decay, np.arange(1, self.neighbours + 1))).mean(axis=1) - 1
            speed = ((growth + self.coupling * spread) / decay).min()
            links = 2 * self.shortcut_count + 0.01
            days += 1.3 * self.sites / 2 * np.log1p(links) / links / speed
        return float(min(days, self.days or LONGEST_RUN))

    def _seconds_for_one(self) -> float:
        infection = self.parameters["beta"] * self.site_population
        steps = self.expected_days() * 1.7 * (infection + self.parameters["gamma"] + self.coupling)
        entries = self.sites * (2 * self.neighbours + 3) + 2 * self.shortcut_count
        return 0.01 + (steps + 50) * (1e-5 + 1.2e-8 * entries)

    def combine(self, done: Done) -> Result:
        runs = list(done.values())
        first, mean = runs[0], _mean_course(runs)
        networks = pd.DataFrame([run["measures"] for run in runs], columns=MEASURES)
        values = {
            "r0": reproduction_number(MODEL, self.parameters, self.site_population),
            **networks.mean(skipna=False),
            **(networks.sem(skipna=False).add_suffix("_error") if len(runs) > 1 else {}),
            **compartmental.course_summary(mean, MODEL),
            "shortcut_count": self.shortcut_count,
            "networks": len(runs),
        }
        recovered = min(run["curves"][2, -1] for run in runs) / values["population"]
        reasons = {
            "r0": compartmental.NO_RECOVERY,
            "extinction_day": f"Only {np.floor(1000 * recovered) / 10:g}% have recovered by the "
            "end, short of 95%.",
            "duration": "Nobody was infected after day 0.",
            "advance_rate": "No site peaked after the first one.",
        }
        every_site = np.arange(self.sites)
        sites = {
            "site": every_site,
            "ring_distance": small_world.ring_distance(every_site, self.origin, self.sites),
            "peak_day": first["peak_times"],
            "peak_infected": first["peak_heights"],
            "final_S": first["final_susceptible"],
        }
        tables = {
            **compartmental.course_tables(mean, MODEL),
            "sites": pd.DataFrame(sites),
            "shortcuts": pd.DataFrame(first["shortcuts"], columns=["site", "other_site"]),
            "networks": networks.reset_index(names="network"),
        }
        notes = compartmental.unfinished_note(mean, MODEL)
        if self.days is None and mean["days"][-1] >= LONGEST_RUN:
            notes += (f"The run stopped at its cap of {LONGEST_RUN:,} days.",)
        if len(runs) > 1:
            notes += (
                f"Numbers and curves are means over {len(runs):,} networks, with standard errors. "
                "The animation and the sites' peaks are the first network's.",
            )
        return Result(self, summarise(values, reasons), tables, notes, self._animation(first))

    def filmed_sites(self) -> Array:
        stride = -(-self.sites // MOST_SITES_DRAWN)
        return np.arange(self.origin % stride, self.sites, stride)

    def _animation(self, run: Output) -> Animation:
        filmed, links = self.filmed_sites(), run["shortcuts"][:MOST_SHORTCUTS_DRAWN]
        counts = (len(filmed), self.sites, "sites"), (len(links), self.shortcut_count, "shortcuts")
        sampled = [f"{some:,} of {total:,} {what}" for some, total, what in counts if some < total]
        return Animation(
            kind="ring",
            times=run["frame_times"],
            compartments=MODEL.compartments[1:],
            levels=run["levels"],
            tops=run["tops"],
            names=tuple(f"Site {site}" for site in filmed),
            populations=np.full(len(filmed), self.site_population),
            positions=(filmed - self.origin) / self.sites,
            links=(links - self.origin) / self.sites,
            caption=f"Showing {' and '.join(sampled)}." if sampled else "",
        )


class RingRun(Task):
    """The outbreak on one draw of the shortcuts."""

    scenario: Sites
    network: int

    def run(self, checkpoint: Checkpoint) -> Output:
        ring = self.scenario
        seed = stream(ring.seed, "shortcuts", self.network)
        shortcuts = small_world.draw_shortcuts(
            ring.sites, ring.neighbours, ring.shortcut_count, seed
        )
        initial = np.zeros((3, ring.sites))
        initial[0] = ring.site_population
        initial[:2, ring.origin] += (-ring.infected, ring.infected)
        filmed = ring.filmed_sites()[: None if self.network == 0 else 0]
        days, expected = ring.days or LONGEST_RUN, 1.2 * ring.expected_days()

        def report(share_of_days: float) -> None:
            day = share_of_days * days
            checkpoint(max(share_of_days, day / max(expected, 1.15 * day)))

        spread = places.solve(
            MODEL,
            ring.parameters,
            initial,
            small_world.coupling_matrix(ring.sites, ring.neighbours, shortcuts, ring.coupling),
            days,
            places.Film(filmed, 1 / 16, min(500, FILM_CELLS // max(len(filmed), 1))),
            stop_when_over=ring.days is None,
            tolerance=TOLERANCE,
            checkpoint=report,
        )
        totals, infections = spread.totals, spread.totals.states[-1, -1]
        measures = (
            totals.first_reaches(MODEL.compartments.index("R"), 0.95 * initial.sum()),
            totals.first_reaches(-1, 0.95 * infections) if infections > 0 else None,
            small_world.advance_rate(spread.peak_times, ring.origin),
        )
        output = {
            **compartmental.sample_course(totals, MODEL),
            "measures": np.array(measures, float),
        }
        if self.network == 0:
            output |= pack_frames(spread, ring.site_population)
            output |= {
                "shortcuts": shortcuts,
                "peak_times": spread.peak_times,
                "peak_heights": spread.peak_heights,
                "final_susceptible": np.maximum(spread.final[0], 0),
            }
        return output


def _mean_course(runs: list[Output]) -> Output:
    """The mean curves on the longest run's grid; a run that has ended keeps its last values."""
    days = max((run["days"] for run in runs), key=lambda days: days[-1])
    curves = sum(
        np.array([np.interp(days, run["days"], row) for row in run["curves"]]) for run in runs
    )
    peak = np.mean([run["peak"] for run in runs], axis=0)
    return {"days": days, "curves": np.asarray(curves) / len(runs), "peak": peak}
