"""An epidemic in one well-mixed population."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from epidash.sim import Checkpoint, well_mixed
from epidash.sim.compartments import reproduction_number, sir
from epidash.studies import compartmental
from epidash.studies.compartmental import FASTEST_RATE, MOST_PEOPLE, ModelName, Parameters
from epidash.studies.contract import Done, Output, Plan, Scenario, Task
from epidash.studies.fields import Draft, FieldError, Fields, control
from epidash.studies.result import Result, summarise

DEFAULT_START = {"S": 9990.0, "I": 10.0, "R": 0.0}
DEFAULT_BETA = {"frequency": 0.3, "density": 3e-5}

Count = Annotated[float, compartmental.zero_or_at_least(1e-12)]


def _people(
    symbol: str, title: str, description: str, slider: tuple[int, int], **looks: Any
) -> Any:
    extra = control(symbol=symbol, unit="people", slider=slider, log=True, **looks)
    return Field(
        0, ge=0, le=MOST_PEOPLE, title=title, description=description, json_schema_extra=extra
    )


class Start(Fields):
    """A compartment that a scenario leaves out starts empty."""

    S: Count = _people("S", "Susceptible", "Can catch the disease on day 0.", (100, 10**7))
    I: Count = _people("I", "First infected", "Are infectious on day 0.", (1, 10**4))  # noqa: E741
    R: Count = _people("R", "Immune", "Are immune on day 0, such as by a vaccine.", (100, 10**7))

    @model_validator(mode="after")
    def _someone_lives_here(self) -> Self:
        if self.S + self.I + self.R == 0:
            raise FieldError("S", "The population is empty. Put people in some compartment.")
        return self


class Population(Scenario):
    study: Literal["population"] = "population"
    model: ModelName = "sir"
    transmission: Literal["frequency", "density"] = Field(
        "frequency",
        title="Transmission",
        description="Whether each person meets a fixed number of others, or more in a crowd.",
        json_schema_extra=control(
            choices={"frequency": "Frequency, βSI/N", "density": "Density, βSI"}, advanced=True
        ),
    )
    parameters: Parameters
    initial: dict[str, float] = Field(default_factory=DEFAULT_START.copy, title="Day 0")
    days: int = compartmental.days_field(160, longest=36_500, slider=(10, 2000))
    method: Literal["auto"] = Field("auto", title="Method")

    @classmethod
    def entries(cls, name: str, draft: Draft) -> type[Fields] | None:
        if name == "parameters":
            kind = "density" if draft.get("transmission") == "density" else "frequency"
            return compartmental.sir_rates(kind, DEFAULT_BETA[kind], gamma=0.1)
        return Start if name == "initial" else None

    @classmethod
    def after_edit(cls, before: Draft, after: Draft) -> Draft:
        """β changes its unit with the kind of transmission. Convert it, so that R₀ stays."""
        beta, people = after["parameters"]["beta"], list(after["initial"].values())
        switched = before.get("transmission", "frequency") != after["transmission"]
        if (
            switched
            and all(isinstance(x, int | float) for x in [beta, *people])
            and sum(people) > 0
        ):
            beta *= sum(people) ** (-1 if after["transmission"] == "density" else 1)
            after["parameters"]["beta"] = min(float(f"{beta:.6g}"), FASTEST_RATE)
        return after

    def plan(self, done: Done) -> Plan:
        return Plan({Outbreak(scenario=self): 0.01})

    def combine(self, done: Done) -> Result:
        sampled, model = done[Outbreak(scenario=self)], sir(self.transmission)
        r0 = reproduction_number(model, self.parameters, sum(self.initial.values()))
        values = {
            "r0": r0,
            "herd_immunity": None if r0 is None else 1 - 1 / max(r0, 1),
            **compartmental.course_summary(sampled, model),
        }
        reasons = dict.fromkeys(("r0", "herd_immunity"), compartmental.NO_RECOVERY)
        tables = compartmental.course_tables(sampled, model)
        notes = compartmental.unfinished_note(sampled, model)
        return Result(self, summarise(values, reasons), tables, notes)


class Outbreak(Task):
    scenario: Population

    def run(self, checkpoint: Checkpoint) -> Output:
        scenario = self.scenario
        model = sir(scenario.transmission)
        initial = [scenario.initial[name] for name in model.compartments]
        course = well_mixed.solve(model, scenario.parameters, initial, scenario.days, checkpoint)
        return compartmental.sample_course(course, model)
