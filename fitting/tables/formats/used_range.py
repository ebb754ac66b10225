"""Measures a worksheet from its XML, before the workbook library loads it.

That library fills the whole rectangle round the used cells, so one stray cell far from a small
table can cost gigabytes.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from fitting.errors import InputError, Location

MAX_AREA = 10_000_000  # a larger rectangle is refused if under 1 cell in 100 is filled
_CELLS_PER_FILLED = 100
_MOST_SCANNED = 1_000_000  # with more cells filled, the library's own limit of 100 million is lower
_LARGEST_XML = 200 * 2**20
_XLSX_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,7})"[^>]*(?<!/)><(?!/)')
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(\s[^>]*|/)?>")
_ODS_REPEAT = re.compile(rb'number-(?:rows|columns)-repeated="(\d{1,9})"')


def column_letters(column: int) -> str:
    """As in "AB", for a column counted from 1."""
    letters = ""
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return letters


def check_xlsx_sheet(content: bytes, name: str, source: Location) -> None:
    """Refuse this sheet if it is huge and nearly empty. Other formats pass."""
    if (xml := _part(content, _xlsx_path(content, name))).count(b"c>") < _MOST_SCANNED:
        found = _XLSX_CELL.findall(xml)
        number = {letters: _column_number(letters) for letters in {cell[0] for cell in found}}
        _check([(int(row), number[letters]) for letters, row in found], source)


def check_ods(content: bytes, source: Location) -> None:
    """The same for every sheet of an OpenDocument workbook, since those all load at once."""
    if (xml := _part(content, "content.xml")).count(b"office:value-type") < _MOST_SCANNED:
        for cells in _ods_sheets(xml):
            _check(cells, source)


def _check(cells: list[tuple[int, int]], source: Location) -> None:
    if not cells:
        return
    rows, columns = zip(*cells, strict=True)
    area = (max(rows) - min(rows) + 1) * (max(columns) - min(columns) + 1)
    if area > max(MAX_AREA, _CELLS_PER_FILLED * len(cells)):
        row, column = max(cells, key=lambda cell: cell[0] * cell[1])
        raise InputError(
            f"this lies far from the rest, and stretches the sheet over the limit of {MAX_AREA:,} "
            "cells for one so empty.",
            "Clear any stray cells, or copy the table to a new workbook.",
            source.at(f"cell {column_letters(column)}{row}"),
        )


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _part(content: bytes, path: str) -> bytes:
    """A file within the workbook. If it is absent or damaged, the library will say so."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return archive.read(path) if archive.getinfo(path).file_size < _LARGEST_XML else b""
    except Exception:
        return b""


def _xlsx_path(content: bytes, name: str) -> str:
    try:
        sheets = ElementTree.fromstring(_part(content, "xl/workbook.xml")).iterfind(".//{*}sheet")
        links = ElementTree.fromstring(_part(content, "xl/_rels/workbook.xml.rels"))
    except ElementTree.ParseError:
        return ""
    own = next((sheet.attrib for sheet in sheets if sheet.get("name") == name), {})
    ids = [value for key, value in own.items() if key.endswith("}id")]
    target = next((link.get("Target", "") for link in links if link.get("Id") in ids), "")
    return posixpath.join("xl", target).lstrip("/")


def _ods_sheets(xml: bytes) -> Iterator[list[tuple[int, int]]]:
    """Each sheet's filled cells. A repeated one is listed at its last place."""
    cells: list[tuple[int, int]] = []
    row = column = 0
    for tag, attributes in _ODS_TAG.findall(xml):
        repeat = int(found[1]) if (found := _ODS_REPEAT.search(attributes)) else 1
        if tag == b"table":
            yield cells
            cells, row = [], 0
        elif tag == b"table-row":
            row, column = row + repeat, 0
        else:
            column += repeat
            cells += [(row, column)] if b"office:value-type" in attributes else []
    yield cells
