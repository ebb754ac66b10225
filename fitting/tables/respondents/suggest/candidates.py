"""The columns that may be about the student's own drinking, and the role that each could play."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from fitting.support.arrays import Floats, Mask
from fitting.tables.respondents.suggest.amounts import (
    AnswerRange,
    drank_within_a_year,
    range_behind,
    read_amount,
    says_no_drinking,
    yes_or_no,
)
from fitting.tables.respondents.suggest.columns import ExportColumn, share_of
from fitting.tables.respondents.suggest.records import CHOSEN, AnswerGuess, Basis, Role
from fitting.tables.respondents.suggest.wording import short_title
from fitting.tables.respondents.windows import MONTH
from fitting.tables.survey import GROUPS
from fitting.tables.values.labels import read_label

SCREENS = (Role.DRANK, Role.FREQUENCY)
AMOUNTS = (Role.USUAL, Role.MOST, Role.TOTAL, Role.WEEKDAY)
NEARLY_ALL = 0.9
CORRECT_IT = "If not, correct what the answers mean."
_MOST_POINTS = 10  # of a scale
_MANY_AT_ONCE = 14  # drinks that few students have on a usual occasion
_STYLES = {
    "abstainer": r"none|never",
    "problem": r"problem|dependent|harmful",
    "binge": r"heavy|high|hazardous|risky|frequent",
    "moderate": r"moderate|social|regular|medium",
    "light": r"light|occasional|infrequent|rare|low",
}


@dataclass(eq=False)
class Candidate:
    """A column in a role, while the draft is worked out.

    `named` says that it is known to be about drinking, and `answers` what each answer seems to be
    worth. `stated` has what the user says instead, and is kept apart so that correcting one answer
    does not move the guesses about the rest. `others` are the same question, put to other
    respondents. `typed` has the answers in a student's own words, which may not be shown.
    """

    column: ExportColumn
    role: Role
    basis: Basis
    named: bool = True
    answers: dict[str, AnswerGuess] = field(default_factory=dict)
    amounts: dict[str, AnswerRange] = field(default_factory=dict)
    others: list["Candidate"] = field(default_factory=list)
    stated: Mapping[str, float | None] = field(default_factory=dict)
    typed: list[str] = field(default_factory=list)

    @property
    def chosen(self) -> bool:
        return self.basis.reason == CHOSEN.reason

    @property
    def meant(self) -> dict[str, AnswerGuess]:
        """Its answers, as the user has corrected them."""
        stated = self.stated.items()
        return self.answers | {text: AnswerGuess(text, value, CHOSEN) for text, value in stated}

    @property
    def title(self) -> str:
        return short_title(self.column.heading)

    @property
    def parts(self) -> list["Candidate"]:
        return [self, *self.others]

    @property
    def silent(self) -> Mask:
        return np.asarray(np.all([part.column.silent for part in self.parts], axis=0))

    @property
    def rated(self) -> bool:
        """Whether its answers are rates, such as "twice a week"."""
        return any(amount.is_rate for amount in self.amounts.values())

    def values(self) -> Floats:
        known = {text: one.value for text, one in self.meant.items() if one.value is not None}
        values = self.column.by_row(known)
        for other in self.others:
            values = np.where(np.isnan(values), other.values(), values)
        return values

    def doubt(self, question: str) -> None:
        """Put this question about its role, unless one is put already or the user chose it."""
        if not self.chosen:
            self.basis = Basis(self.basis.reason, self.basis.question or question)


def group_named(text: str) -> tuple[int, bool] | None:
    """The position of the group that an answer names, and whether it does so beyond doubt."""
    if says_no_drinking(text):
        return 0, True
    bare = re.sub(r"^(i am|i'm) (an? )?|^\d+[.)=:]? ?|[:(].*", "", text.lower())
    if binge := re.search(r"(no[nt][- ]?(a )?)?bing(e|ing)", bare):
        return GROUPS.index("light" if binge[1] else "binge"), True
    if (label := read_label(bare)).kind == "group" and label.groups[0] in GROUPS:
        return GROUPS.index(label.groups[0]), len(label.groups) == 1
    for group, words in _STYLES.items():
        if len(text.split()) < 8 and re.search(rf"\b({words})\b", bare):
            return GROUPS.index(group), False
    return None


def find_candidates(columns: Sequence[ExportColumn]) -> list[Candidate]:
    usable = [
        column
        for column in columns
        if column.counts
        and not (column.topic.unlike and not column.words.endswith("type"))
        and not column.free_text
    ]
    return [one for column in usable if (one := _by_wording(column))]


def _by_wording(column: ExportColumn) -> Candidate | None:
    topic, worded = column.topic, column.worded
    named = topic.alcohol or any(re.search("drink|alcohol", text.lower()) for text in worded)
    if _names_groups(column, named):
        return Candidate(column, Role.GROUP, Basis("its answers, which name groups"))
    if topic.unlike:
        return None
    if topic.last_drink:
        readable = not worded or any(drank_within_a_year(text) is not None for text in worded)
        return Candidate(column, Role.DRANK, Basis("its wording")) if readable else None
    amounts = {text: one for text in worded if (one := read_amount(text) or range_behind(text))}
    understood = [*amounts, *column.numbers, *(t for t in worded if yes_or_no(t) is not None)]
    ticked = topic.role is Role.PROBLEM and len(column.counts) == 1
    screen = any(map(says_no_drinking, worded)) and len(worded) < _MOST_POINTS
    if column.share(understood) < column.share(worded) / 3 and not (ticked or screen):
        return None
    if column.dated and not amounts:
        return None
    role = topic.role
    if named and role not in (Role.BINGE, Role.PROBLEM):
        role = _role_by_answers(column, amounts)
    if role is None or (not named and role is not Role.PROBLEM and len(topic.strange) > 2):
        return None
    reason = "its wording" if role is topic.role else "its wording and its answers"
    return Candidate(
        column, role, Basis(reason), named or (role is Role.BINGE and not topic.strange)
    )


def _names_groups(column: ExportColumn, named: bool) -> bool:
    worded = column.worded
    if not worded:
        sorting = re.search(
            r"\b(cat\w*|groups?|grp|style|class\w*|level|pattern)\b|drinker", column.words
        )
        return named and bool(sorting) and 2 < len(plain_numbers(column)) <= len(GROUPS)
    groups = {text: found[0] for text in worded if (found := group_named(text))}
    several = len(set(groups.values())) > 2 or len(set(groups.values())) == 2 == len(worded)
    return (
        several
        and (named or any(map(says_no_drinking, groups)))
        and column.share(groups) > 0.75 * column.share(worded)
        and not all(map(read_amount, worded))
    )


def _role_by_answers(column: ExportColumn, amounts: Mapping[str, AnswerRange]) -> Role | None:
    """The role of a question about drinking, where its answers correct or complete its wording."""
    topic, numbers, role = column.topic, plain_numbers(column), column.topic.role
    in_drinks = any(re.search(r"\d.*\b(drinks?|units?)\b", text.lower()) for text in amounts)
    rates = any(amount.is_rate for amount in amounts.values())
    counted = any(one.low and yes_or_no(text) is None for text, one in amounts.items())
    in_times = any(re.search(r"\d ?(x|times|days|occas\w*)$", text.lower()) for text in amounts)
    if in_times and role in AMOUNTS:
        return Role.FREQUENCY
    if in_drinks and role not in AMOUNTS:
        role = Role.USUAL
    elif role is None:
        screen = column.has_choices and any(map(says_no_drinking, column.worded))
        return Role.FREQUENCY if rates else Role.DRANK if screen else None
    elif role is Role.DRANK and (counted or len(numbers) > 2):
        occasions = rates or any(re.search("time|day", text) for text in amounts)
        most = MONTH if len(topic.strange) > 2 else topic.window or 0
        scale = len(numbers) > 2 and max(numbers) <= max(_MOST_POINTS, most)
        role = Role.FREQUENCY if occasions or scale else Role.USUAL
    elif (
        role in AMOUNTS[:3]
        and not counted
        and set(numbers) <= {0, 1}
        and column.counts.keys() - amounts.keys()
    ):
        return Role.DRANK
    if role is not Role.USUAL:
        return role
    if rates:
        return Role.TOTAL if in_drinks or topic.role is Role.USUAL else Role.FREQUENCY
    if topic.role is role and topic.period_stated:
        return role
    drinks = column.by_row({**column.amounts, **{text: one.low for text, one in amounts.items()}})
    too_many = share_of(drinks > _MANY_AT_ONCE, drinks > 0) > 0.05
    return Role.TOTAL if too_many or (topic.role is not role and topic.window) else role


def plain_numbers(column: ExportColumn) -> list[float]:
    return sorted(set(column.amounts.values()))
