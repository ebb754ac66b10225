"""The layouts with the groups down one column: long, sideways, or a mix of the two."""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from fitting.errors import quoted, suggestion
from fitting.tables.counts.layout import (
    RULES_HINT,
    Cell,
    Entry,
    Layout,
    is_figure,
    is_group,
    is_remark,
    read_figure,
    spread_down,
)
from fitting.tables.counts.series import Columns, Series, read_columns
from fitting.tables.labels import OTHER, Label, read_label
from fitting.tables.sheet import Row, Sheet
from fitting.tables.survey import GROUPS
from fitting.tables.text import folded
from fitting.tables.years import looks_like_year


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


def read_tall(sheet: Sheet, rows: Sequence[Row], group_column: int) -> Layout:
    start = _first_row(rows, group_column)
    layout = Layout(sheet, sheet.place(rows[start].number))
    above = [row for row in rows[:start] if not is_remark(row)]
    named = [row for row in rows[start:] if is_group(row.cell(group_column)) and not is_remark(row)]
    columns = read_columns(sheet, above, named, group_column)
    layout.notes += columns.notes

    body = []
    for index, row in enumerate(rows):
        figures = [text for one in columns.series if is_figure(text := row.cell(one.column))]
        among_groups = row.number <= named[-1].number
        if index < start or is_remark(row) or (above and row.cells == above[-1].cells):
            layout.add_remark(row)
        elif among_groups and is_group(row.cell(group_column)):
            body.append(row)
        elif not figures or not (among_groups or _is_table_row(row.cell(group_column), figures)):
            layout.add_remark(row)
        else:
            body.append(row)
    layout.entries = _entries(sheet, body, columns, group_column)
    return layout


def _is_table_row(stub: str, figures: Sequence[str]) -> bool:
    """As opposed to a title, a header or a note, whose only figures are years."""
    kind = read_label(stub).kind
    if kind in ("year", "campus"):
        return False
    return kind not in ("unknown", "blank", "value") or not all(map(looks_like_year, figures))


def _first_row(rows: Sequence[Row], group_column: int) -> int:
    named = [
        index
        for index, row in enumerate(rows)
        if is_group(row.cell(group_column))
        and any(map(is_figure, row.cells))
        and not is_remark(row)
    ]
    # A title such as "Binge drinking, 2021", or a header whose corner says "Drinkers".
    start = named[0]
    for index, following in itertools.pairwise(named):
        if not _has_only_years(rows[index]):
            break
        if following > index + 1 or folded(rows[index].cell(group_column)) == "drinkers":
            start = following
    while start > 0 and _starts_sooner(rows[start - 1], group_column):
        start -= 1
    return start


def _has_only_years(row: Row) -> bool:
    figures = [cell for cell in row.cells if is_figure(cell)]
    numbered = sorted(figures, key=lambda text: (len(text), text))
    return all(map(looks_like_year, figures)) or numbered == [
        str(year) for year in range(1, max(len(figures), 2) + 1)
    ]


def _starts_sooner(row: Row, group_column: int) -> bool:
    """The first rows may hold the sample size, or a group that is mistyped or has no figures."""
    stub, figures = row.cell(group_column), [cell for cell in row.cells if is_figure(cell)]
    if is_remark(row) or not stub:
        return False
    if figures:
        return not _has_only_years(row) and _is_table_row(stub, figures)
    others = [read_label(cell).kind for cell in row.cells if cell and cell != stub]
    return is_group(stub) and bool(others) and not {"value", "size", "year"}.intersection(others)


def _entries(sheet: Sheet, body: Sequence[Row], columns: Columns, group_column: int) -> list[Entry]:
    def key_cells(column: int | None) -> Sequence[Cell | None]:
        if column is None:
            return [None] * len(body)
        heading = columns.headings[column]
        return spread_down([Cell(r.cell(column), sheet, r.number, column, heading) for r in body])

    entries: dict[tuple[object, ...], Entry] = {}
    keyed = zip(body, key_cells(columns.campus), key_cells(columns.year), strict=True)
    for row, row_campus, row_year in keyed:
        stub = Cell(row.cell(group_column), sheet, row.number, group_column)
        for column in range(columns.width, len(row.cells)):
            if sheet.separator and is_figure(row.cells[column]):
                raise sheet.surplus_cells(row.number, column)
        for series in columns.series:
            cell = Cell(row.cell(series.column), sheet, row.number, series.column, series.heading)
            campus, year = series.campus or row_campus, series.year or row_year
            kinds = {read_label(key.text).kind for key in (campus, year) if key}
            label = _label(stub, cell, series, long=not columns.across)
            if label is None or "summary" in kinds:
                continue
            summed = series.summed or "total" in kinds
            key = (campus and campus.text, year and folded(year.text), series.summed)
            entry = entries.setdefault(key, Entry(cell, campus, year, summed=summed))
            _put(entry, label, cell, repeatable=series.repeats is not None)
    return list(entries.values())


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
            f"{quoted(stub.text)} is not a group of drinkers. "
            f"{suggestion(stub.text, GROUPS, remedy)}"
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
                f"{quoted(cell.text)} differs from {quoted(first.text)} in {first.short_place}. "
                "Give one value for each survey."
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
            f"{quoted(label.text)}{when} is repeated from {first.short_place}. Add the two "
            f'together, or tell them apart by a "year" or a "campus" column. {RULES_HINT}'
        )
