"""A clean count table to one Survey for each campus."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fitting.arrays import Floats
from fitting.errors import InputError, listed, quoted, suggestion
from fitting.tables import cells
from fitting.tables.header import INTAKE_COLUMNS, Header, resolve_groups, split_header
from fitting.tables.sheet import Origin, Row, TableSource, read_sheet, tidy
from fitting.tables.survey import GROUPS, Survey
from fitting.tables.turnover import checked_intake, checked_leaving

MAX_YEAR_SPAN = 200
_UNNAMED_CAMPUS = "campus"


@dataclass(frozen=True)
class SurveyTable:
    origin: Origin
    surveys: tuple[Survey, ...]


def read_surveys(source: TableSource, campus: str | None = None) -> SurveyTable:
    """Every campus in the order of first appearance, or only the one named."""
    sheet = read_sheet(source)
    header, rows = split_header(sheet)
    if not rows:
        raise header.error("no counts follow the header. Add a row for each year.")
    path = sheet.origin.path
    by_campus = _group_by_campus(header, rows, tidy(path.stem) if path else _UNNAMED_CAMPUS)
    if campus is not None:
        name = tidy(str(campus))
        if name not in by_campus:
            raise InputError(
                f"{header.source}: no campus is named {quoted(name)}. {suggestion(name, by_campus)}"
            )
        by_campus = {name: by_campus[name]}
    notes = list(sheet.notes)
    if header.unused:
        notes.append(f"The fit does not use the column(s) {listed(map(quoted, header.unused))}.")
    surveys = (_survey(header, name, rows, notes) for name, rows in by_campus.items())
    return SurveyTable(sheet.origin, tuple(surveys))


def _group_by_campus(header: Header, rows: Sequence[Row], default: str) -> dict[str, list[Row]]:
    by_campus: dict[str, list[Row]] = {}
    spellings: dict[str, str] = {}
    column = header.named.get("campus")
    width = max(index for index, cell in enumerate(header.row.cells) if cell) + 1
    for row in rows:
        if any(row.cells[width:]):
            raise InputError(
                f"{header.source}, {row.place}: more cells than the header has names. Remove "
                "thousands marks, and put quotes round any name that holds the separator."
            )
        name = default if column is None else row.cell(column)
        if column is not None and not name:
            raise InputError(f"{header.place(row, column)}: empty. Name the campus on every row.")
        if column is not None and spellings.setdefault(name.casefold(), name) != name:
            raise InputError(
                f"{header.place(row, column)}: {quoted(name)} differs only in case from "
                f"{quoted(spellings[name.casefold()])}. Spell one campus alike on every row."
            )
        by_campus.setdefault(name, []).append(row)
    return by_campus


def _survey(header: Header, campus: str, rows: Sequence[Row], notes: Sequence[str]) -> Survey:
    by_year = _sort_by_year(header, rows)
    rows = list(by_year.values())
    columns = _columns_in_use(header, rows)
    names, reading_notes = resolve_groups(header, columns)
    counts = np.array([_read_counts(header, row, columns) for row in rows])
    order = sorted(range(len(names)), key=lambda i: GROUPS.index(names[i].split("+")[0]))

    leaving = _campus_values(header, rows, ["leaving"])
    intake = _campus_values(header, rows, INTAKE_COLUMNS)
    place = f"{header.source}, campus {quoted(campus)}"
    return Survey(
        campus=campus,
        years=tuple(by_year),
        columns=tuple(names[i] for i in order),
        counts=counts[:, order],
        leaving=checked_leaving(leaving, f'{place}, column "leaving"') if leaving else None,
        intake=checked_intake(intake, f"{place}, intake columns") if intake else None,
        notes=(*notes, *reading_notes, *_count_notes(header, counts)),
    )


def _sort_by_year(header: Header, rows: Sequence[Row]) -> dict[int, Row]:
    column = header.named.get("year")
    if column is None:
        if len(rows) > 1:
            raise header.error('several rows, but no "year" column to tell them apart. Add one.')
        return {1: rows[0]}
    by_year: dict[int, Row] = {}
    for row in rows:
        year = cells.read_year(row.cell(column), header.place(row, column))
        if year in by_year:
            remedy = "" if "campus" in header.named else ', or tell them apart by a "campus" column'
            raise InputError(
                f"{header.place(row, column)}: the year {year} is repeated from "
                f"{by_year[year].place}. Correct it, or add the two rows together{remedy}."
            )
        by_year[year] = row
    first, last = min(by_year), max(by_year)
    if last - first > MAX_YEAR_SPAN:
        raise InputError(
            f"{header.place(by_year[last], column)}: {last} is more than {MAX_YEAR_SPAN} years "
            f"after {first} on {by_year[first].place}. Write every year in the same way."
        )
    return dict(sorted(by_year.items()))


def _columns_in_use(header: Header, rows: Sequence[Row]) -> list[int]:
    """A campus may leave a column empty throughout if it counts those groups in another."""
    filled = [column for column in header.counts if any(row.cell(column) for row in rows)]
    counted = {group for column in filled for group in header.counts[column]}
    if "other" in counted or counted == set(GROUPS):
        counted = {*counted, *GROUPS, "other"}
    return [
        column
        for column, groups in header.counts.items()
        if column in filled or not counted.issuperset(groups)
    ]


def _read_counts(header: Header, row: Row, columns: Sequence[int]) -> list[float]:
    counts = [cells.read_count(row.cell(column), header.place(row, column)) for column in columns]
    total = sum(counts)
    place = f"{header.source}, {row.place}"
    if total == 0:
        raise InputError(f"{place}: every count is zero. Remove a year that had no survey.")
    to_counts = "If these are shares or percentages, multiply them by the number surveyed."
    column = header.named.get("total")
    if column is not None and row.cell(column):
        stated = cells.read_count(row.cell(column), header.place(row, column))
        if abs(stated - total) > 0.5:
            raise InputError(
                f"{header.place(row, column)}: the counts sum to {total:g}, not {stated:g}. "
                f"Correct them, or remove this column. {to_counts}"
            )
    elif any(count % 1 for count in counts) and (total < 1.5 or abs(total - 100) <= 1):
        raise InputError(
            f"{place}: the values sum to {total:g} and are not whole, so they do not look like "
            f'counts. {to_counts} If they are counts, confirm it with a "total" column.'
        )
    return counts


def _count_notes(header: Header, counts: Floats) -> list[str]:
    if (counts % 1).any():
        return ["Some counts are not whole. They were taken as effective numbers of students."]
    if "total" not in header.named and (np.abs(counts.sum(axis=1) - 100) <= 1).all():
        return [
            "Every row sums to about 100 and was read as counts. If these are percentages, the "
            "intervals are wrong: multiply them by the number surveyed."
        ]
    return []


def _campus_values(header: Header, rows: Sequence[Row], names: Sequence[str]) -> list[float]:
    """The campus's one value in each of these columns, or none if all are absent or empty."""
    columns = [header.named[name] for name in names if name in header.named]
    first: list[float] = []
    for row in rows:
        if not any(row.cell(column) for column in columns):
            continue
        values = [
            cells.read_number(
                row.cell(column), header.place(row, column), "a number", "Write one such as 0.25."
            )
            for column in columns
        ]
        first = first or values
        for column, value, expected in zip(columns, values, first, strict=True):
            if value != expected:
                raise InputError(
                    f"{header.place(row, column)}: {value:g} differs from this campus's "
                    f"{expected:g} in another year. Give one value for each campus."
                )
    return first
