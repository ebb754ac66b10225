"""The header of a table with the groups across the top."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from fitting.tables.counts.cells import Cell, is_comment, is_group, is_remark
from fitting.tables.counts.table import best_named, check_no_repeats
from fitting.tables.counts.written_numbers import are_shares, is_figure
from fitting.tables.formats.sheet import HEAD_ROWS, Row, Sheet, fill_right
from fitting.tables.values.labels import Label, names_a_total, read_label, without_units
from fitting.tables.values.years import looks_like_year

_LOOK_AHEAD = 20


@dataclass(frozen=True)
class WideHeader:
    """The meaning of each column's heading, and the positions of the campus and year columns."""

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
        columns = named_groups(row)
        if not columns:
            continue
        # With no figures below, it is still the place to complain about.
        known = sum(read_label(cell).kind in ("group", "year", "size") for cell in row.cells)
        score = 0.5 if known > 1 else 0
        for below in rows[index + 1 : index + _LOOK_AHEAD]:
            if is_comment(below):
                continue
            if named_groups(below) or any(is_group(below.cell(column)) for column in columns):
                break
            if any(is_figure(below.cell(column)) for column in columns):
                score = len(columns)
                break
        best = max(best, (index, score), key=lambda found: found[1])
    return best


def named_groups(row: Row) -> list[int]:
    """The columns of the groups, if this row could be a header."""
    columns = [column for column, cell in enumerate(row.cells) if is_group(cell)]
    if len(columns) > 1:
        return [] if any(map(is_figure, row.cells[columns[0] : columns[-1]])) else columns
    return [] if columns and any(map(is_figure, row.cells[columns[0] :])) else columns


def read_header(
    sheet: Sheet, above: Row | None, row: Row, body: Sequence[Row]
) -> tuple[WideHeader, Sequence[Row]]:
    """The header, which may take in the rows above and below, and what is left of the body."""
    headings = list(row.cells)
    if body and _is_second_header(body[0]):
        second, body = body[0], body[1:]
        spread = fill_right(row, max(len(row.cells), len(second.cells)))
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
    groups = WideHeader(labels, None, None).groups
    sample = [
        row
        for row in body[:HEAD_ROWS]
        if 2 * sum(is_figure(row.cell(column)) for column in groups) >= len(groups)
        and not is_remark(row)
    ]
    labels = _with_a_copy_as_shares(labels, sample[0]) if sample else labels
    cells = [Cell(label.text, sheet, row.number, column) for column, label in enumerate(labels)]
    check_no_repeats(labels, cells)
    header = WideHeader(labels, best_named(labels, "campus"), best_named(labels, "year"))
    return _with_keys_by_content(header, sample), body


def _is_unit(text: str) -> bool:
    return read_label(text).kind == "value" or text.lower() == "n"


def _is_second_header(row: Row) -> bool:
    """Whether this row continues the header, as with "n" and "%" under each group."""
    known = (_is_unit(cell) or read_label(cell).kind in ("year", "campus") for cell in row.cells)
    return all(is_known or not cell for is_known, cell in zip(known, row.cells, strict=True))


def _completed_from(above: Row, labels: list[Label]) -> list[Label]:
    """Complete the labels from the row above, which may hold a merged "Year" or "Percent"."""
    completed = []
    labels = labels + [read_label("")] * (len(above.cells) - len(labels))
    unheeded = ("unknown",) if sum(map(bool, above.cells)) > 2 else ("unknown", "group")
    for column, upper in enumerate(map(read_label, fill_right(above, len(labels)))):
        label = labels[column]
        if label.kind == "blank" and above.cell(column) and upper.kind not in unheeded:
            label = upper
        elif label.kind in ("group", "total") and not label.unit and _is_unit(upper.text):
            label = replace(label, unit=upper.unit)
        completed.append(label)
    return completed


def _with_a_copy_as_shares(labels: list[Label], first: Row) -> list[Label]:
    """Relabel a second copy of the table that stands to the right and holds percentages."""
    again = [i for i, label in enumerate(labels) if label.kind != "blank" and label in labels[:i]]
    groups = [column for column in again if labels[column].kind == "group"]
    if len(groups) < 2 or not are_shares([first.cell(column) for column in groups]):
        return labels
    return [
        replace(label, unit="share")
        if column in groups
        else Label("summary")
        if column in again
        else label
        for column, label in enumerate(labels)
    ]


def _with_keys_by_content(header: WideHeader, sample: Sequence[Row]) -> WideHeader:
    """Recognise the year and campus columns by their cells, where the headings do not say."""
    for column, label in enumerate(header.labels[: header.groups[0]]):
        texts = [text for row in sample if (text := without_units(row.cell(column)))]
        texts = [t for t in texts if not names_a_total(t) and read_label(t).kind != "summary"]
        if label.kind not in ("blank", "unknown", "value"):
            continue
        if header.year is None and sum(map(looks_like_year, texts)) > len(texts) / 2:
            header = replace(header, year=column)
        elif header.campus is None and label.kind == "blank" and could_name_campuses(texts):
            header = replace(header, campus=column)
    return header


def could_name_campuses(texts: Sequence[str]) -> bool:
    """Whether these texts could be campuses. One alone is not, since SPSS puts "Valid" there."""
    names = {text for text in texts if "within" not in text}
    return len(names) > 1 and not any(map(is_figure, names))
