"""The fields of an outbreak on a network."""

import math
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from epidash.core.fields import Draft, FieldError, control
from epidash.core.scenario import Scenario, seed_field
from epidash.errors import InputError
from epidash.i18n import tr
from epidash.sim.compartments import builtin
from epidash.sim.compartments.model import Model
from epidash.sim.outbreaks.events_kernel import Rates
from epidash.studies.networks.draws import Draw
from epidash.studies.networks.kinds import LARGEST_SIZE, EdgeFile, Network, PowerLaw, kind_of
from epidash.studies.outbreak import own_graph

STRATEGIES = {
    "none": tr("Nobody"),
    "random": tr("At random"),
    "degree": tr("The best connected"),
    "acquaintance": tr("Acquaintances of random people"),
}


def _rate(default: float, least: float, title: str, description: str, **looks: Any) -> Any:
    extra = control(unit=tr("per day"), log=True, **looks)
    return Field(
        default, ge=least, le=1000, title=title, description=description, json_schema_extra=extra
    )


def _share(default: float, title: str, description: str, advanced: bool = False) -> Any:
    looks = control(slider=(0, 1), advanced=advanced)
    return Field(default, ge=0, le=1, title=title, description=description, json_schema_extra=looks)


class Outbreak(Scenario):
    study: Literal["outbreak"] = "outbreak"
    model: Literal["sir", "seir"] = Field(
        "sir",
        title="Model",
        description="In SEIR the infected take a while to become infectious.",
        json_schema_extra=control(choices={"sir": "SIR", "seir": "SEIR"}),
    )
    beta: float = _rate(
        0.08,
        0,
        tr("Infection rate"),
        tr("Along each edge, so that two parallel edges transmit twice as fast."),
        symbol="β",
        slider=(0.005, 2),
    )
    sigma: float = _rate(
        0.25,
        1e-4,
        tr("Onset rate"),
        tr("The exposed become infectious after 1/σ days on average."),
        symbol="σ",
        slider=(0.02, 2),
    )
    gamma: float = _rate(
        0.2,
        1e-4,
        tr("Recovery rate"),
        tr("A case is infectious for 1/γ days on average."),
        symbol="γ",
        slider=(0.02, 2),
    )
    network: Network = Field(
        default_factory=lambda: PowerLaw(size=2000),
        title="Network",
        description="Generate one, or bring your own.",
    )
    weighted: bool = Field(
        False,
        title="Weights transmit",
        description="An edge of weight w transmits at the rate βw.",
        json_schema_extra=control(),
    )
    weight_column: str | None = Field(
        None,
        max_length=200,
        title="Column of weights",
        description="Of an edge list: its heading or its number.",
        json_schema_extra=control(empty="The one headed “weight”"),
    )
    vaccination: Literal["none", "random", "degree", "acquaintance"] = Field(
        "none",
        title="Vaccinate",
        description="Before the first case. Acquaintances tend to be well connected.",
        json_schema_extra=control(choices=STRATEGIES),
    )
    compare_strategies: bool = Field(
        False,
        title="Compare strategies",
        description="Run each way to vaccinate, with the same number of doses.",
        json_schema_extra=control(),
    )
    coverage: float = _share(0.1, tr("Coverage"), tr("The share of people who get a dose."))
    efficacy: float = _share(
        1, tr("Efficacy"), tr("The share of doses that protect. The rest do nothing."), True
    )
    replicates: int = Field(
        200,
        ge=1,
        le=100_000,
        title="Runs",
        description="Each has its own luck, on the same network.",
        json_schema_extra=control(slider=(1, 5000), log=True),
    )
    start: Literal["random", "hubs", "named"] = Field(
        "random",
        title="It starts in",
        description="Those that you name are infected even if they are vaccinated.",
        json_schema_extra=control(
            choices={
                "random": "Random people",
                "hubs": "The best connected",
                "named": "People that you name",
            },
            advanced=True,
        ),
    )
    infected: int = Field(
        1,
        ge=1,
        le=LARGEST_SIZE,
        title="First cases",
        description="They are among those whom no vaccine protects.",
        json_schema_extra=control(unit="people", slider=(1, 100), advanced=True),
    )
    first_cases: tuple[str, ...] = Field(
        (),
        max_length=1000,
        title="Their names",
        description="As your file has them. A generated network counts from 0, which is its hub.",
        json_schema_extra=control(advanced=True),
    )
    graph: Literal["multigraph", "simple"] = Field(
        "multigraph",
        title="Parallel edges",
        description="The simple graph has the same degrees, and no two edges between one pair.",
        json_schema_extra=control(
            choices={"multigraph": "Keep them", "simple": "Rewire them"}, advanced=True
        ),
    )
    large_share: float = Field(
        0.05,
        gt=0,
        le=1,
        title="A large outbreak infects",
        description="At least this share of everyone, beyond the first cases.",
        json_schema_extra=control(slider=(0.001, 0.5), log=True, advanced=True),
    )
    trace: bool = Field(
        True,
        title="Follow one outbreak",
        description="Animate it, and show who infected whom.",
        json_schema_extra=control(advanced=True),
    )
    seed: int = seed_field(tr("Another seed draws another network and other events."))

    @classmethod
    def unused(cls, draft: Draft) -> set[str]:
        kind, is_named = kind_of(draft.get("network")), draft.get("start") == "named"
        vaccinates = draft.get("vaccination", "none") != "none" or draft.get("compare_strategies")
        needs = {
            "sigma": draft.get("model") == "seir",
            "weighted": kind == "file",
            "weight_column": kind == "file" and draft.get("weighted") is True,
            **dict.fromkeys(("coverage", "efficacy"), vaccinates),
            "infected": not is_named,
            "first_cases": is_named,
            "graph": kind == "power_law",
        }
        return {name for name, needed in needs.items() if not needed}

    @classmethod
    def spelled_out(cls, draft: Draft) -> Draft:
        """Names need no `start` beside them, and a column no `weighted`."""
        implied: Draft = {"start": "named"} if draft.get("first_cases") else {}
        return implied | ({"weighted": True} if draft.get("weight_column") else {}) | draft

    @field_validator("first_cases", "weight_column", mode="before")
    @classmethod
    def _may_be_numbers(cls, value: Any) -> Any:
        if isinstance(value, list | tuple):
            return [str(x) if type(x) is int else x for x in value]
        return str(value) if type(value) is int else value

    @model_validator(mode="after")
    def _can_be_run(self) -> Self:
        for name in self.unused(dict(self)) - {"sigma"}:
            if getattr(self, name) != type(self).model_fields[name].default:
                raise FieldError(name, tr("Has no effect with the other inputs. Leave it out."))
        if problem := self.network.problem(self.seed, 0, self.graph == "simple"):
            raise FieldError("network.size", problem)
        if self.infected > self.size:
            raise FieldError("infected", tr("The network has {size:,} vertices.", size=self.size))
        if self.start == "named" and not self.first_cases:
            raise FieldError("first_cases", tr("Name at least one vertex."))
        for name, check in (("weight_column", self.weights), ("first_cases", self.named_vertices)):
            try:
                check()
            except InputError as error:
                raise FieldError(name, str(error)) from error
        return self

    @property
    def size(self) -> int:
        return getattr(self.network, "side", 0) ** 2 or self.network.size

    @property
    def definition(self) -> Model:
        """It names the compartments and says which are infected. Its rates are not used."""
        return (builtin.seir if self.model == "seir" else builtin.sir)("frequency")

    @property
    def rates(self) -> Rates:
        return Rates(self.beta, self.gamma, self.sigma if self.model == "seir" else math.inf)

    @property
    def draw(self) -> Draw:
        simple = self.graph == "simple"
        return Draw.model_construct(
            network=self.network, simple=simple, seed=self.seed, number=0, whole=True
        )

    @property
    def strategies(self) -> list[str]:
        """The scenario's own comes first."""
        return list(
            dict.fromkeys([self.vaccination, *(STRATEGIES if self.compare_strategies else ())])
        )

    @property
    def first_count(self) -> int:
        return len(self.named_vertices()) or self.infected

    def doses(self, strategy: str) -> int:
        """Enough people are left to be the first cases."""
        wanted = 0 if strategy == "none" else round(self.coverage * self.size)
        return wanted if self.start == "named" else min(wanted, self.size - self.infected)

    def weights(self) -> Any:
        """One for each stub of the graph, or None."""
        if not (self.weighted and isinstance(self.network, EdgeFile)):
            return None
        return own_graph.weights_of(self.network, self.weight_column or "")

    def named_vertices(self) -> list[int]:
        return own_graph.vertices_named(self.network, self.size, self.first_cases)
