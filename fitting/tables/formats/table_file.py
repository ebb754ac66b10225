"""Opens any source of a table, and chooses the sheet that holds it."""

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import IO, TYPE_CHECKING, TypeAlias

from fitting.errors import InputError, Location, listed, quoted, suggestion
from fitting.support import charsets
from fitting.support.files import MemoryFile
from fitting.tables.formats import r_data, readstat, workbook
from fitting.tables.formats.delimited import ways_to_split
from fitting.tables.formats.frame import FrameSheet, TabularResult
from fitting.tables.formats.sheet import Sheet
from fitting.tables.formats.source import Origin, read_source
from fitting.tables.values.options import Reading
from fitting.tables.values.text import folded

if TYPE_CHECKING:
    import pandas as pd

TableSource: TypeAlias = (
    "str | os.PathLike[str] | IO[str] | IO[bytes] | MemoryFile | pd.DataFrame | TabularResult"
)

_MARKUP = re.compile(rb"\s*<(!doctype|html|table|\?xml|meta|head)", re.IGNORECASE)


@dataclass(frozen=True)
class TableFile:
    """An opened source, with the candidate sheets that might hold the table.

    For a workbook those are its sheets, and for text they are the ways to split its lines into
    cells. A later tier, such as the hidden sheets, is searched only if the earlier ones fail.
    """

    origin: Origin
    tiers: Sequence[Sequence[Sheet]]
    guessed_encoding: str | None = None

    def choose(self, score: Callable[[Sheet], float], enough: float = 1) -> Sheet:
        """The sheet with the best score.

        If several worksheets score `enough`, the user must pick.
        """
        scores: dict[Sheet, float] = {}
        faults = []
        for sheets in self.tiers:
            for sheet in sheets:
                try:
                    scores[sheet] = score(sheet)
                except InputError as fault:
                    # Split in an unlikely way, any text can seem faulty.
                    faults += [fault] if sheet.name or sheet is self.tiers[0][0] else []
            fitting = [sheet for sheet in scores if scores[sheet] >= enough]
            fitting.sort(key=lambda sheet: -scores[sheet])
            if len(names := [sheet.name for sheet in fitting if sheet.name]) > 1:
                raise self.origin.error(
                    f"the sheets {listed(map(quoted, names))} each hold a table.",
                    f"Choose one, as in `sheet={quoted(names[0])}`.",
                )
            if fitting:
                break
        else:
            if faults:
                raise faults[0]
        if not scores:
            raise self.origin.error("has no sheet of cells.", "Save the table in one.")
        return max(scores, key=scores.__getitem__)


def open_table_file(source: TableSource, reading: Reading) -> TableFile:
    if not (isinstance(source, str | os.PathLike | MemoryFile) or hasattr(type(source), "read")):
        frame = FrameSheet.of(source)
        file = TableFile(Origin(str(frame.source), None, frame.checksum()), [[frame]])
    else:
        file = _from_bytes(*read_source(source), reading)  # type: ignore[arg-type]
    return file if reading.sheet is None else with_one_sheet(file, reading.sheet)


def _from_bytes(origin: Origin, content: bytes, reading: Reading) -> TableFile:
    """Detect the format from the content, since a name such as "export.xls" is often wrong."""
    name = Location(origin.name)
    if content.startswith(workbook.SIGNATURES):
        return TableFile(origin, workbook.read_sheets(content, name))
    if kind := readstat.kind_of(content):
        return TableFile(origin, [[readstat.ReadstatSheet(content, name, kind, reading.encoding)]])
    if r_data.SIGNATURE.match(content):
        return TableFile(origin, [r_data.read_sheets(content, name, reading.encoding)])
    remedy = 'Save the table as "CSV UTF-8" or as a workbook, or name its `encoding=`.'
    utf8, guessed = charsets.decode(content, name, remedy, reading.encoding)
    if _MARKUP.match(utf8):
        raise origin.error(
            "a web page or XML, not a table.",
            "Open it in a spreadsheet and save it as xlsx or CSV.",
        )
    return TableFile(origin, ways_to_split(utf8, name), guessed_encoding=guessed)


def with_one_sheet(file: TableFile, wanted: str) -> TableFile:
    """Keep only the sheet with this name, or else at this position counted from 1."""
    named = {sheet.name: sheet for tier in file.tiers for sheet in tier if sheet.name}
    if not named:
        raise file.origin.error("not a workbook, so it has no sheets.", "Leave out `sheet=`.")
    choices = {str(position): sheet for position, sheet in enumerate(file.tiers[0], 1)}
    choices |= {folded(name): sheet for name, sheet in named.items()}
    if folded(wanted) not in choices:
        location = Location(file.origin.name, option="sheet")
        raise InputError(
            f"no sheet is named {quoted(wanted)}.", suggestion(wanted, named), location
        )
    return TableFile(file.origin, [[choices[folded(wanted)]]])
