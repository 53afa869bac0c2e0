"""The fields of the small-world study, and the network that they describe."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, ValidationInfo, field_validator, model_validator

from epidash.core.fields import Draft, FieldError, control
from epidash.core.scenario import seed_field
from epidash.core.task import stream
from epidash.errors import InputError, excerpt
from epidash.i18n import tr
from epidash.sim import Array
from epidash.sim.compartments.next_generation import Threshold
from epidash.sim.graphs import small_world
from epidash.sim.graphs.small_world import Lattice, Network
from epidash.studies.compartmental.interventions import Interventions
from epidash.studies.compartmental.metapopulation import (
    FirstCasesIn,
    InitialShares,
    PlacesScenario,
    VectorsPerPerson,
)
from epidash.studies.compartmental.place_curves import PlaceCurves, place_curves_field
from epidash.studies.compartmental.planning.fields import (
    Capacity,
    OptionalAges,
    OptionalSeasonality,
    OptionalVaccination,
)
from epidash.studies.compartmental.quantities import FASTEST_RATE, People, zero_or_at_least
from epidash.studies.compartmental.schema import EquationModel, Parameters, Transmission, days_field

LONGEST_RUN = 36_500
ENDEMIC_RUN = 730
SHORTHAND = ("beta", "gamma")
NETWORK_NAMES = {"newman_watts": tr("Newman–Watts"), "watts_strogatz": tr("Watts–Strogatz")}
NetworkName = Literal["newman_watts", "watts_strogatz"]


def _site(title: str, description: str, empty: str) -> Any:
    looks = control(empty=empty, advanced=True)
    return Field(None, ge=0, title=title, description=description, json_schema_extra=looks)


def sites_on(lattice: str, wanted: int) -> int:
    """A square takes the nearest square number."""
    return round(math.sqrt(wanted)) ** 2 if lattice == "square" else wanted


class Sites(PlacesScenario):
    study: Literal["sites"] = "sites"
    shortcuts: float = Field(
        0.02,
        ge=0,
        le=10,
        title="Shortcuts",
        description="Long-range ties added for each site or, in Watts–Strogatz, the share rewired.",
        json_schema_extra=control(symbol="p", slider=(0.001, 1), log=True),
    )
    coupling: Annotated[float, zero_or_at_least(1e-12)] = Field(
        1e-4,
        ge=0,
        le=10,
        title="Travel rate",
        description="Share of a site's people exchanged with its neighbours each day.",
        json_schema_extra=control(symbol="D", unit="per day", slider=(1e-5, 1), log=True),
    )
    lattice: Literal["ring", "square"] = Field(
        "ring",
        title="Layout",
        description="A square's opposite edges are joined.",
        json_schema_extra=control(choices={"ring": "Ring", "square": "Square"}),
    )
    model: EquationModel = "sir"
    transmission: Transmission = "density"
    parameters: Parameters
    interventions: Interventions = ()
    ages: OptionalAges = None
    vaccination: OptionalVaccination = None
    seasonality: OptionalSeasonality = None
    capacity: Capacity
    network: NetworkName = Field(
        "newman_watts",
        title="Network",
        description="Add the shortcuts to the lattice, or make them by rewiring its ties.",
        json_schema_extra=control(choices=NETWORK_NAMES, advanced=True),
    )
    coupling_form: Literal["mean", "conservative"] = Field(
        "mean",
        title="Coupling",
        description="Pull each site to its neighbours' mean, or split its emigrants among them.",
        json_schema_extra=control(
            choices={"mean": "To the mean", "conservative": "Conservative"}, advanced=True
        ),
    )
    sites: int = Field(
        1001,
        ge=3,
        le=100_000,
        title="Sites",
        description="Towns in the network. A square takes the nearest square number.",
        json_schema_extra=control(symbol="N", slider=(11, 10_000), log=True, advanced=True),
    )
    neighbours: int = Field(
        2,
        ge=1,
        le=50,
        title="Neighbours",
        description="Sites that each one is tied to on either side, along each axis.",
        json_schema_extra=control(symbol="k", unit="a side", slider=(1, 10), advanced=True),
    )
    site_population: float = Field(
        1000,
        ge=1,
        le=1e9,
        title="Site population",
        description="People in every site on day 0.",
        json_schema_extra=control(
            symbol="n", unit="people", slider=(100, 10_000), log=True, advanced=True
        ),
    )
    vectors_per_person: VectorsPerPerson = None
    infected: People = Field(
        1,
        title="First infected",
        description="Infectious on day 0, all in the first site.",
        json_schema_extra=control(unit="people", slider=(1, 1000), log=True, advanced=True),
    )
    first_cases_in: FirstCasesIn = None
    initial_shares: InitialShares
    origin: int | None = _site(
        tr("First site"), tr("Where the outbreak starts, from 0."), tr("The middle")
    )
    charted_site: int | None = _site(
        tr("Site to chart"), tr("Its curves replace the totals."), tr("All")
    )
    place_curves: PlaceCurves | None = place_curves_field(tr("A curve for each site"))
    days: int | None = days_field(
        None, LONGEST_RUN, slider=(10, 3000), empty=tr("To the end"), advanced=True
    )
    replicates: int = Field(
        1,
        ge=1,
        le=1000,
        title="Networks",
        description="Draw the shortcuts this many times, and average the results.",
        json_schema_extra=control(slider=(1, 100), advanced=True),
    )
    structure: bool = Field(
        False,
        title="Measure the network",
        description="Chart clustering and mean path length against p, for both kinds.",
        json_schema_extra=control(advanced=True),
    )
    seed: int = seed_field(tr("Another seed places the shortcuts elsewhere."))

    usual_beta: ClassVar[Mapping[str, float]] = {"frequency": 2.342, "density": 0.002342}
    usual_gamma: ClassVar[float] = 0.476

    @classmethod
    def spelled_out(cls, draft: Draft) -> Draft:
        """Top-level `beta` and `gamma` are short for those `parameters`."""
        parameters = draft.get("parameters", {})
        if not isinstance(parameters, dict):
            return {key: value for key, value in draft.items() if key not in SHORTHAND}
        short = {name: draft[name] for name in SHORTHAND if name in draft}
        # One that contradicts `parameters` stays, and is refused.
        moved = {name: x for name, x in short.items() if parameters.get(name, x) == x}
        rest = {key: value for key, value in draft.items() if key not in moved}
        return {**rest, "parameters": {**parameters, **moved}}

    @model_validator(mode="before")
    @classmethod
    def _given_once(cls, data: Any) -> Any:
        for name in SHORTHAND if isinstance(data, dict) else ():
            if name in cls.spelled_out(data):
                raise FieldError(name, tr("Is given here and under parameters. Keep one."))
        return data

    @field_validator("place_curves")
    @classmethod
    def _charts_real_sites(cls, wish: PlaceCurves | None, info: ValidationInfo) -> Any:
        if wish is None or not {"model", "lattice", "sites"} <= info.data.keys():
            return wish
        count = sites_on(info.data["lattice"], info.data["sites"])

        def number(site: str) -> str:
            if not (site.isascii() and site.isdigit() and len(site) < 10 and int(site) < count):
                raise InputError(
                    tr(
                        "Must be sites from 0 to {count:,}, not {site}.",
                        count=count - 1,
                        site=excerpt(site),
                    )
                )
            return str(int(site))

        return wish.checked(cls.model_in(info.data), number)

    @model_validator(mode="after")
    def _fit_together(self) -> Self:
        self._check_network()
        for name in ("origin", "charted_site"):
            if (getattr(self, name) or 0) >= self.grid.size:
                raise FieldError(
                    name, tr("Must be a site from 0 to {size:,}.", size=self.grid.size - 1)
                )
        if self.infected > self.site_population:
            message = tr(
                "Must be at most the site's population, {site_population:,.10g}.",
                site_population=self.site_population,
            )
            raise FieldError("infected", message)
        crowding = self.transmission == "density" and "transmission" not in self.unused(dict(self))
        if crowding and self.parameters["beta"] > (most := FASTEST_RATE / self.site_population):
            raise FieldError(
                "parameters.beta",
                tr(
                    "Must be at most {most:.3g} in sites of this size: one case infects βn people "
                    "a day, and the limit is {fastest_rate:g}.",
                    most=most,
                    fastest_rate=FASTEST_RATE,
                ),
            )
        return self

    def _check_network(self) -> None:
        grid, shape = (
            self.grid,
            tr("a ring of {size:,} sites", size=self.grid.size)
            if self.lattice == "ring"
            else tr("a square of {size:,} sites", size=self.grid.size),
        )
        if grid.side < 3:
            raise FieldError("sites", tr("Must be at least 9 for a square."))
        if 2 * self.neighbours >= grid.side:
            raise FieldError(
                "neighbours",
                tr("Must be at most {side} on {shape}.", side=(grid.side - 1) // 2, shape=shape),
            )
        if self.network == "watts_strogatz" and self.shortcuts > 1:
            raise FieldError(
                "shortcuts", tr("Must be at most 1, the share of all ties, to rewire.")
            )
        if self.network == "newman_watts" and round(self.shortcuts * grid.size) > grid.free_pairs:
            message = tr(
                "There is room for {free_pairs:,} shortcuts on {shape}",
                free_pairs=grid.free_pairs,
                shape=shape,
            )
            raise FieldError(
                "shortcuts",
                tr(
                    "{message}, or {free_pairs:.3g} a site.",
                    message=message,
                    free_pairs=grid.free_pairs / grid.size,
                ),
            )

    @property
    def grid(self) -> Lattice:
        if self.lattice == "square":
            return Lattice(round(math.sqrt(self.sites)), self.neighbours, dimensions=2)
        return Lattice(self.sites, self.neighbours)

    @property
    def first_site(self) -> int:
        return self.grid.middle if self.origin is None else self.origin

    @property
    def distances(self) -> Array:
        return self.grid.distance(np.arange(self.grid.size), self.first_site)

    @property
    def expected_shortcuts(self) -> float:
        if self.network == "newman_watts":
            return round(self.shortcuts * self.grid.size)
        return self.shortcuts * self.grid.size * self.grid.degree / 2

    def draw(self, number: int) -> Network:
        seed = stream(self.seed, "shortcuts", number)
        return small_world.NETWORKS[self.network](self.grid, self.shortcuts, seed)

    @property
    def hosts(self) -> float:
        return self.site_population * self.grid.size

    def threshold(self) -> Threshold:
        return self.threshold_among(self.site_population, self.schedule.parameters)

    @property
    def stays_endemic(self) -> bool:
        """Whether the infected may never die out, so that a run cannot wait for the end."""
        return (
            self.definition.roles.can_persist
            or self.early_rates_among(self.site_population)[1] <= 0
        )

    @property
    def last_day(self) -> int:
        return self.days or (ENDEMIC_RUN if self.stays_endemic else LONGEST_RUN)

    def expected_days(self) -> float:
        """Roughly how long the run lasts, for its cost, its progress and its animation."""
        if self.days or self.stays_endemic:
            return self.last_day
        growth, clearing, _ = self.early_rates_among(self.site_population)
        days = 20 / max(min(clearing, abs(growth)), 1e-9)
        if growth > 0 and self.coupling > 0:
            # The speed of a pulled front, and the distance that the shortcuts leave it to cover.
            decay = np.geomspace(1e-3, 30, 60) / self.neighbours
            spread = np.cosh(np.outer(decay, np.arange(1, self.neighbours + 1))).mean(axis=1) - 1
            speed = ((growth + self.coupling * spread) / decay).min()
            links = 2 * self.expected_shortcuts + 0.01
            distance = self.grid.side * (math.log1p(links) / links) ** (1 / self.grid.dimensions)
            days += 0.65 * self.grid.dimensions * distance / speed
        return float(min(days, LONGEST_RUN))
