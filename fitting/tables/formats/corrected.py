"""A sheet in which a user has replaced the text of some cells."""

import functools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fitting.errors import InputError
from fitting.tables.formats.columns import CategoricalColumn, ColumnData, ColumnRequest, recoded
from fitting.tables.formats.held import HeldSheet
from fitting.tables.formats.sheet import MAX_COLUMNS, Row, Sheet
from fitting.tables.values.text import folded, tidy


class CorrectedSheet(HeldSheet):
    """A sheet with other text in some `cells`, each given by its row's number and its position.

    The columns that the sheet already holds are not parsed again.
    """

    _sheet: HeldSheet

    def __init__(self, sheet: HeldSheet, cells: Mapping[tuple[int, int], str]) -> None:
        super().__init__(sheet)
        self._texts: dict[int, dict[int, str]] = defaultdict(dict)
        for (row, column), text in sorted(cells.items()):
            if 0 <= column < MAX_COLUMNS:
                self._texts[row][column] = tidy(text)

    def notes(self) -> list[str]:
        """Which cells differ from the file. What they hold may be a student's answer."""
        places = [
            self.locate(row, column).removeprefix(f"{self.source}, ")
            for row, texts in self._texts.items()
            for column in texts
        ]
        if len(places) < 2:
            return [f"One cell was corrected, and differs from the file: {one}." for one in places]
        return [f"Some cells were corrected, and differ from the file: {'; '.join(places)}."]

    def records(self) -> Iterator[tuple[int, Sequence[Any]]]:
        return ((number, self._corrected(number, cells)) for number, cells in super().records())

    def rows(self) -> Iterator[Row]:
        return self._corrected_rows(self._sheet.rows())

    @functools.cached_property
    def head(self) -> list[Row]:
        return list(self._corrected_rows(self._sheet.head))

    def _corrected_rows(self, rows: Iterable[Row]) -> Iterator[Row]:
        corrected = (Row(row.number, tuple(self._corrected(*row))) for row in rows)
        return (row for row in corrected if any(row.cells))

    def _corrected(self, number: int, cells: Sequence[Any]) -> Sequence[Any]:
        if not (texts := self._texts.get(number)):
            return cells
        padded = [*cells, *[""] * (max(texts) + 1 - len(cells))]
        return [texts.get(column, cell) for column, cell in enumerate(padded)]

    def _parse(self, after_row: int, width: int) -> ColumnData:
        try:
            body = self._sheet.whole_body(after_row, width)
        except InputError as fault:
            if fault.location.row not in self._texts:
                raise
            # The correction may have removed a cell too many, which kept the sheet from being read.
            return Sheet.body(self, ColumnRequest(after_row, width, range(width)))
        return self._with_texts(body, range(width))

    def _some_columns(self, request: ColumnRequest) -> ColumnData:
        return self._with_texts(self._sheet.body(replace(request, numeric=())), request.columns)

    def _with_texts(self, body: ColumnData, positions: Sequence[int]) -> ColumnData:
        columns = list(body.columns)
        for number, texts in self._texts.items():
            for index in np.flatnonzero(body.row_numbers == number).tolist():
                for own, (position, column) in enumerate(zip(positions, columns, strict=True)):
                    if position in texts:
                        assert isinstance(column, CategoricalColumn)
                        columns[own] = _with_text(column, index, texts[position])
        return ColumnData(body.row_numbers, columns)


def _with_text(column: CategoricalColumn, index: int, text: str) -> CategoricalColumn:
    """The column with this text in one row. A label stands for its code, as it is shown."""
    labelled = (
        code for code, label in column.value_labels.items() if folded(label) == folded(text)
    )
    codes = column.codes.astype(np.intp)
    codes[index] = len(column.texts)
    return recoded(column, [*column.texts, next(labelled, text) if text else ""], codes)
