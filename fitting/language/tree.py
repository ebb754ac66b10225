"""The expression tree, and the whitelist of what may appear in it."""

import math
import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True, slots=True)
class Number:
    """A numeric constant in an expression."""

    value: float


@dataclass(frozen=True, slots=True)
class Name:
    """A reference to a compartment, parameter, definition, constant or column."""

    name: str


@dataclass(frozen=True, slots=True)
class Apply:
    """An operator or a function applied to its arguments.

    A sum or product holds all its terms side by side, with "negate" and "invert" for - and /, so
    that a long sum makes a wide tree and not a deep one. The arguments of "if" are a comparison,
    the value if it holds, and the value if it does not.
    """

    operator: str
    arguments: tuple["Expression", ...]


Expression: TypeAlias = Number | Name | Apply

TIME = "t"
CONSTANTS = {"pi": math.pi}
COMPARISONS = ("<", "<=", ">", ">=")

# Functions of one argument that have these names in math and in sympy too.
ELEMENTARY = ("exp", "log", "sqrt", "sin", "cos", "atan")

# Each function, with how many arguments it takes. None stands for two or more.
FUNCTIONS: dict[str, int | None] = {
    **dict.fromkeys((*ELEMENTARY, "abs"), 1),
    "min": None,
    "max": None,
    "delay": 2,
    "neighbours": 1,
}

# What each operator does to plain numbers.
ARITHMETIC: dict[str, Callable[..., float]] = {
    "+": lambda *terms: sum(terms),
    "*": lambda *factors: math.prod(factors),
    "negate": operator.neg,
    "invert": lambda value: 1 / value,
    "**": math.pow,
    **{name: getattr(math, name) for name in ELEMENTARY},
    "abs": abs,
    "min": min,
    "max": max,
}


def walk(expression: Expression) -> Iterator[Expression]:
    """Every node, parents first and from left to right."""
    pending = [expression]
    while pending:
        node = pending.pop()
        yield node
        if isinstance(node, Apply):
            pending.extend(reversed(node.arguments))


def names_in(expression: Expression) -> list[str]:
    """The names used, each once, in the order written."""
    return list(dict.fromkeys(node.name for node in walk(expression) if isinstance(node, Name)))


def uses(expression: Expression, operator: str) -> bool:
    return any(isinstance(node, Apply) and node.operator == operator for node in walk(expression))


def rewritten(expression: Expression, change: Callable[[Expression], Expression]) -> Expression:
    """A copy with `change` applied to every node, children first."""
    if isinstance(expression, Apply):
        arguments = tuple(rewritten(argument, change) for argument in expression.arguments)
        return change(Apply(expression.operator, arguments))
    return change(expression)
