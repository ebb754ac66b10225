"""Assigns each respondent to a group, unless they are filtered out or set aside."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from fitting.errors import InputError, listed, quoted
from fitting.language.tree import names_in
from fitting.support.arrays import Indices, Mask
from fitting.tables.respondents.export import Export
from fitting.tables.respondents.logic import UNDEFINED, ConditionEvaluator
from fitting.tables.respondents.rules import SPECIAL, RuleCondition
from fitting.tables.respondents.tally import (
    NO_RULE,
    UNDEFINED_ARITHMETIC,
    ZERO_WEIGHT,
    Tally,
    as_reason,
)

_MANY_SET_ASIDE = 0.1
_ENOUGH_FOR_EVERY_GROUP = 30


@dataclass(frozen=True)
class Classification:
    """The positions of the classified rows, each one's group, and whether each is a new student."""

    rows: Indices
    groups: Indices
    new: Mask | None
    tally: Tally
    notes: list[str]


def classify(export: Export) -> Classification:
    rules, count = export.rules, export.row_count
    evaluator = ConditionEvaluator(export.answers, count)
    kept, notes = _keep(export, evaluator)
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
                "Correct it, or add it to the list missing = [...] if it is a code.",
                export.answers["weight"].locate(int(negative.argmax())),
            )
        reasons[ZERO_WEIGHT] = _set_aside(pending, weights == 0)

    groups = np.full(count, -1)
    rows = np.flatnonzero(pending)
    for group, condition in enumerate(rules.groups.values()):
        truth = evaluator.truth(condition.expression, rows)
        groups[rows[truth == 1]] = group
        reasons += _reasons(export, evaluator, condition, rows[np.isnan(truth)])
        rows = rows[truth == 0]
    reasons[NO_RULE] = len(rows)

    rows = np.flatnonzero(groups >= 0)
    tally = _tally(export, kept, kept & (groups < 0), +reasons)
    if not tally.classified:
        why = listed(f"{n:,} {as_reason(name)}" for name, n in tally.set_aside_for.items())
        raise export.sheet.error(
            f"every respondent was set aside: {why}.",
            f"Check the rules in {rules.origin.name} against the answers, which `suggest_rules()` "
            "lists.",
        )
    if tally.set_aside > _MANY_SET_ASIDE * (tally.set_aside + tally.classified):
        notes.append(
            f"The rules set aside {tally.set_aside / (tally.set_aside + tally.classified):.0%} of "
            "the respondents. If those drink differently from the rest, the result is biased; "
            "check that a skipped question is not losing one group."
        )
    sizes = np.bincount(groups[rows], minlength=len(rules.groups))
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
    return Classification(rows, groups[rows], new, tally, notes)


def _keep(export: Export, evaluator: ConditionEvaluator) -> tuple[Mask, list[str]]:
    """The rows that pass the `keep` filter, and notes.

    An unknown answer is an error in every row that the filter does not definitely drop.
    """
    keep = export.rules.keep
    if keep is None:
        kept = np.ones(export.row_count, dtype=bool)
        export.check_known(kept)
        return kept, []
    truth = evaluator.truth(keep.expression)
    export.check_known(truth != 0)
    undecided = _reasons(export, evaluator, keep, np.flatnonzero(np.isnan(truth)))
    if not (truth == 1).any():
        raise InputError(
            f"this holds for none of the {len(truth):,} rows.",
            "Check it against the answers, which `suggest_rules()` lists.",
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
        if len(textual := own[~export.answers[name].absent()[own]]):
            at_fault = np.zeros(export.row_count, dtype=bool)
            at_fault[textual] = True
            fault = f"not a number, which {condition.location} needs"
            raise export.answers[name].error(at_fault, export.rules.origin.name, fault)
        reasons[name] = len(own)
    return +reasons


def _tally(export: Export, kept: Mask, set_aside: Mask, reasons: Counter[str]) -> Tally:
    aside, eligible = int(set_aside.sum()), int(kept.sum())
    by_year = {1: aside} if aside else {}
    if "year" in export.rules.columns:
        years = export.answers["year"].values[set_aside]
        distinct, counts = np.unique(years[~np.isnan(years)].astype(int), return_counts=True)
        by_year = dict(zip(distinct.tolist(), counts.tolist(), strict=True))
    return Tally(
        read=len(kept),
        filtered_out=len(kept) - eligible,
        set_aside=aside,
        classified=eligible - aside,
        set_aside_for=dict(reasons.most_common()),
        set_aside_by_year=by_year,
    )
