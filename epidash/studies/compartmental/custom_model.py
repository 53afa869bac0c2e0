"""A compartment model that a user has built."""

import math
from functools import lru_cache
from typing import Annotated, Any, Self

from pydantic import ConfigDict, Field, ValidationError, field_validator, model_validator

from epidash.core.fields import Draft, FieldError, Fields, control
from epidash.errors import InputError, excerpt
from epidash.i18n import tr
from epidash.sim.compartments import expression
from epidash.sim.compartments.builtin import vector
from epidash.sim.compartments.model import Model, Transition

MOST_PARAMETERS = 40
LONGEST_STEP_IN_TIME = 0.5
"""Days. A solver cannot step over a pulse in a rate that lasts this long."""
_RESERVED = {"N", "Rt", "t", "day", "date", "size", "infected", *expression.FUNCTIONS}


def _check_name(name: str) -> None:
    if not expression.NAME.fullmatch(name) or len(name) > 20:
        raise InputError(
            tr("{name} must be one word of up to 20 letters and digits.", name=excerpt(name))
        )
    if name in _RESERVED or name.startswith(("model_", "infected_")) or hasattr(Fields, name):
        raise InputError(tr("The name {name} is reserved. Choose another.", name=excerpt(name)))


def _names(title: str, description: str, **looks: Any) -> Any:
    return Field(
        (), max_length=20, title=title, description=description, json_schema_extra=control(**looks)
    )


class Flow(Fields):
    model_config = ConfigDict(title="Transition")

    source: str | None = Field(
        None, title="From", json_schema_extra=control(empty="Birth", half=True)
    )
    target: str | None = Field(
        None, title="To", json_schema_extra=control(empty="Death", half=True)
    )
    rate: str = Field(
        title="Rate", json_schema_extra=control(unit="people a day", empty="such as gamma * I")
    )

    @field_validator("rate", mode="before")
    @classmethod
    def _is_given(cls, rate: Any) -> Any:
        if rate is None:
            raise InputError(tr("Enter a rate, such as gamma * I."))
        return str(rate) if isinstance(rate, int | float) else rate

    @field_validator("rate")
    @classmethod
    def _is_arithmetic(cls, rate: str) -> str:
        for name in expression.names_in(expression.parse(rate)):
            if name not in ("N", expression.TIME):
                _check_name(name)
        return rate


class CustomModel(Fields):
    """Any name in a rate that is neither a compartment nor N is a parameter."""

    model_config = ConfigDict(title="Build your own, from this one")

    compartments: tuple[str, ...] = _names(
        tr("Compartments"),
        tr(
            "Names, with commas. In a rate, N is the hosts, t the day, and any other name a slider."
        ),
    )
    infected: tuple[str, ...] = _names(
        tr("Infected"), tr("Those that carry the infection."), empty=tr("None")
    )
    latent: tuple[str, ...] = _names(
        tr("Latent"), tr("Infected, but left out of the peak."), empty=tr("None"), advanced=True
    )
    vectors: tuple[str, ...] = _names(
        tr("Vectors"),
        tr("Left out of N and of the headline numbers."),
        empty=tr("None"),
        advanced=True,
    )
    recovered: tuple[str, ...] = _names(
        tr("Recovered"),
        tr("For the extinction day."),
        empty=tr("All past infection"),
        advanced=True,
    )
    dead: tuple[str, ...] = _names(
        tr("Dead"), tr("For the count of deaths."), empty=tr("None"), advanced=True
    )
    transitions: Annotated[tuple[Flow, ...], Field(max_length=50, title="Transitions")] = ()

    @field_validator("compartments")
    @classmethod
    def _are_distinct_names(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        for name in names:
            _check_name(name)
            if names.count(name) > 1:
                raise InputError(tr("{name} is named twice.", name=name))
        return names

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if not {*self.compartments} - {*self.vectors}:
            raise FieldError("compartments", tr("Name at least one compartment of hosts."))
        if not self.transitions:
            raise FieldError("transitions", tr("Add at least one transition."))
        mentions = [
            (kind, name)
            for kind in ("infected", "latent", "vectors", "recovered", "dead")
            for name in getattr(self, kind)
        ]
        for index, flow in enumerate(self.transitions):
            if flow.source == flow.target:
                raise FieldError(f"transitions.{index}.target", tr("Must differ from the source."))
            mentions += [
                (f"transitions.{index}.{end}", getattr(flow, end)) for end in ("source", "target")
            ]
        for path, name in mentions:
            known = self.infected if path == "latent" else self.compartments
            if name is not None and name not in known:
                raise FieldError(
                    path,
                    tr("{name} is not one of {names}.", name=excerpt(name), names=", ".join(known)),
                )
        if len(self.build().parameters) > MOST_PARAMETERS:
            raise FieldError(
                "transitions",
                tr("Use at most {most_parameters} parameters.", most_parameters=MOST_PARAMETERS),
            )
        return self

    def build(self) -> Model:
        return _built(self)


@lru_cache(maxsize=256)
def _built(model: CustomModel) -> Model:
    return partial_model(model.model_dump(mode="json"))


def partial_model(draft: Draft) -> Model:
    """As much of a model as a draft holds, so that its form can be drawn while it is wrong."""

    def listed(key: str) -> list[Any]:
        return list(draft[key][:50]) if isinstance(draft.get(key), list | tuple) else []

    def names(key: str, among: Any = None) -> tuple[str, ...]:
        usable = (
            x
            for x in listed(key)
            if isinstance(x, str) and (_is_name(x) if among is None else x in among)
        )
        return tuple(dict.fromkeys(usable))

    compartments, transitions = names("compartments"), []
    used: dict[str, None] = {}
    for row in listed("transitions"):
        if isinstance(row, dict):
            used |= dict.fromkeys(expression.words_in(str(row.get("rate") or "")))
        try:
            flow = Flow.model_validate(row)
        except ValidationError:
            continue
        if {flow.source, flow.target} <= {*compartments, None}:
            transitions.append(Transition(flow.source, flow.target, flow.rate))
    parameters = tuple(x for x in used if x not in compartments and _is_name(x))
    parameters, beyond = parameters[: MOST_PARAMETERS + 1], {*parameters[MOST_PARAMETERS + 1 :]}
    return Model(
        compartments,
        parameters,
        tuple(x for x in transitions if beyond.isdisjoint(expression.words_in(str(x.rate)))),
        infected=names("infected", compartments),
        latent=names("latent", compartments),
        vectors=names("vectors", compartments),
        recovered=names("recovered", compartments),
        dead=names("dead", compartments),
        uses_time=expression.TIME in used,
        longest_step=LONGEST_STEP_IN_TIME if expression.TIME in used else math.inf,
        # A model that is built from the dengue model keeps these parameters' meaning.
        scale_with_hosts=tuple(x for x in vector("frequency").scale_with_hosts if x in parameters),
    )


def as_custom(model: Model) -> Draft:
    """A built-in model, as a draft to edit."""
    marks = {
        key: list(getattr(model, key))
        for key in ("compartments", "infected", "latent", "vectors", "recovered", "dead")
    }
    return {**marks, "transitions": [transition._asdict() for transition in model.transitions]}


def _is_name(name: str) -> bool:
    try:
        _check_name(name)
    except InputError:
        return False
    return True
