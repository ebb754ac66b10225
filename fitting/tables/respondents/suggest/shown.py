"""A column in its slot, with the answers that the user sees and what each can mean."""

import datetime
from collections.abc import Collection

import numpy as np

from fitting.errors import plural
from fitting.support.arrays import Mask
from fitting.tables.respondents.question_map import MappedAnswer, MappedColumn
from fitting.tables.respondents.suggest.candidates import Candidate
from fitting.tables.respondents.suggest.columns import MOST_CHOICES
from fitting.tables.respondents.suggest.records import CHOSEN, DESIGN, AnswerGuess, Role
from fitting.tables.respondents.suggest.slots import AS_WRITTEN, PLAIN_YEAR, as_shown, meanings_of

_LOWEST, _HIGHEST = 13, 3  # of a long run of numbers, where codes lie at either end
_MOST_DATES = 12
_YEARS_OFFERED = 30


def as_mapped(
    one: Candidate, blank: Mask, sober: Mask, settled: Collection[str], counts_days: bool
) -> MappedColumn:
    """`blank` has the rows that its empty cell stands for, and `sober` the abstainers'."""
    column, meant = one.column, one.meant
    texts, holds = _design_texts(one) if one.role in DESIGN else _drinking_texts(one)
    blanks = int(np.count_nonzero(blank))
    answers = []
    for text in [*texts, *([""] if blanks else [])]:
        answer = meant.get(text) or AnswerGuess(text, _usual_worth(one, text))
        value, basis = answer.value, answer.basis
        doubtful = not basis.sure and basis.question not in settled
        answers.append(
            MappedAnswer(
                text,
                column.counts.get(text, 0) if text else blanks,
                value if basis == CHOSEN else as_shown(one.role, value, counts_days),
                doubtful,
                unknown=doubtful and value is None,
            )
        )
    skipped = int(np.count_nonzero(blank & sober))
    if skipped and one.role not in DESIGN and answers[-1].value is None:
        holds += f" Abstainers left {skipped:,} of the empty cells, and are counted all the same."
    values = [answer.value for answer in answers]
    if one.role is Role.YEAR:
        this_year = datetime.date.today().year
        values += range(this_year - _YEARS_OFFERED, this_year + 1)
        values += [_usual_worth(one, text) for text in texts if text not in one.answers]
    return MappedColumn(
        column.heading,
        column.wording,
        "" if one.chosen else one.basis.reason,
        answers,
        meanings_of(one.role, values, counts_days),
        holds.strip(),
    )


def _usual_worth(one: Candidate, text: str) -> float | None:
    """What the rules make of an answer that they do not mention."""
    if one.role is Role.FILTER:
        # Nothing shows that a row with no answer passes a filter.
        return float(bool(text) or not any(a.value == 0 and t for t, a in one.meant.items()))
    if not text:
        return None
    if one.role is Role.YEAR:
        return float(text) if PLAIN_YEAR.fullmatch(text) else AS_WRITTEN
    return 1 if one.role is Role.CAMPUS else one.column.numbers.get(text)


def _drinking_texts(one: Candidate) -> tuple[list[str], str]:
    """The answers to list, in an order that corrections do not change, and a note on the rest."""
    column, guesses = one.column, one.answers
    plain = sorted(column.amounts, key=column.amounts.__getitem__)
    middle = plain[_LOWEST:-_HIGHEST] if len(plain) > _LOWEST + _HIGHEST + 1 else []
    hidden = {
        text
        for text in middle
        if guesses[text].value == column.amounts[text] and guesses[text].basis.sure
    } - one.stated.keys()

    def order(text: str) -> tuple[int, float, str]:
        if text in one.amounts:
            return 0, one.amounts[text].low, text
        number = column.numbers.get(text, 0)
        return (0 if text in column.amounts else 1 if text in column.worded else 2), number, text

    notes = []
    if hidden:
        span = f"{column.amounts[middle[0]]:g} to {column.amounts[middle[-1]]:g}"
        notes.append(f"The numbers from {span} stand for themselves, and are not all listed.")
    if typed := sum(column.counts[text] for text in one.typed):
        notes.append(f"Not shown, and taken as no answer: {plural(typed, 'typed answer')}.")
    return sorted(guesses.keys() - hidden - {""}, key=order), " ".join(notes)


def _design_texts(one: Candidate) -> tuple[list[str], str]:
    column = one.column
    texts = {*one.answers, *(text for text in one.stated if text in column.counts)} - {""}
    most = (
        _MOST_DATES
        if one.role is Role.YEAR and column.dated and not column.numbers
        else MOST_CHOICES
    )
    if one.role is not Role.WEIGHT and len(column.counts) <= most:
        texts |= set(filter(column.can_show, column.counts))
    rest = {
        Role.YEAR: "Each date is counted in its academic year.",
        Role.CAMPUS: "Each answer that is not listed is a campus of its own.",
        Role.WEIGHT: "Each number stands for itself.",
        Role.FILTER: "Rows with an answer that is not listed are kept.",
    }
    in_order = sorted(texts, key=lambda t: (t in one.answers, column.numbers.get(t, np.inf), t))
    return in_order, rest[one.role] if len(texts) < len(column.counts) else ""
