"""Whole columns of a sheet, which is how large exports of respondents are read."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from fitting.support.arrays import Floats, Indices, Mask
from fitting.tables.values.numbers import is_ambiguous
from fitting.tables.values.text import as_text
from fitting.tables.values.years import TIME_OF_DAY

_FEW = 1000
_NOT_IN_NUMBERS = re.compile(r"[^0-9.-]")


@dataclass(frozen=True)
class CategoricalColumn:
    """A column stored as its distinct `texts`, and each row's index among them in `codes`.

    SPSS and Stata files can also give labels for those texts, and declare some as missing.
    """

    codes: Indices
    texts: Sequence[str]
    value_labels: Mapping[str, str] = field(default_factory=dict)
    declared_missing: frozenset[str] = frozenset()

    def by_row(self, flags: Sequence[bool]) -> Mask:
        """Expand one flag for each text to one for each row."""
        return np.array(flags, dtype=bool)[self.codes]


# Where nearly every row has a number of its own, as with weights, the numbers come directly.
ColumnValues: TypeAlias = CategoricalColumn | Floats


@dataclass(frozen=True)
class ColumnRequest:
    """The columns to read, from the rows that follow a header of this width."""

    after_row: int
    width: int
    columns: Sequence[int]
    dated: int | None = None  # its times of day may be dropped
    numeric: Sequence[int] = ()  # these may come as numbers
    missing: Sequence[str] = ()  # among numbers, these texts may come as NaN, in any case
    in_haste: bool = False  # time matters more than memory


class ColumnData(NamedTuple):
    """The requested columns, with the row number of each record in them."""

    row_numbers: Indices
    columns: Sequence[ColumnValues]


def taken(column: ColumnValues, rows: Mask) -> ColumnValues:
    """Only these rows of a column."""
    if isinstance(column, CategoricalColumn):
        return replace(column, codes=column.codes[rows])
    return column[rows]


def recoded(column: CategoricalColumn, texts: Sequence[str], codes: Indices) -> CategoricalColumn:
    """The column with these texts and codes, less any text that is repeated or is in no row."""
    position: dict[str, int] = {}
    renumbered = np.zeros(len(texts), dtype=np.intp)
    for code in np.unique(codes).tolist():
        renumbered[code] = position.setdefault(texts[code], len(position))
    return replace(column, codes=renumbered[codes], texts=list(position))


def as_plain_numbers(column: ColumnValues) -> ColumnValues:
    """Each row's number, if the column has many and nothing else. They are then read at one go."""
    if not isinstance(column, CategoricalColumn) or len(column.texts) <= _FEW:
        return column
    if column.value_labels or column.declared_missing:
        return column
    pointed = [text for text in column.texts if "." in text]
    if _NOT_IN_NUMBERS.search("".join(column.texts)) or (
        pointed and all(map(is_ambiguous, pointed))
    ):
        return column
    try:
        numbers = np.array([float(text or "nan") for text in column.texts])
    except ValueError:
        return column
    return column if np.isinf(numbers).any() else numbers[column.codes]


def dates_only(values: Sequence[Any]) -> list[Any]:
    """Drop the times of day, so that a million timestamps leave few dates to parse."""
    cut = TIME_OF_DAY.sub
    return [cut("", value) if type(value) is str else as_text(value) for value in values]


def as_texts(values: list[Any]) -> list[str]:
    """Each value as text. A million ids that are tidy already are checked at one go."""
    if len(values) > _FEW and {*map(type, values)} == {str}:
        joined = f"|{'|'.join(values)}|"
        spaced = " " in joined and any(gap in joined for gap in ("  ", " |", "| "))
        if joined.isascii() and joined.isprintable() and not spaced:
            return values
    return list(map(as_text, values))
