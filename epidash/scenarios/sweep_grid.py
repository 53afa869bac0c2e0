"""A sweep's points, each an ordinary scenario, and what they cost."""

import itertools
import json
import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from pydantic import ValidationError

from epidash.core.drafts import with_value
from epidash.core.field_tree import Node, nodes_of, numeric
from epidash.core.fields import Draft
from epidash.core.scenario import SINGLE_RUN, Scenario
from epidash.core.study import Study
from epidash.core.sweep_fields import MOST_OVERLAID, MOST_POINTS, Axis, Sweep
from epidash.core.validation import problems
from epidash.errors import Problem, ScenarioError, excerpt
from epidash.formatting import all_of
from epidash.i18n import fill, tr
from epidash.messages import Message
from epidash.scenarios.overlays.named import unknown_curve
from epidash.scenarios.registry import STUDIES
from epidash.scenarios.ties import Ties
from epidash.scenarios.variation import full_name
from epidash.sim import Array

POINTS_COSTED = 48
TASKS_COSTED = 2000
"""Once this many are planned, a sweep that looks far too long is costed no further."""


class Varied(NamedTuple):
    """A field, by its dotted `name`, and the values that it takes. Its words are as declared."""

    name: str
    label: str
    short_label: str
    symbol: str
    unit: str
    values: Sequence[float]
    log: bool

    @property
    def title(self) -> str:
        return (
            fill("{label} ({unit})", label=self.label, unit=self.unit) if self.unit else self.label
        )


class _Work(NamedTuple):
    """A point's plan, with a hash in place of each task."""

    hashes: Array
    seconds: Array
    later: float


class Points:
    """Each is built when it is first wanted, so a sweep can be refused from a sample.

    Building a point that is not valid raises `ScenarioError`.
    """

    def __init__(
        self, study: Study[Any], base: Draft, nodes: list[Node], axes: Sequence[Varied], ties: Ties
    ) -> None:
        self._study, self._base, self._nodes, self.ties = study, base, nodes, ties
        self.settings = [x[::-1] for x in itertools.product(*(x.values for x in reversed(axes)))]
        self._row = len(axes[0].values)
        self._stride = 1 + len(self) // POINTS_COSTED
        self._costed = range(0, len(self), self._stride)
        self._built: dict[int, Scenario] = {}
        self._planned: dict[int, _Work] = {}

    def __len__(self) -> int:
        return len(self.settings)

    def __getitem__(self, index: int) -> Scenario:
        if index not in self._built:
            setting = self.settings[index]
            self._built[index] = _point(
                self._study.schema, self._base, self._nodes, setting, self.ties
            )
        return self._built[index]

    def __iter__(self) -> Iterator[Scenario]:
        return (self[index] for index in range(len(self)))

    def sample(self) -> list[Scenario]:
        """Evenly spaced points, and the grid's corners."""
        corners = self._row - 1, len(self) - self._row, len(self) - 1
        return [self[index] for index in sorted({*self._costed, *corners})]

    def seconds(self) -> list[float]:
        """Each point's estimate, with a task that several share counted once."""
        each = (seconds for _, seconds in self._new_work(self._costed))
        return [seconds for seconds in each for _ in range(self._stride)][: len(self)]

    def total_seconds(self, enough: float = math.inf) -> float:
        """The estimate for all the points. It is rougher, and quicker, if it is over `enough`."""
        total, left, tasks = 0.0, len(self), 0
        for count, (index, seconds) in enumerate(self._new_work(_spread_out(self._costed)), 1):
            stands_for = min(self._stride, len(self) - index)
            total, left = total + stands_for * seconds, left - stands_for
            tasks += len(self._planned[index].hashes)
            # The two ends may hold all the tasks that points share, so they say little of the rest.
            likely = total + left * seconds
            if tasks > TASKS_COSTED and (total > enough or (count > 2 and likely > 1.5 * enough)):
                return likely
        return total

    def _new_work(self, indices: Sequence[int]) -> Iterator[tuple[int, float]]:
        """Each point's seconds, without the tasks of those before it."""
        seen = np.empty(0, np.int64)
        for index in indices:
            if index not in self._planned:
                tasks, later = self._study.plan(self[index], {})
                hashes = np.fromiter(map(hash, tasks), np.int64)
                self._planned[index] = _Work(hashes, np.fromiter(tasks.values(), float), later)
            work = self._planned[index]
            yield index, work.later + float(work.seconds[~np.isin(work.hashes, seen)].sum())
            seen = np.union1d(seen, work.hashes)


class Grid(NamedTuple):
    """`points` run through the first field's values for each of the second's in turn."""

    sweep: Sweep
    axes: Sequence[Varied]
    settings: Sequence[tuple[float, ...]]
    points: Points


