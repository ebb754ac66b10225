"""Splits a sheet with the groups down one column into the tables that are stacked on it."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fitting.tables.counts.cells import Cell, as_title, is_group, is_remark
from fitting.tables.counts.layouts.stacked import is_measure
from fitting.tables.counts.written_numbers import is_figure
from fitting.tables.formats.sheet import Row, Sheet
from fitting.tables.values.labels import STATED_SIZE, Label, read_label, without_units
from fitting.tables.values.subgroups import subgroup_kind
from fitting.tables.values.years import looks_like_year

_HEADER_ROWS = 3


@dataclass
class LongBlock:
    """One of the tables stacked on a sheet.

    `header_rows` runs from the lowest row up. A block with none uses the previous block's header.
    """

    titles: list[Cell]  # nearest first
    above: Sequence[Row]
    header_rows: Sequence[Row]
    body: Sequence[Row]


def find_group_column(rows: Sequence[Row]) -> tuple[int, int]:
    """The column that names the most groups beside figures, and how many it names."""
    named: dict[int, set[Label]] = defaultdict(set)
    for row in rows:
        if not is_remark(row) and any(map(is_figure, row.cells)):
            for column, cell in enumerate(row.cells):
                if is_group(cell):
                    named[column].add(read_label(cell))
    found = [(column, len(labels)) for column, labels in named.items()]
    return max(found, key=lambda candidate: candidate[1], default=(0, 0))


def find_blocks(sheet: Sheet, rows: Sequence[Row], group_column: int) -> list[LongBlock]:
    blocks = []
    for part in _split_into_blocks(_with_groups_filled_down(rows, group_column), group_column):
        start = _first_row(part, group_column)
        above = [row for row in part[:start] if not is_remark(row)][::-1]
        titles = list(filter(None, (_title(sheet, row, group_column) for row in above)))
        header_rows = [
            row
            for row in above[:_HEADER_ROWS]
            if _may_be_header(row, group_column) and not _is_year_with_total(row, group_column)
        ]
        blocks.append(LongBlock(titles, part[:start], header_rows, part[start:]))
    first, header = blocks[0], blocks[0].header_rows
    # Above the only header stands the sheet's title, which is no name for the first rows alone.
    sectioned = len(blocks) > 1 and not blocks[1].header_rows
    if sectioned and header:
        first.titles = [title for title in first.titles if title.row > header[0].number]
    return blocks


def is_table_row(stub: str, figures: Sequence[str]) -> bool:
    """Whether this row has data. A title, a header or a note has no figures but years."""
    kind = read_label(stub).kind
    if kind in ("year", "campus"):
        return False
    return kind not in ("unknown", "blank", "value") or not all(map(looks_like_year, figures))


def _with_groups_filled_down(rows: Sequence[Row], column: int) -> Sequence[Row]:
    """Repeat each group's name, where it is printed once for several years or subgroups."""

    def continues(row: Row) -> bool:
        inner = list(filter(None, row.cells[column + 1 :]))
        keyed = bool(inner) and not row.cell(column) and not is_measure(inner[0])
        return keyed and any(map(is_figure, inner[1:]))

    named = (index for index, row in enumerate(rows) if _names_a_group(row, column))
    first, second = next(named, 0), next(named, None)
    if second is None or not continues(rows[first + 1]) or _has_only_years(rows[first].cells):
        return rows
    filled = list(rows[: first + 1])
    for row in rows[first + 1 :]:
        cells = (*row.cells[:column], filled[-1].cell(column), *row.cells[column + 1 :])
        filled.append(Row(row.number, cells) if continues(row) else row)
    return filled


def _names_a_group(row: Row, group_column: int) -> bool:
    return (
        is_group(row.cell(group_column)) and any(map(is_figure, row.cells)) and not is_remark(row)
    )


def _is_year_with_total(row: Row, group_column: int) -> bool:
    """Whether this is the row with which a compact pivot table heads each year's groups."""
    right = list(filter(None, row.cells[group_column + 1 :]))
    return looks_like_year(row.cell(group_column)) and bool(right) and all(map(is_figure, right))


