"""Which column answers which question and what each answer means, to be shown and corrected."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple


@dataclass(frozen=True)
class Corrections:
    """What a user has said about an export, in place of a guess or of what its rules say.

    `columns` has the headings for a slot, by its name: none, if the survey has no such question.
    `answers` has what answers are worth, by slot and heading and then by text, or None for no
    answer. `settled` has the questions that the user has confirmed.
    """

    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    answers: Mapping[tuple[str, str], Mapping[str, float | None]] = field(default_factory=dict)
    settled: frozenset[str] = frozenset()


class AnswerMeaning(NamedTuple):
    """What an answer may be worth, and that in plain words. None stands for no answer."""

    value: float | None
    label: str


class MappedAnswer(NamedTuple):
    """An answer, how many gave it, and what it is worth. An empty cell's text is empty."""

    text: str
    count_given: int
    value: float | None
    doubtful: bool = False
    unknown: bool = False  # it has no value yet, not even "no answer"


@dataclass(frozen=True)
class MappedColumn:
    """A column in a slot. Every answer's value is among the `meanings`.

    `reason` says why the column was guessed, and is empty if the user chose it. `holds` describes
    any answers that are not listed. An `idle` column has no bearing on the counts.
    """

    heading: str
    wording: str
    reason: str = ""
    answers: Sequence[MappedAnswer] = ()
    meanings: Sequence[AnswerMeaning] = ()
    holds: str = ""
    idle: bool = False


@dataclass(frozen=True)
class Slot:
    """A part that a column can play, and the columns that play it.

    A slot of the survey's `design` is the year, the campus, the weight or a filter. One that is
    `rare` need not be offered at first sight while it is empty.
    """

    name: str
    label: str
    purpose: str
    columns: Sequence[MappedColumn] = ()
    takes_several: bool = False
    design: bool = False
    rare: bool = False


@dataclass(frozen=True)
class QuestionMap:
    """An export's slots, each group's rule in words, and the questions that a user must settle.

    Each of `questions` maps to whether it has been settled. Those that `need_choice` cannot be
    confirmed: they go away once a column or an answer is corrected.
    """

    slots: Sequence[Slot] = ()
    groups: Sequence[tuple[str, str]] = ()
    questions: Mapping[str, bool] = field(default_factory=dict)
    need_choice: frozenset[str] = frozenset()
