"""Which sheet holds the table, and which way round it is."""

import itertools
from collections.abc import Sequence

from fitting.errors import InputError, quoted
from fitting.tables.counts import prose, tall, wide
from fitting.tables.counts.layout import RULES_HINT, Entry, Layout, read_figure
from fitting.tables.formats.book import Book
from fitting.tables.labels import Label
from fitting.tables.sheet import Sheet
from fitting.tables.survey import GROUPS

MAX_ROWS = 1_000_000
_PROSE = 0.9  # any table does better than a sentence


def find_layout(book: Book) -> Layout:
    sheet = book.choose(_score)
    if not _score(sheet):
        found = (
            f"it starts {quoted(', '.join(sheet.head[0].cells))}" if sheet.head else "it is empty"
        )
        raise InputError(
            f"{book.origin.name}: no row or column names the drinking groups; {found}. Start the "
            f"table with the header year,{','.join(GROUPS)}. {RULES_HINT}"
        )
    rows = list(itertools.islice(sheet.rows(), MAX_ROWS + 1))
    if len(rows) > MAX_ROWS:
        raise InputError(
            f"{sheet.source}: over the limit of {MAX_ROWS:,} rows of counts. {RULES_HINT}"
        )
    header, across = wide.find_header(rows)
    column, down = tall.find_group_column(sheet.head)
    if _score(sheet) == _PROSE:
        layout = prose.read_prose(sheet, rows)
    elif across >= down:
        layout = wide.read_wide(sheet, rows, header)
    else:
        layout = tall.read_tall(sheet, rows, column)
    layout.entries = _surveys_and_totals(layout.entries)
    if not layout.entries:
        raise InputError(f"{layout.place}: no counts follow the header. Add a row for each year.")
    return layout


def _score(sheet: Sheet) -> float:
    rows = sheet.head
    score = max(wide.find_header(rows)[1], tall.find_group_column(rows)[1])
    # A sentence can be split at its spaces into what looks like a row of a table.
    splits_words = sheet.separator == " " and score < 2
    return _PROSE if (score < 1 or splits_words) and prose.has_prose(sheet, rows) else score


def _surveys_and_totals(entries: Sequence[Entry]) -> list[Entry]:
    """Without the percentages that only restate counts, and the years that have nothing."""
    for entry in entries:
        counted = {label.groups for label in entry.cells_of("group") if not _is_share(entry, label)}
        shares = {label.groups for label in entry.cells_of("group") if _is_share(entry, label)}
        if shares and counted >= shares:
            entry.values = {k: cell for k, cell in entry.values.items() if k.unit != "share"}
    filled = [e for e in entries if any(c.text for c in e.cells_of("group", "total").values())]
    with_counts = {_key(entry) for entry in filled if not _all_shares(entry)}
    kept = [
        entry
        for entry in filled
        if not (with_counts and _all_shares(entry))
        or (
            _key(entry) not in with_counts and entry.year and any(map(str.isdigit, entry.year.text))
        )
        or (_key(entry) not in with_counts and not entry.year and not entry.summed)
    ]
    if len(kept) == 1 and kept[0].summed:  # "All students", with nothing to be the total of
        return [Entry(kept[0].start, values=kept[0].values)]
    return kept if any(not entry.summed for entry in kept) else []


def _is_share(entry: Entry, label: Label) -> bool:
    figure = read_figure(entry.values[label].text)
    return ((figure and figure.unit) or label.unit) == "share"


def _all_shares(entry: Entry) -> bool:
    groups = [label for label, cell in entry.cells_of("group").items() if cell.text]
    return bool(groups) and all(_is_share(entry, label) for label in groups)


def _key(entry: Entry) -> tuple[str, ...]:
    return tuple(cell.text if cell else "" for cell in (entry.campus, entry.year))
