"""The fast path for reading columns from a large, regular CSV file.

pandas' parser is several times faster than Python's, but it ignores surplus cells and stray quotes.
So it is used only if the quotes are provably balanced and no row is too wide. Any other file goes
to Python's parser, which reports the fault.
"""

import csv
import io
import itertools
import os
import re
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fitting.support.arrays import Indices
from fitting.tables.formats.columns import (
    CategoricalColumn,
    ColumnData,
    ColumnRequest,
    ColumnValues,
    as_texts,
    taken,
)
from fitting.tables.formats.frame import categorical
from fitting.tables.formats.sheet import HEAD_ROWS, MAX_ROWS, Row
from fitting.tables.values.numbers import decimal_mark, read_number
from fitting.tables.values.text import folded

if TYPE_CHECKING:
    import pandas as pd

# Below this, importing pandas costs more than it saves.
SMALLEST_BYTES = 2**20
_LONGEST_SAMPLED = 2**16
_PIECE_BYTES = 2**22
_MOST_THREADS = 4


def read_in_bulk(
    utf8: bytes, separator: str, request: ColumnRequest, sample: Sequence[Row]
) -> ColumnData | None:
    """The columns, or None if the fast path does not apply. `sample` is the first data rows."""
    if len(utf8) < SMALLEST_BYTES or not sample:
        return None
    first, mark = sample[0].number, separator.encode()
    stream = io.BytesIO(utf8)
    for _ in range(first - 1):
        stream.readline()
    lines = _first_lines(utf8, mark, request.width, first, stream.tell())
    if lines is None or len(lines) > MAX_ROWS:
        return None
    start = stream.tell()
    sample = [*sample, *_sample_throughout(utf8, separator, request.width, start)]
    parser = _PandasParser.from_sample(separator, request, sample)
    # A line's end is surely a row's end only if no answer runs over several lines.
    one_line_each = len(lines) > 0 and lines[-1] - lines[0] < len(lines)
    pieces = _pieces(utf8, start, _piece_bytes(request)) if one_line_each else [slice(start, None)]
    columns = parser.read(utf8, pieces, len(lines))
    if columns is None and parser.numeric:  # a word among the numbers, such as "Total"
        as_text = dict.fromkeys(parser.numeric, object)
        columns = replace(parser, types=parser.types | as_text).read(utf8, pieces, len(lines))
    return None if columns is None else _without_blank_rows(ColumnData(lines, columns), utf8, mark)


@dataclass(frozen=True)
class _PandasParser:
    """How pandas is to read each column. Among numbers, the texts in `absent` are missing."""

    separator: str
    request: ColumnRequest
    types: dict[int, Any]
    decimal: str | None
    absent: list[str]

    @classmethod
    def from_sample(
        cls, separator: str, request: ColumnRequest, sample: Sequence[Row]
    ) -> "_PandasParser":
        texts = {row.cell(column) for row in sample for column in request.columns}
        lost = {text for text in texts if not text.isdigit() and folded(text) in request.missing}
        samples = {
            column: [text for row in sample if (text := row.cell(column)) and text not in lost]
            for column in request.columns
        }
        may_be_numbers = [*request.numeric, *([] if request.dated is None else [request.dated])]
        decimal = decimal_mark(text for column in may_be_numbers for text in samples[column])
        decimal = None if decimal == separator else decimal
        types = {
            column: _storage(texts, column in may_be_numbers, decimal)
            for column, texts in samples.items()
        }
        if request.dated is not None and any(":" in text for text in samples[request.dated]):
            types[request.dated] = object
        absent = ["", *lost, *request.missing, *map(str.upper, request.missing)]
        return cls(separator, request, types, decimal, absent)

    @property
    def numeric(self) -> list[int]:
        return [column for column, kind in self.types.items() if kind is float]

    def read(self, utf8: bytes, pieces: Sequence[slice], rows: int) -> list[ColumnValues] | None:
        """The requested columns, or None if a cell is not surely of its column's type."""
        # pandas parses, and numpy copies, without holding Python's lock.
        with ThreadPoolExecutor(min(_MOST_THREADS, os.cpu_count() or 1)) as threads:
            try:
                frames = list(threads.map(self._parse, itertools.repeat(utf8), pieces))
            except ValueError:
                return None
            if sum(map(len, frames)) != rows:
                return None
            parts = ([frame[column] for frame in frames] for column in self.request.columns)
            return list(threads.map(self._joined, self.request.columns, parts))

    def _parse(self, utf8: bytes, piece: slice) -> "pd.DataFrame":
        import pandas as pd

        text = utf8[piece]
        empty: dict[Any, list[str]] = dict.fromkeys(self.numeric, self.absent)
        frame: pd.DataFrame = pd.read_csv(
            io.BytesIO(text),
            sep=self.separator,
            names=range(self.request.width),
            usecols=list(self.types),
            index_col=False,
            dtype=self.types,
            decimal=self.decimal or ".",
            keep_default_na=False,
            na_values=empty,
            na_filter=bool(empty),
            skipinitialspace=b" " in text,  # this slows the parser
            skip_blank_lines=False,
            low_memory=len(text) > 2 * _piece_bytes(self.request),
        )
        for values in (frame[column].to_numpy() for column in self.numeric):
            # With no decimal mark in the sample, the point in "1.234" could be a thousands mark.
            if np.isinf(values).any() or (not self.decimal and (values > np.floor(values)).any()):
                raise ValueError("not surely a number")
        return frame

    def _joined(self, column: int, parts: "list[pd.Series[Any]]") -> ColumnValues:
        import pandas as pd

        if self.types[column] != "category":
            whole, dated = pd.concat(parts, ignore_index=True), column == self.request.dated
            is_plain = self.types[column] is float and not dated
            return whole.to_numpy() if is_plain else categorical(whole, dated)
        codes, position, end = np.empty(sum(map(len, parts)), np.intp), dict[str, int](), 0
        for part in parts:
            # A cell that a short row lacks has the code -1, and so reaches the empty text.
            texts = [*part.cat.categories.tolist(), ""]
            renumbered = np.array([position.setdefault(text, len(position)) for text in texts])
            start, end = end, end + len(part)
            renumbered.take(part.cat.codes.to_numpy(), out=codes[start:end], mode="wrap")
        return CategoricalColumn(codes, as_texts(list(position)))


