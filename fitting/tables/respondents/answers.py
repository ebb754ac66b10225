"""Interprets each respondent's answer to a question as a number, a known text, or missing."""

import functools
import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from fitting.errors import InputError, Location, listed, plural, quoted
from fitting.support.arrays import Floats, Indices, Mask
from fitting.support.notes import Routine
from fitting.tables.formats.columns import CategoricalColumn, ColumnValues, as_plain_numbers
from fitting.tables.respondents.answer_text import NOT_AVAILABLE_KEYS, YES_NO, is_mangled_range
from fitting.tables.respondents.labelled import by_rules_labels, labelled_values, mapped_keys
from fitting.tables.respondents.questions import Question
from fitting.tables.respondents.rules import Key, key_of
from fitting.tables.values import numbers
from fitting.tables.values.options import Reading
from fitting.tables.values.years import SPREADSHEET_DATES, YEAR_REMEDY, looks_like_year, read_years

_MOST_LISTED = 8


@dataclass
class AnswerColumn:
    """Every respondent's answer to one question.

    `locate` gives a row's cell. A column that was read as plain numbers has each row's in
    `numbers`. Otherwise `codes` has each row's index into four lists that describe the distinct
    answers: their `numbers`, their text (`shown`), whether they are an answer at all (`given`), and
    whether the rules understand them (`known`). NaN stands for no number. `written` has each
    one's text or label as the file has it, which is how the rules would name it.
    """

    question: Question
    locate: Callable[[int], Location]
    numbers: Floats
    codes: Indices | None = None
    shown: Sequence[str] = ()
    given: Sequence[bool] = ()
    known: Sequence[bool] = ()
    notes: list[str] = field(default_factory=list)
    written: Sequence[str] = ()
    labelled: bool = False

    @property
    def worded(self) -> bool:
        """Whether any answer has its number from words, and not from a figure in the file."""
        return any(isinstance(key_of(text), str) for text, n in self.meanings if not math.isnan(n))

    @property
    def meanings(self) -> list[tuple[str, float]]:
        """Each distinct answer's text and number. Plain numbers have none."""
        if self.codes is None:
            return []
        return list(zip(self.shown, self.numbers.tolist(), strict=True))

    @functools.cached_property
    def values(self) -> Floats:
        """Each row's number."""
        return self.values_in(slice(None))

    def values_in(self, rows: Indices | slice) -> Floats:
        return self.numbers[rows if self.codes is None else self.codes[rows]]

    def by_row(self, flags: Sequence[bool]) -> Mask:
        """Expand one flag for each distinct answer to one for each row."""
        assert self.codes is not None
        return np.array(flags, dtype=bool)[self.codes]

    def absent(self, rows: Indices | slice = slice(None)) -> Mask:
        if self.codes is None:
            return np.isnan(self.numbers[rows])
        return ~np.array(self.given, dtype=bool)[self.codes[rows]]

    def matches(self, answer: str | float, rows: Indices | slice) -> Floats:
        """For each of these rows, 1 if it has this answer, 0 if it has another, and NaN if none."""
        if self.codes is None:
            values = self.values[rows]
            return np.where(np.isnan(values), np.nan, values == answer)
        return np.array(self.outcomes(answer), dtype=float)[self.codes[rows]]

    def outcomes(self, answer: str | float) -> list[float]:
        """What `matches` gives for each distinct answer."""
        key = key_of(answer)
        number: Key | None = key
        if isinstance(key, str) and key in YES_NO and not self.question.labels:
            number = self.question.mapped.get(key, YES_NO[key])
        return [
            (value == number or (isinstance(answer, str) and key_of(text) == key))
            if given and known
            else np.nan
            for text, value, given, known in zip(
                self.shown, self.numbers.tolist(), self.given, self.known, strict=True
            )
        ]

    def check_known(self, rows: Mask, rules: str) -> None:
        if not all(self.known) and (unknown := rows & ~self.by_row(self.known)).any():
            raise self.error(unknown, rules, "neither a number nor known to the rules")

    def error(self, rows: Mask, rules: str, fault: str) -> InputError:
        """An error that lists the answers in these rows, which are all `fault`."""
        assert self.codes is not None
        name, tally = self.question.name, Counter[str]()
        counts = np.bincount(self.codes[rows])
        for code in np.flatnonzero(counts).tolist():
            tally[self.shown[code]] += int(counts[code])
        shown = [
            f"{quoted(text, 40)} ({plural(n, 'row')})"
            for text, n in tally.most_common(_MOST_LISTED)
        ]
        shown += [f"{len(tally) - _MOST_LISTED:,} more"] if len(tally) > _MOST_LISTED else []
        remedy = (
            f"Choose what {'it' if len(tally) == 1 else 'each'} means, or choose to take it as no "
            f'answer. If you edit the text of {rules}, that is a number or "missing" under '
            f"[answers.{name}]."
        )
        if name == "year":
            fault, remedy = "not a year", f"{YEAR_REMEDY} {remedy}"
        elif mangled := [
            text
            for text in tally
            if is_mangled_range(text) and (self.question.has_ranges or not looks_like_year(text))
        ]:
            remedy = (
                'It looks as if a spreadsheet turned ranges such as "1-2" into dates. Export the '
                "file again and use it without opening it in a spreadsheet, or import that column "
                "as text." + (f" As for the others: {remedy}" if len(mangled) < len(tally) else "")
            )
        subject, verb = ("the answer", "is") if len(tally) == 1 else ("the answers", "are")
        return InputError(
            f"{subject} {listed(shown)} {verb} {fault}.", remedy, self.locate(int(rows.argmax()))
        )


