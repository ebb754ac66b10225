"""Excel and OpenDocument workbooks."""

import functools
import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from fitting.errors import InputError, Location, SheetPosition, quoted
from fitting.tables.formats import used_range
from fitting.tables.formats.sheet import Sheet
from fitting.tables.formats.source import ZIP
from fitting.tables.values.text import tidy

if TYPE_CHECKING:
    from python_calamine import CalamineSheet, CalamineWorkbook

SIGNATURES = (ZIP, b"\xd0\xcf\x11\xe0")


def read_sheets(content: bytes, source: Location) -> tuple[list[Sheet], list[Sheet]]:
    """The visible sheets, and the hidden ones."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    visible: list[Sheet] = []
    hidden: list[Sheet] = []
    used_range.check_ods(content, source)
    with _as_input_errors(source):
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for about in workbook.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            shown = about.visible == SheetVisibleEnum.Visible
            (visible if shown else hidden).append(Worksheet(workbook, content, source, about.name))
    return visible, hidden


class Worksheet(Sheet):
    """One sheet of a workbook, loaded on first use."""

    def __init__(
        self, workbook: "CalamineWorkbook", content: bytes, source: Location, name: str
    ) -> None:
        super().__init__(source.at(f"sheet {quoted(name)}"), tidy(name))
        self._load = functools.partial(workbook.get_sheet_by_name, name)
        self._check = functools.partial(used_range.check_xlsx_sheet, content, name, self.source)

    @functools.cached_property
    def _cells(self) -> "CalamineSheet":
        self._check()
        with _as_input_errors(self.source):
            return self._load()

    def records(self) -> Iterator[tuple[int, Sequence[Any]]]:
        cells = self._cells
        if cells.start is None:
            return
        self.check_size(cells.width, cells.height)
        # The rows start at the sheet's first, but the columns at the first that is used.
        with _as_input_errors(self.source):
            yield from enumerate(cells.iter_rows(), 1)

    def column_name(self, column: int) -> str:
        first_column = (self._cells.start or (0, 0))[1] + 1
        return used_range.column_letters(first_column + column)

    def locate(self, row: int, column: int | None = None, heading: str = "") -> Location:
        if column is None:
            return super().locate(row)
        place = f"cell {self.column_name(column)}{row}"
        return self.source.at(place, SheetPosition(self.key, row, column))


@contextmanager
def _as_input_errors(source: Location) -> Iterator[None]:
    from python_calamine import CalamineError, PasswordError

    try:
        yield
    except PasswordError:
        raise InputError("has a password.", "Save a copy without one.", source) from None
    except BaseException as error:
        # A damaged file can make the Rust library panic, which is no ordinary exception.
        panic = type(error).__name__ == "PanicException"
        if not (panic or isinstance(error, CalamineError | OSError | ValueError | OverflowError)):
            raise
        raise InputError(
            f"cannot be read as a workbook ({tidy(str(error))}).",
            "Copy the table to a new workbook, or save it as CSV.",
            source,
        ) from None
