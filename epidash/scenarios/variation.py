"""Find a scenario's number fields by name, and make copies of it with other values in them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from epidash.core.drafts import Path, is_list
from epidash.core.field_tree import Node, nodes_of, numeric
from epidash.core.fields import Draft
from epidash.core.scenario import SINGLE_RUN, Scenario
from epidash.core.study import Study
from epidash.core.validation import problems
from epidash.errors import Problem, ScenarioError, excerpt
from epidash.formatting import all_of
from epidash.i18n import fill, tr


def refused(path: str, message: str) -> ScenarioError:
    return ScenarioError([Problem(path, message)])


def numbers_of(nodes: Iterable[Node]) -> dict[str, Node]:
    """The number fields by name, and each entry of a list of numbers, as `sizes.1`."""
    numbers = {}
    for name, node in numeric(nodes).items():
        numbers[name] = node
        entries = node.value if node.shape == "numbers" and is_list(node.value) else ()
        for index, value in enumerate(entries):
            label = tr("{full_label}, entry {index}", full_label=node.full_label, index=index + 1)
            looks = {**node.looks, "long_name": label, "short_name": label, "symbol": ""}
            entry = replace(node, path=(*node.path, index), shape="number", looks=looks)
            numbers[entry.name] = replace(entry, value=value)
    return numbers


def full_name(names: Iterable[str], field: str) -> str | None:
    """A field's last name will do where only one field has it.

    >>> full_name(["parameters.beta", "days"], "beta"), full_name(["a.start", "b.start"], "start")
    ('parameters.beta', None)
    """
    alike = [name for name in names if f".{name}".endswith(f".{field}")]
    return field if field in alike else alike[0] if len(alike) == 1 else None


class Variation:
    """A draft as a single run, whose numbers can be changed. Its methods raise `ScenarioError`."""

    def __init__(self, study: Study[Any], draft: Draft, path: str) -> None:
        self.study, self.draft = study, draft | SINGLE_RUN
        self.numbers = numbers_of(nodes_of(study.schema, self.draft))
        self.measures = study.measures(self.draft)
        if not (self.numbers and self.measures):
            raise refused(path, tr("This study has no input to vary."))

    def node(self, field: str, path: str) -> Node:
        if (name := full_name(self.numbers, field)) is None:
            raise refused(
                path,
                tr(
                    "Must be one of {names}, not {field}.",
                    names=", ".join(self.numbers),
                    field=excerpt(field),
                ),
            )
        return self.numbers[name]

    def needs_whole_numbers(self, node: Node, low: float, high: float) -> bool:
        """Other fields can ask for them too: a random run counts whole people."""
        near = round((low + high) / 2)
        accepts = [self.accepts(node, near + part) for part in (0, -0.37, 0.37)]
        return node.whole or (high - low >= 1 and accepts == [True, False, False])

    def accepts(self, node: Node, value: float) -> bool:
        try:
            return bool(self.scenario([(node, value, "")]))
        except ScenarioError:
            return False

    def check_ends(self, node: Node, low: float, high: float, path: str) -> None:
        least, most = node.bounds
        if low < least:
            raise refused(
                f"{path}.low",
                tr("Must be at least {least:,g}, as {name} must.", least=least, name=node.name),
            )
        if high > most:
            raise refused(
                f"{path}.high",
                tr("Must be at most {most:,g}, as {name} must.", most=most, name=node.name),
            )

    def scenario(self, settings: Sequence[tuple[Node, float, str]]) -> Scenario:
        """Each setting is a field, its value, and the path to blame if that value is not valid."""
        draft = self.draft
        for node, value, _ in settings:
            draft = with_number(draft, node, value)
        try:
            return self.study.schema.model_validate(draft)
        except ValidationError as error:
            problem = problems(error, ())[0]
            own = (path for node, _, path in settings if problem.path.startswith(node.name))
            where = all_of(
                fill("{name} = {value:.6g}", name=node.name, value=value)
                for node, value, _ in settings
            )
            raise refused(
                next(own, settings[0][2]), tr("At {where}, {problem}", where=where, problem=problem)
            ) from None

    def seconds(self, scenarios: Sequence[Scenario]) -> float:
        """The mean estimate of these runs."""
        plans = [self.study.plan(scenario, {}) for scenario in scenarios]
        return sum(sum(plan.tasks.values()) + plan.later for plan in plans) / len(plans)


def with_number(draft: Draft, node: Node, value: float) -> Draft:
    """A copy that shares all that stays the same. A list of numbers becomes that one number."""
    return _with(draft, node.path, [value] if node.shape == "numbers" else value)


def _with(holder: Any, path: Path, value: Any) -> Any:
    if not path:
        return value
    copy: Any = list(holder) if is_list(holder) else dict(holder)
    copy[path[0]] = _with(copy[path[0]] if path[1:] else None, path[1:], value)
    return copy
