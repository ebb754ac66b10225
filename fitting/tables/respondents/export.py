"""An export's answers to the questions that the rules use."""

import functools
from dataclasses import dataclass

import numpy as np

from fitting.arrays import Indices, Mask
from fitting.errors import InputError, closest, quoted
from fitting.tables.formats.book import Book
from fitting.tables.formats.frame import FrameSheet
from fitting.tables.labels import read_label
from fitting.tables.options import Reading
from fitting.tables.respondents.answers import Answers, Question, read_answers, used_in
from fitting.tables.respondents.headings import Header, best_header, locate
from fitting.tables.respondents.rules import Rules, key_of
from fitting.tables.sheet import Request, Sheet


@dataclass(frozen=True)
class Export:
    header: Header
    rules: Rules
    row_numbers: Indices
    located: dict[str, int]
    answers: dict[str, Answers]

    @property
    def sheet(self) -> Sheet:
        return self.header.sheet

    def place(self, name: str, position: int) -> str:
        row = int(self.row_numbers[position])
        return self.sheet.place(row, self.located[name], self.rules.headings[name])

    def check_known(self, rows: Mask) -> None:
        for name, answers in self.answers.items():
            answers.check_known(rows, functools.partial(self.place, name), self.rules.origin.name)

    def refusal(self, name: str, rows: Mask, fault: str) -> InputError:
        place = functools.partial(self.place, name)
        return self.answers[name].refusal(rows, place, self.rules.origin.name, fault)


def read_export(book: Book, rules: Rules, reading: Reading) -> Export:
    sheet = book.choose(lambda sheet: best_header(sheet, rules)[1], enough=len(rules.headings))
    header, _ = best_header(sheet, rules)
    if header is None:
        raise InputError(
            f"{sheet.source}: it is empty. Give a header and a row for each respondent."
        )
    located = locate(header, rules)
    questions = [Question.of(name, rules) for name in located]
    as_text = {located[question.name] for question in questions if not question.only_numbers}
    request = Request(
        after_row=header.rows[-1].number,
        width=len(header.names),
        columns=list(located.values()),
        dated=located.get("year") if "year" not in rules.answers else None,
        numeric=[column for column in located.values() if column not in as_text],
    )
    body = sheet.body(request)
    if not len(body.row_numbers):
        raise InputError(f"{sheet.source}: no rows follow the header. Add one for each respondent.")
    export = Export(header, rules, body.row_numbers, located, {})
    for question, column in zip(questions, body.columns, strict=True):
        place = functools.partial(export.place, question.name)
        export.answers[question.name] = read_answers(
            question, column, reading, sheet.separator, place
        )
    return export


def likely_slips(export: Export) -> list[str]:
    """Notes on rules that work but may not do what was meant. They quote no respondent."""
    rules, notes = export.rules, []
    for kind in ("year", "campus"):
        headings = (names[0] for names in export.header.names if names)
        heading = next((text for text in headings if read_label(text).kind == kind), None)
        if heading and kind not in rules.columns and heading not in rules.headings.values():
            notes.append(
                f"The rules name no {kind}, so all rows were taken as one {kind}. To tell them "
                f"apart, add {kind} = {quoted(heading)} under [columns]."
            )
    for name, answers in export.answers.items():
        question = answers.question
        notes += answers.notes
        present = set(map(key_of, answers.shown)) if question.texts or question.mapped else set()
        for key, text in question.texts.items():
            if (
                key not in present
                and not question.closed
                and closest(text, answers.shown[:500], 0.8)
            ):
                notes.append(
                    f"No answer to {name} is {quoted(text)}, but one is close. Check the "
                    "spelling in the rules."
                )
        expects_none = "none" in {*question.mapped, *question.texts} - present
        if isinstance(export.sheet, FrameSheet) and expects_none and answers.absent().any():
            notes.append(
                f'No answer to {name} is "None", but some are missing. pandas reads "None" as '
                "missing, which loses the abstainers: pass the file's path, or read it with "
                "keep_default_na=False."
            )
        if name in used_in(rules) and not question.mapped and np.any(answers.values < 0):
            notes.append(
                f"Some answers to {name} are negative and were taken as numbers. If they are codes "
                "for no answer, add them to the list missing = [...]."
            )
    return notes
