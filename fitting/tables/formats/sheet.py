"""The interface that every format implements: numbered rows of text, or whole columns.

Cells stay as text until their meaning is known, so that "None" remains an answer and a repeated
heading is noticed.
"""

import functools
import itertools
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from fitting.errors import InputError, Location, SheetPosition, quoted
from fitting.tables.formats.columns import CategoricalColumn, ColumnData, ColumnRequest, dates_only
from fitting.tables.values.text import as_text

MAX_COLUMNS = 20_000
MAX_ROWS = 20_000_000
HEAD_ROWS = 200
_CELLS_AT_ONCE = 50_000

Finding = TypeVar("Finding")


class Row(NamedTuple):
    """A row's cells as text, with its number in the file."""

    number: int
    cells: tuple[str, ...]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def fill_right(row: Row, width: int, start: int = 0) -> list[str]:
    """The row's cells, with each empty one filled from its left, as under a merged cell."""
    cells = [row.cell(column) if column >= start else "" for column in range(width)]
    for column in range(1, width):
        cells[column] = cells[column] or cells[column - 1]
    return cells


class Sheet(ABC):
    """A grid of cells in any format. `source` is its location, and `name` a worksheet's name."""

    separator = ""  # only text has one
    variable_labels: Sequence[str] = ()  # a second name for each column, as SPSS and Stata have

    def __init__(self, source: Location, name: str | None = None) -> None:
        self.source = source
        self.name = name

    @property
    def key(self) -> str:
        """What tells this from the file's other sheets, or from the other ways to split it."""
        return self.name or self.separator

    def remember(self, key: Hashable, find: Callable[[], Finding]) -> Finding:
        """What `find` gives. Only a sheet that is held open keeps that for the next time."""
        return find()

    @abstractmethod
    def records(self) -> Iterator[tuple[int, Sequence[Any]]]:
        """Each row's number, and its values as stored, with "" for an empty cell."""

    def rows(self) -> Iterator[Row]:
        """The rows that have something in them."""
        for number, record in self.records():
            self.check_size(len(record), number)
            if record.count("") < len(record) and any(cells := tuple(map(as_text, record))):
                yield Row(number, cells)

    def sentences(self) -> Iterator[Row]:
        """Each row joined into one cell."""
        return (Row(row.number, (" ".join(filter(None, row.cells)),)) for row in self.rows())

    @functools.cached_property
    def head(self) -> list[Row]:
        """The first rows, within which a table must start."""
        return list(itertools.islice(self.rows(), HEAD_ROWS))

    def row_name(self, number: int) -> str:
        return f"row {number}"

    def column_name(self, column: int) -> str:
        return str(column + 1)

    def locate(self, row: int, column: int | None = None, heading: str = "") -> Location:
        location = self.source.at(self.row_name(row), SheetPosition(self.key, row, column))
        if column is None:
            return location
        return location.at(f"column {quoted(heading) if heading else column + 1}")

    def error(self, problem: str, remedy: str, row: int | None = None) -> InputError:
        """A fault in the whole sheet, or in one row."""
        return InputError(problem, remedy, self.source if row is None else self.locate(row))

    def check_limit(self, count: int, limit: int, what: str, remedy: str) -> None:
        if count > limit:
            raise self.error(f"over the limit of {limit:,} {what}.", remedy)

    def check_size(self, columns: int, rows: int) -> None:
        self.check_limit(columns, MAX_COLUMNS, "columns", "Save only the columns that are needed.")
        self.check_limit(rows, MAX_ROWS, "rows", "Save only the rows that are needed.")

    def surplus_cells(self, row: int, column: int) -> InputError:
        return InputError(
            "more cells than the header has names.",
            "Remove thousands marks, put quotes round any text that holds "
            f"{quoted(self.separator)}, or name this column.",
            self.locate(row, column),
        )

    def body(self, request: ColumnRequest) -> ColumnData:
        """Read whole columns from below the header."""
        numbers: list[int] = []
        codes: list[list[int]] = [[] for _ in request.columns]
        # Each new value gets the next code.
        distinct = [defaultdict[object, int](itertools.count().__next__) for _ in request.columns]
        records = self._body_records(request)
        rows_at_once = max(_CELLS_AT_ONCE // max(request.width, 1), 1)
        while batch := list(itertools.islice(records, rows_at_once)):
            numbers += [number for number, _ in batch]
            self.check_size(request.width, len(numbers))
            for column, own, seen in zip(request.columns, codes, distinct, strict=True):
                values = [record[column] for _, record in batch]
                values = dates_only(values) if column == request.dated else values
                own += map(seen.__getitem__, values)
        columns = [
            CategoricalColumn(np.array(own, dtype=np.intp), list(map(as_text, seen)))
            for own, seen in zip(codes, distinct, strict=True)
        ]
        return ColumnData(np.array(numbers, dtype=np.intp), columns)

    def _body_records(self, request: ColumnRequest) -> Iterator[tuple[int, Sequence[Any]]]:
        width = request.width
        for number, record in self.records():
            if number <= request.after_row or record.count("") == len(record):
                continue
            if len(record) < width:
                yield number, [*record, *[""] * (width - len(record))]
                continue
            # In text, a cell too many means that the others may have shifted.
            if len(record) > width and self.separator and any(map(as_text, record[width:])):
                raise self.surplus_cells(number, width)
            yield number, record
