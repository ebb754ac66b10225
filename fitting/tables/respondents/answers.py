"""What each respondent's answer to one question means: a number, a known text, or nothing."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from fitting.arrays import Floats, Indices, Mask
from fitting.errors import InputError, listed, quoted
from fitting.language.conditions import Matches
from fitting.language.tree import Apply, Name, names_in, walk
from fitting.tables import numbers
from fitting.tables.options import Reading, month_number
from fitting.tables.respondents.rules import SPECIAL, Key, Rules, key_of
from fitting.tables.sheet import Coded, Column
from fitting.tables.text import folded
from fitting.tables.years import SPREADSHEET_DATES, YEAR_REMEDY, read_years

YES_NO = {"yes": 1.0, "no": 0.0, "true": 1.0, "false": 0.0, "y": 1.0, "n": 0.0}
NO_ANSWER = re.compile(
    r"n/?a|nan|null|\.|-+|#.*|missing|skip(ped)?|refus\w+|declined?.*|prefer not.*|unknown"
    r"|no (answer|response)|not (applicable|answered|asked|sure)|(i )?do(n't| not) know|.* skip",
    re.IGNORECASE,
)
_RANGE = re.compile(r"\d+[-/]\d+")
_DATE = re.compile(r"\d+[-/.]\d+[-/.]\d+.*|\d\d?[-/. ]+([a-z]+)\.?(?:[- ]\d+)?|([a-z]+)[-/. ]+\d+")
_MOST_LISTED = 8


@dataclass(frozen=True)
class Question:
    """How the rules use one column."""

    name: str
    heading: str
    mapped: dict[Key, float | None]
    missing: frozenset[Key]
    texts: dict[Key, str]  # the text answers that it is compared with
    codes: set[float]  # the numbers that it is compared with
    closed: bool  # whether every answer must be known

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
        )

    @property
    def only_numbers(self) -> bool:
        return not (self.mapped or self.texts or self.name in ("campus", "year"))


@dataclass
class Answers:
    """`values` has each row's number, or NaN. The lists have one item for each distinct answer."""

    question: Question
    values: Floats
    codes: Indices | None = None
    shown: Sequence[str] = ()
    numbers: Sequence[float] = ()
    given: Sequence[bool] = ()
    known: Sequence[bool] = ()
    notes: list[str] = field(default_factory=list)

    def by_row(self, flags: Sequence[bool]) -> Mask:
        assert self.codes is not None
        return np.array(flags, dtype=bool)[self.codes]

    def absent(self) -> Mask:
        return np.isnan(self.values) if self.codes is None else ~self.by_row(self.given)

    def matches(self, answer: str | float, rows: Indices | slice) -> Floats:
        """1 or 0, or NaN for no answer."""
        if self.codes is None:
            values = self.values[rows]
            return np.where(np.isnan(values), np.nan, values == answer)
        key = key_of(answer)
        number = YES_NO.get(key) if isinstance(key, str) else key
        outcomes = [
            (value == number or (isinstance(answer, str) and key_of(text) == key))
            if given and known
            else np.nan
            for text, value, given, known in zip(
                self.shown, self.numbers, self.given, self.known, strict=True
            )
        ]
        return np.array(outcomes, dtype=float)[self.codes[rows]]

    def check_known(self, rows: Mask, place: Callable[[int], str], rules: str) -> None:
        if self.codes is not None and not all(self.known):
            unknown = rows & ~self.by_row(self.known)
            if unknown.any():
                raise self.refusal(unknown, place, rules, "neither a number nor known to the rules")

    def refusal(
        self, rows: Mask, place: Callable[[int], str], rules: str, fault: str
    ) -> InputError:
        assert self.codes is not None
        name, tally = self.question.name, Counter[str]()
        for code, count in zip(*np.unique(self.codes[rows], return_counts=True), strict=True):
            tally[self.shown[code]] += int(count)
        shown = [f"{quoted(text, 40)} ({_rows(n)})" for text, n in tally.most_common(_MOST_LISTED)]
        shown += [f"{len(tally) - _MOST_LISTED:,} more"] * (len(tally) > _MOST_LISTED)
        remedy = (
            f"Give each a number under [answers.{name}] in {rules}, or add it to the list "
            "missing = [...] if it means no answer."
        )
        if name == "year":
            fault, remedy = "not a year", f"{YEAR_REMEDY} {remedy}"
        elif any(map(is_mangled_range, tally)):
            remedy = (
                'It looks as if a spreadsheet turned ranges such as "1-2" into dates. Export the '
                "file again and use it without opening it in a spreadsheet, or import that column "
                "as text."
            )
        subject = "the answer" if len(tally) == 1 else "the answers"
        verb = "is" if len(tally) == 1 else "are"
        return InputError(
            f"{place(int(rows.argmax()))}: {subject} {listed(shown)} {verb} {fault}. {remedy}"
        )


