"""What a rules file expects of one column."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from fitting.language.conditions import Matches
from fitting.language.tree import Apply, Name, walk
from fitting.tables.respondents.answer_text import NOT_AVAILABLE_KEYS
from fitting.tables.respondents.rules import SPECIAL, Key, Rules, key_of
from fitting.tables.respondents.wording import Wordings

_MOST_WORDINGS = 500  # a column with more answers holds no fixed choices
_RANGE = re.compile(r"\d+ ?([-/]|to) ?\d+.*")


@dataclass(frozen=True)
class Question:
    """One column of an export, as the rules use it."""

    name: str
    mapped: Mapping[Key, float | None] = field(default_factory=dict)  # from [answers.NAME]
    missing: frozenset[Key] = frozenset()
    texts: Mapping[Key, str] = field(default_factory=dict)  # the texts that it is compared with
    codes: frozenset[float] = frozenset()  # the numbers that it is compared with
    needs_known_answers: bool = False
    used_as_number: bool = False
    labels: Mapping[Key, str] = field(default_factory=dict)  # from [labels.NAME]
    confirmed_codes: bool = False
    synonyms: Mapping[Key, str] = field(default_factory=dict)
    typed: bool = False  # any text that the rules do not know is no answer

    @classmethod
    def of(cls, name: str, rules: Rules) -> "Question":
        compared = rules.compared_with(name)
        uses = [
            (node, condition)
            for condition in rules.conditions
            for node in walk(Apply("whole", (condition.expression,)))
            if isinstance(node, Apply) and Name(name) in node.arguments
        ]
        # A filter such as status != 'Preview' need not list every other status.
        needs_known_answers = any(
            node.operator != "missing"
            and not (
                isinstance(node, Matches)
                and isinstance(node.answer, str)
                and condition in (rules.keep, rules.new_students)
            )
            for node, condition in uses
        )
        texts = {key_of(answer): answer for answer in compared if isinstance(answer, str)}
        # Where any text will do, as in a campus's name, "NA" may be meant.
        any_text = (
            name not in rules.optional
            if name == "campus"
            else (bool(texts) and not needs_known_answers)
        )
        return cls(
            name,
            rules.answers.get(name, {}),
            rules.missing if any_text else rules.missing | (NOT_AVAILABLE_KEYS - texts.keys()),
            texts,
            frozenset(answer for answer in compared if not isinstance(answer, str)),
            name != "campus" and (needs_known_answers or name in SPECIAL),
            any(
                not isinstance(node, Matches) or not isinstance(node.answer, str)
                for node, _ in uses
            ),
            rules.labels.get(rules.short_name(rules.columns.get(name, name)), {}),
            name in rules.confirmed_codes,
            rules.synonyms.get(name, {}),
            name in rules.typed,
        )

    def with_wordings(self, texts: Sequence[str]) -> "Question":
        """The same, also knowing those of these answers that the rules word differently."""
        if len(texts) > _MOST_WORDINGS:
            return self
        listed = {**dict.fromkeys(self.missing), **self.mapped}
        wordings = Wordings({key: key for key in listed if isinstance(key, str)})
        mapped, missing = dict(self.mapped), set(self.missing)
        for key in {*map(key_of, texts)} - {*listed, *self.texts, ""}:
            if isinstance(key, str) and (same := wordings.get(key)):
                if same in self.mapped:
                    mapped[key] = self.mapped[same]
                elif self.needs_known_answers:
                    missing.add(key)
        return replace(self, mapped=mapped, missing=frozenset(missing))

    @property
    def only_numbers(self) -> bool:
        worded = self.mapped or self.texts or self.labels or self.typed
        return not (worded or self.name in ("campus", "year"))

    @property
    def has_ranges(self) -> bool:
        return any(_RANGE.fullmatch(str(key)) for key in (*self.mapped, *self.texts))
