"""What the studies of many places share: who starts where, and how fast it spreads there."""

import json
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Annotated, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from epidash.core.fields import Draft, FieldError, control
from epidash.errors import excerpt
from epidash.failures import SimulationError
from epidash.i18n import tr
from epidash.messages import Message
from epidash.sim import Array
from epidash.sim.compartments import next_generation, starting
from epidash.sim.compartments.disease_free import with_steady_vectors
from epidash.sim.compartments.model import Model
from epidash.studies.compartmental.schema import ModelScenario, is_built

TRAVEL = "travel"
START_FIELDS = ("vectors_per_person", "initial_shares", "first_cases_in")
_ROUNDING = 1e-6
_NO_STEADY_NUMBER = tr("This model's vectors have no steady number. Give one.")

VectorsPerPerson = Annotated[
    float | None,
    Field(
        ge=0,
        le=1e6,
        title="Vectors",
        description="Healthy vectors on day 0. They do not travel.",
        json_schema_extra=control(
            unit="per person", empty="Steady", slider=(0.1, 100), log=True, advanced=True
        ),
    ),
]
InitialShares = Annotated[
    dict[str, Annotated[float, Field(ge=0, le=1)]],
    Field(
        default_factory=dict,
        title="How everyone else starts",
        description="The share in each compartment on day 0. The rest are fully susceptible.",
        json_schema_extra=control(unit="share", advanced=True),
    ),
]
FirstCasesIn = Annotated[
    str | None,
    Field(
        title="The first cases are in",
        description="The compartment that they start in.",
        json_schema_extra=control(empty="Newly infectious", advanced=True),
    ),
]


def starting_choices(model: Model) -> dict[str, list[str]]:
    """The compartments that each of the fields about day 0 may name."""
    roles = model.roles
    return {
        "initial_shares": model.names(roles.hosts - roles.carriers),
        "first_cases_in": model.names(roles.hosts & roles.carriers),
    }