def _title(sheet: Sheet, row: Row, group_column: int) -> Cell | None:
    if _is_year_with_total(row, group_column):
        return Cell(row.cell(group_column), sheet, row.number, group_column)
    return as_title(sheet, row)


def _may_be_header(row: Row, group_column: int) -> bool:
    if read_label(row.cell(group_column)).kind == "size" and not _has_only_years(row.cells):
        return False
    return any(row.cells[group_column + 1 :]) or (
        group_column > 0 and sum(map(bool, row.cells)) > 1
    )


def _split_into_blocks(rows: Sequence[Row], group_column: int) -> Iterator[list[Row]]:
    """Start a new block wherever a group comes again after a title or a header."""
    part: list[Row] = []
    seen: set[tuple[str, ...]] = set()
    opening = None
    for row in rows:
        if _names_a_group(row, group_column):
            groups = read_label(row.cell(group_column)).groups
            if opening is not None and groups in seen:
                yield part[:opening]
                part, seen = part[opening:], set()
            # A title such as "Binge drinking, 2021" does not count as a row of that group.
            seen |= {groups} if seen or not _has_only_years(row.cells) else set()
            opening = None
        elif opening is None and not is_remark(row) and _starts_block(row, group_column):
            opening = len(part)
        part.append(row)
    yield part


def _starts_block(row: Row, group_column: int) -> bool:
    table_row = read_label(row.cell(group_column)).kind not in ("unknown", "blank", "value", "year")
    alone = sum(map(bool, row.cells)) == 1
    return _is_year_with_total(row, group_column) or (
        _has_only_years(row.cells) and (alone or not table_row)
    )


def _first_row(rows: Sequence[Row], group_column: int) -> int:
    """The position of the block's first row of data."""
    named = [index for index, row in enumerate(rows) if _names_a_group(row, group_column)]
    start = named[0]
    # A title such as "Binge drinking, 2021", or a header with that in its corner.
    for position, (index, following) in enumerate(itertools.pairwise(named), 1):
        row = rows[index]
        if not _has_only_years(row.cells):
            break
        groups = read_label(row.cell(group_column)).groups
        later = (read_label(rows[i].cell(group_column)).groups for i in named[position:])
        headed = index and index - 1 not in named and _may_be_header(rows[index - 1], group_column)
        corner = (
            not headed
            and not any(row.cells[:group_column])
            and (len(groups) == 4 or groups in later)
        )
        if following > index + 1 or corner:
            start = following
    first = rows[start]
    while start > 0 and _belongs_to_body(rows[start - 1], group_column, first):
        start -= 1
    return start


def _has_only_years(cells: Sequence[str]) -> bool:
    figures = [without_units(cell) if "(" in cell else cell for cell in cells if is_figure(cell)]
    numbered = sorted(figures, key=lambda text: (len(text), text))
    return all(map(looks_like_year, figures)) or numbered == [
        str(year) for year in range(1, max(len(figures), 2) + 1)
    ]


def _belongs_to_body(row: Row, group_column: int, first: Row) -> bool:
    """Whether a row above the `first` has data: a sample size, or a mistyped or empty group."""
    columns = [column for column, cell in enumerate(first.cells) if is_figure(cell)]
    stub = row.cell(group_column)
    figures = [text for column in columns if is_figure(text := row.cell(column))]
    if is_remark(row) or not stub or looks_like_year(stub):
        return False
    if figures:
        # pandas heads unnamed counts "0".
        headings = figures == ["0"] or all(map(STATED_SIZE.search, figures))
        if (headings or subgroup_kind(stub, ())) and read_label(stub).kind == "unknown":
            return False
        return not _has_only_years(figures) and is_table_row(stub, figures)
    others = [cell for cell in row.cells if cell and cell != stub]
    # A term above another, such as "Fall 2021", is in the column of years and heads nothing.
    terms = {
        row.cell(i)
        for i, cell in enumerate(first.cells)
        if i not in columns and looks_like_year(cell)
    }
    heading = any(
        read_label(cell).kind in ("value", "size", "year", "total")
        or (looks_like_year(cell) and cell not in terms)
        for cell in others
    )
    return is_group(stub) and bool(others) and not heading and not subgroup_kind("", others)