def _piece_bytes(request: ColumnRequest) -> int:
    """Each piece has a cost for each column, so hundreds are read sooner from larger ones."""
    return 4 * _PIECE_BYTES if request.in_haste else _PIECE_BYTES


def _pieces(utf8: bytes, start: int, size: int) -> list[slice]:
    """Stretches of whole lines, which can be parsed side by side."""
    starts = [start]
    while 0 < (following := utf8.find(b"\n", starts[-1] + size) + 1) < len(utf8):
        starts.append(following)
    return [slice(*ends) for ends in itertools.pairwise([*starts, len(utf8)])]


def _first_lines(utf8: bytes, mark: bytes, width: int, first: int, start: int) -> Indices | None:
    """The line on which each row starts, or None if any has surplus cells or a stray quote."""
    others = bytes(set(range(256)) - set(mark + b'"\n'))
    skeleton = utf8.translate(None, others).split(b"\n", first - 1)[-1]
    ends = skeleton.count(b"\n")
    lines = np.arange(first, first + ends + (not utf8.endswith(b"\n")))
    if b'"' in skeleton and not any(
        utf8.find(before + b'"', start - 1) >= 0 for before in (mark, b"\n", b" ")
    ):
        skeleton = skeleton.replace(b'"', b"")  # none opens a cell, so all are text, as in 5'10"
    if b'"' in skeleton:
        stretches = skeleton.replace(b'""', b"").split(b'"')
        skeleton = b"".join(stretches[::2])
        if len(stretches) % 2 == 0:
            return None
        if skeleton.count(b"\n") < ends:  # some answers run over several lines
            content = np.frombuffer(utf8, np.uint8, offset=start - 1)
            quotes = np.flatnonzero(content == ord('"'))
            outside = np.concatenate([quotes[::2] - 1, quotes[1::2] + 1]).clip(max=len(content) - 1)
            if not np.isin(content[outside], list(mark + b'"\n')).all():
                return None
            quotes_before = np.searchsorted(quotes, np.flatnonzero(content == ord("\n")))
            lines = lines[quotes_before[: len(lines)] % 2 == 0]
    if mark * width in skeleton:
        # Harmless if the only surplus is one separator that closes every line.
        closed = utf8.count(mark + b"\n", start) + utf8.endswith(mark)
        if closed < ends + (not utf8.endswith(b"\n")) or mark * (width + 1) in skeleton:
            return None
    return lines


def _sample_throughout(utf8: bytes, separator: str, width: int, start: int) -> list[Row]:
    """Lines from all through the file, since a sorted one's first rows are not typical."""
    rows = []
    for offset in np.linspace(start, len(utf8), HEAD_ROWS, endpoint=False, dtype=int).tolist():
        whole = utf8[offset : offset + _LONGEST_SAMPLED].split(b"\n", 2)[1:-1]
        cells = next(csv.reader([line.decode() for line in whole], delimiter=separator), [])
        rows += [Row(0, tuple(map(str.strip, cells)))] if len(cells) == width else []
    return rows


def _storage(texts: Sequence[str], may_be_numbers: bool, decimal: str | None) -> Any:
    """The dtype to read a column as.

    Categories are fastest for few answers, and slowest for many.
    """
    distinct = set(texts)
    if len(distinct) <= len(texts) / 2:
        return "category"
    numbers = may_be_numbers and all(
        read_number(text) is not None if decimal else text.removeprefix("-").isdigit()
        for text in distinct
    )
    return float if numbers else object


def _without_blank_rows(body: ColumnData, utf8: bytes, mark: bytes) -> ColumnData:
    """Drop blank lines, but keep respondents who only left the requested columns empty."""
    empty = np.ones(len(body.row_numbers), dtype=bool)
    for column in body.columns:
        if not isinstance(column, CategoricalColumn):
            empty &= np.isnan(column)
            continue
        blank = np.array([not text for text in column.texts])
        empty &= blank.any() and blank[column.codes]
        if not empty.any():
            return body
    ends = np.flatnonzero(np.frombuffer(utf8, np.uint8) == ord("\n"))
    bounds = np.append(ends[body.row_numbers - 2], len(utf8))
    filled = re.compile(rb'[^"\n ' + mark + rb"]").search
    spans = zip(bounds[:-1][empty].tolist(), bounds[1:][empty].tolist(), strict=True)
    empty[empty] = [not filled(utf8, *span) for span in spans]
    return ColumnData(body.row_numbers[~empty], [taken(one, ~empty) for one in body.columns])
