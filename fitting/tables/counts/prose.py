"""A survey in a sentence, such as "42% binge, n = 800"."""

import re
from collections.abc import Sequence

from fitting.errors import quoted
from fitting.tables.counts.layout import Cell, Entry, Layout
from fitting.tables.labels import STATED_SIZE, Label, read_label
from fitting.tables.sheet import Row, Sheet
from fitting.tables.years import looks_like_year

_PERCENT = re.compile(r"(\d+(?:[.,]\d+)?) ?(?:%|per ?cent\b)")
_YEAR = re.compile(r"(?:(?:fall|autumn|winter|spring|summer) )?\b\d{4}(?:[-–/]\d{2,4})?\b", re.I)
_SIZE_IN_WORDS = re.compile(r"\b(?:out )?of (\d{1,3}(?:,\d{3})+|\d+)\b")
_CLAUSE_END = re.compile(r"[;()|]|[,.](?!\d)|(?<!\d),|\band (?=\d)")
_IDLE = re.compile(r"\b(in|are|were|is|was|the|our|reported|report|surveyed|about)\b|[:=]", re.I)
_EXAMPLE = 'Write it like "42% binge, n = 800".'


def has_prose(sheet: Sheet, rows: Sequence[Row]) -> bool:
    clauses = (c for row in rows for c in _CLAUSE_END.split(_take_apart(sheet, row)[0]))
    return any(_PERCENT.search(clause) and _group(clause).groups for clause in clauses)


def read_prose(sheet: Sheet, rows: Sequence[Row]) -> Layout:
    """A survey may run over several lines. A new year, or a group said again, starts the next."""
    layout = Layout(sheet, sheet.place(rows[0].number))
    for row in rows:
        text, size, year = _take_apart(sheet, row)
        line = Cell(text, sheet, row.number, None)
        values = {Label("size"): line._replace(text=size)} if size else {}
        for clause in _CLAUSE_END.split(text):
            if not (percent := _PERCENT.search(clause)):
                continue
            label = _group(clause)
            if not label.groups or label in values:
                raise line.error(f"{quoted(clause.strip())} names no group of its own. {_EXAMPLE}")
            values[label] = line._replace(text=f"{percent[1]}%")
        last = layout.entries[-1] if layout.entries else None
        if last is None or (year and last.values and last.year) or last.values.keys() & values:
            last = Entry(line)
            layout.entries.append(last)
        last.values |= values
        last.year = line._replace(text=year) if year and (values or not last.values) else last.year
    layout.entries = [entry for entry in layout.entries if entry.values]
    return layout


def _take_apart(sheet: Sheet, row: Row) -> tuple[str, str, str]:
    """A line's text without the sample size and the year, and those two."""
    text = (sheet.separator.strip() or " ").join(row.cells)[:1000]
    size = STATED_SIZE.search(text) or _SIZE_IN_WORDS.search(text)
    text = text.replace(size[0], " ", 1) if size else text
    year = next(filter(looks_like_year, _YEAR.findall(text)), "")
    return text.replace(year, "", 1), re.sub(r"\D", "", size[1]) if size else "", year


def _group(clause: str) -> Label:
    return read_label(_IDLE.sub(" ", _PERCENT.sub(" ", clause, count=1)).strip())
