"""What each column of a count table holds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from fitting.errors import InputError, closest, listed, quoted
from fitting.tables.sheet import Row, Sheet
from fitting.tables.survey import GROUPS

OTHER = "other"
INTAKE_COLUMNS = tuple(f"intake_{group}" for group in GROUPS)
_NAMED_COLUMNS = ("campus", "year", "leaving", "total", *INTAKE_COLUMNS)
_TOTAL_SYNONYMS = ("n", "sample_size", "respondents")
_SLIP_LIKENESS = 0.8


@dataclass(frozen=True)
class Header:
    """Columns are given by position. `counts` has each one's groups as written, or `OTHER`."""

    source: str
    row: Row
    counts: dict[int, tuple[str, ...]]
    named: dict[str, int]
    unused: tuple[str, ...]

    def place(self, row: Row, column: int) -> str:
        return f"{self.source}, {row.place}, column {quoted(self.row.cell(column))}"

    def error(self, message: str) -> InputError:
        return InputError(f"{self.source}, {self.row.place}: {message}")


def split_header(sheet: Sheet) -> tuple[Header, list[Row]]:
    """The header, the first row to name a group beside another cell, and the rows below it."""
    for index, row in enumerate(sheet.rows):
        if sum(map(bool, row.cells)) > 1 and any(map(_groups_in, row.cells)):
            return _read_header(sheet.origin.name, row), sheet.rows[index + 1 :]
    found = f"it starts {quoted(', '.join(sheet.rows[0].cells))}" if sheet.rows else "it is empty"
    raise InputError(
        f"{sheet.origin.name}: no row names the drinking groups; {found}. Start the table with "
        f"the header year,{','.join(GROUPS)}."
    )


def _plain(cell: str) -> str:
    return re.sub(r"[ _]+", "_", re.sub(r" ?\+ ?", "+", cell.casefold()))


def _groups_in(cell: str) -> tuple[str, ...]:
    parts = _plain(cell).split("+")
    if parts == [OTHER]:
        return (OTHER,)
    return tuple(group for group in GROUPS if group in parts) if set(parts) <= set(GROUPS) else ()


def _read_header(source: str, row: Row) -> Header:
    counts, named, unused = {}, {}, []
    repeated, seen = [], set()
    for column, cell in enumerate(row.cells):
        groups = _groups_in(cell)
        name = "total" if _plain(cell) in _TOTAL_SYNONYMS else "+".join(groups) or _plain(cell)
        if groups:
            counts[column] = groups
        elif name in _NAMED_COLUMNS:
            named[name] = column
        else:
            unused += [cell] if cell else []
            continue
        repeated += [cell] if name in seen else []
        seen.add(name)

    header = Header(source, row, counts, named, tuple(unused))
    if repeated:
        raise header.error(f"the column {quoted(repeated[0])} appears twice. Keep one of them.")
    _check_for_slips(header)
    missing = [name for name in INTAKE_COLUMNS if name not in named]
    if 0 < len(missing) < len(INTAKE_COLUMNS):
        raise header.error(f"the intake needs all five groups. Add {listed(missing)}.")
    return header


def _check_for_slips(header: Header) -> None:
    """A mistyped group must not pass as a covariate: its students would vanish from the fit."""
    present = {group for groups in header.counts.values() for group in groups}
    absent = [group for group in GROUPS if group not in present]
    for cell in header.unused:
        for word in re.findall(r"[^\W\d_]+", cell):
            if (group := closest(word, absent, _SLIP_LIKENESS)) is not None:
                raise header.error(
                    f"unknown column {quoted(cell)}. Did you mean {quoted(group)}? Rename it, or "
                    "remove it if it holds no counts."
                )


def resolve_groups(header: Header, columns: Sequence[int]) -> tuple[tuple[str, ...], list[str]]:
    """The full name of each count column, such as "problem+binge", and notes on the reading."""
    members = [set(header.counts[column]) - {OTHER} for column in columns]
    notes = []
    if not any("problem" in held for held in members):
        for held in members:
            if "binge" in held:
                held.add("problem")
                notes.append(
                    'The table has "binge" but no "problem", so "binge" was read as '
                    '"problem+binge": a survey that does not ask about problems cannot tell them '
                    "apart."
                )
    for group in GROUPS:
        holders = [c for c, held in zip(columns, members, strict=True) if group in held]
        if len(holders) > 1:
            names = listed(quoted(header.row.cell(column)) for column in holders)
            raise header.error(
                f"{quoted(group)} is counted more than once, in {names}. Fill in only one of them "
                "for each campus."
            )
    missing = [group for group in GROUPS if not any(group in held for held in members)]
    if set() in members:
        if not missing:
            raise header.error(
                '"other" stands for the groups not named, but all five are named. Remove it, or '
                "add its students to a group."
            )
        members[members.index(set())] = set(missing)
    elif missing:
        raise header.error(
            f"no column counts {listed(map(quoted, missing))}. Add a column for each, or name "
            'merged groups like "light+moderate", or count the rest under "other".'
        )
    if len(members) < 2:
        raise header.error("one column holds every student. Split them into at least two groups.")
    return tuple("+".join(group for group in GROUPS if group in held) for held in members), notes
