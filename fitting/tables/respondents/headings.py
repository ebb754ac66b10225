"""Finds an export's header, which may take several rows, and the columns that the rules name."""

import functools
import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fitting.errors import InputError, Location, closest, listed, quoted, suggestion
from fitting.tables.formats.sheet import Row, Sheet, fill_right
from fitting.tables.respondents.answer_text import amount_in
from fitting.tables.respondents.rules import Rules
from fitting.tables.values.numbers import read_number
from fitting.tables.values.text import folded
from fitting.tables.values.years import looks_like_year

_MOST_TITLE_ROWS = 50
_MOST_HEADER_ROWS = 3
_IMPORT_ID = re.compile(r"""\{\s*["']ImportId""")
_SUBHEADINGS = {"Response", "Open-Ended Response", "ResponseID"}


@dataclass(frozen=True)
class ExportHeader:
    """The rows that head an export, such as Qualtrics's codes, questions and import IDs."""

    sheet: Sheet
    rows: Sequence[Row]

    @functools.cached_property
    def names(self) -> list[list[str]]:
        """Every name of each column: its code first, then its question."""
        lines = [row.cells for row in self.rows] + [self.sheet.variable_labels]
        if len(self.rows) > 1 and not all(self.rows[0].cells):
            # A question stands once above its items, which another question may share.
            questions = fill_right(self.rows[0], len(self.rows[1].cells))
            pairs = zip(questions, self.rows[1].cells, strict=False)
            lines.append([f"{question} - {item}" if item else "" for question, item in pairs])
        names = [
            [name for name in column if name and not _IMPORT_ID.match(name)]
            for column in itertools.zip_longest(*lines)
        ]
        while names and not names[-1]:
            names.pop()
        return names

    @functools.cached_property
    def _folded_names(self) -> list[list[str]]:
        return [[folded(name) for name in names] for names in self.names]

    def question(self, column: int) -> str:
        """The column's longest name."""
        return max(self.names[column], key=len)

    def find(self, heading: str) -> list[int]:
        """The columns with this heading. An exact match in the first row excludes any other."""
        exact = [column for column, cell in enumerate(self.rows[0].cells) if cell == heading]
        wanted = folded(heading)
        return exact or [i for i, names in enumerate(self._folded_names) if wanted in names]

    def count_found(self, rules: Rules) -> int:
        return sum(bool(self.find(heading)) for heading in rules.headings.values())


def possible_headers(sheet: Sheet) -> Iterator[ExportHeader]:
    rows = sheet.head
    for start in range(min(len(rows), _MOST_TITLE_ROWS)):
        block = rows[start : start + _MOST_HEADER_ROWS]
        length = 1
        for index, row in enumerate(block[1:], 1):
            if any(map(_IMPORT_ID.match, row.cells)) or (
                length == index
                and not sheet.variable_labels
                and _continues_header(row, block[0], rows[start + index + 1 :])
            ):
                length = index + 1
        yield ExportHeader(sheet, block[:length])


def _continues_header(row: Row, first: Row, below: Sequence[Row]) -> bool:
    """Whether this row is part of the header. In doubt it is not, so no respondent is lost."""
    if _SUBHEADINGS.intersection(row.cells):
        return not any(_SUBHEADINGS.intersection(other.cells) for other in below)
    for column, cell in enumerate(row.cells):
        if read_number(cell) is not None or looks_like_year(cell) or amount_in(cell) is not None:
            return False
        if cell and any(other.cell(column) == cell for other in below if other.cells != row.cells):
            return False
    return any(
        ("?" in cell and cell.count(" ") >= 2 and code.count(" ") < 2)
        or (len(cell) > 1 and _letters(cell) == _letters(code))
        for cell, code in zip(row.cells, first.cells, strict=False)
    )


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text).casefold()


def best_header(sheet: Sheet, rules: Rules) -> tuple[ExportHeader | None, int]:
    """The first header with the most of the rules' columns, and how many it has."""
    best: tuple[ExportHeader | None, int] = (None, 0)
    for header in possible_headers(sheet):
        found = header.count_found(rules)
        if best[0] is None or found > best[1]:
            best = (header, found)
        if found == len(rules.headings):
            break
    return best


def find_columns(header: ExportHeader, rules: Rules) -> dict[str, int]:
    """The column of each name that the rules use."""
    location = header.sheet.locate(header.rows[0].number)
    located = {}
    for name, heading in rules.headings.items():
        columns = header.find(heading)
        if len(columns) > 1:
            raise InputError(
                f"the heading {quoted(heading)} is repeated, in columns "
                f"{listed([str(column + 1) for column in columns[:5]])}.",
                "Rename all but the one that is meant.",
                location,
            )
        if not columns:
            raise _not_found(header, rules, name, location)
        located[name] = columns[0]
    return located


def _not_found(header: ExportHeader, rules: Rules, name: str, location: Location) -> InputError:
    headings = [names[0] for names in header.names if names]
    every = list(itertools.chain(*header.names))
    if name in rules.columns:
        heading = rules.columns[name]
        hint = suggestion(heading, every if closest(heading, every) else headings)
        return InputError(
            f"no column is headed {quoted(heading)}, which {rules.origin.name} gives for {name} "
            "under [columns].",
            hint,
            location,
        )
    remedy = f'Add {name} = "its heading" under [columns].'
    remedy = suggestion(name, [*rules.columns, *headings], remedy)
    return rules.origin.error(
        f"unknown name {quoted(name)}, which is neither under [columns] nor a heading in "
        f"{header.sheet.source}.",
        remedy,
    )
