"""The draws of a scenario's ranges, each an ordinary scenario."""

import json
import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from epidash.core.field_tree import Node
from epidash.core.range_fields import Uncertainty
from epidash.core.scenario import Scenario
from epidash.core.study import Study
from epidash.errors import excerpt
from epidash.i18n import tr
from epidash.messages import Message
from epidash.scenarios.ranges import sampling
from epidash.scenarios.registry import STUDIES
from epidash.scenarios.variation import Variation, full_name, refused
from epidash.sim import Array

DRAWS_SAMPLED = 4
ROUNDING = 1e-5
"""How far from positive semi-definite a matrix of rounded correlations may be."""


class Draws:
    """`values` is draws × inputs. `shares` has the same draws as quantiles of their ranges.

    A draw's scenario is built when it is first wanted, so that too many can be refused from a
    sample. Building one that is not valid raises `ScenarioError`.
    """

    def __init__(self, variation: Variation, uncertainty: Uncertainty) -> None:
        self.variation, self.uncertainty = variation, uncertainty
        self.nodes = _nodes(variation, uncertainty)
        if (key := uncertainty.outcome) and key not in variation.measures:
            message = tr(
                "Must be among {names}, not {key}.",
                names=", ".join(variation.measures),
                key=excerpt(key),
            )
            raise refused("uncertainty.outcome", message)
        correlations = _correlations(uncertainty, [node.name for node in self.nodes])
        self.are_correlated = bool(np.triu(correlations, 1).any())
        seed = variation.draft["seed"]
        self.shares = sampling.shares_below(uncertainty.draws, correlations, seed)
        unbounded = np.column_stack([self._column(at) for at in range(len(self.nodes))])
        self.values = unbounded.clip(*np.transpose([node.bounds for node in self.nodes]))
        self.held_at_bounds = (self.values != unbounded).sum(axis=0)
        self._built: dict[int, Scenario] = {}

    def _column(self, at: int) -> Array:
        node, given, path = self.nodes[at], self.uncertainty.vary[at], f"uncertainty.vary.{at}"
        self.variation.check_ends(node, given.low, given.high, path)
        if not self.variation.needs_whole_numbers(node, given.low, given.high):
            return sampling.values_at(self.shares[:, at], given)
        if math.floor(given.high) <= math.ceil(given.low):
            raise refused(f"{path}.high", tr("The range must hold at least two whole numbers."))
        return sampling.whole_values_at(self.shares[:, at], given)

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, index: int) -> Scenario:
        if index not in self._built:
            paths = (f"uncertainty.vary.{at}" for at in range(len(self.nodes)))
            settings = zip(self.nodes, self.values[index].tolist(), paths, strict=True)
            self._built[index] = self.variation.scenario(list(settings))
        return self._built[index]

    def scenarios(self) -> list[Scenario]:
        return [self[index] for index in range(len(self))]

    def sample(self) -> list[Scenario]:
        """The first few draws, and each input's lowest and highest."""
        extremes = (*self.values.argmin(axis=0).tolist(), *self.values.argmax(axis=0).tolist())
        return [self[index] for index in sorted({*range(DRAWS_SAMPLED), *extremes})]

    @cached_property
    def seconds_each(self) -> float:
        return self.variation.seconds([self[index] for index in range(DRAWS_SAMPLED)])

    def where(self, index: int) -> list[Message]:
        pairs = zip(self.nodes, self.values[index], strict=True)
        return [Message("drawn_value", name=node.short_label, value=x) for node, x in pairs]


def draws_of(scenario: Scenario) -> Draws:
    """Raises `ScenarioError` if the ranges do not suit the scenario."""
    return _draws(STUDIES[scenario.study], json.dumps(scenario.as_draft() | {"seek": None}))


@lru_cache(maxsize=8)
def _draws(study: Study[Any], text: str) -> Draws:
    draft = json.loads(text)
    uncertainty = Uncertainty.model_validate(draft["uncertainty"])
    return Draws(Variation(study, draft, "uncertainty"), uncertainty)


def _nodes(variation: Variation, uncertainty: Uncertainty) -> list[Node]:
    nodes: list[Node] = []
    for at, given in enumerate(uncertainty.vary):
        node = variation.node(given.field, path := f"uncertainty.vary.{at}.field")
        if any(overlap(node, other) for other in nodes):
            raise refused(path, tr("{name} has a range already. Keep one.", name=node.name))
        nodes.append(node)
    return nodes


def overlap(one: Node, other: Node) -> bool:
    """Whether they are one field, or a list and one of its entries."""
    return all(a == b for a, b in zip(one.path, other.path, strict=False))


def _correlations(uncertainty: Uncertainty, names: Sequence[str]) -> Array:
    matrix = np.eye(len(names))
    for at, given in enumerate(uncertainty.vary):
        path = f"uncertainty.vary.{at}.correlations"
        for field, value in given.correlations.items():
            if (name := full_name(names, field)) is None or name == names[at]:
                raise refused(
                    path,
                    tr("{field} must be another input that has a range.", field=excerpt(field)),
                )
            if matrix[at, (other := names.index(name))] not in (0, value):
                raise refused(
                    path, tr("The correlation with {name} is given twice. Keep one.", name=name)
                )
            matrix[at, other] = matrix[other, at] = value
    if np.linalg.eigvalsh(matrix)[0] < -ROUNDING:
        message = tr("These correlations contradict each other, so no draws can have them all.")
        raise refused("uncertainty.vary", message)
    return matrix
