"""A compartment model is a value, and every solver reads it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from epidash.sim import Array
from epidash.sim.expression import Program, translate

# A tiny imaginary step gives derivatives that are exact to rounding.
_STEP = 1e-30


class Transition(NamedTuple):
    """`rate` is the total flow per day, in terms of compartments, parameters and N, the hosts.

    With no source it is a birth, and with no target a death.
    """

    source: str | None
    target: str | None
    rate: str


@dataclass(frozen=True)
class Model:
    """A solver's state has a row for each compartment, then one that counts hosts' infections.

    The first compartment holds the susceptible hosts. The `latent` are infected but not yet ill.
    `endemic` gives the number ill in the long run, from N, R0 and the parameters.
    """

    compartments: tuple[str, ...]
    parameters: tuple[str, ...]
    transitions: tuple[Transition, ...]
    infected: tuple[str, ...]
    latent: tuple[str, ...] = ()
    vectors: tuple[str, ...] = ()
    endemic: str | None = None

    @cached_property
    def program(self) -> Program:
        """Takes the compartments, N and the parameters, and gives each transition's flow."""
        names = (*self.compartments, "N", *self.parameters)
        return translate([transition.rate for transition in self.transitions], names)

    def rows(self, names: Sequence[str], without: Sequence[str] = ()) -> Array:
        return np.array([self.compartments.index(x) for x in names if x not in without], int)

    @cached_property
    def host_rows(self) -> list[int]:
        return self.rows(self.compartments, without=self.vectors).tolist()

    @cached_property
    def infected_rows(self) -> Array:
        """The hosts who are ill: what a peak or a count of the infected refers to."""
        return self.rows(self.infected, without=self.latent + self.vectors)

    @cached_property
    def infects(self) -> Array:
        """Which transitions are new infections, of hosts or of vectors."""
        ends = (transition[:2] for transition in self.transitions)
        return np.array([to in self.infected and start not in self.infected for start, to in ends])

    @cached_property
    def changes(self) -> Array:
        """What one unit of each transition's flow (columns) adds to each row of the state."""
        changes = np.zeros((len(self.compartments) + 1, len(self.transitions)))
        for column, (source, target, _) in enumerate(self.transitions):
            for name, change in ((source, -1), (target, 1)):
                if name is not None:
                    changes[self.compartments.index(name), column] += change
            changes[-1, column] = self.infects[column] and target not in self.vectors
        return changes

    def flows(self, people: Sequence[Any], parameters: Mapping[str, float]) -> list[Any]:
        hosts = sum(people[row] for row in self.host_rows)
        return self.program([*people, hosts, *(parameters[x] for x in self.parameters)])


def reproduction_number(model: Model, parameters: Mapping[str, float], size: float) -> float | None:
    """R₀ with every host susceptible, or None where an infection or the vectors never end.

    It is the spectral radius of the next-generation matrix (van den Driessche and Watmough 2002),
    with the vectors at their disease-free level.
    """
    people = np.zeros(len(model.compartments))
    people[0] = size
    healthy_vectors = model.rows(model.vectors, without=model.infected)
    rows = model.rows(model.infected)
    try:
        # One Newton step, which is exact while vectors are born and die at constant rates.
        flows, slopes = _linearise(model, parameters, people, healthy_vectors)
        changes = model.changes[healthy_vectors]
        people[healthy_vectors] = -np.linalg.solve(changes @ slopes, changes @ flows)

        slopes = _linearise(model, parameters, people, rows)[1]
        gains = (model.changes[rows] * model.infects) @ slopes
        losses = -(model.changes[rows] * ~model.infects) @ slopes
        return float(np.abs(np.linalg.eigvals(gains @ np.linalg.inv(losses))).max())
    except np.linalg.LinAlgError:
        return None


def endemic_level(model: Model, parameters: Mapping[str, float], size: float) -> float | None:
    """How many hosts stay ill in the long run, or None if the model has no such level."""
    r0 = reproduction_number(model, parameters, size)
    if model.endemic is None or r0 is None:
        return None
    if r0 <= 1:
        return 0.0
    formula = translate([model.endemic], ("N", "R0", *model.parameters))
    return float(formula([size, r0, *(parameters[x] for x in model.parameters)])[0])


def _linearise(
    model: Model, parameters: Mapping[str, float], people: Array, rows: Array
) -> tuple[Array, Array]:
    """Each transition's flow, and its derivatives with respect to `rows`."""
    nudged = np.tile(people.astype(complex)[:, None], 1 + len(rows))
    nudged[rows, 1 + np.arange(len(rows))] += _STEP * 1j
    flows = np.array(np.broadcast_arrays(*model.flows(list(nudged), parameters)))
    return flows[:, 0].real, flows[:, 1:].imag / _STEP
