"""Evaluates expressions with numpy, with forward-mode derivatives and no compiling.

This serves plain curves, the times of switches, and the analysis of equilibria.
"""

import operator
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from fitting.language.model import Model
from fitting.language.tree import CONSTANTS, Apply, Expression, Name, Number
from fitting.support.arrays import Floats


class Dual(NamedTuple):
    """A dual number: a value, and its derivatives along a last axis, or None if all are zero."""

    value: Any
    slopes: Floats | None = None


# Each function of one argument, and its derivative from the argument and the value.
_UNARY: dict[str, tuple[Callable[[Any], Any], Callable[[Any, Any], Any]]] = {
    "negate": (np.negative, lambda x, y: -1.0),
    "invert": (np.reciprocal, lambda x, y: -y * y),
    "exp": (np.exp, lambda x, y: y),
    "log": (np.log, lambda x, y: 1 / x),
    "sqrt": (np.sqrt, lambda x, y: 0.5 / y),
    "sin": (np.sin, lambda x, y: np.cos(x)),
    "cos": (np.cos, lambda x, y: -np.sin(x)),
    "atan": (np.arctan, lambda x, y: 1 / (1 + x * x)),
    "abs": (np.abs, lambda x, y: np.sign(x)),
}
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class Evaluator:
    """A function that evaluates some of a model's expressions.

    Values broadcast, so one pass serves many times or states. Delays are taken as zero.
    """

    def __init__(self, model: Model, expressions: Sequence[Expression]) -> None:
        self._expressions = expressions
        needed = model.names_behind(expressions)
        self._definitions = {n: one.tree for n, one in model.definitions.items() if n in needed}

    def __call__(self, given: Mapping[str, Dual]) -> list[Dual]:
        known = {name: Dual(np.float64(value)) for name, value in CONSTANTS.items()} | dict(given)
        with np.errstate(all="ignore"):
            for name, tree in self._definitions.items():
                known[name] = _evaluate(tree, known)
            return [_evaluate(expression, known) for expression in self._expressions]

    def stacked(
        self, given: Mapping[str, Dual], shape: tuple[int, ...], directions: int
    ) -> tuple[Floats, Floats]:
        """Values as `shape` × expression, and their derivatives."""
        values = np.empty((*shape, len(self._expressions)))
        slopes = np.zeros((*values.shape, directions))
        for index, found in enumerate(self(given)):
            values[..., index] = found.value
            if found.slopes is not None:
                slopes[..., index, :] = found.slopes
        return values, slopes


def parameter_duals(model: Model, values: Floats, seeds: Floats | None = None) -> dict[str, Dual]:
    """The parameters as dual numbers, from their values and seeds as direction × parameter."""
    moving = np.zeros(values.size, bool) if seeds is None else np.asarray(seeds.any(axis=0))
    return {
        name: Dual(values[index], seeds[:, index] if seeds is not None and moving[index] else None)
        for index, name in enumerate(model.parameters)
    }


def _evaluate(node: Expression, known: Mapping[str, Dual]) -> Dual:
    match node:
        case Number(value):
            return Dual(np.float64(value))
        case Name(name):
            return known[name]
        case Apply("delay", (compartment, _)):
            return _evaluate(compartment, known)
    parts = [_evaluate(argument, known) for argument in node.arguments]
    if node.operator in _UNARY:
        function, derivative = _UNARY[node.operator]
        x, slopes = parts[0]
        y = function(x)
        return Dual(y, None if slopes is None else _chain(derivative(x, y), slopes))
    if node.operator in _COMPARISONS:
        return Dual(_COMPARISONS[node.operator](parts[0].value, parts[1].value))
    if node.operator == "if":
        return _chosen(parts[0].value, parts[1], parts[2])
    return reduce(_BINARY[node.operator], parts)


def _chain(partial: Any, slopes: Floats | None) -> Floats | None:
    """An infinite slope does not matter along a direction that leaves its input alone."""
    if slopes is None:
        return None
    return np.where(slopes == 0, 0.0, np.asarray(partial)[..., None] * slopes)


def _total(first: Floats | None, second: Floats | None) -> Floats | None:
    return second if first is None else first if second is None else first + second


def _product(a: Dual, b: Dual) -> Dual:
    return Dual(a.value * b.value, _total(_chain(b.value, a.slopes), _chain(a.value, b.slopes)))


def _power(base: Dual, power: Dual) -> Dual:
    value, by_base, by_power = base.value**power.value, None, None
    if base.slopes is not None:
        partial = np.where(power.value == 0, 0.0, power.value * base.value ** (power.value - 1))
        by_base = _chain(partial, base.slopes)
    if power.slopes is not None:
        by_power = _chain(np.where(base.value == 0, 0.0, value * np.log(base.value)), power.slopes)
    return Dual(value, _total(by_base, by_power))


def _chosen(holds: Any, a: Dual, b: Dual) -> Dual:
    value = np.where(holds, a.value, b.value)
    if a.slopes is None and b.slopes is None:
        return Dual(value)
    first, second = (0.0 if one.slopes is None else one.slopes for one in (a, b))
    return Dual(value, np.where(np.asarray(holds)[..., None], first, second))


_BINARY: dict[str, Callable[[Dual, Dual], Dual]] = {
    "+": lambda a, b: Dual(a.value + b.value, _total(a.slopes, b.slopes)),
    "*": _product,
    "**": _power,
    "min": lambda a, b: _chosen((a.value <= b.value) | np.isnan(a.value), a, b),
    "max": lambda a, b: _chosen((a.value >= b.value) | np.isnan(a.value), a, b),
}
