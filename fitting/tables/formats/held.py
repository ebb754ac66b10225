"""A sheet that is held open, so that it is parsed once however often it is read."""

import functools
import itertools
import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fitting.errors import InputError, Location
from fitting.tables.formats.columns import (
    CategoricalColumn,
    ColumnData,
    ColumnRequest,
    dates_only,
    recoded,
)
from fitting.tables.formats.sheet import Finding, Row, Sheet
from fitting.tables.values.text import as_text

_SERIAL_TIME = re.compile(r"(?<=^\d{5})\.\d{4,}$")


class HeldSheet(Sheet):
    """Another sheet, with everything that has been read from it.

    The first request for columns reads them all, since a second pass costs nearly as much for one.
    """

    def __init__(self, sheet: Sheet) -> None:
        super().__init__(sheet.source, sheet.name)
        self.separator, self.variable_labels = sheet.separator, sheet.variable_labels
        self._sheet = sheet
        self._findings: dict[Hashable, Any] = {}
        self._bodies: dict[tuple[int, int], ColumnData] = {}

    @property
    def key(self) -> str:
        return self._sheet.key

    def records(self) -> Iterator[tuple[int, Sequence[Any]]]:
        return self._sheet.records()

    def rows(self) -> Iterator[Row]:
        return self._sheet.rows()

    @functools.cached_property
    def head(self) -> list[Row]:
        return self._sheet.head

    def sentences(self) -> Iterator[Row]:
        return self._sheet.sentences()

    def row_name(self, number: int) -> str:
        return self._sheet.row_name(number)

    def column_name(self, column: int) -> str:
        return self._sheet.column_name(column)

    def locate(self, row: int, column: int | None = None, heading: str = "") -> Location:
        return self._sheet.locate(row, column, heading)

    def remember(self, key: Hashable, find: Callable[[], Finding]) -> Finding:
        if key not in self._findings:
            try:
                self._findings[key] = find()
            except InputError as fault:
                self._findings[key] = fault
        found: Finding | InputError = self._findings[key]
        if isinstance(found, InputError):
            raise found.with_traceback(None)
        return found

    def body(self, request: ColumnRequest) -> ColumnData:
        shape = request.after_row, request.width
        try:
            whole = self.whole_body(*shape)
        except InputError as fault:
            if fault.location.position:
                raise
            return self._some_columns(request)  # the fault may be in one that is not wanted
        columns = []
        for position in request.columns:
            column = _as_text(whole, position)
            if position == request.dated:
                column = self.remember((*shape, position), functools.partial(_as_dates, column))
            columns.append(replace(column, codes=column.codes.astype(np.intp)))
        return ColumnData(whole.row_numbers, columns)

    def whole_body(self, after_row: int, width: int) -> ColumnData:
        """Every column as text, with codes of the smallest type that holds them."""
        shape = after_row, width
        self._bodies[shape] = self.remember(shape, functools.partial(self._parse, *shape))
        return self._bodies[shape]

    def rows_around(self, number: int, reach: int) -> list[Row]:
        """The row with this number, and up to `reach` rows on each side."""
        if len(self.head) <= reach or number >= self.head[-reach - 1].number:
            for body in self._bodies.values():
                if (index := np.flatnonzero(body.row_numbers == number)).size:
                    first, last = max(index[0] - reach, 0), index[0] + reach + 1
                    return [_row(body, one) for one in range(len(body.row_numbers))[first:last]]
        return self.remember(("rows", number, reach), lambda: self._search(number, reach))

    def _some_columns(self, request: ColumnRequest) -> ColumnData:
        return self._sheet.body(request)

    def _search(self, number: int, reach: int) -> list[Row]:
        filled = (one for one in self.records() if one[1].count("") < len(one[1]))
        before: list[tuple[int, Sequence[Any]]] = []
        for record in filled:
            before = [*before[-reach:], record]
            if record[0] >= number:
                break
        near = [*before, *itertools.islice(filled, reach)]
        return [Row(own, tuple(map(as_text, values))) for own, values in near]

    def _parse(self, after_row: int, width: int) -> ColumnData:
        body = self._sheet.body(ColumnRequest(after_row, width, range(width), in_haste=True))
        columns = [_as_text(body, position) for position in range(width)]
        small = [
            replace(c, codes=c.codes.astype(np.min_scalar_type(len(c.texts)))) for c in columns
        ]
        return ColumnData(body.row_numbers, small)


def _as_text(body: ColumnData, position: int) -> CategoricalColumn:
    column = body.columns[position]
    assert isinstance(column, CategoricalColumn)
    return column


def _as_dates(column: CategoricalColumn) -> CategoricalColumn:
    if column.value_labels or column.declared_missing:
        return column
    dates = [_SERIAL_TIME.sub("", text).strip() for text in dates_only(column.texts)]
    return recoded(column, dates, column.codes)


def _row(body: ColumnData, index: int) -> Row:
    columns = (_as_text(body, position) for position in range(len(body.columns)))
    cells = [one.value_labels.get(text := one.texts[one.codes[index]]) or text for one in columns]
    return Row(int(body.row_numbers[index]), tuple(cells))
