"""Rate expressions, parsed and translated into a short program that every solver interprets.

Nothing is passed to `eval`, and a new model costs no compilation. The parser is our own because
Python's refuses `lambda`, a usual name for a rate, and reads `^` wrongly.
"""

import itertools
import math
import operator
import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from epidash.errors import InputError
from epidash.i18n import tr

LONGEST = 300
DEEPEST = 20
ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER, EXP, LOG, SQRT, MIN, MAX, SIN, COS = range(12)
FUNCTIONS = {"exp": (EXP, 1), "log": (LOG, 1), "sqrt": (SQRT, 1), "min": (MIN, 2), "max": (MAX, 2)}
WAVES = {"sin": (SIN, 1), "cos": (COS, 1)}
"""Functions only before a bracket, since a stored model may use these names for something else."""
TIME = "t"
NAME = re.compile(r"[A-Za-zΑ-Ωα-ω][A-Za-zΑ-Ωα-ω0-9_]*")
_NUMBER = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,2})?")
_TOKEN = re.compile(rf"{NAME.pattern}|{_NUMBER.pattern}|\*\*|\S")
_SUMS, _PRODUCTS = {"+": ADD, "-": SUBTRACT}, {"*": MULTIPLY, "/": DIVIDE}


class Operation(NamedTuple):
    code: int
    operands: tuple["Tree", ...]


Tree = Operation | str | float


class _Parser:
    """Recursive descent, with a method for each level of precedence."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = [(found[0], found.start()) for found in _TOKEN.finditer(text)]
        self.tokens.append(("", len(text)))
        self.at = 0

    @property
    def token(self) -> str:
        return self.tokens[self.at][0]

    def take(self) -> str:
        self.at += 1
        return self.tokens[self.at - 1][0]

    def expect(self, token: str, wanted: str) -> None:
        if self.token != token:
            raise self.error(tr("Expected {wanted}", wanted=wanted))
        self.at += 1

    def error(self, problem: str) -> InputError:
        column = self.tokens[self.at][1]
        spot = f"{self.text[max(0, column - 20) : column]}▸{self.text[column : column + 12]}"
        shown = "".join(letter if letter.isprintable() else " " for letter in spot)
        return InputError(
            tr(
                "{problem} at character {column}: {shown}",
                problem=problem,
                column=column + 1,
                shown=shown,
            )
        )

    def sum(self, depth: int) -> Tree:
        tree = self.product(depth)
        while self.token in _SUMS:
            tree = Operation(_SUMS[self.take()], (tree, self.product(depth)))
        return tree

    def product(self, depth: int) -> Tree:
        tree = self.power(depth)
        while self.token in _PRODUCTS:
            tree = Operation(_PRODUCTS[self.take()], (tree, self.power(depth)))
        return tree

    def power(self, depth: int) -> Tree:
        if depth > DEEPEST:
            raise self.error(tr("Nested more than {deepest} deep", deepest=DEEPEST))
        if self.token == "-":
            self.take()
            return Operation(SUBTRACT, (0.0, self.power(depth + 1)))
        tree = self.atom(depth)
        if self.token in ("^", "**"):
            self.take()
            return Operation(POWER, (tree, self.power(depth + 1)))
        return tree

    def atom(self, depth: int) -> Tree:
        if _NUMBER.fullmatch(self.token):
            return float(self.take())
        if self.token in FUNCTIONS or (self.token in WAVES and self.tokens[self.at + 1][0] == "("):
            code, count = (FUNCTIONS | WAVES)[self.take()]
            return Operation(code, self.bracketed(count, depth))
        if NAME.fullmatch(self.token):
            if self.tokens[self.at + 1][0] == "(":
                raise self.error(
                    tr("Expected one of the functions {names}", names=", ".join(FUNCTIONS | WAVES))
                )
            return self.take()
        if self.token != "(":
            raise self.error(tr("Expected a number, a name or “(”"))
        return self.bracketed(1, depth)[0]

    def bracketed(self, count: int, depth: int) -> tuple[Tree, ...]:
        operands = []
        for mark in "(,"[:count]:
            self.expect(mark, f"“{mark}”")
            operands.append(self.sum(depth + 1))
        self.expect(")", tr("an operator or “)”"))
        return tuple(operands)


@lru_cache(maxsize=1024)
def parse(text: str) -> Tree:
    """Arithmetic on numbers and names. An error points at the spot."""
    if len(text) > LONGEST:
        raise InputError(tr("Must be at most {longest} characters long.", longest=LONGEST))
    parser = _Parser(text)
    tree = parser.sum(0)
    parser.expect("", tr("an operator such as *"))
    return tree


def names_in(tree: Tree) -> Iterator[str]:
    if isinstance(tree, str):
        yield tree
    elif isinstance(tree, Operation):
        for operand in tree.operands:
            yield from names_in(operand)


def words_in(text: str) -> list[str]:
    """The names in a text that need not parse."""
    pairs = itertools.pairwise([*(found[0] for found in _TOKEN.finditer(text[:LONGEST])), ""])
    return [x for x, after in pairs if NAME.fullmatch(x) and not (x in WAVES and after == "(")]


def _divide(top: float, bottom: float) -> float:
    """Nobody out of nobody is no flow."""
    return top / bottom if top else 0.0


def _power(base: float, exponent: float) -> float:
    """A count that has overshot zero by a rounding error has no root."""
    return math.pow(base if exponent % 1 == 0 else max(base, 0.0), exponent)


APPLY: tuple[Callable[[float, float], float], ...] = (
    *(operator.add, operator.sub, operator.mul, _divide, _power),
    lambda x, _: math.exp(x),
    lambda x, _: math.log(x),
    lambda x, _: math.sqrt(max(x, 0.0)),
    *(min, max),
    lambda x, _: math.sin(x),
    lambda x, _: math.cos(x),
)


class Instruction(NamedTuple):
    operation: int
    left: int
    right: int
    target: int


@dataclass(frozen=True)
class Program:
    """The registers are the inputs followed by `workspace`: constants, and room for results."""

    workspace: tuple[float, ...]
    instructions: tuple[Instruction, ...]
    outputs: tuple[int, ...]

    def __call__(self, inputs: Sequence[float]) -> list[float]:
        """Each expression's value, or NaN for all if one has none."""
        registers = [*inputs, *self.workspace]
        try:
            for operation, left, right, target in self.instructions:
                registers[target] = APPLY[operation](registers[left], registers[right])
        except (ArithmeticError, ValueError):
            return [math.nan] * len(self.outputs)
        return [registers[output] for output in self.outputs]


