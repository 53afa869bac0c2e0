"""An epidemic in one well-mixed population."""

from collections.abc import Mapping
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from epidash.sim import Checkpoint, well_mixed
from epidash.sim.compartments import Model, endemic_level, reproduction_number
from epidash.sim.models import MODELS
from epidash.studies import compartmental, quantities
from epidash.studies.compartmental import Parameters
from epidash.studies.contract import Done, Output, Plan, Scenario, Task
from epidash.studies.fields import Draft, FieldError, Fields, control
from epidash.studies.interventions import Interventions, check_parameters
from epidash.studies.result import Result, summarise

DEFAULT_START = {"S": 9990, "I": 10, "SV": 10_000}
DEFAULT_BETA = {"frequency": 0.3, "density": 3e-5}
MODEL_NAMES = {
    "sir": "SIR: immune for good",
    "si": "SI: no recovery",
    "sis": "SIS: no immunity",
    "sirs": "SIRS: immunity wanes",
    "seir": "SEIR: a latent period",
    "vector": "Dengue: people and mosquitoes",
}


def _transmission(draft: Draft) -> str:
    return "density" if draft.get("transmission") == "density" else "frequency"


def model_of(draft: Draft) -> Model:
    """The draft's model, or SIR until it names a valid one."""
    return MODELS.get(str(draft.get("model")), MODELS["sir"])(_transmission(draft))


def _rate_fields(draft: Draft) -> type[Fields]:
    kind = _transmission(draft)
    return quantities.rate_fields(model_of(draft).parameters, kind, DEFAULT_BETA[kind], 0.1)


