"""Assigns each respondent to a group, unless they are filtered out or set aside."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from fitting.errors import InputError, listed, quoted
from fitting.language.tree import names_in
from fitting.support.arrays import Indices, Mask
from fitting.tables.respondents.checks import check_coding
from fitting.tables.respondents.export import Export
from fitting.tables.respondents.logic import UNDEFINED, ConditionEvaluator
from fitting.tables.respondents.rules import SPECIAL, RuleCondition
from fitting.tables.respondents.tally import (
    BAD_CAMPUS,
    NO_RULE,
    UNDEFINED_ARITHMETIC,
    ZERO_WEIGHT,
    Tally,
    as_reason,
)
from fitting.tables.values.year_ranges import among_years, check_choice

_MANY_SET_ASIDE = 0.1
_ENOUGH_FOR_EVERY_GROUP = 30


@dataclass(frozen=True)
class Classification:
    """The positions of the classified rows, each one's group, and whether each is a new student.

    The three masks are over all rows. `kept` has those that the filters let through.
    """

    rows: Indices
    groups: Indices
    new: Mask | None
    kept: Mask
    set_aside: Mask
    in_other_years: Mask
    tally: Tally
    notes: list[str]

    def without(self, these: Mask, reason: str, export: Export) -> "Classification":
        """The same, with these of the classified rows set aside."""
        set_aside = self.set_aside.copy()
        set_aside[self.rows[these]] = True
        reasons = Counter(self.tally.set_aside_for) + Counter({reason: int(these.sum())})
        return replace(
            self,
            rows=self.rows[~these],
            groups=self.groups[~these],
            new=None if self.new is None else self.new[~these],
            set_aside=set_aside,
            tally=_tally(export, set_aside, int((~these).sum()), reasons),
        )


def classify(
    export: Export,
    years: str | None = None,
    skipped: Mask | None = None,
    may_be_empty: bool = False,
) -> Classification:
    """Classify the respondents of these years, but for the `skipped` rows of bad campuses."""
    rules, count = export.rules, export.row_count
    evaluator = ConditionEvaluator(export.answers, count)
    skipped = np.zeros(count, dtype=bool) if skipped is None else skipped
    in_other_years, notes = _other_years(export, years)
    kept, keep_notes = _keep(export, evaluator, ~(in_other_years | skipped), may_be_empty)
    notes += keep_notes
    check_coding(export, evaluator, kept, ~(in_other_years | skipped))
    reasons: Counter[str] = Counter()
    pending = kept.copy()
    for name in SPECIAL:
        if name in rules.columns:
            reasons[name] = _set_aside(pending, export.answers[name].absent())
    if "weight" in rules.columns:
        weights = export.answers["weight"].values
        if (negative := pending & (weights < 0)).any():
            raise InputError(
                "the weight is negative.",
                "Correct it, or if it is a code, say that it is no answer. In the rules, that is "
                "the list missing = [...].",
                export.answers["weight"].locate(int(negative.argmax())),
            )
        reasons[ZERO_WEIGHT] = _set_aside(pending, weights == 0)

    groups = np.full(count, -1, dtype=np.int8)
    rows = np.flatnonzero(pending)
    for group, condition in enumerate(rules.groups.values()):
        truth = evaluator.truth(condition.expression, rows)
        # `compress` is quicker than indexing by a mask that has no long runs.
        groups[rows.compress(truth == 1)] = group
        reasons += _reasons(export, evaluator, condition, rows[np.isnan(truth)])
        rows = rows.compress(truth == 0)
    reasons[NO_RULE] = len(rows)

    rows = np.flatnonzero(groups >= 0)
    set_aside, lost = (kept & (groups < 0)) | skipped, reasons.total()
    reasons += Counter({BAD_CAMPUS: int(np.count_nonzero(skipped))}) + export.strays
    tally = _tally(export, set_aside, len(rows), reasons)
    if not tally.classified and not may_be_empty:
        causes = tally.set_aside_for.items()
        why = listed(f"{n:,} {as_reason(name, rules.columns)}" for name, n in causes)
        raise export.sheet.error(
            f"every respondent was set aside: {why}.",
            "Check that the right columns are chosen, and what their answers mean. In "
            f"{rules.origin.name}, those are [columns] and [answers].",
        )
    if lost > _MANY_SET_ASIDE * (lost + tally.classified):
        notes.append(
            f"The rules set aside {lost / (lost + tally.classified):.0%} of "
            "the respondents. If those drink differently from the rest, the result is biased; "
            "check that a skipped question is not losing one group."
        )
    groups_of_rows = groups[rows].astype(np.intp)
    sizes = np.bincount(groups_of_rows, minlength=len(rules.groups))
    # Too few problem drinkers have a note of their own.
    empty = [
        quoted(g) for g, n in zip(rules.groups, sizes, strict=True) if not n and g != "problem"
    ]
    if empty and tally.classified >= _ENOUGH_FOR_EVERY_GROUP:
        notes.append(
            f"The rules put nobody under {listed(empty, 'or')}. Check them against the answers, "
            "and whether those are coded from 0 or from 1."
        )
    new = evaluator.truth(rules.new_students.expression, rows) == 1 if rules.new_students else None
    return Classification(rows, groups_of_rows, new, kept, set_aside, in_other_years, tally, notes)


def _other_years(export: Export, choice: str | None) -> tuple[Mask, list[str]]:
    """The rows whose year is not among those chosen, and a note."""
    if choice is None:
        return np.zeros(export.row_count, dtype=bool), []
    if "year" not in export.rules.columns:
        raise InputError(
            f"{export.rules.origin.name} gives no column for the survey's year in this file.",
            'Leave this out, or choose that column. In the rules, that is year = "its heading" '
            "under [columns].",
            option="years",
        )
    years = export.answers["year"].values
    present = np.unique(years)
    note = check_choice(present[~np.isnan(present)].astype(int).tolist(), choice)
    return ~(among_years(years, choice) | np.isnan(years)), note


def _keep(
    export: Export, evaluator: ConditionEvaluator, eligible: Mask, may_be_empty: bool
) -> tuple[Mask, list[str]]:
    """The eligible rows that pass the `keep` filter, and notes.

    An unknown answer is an error in every row that the filter does not definitely drop.
    """
    keep = export.rules.keep
    if keep is None:
        export.check_known(eligible)
        return eligible, []
    truth = np.where(eligible, evaluator.truth(keep.expression), 0)
    export.check_known(truth != 0)
    undecided = _reasons(export, evaluator, keep, np.flatnonzero(np.isnan(truth)))
    if not (truth == 1).any() and not may_be_empty:
        raise InputError(
            "every row is left out: the condition for counting one holds for none of the "
            f"{np.count_nonzero(eligible):,} rows.",
            "Keep the rows of at least one answer, spelt as in the file, or leave no rows out."
            + ("" if keep.location.option else ' In the rules, that condition is "keep".'),
            keep.location,
        )
    if not undecided:
        return truth == 1, []
    unanswered = listed(map(quoted, undecided), "or")
    return truth == 1, [f'Rows with no answer to {unanswered} were filtered out by "keep".']


def _set_aside(pending: Mask, these: Mask) -> int:
    """Remove these rows from `pending`, and count those that were in it."""
    taken = int(np.count_nonzero(pending & these))
    pending &= ~these
    return taken


def _reasons(
    export: Export, evaluator: ConditionEvaluator, condition: RuleCondition, rows: Indices
) -> Counter[str]:
    """Count these rows by the missing answer that left the condition undecided."""
    reasons: Counter[str] = Counter()
    if not len(rows):
        return reasons
    causes = evaluator.missing_answer(condition.expression, rows)
    reasons[UNDEFINED_ARITHMETIC] = int(np.count_nonzero(causes == UNDEFINED))
    for name in names_in(condition.expression):
        own = rows[causes == list(export.answers).index(name)]
        # The rules may know an answer as text, and yet reach a condition that needs its number.
        if len(textual := own[~export.answers[name].absent(own)]):
            at_fault = np.zeros(export.row_count, dtype=bool)
            at_fault[textual] = True
            fault = f"not a number, which {condition.location} needs"
            raise export.answers[name].error(at_fault, export.rules.origin.name, fault)
        reasons[name] = len(own)
    return +reasons


def _tally(export: Export, set_aside: Mask, classified: int, reasons: Counter[str]) -> Tally:
    read, aside = export.row_count + export.strays.total(), reasons.total()
    by_year = {1: aside} if aside else {}
    if "year" in export.rules.columns:
        years = export.answers["year"].values[set_aside]
        distinct, counts = np.unique(years[~np.isnan(years)].astype(int), return_counts=True)
        by_year = dict(zip(distinct.tolist(), counts.tolist(), strict=True))
    return Tally(
        read=read,
        filtered_out=read - aside - classified,
        set_aside=aside,
        classified=classified,
        set_aside_for=dict(reasons.most_common()),
        set_aside_by_year=by_year,
    )
