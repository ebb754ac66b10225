"""Notes on rules that work but may not do what was meant. No note quotes a respondent."""

from collections.abc import Iterator

import numpy as np

from fitting.errors import closest, listed, quoted
from fitting.support.arrays import Indices, Mask
from fitting.tables.formats.frame import FrameSheet
from fitting.tables.respondents.amounts import unlikely_amounts
from fitting.tables.respondents.answer_text import YES_NO
from fitting.tables.respondents.answers import AnswerColumn
from fitting.tables.respondents.export import Export
from fitting.tables.respondents.rules import key_of
from fitting.tables.respondents.usual_columns import headed_as
from fitting.tables.respondents.weights import why_no_survey_weight
from fitting.tables.values.numbers import read_number

_MOST_COMPARED = 500
_LONGEST_CODE = 10_000


def lint_rules(export: Export, kept: Mask) -> list[str]:
    rules = export.rules
    notes = [*_unused_key_columns(export), *_instrument_doubts(export), *_weight_doubts(export)]
    for name in rules.deciding:
        answers = export.answers[name]
        notes += [*answers.notes, *_never_matched(answers)]
        if name in rules.group_sets[0].names and name not in rules.valid:
            notes += _unlisted_codes(export, answers, kept)
        notes += _lost_to_pandas(answers) if isinstance(export.sheet, FrameSheet) else []
    return notes


def _unused_key_columns(export: Export) -> Iterator[str]:
    """Note a year, campus or weight column that the rules ignore."""
    rules, header = export.rules, export.header
    used = [*rules.headings.values(), *([export.subgroups.heading] if export.subgroups else [])]
    taken = {column for heading in used for column in header.find(heading)}

    def unused(kind: str) -> str | None:
        columns = [] if kind in rules.columns else headed_as(kind, header)
        return next((quoted(header.heading(one)) for one in columns if one not in taken), None)

    if pooled := export.pooled_years:
        heading = quoted(pooled.heading)
        yield (
            "The rules name no year, so all rows were taken as one year. "
            + (
                f"If {heading} is each student's class, `by={heading}` compares the classes. If "
                "it numbers the surveys, "
                if pooled.may_be_classes
                else f"If {heading} tells the surveys apart, "
            )
            + f"take the year from it. In the rules, add year = {heading} under [columns]."
        )
    if campus := unused("campus"):
        yield (
            f"The rules name no campus, so all rows were taken as one campus. If {campus} tells "
            f"them apart, take the campus from it. In the rules, add campus = {campus} under "
            "[columns]."
        )
    if "weight" in rules.optional and (weight := unused("weight")):
        yield (
            f"The counts are not weighted. If {weight} holds survey weights, take the weight "
            f"from it. In the rules, add weight = {weight} under [columns]."
        )


def _weight_doubts(export: Export) -> Iterator[str]:
    if export.weights and (reason := why_no_survey_weight(*export.weights)):
        yield (
            f"{quoted(export.rules.columns['weight'])} was taken as the survey weight, but "
            f"{reason}. Unless it is one, choose another or none. In the rules, that is weight "
            "under [columns]."
        )


def _instrument_doubts(export: Export) -> Iterator[str]:
    rules = export.rules
    if not rules.instrument:
        return
    worded = all(export.answers[name].worded for name in rules.group_sets[0].names)
    if rules.instrument.numeric_warning and not worded:
        yield rules.instrument.numeric_warning


def _never_matched(answers: AnswerColumn) -> Iterator[str]:
    """Note an answer that the rules compare with but nobody gave.

    That can happen by chance, so a note also needs a near miss, or answers of another type.
    """
    question = answers.question
    given = [text for text, given in zip(answers.shown, answers.given, strict=True) if given]
    given = given[:_MOST_COMPARED]
    numeric = all(read_number(text) is not None for text in given)
    yes_or_no = all(text.lower() in YES_NO for text in given)
    compared: list[str | float] = [*question.texts.values(), *question.codes]
    for answer in compared if given else ():
        if 1 in answers.outcomes(answer):
            continue
        if not isinstance(answer, str):
            doubtful = yes_or_no and answer not in (0, 1)
        else:
            near = closest(answer, given, 0.8)
            miss = near is not None and key_of(near) not in question.texts
            doubtful = miss or (numeric and read_number(answer) is None)
        if doubtful:
            shown = quoted(answer) if isinstance(answer, str) else f"{answer:g}"
            yield (
                f"The rules compare {question.name} with {shown}, which nobody answered. Check "
                "the spelling, and whether the file has codes or words."
            )


def _unlisted_codes(export: Export, answers: AnswerColumn, kept: Mask) -> list[str]:
    question, header = answers.question, export.header
    if answers.codes is None:
        values = np.unique(answers.values[kept])
    else:
        values = answers.numbers[_held(answers.codes[kept], len(answers.numbers))]
    wording = header.question(header.find(export.rules.headings[question.name])[0])
    understood = {*question.mapped.values(), *question.codes}
    codes = [n for n in unlikely_amounts(values.tolist(), wording) if n not in understood]
    if not codes:
        return []
    # A long number could be one respondent's own, and is no code.
    short = [f"{code:g}" for code in codes if code % 1 == 0 and abs(code) < _LONGEST_CODE]
    examples = f", such as {listed(short[:3])}," if short else ""
    return [
        f"Some answers to {question.name}{examples} are negative or too large to be amounts, yet "
        "were taken as numbers. If they are codes for no answer or for none, say so. In the rules, "
        f'that is "missing" or 0 under [answers.{question.name}], and a range under [valid] '
        "accepts them as amounts."
    ]


def _held(codes: Indices, count: int) -> Mask:
    held = np.zeros(count, dtype=bool)
    held[codes] = True
    return held


def _lost_to_pandas(answers: AnswerColumn) -> list[str]:
    question = answers.question
    expected = "none" in question.mapped or "none" in question.texts
    if not expected or "none" in map(key_of, answers.shown) or not answers.absent().any():
        return []
    return [
        f'No answer to {question.name} is "None", but some are missing. pandas reads "None" as '
        "missing, which loses the abstainers: pass the file's path, or read it with "
        "keep_default_na=False."
    ]
