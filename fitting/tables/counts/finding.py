"""Which sheet holds the table, and which way round it is."""

import itertools

from fitting.errors import InputError, quoted
from fitting.tables.counts.layout import RULES_HINT, Layout
from fitting.tables.counts.prose import has_prose, read_prose
from fitting.tables.counts.restated import surveys_and_totals
from fitting.tables.counts.tall import read_tall
from fitting.tables.counts.tall_blocks import find_group_column
from fitting.tables.counts.wide import read_wide
from fitting.tables.counts.wide_header import find_header
from fitting.tables.formats.book import Book
from fitting.tables.formats.sheet import Sheet
from fitting.tables.survey import GROUPS

MAX_ROWS = 1_000_000
_PROSE = 0.9  # any table does better than a sentence


def find_layout(book: Book) -> Layout:
    sheet = book.choose(_score)
    score = _score(sheet)
    if not score:
        found = (
            f"it starts {quoted(', '.join(sheet.head[0].cells))}" if sheet.head else "it is empty"
        )
        raise book.origin.error(
            f"no row or column names the drinking groups; {found}.",
            f"Start the table with the header year,{','.join(GROUPS)}. {RULES_HINT}",
        )
    rows = list(itertools.islice(sheet.rows(), MAX_ROWS + 1))
    if len(rows) > MAX_ROWS:
        raise sheet.error(f"over the limit of {MAX_ROWS:,} rows of counts.", RULES_HINT)
    header, across = find_header(rows)
    column, down = find_group_column(sheet.head)
    if score == _PROSE:
        layout = read_prose(sheet)
    elif across >= down:
        layout = read_wide(sheet, rows, header)
    else:
        layout = read_tall(sheet, rows, column)
    layout.entries = surveys_and_totals(layout)
    if not layout.entries:
        raise InputError(
            "no counts follow the header.",
            "Add a row for each year, with a number or a percentage under each group.",
            layout.location,
        )
    return layout


def _score(sheet: Sheet) -> float:
    rows = sheet.head
    score = max(find_header(rows)[1], find_group_column(rows)[1])
    # A sentence can be split at its spaces into what looks like a row of a table.
    return _PROSE if (score < 1 or sheet.separator == " ") and has_prose(sheet) else score
