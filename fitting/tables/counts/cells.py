"""What a single cell or row of a count table looks like: a figure, a group, a title or a remark."""

import functools
import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple

from fitting.errors import InputError, Location
from fitting.tables.formats.sheet import Row, Sheet
from fitting.tables.values.labels import STATED_SIZE, read_label
from fitting.tables.values.numbers import read_number
from fitting.tables.values.years import looks_like_year

PERCENT, PROPORTION = 100, 1
# Five percentages, each rounded to a whole number, can miss 100 by this share of it.
ROUNDING = 0.025

# "#" and "# of bingers" are headings, "#17" may name a campus, and "#N/A" is a spreadsheet's error.
_COMMENT = re.compile(r"#(?!\d*$| ?of |N/A|[A-Z/0]+[!?]$)|//")
_REMARK = re.compile(r"(sources?|notes?|data|n\.?b\.?|base)\s*[:.] ?\S|[*†‡]+ ?[^*]+$", re.I)
_SUPPRESSED = re.compile(r"([<>≤≥]=?|under|fewer than|less than) ?[\d.,]+ ?%?|\*\*?|†|s", re.I)
_FIGURE = re.compile(
    r"(?P<digits>[^%(±]+?) ?(?P<percent>%)?\** ?(?:± ?[\d.,]+ ?%?)?(?:\((?P<aside>.*)\))?[*†‡]*"
)


class Cell(NamedTuple):
    text: str
    sheet: Sheet
    row: int
    column: int | None
    heading: str = ""

    @property
    def location(self) -> Location:
        return self.sheet.locate(self.row, self.column, self.heading)

    @property
    def short_place(self) -> str:
        return self.location.removeprefix(f"{self.sheet.source}, ")

    def error(self, problem: str, remedy: str) -> InputError:
        return InputError(problem, remedy, self.location)


class Figure(NamedTuple):
    """A cell's number, still as text, and its unit if the cell says: "18 (9.2%)" is a count."""

    digits: str
    unit: str
    aside: str = ""

    @property
    def roughly(self) -> float:
        """Good enough for a clue, before the table's decimal mark is known."""
        return read_number(self.digits) or 0.0


@functools.lru_cache(maxsize=2**14)
def read_figure(text: str) -> Figure | None:
    if text.isascii() and text.isdigit():
        return Figure(text, "")
    if stated := STATED_SIZE.fullmatch(text.strip("()")):
        return Figure(stated[1], "count")
    match = _FIGURE.fullmatch(text.lstrip("*")) if len(text) < 100 else None
    if match is None or read_number(match["digits"]) is None:
        return None
    aside = match["aside"] or ""
    unit = "share" if match["percent"] else "count" if aside.endswith("%") else ""
    return Figure(match["digits"], unit, aside)


def whole_of(total: float) -> int | None:
    """The scale, if this is a sum that percentages or proportions could have."""
    return next((one for one in (PERCENT, PROPORTION) if abs(total / one - 1) <= ROUNDING), None)


def are_shares(texts: Sequence[str], surveys: int = 1) -> bool:
    """Whether these figures, which are all the groups of so many surveys, cannot be counts."""
    figures = list(filter(None, map(read_figure, texts)))
    values = [figure.roughly for figure in figures]
    signed = bool(figures) and all(figure.unit == "share" for figure in figures)
    return signed or (any(value % 1 for value in values) and bool(whole_of(sum(values) / surveys)))


def is_suppressed(text: str) -> bool:
    return _SUPPRESSED.fullmatch(text) is not None


def is_figure(text: str) -> bool:
    return read_figure(text) is not None or (len(text) > 1 and is_suppressed(text))


def is_group(text: str) -> bool:
    return not text.isdigit() and read_label(text).kind == "group"


def is_comment(row: Row) -> bool:
    first = next(filter(None, row.cells))
    return _COMMENT.match(first) is not None and read_label(first).kind != "size"


def is_remark(row: Row) -> bool:
    """A comment or a footnote. A row such as "*2020" or "Base: all", with figures, is neither."""
    first = next(filter(None, row.cells))
    if not _REMARK.match(first):
        return is_comment(row)
    known = read_label(first).kind in ("group", "size") or looks_like_year(first)
    return not (known and any(is_figure(cell) for cell in row.cells if cell is not first))


def as_title(sheet: Sheet, row: Row) -> Cell | None:
    """The row's text, if it stands alone and is no remark."""
    (column, text), *others = ((i, cell) for i, cell in enumerate(row.cells) if cell)
    return None if others or is_remark(row) else Cell(text, sheet, row.number, column)


def spread_down(cells: Sequence[Cell]) -> list[Cell]:
    """A name holds for the empty cells below it, unless names are repeated row by row."""
    spread = list(cells)
    if not any(above.text == below.text != "" for above, below in itertools.pairwise(cells)):
        for row in range(1, len(spread)):
            spread[row] = spread[row] if spread[row].text else spread[row - 1]
    return spread
