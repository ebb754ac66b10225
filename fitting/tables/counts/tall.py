"""The layouts with the groups down one column: long, sideways, or a mix of the two."""

from collections.abc import Sequence
from dataclasses import replace

from fitting.errors import quoted, suggestion
from fitting.tables.counts.cells import (
    Cell,
    is_figure,
    is_group,
    is_remark,
    read_figure,
    spread_down,
)
from fitting.tables.counts.layout import RULES_HINT, Entry, Layout
from fitting.tables.counts.tall_blocks import Block, find_blocks, is_table_row
from fitting.tables.counts.tall_columns import Columns, Series, read_columns
from fitting.tables.counts.titles import Titled, read_titles
from fitting.tables.formats.sheet import Row, Sheet
from fitting.tables.survey import GROUPS
from fitting.tables.values.labels import OTHER, Label, names_a_total, read_label
from fitting.tables.values.text import folded


def read_tall(sheet: Sheet, rows: Sequence[Row], group_column: int) -> Layout:
    blocks = find_blocks(sheet, rows, group_column)
    layout = Layout(sheet, sheet.locate(blocks[0].body[0].number))
    layout.titles = [layout.text_of(row) for row in blocks[0].above]
    described, upward = [], blocks[0].upward
    for block in blocks:
        upward = block.upward or upward
        named = [
            row for row in block.body if is_group(row.cell(group_column)) and not is_remark(row)
        ]
        described.append(read_columns(sheet, upward, named, group_column))
        layout.notes += [note for note in described[-1].notes if note not in layout.notes]
    first = described[0]
    titled = read_titles(
        layout,
        [block.title for block in blocks],
        has_campus=first.campus is not None or any(series.campus for series in first.series),
        has_year=first.year is not None or any(series.year for series in first.series),
    )
    entries: dict[tuple[object, ...], Entry] = {}
    for block, columns, title in zip(blocks, described, titled, strict=True):
        _add_entries(entries, sheet, _table_rows(layout, block, columns), columns, title)
    layout.entries = list(entries.values())
    return layout


def _table_rows(layout: Layout, block: Block, columns: Columns) -> list[Row]:
    rows = []
    for row in block.body:
        stub = row.cell(columns.group)
        figures = [text for one in columns.series if is_figure(text := row.cell(one.column))]
        among_groups = row.number <= columns.last_row
        if is_remark(row) or row.cells in (header.cells for header in block.upward):
            kept = False
            if len(figures) == len(columns.series) and is_group(stub):
                layout.note_skipped(layout.sheet.row_name(row.number))
        elif among_groups:
            kept = bool(figures) or is_group(stub)
        else:
            kept = bool(figures) and is_table_row(stub, figures)
        if kept:
            rows.append(row)
        else:
            layout.footnotes.append(layout.text_of(row))
    return rows


def _add_entries(
    entries: dict[tuple[object, ...], Entry],
    sheet: Sheet,
    body: Sequence[Row],
    columns: Columns,
    title: Titled,
) -> None:
    def key_cells(column: int | None, otherwise: Cell | None) -> Sequence[Cell | None]:
        if column is None:
            return [otherwise] * len(body)
        heading = columns.headings[column]
        return spread_down([Cell(r.cell(column), sheet, r.number, column, heading) for r in body])

    keys = key_cells(columns.campus, title.campus), key_cells(columns.year, title.year)
    for row, row_campus, row_year in zip(body, *keys, strict=True):
        stub = Cell(row.cell(columns.group), sheet, row.number, columns.group)
        # SPSS puts "Missing" and "Total" one column further left.
        outer = read_label(row.cell(columns.group - 1) if columns.group else "")
        stub = stub._replace(text=outer.text) if outer.kind == "unanswered" else stub
        for column in range(len(columns.headings), len(row.cells)):
            if sheet.separator and is_figure(row.cells[column]):
                raise sheet.surplus_cells(row.number, column)
        for series in columns.series:
            cell = Cell(row.cell(series.column), sheet, row.number, series.column, series.heading)
            campus, year = series.campus or row_campus, series.year or row_year
            label = _label(
                stub,
                cell,
                replace(series, unit=series.unit or title.unit) if title.unit else series,
                long=not columns.across,
            )
            names = [key.text for key in (campus, year) if key]
            if label is None or any(read_label(name).kind == "summary" for name in names):
                continue
            if label.name == "grand total" and (title.campus or title.year):
                campus, year, names = series.campus, series.year, ["total"]
            summed = series.summed or any(map(names_a_total, names))
            key = (campus and campus.text, year and folded(year.text), series.summed, summed)
            entry = entries.setdefault(key, Entry(cell, campus, year, summed=summed))
            _put(entry, label, cell, repeatable=series.repeats is not None)


def _label(stub: Cell, cell: Cell, series: Series, long: bool) -> Label | None:
    """What one cell holds, by its row and its column."""
    label = read_label(stub.text)
    if series.repeats is not None:
        return series.repeats if cell.text and label.kind == "group" else None
    if label.kind in ("blank", "value"):
        figure = read_figure(cell.text)
        is_share = "share" in (label.unit, figure and figure.unit)
        return None if is_share else Label("total", unit=series.unit)
    if label.kind in ("unknown", "campus", "year") and long:
        remedy = f"Rename it, or remove the row. The groups are {', '.join(GROUPS)} and {OTHER}."
        raise stub.error(
            f"{quoted(stub.text)} is not a group of drinkers.",
            f"{suggestion(stub.text, GROUPS, remedy)} {RULES_HINT}",
        )
    if label.kind in ("group", "total", "unanswered"):
        return replace(label, unit=label.unit or series.unit)
    return label


def _put(entry: Entry, label: Label, cell: Cell, repeatable: bool) -> None:
    first = entry.values.setdefault(label, cell)
    if first is cell or not cell.text:
        return
    if repeatable:
        if first.text != cell.text and label.kind != "unknown":
            raise cell.error(
                f"{quoted(cell.text)} differs from {quoted(first.text)} in {first.short_place}.",
                "Give one value for each survey.",
            )
        if first.text != cell.text:  # what differs from group to group describes no campus
            entry.values[label] = first._replace(text="")
    elif not first.text:
        entry.values[label] = cell
    elif label.kind == "total":  # of the whole table, it may be, and not of its last survey
        entry.values[replace(label, name=cell.short_place)] = cell
    else:
        when = f" for {quoted(entry.year.text)}" if entry.year else ""
        raise cell.error(
            f"{quoted(label.text)}{when} is repeated from {first.short_place}.",
            f'Remove one, or tell them apart by a "year" or a "campus" column. {RULES_HINT}',
        )
