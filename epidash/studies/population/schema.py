"""The fields of the population study."""

import datetime
from typing import Any, Literal, Self

import numpy as np
from pydantic import ConfigDict, Field, model_validator

from epidash.core.fields import Draft, FieldError, Fields, control
from epidash.core.scenario import seed_field
from epidash.i18n import tr
from epidash.sim.compartments.next_generation import Threshold, early_rates
from epidash.sim.compartments.schedule import Schedule
from epidash.sim.well_mixed.runge_kutta import MOST_STEPS
from epidash.studies.compartmental import ensemble, leap_length, quantities
from epidash.studies.compartmental.interventions import Interventions
from epidash.studies.compartmental.planning import brazil
from epidash.studies.compartmental.planning.ages import Pyramid
from epidash.studies.compartmental.planning.fields import (
    PLANNING_FIELDS,
    Capacity,
    OptionalAges,
    OptionalSeasonality,
    OptionalVaccination,
)
from epidash.studies.compartmental.schema import (
    MOST_OBSERVED,
    USUAL_START,
    AnyModel,
    ModelScenario,
    Parameters,
    Transmission,
    days_field,
    is_built,
    start_by_letter,
    start_date_field,
)

LONGEST_RANDOM_RUN = 3650
MOST_EVENTS = 2e10
RANDOM = ("gillespie", "tau_leap")
FIXED_STEP = ("euler", "rk2", "rk4")
USUAL_STEP, SHORTEST_STEP = 0.25, 1e-4
METHOD_NAMES = {
    "auto": tr("Equations, solved accurately"),
    "gillespie": tr("Random: exact (Gillespie)"),
    "tau_leap": tr("Random: tau-leaping"),
    "euler": "Euler",
    "rk2": tr("RK2 (midpoint)"),
    "rk4": "RK4",
    "rkf45": tr("RKF45 (adaptive)"),
}


class Group(Fields):
    """A further group of a fractal model, with an outbreak of its own."""

    model_config = ConfigDict(title="Further group")

    size: float = Field(
        900,
        ge=1,
        le=1e12,
        title="Size",
        json_schema_extra=control(unit="people", slider=(100, 10**5), log=True),
    )
    kappa: float = quantities.kappa_field()
    q: float = quantities.q_field()
    start: float = Field(
        60,
        ge=0,
        le=36_500,
        title="First case",
        json_schema_extra=control(symbol="t₀", unit="day", slider=(0, 300)),
    )


class Observed(Fields):
    """Counts to draw over the model: of the ill, or of new cases a day. They change no number."""

    model_config = ConfigDict(title="Data")

    label: str = Field("Data", max_length=60, title="Name on the chart")
    kind: Literal["prevalence", "incidence"] = Field(
        "incidence", json_schema_extra=control(hidden=True)
    )
    days: tuple[float, ...] = Field(
        max_length=MOST_OBSERVED, json_schema_extra=control(hidden=True)
    )
    values: tuple[float, ...] = Field(json_schema_extra=control(hidden=True))

    @model_validator(mode="after")
    def _pair_up(self) -> Self:
        if len(self.days) != len(self.values):
            raise FieldError("values", tr("Must have one value for each of the days."))
        return self


