"""Rate expressions, translated into a short program that every solver interprets.

Nothing is passed to `eval`, and a new model costs no compilation.
"""

import ast
import operator
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER = range(5)
_OPERATIONS = {ast.Add: ADD, ast.Sub: SUBTRACT, ast.Mult: MULTIPLY, ast.Div: DIVIDE, ast.Pow: POWER}
_FUNCTIONS = (operator.add, operator.sub, operator.mul, operator.truediv, operator.pow)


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

    def __call__(self, inputs: Sequence[Any]) -> list[Any]:
        """Each expression's value. The inputs may be numbers or arrays."""
        registers = [*inputs, *self.workspace]
        for operation, left, right, target in self.instructions:
            registers[target] = _FUNCTIONS[operation](registers[left], registers[right])
        return [registers[output] for output in self.outputs]


def translate(expressions: Sequence[str], names: Sequence[str]) -> Program:
    """Translate arithmetic on numbers and `names`.

    >>> translate(["a * (b + 1)", "-b"], ["a", "b"])([2.0, 3.0])
    [8.0, -3.0]
    """
    workspace: list[float] = []
    instructions: list[Instruction] = []

    def reserve(value: float) -> int:
        workspace.append(value)
        return len(names) + len(workspace) - 1

    def emit(operation: int, left: int, right: int) -> int:
        instructions.append(Instruction(operation, left, right, reserve(0.0)))
        return instructions[-1].target

    def register(node: ast.expr) -> int:
        match node:
            case ast.Name(id=name) if name in names:
                return names.index(name)
            case ast.Constant(value=int(number) | float(number)):
                return reserve(float(number))
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return emit(SUBTRACT, reserve(0.0), register(operand))
            case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _OPERATIONS:
                return emit(_OPERATIONS[type(sign)], register(left), register(right))
        raise ValueError(f"{ast.unparse(node)} is not arithmetic on {', '.join(names)}")

    outputs = tuple(register(ast.parse(text, mode="eval").body) for text in expressions)
    return Program(tuple(workspace), tuple(instructions), outputs)
