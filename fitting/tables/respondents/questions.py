"""What a rules file expects of one column."""

import re
from dataclasses import dataclass

from fitting.language.conditions import Matches
from fitting.language.tree import Apply, Name, walk
from fitting.tables.respondents.rules import SPECIAL, Key, Rules, key_of

_RANGE = re.compile(r"\d+ ?([-/]|to) ?\d+.*")


@dataclass(frozen=True)
class Question:
    name: str
    heading: str
    mapped: dict[Key, float | None]
    missing: frozenset[Key]
    texts: dict[Key, str]  # the text answers that it is compared with
    codes: set[float]  # the numbers that it is compared with
    closed: bool  # whether every answer must be known
    counted: bool  # whether a rule uses it as a number

    @classmethod
    def of(cls, name: str, rules: Rules) -> "Question":
        compared = [a for one in rules.conditions for n, a in one.comparisons() if n == name]
        uses = [
            (node, condition)
            for condition in rules.conditions
            for node in walk(Apply("whole", (condition.expression,)))
            if isinstance(node, Apply) and Name(name) in node.arguments
        ]
        # A filter such as status != 'Preview' need not list every other status.
        closed = any(
            node.operator != "missing"
            and not (
                isinstance(node, Matches)
                and isinstance(node.answer, str)
                and condition in (rules.keep, rules.new_students)
            )
            for node, condition in uses
        )
        return cls(
            name,
            rules.headings[name],
            dict(rules.answers.get(name, {})),
            rules.missing,
            {key_of(answer): answer for answer in compared if isinstance(answer, str)},
            {answer for answer in compared if not isinstance(answer, str)},
            name != "campus" and (closed or name in SPECIAL),
            any(
                not isinstance(node, Matches) or not isinstance(node.answer, str)
                for node, _ in uses
            ),
        )

    @property
    def only_numbers(self) -> bool:
        return not (self.mapped or self.texts or self.name in ("campus", "year"))

    @property
    def has_ranges(self) -> bool:
        return any(_RANGE.fullmatch(str(key)) for key in (*self.mapped, *self.texts))
