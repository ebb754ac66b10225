"""The layout with the groups across the top and a row for each survey."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from fitting.tables.counts.layout import (
    Cell,
    Entry,
    Layout,
    best_named,
    check_no_repeats,
    is_comment,
    is_figure,
    is_group,
    is_remark,
    spread_down,
    spread_right,
)
from fitting.tables.labels import Label, read_label, without_units
from fitting.tables.sheet import HEAD_ROWS, Row, Sheet
from fitting.tables.years import is_year, looks_like_year

_LOOK_AHEAD = 20


@dataclass(frozen=True)
class _Header:
    labels: list[Label]
    campus: int | None
    year: int | None

    @property
    def groups(self) -> list[int]:
        return [column for column, label in enumerate(self.labels) if label.kind == "group"]


def find_header(rows: Sequence[Row]) -> tuple[int, float]:
    """The position of the row that names the most groups above figures, and how many it names."""
    best: tuple[int, float] = (0, 0)
    for index, row in enumerate(rows[:HEAD_ROWS]):
        columns = _named_groups(row)
        if not columns:
            continue
        # With no figures below, it is still the place to complain about.
        score = 0.5 if len(columns) > 1 else 0
        for below in rows[index + 1 : index + _LOOK_AHEAD]:
            if is_comment(below):
                continue
            if _named_groups(below) or any(is_group(below.cell(column)) for column in columns):
                break
            if any(is_figure(below.cell(column)) for column in columns):
                score = len(columns)
                break
        best = max(best, (index, score), key=lambda found: found[1])
    return best


def _named_groups(row: Row) -> list[int]:
    columns = [column for column, cell in enumerate(row.cells) if is_group(cell)]
    return [] if columns and any(map(is_figure, row.cells[columns[0] :])) else columns


def read_wide(sheet: Sheet, rows: Sequence[Row], start: int) -> Layout:
    layout = Layout(sheet, sheet.place(rows[start].number))
    for row in rows[:start]:
        layout.add_remark(row)
    # The header comes again where pages or files were joined.
    starts = [start] + [
        index
        for index in range(start + 1, len(rows))
        if len(_named_groups(rows[index])) > 1 and not is_remark(rows[index])
    ]
    for first, end in zip(starts, [*starts[1:], len(rows)], strict=True):
        above = rows[first - 1] if first == start > 0 else None
        header, body = _read_header(sheet, above, rows[first], rows[first + 1 : end])
        _add_entries(layout, header, body)
    return layout


def _read_header(
    sheet: Sheet, above: Row | None, row: Row, body: Sequence[Row]
) -> tuple[_Header, Sequence[Row]]:
    headings = list(row.cells)
    if body and _is_second_header(body[0]):
        second, body = body[0], body[1:]
        spread = spread_right(row, max(len(row.cells), len(second.cells)))
        headings = [
            f"{upper} {lower}".strip() if _is_unit(lower) else row.cell(column) or lower
            for column, upper in enumerate(spread)
            for lower in [second.cell(column)]
        ]
    labels = [read_label(heading) for heading in headings]
    if above and not is_comment(above):
        labels = _completed_from(above, labels)
    while labels[-1].kind == "blank":
        labels.pop()
    cells = [Cell(label.text, sheet, row.number, column) for column, label in enumerate(labels)]
    check_no_repeats(labels, cells)

    header = _Header(labels, best_named(labels, "campus"), best_named(labels, "year"))
    sample = [row for row in body[:HEAD_ROWS] if _holds_counts(row, header)]
    for column, label in enumerate(labels):
        texts = [without_units(row.cell(column)) for row in sample]
        texts = [t for t in texts if t and read_label(t).kind not in ("total", "summary")]
        if (
            not texts
            or label.kind not in ("blank", "unknown", "value")
            or column > header.groups[0]
        ):
            continue
        if header.year is None and sum(map(looks_like_year, texts)) > len(texts) / 2:
            header = replace(header, year=column)
        elif header.campus is None and label.kind == "blank" and not any(map(is_figure, texts)):
            header = replace(header, campus=column)
    return header, body


def _is_unit(text: str) -> bool:
    return read_label(text).kind == "value" or text.lower() == "n"


def _is_second_header(row: Row) -> bool:
    """Such as "n" and "%" under each group."""
    known = (_is_unit(cell) or read_label(cell).kind in ("year", "campus") for cell in row.cells)
    return all(is_known or not cell for is_known, cell in zip(known, row.cells, strict=True))


def _completed_from(above: Row, labels: list[Label]) -> list[Label]:
    """The row above may hold "Year", merged downwards, or "Percent", merged over the groups."""
    completed = []
    labels = labels + [read_label("")] * (len(above.cells) - len(labels))
    for column, upper in enumerate(map(read_label, spread_right(above, len(labels)))):
        label = labels[column]
        if label.kind == "blank" and above.cell(column) and upper.kind not in ("unknown", "group"):
            label = upper
        elif label.kind in ("group", "total") and not label.unit and _is_unit(upper.text):
            label = replace(label, unit=upper.unit)
        completed.append(label)
    return completed


def _holds_counts(row: Row, header: _Header) -> bool:
    figures = sum(is_figure(row.cell(column)) for column in header.groups)
    return not is_remark(row) and 2 * figures >= len(header.groups)


def _add_entries(layout: Layout, header: _Header, body: Sequence[Row]) -> None:
    sheet, labels, groups = layout.sheet, header.labels, header.groups
    entries: list[Entry] = []
    passed: list[int] = []
    for row in body:
        dated = header.year is not None and is_year(row.cell(header.year))
        filled = sum(any(map(str.isdigit, row.cell(column))) for column in groups)
        # Prose can be split at its commas into cells that look like a figure or two.
        counted = filled and (dated or 2 * filled >= len(groups) or is_figure(row.cell(groups[-1])))
        if is_remark(row) or not counted:
            layout.add_remark(row)
            if entries or counted:
                passed += [] if is_comment(row) and not counted else [row.number]
            first = next(column for column, cell in enumerate(row.cells) if cell)
            if dated and not filled and first in (header.campus, header.year):
                _note_skipped(layout, [row.number])
            continue
        _note_skipped(layout, passed)
        passed.clear()
        for column in range(len(labels), len(row.cells)):
            if sheet.separator and is_figure(row.cells[column]):
                raise sheet.surplus_cells(row.number, column)
        cells = [
            Cell(row.cell(column), sheet, row.number, column, label.text)
            for column, label in enumerate(labels)
        ]
        if entry := _entry(header, cells):
            entries.append(entry)
    _fill_keys([entry for entry in entries if not entry.summed])
    layout.entries += entries


def _note_skipped(layout: Layout, numbers: Sequence[int]) -> None:
    for number in numbers:
        note = f"No counts were taken from {layout.sheet.row_name(number)}."
        layout.notes += [note] if note not in layout.notes[-3:] and len(layout.notes) < 5 else []


def _entry(header: _Header, cells: Sequence[Cell]) -> Entry | None:
    """None for a row of averages or changes."""
    keys = {key: cells[key] for key in (header.campus, header.year) if key is not None}
    leading = [*cells[: header.groups[0]], *keys.values()]
    stubs = [read_label(cell.text) for cell in leading if not cell.text.isdigit()]
    if any(stub.kind == "summary" for stub in stubs):
        return None
    unit = next((stub.unit for stub in stubs if stub.kind in ("value", "total")), "")
    values = {}
    for column, (label, cell) in enumerate(zip(header.labels, cells, strict=True)):
        if label.kind in ("campus", "year"):
            label = Label("unknown", name=label.text, text=label.text)
        elif unit and label.kind == "group":
            label = replace(label, unit=unit)
        if column not in keys and label.kind != "blank":
            values[label] = cell
    nameless = bool(keys) and not any(cell.text for cell in keys.values())
    return Entry(
        cells[0]._replace(column=None),
        None if header.campus is None else cells[header.campus],
        None if header.year is None else cells[header.year],
        values,
        summed=nameless or any(stub.kind == "total" for stub in stubs),
    )


def _fill_keys(entries: Sequence[Entry]) -> None:
    campuses = [entry.campus for entry in entries if entry.campus]
    years = [entry.year for entry in entries if entry.year]
    if campuses and years:
        filled = zip(entries, spread_down(campuses), spread_down(years), strict=True)
        for entry, campus, year in filled:
            entry.campus, entry.year = campus, year
