"""A file or a DataFrame as rows of text, each of which knows where it came from.

Cells stay text until their meaning is known. pandas is not used on files, because it renames
repeated headers, reads "None" as missing and shifts columns after a trailing comma.
"""

import csv
import hashlib
import io
import itertools
import os
import unicodedata
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from fitting import files
from fitting.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

TableSource: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"

MAX_MEGABYTES = 50
_SEPARATORS = ",;\t|"
_SAMPLE_ROWS = 50
_INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060"


class Row(NamedTuple):
    place: str
    cells: tuple[str, ...]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Origin:
    """What was read. The checksum is of a file's bytes, or of a DataFrame's cells as text."""

    name: str
    path: Path | None
    sha256: str


@dataclass(frozen=True)
class Sheet:
    origin: Origin
    rows: list[Row]  # none of them empty
    notes: tuple[str, ...] = ()


def read_sheet(source: TableSource) -> Sheet:
    if isinstance(source, str | os.PathLike):
        return _from_file(Path(source))
    import pandas as pd

    if not isinstance(source, pd.DataFrame):
        raise InputError(
            f"survey: a {type(source).__name__} is not a table. Give a path or a DataFrame."
        )
    return _from_frame(source)


def _from_file(path: Path) -> Sheet:
    content = files.read_bytes(path, MAX_MEGABYTES)
    name = tidy(path.name)
    text, encoding = files.decode(content, name, 'Save the table as "CSV UTF-8".')
    separator = max(_SEPARATORS, key=lambda candidate: _regularity(text, candidate))
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows, line = [], 1
    try:
        for cells in reader:
            rows.append(Row(f"line {line}", tuple(map(tidy, cells))))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, line {line}: {error}. Look for an unclosed quote.") from None
    notes = []
    if encoding == files.LEGACY_ENCODING:
        notes.append(
            "The file is not UTF-8, so it was read as Western European text. If a name looks "
            'wrong, save it as "CSV UTF-8".'
        )
    origin = Origin(name, path.absolute(), hashlib.sha256(content).hexdigest())
    return Sheet(origin, [row for row in rows if any(row.cells)], tuple(notes))


def _regularity(text: str, separator: str) -> tuple[int, int]:
    """How many of the first lines this separator splits alike, and into how many cells."""
    lines = itertools.islice(io.StringIO(text), _SAMPLE_ROWS)
    widths = Counter(line.rstrip().rstrip(separator).count(separator) for line in lines)
    return max(((count, width) for width, count in widths.items() if width), default=(0, 0))


def _from_frame(frame: "pd.DataFrame") -> Sheet:
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    cells = frame.astype(object).where(frame.notna(), "").to_numpy()
    rows = [Row("header", tuple(tidy(str(name)) for name in frame.columns))]
    for label, values in zip(frame.index, cells, strict=True):
        rows.append(Row(f"row {label}", tuple(tidy(str(value)) for value in values)))
    checksum = hashlib.sha256(repr([row.cells for row in rows]).encode()).hexdigest()
    return Sheet(Origin("DataFrame", None, checksum), [row for row in rows if any(row.cells)])


def tidy(text: str) -> str:
    """Text on one line with single spaces, and with nothing that a terminal would obey."""
    if not text.isprintable():
        text = "".join(
            " " if unicodedata.category(letter) in ("Cc", "Cs") else letter
            for letter in text
            if letter not in _INVISIBLE
        )
    return unicodedata.normalize("NFC", " ".join(text.split()))
