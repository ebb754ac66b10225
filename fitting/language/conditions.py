"""The conditions of a rules file: the model language's arithmetic, with logic and quoted text.

choice      = disjunction ["if" disjunction "else" choice]
disjunction = conjunction {"or" conjunction}
conjunction = negation {"and" negation}
negation    = "not" negation | comparison
comparison  = operand {("==" | "!=" | "<" | "<=" | ">" | ">=") operand}
            | operand ["not"] "in" "(" operand {"," operand} ")"
operand     = text | sum
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from fitting.errors import InputError, Location, quoted
from fitting.language import tree
from fitting.language.parser import MAX_LENGTH, TOKEN, Parser
from fitting.language.tree import Apply, Expression, Name, Number

_KEYWORDS = ("and", "or", "not", "in", "if", "else")
_TRUTHS = {"true": 1.0, "false": 0.0}
RESERVED = (*_KEYWORDS, *_TRUTHS)
_TEXT = r"""(?P<text>'[^']*'|"[^"]*"|\u2018[^\u2019]*\u2019|\u201c[^\u201d]*\u201d)"""
_UNQUOTED_RANGE = re.compile(r"[=<>(,] *(\d+-\d[\d-]*)")
_REMEDIES = {
    "=": 'To compare, write "==".',
    "&": 'Write "and".',
    "|": 'Write "or".',
    "!": 'Write "not".',
    "'": "Close the quote. Put text that has an apostrophe in double quotes.",
    '"': "Close the quote.",
}


@dataclass(frozen=True, slots=True)
class Matches(Apply):
    """A tree node that tests whether a respondent's answer equals one text or number."""

    answer: str | float


def parse_condition(text: str, location: Location) -> Expression:
    """The tree of `text`, which was written at `location`."""
    if bare := _UNQUOTED_RANGE.search(re.sub(_TEXT, "", text[:MAX_LENGTH])):
        raise InputError(
            f"{bare[1]} would be a subtraction.",
            "Put an answer in single quotes, and compare dates by their academic year, as in year "
            ">= 2023.",
            location,
        )
    return _ConditionParser(text, location).whole()


class _ConditionParser(Parser):
    """The model language's parser, extended with logic, comparisons and quoted text."""

    _token = re.compile(f"{_TEXT}|{TOKEN.pattern}", re.VERBOSE)
    _functions: ClassVar = {
        **{name: count for name, count in tree.FUNCTIONS.items() if name in tree.ARITHMETIC},
        "missing": 1,
    }
    _to_shorten = 'Shorten it, with "in" or an [answers] table.'

    def _choice(self) -> Expression:
        value = self._disjunction()
        if not self._take("if"):
            return value
        condition = self._disjunction()
        if not self._take("else"):
            raise self._error('"if" has no "else"', 'Write it like "0 if missing(a) else a".')
        return Apply("if", (condition, value, self._nested(self._choice)))

    def _disjunction(self) -> Expression:
        return self._joined("or", self._conjunction)

    def _conjunction(self) -> Expression:
        return self._joined("and", self._negation)

    def _joined(self, word: str, part: Callable[[], Expression]) -> Expression:
        parts = [part()]
        while self._take(word, word.upper()):
            parts.append(part())
        return _join(word, parts)

    def _negation(self) -> Expression:
        if self._take("not", "NOT"):
            return Apply("not", (self._nested(self._negation),))
        return self._comparison()

    def _comparison(self) -> Expression:
        left = self._operand()
        if word := self._take("in", "not"):
            if word == "not" and not self._take("in"):
                raise self._error('"not" is out of place', 'Write "a != b" or "not a > b".')
            among = _join("or", [self._compare(left, "==", item) for item in self._list()])
            return among if word == "in" else Apply("not", (among,))
        links = []
        while sign := self._take("==", "!=", *tree.COMPARISONS):
            right = self._operand()
            links.append(self._compare(left, sign, right))
            left = right
        if links:
            return _join("and", links)
        if isinstance(left, str):
            raise self._stray_text(left)
        return left

    def _list(self) -> list[Expression | str]:
        if opening := self._take("(", "["):
            items = [self._operand()]
            while self._take(","):
                items.append(self._operand())
            if self._take(")" if opening == "(" else "]"):
                return items
        raise self._error('"in" needs a list', "Write it like \"drinks in ('1-2', '3-4')\".")

    def _operand(self) -> Expression | str:
        if self._next.kind == "text":
            return self._take(self._next.text)[1:-1]
        return self._sum()

    def _compare(self, left: Expression | str, sign: str, right: Expression | str) -> Expression:
        if sign in ("==", "!="):
            for name, other in ((left, right), (right, left)):
                if isinstance(name, Name) and isinstance(other, str | Number):
                    answer = other if isinstance(other, str) else other.value
                    matches = Matches("matches", (name,), answer)
                    return matches if sign == "==" else Apply("not", (matches,))
        if isinstance(left, str):
            raise self._stray_text(left)
        if isinstance(right, str):
            raise self._stray_text(right)
        return Apply(sign, (left, right))

    def _atom(self) -> Expression:
        word = self._next.text
        if self._next.kind == "text":
            raise self._stray_text(word[1:-1])
        if word in _KEYWORDS:
            raise self._error(f"a value is missing before {quoted(word)}", "Add a name or number.")
        if word.lower() in _TRUTHS:
            return Number(_TRUTHS[self._take(word).lower()])
        return super()._atom()

    def _stray_text(self, text: str) -> InputError:
        return self._error(
            f"the text {quoted(text)} is used as a number",
            "Compare text with a column by == or !=, or give it a number under [answers].",
        )

    def _unexpected(self) -> InputError:
        token = self._next
        if token.kind == "end":
            return super()._unexpected()
        usual = 'Join conditions with "and" or "or", and put text answers in single quotes.'
        return self._error(f"unexpected {quoted(token.text)}", _REMEDIES.get(token.text, usual))


def _join(word: str, parts: list[Expression]) -> Expression:
    return Apply(word, tuple(parts)) if len(parts) > 1 else parts[0]
