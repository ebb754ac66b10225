"""Tells a table of counts that has a fault from an export of respondents, by their looks."""

import statistics
from collections import Counter
from typing import NamedTuple

from fitting.tables.formats.sheet import HEAD_ROWS, Sheet
from fitting.tables.formats.table_file import TableFile
from fitting.tables.respondents.headings import ExportHeader
from fitting.tables.respondents.repeats import id_column
from fitting.tables.respondents.suggest.columns import find_header
from fitting.tables.values.labels import read_label
from fitting.tables.values.numbers import read_number
from fitting.tables.values.years import looks_like_year

_FEWEST_RESPONDENTS = 6
_NARROW = 10  # in a wider table, a column headed "n" or "total" may be anything
_WIDE = 60  # no long table of counts has so many columns
_MOST_NAMED = 3  # groups after which an export names its questions
_MOST_BINGES = 5  # that a typical student reports, where a column is headed like a group


class Looks(NamedTuple):
    """What a file's header and first rows suggest."""

    may_be_an_export: bool  # nothing marks it as a table of counts
    has_respondents: bool  # it has rows and columns enough, even if no question is recognised
    plainly_an_export: bool  # it has ids too, or is too long and wide for counts


def looks_of(table_file: TableFile) -> Looks:
    """Judge by each visible worksheet, or by the likeliest way to split text."""
    first = table_file.tiers[0]
    sheets = [sheet for sheet in first if sheet.name] or first[:1]
    headers = [find_header(sheet) for sheet in sheets if len(sheet.head) > 1]
    possible = bool(headers) and not any(map(_has_counts, headers))
    long = [header for header in headers if _has_respondents(header)]
    plain = any(
        id_column(header) is not None
        or (len(header.sheet.head) == HEAD_ROWS and len(header.names) > _WIDE)
        for header in long
    )
    return Looks(possible, bool(long), possible and plain)


def _has_respondents(header: ExportHeader) -> bool:
    rows = [row for row in header.sheet.head if row.number > header.last_row]
    filled = [row for row in rows if sum(map(bool, row.cells)) > 1]
    widths = Counter(len(row.cells) for row in filled)
    return max(widths.values(), default=0) >= max(_FEWEST_RESPONDENTS, len(rows) / 2)


def _has_counts(header: ExportHeader) -> bool:
    labels = [read_label(names[0] if names else "") for names in header.names]
    groups = [column for column, label in enumerate(labels) if label.kind == "group"]
    counted = [column for column in groups if _holds_counts(header.first_answers(column))]
    # Only a table of counts names most of the groups, unless each has a column of 0 and 1.
    numbered = [one for one in groups if {*header.first_answers(one)} - {"0", "1"}]
    if len(counted) > 1 or len({labels[column].groups for column in numbered}) > _MOST_NAMED:
        return True
    if id_column(header) is not None or len(labels) > _WIDE:
        return False
    years = [one for one in labels if one.text[:1].isdigit() and looks_like_year(one.text)]
    if counted or len(years) > 1:
        return True
    if len(labels) > _NARROW:
        return False
    dated = (header.first_answers(i) for i, label in enumerate(labels) if label.kind == "year")
    return (
        any(label.kind in ("value", "size") for label in labels)
        or any(len(set(own)) == len(own) > 0 and max(map(len, own)) < 8 for own in dated)
        or _lists_groups(header.sheet)
    )


def _holds_counts(cells: list[str]) -> bool:
    numbers = [number for text in cells if (number := read_number(text)) is not None]
    fractions = sum(number % 1 > 0 for number in numbers) + sum("%" in text for text in cells)
    return 2 * fractions > len(cells) or statistics.median(numbers or [0]) > _MOST_BINGES


def _lists_groups(sheet: Sheet) -> bool:
    """Whether the groups run down a column about equally often, with a count beside each."""
    named = [
        (label.groups, row)
        for row in sheet.head
        for label in map(read_label, row.cells)
        if label.kind == "group"
    ]
    times = Counter(groups for groups, _ in named).values()
    width = max((len(row.cells) for _, row in named), default=0)
    columns = ([row.cell(column) for _, row in named] for column in range(width))
    return len(times) > 1 and max(times) - min(times) <= 2 and any(map(_holds_counts, columns))
