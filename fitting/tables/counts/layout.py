"""What every layout is reduced to: for each survey, its cells by their meaning."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from fitting.errors import InputError, quoted
from fitting.tables.labels import STATED_SIZE, Label, read_label
from fitting.tables.numbers import read_number
from fitting.tables.sheet import Row, Sheet

RULES_HINT = "If the file has a row for each respondent, add --rules."
# "#17" may name a campus, and "#N/A" is a spreadsheet's error.
_COMMENT = re.compile(r"#(?!\d+$|N/A|[A-Z/0]+[!?]$)|//")
_REMARK = re.compile(r"(sources?|notes?|data|n\.?b\.?|base)\s*[:.] ?\S|[*†‡]+ ?[^*]+$", re.I)
_SUPPRESSED = re.compile(r"([<>≤≥]=?|under|fewer than|less than) ?[\d.,]+ ?%?", re.IGNORECASE)
_FIGURE = re.compile(r"(?P<digits>[^%(]+?) ?(?P<percent>%)?\** ?(?P<aside>\(.*\))?[*†‡]*")


class Cell(NamedTuple):
    text: str
    sheet: Sheet
    row: int
    column: int | None
    heading: str = ""

    @property
    def place(self) -> str:
        return self.sheet.place(self.row, self.column, self.heading)

    @property
    def short_place(self) -> str:
        return self.place.removeprefix(f"{self.sheet.source}, ")

    def error(self, message: str) -> InputError:
        return InputError(f"{self.place}: {message}")


class Figure(NamedTuple):
    """A cell's number, still as text, and its unit if the cell says: "18 (9.2%)" is a count."""

    digits: str
    unit: str


@dataclass
class Entry:
    """One campus in one year, or if `summed`, a total over several."""

    start: Cell
    campus: Cell | None = None
    year: Cell | None = None
    values: dict[Label, Cell] = field(default_factory=dict)
    summed: bool = False

    def cells_of(self, *kinds: str) -> dict[Label, Cell]:
        return {label: cell for label, cell in self.values.items() if label.kind in kinds}


@dataclass
class Layout:
    """`place` is the table's start, and `remarks` are its titles and notes."""

    sheet: Sheet
    place: str
    entries: list[Entry] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def add_remark(self, row: Row) -> None:
        self.remarks.append((self.sheet.separator or " ").join(filter(None, row.cells)))


def read_figure(text: str) -> Figure | None:
    if text.isascii() and text.isdigit():
        return Figure(text, "")
    if stated := STATED_SIZE.fullmatch(text.strip("()")):
        return Figure(stated[1], "count")
    match = _FIGURE.fullmatch(text.lstrip("*")) if len(text) < 100 else None
    if match is None or read_number(match["digits"]) is None:
        return None
    unit = "share" if match["percent"] else "count" if "%" in (match["aside"] or "") else ""
    return Figure(match["digits"], unit)


def is_suppressed(text: str) -> bool:
    return _SUPPRESSED.fullmatch(text) is not None


def is_figure(text: str) -> bool:
    return read_figure(text) is not None or is_suppressed(text)


def is_group(text: str) -> bool:
    return not text.isdigit() and read_label(text).kind == "group"


def is_comment(row: Row) -> bool:
    return _COMMENT.match(next(filter(None, row.cells))) is not None


def is_remark(row: Row) -> bool:
    return is_comment(row) or _REMARK.match(next(filter(None, row.cells))) is not None


def spread_right(row: Row, width: int, start: int = 0) -> list[str]:
    """The cells, each also standing in the empty ones to its right, as merged cells do."""
    cells = [row.cell(column) if column >= start else "" for column in range(width)]
    for column in range(1, width):
        cells[column] = cells[column] or cells[column - 1]
    return cells


def spread_down(cells: Sequence[Cell]) -> list[Cell]:
    """The same downwards. But where names are repeated row by row, a gap is a slip."""
    spread = list(cells)
    if not any(above.text == below.text != "" for above, below in itertools.pairwise(cells)):
        for row in range(1, len(spread)):
            spread[row] = spread[row] if spread[row].text else spread[row - 1]
    return spread


def best_named(labels: Sequence[Label], kind: str) -> int | None:
    """The position of the heading that most plainly names the campus, or the year."""
    named = [index for index, label in enumerate(labels) if label.kind == kind]
    return min(named, key=lambda index: labels[index].rank, default=None)


def check_no_repeats(labels: Sequence[Label], cells: Sequence[Cell]) -> None:
    seen: dict[tuple[Label, int], Cell] = {}
    for label, cell in zip(labels, cells, strict=True):
        if label.kind in ("blank", "unknown", "value", "summary"):
            continue
        first = seen.setdefault((label, label.rank), cell)
        if first is not cell:
            raise cell.error(
                f"the heading {quoted(label.text)} repeats {quoted(first.text)} in "
                f"{first.short_place}. Keep one of them, or add the two together."
            )
