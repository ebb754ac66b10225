"""Tables often give each figure twice, as a count and as a percentage. The counts are kept."""

import re
from dataclasses import replace

from fitting.errors import quoted
from fitting.tables.counts.cells import PERCENT, is_suppressed, read_figure
from fitting.tables.counts.layout import Entry, Layout
from fitting.tables.values.labels import Label


def surveys_and_totals(layout: Layout) -> list[Entry]:
    """The entries, without percentages that only restate counts, or years that have nothing."""
    filled = []
    for entry in layout.entries:
        _take_counts_from_brackets(entry)
        counted = {label.groups for label in entry.cells_of("group") if not _is_share(entry, label)}
        shares = {label.groups for label in entry.cells_of("group") if _is_share(entry, label)}
        if shares and counted >= shares:
            entry.values = {k: cell for k, cell in entry.values.items() if k.unit != "share"}
        texts = [cell.text for cell in entry.cells_of("group", "total").values() if cell.text]
        if any(_has_digit(text) or is_suppressed(text) for text in texts):
            filled.append(entry)
        elif texts and entry.year:
            layout.note_skipped(quoted(entry.year.text))
    with_counts = {_key(entry) for entry in filled if not _all_shares(entry)}
    kept = [entry for entry in filled if not (with_counts and _restates(entry, with_counts))]
    if len(kept) == 1 and kept[0].summed:  # "All students", with nothing to be the total of
        return [Entry(kept[0].start, values=kept[0].values)]
    return kept if any(not entry.summed for entry in kept) else []


def _take_counts_from_brackets(entry: Entry) -> None:
    """As in "9.2% (18)", where the numbers in brackets give those percentages."""
    cells = entry.cells_of("group")
    figures = [read_figure(cell.text) for cell in cells.values()]
    asides = [re.sub(r"^[nN] ?= ?|[, ](?=\d{3})", "", f.aside) if f else "" for f in figures]
    if len(cells) < 2 or not all(map(str.isdecimal, asides)):
        return
    total = sum(map(int, asides)) or 1
    pairs = zip(filter(None, figures), asides, strict=True)
    if all(abs(figure.roughly - PERCENT * int(aside) / total) <= 1 for figure, aside in pairs):
        entry.values = {
            k: cell for k, cell in entry.values.items() if k.kind not in ("group", "total")
        }
        for (label, cell), aside in zip(cells.items(), asides, strict=True):
            entry.values[replace(label, unit="count")] = cell._replace(text=aside)


def _restates(entry: Entry, with_counts: set[tuple[str, ...]]) -> bool:
    if not _all_shares(entry):
        return False
    own_survey = _has_digit(entry.year.text) if entry.year else not entry.summed
    return _key(entry) in with_counts or not own_survey


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _is_share(entry: Entry, label: Label) -> bool:
    figure = read_figure(entry.values[label].text)
    return ((figure and figure.unit) or label.unit) == "share"


def _all_shares(entry: Entry) -> bool:
    groups = [label for label, cell in entry.cells_of("group").items() if cell.text]
    return bool(groups) and all(_is_share(entry, label) for label in groups)


def _key(entry: Entry) -> tuple[str, ...]:
    return tuple(cell.text if cell else "" for cell in (entry.campus, entry.year))
