"""The inputs that a sweep sets by formula, at each of its points."""

import math
import operator
from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from epidash.core.field_tree import Node
from epidash.core.sweep_fields import Tie
from epidash.errors import excerpt
from epidash.formatting import all_of
from epidash.i18n import fill, tr
from epidash.scenarios.variation import full_name, refused
from epidash.sim.compartments import expression
from epidash.sim.compartments.expression import Operation, Tree

_STRICTLY: Mapping[int, Callable[[float, float], float]] = {
    **dict(enumerate(expression.APPLY)),
    expression.DIVIDE: operator.truediv,
    expression.POWER: math.pow,
    expression.SQRT: lambda x, _: math.sqrt(x),
}
"""A model's rates take 0 / 0 and the root of a negative number as 0. An input must not."""


class Ties:
    """A formula reads the varied inputs, those tied above it, and any other that has a value.

    Its methods raise `ScenarioError`.
    """

    def __init__(
        self, ties: Sequence[Tie], numbers: Mapping[str, Node], varied: Sequence[Node]
    ) -> None:
        self._varied, self._numbers, self._words = varied, numbers, words_for(numbers)
        self._trees = [expression.parse(str(tie.formula)) for tie in ties]
        self._held = {x.name: x.value for x in numbers.values() if type(x.value) in (int, float)}
        self.nodes: list[Node] = []
        for index, tie in enumerate(ties):
            self.nodes.append(self._target(numbers, str(tie.field), f"sweep.tie.{index}.field"))
        for index, tree in enumerate(self._trees):
            for word in expression.names_in(tree):
                self._check_readable(word, index)

    def _target(self, numbers: Mapping[str, Node], field: str, path: str) -> Node:
        if (name := full_name(numbers, field)) is None:
            raise refused(
                path,
                tr(
                    "Must be one of {names}, not {field}.",
                    names=", ".join(numbers),
                    field=excerpt(field),
                ),
            )
        if any(node.name == name for node in (*self._varied, *self.nodes)):
            raise refused(path, tr("The sweep sets this input already. Choose another."))
        return numbers[name]

    def _check_readable(self, word: str, index: int) -> None:
        path = f"sweep.tie.{index}.formula"
        if (name := self._words.get(word)) is None:
            known = ", ".join(one_word_each(self._numbers))
            raise refused(
                path,
                tr("{word} is not an input. Use any of {known}.", word=excerpt(word), known=known),
            )
        if any(node.name == name for node in self.nodes[index:]):
            raise refused(
                path, tr("Cannot read {word}, which this tie or a later one sets.", word=word)
            )
        if name not in {*self._held, *(x.name for x in (*self._varied, *self.nodes))}:
            raise refused(
                path, tr("Cannot read {word}, which has no single value. Give it one.", word=word)
            )

    def at(self, setting: Sequence[float]) -> tuple[float, ...]:
        """Each tied input's value, where the varied ones have this `setting`."""
        varied = {node.name: x for node, x in zip(self._varied, setting, strict=True)}
        values = self._held | varied
        for index, (node, tree) in enumerate(zip(self.nodes, self._trees, strict=True)):
            try:
                value = self._value_of(tree, values)
            except (ArithmeticError, ValueError):
                value = math.nan
            if not math.isfinite(value):
                where = all_of(
                    fill("{name} = {value:.6g}", name=name, value=x) for name, x in varied.items()
                )
                raise refused(
                    f"sweep.tie.{index}.formula", tr("At {where}, this has no value.", where=where)
                )
            values[node.name] = round(value) if node.whole else float(f"{value:.12g}")
        return tuple(values[node.name] for node in self.nodes)

    def _value_of(self, tree: Tree, values: Mapping[str, float]) -> float:
        if not isinstance(tree, Operation):
            return float(values[self._words[tree]]) if isinstance(tree, str) else tree
        operands = [self._value_of(each, values) for each in tree.operands]
        return _STRICTLY[tree.code](operands[0], operands[-1])


def words_for(numbers: Mapping[str, Node]) -> dict[str, str]:
    """The inputs' dotted names, by the words that a formula may use for them.

    Those are an input's last name, its whole name with underscores, and its symbol, in that order
    and each only if no other input shares it.
    """
    words: dict[str, str] = {}
    for spelled in (
        {name: name.rpartition(".")[2] for name in numbers},
        {name: name.replace(".", "_") for name in numbers},
        {name: node.looks["symbol"] for name, node in numbers.items()},
    ):
        uses = Counter(spelled.values())
        for name, word in spelled.items():
            if uses[word] == 1 and expression.NAME.fullmatch(word):
                words.setdefault(word, name)
    return words


def one_word_each(numbers: Mapping[str, Node]) -> list[str]:
    """The first of `words_for` each input, in the inputs' order."""
    first = {name: word for word, name in reversed(words_for(numbers).items())}
    return [first[name] for name in numbers if name in first]
