"""Turns expression trees into short sympy assignments, each with its partial derivatives.

Every definition, power and function call becomes an assignment of its own. Substituting them into
each other could grow without bound, and would invite sympy to evaluate towers of powers exactly.
The chain rule is applied later, in the generated code.
"""

from dataclasses import dataclass

import sympy

from fitting.engines.codegen.lowering import Lowered
from fitting.language.tree import CONSTANTS, ELEMENTARY, TIME, Apply, Expression, Name, Number

_LARGEST_MULTIPLIED_POWER = 16
RATIONAL = {"+": sympy.Add, "*": sympy.Mul, "negate": lambda value: -value}
FUNCTIONS = {
    **{name: getattr(sympy, name) for name in ELEMENTARY},
    "abs": sympy.Abs,
    "min": sympy.Min,
    "max": sympy.Max,
}


@dataclass(frozen=True)
class Assignment:
    """One step of a program, `symbol = value`, with its partial derivatives.

    A `singular` one can have an infinite derivative at a finite value, as a square root has at 0.
    """

    symbol: sympy.Symbol
    value: sympy.Expr
    partials: dict[sympy.Symbol, sympy.Expr]
    singular: bool
    choice: tuple[sympy.Symbol, ...] = ()  # a switch, the value once it has flipped, and before


class Program:
    """Assignments in order of evaluation. Symbols are numbered, so no user's text reaches code."""

    def __init__(self, lowered: Lowered, job: int) -> None:
        self._job = job
        self._model = model = lowered.model
        self.states = [self.symbol(f"y{index}") for index in range(len(model.compartments))]
        self.parameters = [self.symbol(f"p{index}") for index in range(len(lowered.parameters))]
        self.steps: list[Assignment] = []
        self._time = sympy.Symbol("t", real=True)
        self._named = {
            **dict(zip(model.compartments, self.states, strict=True)),
            **dict(zip(lowered.parameters, self.parameters, strict=True)),
            TIME: self._time,
        }
        self._known: dict[sympy.Expr, sympy.Symbol] = {}

    def symbol(self, name: str) -> sympy.Symbol:
        """Each job has names of its own, since numba is slow with any that is set twice."""
        return sympy.Symbol(f"{name}_{self._job}", real=True)

    def add(self, expression: Expression) -> sympy.Symbol:
        """The symbol that will hold the expression's value."""
        return self.hold(self.term(expression))

    def term(self, expression: Expression) -> sympy.Expr:
        """The expression's value, to be held as part of something larger."""
        self._add_definitions_for(expression)
        return self._convert(expression)

    def hold(
        self,
        value: sympy.Expr,
        partials: dict[sympy.Symbol, sympy.Expr] | None = None,
        singular: bool = False,
    ) -> sympy.Symbol:
        """The symbol that holds `value`: a new step, unless one has that value already."""
        if value.is_Symbol:
            return value
        if value not in self._known:
            if partials is None:
                inputs = sorted(value.free_symbols, key=str)
                partials = {symbol: _differentiate(value, symbol) for symbol in inputs}
            partials.pop(self._time, None)
            self._known[value] = self.symbol(f"v{len(self.steps)}")
            self.steps.append(Assignment(self._known[value], value, partials, singular))
        return self._known[value]

    def _add_definitions_for(self, expression: Expression) -> None:
        needed = self._model.names_behind([expression])
        for name, formula in self._model.definitions.items():
            if name in needed and name not in self._named:
                self._named[name] = self.hold(self._convert(formula.tree))

    def _convert(self, node: Expression) -> sympy.Expr:
        match node:
            case Number(value):
                return sympy.Float(value)
            case Name(name):
                return self._named[name] if name in self._named else sympy.Float(CONSTANTS[name])
            case Apply("**", (base, exponent)):
                return self._power(self.hold(self._convert(base)), exponent)
            case Apply("if", arguments):
                return self._choice(*(self.hold(self._convert(one)) for one in arguments))
            case Apply("invert", (divisor,)):
                # Held, so that a divisor which cancels to zero fails at run time, with a message.
                return 1 / self.hold(self._convert(divisor))
            case Apply(operator, arguments) if operator in RATIONAL:
                return RATIONAL[operator](*map(self._convert, arguments))
        function = FUNCTIONS[node.operator]
        first, *others = (self.hold(self._convert(argument)) for argument in node.arguments)
        if not others:
            return self.hold(function(first), singular=node.operator in ("sqrt", "log"))
        for other in others:
            first = self.hold(function(first, other))
        return first

    def _choice(
        self, switch: sympy.Symbol, after: sympy.Symbol, before: sympy.Symbol
    ) -> sympy.Symbol:
        value = sympy.Piecewise((after, switch > 0), (before, True))
        symbol = self.symbol(f"v{len(self.steps)}")
        self.steps.append(Assignment(symbol, value, {}, False, (switch, after, before)))
        return symbol

    def _power(self, base: sympy.Symbol, exponent: Expression) -> sympy.Symbol:
        if isinstance(exponent, Number) and exponent.value in range(_LARGEST_MULTIPLIED_POWER + 1):
            return self.hold(base ** int(exponent.value))
        power = self.hold(self._convert(exponent))
        # sympy's own partials are 0/0 and 0·log 0 at a base of zero, where many models start.
        partials = {base: power * base ** (power - 1)}
        by_power = sympy.Piecewise((0, sympy.Eq(base, 0)), (base**power * sympy.log(base), True))
        partials[power] = partials.get(power, 0) + by_power
        return self.hold(base**power, partials, singular=True)


def _differentiate(value: sympy.Expr, symbol: sympy.Symbol) -> sympy.Expr:
    # Skipping the terms without the symbol keeps long sums quick.
    terms = (term for term in sympy.Add.make_args(value) if symbol in term.free_symbols)
    return sympy.Add(*(term.diff(symbol) for term in terms))
