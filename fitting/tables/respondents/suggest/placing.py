"""Puts the user's corrections in place of the guesses, and refuses those that cannot work."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from fitting.errors import InputError, quoted, suggestion
from fitting.tables.respondents.question_map import Corrections
from fitting.tables.respondents.rules import key_of
from fitting.tables.respondents.suggest.candidates import Candidate
from fitting.tables.respondents.suggest.columns import MOST_TYPED, ExportColumn
from fitting.tables.respondents.suggest.records import CHOSEN, DESIGN, Role
from fitting.tables.respondents.suggest.slots import AS_WRITTEN, SLOTS
from fitting.tables.respondents.suggest.suitability import why_unsuitable
from fitting.tables.survey import GROUPS

_LARGEST_WORTH = 1e6


@dataclass
class Placing:
    """The columns in the slots, in order. Those that are `refused` map to what must be done."""

    shown: list[Candidate] = field(default_factory=list)
    refused: dict[Candidate, str] = field(default_factory=dict)

    @property
    def usable(self) -> list[Candidate]:
        return [one for one in self.shown if one not in self.refused]


def place(
    guessed: Sequence[Candidate],
    corrections: Corrections,
    columns: Mapping[str, ExportColumn],
    chosen_design: Callable[[ExportColumn, Role], Candidate],
) -> Placing:
    """Fresh candidates for every slot. A guess gives way to a choice of its slot or its column."""
    for name in {*corrections.columns, *(name for name, _ in corrections.answers)} - {*SLOTS}:
        raise InputError(f"no slot is named {quoted(name)}.", suggestion(name, SLOTS))
    taken = {heading for headings in corrections.columns.values() for heading in headings}
    placing = Placing()
    placing.shown = [
        replace(one, answers=dict(one.answers), amounts={}, others=[])
        for one in guessed
        if one.role not in corrections.columns and one.column.heading not in taken
    ]
    first_role: dict[str, Role] = {}
    for role, slot in SLOTS.items():
        for position, heading in enumerate(dict.fromkeys(corrections.columns.get(role, ()))):
            if heading not in columns:
                raise InputError(
                    f"no column is named {quoted(heading)}.", suggestion(heading, columns)
                )
            one = Candidate(columns[heading], role, CHOSEN)
            if fault := why_unsuitable(one.column, role):
                placing.refused[one] = (
                    f'{one.title} cannot serve for "{slot.label}", since {fault}. Choose another '
                    "column, or none."
                )
            elif position and slot.design and not slot.takes_several:
                placing.refused[one] = f'"{slot.label}" takes one column. Do without {one.title}.'
            elif (other := first_role.setdefault(heading, role)) is not role:
                placing.refused[one] = (
                    f'{one.title} is chosen for both "{SLOTS[other].label}" and "{slot.label}". '
                    "Keep it for one of them."
                )
            elif role in DESIGN:
                one = chosen_design(one.column, role)
            placing.shown.append(one)
    for one in placing.usable:
        one.stated = _stated(one, corrections.answers.get((one.role, one.column.heading), {}))
    return placing


def _stated(one: Candidate, given: Mapping[str, float | None]) -> dict[str, float | None]:
    """What the user says of each answer. Rules take "Never" and "never" as one, so both get it."""
    if not given:
        return {}
    for text, value in given.items():
        if not _is_possible(one.role, value):
            raise InputError(
                f"{quoted(text)} in {one.title} cannot be worth {value}.",
                "Choose one of the meanings that are offered.",
            )
    by_key = {key_of(text): value for text, value in given.items()}
    spellings = one.column.counts if len(one.column.counts) <= MOST_TYPED else ()
    stated = {t: by_key[key] for t in (*given, *spellings) if (key := key_of(t)) in by_key}
    if one.role is Role.FILTER:
        return {text: float(bool(value)) for text, value in stated.items()}
    if one.role is Role.CAMPUS:
        return {text: 1 if value else None for text, value in stated.items() if text}
    return {text: value for text, value in stated.items() if value != AS_WRITTEN}


def _is_possible(role: Role, value: float | None) -> bool:
    if value is None:
        return True
    if role is Role.GROUP:
        return value in range(len(GROUPS))
    if role is Role.YEAR:
        return value == AS_WRITTEN or (0 <= value <= 9999 and value % 1 == 0)
    return math.isfinite(value) and 0 <= value <= _LARGEST_WORTH
