"""Text to expression tree.

Python's own parser is not used: it reserves names such as `lambda`, gives `^` the wrong
precedence, and accepts far more than a model may say. This grammar is the whitelist:

    choice  = sum ["if" sum comparison sum "else" choice]
    sum     = product {("+" | "-") product}
    product = signed {("*" | "/") signed}
    signed  = ("+" | "-") signed | atom [("**" | "^") signed]
    atom    = number | name | function "(" choice {"," choice} ")" | "(" choice ")"
"""

import math
import re
from collections.abc import Callable, Mapping
from typing import ClassVar, NamedTuple

from fitting.errors import UNDEFINED, InputError, Location, plural, quoted, suggestion
from fitting.language import tree
from fitting.language.tree import Apply, Expression, Name, Number

MAX_LENGTH = 10_000
MAX_NESTING = 40
NAME = r"[^\W\d]\w*"

TOKEN = re.compile(
    rf"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)
       | (?P<name>{NAME})
       | (?P<symbol>\*\*|[<>=!]=|\S)""",
    re.VERBOSE,
)
# Signs that come along when a formula is pasted from a paper.
_TYPESET_SIGNS = str.maketrans("−–×·", "--**")
_SWITCH_EXAMPLE = 'Write a switch as "a if t < tau else b".'


class _Token(NamedTuple):
    """A number, name, symbol or quoted text in an expression."""

    kind: str
    text: str


_END = _Token("end", "")


def parse(text: str, location: Location) -> Expression:
    """The tree of `text`, which was written at `location`."""
    return Parser(text, location).whole()


class Parser:
    """A recursive-descent parser, with one method for each rule of the grammar."""

    _token: ClassVar[re.Pattern[str]] = TOKEN
    _functions: ClassVar[Mapping[str, int | None]] = tree.FUNCTIONS
    _to_shorten = "Move parts of it to [definitions]."

    def __init__(self, text: str, location: Location) -> None:
        self._text, self._location = text.strip(), location
        if len(text) > MAX_LENGTH:
            problem = f"longer than the limit of {MAX_LENGTH:,} characters."
            raise InputError(problem, self._to_shorten, self._location)
        found = self._token.finditer(text.translate(_TYPESET_SIGNS))
        self._tokens = [_Token(str(match.lastgroup), match.group()) for match in found] + [_END]
        self._position = 0
        self._depth = 0

    def whole(self) -> Expression:
        """Parse the whole text."""
        expression = self._choice()
        if self._next != _END:
            raise self._unexpected()
        return expression

    def _choice(self) -> Expression:
        value = self._sum()
        if not self._take("if"):
            return value
        left = self._sum()
        comparison = self._take(*tree.COMPARISONS)
        if not comparison:
            raise self._error('"if" needs <, <=, > or >=', _SWITCH_EXAMPLE)
        condition = Apply(comparison, (left, self._sum()))
        if not self._take("else"):
            raise self._error('"if" has no "else"', _SWITCH_EXAMPLE)
        return Apply("if", (condition, value, self._nested(self._choice)))

    def _sum(self) -> Expression:
        return self._chain(self._product, "+", "-", "negate")

    def _product(self) -> Expression:
        return self._chain(self._signed, "*", "/", "invert")

    def _chain(
        self, operand: Callable[[], Expression], sign: str, opposite: str, inverse: str
    ) -> Expression:
        operands = [operand()]
        while taken := self._take(sign, opposite):
            operands.append(operand() if taken == sign else self._apply(inverse, operand()))
        return self._apply(sign, *operands) if len(operands) > 1 else operands[0]

    def _signed(self) -> Expression:
        if sign := self._take("+", "-"):
            value = self._nested(self._signed)
            return value if sign == "+" else self._apply("negate", value)
        base = self._atom()
        if self._take("**", "^"):
            return self._apply("**", base, self._nested(self._signed))
        return base

    def _atom(self) -> Expression:
        token = self._next
        if self._take("("):
            inside = self._nested(self._choice)
            self._close()
            return inside
        if token.kind not in ("number", "name"):
            raise self._unexpected()
        self._position += 1
        if token.kind == "number":
            return self._number(lambda: float(token.text))
        return self._call(token.text) if self._take("(") else Name(token.text)

    def _call(self, function: str) -> Expression:
        known = self._functions
        if function not in known:
            remedy = f'The functions are {", ".join(known)}. To multiply, write "*".'
            raise self._error(
                f"unknown function {quoted(function)}", suggestion(function, known, remedy)
            )
        arguments = [self._nested(self._choice)]
        while self._take(","):
            arguments.append(self._nested(self._choice))
        self._close()
        wanted = known[function]
        if len(arguments) != (wanted or max(len(arguments), 2)):
            raise self._error(
                f"{function}() is given {plural(len(arguments), 'argument')}",
                f"Give it {wanted or 'two or more'}.",
            )
        return self._apply(function, *arguments)

    def _apply(self, operator: str, *arguments: Expression) -> Expression:
        """Fold constant parts in floating point, so that `9**9**9` fails at once."""
        values = [argument.value for argument in arguments if isinstance(argument, Number)]
        if operator in tree.ARITHMETIC and len(values) == len(arguments):
            return self._number(lambda: tree.ARITHMETIC[operator](*values))
        return Apply(operator, arguments)

    def _number(self, compute: Callable[[], float]) -> Number:
        try:
            value = compute()
        except OverflowError:
            value = math.inf
        except (ValueError, ZeroDivisionError):
            raise self._error("undefined arithmetic", UNDEFINED) from None
        if not math.isfinite(value):
            raise self._error("too large a number", "Keep numbers below 1e308.")
        return Number(value)

    def _nested(self, rule: Callable[[], Expression]) -> Expression:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise self._error(f"more than {MAX_NESTING} levels of nesting", self._to_shorten)
        expression = rule()
        self._depth -= 1
        return expression

    def _close(self) -> None:
        if self._next == _END:
            raise self._error('a "(" is never closed', 'Add the missing ")".')
        if not self._take(")"):
            raise self._unexpected()

    @property
    def _next(self) -> _Token:
        return self._tokens[self._position]

    def _take(self, *wanted: str) -> str:
        """Step over the next token and return it, if it is one of those wanted."""
        text = self._next.text
        if text not in wanted:
            return ""
        self._position += 1
        return text

    def _unexpected(self) -> InputError:
        token = self._next
        if token == _END:
            return self._error("a value is missing", "End with a number or a name.")
        if token.kind != "symbol" or token.text == "(":
            return self._error(
                f"an operator is missing before {quoted(token.text)}", 'To multiply, write "*".'
            )
        remedy = "Use only numbers, names, functions, brackets and + - * / ^."
        if token.text in tree.COMPARISONS:
            remedy = _SWITCH_EXAMPLE
        elif token.text == ",":
            remedy = "Write decimals with a point, and no thousands marks."
        return self._error(f"unexpected {quoted(token.text)}", remedy)

    def _error(self, fault: str, remedy: str) -> InputError:
        return InputError(f"{fault} in {quoted(self._text)}.", remedy, self._location)
