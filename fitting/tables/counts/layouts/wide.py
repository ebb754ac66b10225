"""Reads the layout with the groups across the top and a row for each survey."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from fitting.tables.counts.cells import Cell, as_title, fill_down, is_comment, is_remark
from fitting.tables.counts.layouts.wide_header import WideHeader, named_groups, read_header
from fitting.tables.counts.table import CountTable, SurveyCells, missing_heading
from fitting.tables.counts.titles import TitleKeys, read_titles
from fitting.tables.counts.written_numbers import is_figure, read_figure
from fitting.tables.formats.sheet import Row, Sheet
from fitting.tables.values.labels import Label, names_a_total, read_label
from fitting.tables.values.years import is_year


class _WideBlock(NamedTuple):
    """A run of rows under one header and one title."""

    title: Cell | None
    header: WideHeader
    body: Sequence[Row]


def read_wide(sheet: Sheet, rows: Sequence[Row], start: int) -> CountTable:
    table = CountTable(sheet, sheet.locate(rows[start].number))
    table.titles = [table.text_of(row) for row in rows[:start]]
    blocks = list(_blocks(sheet, rows, start))
    first = blocks[0].header
    title_keys = read_titles(
        table, [block.title for block in blocks], first.campus is not None, first.year is not None
    )
    for block, title in zip(blocks, title_keys, strict=True):
        counted = _rows_of_counts(table, block.header, block.body)
        entries = list(filter(None, (_entry(sheet, block.header, row, title) for row in counted)))
        _fill_keys([entry for entry in entries if not entry.is_total])
        table.entries += entries
    return table


def _blocks(sheet: Sheet, rows: Sequence[Row], start: int) -> Iterator[_WideBlock]:
    """Split the rows wherever the header comes again or a title divides them."""
    starts = [start] + [
        index
        for index in range(start + 1, len(rows))
        if len(named_groups(rows[index])) > 1 and not is_remark(rows[index])
    ]
    for first, end in itertools.pairwise([*starts, len(rows)]):
        above = rows[first - 1] if first else None
        spanning = above if first == start else None
        header, body = read_header(sheet, spanning, rows[first], rows[first + 1 : end])
        # A title after the last row of counts belongs to the next block.
        last = max((i for i, row in enumerate(body) if not as_title(sheet, row)), default=0)
        cuts = [index for index, row in enumerate(body[:last]) if as_title(sheet, row)]
        if len(cuts) < 2 or cuts[0] > 0:
            yield _WideBlock(as_title(sheet, above) if above else None, header, body)
            continue
        for cut, following in itertools.pairwise([*cuts, len(body)]):
            yield _WideBlock(as_title(sheet, body[cut]), header, body[cut + 1 : following])


def _rows_of_counts(table: CountTable, header: WideHeader, body: Sequence[Row]) -> Iterator[Row]:
    groups, name = header.groups, table.sheet.row_name
    passed: list[int] = []
    started = False
    for row in body:
        texts = [row.cell(column) for column in groups]
        dated = header.year is not None and is_year(row.cell(header.year))
        # A cell such as "4o" is a figure gone wrong, but "No survey (COVID-19)" is a note.
        figures = sum(
            is_figure(text) or (any(map(str.isdigit, text)) and text.count(" ") < 2)
            for text in texts
        )
        wordy = not dated and not figures and all(texts[:2])
        if started and wordy and _is_new_header(header, row):
            table.note_skipped(f"{name(row.number)} onwards, which looks like another table")
            return
        # Prose can be split at its commas into cells that look like a figure or two.
        counted = figures and (dated or 2 * figures >= len(groups) or is_figure(texts[-1]))
        if counted and not is_remark(row):
            for number in passed:
                table.note_skipped(name(number))
            passed, started = [], True
            yield row
            continue
        table.footnotes.append(table.text_of(row))
        first = next(column for column, cell in enumerate(row.cells) if cell)
        if (counted and all(map(is_figure, texts))) or (
            dated and first in (header.campus, header.year)
        ):
            table.note_skipped(name(row.number))
        elif started and not is_comment(row):
            passed.append(row.number)


def _is_new_header(header: WideHeader, row: Row) -> bool:
    keys = (row.cell(key) for key in (header.campus, header.year) if key is not None)
    return not is_remark(row) and any(read_label(key).kind in ("year", "campus") for key in keys)


def _entry(sheet: Sheet, header: WideHeader, row: Row, title: TitleKeys) -> SurveyCells | None:
    """The row's cells by meaning, or None for a row of averages or changes."""
    cells = [
        Cell(row.cell(column), sheet, row.number, column, label.text)
        for column, label in enumerate(header.labels)
    ]
    keys = {key: cells[key] for key in (header.campus, header.year) if key is not None}
    leading = [cell.text for cell in cells[: header.groups[0]] if not cell.text.isdigit()]
    # Beside a good year, "Policy change" or "All students" is only a remark.
    dated = header.year is not None and is_year(cells[header.year].text)
    stubs = [cell.text for cell in keys.values() if not cell.text.isdigit()] + leading * (not dated)
    if any(read_label(stub).kind == "summary" for stub in stubs):
        return None
    _check_cells_have_headings(sheet, header, row)
    units = (label.unit for label in map(read_label, leading) if label.kind in ("value", "total"))
    unit = next(units, "") or title.unit
    values = {}
    for column, (label, cell) in enumerate(zip(header.labels, cells, strict=True)):
        if label.kind in ("campus", "year"):
            label = Label("unknown", name=label.text, text=label.text)
        elif unit and label.kind == "group":
            label = replace(label, unit=unit)
        if column not in keys and label.kind != "blank":
            values[label] = cell
    nameless = bool(keys) and not any(cell.text for cell in keys.values())
    return SurveyCells(
        cells[0]._replace(column=None),
        title.campus if header.campus is None else cells[header.campus],
        title.year if header.year is None else cells[header.year],
        values,
        is_total=nameless or any(map(names_a_total, stubs)),
    )


def _check_cells_have_headings(sheet: Sheet, header: WideHeader, row: Row) -> None:
    """Refuse a figure with no heading beside a group's, unless it is a share or the row's total.

    It might be more students of that group.
    """
    labels = header.labels
    for column in range(header.groups[0] + 1, len(row.cells)):
        if column < len(labels) and labels[column].kind != "blank":
            continue
        figure = read_figure(row.cells[column])
        if figure and column >= len(labels) and sheet.separator and figure.unit != "share":
            raise sheet.surplus_cells(row.number, column)
        if figure and figure.unit != "share" and column - 1 in header.groups:
            parts = filter(None, (read_figure(row.cell(group)) for group in header.groups))
            if figure.approximate != sum(part.approximate for part in parts):
                raise missing_heading(Cell(row.cells[column], sheet, row.number, column))


def _fill_keys(entries: Sequence[SurveyCells]) -> None:
    campuses = [entry.campus for entry in entries if entry.campus]
    years = [entry.year for entry in entries if entry.year]
    if campuses and years:
        filled = zip(entries, fill_down(campuses), fill_down(years), strict=True)
        for entry, campus, year in filled:
            entry.campus, entry.year = campus, year