def read_answers(
    question: Question,
    column: ColumnValues,
    reading: Reading,
    separator: str,
    locate: Callable[[int], Location],
) -> AnswerColumn:
    """Interpret a column. `locate` gives the cell of the row at a position."""
    if question.only_numbers and reading.decimal != ",":
        column = as_plain_numbers(column)
    if not isinstance(column, CategoricalColumn):
        codes = [code for code in question.missing if not isinstance(code, str)]
        return AnswerColumn(question, locate, np.where(np.isin(column, codes), np.nan, column))

    def locate_first(code: int) -> Location:
        return locate(int((column.codes == code).argmax()))

    texts, labels = column.texts, column.value_labels
    question = question.with_wordings([labels.get(text) or text for text in texts])
    if question.name == "campus" and _numbered(texts):
        question = replace(question, missing=question.missing | NOT_AVAILABLE_KEYS)
    if question.confirmed_codes:
        known_labels = {*question.mapped, *question.missing, *question.texts}
        labels = {code: label for code, label in labels.items() if key_of(label) in known_labels}
    shown = written = [labels.get(text) or text for text in texts]
    if question.synonyms:
        meant = [question.synonyms.get(key_of(text)) for text in written]
        texts = [other or text for other, text in zip(meant, texts, strict=True)]
        shown = [other or text for other, text in zip(meant, written, strict=True)]
    # Under [labels] the codes are only names, so a label is never read as an amount.
    as_read, names = texts if question.labels else shown, shown
    literal, notes = _literal_values(question, texts, as_read, reading, separator, locate_first)
    if question.labels:
        codes_and_names = [by_rules_labels(question.labels, text) for text in shown]
        names = [name for _, name in codes_and_names]
        pairs = zip(literal, codes_and_names, strict=True)
        literal = [value if code is None else code for value, (code, _) in pairs]
    ranged, missing = question.has_ranges, question.missing
    values, given, known = [], [], []
    lookups = mapped_keys(question, texts, shown) if labels else map(key_of, texts)
    for text, label, lookup, value in zip(texts, shown, lookups, literal, strict=True):
        code, key = (key_of(text), key_of(label)) if labels else (lookup, lookup)
        if lookup in question.mapped:
            value = question.mapped[lookup]
            answered = value is not None
        else:
            lost = code in missing or (isinstance(key, str) and key in missing)
            answered = bool(text) and not lost and text not in column.declared_missing
            if ranged and value is not None and value // 1 in SPREADSHEET_DATES:
                value = None
            if question.typed and value is None and key not in question.texts:
                answered = False
        values.append(value if answered and value is not None else np.nan)
        given.append(answered)
        understood = value is not None or key in question.texts
        known.append(understood or not (answered and question.needs_known_answers))
    distinct = np.array(values, dtype=float)
    return AnswerColumn(
        question, locate, distinct, column.codes, names, given, known, notes, written, bool(labels)
    )


def _numbered(texts: Sequence[str]) -> bool:
    """Whether these are numbers, but for any that stand for an empty cell."""
    keys = {*map(key_of, texts)} - {"", *NOT_AVAILABLE_KEYS}
    return bool(keys) and not any(isinstance(key, str) for key in keys)


def _literal_values(
    question: Question,
    texts: Sequence[str],
    shown: Sequence[str],
    reading: Reading,
    separator: str,
    locate: Callable[[int], Location],
) -> tuple[Sequence[float | None], list[str]]:
    """Each answer's number as it is written, before the rules map any, and notes."""
    labelled = list(texts) != list(shown)
    if question.name == "year":
        years, notes = read_years(shown, reading, locate)
        if all(key_of(text) in question.mapped for text in shown if looks_like_year(text)):
            notes = [note for note in notes if not (question.mapped and isinstance(note, Routine))]
        codes = read_years(texts, reading, locate)[0] if labelled else years
        return [code if y is None else y for y, code in zip(years, codes, strict=True)], notes
    decimal = reading.decimal or _decimal_mark(question, texts, separator, locate)

    def value_of(text: str) -> float | None:
        number = numbers.read_number(text, decimal)
        if number is None:
            return YES_NO.get(text.lower())
        return number if math.isfinite(number) else None

    by_code = [value_of(text) for text in texts]
    if not labelled:
        return by_code, []
    return labelled_values(question, shown, by_code, [value_of(label) for label in shown], locate)


def _decimal_mark(
    question: Question, texts: Sequence[str], separator: str, locate: Callable[[int], Location]
) -> str | None:
    doubtful = [index for index, text in enumerate(texts) if numbers.is_ambiguous(text)]
    if not doubtful or not question.needs_known_answers:
        return None
    marks = {texts[index][-4] for index in doubtful}
    # With no weight in the hundreds, the mark is decimal, or on all alike and of no consequence.
    alike = question.name == "weight" and not any(t.isdigit() and len(t) > 2 for t in texts)
    if mark := numbers.decimal_mark(texts):
        return mark
    if len(marks) == 1 and (alike or (separator == "," and marks == {"."})):
        return marks.pop()
    raise numbers.ambiguity(texts[doubtful[0]], locate(doubtful[0]))