class Population(Scenario):
    study: Literal["population"] = "population"
    model: Literal["sir", "si", "sis", "sirs", "seir", "vector"] = Field(
        "sir",
        title="Model",
        description="The stages that a person passes through.",
        json_schema_extra=control(choices=MODEL_NAMES),
    )
    transmission: Literal["frequency", "density"] = Field(
        "frequency",
        title="Transmission",
        description="Whether each person meets a fixed number of others, or more in a crowd.",
        json_schema_extra=control(
            choices={"frequency": "Frequency, βSI/N", "density": "Density, βSI"}, advanced=True
        ),
    )
    parameters: Parameters
    initial: dict[str, float] = Field(title="Day 0")
    days: int = compartmental.days_field(160, longest=36_500, slider=(10, 2000))
    interventions: Interventions = ()
    method: Literal["auto"] = Field("auto", title="Method")

    @classmethod
    def entries(cls, name: str, draft: Draft) -> type[Fields] | None:
        if name == "parameters":
            return _rate_fields(draft)
        return quantities.start_fields(model_of(draft).compartments) if name == "initial" else None

    @classmethod
    def on_offer(cls, name: str, draft: Draft) -> Mapping[str, str]:
        fields = _rate_fields(draft).model_fields if name == "interventions.parameter" else {}
        return {key: str(field.title) for key, field in fields.items()}

    @classmethod
    def spelled_out(cls, draft: Draft) -> Draft:
        start = {name: DEFAULT_START.get(name, 0) for name in model_of(draft).compartments}
        return {"initial": start, **draft}

    @classmethod
    def after_edit(cls, before: Draft, after: Draft) -> Draft:
        model = model_of(after)
        if model.vectors and before.get("model") != after["model"]:
            after["transmission"] = "frequency"
        rates, start = after["parameters"], after["initial"]
        numbers = all(isinstance(x, int | float) for x in [rates.get("beta"), *start.values()])
        if _transmission(before) != after["transmission"] and numbers and sum(start.values()) > 0:
            # β changes its unit with the kind of transmission. Convert it, so that R₀ stays.
            beta = rates["beta"] * sum(start.values()) ** (
                -1 if after["transmission"] == "density" else 1
            )
            rates["beta"] = min(float(f"{beta:.6g}"), quantities.FASTEST_RATE)

        # Another model keeps the values that the two have in common.
        after["parameters"] = {name: x for name, x in rates.items() if name in model.parameters}
        after["initial"] = {x: start.get(x, DEFAULT_START.get(x, 0)) for x in model.compartments}
        for intervention in after.get("interventions", ()):
            if intervention["parameter"] not in model.parameters:
                intervention["parameter"] = model.parameters[0]
        return after

    @model_validator(mode="after")
    def _fit_together(self) -> Self:
        if self.hosts == 0:
            raise FieldError(
                "initial.S", "The population is empty. Put people in some compartment."
            )
        if self.definition.vectors and self.transmission == "density":
            raise FieldError(
                "transmission", "Must be frequency, since mosquitoes bite at their own rate."
            )
        check_parameters(self.interventions, self.definition.parameters)
        return self

    @property
    def definition(self) -> Model:
        return MODELS[self.model](self.transmission)

    @property
    def hosts(self) -> float:
        return sum(x for name, x in self.initial.items() if name not in self.definition.vectors)

    def plan(self, done: Done) -> Plan:
        """The outbreak, then the one that the interventions are measured against."""
        untouched = self.model_copy(update={"interventions": ()})
        return Plan(
            {Outbreak(scenario=x): 0.01 + 0.005 * len(x.interventions) for x in (self, untouched)}
        )

    def combine(self, done: Done) -> Result:
        (sampled, *untouched), model = done.values(), self.definition
        r0 = reproduction_number(model, self.parameters, self.hosts)
        # With vectors a case leads to the next in two generations.
        cases_per_case = r0 and r0 ** (2 if model.vectors else 1)
        values: dict[str, Any] = {
            "r0": r0,
            "herd_immunity": None if cases_per_case is None else 1 - 1 / max(cases_per_case, 1),
            **compartmental.course_summary(sampled, model),
        }
        reasons = dict.fromkeys(
            ("r0", "herd_immunity", "endemic_infected"), compartmental.NO_RECOVERY
        )
        tables = compartmental.course_tables(sampled, model)
        if model.endemic:
            values["endemic_infected"] = endemic_level(model, self.parameters, self.hosts)
            values |= {"final_size": None, "attack_rate": None}
            reasons |= dict.fromkeys(
                ("final_size", "attack_rate"), "The susceptible are renewed, so infections go on."
            )
        for other in untouched:
            values["infections_averted"] = other["curves"][-1, -1] - values["new_infections"]
            without = compartmental.course_tables(other, model)
            for table, column in (("curves", "I"), ("incidence", "new_infections")):
                tables[table][f"{column}_without_interventions"] = without[table][column]
        notes = () if model.endemic or r0 is None else compartmental.unfinished_note(sampled, model)
        notes += _revival_note(sampled, model)
        if any(intervention.start >= self.days for intervention in self.interventions):
            notes += (
                f"An intervention starts after the last day, {self.days:,}, and does nothing.",
            )
        return Result(self, summarise(values, reasons), tables, notes)


def _revival_note(sampled: Output, model: Model) -> tuple[str, ...]:
    infected = sampled["curves"][model.rows(model.infected)].sum(axis=0)
    lowest = np.minimum.accumulate(infected)
    if not ((lowest < min(0.5, infected[0] / 2)) & (infected > 1)).any():
        return ()
    return (
        "A later wave grows from less than one infected person. A real outbreak would most "
        "likely have ended there.",
    )


class Outbreak(Task):
    scenario: Population

    def run(self, checkpoint: Checkpoint) -> Output:
        scenario, model = self.scenario, self.scenario.definition
        initial = [scenario.initial[name] for name in model.compartments]
        windows = [intervention.window for intervention in scenario.interventions]
        course = well_mixed.solve(
            model, scenario.parameters, initial, scenario.days, checkpoint, windows
        )
        return compartmental.sample_course(course, model)
