"""Finds the columns that look like an export's year, campus and weight, without any rules."""

import re
import statistics

from fitting.tables.respondents.answer_text import YES_NO, means_no_answer
from fitting.tables.respondents.headings import ExportHeader, spelling
from fitting.tables.respondents.weights import is_about_the_body
from fitting.tables.values.labels import read_label
from fitting.tables.values.numbers import read_number
from fitting.tables.values.subgroups import is_class_year, subgroup_kind
from fitting.tables.values.years import SPREADSHEET_DATES, looks_like_year

_WHEN_ANSWERED = re.compile(r"timestamp|(start|recorded).?(date|time)|^end.?date$", re.IGNORECASE)
_WEIGHT = re.compile(r"(survey|sampl(e|ing)|final|person|analysis)?(weights?|wt|wgt)")
# These are as often a part of one campus, such as its college of engineering.
_PART_OF_CAMPUS = re.compile("college|site", re.IGNORECASE)
_LIGHTEST_BODY = 5  # in stones, the smallest numbers in which a body's weight is given
_MOSTLY = 0.8  # a row of totals, or a typing slip, does not disqualify a column
_FEW_ROWS = 3


def headed_as(kind: str, header: ExportHeader) -> list[int]:
    """The columns whose heading suggests the "year", "campus" or "weight", the likeliest first."""
    headings = {column: names[0] for column, names in enumerate(header.names) if names}
    if kind == "weight":
        return [column for column, text in headings.items() if _WEIGHT.fullmatch(spelling(text))]
    labels = {column: read_label(text) for column, text in headings.items()}
    found = sorted((i for i in labels if labels[i].kind == kind), key=lambda i: labels[i].rank)
    timed = [column for column, text in headings.items() if _WHEN_ANSWERED.search(text)]
    return found + timed if kind == "year" else found


def obvious_column(kind: str, header: ExportHeader, taken: set[int]) -> int | None:
    """The column whose heading and first answers leave no doubt that it is of this kind."""
    is_obvious = {"year": holds_years, "campus": _holds_campuses, "weight": _holds_weights}[kind]
    free = (column for column in headed_as(kind, header) if column not in taken)
    return next((column for column in free if is_obvious(header, column)), None)


def holds_years(header: ExportHeader, column: int) -> bool:
    """Whether the column has calendar years or dates. "Year 2" may well be a class."""
    answers = _answers(header, column)
    dated = sum(
        (looks_like_year(text) and bool(re.search(r"\d\d", text)))
        or SPREADSHEET_DATES.start <= (read_number(text) or 0) < SPREADSHEET_DATES.stop
        for text in answers
    )
    is_class = any(is_class_year(name, answers) for name in header.names[column])
    return dated >= _MOSTLY * len(answers) > 0 and not is_class


def _holds_campuses(header: ExportHeader, column: int) -> bool:
    heading, answers = header.names[column][0], _answers(header, column)
    is_shared = len(set(answers)) <= max(_MOSTLY * len(answers), _FEW_ROWS)
    is_other = subgroup_kind(heading, answers) or all(text.lower() in YES_NO for text in answers)
    return is_shared and not is_other and not _PART_OF_CAMPUS.search(heading)


def _holds_weights(header: ExportHeader, column: int) -> bool:
    answers = _answers(header, column)
    numbers = [number for text in answers if (number := read_number(text)) is not None]
    if not numbers or len(numbers) < _MOSTLY * len(answers):
        return False
    if is_about_the_body(header.names[column]):
        return False
    found = _WEIGHT.fullmatch(spelling(header.names[column][0]))
    # Whole numbers under a bare "weight" may be the codes of a question about the body.
    is_small = statistics.median(numbers) < _LIGHTEST_BODY and any(n % 1 for n in numbers)
    return bool(found and found[1]) or is_small


def _answers(header: ExportHeader, column: int) -> list[str]:
    return [text for text in header.first_answers(column) if not means_no_answer(text)]