class Population(ModelScenario):
    study: Literal["population"] = "population"
    region: brazil.BrazilianArea | None = Field(
        None,
        title="Place",
        description="An area of Brazil. It gives the ages, and by default the people and the beds.",
        json_schema_extra=control(hidden=True),
    )
    model: AnyModel = "sir"
    transmission: Transmission = "frequency"
    parameters: Parameters
    initial: dict[str, float] = Field(title="Day 0")
    days: int = days_field(160, longest=36_500, slider=(10, 2000))
    method: Literal["auto", "gillespie", "tau_leap", "euler", "rk2", "rk4", "rkf45"] = Field(
        "auto",
        title="Method",
        description="Solve for the average, or draw whole people at random.",
        json_schema_extra=control(choices=METHOD_NAMES),
    )
    step: float | None = leap_length.step_field(SHORTEST_STEP, 1000, slider=(0.01, 30))
    tolerance: float = Field(
        1e-6,
        ge=1e-12,
        le=0.1,
        title="Tolerance",
        description="The relative error allowed in each step.",
        json_schema_extra=control(slider=(1e-10, 0.01), log=True),
    )
    replicates: int = ensemble.replicates_field(100, most=100_000)
    groups: tuple[Group, ...] = Field((), max_length=50, title="Groups")
    background: float = Field(
        0,
        ge=0,
        le=1e9,
        title="Background",
        description="Cases from outside every group.",
        json_schema_extra=control(unit="a day", slider=(0, 20), advanced=True),
    )
    interventions: Interventions = ()
    ages: OptionalAges = None
    vaccination: OptionalVaccination = None
    seasonality: OptionalSeasonality = None
    capacity: Capacity
    observed: tuple[Observed, ...] = Field(
        (), max_length=4, title="Data to draw", json_schema_extra=control(hidden=True)
    )
    start_date: datetime.date | None = start_date_field(
        tr("The date of day 0, such as 2020-03-01, to show dates on the charts.")
    )
    compare_methods: bool = Field(
        False,
        title="Compare methods",
        description="Chart each integrator's error against its step and its cost.",
        json_schema_extra=control(advanced=True),
    )
    seed: int = seed_field(tr("Another seed gives the runs other luck."))

    @classmethod
    def entries(cls, name: str, draft: Draft) -> type[Fields] | None:
        if name == "initial" and "model" in draft:
            return quantities.start_fields(cls.model_in(draft).compartments)
        return super().entries(name, draft)

    @classmethod
    def unused(cls, draft: Draft) -> set[str]:
        model, method = cls.model_in(draft), draft.get("method", "auto")
        needs = {
            "method": not model.is_recursion,
            "compare_methods": not model.is_recursion,
            "step": method not in ("auto", "gillespie", "rkf45") and not model.is_recursion,
            "tolerance": method == "rkf45" and not model.is_recursion,
            **dict.fromkeys(("replicates", "seed"), method in RANDOM and not model.is_recursion),
            **dict.fromkeys(("groups", "background"), model.is_fractal),
        }
        return super().unused(draft) | {name for name, needed in needs.items() if not needed}

    @classmethod
    def spelled_out(cls, draft: Draft) -> Draft:
        if draft.get("method") in FIXED_STEP and draft.get("step") is None:
            draft = draft | {"step": USUAL_STEP}
        if area := brazil.area_in(draft):
            beds = brazil.capacity_of(area, cls.model_in(draft))
            draft = {"capacity": beds, **brazil.with_brazilian_contacts(draft)}
        return draft if "initial" in draft else {"initial": cls.usual_start(draft), **draft}

    @classmethod
    def usual_start(cls, draft: Draft) -> Draft:
        if (area := brazil.area_in(draft)) is None or cls.model_in(draft).is_fractal:
            return super().usual_start(draft)
        return cls.start_with(draft, area.people - USUAL_START[1], USUAL_START[1])

    @classmethod
    def with_format_1_defaults(cls, draft: Draft) -> Draft:
        if is_built(draft.get("model")):
            draft = {"initial": start_by_letter(cls.model_in(draft), *USUAL_START), **draft}
        return {"step": USUAL_STEP, **super().with_format_1_defaults(draft)}

    @model_validator(mode="after")
    def _fit_together(self) -> Self:
        model = self.definition
        if self.hosts == 0:
            first = model.compartments[(model.susceptible_rows or model.host_rows)[0]]
            raise FieldError(
                f"initial.{first}", tr("The population is empty. Put people in some compartment.")
            )
        unused = self.unused(dict(self))
        for name in unused & {"method", "compare_methods", "groups", "background"}:
            if getattr(self, name) != type(self).model_fields[name].default:
                raise FieldError(name, tr("Does not apply to this model. Leave it out."))
        if self.groups and (self.seasonality or not all(x.is_plain for x in self.interventions)):
            raise FieldError("groups", tr("Further groups take only measures that go by the day."))
        if self.capacity and model.is_recursion:
            raise FieldError(
                "capacity", tr("Nobody recovers in fractal SI, so nothing frees capacity.")
            )
        if (self.groups or self.background) and self.method != "auto":
            raise FieldError(
                "method", tr("Further groups and a background need the accurate solver, auto.")
            )
        if "step" not in unused and self.step and self.days / self.step > MOST_STEPS:
            raise FieldError(
                "step",
                tr("Must be at least {days:.3g} over this time span.", days=self.days / MOST_STEPS),
            )
        if self.method in RANDOM:
            self._check_random_run()
        return self

    def _check_random_run(self) -> None:
        ensemble.check_whole_people("initial", self.initial)
        if self.days > LONGEST_RANDOM_RUN:
            raise FieldError(
                "days",
                tr(
                    "Must be at most {longest_random_run:,} for a random method.",
                    longest_random_run=LONGEST_RANDOM_RUN,
                ),
            )
        if (events := self.replicates * self.events_in_a_run()) > MOST_EVENTS:
            cure = (
                tr("Use tau-leaping, or fewer runs.")
                if self.method == "gillespie"
                else tr("Use a longer step, or fewer runs.")
            )
            raise FieldError(
                "method",
                tr(
                    "This would take about {events:.0e} events. {cure}",
                    events=events,
                    cure=cure,
                ),
            )

    def events_in_a_run(self) -> float:
        model = self.definition
        if self.method == "tau_leap":
            per_day = 1 / self.step if self.step else self.leaps_a_day()
            return self.days * per_day * len(self.expansion.model.transitions)
        turnover = 1 + self.days / 10 if model.roles.can_persist else 1
        solved = self.expansion.model
        # An event costs more in a model of many bands, and again where it must be thinned.
        cost = max(1, len(solved.program.instructions) / 30) * (3 if solved.uses_time else 1)
        return 2 * sum(self.start) * turnover * cost

    def leaps_a_day(self) -> int:
        """A first guess, for when there is no `step`."""
        model, people = self.definition, np.array(self.start, float)
        if not model.carrier_rows:
            return leap_length.first_guess((0, 0, 1), 0, self.days)
        cases, people[model.carrier_rows] = people[model.carrier_rows].sum(), 0
        return leap_length.first_guess(
            early_rates(model, self.parameters, people), cases, self.days
        )

    @property
    def pyramid(self) -> Pyramid:
        return self.region.pyramid if self.region else None

    @property
    def start(self) -> list[float]:
        return [self.initial.get(name, 0.0) for name in self.definition.compartments]

    @property
    def hosts(self) -> float:
        return sum(self.start[row] for row in self.definition.host_rows)

    @property
    def solver_start(self) -> list[float]:
        """The people in each of the `expansion`'s compartments."""
        return self.expansion.split(np.array(self.start, float), self.method in RANDOM).tolist()

    def threshold(self) -> Threshold:
        return self.threshold_at(np.array(self.start, float), self.schedule.parameters)

    @property
    def mixing_size(self) -> float:
        """The people among whom R₀ is defined: for a fractal model, its susceptible alone."""
        model = self.definition
        return self.start[model.susceptible_rows[0]] if model.is_fractal else self.hosts

    def all_groups(self) -> list[tuple[float, list[float], Schedule]]:
        """Each group's first day and people, and its parameters counted from that day."""
        groups = [(0.0, self.solver_start, self.schedule)]
        for group in self.groups:
            windows = [
                x._replace(start=max(0, x.start - group.start), end=max(0, x.end - group.start))
                for x in self.schedule.windows
            ]
            # The recursion makes its own first case.
            people = (
                [group.size, 0.0] if self.definition.is_recursion else [group.size - 1, 1.0, 0.0]
            )
            rates = {**self.parameters, "kappa": group.kappa, "q": group.q}
            groups.append((group.start, people, Schedule(rates, windows)))
        return groups

    def reduced_to(self, *names: str, **changes: Any) -> Self:
        """The model and its start, with only these other fields: all that some task depends on."""
        names += ("model", "transmission", "parameters", "initial", "days", "interventions")
        names += ("region", *PLANNING_FIELDS)
        fields = type(self).model_fields
        defaults = {name: fields[name].default for name in fields if name not in names}
        return self.model_copy(update=defaults | {"replicates": 1} | changes)
