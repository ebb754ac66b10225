"""Reads SPSS, Stata and SAS files, whose codes can have labels or be declared missing."""

import functools
import io
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from fitting.errors import Location
from fitting.tables.formats.columns import CategoricalColumn, ColumnData, ColumnRequest
from fitting.tables.formats.frame import FrameSheet
from fitting.tables.formats.sheet import HEAD_ROWS, Sheet
from fitting.tables.values.numbers import read_number
from fitting.tables.values.text import as_text, tidy

# By the name of pyreadstat's reader: what the format is called, and how its files start.
_FORMATS = {
    "sav": ("SPSS", rb"\$FL[23]"),
    "dta": ("Stata", rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01"),
    "xport": ("SAS transport", rb"HEADER RECORD\*{7}LIB"),
    "sas7bdat": ("SAS", rb"\0{12}\xc2\xea\x81\x60"),
}


# Dates count from 1960, and pyreadstat converts them only in the few formats that it lists.
_DATE_FORMAT = re.compile(r"%-?t?d.*|(MONYY|WORDDAT|WEEKDAT|YYMM|MMYY|MMDDYY|DDMMYY|YYQ|YEAR).*")
_DATETIME_FORMAT = re.compile(r"%-?t[cC].*|DATEAMPM.*")
_PERIODS_A_YEAR = {"%tm": 12, "%tq": 4, "%th": 2}


def kind_of(content: bytes) -> str | None:
    return next((kind for kind, (_, start) in _FORMATS.items() if re.match(start, content)), None)


class LabelledSheet(Sheet):
    """An SPSS, Stata or SAS file as a sheet.

    These are often wide, so only what is requested is read.
    """

    def __init__(self, content: bytes, source: Location, kind: str, encoding: str | None) -> None:
        super().__init__(source)
        self._content, self._kind, self._encoding = content, kind, encoding
        # Kept as they are, so that the rules can give "Valid skip" a meaning.
        self._declared = {} if kind == "xport" else {"user_missing": True}
        _, about = self._read(metadataonly=True, **self._declared)
        self._formats = {name: form or "" for name, form in about.original_variable_types.items()}
        self._names: list[str] = about.column_names
        self.check_size(len(self._names), about.number_rows or 0)
        self.variable_labels = [as_text(label) for label in about.column_labels]
        self._value_labels = [
            {
                as_text(code): tidy(label)
                for code, label in about.variable_value_labels.get(name, {}).items()
            }
            for name in self._names
        ]

    def records(self) -> Iterator[tuple[int, Sequence[Any]]]:
        yield 1, self._names
        last = 1
        for rows in (HEAD_ROWS, 0):  # 0 is all
            for number, record in self._sheet(row_limit=rows)[0].records():
                if number > last:
                    last = number
                    pairs = zip(map(as_text, record), self._value_labels, strict=True)
                    yield number, [labels.get(code, code) for code, labels in pairs]

    def row_name(self, number: int) -> str:
        return f"case {number - 1}" if number > 1 else "variable names"

    def body(self, request: ColumnRequest) -> ColumnData:
        read = sorted(set(request.columns))
        position = {column: index for index, column in enumerate(read)}
        names = [self._names[column] for column in read]
        sheet, about = self._sheet(usecols=names, **self._declared)
        declared = {*about.missing_ranges, *about.missing_user_values}
        within = replace(
            request,
            columns=[position[column] for column in request.columns],
            dated=None if request.dated is None else position[request.dated],
            numeric=[
                position[column]
                for column in request.numeric
                if not self._value_labels[column] and self._names[column] not in declared
            ],
        )
        body = sheet.body(within)
        columns = [
            replace(
                values,
                value_labels=self._value_labels[column],
                declared_missing=_declared_missing(values.texts, self._names[column], about),
            )
            if isinstance(values, CategoricalColumn)
            else values
            for column, values in zip(request.columns, body.columns, strict=True)
        ]
        return ColumnData(body.row_numbers, columns)

    def _sheet(self, **selection: object) -> tuple[FrameSheet, Any]:
        forms = set(self._formats.values())
        frame, about = self._read(
            dates_as_pandas_datetime=True,
            extra_date_formats=list(filter(_DATE_FORMAT.fullmatch, forms)),
            extra_datetime_formats=list(filter(_DATETIME_FORMAT.fullmatch, forms)),
            **selection,
        )
        for name in frame.columns:
            if periods := _PERIODS_A_YEAR.get(self._formats.get(name, "")[:3]):
                frame[name] = frame[name].map(functools.partial(_first_day, periods=periods))
        return FrameSheet(frame, self.source, range(len(frame))), about

    def _read(self, **options: object) -> tuple[Any, Any]:
        import pyreadstat

        read = getattr(pyreadstat, f"read_{self._kind}")
        unreadable = (pyreadstat.ReadstatError, pyreadstat.PyreadstatError)
        try:
            frame, about = read(io.BytesIO(self._content), encoding=self._encoding, **options)
        except (*unreadable, ValueError, OverflowError) as error:
            raise self.error(
                f"cannot be read as {_FORMATS[self._kind][0]} data ({tidy(str(error))}).",
                "Save it again, or name its `encoding=`.",
            ) from None
        return frame, about


def _first_day(period: object, periods: int) -> str:
    """The first day of one of Stata's months, quarters or half-years."""
    if not isinstance(period, int | float) or math.isnan(period):
        return ""
    years, within = divmod(int(period), periods)
    return f"{1960 + years}-{within * 12 // periods + 1:02}-01"


def _declared_missing(texts: Sequence[str], name: str, about: Any) -> frozenset[str]:
    spans = [(span["lo"], span["hi"]) for span in about.missing_ranges.get(name, ())]
    listed = {*about.missing_user_values.get(name, ()), *(as_text(low) for low, _ in spans)}
    numeric = [(low, high) for low, high in spans if not isinstance(low, str)]
    return frozenset(
        text
        for text in texts
        if text in listed
        or any(low <= n <= high for low, high in numeric if (n := read_number(text)) is not None)
    )