def read_answers(
    question: Question,
    column: Column,
    reading: Reading,
    separator: str,
    place: Callable[[int], str],
) -> Answers:
    """`place` names the cell in a row, given by its position."""
    if not isinstance(column, Coded):
        codes = [code for code in question.missing if not isinstance(code, str)]
        return Answers(question, np.where(np.isin(column, codes), np.nan, column))

    def first_place(code: int) -> str:
        return place(int((column.codes == code).argmax()))

    texts, labels = column.texts, column.value_labels
    shown = [labels.get(text) or text for text in texts]
    notes: list[str] = []
    if question.name == "year":
        years, notes = read_years(shown, reading, first_place)
        by_code = read_years(texts, reading, first_place)[0] if labels else years
        own = [code if year is None else year for year, code in zip(years, by_code, strict=True)]
        natural: list[float | None] = list(own)
    else:
        decimal = reading.decimal or _decimal_mark(question, texts, separator, first_place)
        natural = _natural_values(question, texts, shown, decimal, first_place)

    by_label = any(key_of(label) in question.mapped for label in labels.values())
    ranged = any(_RANGE.fullmatch(str(key)) for key in (*question.mapped, *question.texts))
    values, given, known = [], [], []
    for text, label, value in zip(texts, shown, natural, strict=True):
        code = key_of(text)
        key = code if label is text else key_of(label)
        mapped_as = key if by_label else code
        if mapped_as in question.mapped:
            value = question.mapped[mapped_as]
            answered = value is not None
        else:
            lost = code in question.missing or (isinstance(key, str) and key in question.missing)
            answered = bool(text) and not lost
            if ranged and value is not None and value // 1 in SPREADSHEET_DATES:
                value = None
        values.append(value if answered and value is not None else np.nan)
        given.append(answered)
        known.append(
            not (answered and question.closed) or value is not None or key in question.texts
        )
    by_row = np.array(values, dtype=float)[column.codes]
    return Answers(question, by_row, column.codes, shown, values, given, known, notes)


def _natural_values(
    question: Question,
    texts: Sequence[str],
    shown: Sequence[str],
    decimal: str | None,
    place: Callable[[int], str],
) -> list[float | None]:
    """What each answer is worth without help from the rules: by its label, or else its code."""

    def worth(text: str) -> float | None:
        number = numbers.read_number(text, decimal)
        return (
            YES_NO.get(text.lower()) if number is None else number if np.isfinite(number) else None
        )

    by_code = [worth(text) for text in texts]
    if list(texts) == list(shown):
        return by_code
    by_label = [worth(label) for label in shown]
    recoded = [
        index
        for index, (label, code) in enumerate(zip(by_label, by_code, strict=True))
        if label is not None and label != code
    ]
    for index in recoded if not question.mapped else ():
        if by_code[index] in question.codes and by_code[index] not in by_label:
            raise InputError(
                f"{place(index)}: the rules compare {question.name} with {texts[index]}, but that "
                f"code is labelled {quoted(shown[index])}, which reads as {by_label[index]:g}. "
                f"Write {question.name} == {by_label[index]:g}."
            )
    # Codes must not mix with numbers that came from labels, nor may "Refused" count as 99 drinks.
    trusted = not recoded and not question.mapped
    return [
        code if label is None and trusted and not NO_ANSWER.fullmatch(folded(text)) else label
        for text, label, code in zip(shown, by_label, by_code, strict=True)
    ]


def _decimal_mark(
    question: Question, texts: Sequence[str], separator: str, place: Callable[[int], str]
) -> str | None:
    doubtful = [index for index, text in enumerate(texts) if numbers.is_ambiguous(text)]
    if not doubtful or not question.closed:
        return None
    marks = {texts[index][-4] for index in doubtful}
    # Weights that all have the mark give the same shares under either reading.
    alike = question.name == "weight" and len(doubtful) == sum(map(bool, texts))
    if mark := numbers.decimal_mark(texts):
        return mark
    if len(marks) == 1 and (alike or (separator == "," and marks == {"."})):
        return marks.pop()
    raise InputError(f"{place(doubtful[0])}: {numbers.ambiguity(texts[doubtful[0]])}")


def is_mangled_range(text: str) -> bool:
    if text.isdecimal():
        return len(text) == 5 and int(text) in SPREADSHEET_DATES
    date = _DATE.fullmatch(text.lower())
    month = date and (date[1] or date[2])
    return bool(date) and (not month or month_number(month) is not None or len(month) == 3)


def _rows(count: int) -> str:
    return "1 row" if count == 1 else f"{count:,} rows"


def used_in(rules: Rules) -> set[str]:
    """The names that decide a respondent's group."""
    return {name for condition in rules.groups.values() for name in names_in(condition.expression)}
