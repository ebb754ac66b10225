"""What every format is read into: rows of text that know their place, or whole columns.

Cells stay text until their meaning is known, so that "None" is an answer and a repeated heading
is seen.
"""

import functools
import itertools
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from fitting.errors import InputError, Location, quoted
from fitting.support.arrays import Floats, Indices
from fitting.tables.values.text import as_text
from fitting.tables.values.years import TIME_OF_DAY

MAX_COLUMNS = 20_000
MAX_ROWS = 20_000_000
HEAD_ROWS = 200
_ROWS_AT_ONCE = 20_000


class Row(NamedTuple):
    number: int
    cells: tuple[str, ...]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def spread_right(row: Row, width: int, start: int = 0) -> list[str]:
    """The cells, each also standing in the empty ones to its right, as merged cells do."""
    cells = [row.cell(column) if column >= start else "" for column in range(width)]
    for column in range(1, width):
        cells[column] = cells[column] or cells[column - 1]
    return cells


@dataclass(frozen=True)
class Coded:
    """A column as its distinct texts and each row's position among them."""

    codes: Indices
    texts: Sequence[str]
    value_labels: Mapping[str, str] = field(default_factory=dict)
    declared_missing: frozenset[str] = frozenset()


# Where nearly every row has a number of its own, as with weights, the numbers come directly.
Column: TypeAlias = Coded | Floats


@dataclass(frozen=True)
class Request:
    """Which columns to read, from the rows that follow a header of this width."""

    after_row: int
    width: int
    columns: Sequence[int]
    dated: int | None = None  # its times of day may be dropped
    numeric: Sequence[int] = ()  # these may come as numbers
    missing: Sequence[str] = ()  # among numbers, these texts may come as NaN, in any case


class Body(NamedTuple):
    row_numbers: Indices
    columns: list[Column]


class Sheet(ABC):
    separator = ""  # only text has one

    def __init__(self, source: Location, name: str | None = None) -> None:
        self.source = source
        self.name = name

    @abstractmethod
    def records(self) -> Iterator[tuple[int, Sequence[Any]]]:
        """Each row's number, and its values as stored, with "" for an empty cell."""

    def rows(self) -> Iterator[Row]:
        """The rows that have something in them."""
        for number, record in self.records():
            self.check_size(len(record), number)
            if any(cells := tuple(map(as_text, record))):
                yield Row(number, cells)

    def sentences(self) -> Iterator[Row]:
        """Each row as one cell."""
        return (Row(row.number, (" ".join(filter(None, row.cells)),)) for row in self.rows())

    @functools.cached_property
    def head(self) -> list[Row]:
        """The rows among which a table must start."""
        return list(itertools.islice(self.rows(), HEAD_ROWS))

    @property
    def variable_labels(self) -> Sequence[str]:
        """A second name for each column, in formats that have one."""
        return ()

    def row_name(self, number: int) -> str:
        return f"row {number}"

    def locate(self, row: int, column: int | None = None, heading: str = "") -> Location:
        location = self.source.at(self.row_name(row))
        if column is None:
            return location
        return location.at(f"column {quoted(heading) if heading else column + 1}")

    def error(self, problem: str, remedy: str, row: int | None = None) -> InputError:
        """A fault in the whole sheet, or in one row."""
        return InputError(problem, remedy, self.source if row is None else self.locate(row))

    def check_size(self, columns: int, rows: int) -> None:
        for count, limit, kind in ((columns, MAX_COLUMNS, "columns"), (rows, MAX_ROWS, "rows")):
            if count > limit:
                raise self.error(
                    f"over the limit of {limit:,} {kind}.", f"Save only the {kind} that are needed."
                )

    def surplus_cells(self, row: int, column: int) -> InputError:
        return InputError(
            "more cells than the header has names.",
            "Remove thousands marks, put quotes round any text that holds "
            f"{quoted(self.separator)}, or name this column.",
            self.locate(row, column),
        )

    def body(self, request: Request) -> Body:
        numbers: list[int] = []
        codes: list[list[int]] = [[] for _ in request.columns]
        distinct: list[dict[object, int]] = [{} for _ in request.columns]
        records = self._body_records(request)
        while batch := list(itertools.islice(records, _ROWS_AT_ONCE)):
            numbers += [number for number, _ in batch]
            self.check_size(request.width, len(numbers))
            for column, coded, seen in zip(request.columns, codes, distinct, strict=True):
                values = [record[column] for _, record in batch]
                values = without_times(values) if column == request.dated else values
                coded += [seen.setdefault(value, len(seen)) for value in values]
        return Body(
            np.array(numbers, dtype=np.intp),
            [
                Coded(np.array(coded, dtype=np.intp), [as_text(value) for value in seen])
                for coded, seen in zip(codes, distinct, strict=True)
            ],
        )

    def _body_records(self, request: Request) -> Iterator[tuple[int, Sequence[Any]]]:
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


def without_times(values: Sequence[Any]) -> list[Any]:
    """Dates alone, so that a million timestamps make a few hundred texts to read."""
    cut: Callable[[str, str], str] = TIME_OF_DAY.sub
    return [cut("", value) if type(value) is str else as_text(value) for value in values]
