"""Refuses an export whose answers are not coded as its rules expect."""

import numpy as np

from fitting.errors import InputError, listed, plural, quoted, shortlist
from fitting.support.arrays import Floats, Indices, Mask
from fitting.tables.respondents.answer_text import amount_in
from fitting.tables.respondents.answers import AnswerColumn
from fitting.tables.respondents.export import Export
from fitting.tables.respondents.logic import ConditionEvaluator
from fitting.tables.respondents.rules import CodingCheck, Rules, key_of

_MOST_VALUES = 3
# So many answers with no zero among them are no accident: in several items, or in one.
_WITHOUT_ZERO, _WITHOUT_ZERO_ALONE = 20, 100
# In standard errors. A study has many surveys, and none should be refused by chance.
_SLIPS, _SLIPS_IN_ONE_SURVEY = 2, 5


def check_coding(export: Export, evaluator: ConditionEvaluator, kept: Mask, eligible: Mask) -> None:
    """Check the rows that are `kept`. Only a zero is also looked for in the other `eligible`."""
    _check_valid(export, kept)
    _check_start_at_zero(export, eligible)
    for name in export.rules.deciding:
        if name in export.rules.valid:
            _check_one_coding(export.answers[name], kept)
    for check in export.rules.checks:
        _check_expected(export, check, evaluator, kept)


def _check_valid(export: Export, rows: Mask) -> None:
    """Refuse the numbers in these rows that [valid] excludes, naming every such column."""
    rules = export.rules
    faults, first = [], None
    for name in rules.deciding:
        answers, valid = export.answers[name], rules.valid.get(name)
        if not (valid and valid.excludes(answers.numbers).any()):
            continue
        if (wrong := rows & valid.excludes(answers.values)).any():
            values = shortlist((f"{n:g}" for n in np.unique(answers.values[wrong])), _MOST_VALUES)
            faults.append(
                f"{quoted(rules.headings[name], 40)} takes {valid}, but has {values} in "
                f"{plural(int(wrong.sum()), 'row')}"
            )
            first = first or answers.locate(int(wrong.argmax()))
    if faults:
        raise InputError(
            f"answers are out of range: {'; '.join(faults)}.",
            f"{_advice(rules)} Otherwise say what each means, or that it is no answer. In "
            f"{rules.origin.name}, that is under [answers], and the range is under [valid].",
            first,
        )


def _check_start_at_zero(export: Export, rows: Mask) -> None:
    """Refuse scores that were numbered from 1, which can all lie within their valid range."""
    rules = export.rules
    without_zero = {
        name: count
        for name in rules.deciding
        if name in rules.start_at_zero
        and (count := _numbers_above_zero(export.answers[name], rows))
    }
    least = _WITHOUT_ZERO if len(without_zero) > 1 else _WITHOUT_ZERO_ALONE
    if sum(without_zero.values()) >= least and max(without_zero.values()) >= _WITHOUT_ZERO / 4:
        items = listed((quoted(rules.headings[name], 40) for name in without_zero), "or")
        raise export.sheet.error(
            f"nobody scores 0 on {items}, so the answers seem to be numbered from 1, out of the "
            "range of scores from 0.",
            f"{_advice(rules)} Otherwise say what each code means. In {rules.origin.name}, that "
            "is under [answers], and removing start_at_zero accepts them as scores.",
        )


def _advice(rules: Rules) -> str:
    advice = rules.instrument.advice if rules.instrument else ""
    return f"Check how the file codes them. {advice}".strip()


def _numbers_above_zero(answers: AnswerColumn, rows: Mask) -> int:
    """How many answered, if none scored 0. Answers in words leave no doubt, and count as none."""
    if answers.worded or (rows & (answers.values == 0)).any():
        return 0
    return int(np.count_nonzero(rows & (answers.values > 0)))


def _check_one_coding(answers: AnswerColumn, rows: Mask) -> None:
    """Refuse a bare 1 beside a "None" that is coded 1, since it may mean once or none."""
    pairs = answers.meanings
    words = {n: t for t, n in pairs if n > 0 and amount_in(t) == 0 and key_of(t) != 0}
    doubtful = [n in words and key_of(text) == n for text, n in pairs]
    if any(doubtful) and (mixed := rows & answers.by_row(doubtful)).any():
        row = int(mixed.argmax())
        raise InputError(
            f"{answers.values[row]:g} may be an amount, or the code for "
            f"{quoted(words[answers.values[row]])}, which this column has too.",
            "Export the column either all in codes or all in words.",
            answers.locate(row),
        )


def _check_expected(
    export: Export, check: CodingCheck, evaluator: ConditionEvaluator, rows: Mask
) -> None:
    among = np.flatnonzero(rows & (evaluator.truth(check.among.expression) == 1))
    truth = evaluator.truth(check.expect.expression, among)
    tested, failed, where = among.compress(~np.isnan(truth)), among[truth == 0], ""
    if len(failed) <= _allowed(check, len(tested), _SLIPS):
        if len(failed) < _SLIPS_IN_ONE_SURVEY:
            return
        # One campus or year may be coded otherwise, and yet be a small part of the file.
        surveys = export.survey_of_row
        sizes = np.bincount(surveys[tested])
        failures = np.bincount(surveys[failed], minlength=len(sizes))
        excess = failures - _allowed(check, sizes, _SLIPS_IN_ONE_SURVEY)
        if excess[worst := excess.argmax()] <= 0:
            return
        tested, failed = tested[surveys[tested] == worst], failed[surveys[failed] == worst]
        where = " in this row's survey"
    rules = export.rules
    columns = listed(quoted(rules.headings[name], 40) for name in check.names)
    raise InputError(
        f"{len(failed):,} of {plural(len(tested), 'respondent')}{where} fail a check of how the "
        f"file codes {columns}. {check.otherwise}".strip(),
        "Check against its codebook that these are the right columns, and what their answers "
        f"mean. In {rules.origin.name}, those are [columns] and [answers].",
        export.answers[check.names[0]].locate(int(failed[0])),
    )


def _allowed(check: CodingCheck, tested: int | Indices, errors: int) -> Floats:
    """How many may fail: the tolerance, and this many standard errors for respondents' slips."""
    expected = check.tolerance * np.asarray(tested)
    allowed = expected + errors * np.sqrt(expected * (1 - check.tolerance))
    return np.asarray(np.maximum(allowed, errors - 1 if check.tolerance else 0))
