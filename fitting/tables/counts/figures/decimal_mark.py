"""Decides whether the mark in a table's "1,234" is a thousands mark or a decimal mark."""

import statistics
from collections.abc import Sequence

from fitting.tables.counts.table import CountTable
from fitting.tables.counts.written_numbers import PERCENT, read_figure
from fitting.tables.values import numbers
from fitting.tables.values.labels import Label

_FIGURE_KINDS = ("group", "size", "total", "unanswered")


def decimal_mark(table: CountTable) -> str | None:
    rows = [
        {label: f.digits for label, cell in entry.values.items() if (f := read_figure(cell.text))}
        for entry in table.entries
    ]
    doubtful = [
        text
        for row in rows
        for label, text in row.items()
        if label.kind in _FIGURE_KINDS and numbers.is_ambiguous(text)
    ]
    if not doubtful:
        return None
    shown = numbers.decimal_mark(text for row in rows for text in row.values())
    if shown:
        return shown
    fitting = [mark for mark in ".," if all(_adds_up(row, mark) for row in rows)]
    return fitting[0] if len(fitting) == 1 else _likely_mark(table, rows, doubtful)


def _likely_mark(
    table: CountTable, rows: Sequence[dict[Label, str]], doubtful: Sequence[str]
) -> str | None:
    """Guess from the other counts. Beside whole numbers in the hundreds, "2,502" is not 2.502."""
    marks = {text[-4] for text in doubtful}
    separator = table.sheet.separator
    texts = [text for row in rows for label, text in row.items() if label.kind == "group"]
    plain = [float(text) for text in texts if text.isdigit()]
    if len(marks) > 1:
        return None
    mark = marks.pop()
    if (separator, mark) in ((",", "."), (";", ",")):  # this is that locale's decimal mark
        return "." if mark == "." and not plain else None
    if statistics.median(plain) < 100 if plain else mark == "." and separator != ";":
        return None
    table.notes.append(
        f'"{mark}" in the counts was read as a thousands mark. If it is a decimal mark, add '
        f'`decimal="{mark}"`.'
    )
    return numbers.OTHER_MARK[mark]


def _adds_up(row: dict[Label, str], decimal: str) -> bool:
    """Whether this reading gives the stated total, or percentages."""
    values = {label: numbers.read_number(text, decimal) or 0 for label, text in row.items()}
    total = sum(value for label, value in values.items() if label.kind == "group")
    stated = [value for label, value in values.items() if label.kind in ("size", "total")]
    return any(abs(total - value) <= 0.01 for value in stated) or (
        abs(total - PERCENT) <= 0.01 and not any(value % 1 for value in stated)
    )
