"""What the rules make of each answer in a column, and what else each might mean."""

import functools
import math
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from fitting.errors import plural, quoted, shortlist
from fitting.tables.respondents.amounts import unlikely_amounts
from fitting.tables.respondents.answer_text import YES_NO, amount_in
from fitting.tables.respondents.answers import AnswerColumn
from fitting.tables.respondents.question_map import AnswerMeaning, MappedAnswer
from fitting.tables.respondents.role_meanings import RoleMeanings
from fitting.tables.respondents.rules import Key, key_of
from fitting.tables.respondents.valid import ValidValues
from fitting.tables.survey import MAX_YEAR_SPAN
from fitting.tables.values.text import number_as_text

_MOST_LISTED = 40
_MOST_READ = 300
_MOST_AMOUNTS = 31
_NEARBY_YEARS = 3
# An answer that the rules know only by its text has no number, so one from here down stands for it.
_FIRST_STAND_IN = -1e9


class AnswerMap:
    """One column's answers under rules that allow it the `valid` numbers."""

    def __init__(
        self,
        column: AnswerColumn,
        valid: ValidValues | None,
        wording: str,
        role: RoleMeanings | None,
    ) -> None:
        self._column, self._question, self._role = column, column.question, role
        if column.question.name == "weight":
            valid = valid or ValidValues(((0, math.inf),))
        self._valid = valid
        worded = [key for key in self._question.texts if isinstance(key, str)]
        self._stand_ins: dict[Key, float] = {
            key: _FIRST_STAND_IN - index for index, key in enumerate(worded)
        }
        self._is_partial = False  # whether there are answers that are not in the list
        answers = self._by_text() if column.codes is not None else self._by_number()
        codes = self._likely_codes({one.value for one in answers if one.value is not None}, wording)
        self._answers = [a._replace(doubtful=True) if a.value in codes else a for a in answers]

    @property
    def has_likely_codes(self) -> bool:
        """Whether some numbers, such as 99, are taken as amounts or years that they hardly are."""
        return any(one.doubtful and not one.unknown for one in self._answers)

    def unknown(self, corrected: Mapping[str, float | None]) -> bool:
        return any(answer.unknown and answer.text not in corrected for answer in self._answers)

    def answers(self, corrected: Mapping[str, float | None]) -> tuple[list[MappedAnswer], str]:
        """The answers to list, with the doubtful ones first, and a phrase for any others."""
        if not (self._question.needs_known_answers or self._valid or corrected):
            return [], self._in_brief()
        is_design = self._question.name in ("year", "weight")
        few = len(self._answers) <= _MOST_LISTED and not is_design and not self._is_partial
        ranked = sorted(self._answers, key=lambda one: (not one.doubtful, _order(one)))
        doubtful = [one for one in ranked if one.doubtful and one.text not in corrected]
        wanted = {*corrected, *(one.text for one in doubtful[:_MOST_LISTED])}
        listed = [
            MappedAnswer(one.text, one.count_given, corrected[one.text])
            if one.text in corrected
            else (self._role.shown(one) if self._role else one)
            for one in ranked
            if few or one.text in wanted
        ]
        if few or (is_design and not listed):
            return listed, ""
        return listed, "It has other answers too." if listed else self._in_brief()

    def meanings(self, listed: Sequence[MappedAnswer]) -> list[AnswerMeaning]:
        """What these answers may be worth, each named by an answer that is worth the same."""
        question, words = self._question, self._words()
        if self._role:
            stand_ins = self._stand_ins.values()
            offered = self._role.offered([one for one in listed if one.value not in stand_ins])
            allowed = [
                one
                for one in offered
                if one.value is None or self._may_widen or not self._excluded(one.value)
            ]
            worded = {one.value for one in listed} & {*stand_ins}
            return [*(AnswerMeaning(n, words[n]) for n in stand_ins if n in worded), *allowed]
        numbers = {*words, *question.codes}
        known = {one.value for one in self._answers if one.value is not None and not one.doubtful}
        if question.name == "year":
            steps = range(-_NEARBY_YEARS, _NEARBY_YEARS + 1)
            numbers |= {year + step for year in known or {1} for step in steps if year + step > 0}
        elif self._holds_amounts:
            words = {number: text for number, text in words.items() if number <= _FIRST_STAND_IN}
            written = (amount_in(one.text) for one in listed if one.text)
            numbers |= {amount for amount in written if amount is not None}
            numbers |= set(range(int(min(max([1, *known, *numbers]), _MOST_AMOUNTS)) + 1))
        if self._valid:
            numbers |= {end for span in self._valid.ranges for end in span if math.isfinite(end)}
            numbers = {one for one in numbers if self._may_widen or not self._excluded(one)}
        numbers |= {one.value for one in listed if one.value is not None}
        return [
            *(
                AnswerMeaning(float(n), words.get(n) or number_as_text(n))
                for n in sorted(numbers, key=lambda n: abs(n) if n <= _FIRST_STAND_IN else n)
            ),
            AnswerMeaning(None, "No answer"),
        ]

    def as_stated(self, corrected: Mapping[str, float | None]) -> dict[str, float | str | None]:
        """What the rules must say for the answers to be worth this."""
        values = {one.text: one.value for one in self._answers if not one.unknown}
        changed = {
            text: value for text, value in corrected.items() if values.get(text, ...) != value
        }
        # Once the rules list one label of a column, they no longer go by the codes of the others.
        if changed and self._column.labelled:
            changed = {text: value for text, value in values.items() if value is not None} | changed
        texts = {number: self._question.texts[key] for key, number in self._stand_ins.items()}
        stated = {
            text: value if value is None else texts.get(value, value)
            for text, value in changed.items()
        }
        return {
            text: own
            for text, own in stated.items()
            if not isinstance(own, str) or key_of(own) != key_of(text)
        }

    def widened(self, corrected: Mapping[str, float | None]) -> list[float]:
        """The valid numbers, if the list of them lacks an amount that the user gave."""
        added = {one for one in corrected.values() if one is not None and self._excluded(one)}
        if not (added and self._valid and self._may_widen):
            return []
        return sorted({*added, *(number for number, _ in self._valid.ranges)})

    def _in_brief(self) -> str:
        """The answers of a column that has too many to list, or that is only tested for a text."""
        numbers = self._column.numbers[~np.isnan(self._column.numbers)]
        if self._question.used_as_number and len(numbers):
            return f"Its answers are worth from {numbers.min():g} to {numbers.max():g}."
        given = sorted((one for one in self._answers if one.text), key=lambda a: -a.count_given)
        said = [f"{quoted(one.text, 40)} ({plural(one.count_given, 'row')})" for one in given]
        tested = [quoted(text, 40) for text in self._question.texts.values()]
        parts = {"It has the answers": said, "The rules look for": tested}
        return " ".join(f"{lead} {shortlist(texts)}." for lead, texts in parts.items() if texts)

    def _likely_codes(self, values: set[float], wording: str) -> set[float]:
        question = self._question
        if question.name == "year" and values:
            usual = np.nanmedian(self._column.values)
            return {n for n in values if n < 0 or n % 1 or abs(n - usual) > MAX_YEAR_SPAN}
        if self._valid or not question.used_as_number:
            return set()
        codes = unlikely_amounts(values - {*self._stand_ins.values()}, wording)
        return set(codes) - {*question.mapped.values(), *question.codes}

    def _by_text(self) -> list[MappedAnswer]:
        column = self._column
        assert column.codes is not None
        sizes = np.bincount(column.codes, minlength=len(column.written))
        unknowns = ~np.array(column.known)
        unknowns |= self._valid.excludes(column.numbers) if self._valid else False
        codes = np.flatnonzero(sizes)
        if len(codes) > _MOST_READ and not column.labelled:
            self._is_partial = True
            # Of dates or free text, the commonest of the unknown and one of each worth will do.
            examples = np.unique(np.where(unknowns, np.nan, column.numbers), return_index=True)[1]
            commonest = np.argsort(-sizes * unknowns, kind="stable")
            codes = np.intersect1d(codes, [*examples[:_MOST_READ], *commonest[:_MOST_READ]])
        counts: Counter[str] = Counter()
        first: dict[str, int] = {}
        for code in codes.tolist():
            counts[column.written[code]] += int(sizes[code])
            first.setdefault(column.written[code], code)
        answers = []
        for text, code in first.items():
            number = float(column.numbers[code])
            value = None if math.isnan(number) else number
            if value is None and column.given[code]:
                value = self._stand_ins.get(key_of(column.shown[code]))
            unknown = bool(unknowns[code])
            answers.append(
                MappedAnswer(text, counts[text], None if unknown else value, unknown, unknown)
            )
        return answers

    def _by_number(self) -> list[MappedAnswer]:
        numbers, counts = np.unique(self._column.numbers, return_counts=True)
        excluded = self._valid.excludes(numbers) if self._valid else np.zeros(len(numbers), bool)
        wanted = ~np.isnan(numbers)
        # There may be one for each student, and then only the wrong ones could be listed.
        self._is_partial = int(wanted.sum()) > _MOST_READ
        wanted &= excluded if self._is_partial else True
        found = zip(*(one[wanted].tolist() for one in (numbers, counts, excluded)), strict=True)
        return [
            MappedAnswer(number_as_text(number), count, None if wrong else number, wrong, wrong)
            for number, count, wrong in found
        ]

    def _excluded(self, number: float) -> bool:
        is_number = number > _FIRST_STAND_IN
        return bool(is_number and self._valid and self._valid.excludes(np.array([number]))[0])

    def _words(self) -> dict[float, str]:
        """A name for each number that an answer in words has, from the file or else the rules."""
        question = self._question
        pairs: list[tuple[Key, float | None]] = [
            *((one.text, one.value) for one in self._answers),
            *((label, code) for code, label in question.labels.items() if isinstance(code, float)),
            *((question.texts[key], number) for key, number in self._stand_ins.items()),
            *(
                (key.strip("* ").replace("*", "...").capitalize(), n)
                for key, n in question.mapped.items()
                if isinstance(key, str)
            ),
        ]
        words: dict[float, str] = {}
        for text, number in pairs if question.name != "year" else ():
            if number is not None and text and key_of(text) != number:
                words.setdefault(number, f"The same as {quoted(text, 40)}")
        return words | {float(key): "" for key in question.texts if not isinstance(key, str)}

    @functools.cached_property
    def _holds_amounts(self) -> bool:
        """Whether the answers are worth what they say, so that any whole number makes sense."""
        question = self._question
        pairs = [(one.text, one.value) for one in self._answers]
        pairs += [(key, n) for key, n in question.mapped.items() if isinstance(key, str)]
        if any(text.lower() in YES_NO for text, n in pairs if n is not None):
            return False
        said = [(amount_in(text), n) for text, n in pairs if n is not None]
        amounts = [amount == n for amount, n in said if amount is not None]
        is_amount = question.used_as_number and question.name != "weight"
        return is_amount and all(amounts) and (any(amounts) or all(n is None for _, n in pairs))

    @property
    def _may_widen(self) -> bool:
        """Whether the valid numbers are only the amounts that an earlier file happened to have."""
        listed = self._valid and all(low == high for low, high in self._valid.ranges)
        numbered = any(
            isinstance(key, float) and n is not None for key, n in self._question.mapped.items()
        )
        open_ended = self._role or self._holds_amounts
        return bool(listed and open_ended and (numbered or self._column.worded))


def _order(answer: MappedAnswer) -> tuple[float, int, str]:
    if answer.value is None:
        return math.inf, -answer.count_given, answer.text
    value = answer.value
    return abs(value) if value <= _FIRST_STAND_IN else value, -answer.count_given, answer.text
