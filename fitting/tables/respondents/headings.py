"""Finds an export's header, which may take several rows, and the columns that the rules name."""

import functools
import itertools
import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from fitting.errors import InputError, Location, closest, listed, quoted, suggestion
from fitting.tables.formats.sheet import Row, Sheet, fill_right
from fitting.tables.respondents.answer_text import amount_in
from fitting.tables.respondents.rules import GroupSet, Rules
from fitting.tables.respondents.wording import fits, is_pattern
from fitting.tables.values.numbers import read_number
from fitting.tables.values.text import folded
from fitting.tables.values.years import looks_like_year

_MOST_TITLE_ROWS = 50
_MOST_HEADER_ROWS = 3
_IMPORT_ID = re.compile(r"""\{\s*["']ImportId""")
_SEPARATOR = re.compile(r"(?<![\d _.-])[ _.-]+|[ _.-]+(?![\d _.-])")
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
    def _by_name(self) -> dict[str, list[int]]:
        return self._index(folded)

    @functools.cached_property
    def _by_spelling(self) -> dict[str, list[int]]:
        return self._index(spelling)

    @functools.cached_property
    def _all_names(self) -> str:
        return "\n".join(self._by_name)

    def _index(self, key: Callable[[str], str]) -> dict[str, list[int]]:
        index = defaultdict(list)
        key = functools.cache(key)  # a row of answers, tried as the header, has few different ones
        for column, names in enumerate(self.names):
            for name in dict.fromkeys(map(key, names)):
                index[name].append(column)
        return dict(index)

    @property
    def last_row(self) -> int:
        """The number of the row that the answers follow, which may be a ruler, as in Markdown."""
        own = self.rows[-1].number
        below = (row.number - 1 for row in self.sheet.head if row.number > own)
        return next(below, own) if self.sheet.separator else own

    def question(self, column: int) -> str:
        """The column's longest name."""
        return max(self.names[column], key=len)

    def wording(self, column: int) -> str:
        """The column's question, if the file gives one apart from its heading."""
        return wording_apart(self.heading(column), self.names[column])

    def find(self, heading: str) -> list[int]:
        """The columns with this heading. A closer match excludes any other.

        The closest is exact and in the first row, and the loosest takes `*` for any text.
        """
        if heading not in self._found:
            self._found[heading] = self._search(heading)
        return self._found[heading]

    @functools.cached_property
    def _found(self) -> dict[str, list[int]]:
        return {}

    def _search(self, heading: str) -> list[int]:
        wanted, first = folded(heading), self.rows[0]
        alike = self._by_name.get(wanted, [])
        found = [column for column in alike if first.cell(column) == heading] or alike
        if found or not is_pattern(wanted):
            return found or self._by_spelling.get(spelling(heading), [])
        if not fits(f"*{wanted}*", self._all_names):
            return []
        return sorted({i for name, own in self._by_name.items() if fits(wanted, name) for i in own})

    def heading(self, column: int) -> str:
        """The first name by which only this column is found, if it has one."""
        names = self.names[column]
        return next((name for name in names if self.find(name) == [column]), names[0])

    def first_answers(self, column: int) -> list[str]:
        """The column's filled cells in the first rows."""
        below = (row for row in self.sheet.head if row.number > self.rows[-1].number)
        return [cell for row in below if (cell := row.cell(column))]

    def choice(self, rules: Rules, name: str) -> tuple[str, ...]:
        """The first of a name's alternatives that the file has, if any."""
        alternatives = rules.alternatives.get(name, ((name,),))
        return next((joined for joined in alternatives if any(map(self.find, joined))), ())

    def lacks(self, rules: Rules, groups: GroupSet) -> int:
        """How many of the columns that these groups need are absent."""
        return sum(not self.choice(rules, name) for name in rules.required(groups))


def wording_apart(heading: str, names: Sequence[str]) -> str:
    """The longest of a column's names that says more than its heading does, if any."""
    telling = (
        name
        for name in names
        if _letters(name) != _letters(heading) and name.rpartition(" - ")[2] not in _SUBHEADINGS
    )
    return max(telling, key=len, default="")


def spelling(heading: str) -> str:
    """The heading without separators, so that "audit_1" is "AUDIT1". "Q1_1" is still not "Q11"."""
    return _SEPARATOR.sub("", folded(heading)) or heading


def possible_headers(sheet: Sheet) -> Iterator[ExportHeader]:
    for start in range(min(len(sheet.head), _MOST_TITLE_ROWS)):
        yield sheet.remember(("header", start), functools.partial(_header_from, sheet, start))


def _header_from(sheet: Sheet, start: int) -> ExportHeader:
    block = sheet.head[start : start + _MOST_HEADER_ROWS]
    length = 1
    for index, row in enumerate(block[1:], 1):
        if any(map(_IMPORT_ID.match, row.cells)) or (
            length == index
            and not sheet.variable_labels
            and _continues_header(row, block[0], sheet.head[start + index + 1 :])
        ):
            length = index + 1
    return ExportHeader(sheet, block[:length])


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


def best_header(sheet: Sheet, rules: Rules) -> tuple[ExportHeader | None, float]:
    """The first header that lacks the fewest of the rules' columns, and how many it lacks."""
    best: tuple[ExportHeader | None, float] = (None, math.inf)
    for header in possible_headers(sheet):
        lacking = min(header.lacks(rules, groups) for groups in rules.group_sets)
        if lacking < best[1]:
            best = (header, lacking)
        if not lacking:
            break
    return best


def find_columns(header: ExportHeader, rules: Rules) -> dict[str, tuple[int, ...]]:
    """The column of each name that the rules use, and then any that are joined to it."""
    located = {}
    for name, first in rules.headings.items():
        headings = (first, *rules.joined.get(name, ()))
        if not header.find(first):
            raise _not_found(header, rules, name)
        located[name] = tuple(only_column(header, heading) for heading in headings)
    return located


def only_column(header: ExportHeader, heading: str, location: Location | None = None) -> int:
    first, *others = columns = header.find(heading)
    if others:
        raise InputError(
            f"the heading {quoted(heading)} is repeated, in columns "
            f"{listed([str(column + 1) for column in columns[:5]])}.",
            "Rename all but the one that is meant.",
            location or header.sheet.locate(header.rows[0].number, others[0]),
        )
    return first


def _not_found(header: ExportHeader, rules: Rules, name: str) -> InputError:
    taken = {column for own in rules.columns.values() for column in header.find(own)}
    free = [names for column, names in enumerate(header.names) if names and column not in taken]
    headings, every = [names[0] for names in free], list(itertools.chain(*free))
    if name in rules.columns:
        heading = rules.columns[name]
        hint = suggestion(heading, every if closest(heading, every) else headings)
        known = list(itertools.chain(*rules.alternatives.get(name, [[heading]])))
        wanted = [one for one in known if not is_pattern(one)] or known
        return InputError(
            f"no column is headed {listed(map(quoted, wanted), 'or')}, which {rules.origin.name} "
            f"gives for {name}.",
            f"{hint} In the rules, a column is chosen under [columns].",
            header.sheet.locate(header.rows[0].number),
        )
    remedy = f'Add {name} = "its heading" under [columns].'
    remedy = suggestion(name, [*rules.columns, *headings], remedy)
    return rules.origin.error(
        f"unknown name {quoted(name)}, which is neither under [columns] nor a heading in "
        f"{header.sheet.source}.",
        remedy,
    )
