"""The fields of the multigraph study."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from epidash.core.fields import Draft, FieldError, control
from epidash.core.scenario import Scenario, seed_field
from epidash.i18n import tr
from epidash.studies.networks.draws import Draw
from epidash.studies.networks.kinds import (
    LARGEST_SIZE,
    Network,
    PowerLaw,
    as_in_format_1,
    kind_of,
)

MOST_DRAWS = 500
PROCESS_NAMES = {
    "sis": tr("SIS: no immunity"),
    "sirs": tr("SIRS: immunity wanes"),
    "contact": tr("Contact process"),
}
GRAPH_NAMES = {"multigraph": tr("Multigraph"), "simple": tr("Simple graph")}


def _time(default: float, least: float, title: str, description: str, **looks: Any) -> Any:
    extra = control(unit="infectious periods", log=True, **looks)
    return Field(
        default, ge=least, le=1e9, title=title, description=description, json_schema_extra=extra
    )


def _switch(title: str, description: str) -> Any:
    return Field(False, title=title, description=description, json_schema_extra=control())


class Multigraph(Scenario):
    study: Literal["multigraph"] = "multigraph"
    process: Literal["sis", "sirs", "contact"] = Field(
        "sis",
        title="Process",
        description="In the contact process a vertex shares its rate among its edges.",
        json_schema_extra=control(choices=PROCESS_NAMES),
    )
    waning: float = Field(
        0.5,
        ge=1e-6,
        le=1e6,
        title="Waning rate",
        description="Immunity lasts 1/α infectious periods on average.",
        json_schema_extra=control(symbol="α", slider=(0.01, 100), log=True),
    )
    network: Network = Field(
        default_factory=PowerLaw, title="Network", description="Generate one, or bring your own."
    )
    graph: Literal["multigraph", "simple", "both"] = Field(
        "multigraph",
        title="Parallel edges",
        description="The simple graph has the same degrees, and no two edges between one pair.",
        json_schema_extra=control(
            choices={"multigraph": "Keep them", "simple": "Rewire them", "both": "Compare both"}
        ),
    )
    rates: tuple[Annotated[float, Field(ge=0, le=1000)], ...] | None = Field(
        None,
        max_length=500,
        title="Infection rates",
        description="Such as 0.02, 0.03. Recovery has rate 1.",
        json_schema_extra=control(symbol="λ", empty="Find the threshold"),
    )
    average_time: float = _time(
        100_000,
        1,
        tr("Averaging time"),
        tr("How long each rate is measured. Four times as long halves the error."),
        slider=(1000, 10**7),
    )
    animate: bool = _switch(
        tr("Animate"), tr("Follow the process below, at and above the threshold.")
    )
    localisation: bool = _switch(
        tr("Localisation"), tr("Count each vertex's infections at the threshold.")
    )
    sizes: tuple[Annotated[int, Field(ge=10, le=LARGEST_SIZE)], ...] | None = Field(
        None,
        max_length=20,
        title="Sizes for scaling",
        description="Repeat the study at each, such as 1e3, 1e4, 1e5, and fit exponents.",
        json_schema_extra=control(symbol="N", empty="Only the size above"),
    )
    replicates: int = Field(
        1,
        ge=1,
        le=100,
        title="Networks",
        description="Draw this many of each size, and average the results.",
        json_schema_extra=control(slider=(1, 20), advanced=True),
    )
    method: Literal["hub", "field"] = Field(
        "hub",
        title="Kept alive by",
        description="Infect the hub when the last case ends, or everyone at the rate 10/N.",
        json_schema_extra=control(
            choices={"hub": "The hub", "field": "An external field"}, advanced=True
        ),
    )
    relax_time: float = _time(
        1000,
        0,
        tr("Relaxation time"),
        tr("Left to settle first, from everyone infected."),
        slider=(10, 10**6),
        advanced=True,
    )
    animation_time: float = _time(
        60,
        1,
        tr("Time animated"),
        tr("From everyone infected."),
        slider=(10, 10_000),
        advanced=True,
    )
    growth: bool = Field(
        False,
        title="Growth from one seed",
        description="Infect one random vertex, many times over: below, at and above the threshold.",
        json_schema_extra=control(advanced=True),
    )
    growth_time: float = _time(
        200,
        2,
        tr("Time of growth"),
        tr("How long each seed is followed."),
        slider=(10, 10_000),
        advanced=True,
    )
    growth_runs: int = Field(
        2000,
        ge=2,
        le=10**7,
        title="Seeds",
        description="Most die out, so the late times rest on few of them.",
        json_schema_extra=control(slider=(100, 100_000), log=True, advanced=True),
    )
    growth_centre: float | None = Field(
        None,
        gt=0,
        le=1000,
        title="Middle rate of growth",
        description="For a threshold that you know more precisely.",
        json_schema_extra=control(symbol="λ", empty="The threshold found", advanced=True),
    )
    seed: int = seed_field(tr("Another seed draws another network and other events."))

    @classmethod
    def with_format_1_defaults(cls, draft: Draft) -> Draft:
        return (
            draft | {"network": as_in_format_1(draft["network"])} if "network" in draft else draft
        )

    @classmethod
    def unused(cls, draft: Draft) -> set[str]:
        kind = kind_of(draft.get("network"))
        needs = {
            "waning": draft.get("process") == "sirs",
            "graph": kind == "power_law",
            "sizes": kind != "file",
            "animation_time": draft.get("animate") is True,
            **dict.fromkeys(("growth_time", "growth_runs", "growth_centre"), draft.get("growth")),
        }
        return {name for name, needed in needs.items() if not needed}

    @field_validator("rates", "sizes")
    @classmethod
    def _in_order(cls, values: tuple[float, ...] | None) -> tuple[float, ...] | None:
        return tuple(sorted(set(values))) if values else None

    @model_validator(mode="after")
    def _can_be_drawn(self) -> Self:
        for name in self.unused(dict(self)) & {"graph", "sizes"}:
            if getattr(self, name) != type(self).model_fields[name].default:
                raise FieldError(name, tr("Does not apply to this network. Leave it out."))
        count = len(self.sizes or [0]) * len(self.graphs) * self.replicates
        if count > MOST_DRAWS:
            raise FieldError(
                "replicates",
                tr(
                    "This makes {count:,} networks. The limit is {most_draws}.",
                    count=count,
                    most_draws=MOST_DRAWS,
                ),
            )
        for draw in self.draws():
            if problem := draw.network.problem(draw.seed, draw.number, draw.simple):
                raise FieldError("sizes" if self.sizes else "network.size", problem)
        return self

    @property
    def graphs(self) -> list[str]:
        return list(GRAPH_NAMES) if self.graph == "both" else [self.graph]

    def draws(self) -> list[Draw]:
        """From the smallest size up, so that results come early."""
        networks = [self.network.model_copy(update={"size": x}) for x in self.sizes or ()]
        return [
            Draw.model_construct(
                network=network, simple=graph == "simple", seed=self.seed, number=number
            )
            for network in networks or [self.network]
            for number in range(self.replicates)
            for graph in self.graphs
        ]
