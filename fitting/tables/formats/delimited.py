"""Reads text whose cells are split by a separator, or lined up with spaces as from a PDF."""

import csv
import functools
import io
import itertools
import re
from collections.abc import Iterator, Sequence

from fitting.errors import Location
from fitting.tables.formats.aligned import (
    PHRASE,
    WORD,
    TextSpan,
    find_columns,
    split_at,
    split_in_order,
)
from fitting.tables.formats.bulk import read_in_bulk
from fitting.tables.formats.columns import ColumnData, ColumnRequest
from fitting.tables.formats.sheet import HEAD_ROWS, MAX_ROWS, Row, Sheet
from fitting.tables.values.text import tidy

_SNIFFED_BYTES = 2**16
_MAX_LINE = 2**24
_RULER = re.compile(r"[-=_+:|\u2500-\u257f ]{3,}")
# Stata draws bars round the margins only, and leaves spaces between the other cells.
_DRAWN_FRAME = re.compile(rb"\|.*\n-+\+-+(\+-+)?\n")
_COLUMN_TYPE = re.compile(r"<[a-z+]+>")  # under each heading of a tibble
_OUTPUT_MARK = re.compile(r"^(##|#>)(?= |$)")  # before each line that R Markdown prints


def ways_to_split(utf8: bytes, source: Location) -> list[list[Sheet]]:
    """Tiers of candidate sheets, one for each way to split the text, with the likeliest first."""
    start = utf8[:_SNIFFED_BYTES]
    # A comma between digits may be a decimal mark, so it is no evidence.
    counts = {",": len(re.findall(rb"(?<!\d),|,(?!\d)", start))}
    counts |= {mark: count for mark in "\t;|" if (count := start.count(mark.encode()))}
    if _DRAWN_FRAME.search(start):
        del counts["|"]
    separators = sorted(counts, key=lambda mark: -counts[mark])
    tiers: list[list[Sheet]] = [[DelimitedSheet(utf8, source, mark) for mark in separators]]
    if b" " in start:
        tiers.append([PrintedSheet(utf8, source)])
        tiers += [[SpacedSheet(utf8, source, cell)] for cell in (PHRASE, WORD)]
    return tiers


class TextSheet(Sheet):
    """A sheet whose rows are the lines of a text file."""

    def __init__(self, utf8: bytes, source: Location) -> None:
        super().__init__(source)
        self.utf8 = utf8

    def lines(self) -> Iterator[str]:
        stream = io.TextIOWrapper(io.BytesIO(self.utf8), "utf-8", newline="\n")
        while line := stream.readline(_MAX_LINE):
            if len(line) == _MAX_LINE:
                raise self.error(
                    f"a line is over the limit of {_MAX_LINE:,} characters.",
                    "Check that this is a table.",
                )
            yield line

    def rows(self) -> Iterator[Row]:
        return (row for row in super().rows() if not _is_ruler(row))

    def sentences(self) -> Iterator[Row]:
        lines = enumerate(map(tidy, self.lines()), 1)
        return (Row(number, (line.strip('"'),)) for number, line in lines if line)

    def row_name(self, number: int) -> str:
        return f"line {number}"


class DelimitedSheet(TextSheet):
    """Text with a separator between its cells, such as CSV."""

    def __init__(self, utf8: bytes, source: Location, separator: str) -> None:
        super().__init__(utf8, source)
        self.separator = separator

    def records(self) -> Iterator[tuple[int, Sequence[str]]]:
        line, number = "", 1

        def remembered() -> Iterator[str]:
            nonlocal line
            for line in self.lines():  # noqa: UP028
                yield line

        # Strict, because a stray quote would otherwise swallow the rows below it unseen.
        reader = csv.reader(
            remembered(), delimiter=self.separator, skipinitialspace=True, strict=True
        )
        while True:
            try:
                for record in reader:
                    yield number, record
                    number = reader.line_num + 1
                return
            except csv.Error:
                if reader.line_num > number or line.count('"') % 2 or len(line) > 2**17:
                    raise self.error(
                        "a quote opens here and is not closed, or a cell has over 131,072 "
                        "characters.",
                        'Close or remove the ".',
                        number,
                    ) from None
                yield number, next(csv.reader([line], reader.dialect, strict=False))
                number += 1

    def body(self, request: ColumnRequest) -> ColumnData:
        may_be_long = len(self.utf8) > MAX_ROWS * request.width
        self.check_size(request.width, self.utf8.count(b"\n") if may_be_long else 0)
        below = [row for row in self.head if row.number > request.after_row]
        return read_in_bulk(self.utf8, self.separator, request, below) or super().body(request)


class PrintedSheet(TextSheet):
    """Text in columns, where a cell is known by its position. Other text gives it no rows."""

    separator = " "

    def lines(self) -> Iterator[str]:
        first = list(filter(str.strip, itertools.islice(super().lines(), HEAD_ROWS)))
        marked = 2 * sum(bool(_OUTPUT_MARK.match(line)) for line in first) > len(first)
        return (_OUTPUT_MARK.sub("", line) if marked else line for line in super().lines())

    @functools.cached_property
    def _columns(self) -> list[TextSpan]:
        return find_columns(list(itertools.islice(self.lines(), HEAD_ROWS)))

    def records(self) -> Iterator[tuple[int, Sequence[str]]]:
        for number, line in enumerate(self.lines() if self._columns else (), 1):
            # Further down, a long file's numbers may outgrow the columns.
            cells = line.split() if number > HEAD_ROWS and '"' not in line else []
            whole = len(cells) == len(self._columns) and cells[-1][-1].isdigit()
            yield number, cells if whole else split_at(line, self._columns)


class SpacedSheet(TextSheet):
    """Text with spaces between its cells, in order. The pattern `cell` matches one of them."""

    separator = " "

    def __init__(self, utf8: bytes, source: Location, cell: re.Pattern[str]) -> None:
        super().__init__(utf8, source)
        self._cell = cell

    @property
    def key(self) -> str:
        return self._cell.pattern

    def records(self) -> Iterator[tuple[int, Sequence[str]]]:
        sample = list(itertools.islice(self.lines(), HEAD_ROWS))
        return enumerate(split_in_order(self.lines(), self._cell, sample), 1)


def _is_ruler(row: Row) -> bool:
    """A drawn line, as in a Markdown table, or a row of the columns' types."""
    return all(_RULER.fullmatch(cell) or _COLUMN_TYPE.match(cell) for cell in row.cells if cell)