def grid(scenario: Scenario) -> Grid:
    """Raises `ScenarioError` if the sweep does not suit the scenario."""
    return _grid(STUDIES[scenario.study], json.dumps(scenario.as_draft()))


def setting_of(axes: Sequence[Varied], setting: Sequence[float]) -> tuple[Message, ...]:
    pairs = zip(axes, setting, strict=True)
    return tuple(Message("setting", name=axis.short_label, value=x) for axis, x in pairs)


def _spread_out(indices: range) -> list[int]:
    """The ends first, and then ever finer steps between them.

    >>> _spread_out(range(0, 90, 10))
    [0, 80, 40, 20, 60, 10, 30, 50, 70]
    """
    inner = sorted(range(1, len(indices) - 1), key=lambda at: -(at & -at))
    return [indices[at] for at in dict.fromkeys([0, len(indices) - 1, *inner])]


def _refused(path: str, message: str) -> ScenarioError:
    return ScenarioError([Problem(f"sweep.{path}".rstrip("."), message)])


@lru_cache(maxsize=16)
def _grid(study: Study[Any], text: str) -> Grid:
    draft = json.loads(text)
    sweep, base = Sweep.model_validate(draft["sweep"]), draft | SINGLE_RUN
    numbers, measures = numeric(nodes_of(study.schema, base)), study.measures(base)
    if not (numbers and measures):
        raise _refused("", tr("This study has nothing to sweep."))
    for path, keys in (("plot", sweep.plot), ("against", filter(None, [sweep.against]))):
        for key in keys:
            if key not in measures:
                raise _refused(
                    path,
                    tr(
                        "Must be among {names}, not {key}.",
                        names=", ".join(measures),
                        key=excerpt(key),
                    ),
                )
    if problem := unknown_curve(sweep.overlay, base):
        raise _refused(f"overlay.{problem.path}", problem.message)
    every = dict(numbers)
    nodes = [_take_field(numbers, axis.field, index) for index, axis in enumerate(sweep.vary)]
    axes = list(map(_varied, sweep.vary, nodes))
    if (count := math.prod(len(axis.values) for axis in axes)) > MOST_POINTS:
        raise _refused(
            "vary.1",
            tr(
                "This makes {count:,} points. The limit is {most_points:,}.",
                count=count,
                most_points=MOST_POINTS,
            ),
        )
    if sweep.overlay and count > MOST_OVERLAID:
        message = tr(
            "This would overlay {count:,} runs. Sweep at most {most_overlaid} points.",
            count=count,
            most_overlaid=MOST_OVERLAID,
        )
        raise _refused("overlay.0.curve", message)
    points = Points(study, base, nodes, axes, Ties(sweep.tie, every, nodes))
    return Grid(sweep, axes, points.settings, points)


def _take_field(numbers: dict[str, Node], field: str, index: int) -> Node:
    if (name := full_name(numbers, field)) is None:
        message = tr(
            "Must be one of {names}, not {field}.", names=", ".join(numbers), field=excerpt(field)
        )
        raise _refused(f"vary.{index}.field", message)
    item = numbers[name]
    # So that the same field cannot be varied twice under two names.
    del numbers[item.name]
    return item


def _varied(axis: Axis, node: Node) -> Varied:
    values, symbol = axis.spaced(node.whole), node.looks["symbol"]
    log = axis.scale == "log" or (axis.scale == "list" and 0 < 50 * values[0] <= values[-1])
    label = node.full_label
    return Varied(node.name, label, node.short_label, symbol, node.looks["unit"], values, log)


def _point(
    schema: type[Scenario], base: Draft, nodes: list[Node], setting: Sequence[float], ties: Ties
) -> Scenario:
    pairs = [*zip(nodes, setting, strict=True), *zip(ties.nodes, ties.at(setting), strict=True)]
    for node, value in pairs:
        base = with_value(base, node.path, [value] if node.shape == "numbers" else value)
    try:
        return schema.model_validate(base)
    except ValidationError as error:
        problem = problems(error, ())[0]
        paths = {x.name: f"vary.{at}" for at, x in enumerate(nodes)}
        paths |= {x.name: f"tie.{at}.formula" for at, x in enumerate(ties.nodes)}
        blamed = ["vary.0", *(x for name, x in paths.items() if problem.path.startswith(name))]
        where = all_of(
            fill("{name} = {value:.6g}", name=node.name, value=value) for node, value in pairs
        )
        raise _refused(
            blamed[-1], tr("At {where}, {problem}", where=where, problem=problem)
        ) from None
