"""The cells around a fault, so that a user can see it without opening the file."""

import contextlib
import itertools
from collections.abc import Sequence

from fitting.api.reading.records import Excerpt
from fitting.errors import InputError, Location
from fitting.tables.formats.held import HeldSheet
from fitting.tables.formats.sheet import Row
from fitting.tables.respondents.suggest.columns import find_header

_ROWS_EACH_SIDE = 2
_FIRST_ROWS = 6
_COLUMNS = 7
_LONGEST_CELL = 60
_LONGEST_AT_FAULT = 2000  # the user may want to correct it


def excerpt_at(location: Location, sheets: Sequence[HeldSheet]) -> Excerpt | None:
    """The cells around this place, or the first rows if it is the whole file or sheet."""
    position = location.position
    if position:
        sheets = [sheet for sheet in sheets if sheet.key == position.key]
    else:
        sheets = [sheet for sheet in sheets if sheet.source.place == location.place] or sheets[:1]
    if not sheets or location.file != sheets[0].source.file:
        return None
    sheet, row, column = sheets[0], location.row, location.column
    with contextlib.suppress(InputError):
        if row is None:
            return _excerpt(sheet, [], sheet.head[:_FIRST_ROWS], None, None)
        header = [one for one in _header_rows(sheet) if one.number <= row]
        near = sheet.rows_around(row, _ROWS_EACH_SIDE)
        return _excerpt(sheet, header, near, row, column)
    # The lines of a text that cannot be split into cells can still be shown.
    with contextlib.suppress(InputError):
        first = (row or 0) - _ROWS_EACH_SIDE
        lines = itertools.dropwhile(lambda line: line.number < first, sheet.sentences())
        return _excerpt(
            sheet, [], list(itertools.islice(lines, 2 * _ROWS_EACH_SIDE + 1)), row, None
        )
    return None


def _header_rows(sheet: HeldSheet) -> Sequence[Row]:
    return find_header(sheet).rows if len(sheet.head) > 1 else sheet.head


def _excerpt(
    sheet: HeldSheet,
    header: Sequence[Row],
    near: Sequence[Row],
    row: int | None,
    column: int | None,
) -> Excerpt | None:
    rows = sorted({one.number: one for one in (*near, *header)}.values())
    if not rows:
        return None
    filled = (position for one in rows for position, cell in enumerate(one.cells) if cell)
    width = max([column or 0, *filled]) + 1
    start = max(min((column or 0) - _COLUMNS // 2, width - _COLUMNS), 0)
    # The first column most often says whose row it is.
    columns = [0, *range(start + 1, min(start + _COLUMNS, width))]

    def shown(one: Row, position: int) -> str:
        text = one.cell(position)
        longest = _LONGEST_AT_FAULT if (one.number, position) == (row, column) else _LONGEST_CELL
        return text if len(text) <= longest else f"{text[: longest - 3]}..."

    return Excerpt(
        {position: sheet.column_name(position) for position in columns},
        [(one.number, [shown(one, position) for position in columns]) for one in rows],
        row,
        column,
        [sheet.row_name(one.number) for one in rows],
        sum(one.number <= header[-1].number for one in rows) if header else 0,
    )
