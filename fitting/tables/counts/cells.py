"""The cells of a count table, and tests for what a cell or a row is."""

import re
from typing import NamedTuple

from fitting.errors import InputError, Location
from fitting.tables.counts.written_numbers import is_figure
from fitting.tables.formats.sheet import Row, Sheet
from fitting.tables.values.labels import read_label
from fitting.tables.values.years import looks_like_year

# "#" and "# of bingers" are headings, "#17" may name a campus, and "#N/A" is a spreadsheet's error.
_COMMENT = re.compile(r"#(?!\d*$| ?of |N/A|[A-Z/0]+[!?]$)|//")
_REMARK = re.compile(r"(sources?|notes?|data|n\.?b\.?|base)\s*[:.] ?\S|[*†‡]+ ?[^*]+$", re.I)


class Cell(NamedTuple):
    """A cell's text and its position. With no `column`, it stands for its whole row.

    `parts` are other cells, whose figures are to be added to this one's.
    """

    text: str
    sheet: Sheet
    row: int
    column: int | None
    heading: str = ""
    parts: tuple["Cell", ...] = ()

    @property
    def location(self) -> Location:
        return self.sheet.locate(self.row, self.column, self.heading)

    @property
    def short_place(self) -> str:
        """The location without the file and the sheet, to mention in another cell's error."""
        return self.location.removeprefix(f"{self.sheet.source}, ")

    def named_by(self, name: str) -> "Cell":
        """The nearest cell above or to the left that has this name, or else this cell."""
        for row in reversed([one for one in self.sheet.head if one.number <= self.row]):
            columns = range(len(row.cells)) if row.number == self.row else [self.column or 0]
            for column in columns:
                if row.cell(column) == name:
                    return Cell(name, self.sheet, row.number, column)
        return self

    def error(self, problem: str, remedy: str) -> InputError:
        return InputError(problem, remedy, self.location)


def is_group(text: str) -> bool:
    return not text.isdigit() and read_label(text).kind == "group"


def is_comment(row: Row) -> bool:
    first = next(filter(None, row.cells))
    return _COMMENT.match(first) is not None and read_label(first).kind != "size"


def is_remark(row: Row) -> bool:
    """Whether the row is a comment or a footnote. "*2020" or "Base: all" with figures is not."""
    first = next(filter(None, row.cells))
    if not _REMARK.match(first):
        return is_comment(row)
    known = read_label(first).kind in ("group", "size") or looks_like_year(first)
    return not (known and any(is_figure(cell) for cell in row.cells if cell is not first))


def as_title(sheet: Sheet, row: Row) -> Cell | None:
    """The row's one filled cell, or None if it has several or is a remark."""
    (column, text), *others = ((i, cell) for i, cell in enumerate(row.cells) if cell)
    return None if others or is_remark(row) else Cell(text, sheet, row.number, column)
