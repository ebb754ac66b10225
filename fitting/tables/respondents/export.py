"""Reads the columns of an export that the rules use."""

import functools
import re
from dataclasses import dataclass, replace

from fitting.errors import Location
from fitting.support.arrays import Mask
from fitting.tables.formats.columns import CategoricalColumn, ColumnRequest, ColumnValues
from fitting.tables.formats.sheet import HEAD_ROWS, Sheet
from fitting.tables.formats.table_file import TableFile
from fitting.tables.respondents.answers import AnswerColumn, read_answers
from fitting.tables.respondents.headings import ExportHeader, best_header, find_columns
from fitting.tables.respondents.questions import Question
from fitting.tables.respondents.rules import Rules
from fitting.tables.values.labels import read_label
from fitting.tables.values.options import Reading
from fitting.tables.values.years import read_years

_WHEN_ANSWERED = re.compile(r"timestamp|(start|recorded).?(date|time)", re.IGNORECASE)


@dataclass(frozen=True)
class Export:
    """A file of respondents, as its answers to the questions that the rules use."""

    header: ExportHeader
    rules: Rules
    row_count: int
    answers: dict[str, AnswerColumn]
    unused_years: str | None  # the heading of a column of several years that the rules do not name

    @property
    def sheet(self) -> Sheet:
        return self.header.sheet

    def check_known(self, rows: Mask) -> None:
        for answers in self.answers.values():
            answers.check_known(rows, self.rules.origin.name)


def read_export(table_file: TableFile, rules: Rules, reading: Reading) -> Export:
    def score(sheet: Sheet) -> float:
        # A codebook names the columns too, but has fewer rows than the data.
        found = best_header(sheet, rules)[1]
        return found + (len(sheet.head) / (HEAD_ROWS + 1) if sheet.name else 0)

    sheet = table_file.choose(score, enough=len(rules.headings))
    header, _ = best_header(sheet, rules)
    if header is None:
        raise sheet.error("it is empty.", "Give a header and a row for each respondent.")
    located = find_columns(header, rules)
    questions = [Question.of(name, rules) for name in located]
    as_text = {located[question.name] for question in questions if not question.only_numbers}
    unused = _unused_date_column(header, located)
    # A ruler, as under a Markdown header, is no respondent.
    below = (
        row.number - 1
        for row in sheet.head
        if sheet.separator and row.number > header.rows[-1].number
    )
    request = ColumnRequest(
        after_row=next(below, header.rows[-1].number),
        width=len(header.names),
        columns=[*located.values(), *([] if unused is None else [unused])],
        dated=located.get("year", unused) if "year" not in rules.answers else None,
        numeric=[column for column in located.values() if column not in as_text],
        missing=[code for code in rules.missing if isinstance(code, str)],
    )
    body = sheet.body(request)
    if not len(body.row_numbers):
        raise sheet.error("no rows follow the header.", "Add one for each respondent.")
    pooled = None
    if unused is not None and _spans_years(body.columns[-1], reading):
        pooled = header.names[unused][0]

    def locate_answer(name: str, position: int) -> Location:
        return sheet.locate(int(body.row_numbers[position]), located[name], rules.headings[name])

    answers = {
        one.name: read_answers(
            one, column, reading, sheet.separator, functools.partial(locate_answer, one.name)
        )
        for one, column in zip(questions, body.columns, strict=False)
    }
    return Export(header, rules, len(body.row_numbers), answers, pooled)


def _unused_date_column(header: ExportHeader, located: dict[str, int]) -> int | None:
    """A column that would have given the years, had the rules named it."""
    headings = {column: names[0] for column, names in enumerate(header.names) if names}
    dated = (
        column
        for column, text in headings.items()
        if column not in located.values()
        and (read_label(text).kind == "year" or _WHEN_ANSWERED.search(text))
    )
    return None if "year" in located else next(dated, None)


def _spans_years(dates: ColumnValues, reading: Reading) -> bool:
    assert isinstance(dates, CategoricalColumn)
    either_way = (
        set(read_years(dates.texts, replace(reading, date_order=order), lambda _: Location())[0])
        - {None}
        for order in ("dmy", "mdy")
    )
    return all(len(years) > 1 for years in either_way)