class PlacesScenario(ModelScenario):
    """A study declares the `START_FIELDS` too."""

    other_intervention_targets: ClassVar[Mapping[str, str]] = {TRAVEL: tr("Travel")}

    if TYPE_CHECKING:
        vectors_per_person: float | None = None
        initial_shares: dict[str, float]
        first_cases_in: str | None = None

    @classmethod
    def unused(cls, draft: Draft) -> set[str]:
        model = cls.model_in(draft)
        needs = {
            "vectors_per_person": model.roles.healthy_vectors,
            "first_cases_in": len(starting_choices(model)["first_cases_in"]) > 1,
        }
        return super().unused(draft) | {name for name, needed in needs.items() if not needed}

    @classmethod
    def with_format_1_defaults(cls, draft: Draft) -> Draft:
        """There, people started in the first compartment listed. That stays if it can be right."""
        draft, model = super().with_format_1_defaults(draft), cls.model_in(draft)
        if not (is_built(draft.get("model")) and len(model.infected_rows)):
            return draft
        roles, former = model.roles, {}
        if starting.fully_susceptible_row(model, cls.parameters_in(draft)) is None:
            rows = sorted(roles.can_be_infected or roles.hosts - roles.carriers)
            former["initial_shares"] = dict.fromkeys(model.names(rows[:1]), 1)
        if (
            len(model.infected_rows) > 1
            and model.infected_rows[0] in roles.infectious | roles.latent
        ):
            return {"first_cases_in": model.compartments[model.infected_rows[0]], **former, **draft}
        return former | draft

    @model_validator(mode="after")
    def _can_start(self) -> Self:
        model = self.definition
        if len(model.infected_rows) == 0:
            raise FieldError(
                "model.infected", tr("Name a compartment of infectious hosts, for the first cases.")
            )
        for field, known in starting_choices(self.model_in(self.__dict__)).items():
            given = getattr(self, field)
            for name in [given] if isinstance(given, str) else given or ():
                if name not in known:
                    raise FieldError(
                        field,
                        tr(
                            "{name} is not one of {names}.",
                            name=excerpt(name),
                            names=", ".join(known),
                        ),
                    )
        shares = self.host_shares()
        if model.roles.healthy_vectors and self.vectors_per_person is None:
            found = [self._steady(1000 * shares, self.parameters, x) for x in (1, 3)]
            if found[0] is None or found[1] is None or not np.allclose(found[0], found[1], 1e-6):
                raise FieldError("vectors_per_person", _NO_STEADY_NUMBER)
            if not found[0][sorted(model.roles.healthy_vectors)].sum() > 0:
                raise FieldError("vectors_per_person", _NO_STEADY_NUMBER)
        return self

    def host_shares(self) -> Array:
        """Each compartment's share of those who are not among the first cases."""
        model = self.definition
        shares = np.array([self.initial_shares.get(name, 0.0) for name in model.compartments])
        if abs(rest := 1 - shares.sum()) <= _ROUNDING:
            return shares / shares.sum()
        row = starting.fully_susceptible_row(model, self.parameters)
        if rest > 0 and row is not None and model.compartments[row] not in self.initial_shares:
            shares[row] = rest
            return shares
        if self.initial_shares:
            raise FieldError(
                "initial_shares",
                tr("These add up to {shares:.6g}. Make it 1.", shares=shares.sum()),
            )
        names = model.names(model.roles.susceptible) or starting_choices(model)["initial_shares"]
        example = json.dumps({name: 1 / len(names) for name in names}, ensure_ascii=False)
        raise FieldError(
            "initial_shares",
            tr(
                "The model does not say how many people start in each of {names}. Give their "
                "shares, such as {example}.",
                names=", ".join(names),
                example=example,
            ),
        )

    def first_case_shares(self) -> Array:
        model = self.definition
        if self.first_cases_in:
            return np.array([name == self.first_cases_in for name in model.compartments], float)
        return starting.first_case_shares(model, self.parameters, self.host_shares())

    def _steady(self, hosts: Array, parameters: Mapping[str, float], each: float) -> Array | None:
        """The level that the vectors settle at, from that many of `each` kind for every host."""
        state = hosts.copy()
        state[sorted(self.definition.roles.healthy_vectors)] = each * hosts.sum()
        return with_steady_vectors(self.definition, parameters, state)

    def disease_free_state(self, people: float, parameters: Mapping[str, float]) -> Array:
        """One place's compartments before the first case."""
        state, roles = people * self.host_shares(), self.definition.roles
        if not (rows := sorted(roles.healthy_vectors)):
            return state
        steady = self._steady(state, parameters, 1)
        if self.vectors_per_person is None:
            if steady is None:
                raise SimulationError("no_steady_vectors")
            return steady
        # Those that can be infected come to that number, and any larvae keep their ratio to them.
        adults = [row for row in rows if roles.targets_of([row]) & roles.carriers] or rows
        state[adults] = 1
        ratios = steady if steady is not None and steady[adults].sum() > 0 else state
        state[rows] = self.vectors_per_person * people * ratios[rows] / ratios[adults].sum()
        return state

    def start_of(
        self,
        people: Array,
        infected: Array,
        parameters_in: Callable[[int], Mapping[str, float]] | None = None,
        random: np.random.Generator | None = None,
        band_shares: Array | None = None,
    ) -> Array:
        """The `expansion`'s compartments × places. With `random` they hold whole people."""
        people = people if random is None else people.round()
        parts = (
            np.outer(self.host_shares(), people - infected),
            np.outer(self.first_case_shares(), infected),
        )
        start = np.add(*(x if random is None else starting.whole_people(x, random) for x in parts))
        if rows := sorted(self.definition.roles.healthy_vectors):
            if parameters_in is None:
                vectors = self.disease_free_state(people[0], self.parameters)[:, None]
            else:
                each = (
                    self.disease_free_state(x, parameters_in(at)) for at, x in enumerate(people)
                )
                vectors = np.array(list(each)).T
            start[rows] = vectors[rows] if random is None else vectors[rows].round()
        return self.expansion.split(start, random is not None, band_shares)

    def threshold_among(
        self, people: float, parameters: Mapping[str, float]
    ) -> next_generation.Threshold:
        return self.threshold_at(self.disease_free_state(people, parameters), parameters)

    def early_rates_among(self, people: float) -> tuple[float, float, float]:
        state = self.disease_free_state(people, self.parameters)
        return next_generation.early_rates(self.definition, self.parameters, state)

    def start_notes(self) -> tuple[Message, ...]:
        """Say who starts where, if the model left any choice."""
        model, notes = self.definition, []
        roles, occupied = model.roles, np.flatnonzero(self.host_shares()).tolist()
        if never := roles.susceptible - roles.after(occupied):
            notes.append(Message("always_empty", names=model.names(never)))
        elif len(roles.susceptible) > 1 and not self.initial_shares:
            notes.append(Message("all_start_in", name=model.names(occupied)[0]))
        shares = dict(zip(model.compartments, self.first_case_shares(), strict=True))
        parts = [Message("share_in", share=x, name=name) for name, x in shares.items() if x]
        if len(parts) > 1:
            notes.append(Message("first_cases_split", parts=parts))
        later = roles.after(np.flatnonzero(list(shares.values())), roles.hosts - roles.carriers)
        if roles.infectious and not later & roles.infectious:
            notes.append(Message("first_cases_infect_nobody"))
        return tuple(notes)
