"""Turns the columns that have been worked out into a draft's records."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from fitting.language.conditions import RESERVED
from fitting.tables.respondents.amounts import largest_possible
from fitting.tables.respondents.answer_text import YES_NO
from fitting.tables.respondents.headings import wording_apart
from fitting.tables.respondents.rules import key_of
from fitting.tables.respondents.suggest.candidates import Candidate
from fitting.tables.respondents.suggest.columns import ExportColumn
from fitting.tables.respondents.suggest.design import why_not_the_year
from fitting.tables.respondents.suggest.meanings import NOBODY_GAVE, is_recoded, unchosen_labels
from fitting.tables.respondents.suggest.reckoning import Reckoning
from fitting.tables.respondents.suggest.records import (
    CHOSEN,
    DESIGN,
    AnswerGuess,
    AnswerTest,
    ColumnGuess,
    Draft,
    Role,
    UnusedColumn,
)
from fitting.tables.respondents.windows import MONTH, YEAR


def as_draft(
    source: str, design: Sequence[Candidate], plan: Reckoning, unused: Sequence[UnusedColumn]
) -> Draft:
    chosen = [*design, *plan.used]
    names = _short_names([part for one in chosen for part in one.parts])
    return Draft(
        source,
        tuple(_record(part, one, names, plan) for one in chosen for part in one.parts),
        tuple(AnswerTest(names[one], answer) for one, answer in plan.abstainers),
        plan.usual_drinks_mark_binges,
        plan.rare_binges_count,
        tuple(plan.notes),
        tuple(unused),
    )


def _short_names(chosen: Sequence[Candidate]) -> dict[Candidate, str]:
    names: dict[Candidate, str] = {}
    for one in chosen:
        stem, word = one.role.value, re.sub(r"\W+", "_", one.column.topic.key_word)
        if word.isascii() and word and sum(other.role is one.role for other in chosen) > 1:
            own = one.role in (Role.PROBLEM, Role.WEEKDAY) and one.column.topic.role is one.role
            stem = word if own else f"{stem}_{word}"
        taken = {*names.values(), *RESERVED, "missing"}
        numbered = (f"{stem}_{number}" for number in range(2, len(chosen) + 3))
        names[one] = next(name for name in (stem, *numbered) if name not in taken)
    return names


def _record(
    part: Candidate, whole: Candidate, names: Mapping[Candidate, str], plan: Reckoning
) -> ColumnGuess:
    column, rated = part.column, part.rated
    return ColumnGuess(
        part.role,
        names[part],
        column.heading,
        column.wording,
        part.basis,
        column.holds,
        (*_answers_to_state(part), *_not_given(part)),
        MONTH if rated and part.role is not Role.DRANK else column.topic.window,
        None if rated else _valid_days(part),
        tuple(AnswerTest(names[gate]) for gate in plan.skipped_by.get(part, ())),
        None if part is whole else names[whole],
        yes_or_no=all(a.value in (None, 0, 1) for a in part.meant.values()),
        typed=bool(part.typed),
        coded=_is_coded(part),
        wording_apart=wording_apart(column.heading, column.names),
    )


def _answers_to_state(one: Candidate) -> tuple[AnswerGuess, ...]:
    """Those that the rules would not read rightly by themselves."""
    column = one.column
    if one.role is Role.CAMPUS:
        # Only the list of all gaps can take a campus's answer as none, so the user's are filtered.
        left_out = [text for text, value in one.stated.items() if text and not value]
        return tuple((one.meant | {t: AnswerGuess(t, 0, CHOSEN) for t in left_out}).values())
    if one.role in DESIGN:
        return tuple(one.meant.values())
    recoded = is_recoded(one) or _is_coded(one)
    return tuple(
        answer
        for text, answer in one.meant.items()
        if (answer.value is None and text)
        or not answer.basis.sure
        or answer.value != column.numbers.get(text, YES_NO.get(text.lower()))
        or (recoded and text in column.numbers)  # codes are easier to check if all are listed
        or (answer.value == 0 and one.stated)  # a rule may compare with 0, which is now no answer
    )


def _is_coded(one: Candidate) -> bool:
    """Whether most of its numbers stand for others, as against a few that were corrected."""
    if one.role in DESIGN or one.amounts:
        return False
    meant, numbers = one.meant, one.column.amounts
    changed = sum(meant[text].value not in (None, number) for text, number in numbers.items())
    return 0 < len(numbers) <= 2 * changed


def _not_given(one: Candidate) -> list[AnswerGuess]:
    """Answers to provide for, though nobody gave them."""
    answers = [] if one.role in DESIGN else unchosen_labels(one)
    if _is_coded(one):
        # With 2 worth 3 drinks, an unknown code 3 would pass for 3 drinks too.
        codes = set(one.column.numbers.values())
        worths = {answer.value for answer in one.meant.values() if answer.value is not None}
        low, high = min(one.column.amounts.values()), max(one.column.amounts.values()) + 1
        unknown = sorted(n for n in worths - codes if low < n <= high and n % 1 == 0)
        answers += [AnswerGuess(f"{code:g}", None, NOBODY_GAVE) for code in unknown]
    stated = set(map(key_of, one.stated))
    return [answer for answer in answers if key_of(answer.text) not in stated]


def _valid_days(one: Candidate) -> tuple[float, float] | None:
    """The range of a count of days, so that next year's export is checked against it too."""
    column, window = one.column, one.column.topic.window
    if one.role not in (Role.FREQUENCY, Role.BINGE) or not window or window > YEAR:
        return None
    if not re.search(r"(many|number of) (\w+ ){0,5}days", column.words):
        return None
    most = largest_possible(column.wording)
    if np.nanmax(one.values(), initial=0) <= most < np.inf:
        return 0, most
    return None


def as_unused(column: ExportColumn) -> UnusedColumn:
    topic = column.topic
    near = topic.alcohol or re.search("drink|binge", column.words)
    reason = (topic.unlike if near else "") or why_not_the_year(column)
    if topic.alcohol and topic.role is Role.TOTAL:
        reason = "it adds up several occasions"
    return UnusedColumn(column.heading, column.wording, column.holds, reason)