def translate(expressions: Sequence[str | Operation], names: Sequence[str]) -> Program:
    """A part that occurs several times is worked out once.

    >>> translate(["a * (b + 1)", "-b^2"], ["a", "b"])([2.0, 3.0])
    [8.0, -9.0]
    """
    workspace: list[float] = []
    instructions: list[Instruction] = []
    known: dict[Hashable, int] = {name: at for at, name in enumerate(names)}

    visited: dict[int, int] = {}

    def register(tree: Tree) -> int:
        if isinstance(tree, str):
            return known[tree]
        if id(tree) in visited:
            return visited[id(tree)]
        if isinstance(tree, Operation):
            operands = [register(operand) for operand in tree.operands]
            key: Hashable = (tree.code, operands[0], operands[-1])
        else:
            key = tree
        if key not in known:
            known[key] = len(names) + len(workspace)
            workspace.append(0.0 if isinstance(tree, Operation) else tree)
            if isinstance(tree, Operation):
                instructions.append(Instruction(tree.code, operands[0], operands[-1], known[key]))
        visited[id(tree)] = known[key]
        return known[key]

    trees = [parse(x) if isinstance(x, str) else x for x in expressions]
    outputs = tuple(map(register, trees))
    return Program(tuple(workspace), _by_depth(instructions), outputs)


def _by_depth(instructions: list[Instruction]) -> tuple[Instruction, ...]:
    """Like operations that do not wait on each other come together, and so run fastest."""
    depths: dict[int, int] = {}
    for _, left, right, target in instructions:
        depths[target] = 1 + max(depths.get(left, 0), depths.get(right, 0))
    return tuple(sorted(instructions, key=lambda x: (depths[x.target], x.operation)))
