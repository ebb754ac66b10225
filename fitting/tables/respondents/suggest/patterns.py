"""Roles for columns whose headings say nothing, such as Q12, from the pattern of their answers."""

import re
from collections.abc import Iterable, Sequence

from fitting.tables.respondents.suggest.amounts import read_amount, yes_or_no
from fitting.tables.respondents.suggest.candidates import (
    NEARLY_ALL,
    SCREENS,
    Candidate,
    plain_numbers,
)
from fitting.tables.respondents.suggest.columns import (
    MOST_CHOICES,
    ExportColumn,
    go_together,
    share_of,
)
from fitting.tables.respondents.suggest.records import Basis, Role
from fitting.tables.respondents.suggest.wording import short_title

_CODE = re.compile(r"([A-Z]{1,6}|[a-z]{1,2}|(?i:item|var|question))[\W_]?\d[\w.-]*")
_ORDER = (Role.DRANK, Role.FREQUENCY, Role.USUAL, Role.BINGE)  # as questionnaires ask them
_MEANINGS = ("whether students drink", "how often they drink", "their usual drinks", "about binges")


def by_pattern(columns: Sequence[ExportColumn], found: Sequence[Candidate]) -> list[Candidate]:
    """Guess the roles that the wording left open, from a run of questions that abstainers skip."""
    known = {one.column: one.role for one in found if one.named and one.role in _ORDER}
    if any(one.role is Role.GROUP for one in found) or {Role.USUAL, Role.BINGE} <= {
        *known.values()
    }:
        return []
    # Where no heading is understood, the questionnaire may be in another language.
    foreign = all(len(one.column.topic.strange) > 2 for one in found if one.named)
    taken = {one.column for one in found}
    usable = [c for c in columns if c in known or (c not in taken and _is_nameless(c, foreign))]
    runs = [
        [first, *(later for later in usable[start + 1 : start + 4] if _follows(first, later))]
        for start, first in enumerate(usable)
    ]
    runs = [run for run in runs if len(run) > 1 and (not known or known.keys() & run)]
    roles = _roles(max(runs, key=len), known) if runs else {}
    return [
        Candidate(column, role, Basis("who skips which question", _question(column, role)))
        for role, column in roles.items()
    ]


def _question(column: ExportColumn, role: Role) -> str:
    return (
        f"Does {short_title(column.heading)} ask {_MEANINGS[_ORDER.index(role)]}? Its heading was "
        "not understood, so the pattern of its answers was used. If not, choose another column."
    )


def _is_nameless(column: ExportColumn, foreign: bool) -> bool:
    if column.topic.unlike or not (foreign or " " not in column.wording):
        return False
    if len(column.counts) > 3 * MOST_CHOICES:
        return False
    numbers = plain_numbers(column)
    readable = all(read_amount(text) or yes_or_no(text) is not None for text in column.worded)
    small = all(number < 100 and number % 1 == 0 for number in numbers)
    return readable and small and len(numbers) + len(column.worded) > 1


def _follows(first: ExportColumn, later: ExportColumn) -> bool:
    """Whether those who give one answer to the first, or none, are silent in the later."""
    common = [text for text, count in first.counts.items() if count > len(first.rows) / 50]
    return any(
        share_of(later.silent, rows) > NEARLY_ALL and share_of(later.silent, ~rows) < 0.85
        for rows in (first.silent, *(first.gave([text]) for text in common[:12]))
        if rows.sum() > 5
    )


def _is_tied(column: ExportColumn, known: Iterable[ExportColumn]) -> bool:
    """Whether its numbers rise with a known question's, even among those who answer that."""
    own = column.by_row(column.amounts)
    pairs = ((own[~one.silent], one.by_row(one.amounts)[~one.silent]) for one in known)
    return any(len(mine) > 5 and go_together(mine, its) > 0.3 for mine, its in pairs)


def _roles(
    run: Sequence[ExportColumn], known: dict[ExportColumn, Role]
) -> dict[Role, ExportColumn]:
    roles: dict[Role, ExportColumn] = {}
    for before, column in zip((None, *run), run, strict=False):
        if column in known:
            continue
        taken = {*known.values(), *roles}
        two_valued = len(plain_numbers(column)) + len(column.worded) == 2
        rates = any(amount.is_rate for text in column.worded if (amount := read_amount(text)))
        if before is None:
            role = Role.DRANK if two_valued else Role.FREQUENCY
        elif not taken & {Role.FREQUENCY, Role.USUAL} and (rates or len(run) > 3):
            role = Role.FREQUENCY
        elif two_valued or rates or Role.USUAL in taken:
            role = Role.BINGE
        else:
            # Among those who drink, many have no binges, while few have no drinks.
            role = Role.BINGE if share_of(column.silent, ~before.silent) > 0.25 else Role.USUAL
        if not (_CODE.fullmatch(column.wording) or not known or _is_tied(column, known)):
            continue
        if role not in taken and not (role in SCREENS and before is None and taken & {*SCREENS}):
            roles[role] = column
    return roles
