"""A compartment model is a value, and every solver reads it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from epidash.sim import Array
from epidash.sim.expression import Program, translate


class Transition(NamedTuple):
    """`rate` is the total flow per day, in terms of compartments, parameters and their sum N."""

    source: str
    target: str
    rate: str


@dataclass(frozen=True)
class Model:
    """A solver's state has a row for each compartment, then one that counts infections."""

    compartments: tuple[str, ...]
    parameters: tuple[str, ...]
    transitions: tuple[Transition, ...]
    infected: tuple[str, ...]

    @cached_property
    def program(self) -> Program:
        """Takes the compartments, N and the parameters, and gives each transition's flow."""
        names = (*self.compartments, "N", *self.parameters)
        return translate([transition.rate for transition in self.transitions], names)

    @cached_property
    def infected_rows(self) -> Array:
        return np.array([self.compartments.index(name) for name in self.infected])

    @cached_property
    def changes(self) -> Array:
        """What one unit of each transition's flow (columns) adds to each row of the state."""
        changes = np.zeros((len(self.compartments) + 1, len(self.transitions)))
        for column, (source, target, _) in enumerate(self.transitions):
            changes[self.compartments.index(source), column] -= 1
            changes[self.compartments.index(target), column] += 1
            changes[-1, column] = target in self.infected and source not in self.infected
        return changes

    def flows(self, people: Sequence[Any], parameters: Mapping[str, float]) -> list[Any]:
        return self.program([*people, sum(people), *(parameters[x] for x in self.parameters)])


def reproduction_number(model: Model, parameters: Mapping[str, float], size: float) -> float | None:
    """R₀ with everyone in the first compartment, or None where an infection never ends.

    It is the spectral radius of the next-generation matrix (van den Driessche and Watmough 2002).

    >>> round(reproduction_number(sir("frequency"), {"beta": 0.5, "gamma": 0.2}, 1000), 9)
    2.5
    """
    rows = model.infected_rows
    # A tiny imaginary step gives derivatives that are exact to rounding.
    step = 1e-30
    people = np.zeros((len(model.compartments), len(rows)), complex)
    people[0] = size
    people[rows, np.arange(len(rows))] = step * 1j
    slopes = np.imag(np.broadcast_arrays(*model.flows(list(people), parameters))) / step

    infects = model.changes[-1]
    gains = (model.changes[rows] * infects) @ slopes
    losses = -(model.changes[rows] * (1 - infects)) @ slopes
    try:
        return float(np.abs(np.linalg.eigvals(gains @ np.linalg.inv(losses))).max())
    except np.linalg.LinAlgError:
        return None


def sir(transmission: str) -> Model:
    """Kermack and McKendrick's model, with `frequency` or `density` dependent infection."""
    infection = {"frequency": "beta * S * I / N", "density": "beta * S * I"}[transmission]
    return Model(
        compartments=("S", "I", "R"),
        parameters=("beta", "gamma"),
        transitions=(Transition("S", "I", infection), Transition("I", "R", "gamma * I")),
        infected=("I",),
    )
