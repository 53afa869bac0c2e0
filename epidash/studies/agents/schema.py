"""The fields of the agents study."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from epidash.core.fields import Draft, FieldError, Fields, control
from epidash.core.scenario import Scenario, seed_field
from epidash.i18n import tr
from epidash.sim.compartments.builtin import sir
from epidash.sim.compartments.model import Model
from epidash.studies.compartmental import ensemble, quantities
from epidash.studies.compartmental.schema import days_field

MODEL = sir("frequency")
MOST_AGENTS = 5_000_000
MOST_NEIGHBOURS = 1000


class Agents(Scenario):
    study: Literal["agents"] = "agents"
    beta: float = Field(
        0.05,
        ge=0,
        le=1,
        title="Infection chance",
        description="That one infected neighbour infects you in a day.",
        json_schema_extra=control(symbol="β", unit="per day", slider=(0.001, 1), log=True),
    )
    gamma: float = Field(
        0.01,
        ge=0,
        le=1,
        title="Recovery chance",
        description="That an infected agent recovers in a day.",
        json_schema_extra=control(symbol="γ", unit="per day", slider=(0.001, 1), log=True),
    )
    radius: float = Field(
        0.02,
        ge=0,
        le=0.5,
        title="Reach",
        description="Agents closer than this are neighbours.",
        json_schema_extra=control(symbol="r", unit="of the side", slider=(0.001, 0.1), log=True),
    )
    step_size: float = Field(
        0.0045,
        ge=0,
        le=1,
        title="Movement",
        description="The typical length of a day's step.",
        json_schema_extra=control(unit="of the side", slider=(0.0005, 0.5), log=True),
    )
    initial: dict[str, float] = Field(
        default_factory=lambda: {"S": 900.0, "I": 100.0},
        title="Day 0",
        json_schema_extra=control(advanced=True),
    )
    days: int = days_field(300, longest=3650, slider=(10, 1000), advanced=True)
    replicates: int = ensemble.replicates_field(1, most=10_000)
    seed: int = seed_field(tr("Another seed gives the agents other places and luck."))

    @property
    def definition(self) -> Model:
        return MODEL

    @classmethod
    def entries(cls, name: str, draft: Draft) -> type[Fields] | None:
        return quantities.start_fields(MODEL.compartments, 10**5) if name == "initial" else None

    @model_validator(mode="after")
    def _fit_together(self) -> Self:
        ensemble.check_whole_people("initial", self.initial)
        if not 1 <= self.size <= MOST_AGENTS:
            raise FieldError(
                "initial.S",
                tr(
                    "There must be from 1 to {most_agents:,} agents in all.",
                    most_agents=MOST_AGENTS,
                ),
            )
        if self.neighbours > MOST_NEIGHBOURS:
            most = np.sqrt(MOST_NEIGHBOURS / np.pi / self.size)
            raise FieldError(
                "radius",
                tr(
                    "Must be under {most:.2g}, or {most_neighbours:,} neighbours for each agent.",
                    most=most,
                    most_neighbours=MOST_NEIGHBOURS,
                ),
            )
        return self

    @property
    def size(self) -> int:
        return int(sum(self.initial.values()))

    @property
    def neighbours(self) -> float:
        return self.size * np.pi * self.radius**2
