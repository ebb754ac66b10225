"""The conditions of a rules file, from a draft's records."""

from dataclasses import replace
from typing import NamedTuple

from fitting.tables.respondents.suggest.records import (
    BINGE_DRINKS,
    MODERATE_DRINKS,
    PROBLEM_SIGNS,
    AnswerTest,
    ColumnGuess,
    Draft,
    Role,
)
from fitting.tables.respondents.windows import MONTH
from fitting.tables.survey import GROUPS


class GroupRule(NamedTuple):
    """A line of [groups], and the same in plain words."""

    group: str
    condition: str
    in_words: str


def keep_condition(draft: Draft) -> str:
    """The rows that no filter leaves out, of the campuses that are not left out."""
    return " and ".join(filter(None, map(_passes, draft.playing(Role.FILTER, Role.CAMPUS))))


def _passes(column: ColumnGuess) -> str:
    texts = [answer.text for answer in column.answers if answer.value == 0 and answer.text]
    literals = list(map(_literal, texts))
    blank = next((answer.value for answer in column.answers if not answer.text), None)
    if not literals:
        return f"not missing({column.name})" if blank == 0 else ""
    test = f"!= {literals[0]}" if len(literals) == 1 else f"not in ({', '.join(literals)})"
    if blank not in (None, 0):
        return f"(missing({column.name}) or {column.name} {test})"
    return f"{column.name} {test}"


def group_rules(draft: Draft) -> list[GroupRule]:
    """The groups in the order in which they are tried, or none if no question tells any apart."""
    if ready_made := draft.playing(Role.GROUP):
        return _ready_made(draft, ready_made[0])
    diary = [_value(draft, day) for day in draft.playing(Role.WEEKDAY)]
    usual = _usual_drinks(draft, diary)
    sober = " or ".join(_holds(draft, test) for test in draft.abstainers)
    sober = sober or (f"{' + '.join(diary)} == 0" if diary else "")
    rules = [GroupRule("abstainer", sober, "they do not drink")] if sober else []
    binges = _binges(draft, usual, diary)
    if not binges:
        return [*rules, GroupRule("other", "true", "all who drink")] if rules else []
    if signs := draft.playing(Role.PROBLEM):
        each = (_value(draft, s) if s.yes_or_no else f"({_value(draft, s)} > 0)" for s in signs)
        condition = f"{' + '.join(each)} >= {PROBLEM_SIGNS}"
        rules.append(GroupRule("problem", condition, f"{PROBLEM_SIGNS} signs or more"))
    rules.append(GroupRule("binge" if signs else "problem+binge", binges, "they binge"))
    light = "light" if sober else "abstainer+light"
    if not usual:
        return [*rules, GroupRule(f"{light}+moderate", "true", "all the rest")]
    return [
        *rules,
        GroupRule("moderate", f"{usual} >= {MODERATE_DRINKS}", "by their usual drinks"),
        GroupRule(light, f"{usual} < {MODERATE_DRINKS}", ""),
    ]


def _ready_made(draft: Draft, column: ColumnGuess) -> list[GroupRule]:
    """A group that no answer names is counted with its neighbour."""
    versions = [column, *(one for one in draft.columns if one.continues == column.name)]
    named = {int(a.value) for one in versions for a in one.answers if a.value is not None}
    if len(named) < 2:
        return []
    nearest = {0: (1, 2), 1: (2, 4, 3), 2: (1, 4, 3), 3: (4, 2, 1), 4: (3, 2, 1)}
    members: dict[int, list[str]] = {position: [] for position in sorted(named)}
    for position, group in enumerate(GROUPS):
        holder = next((p for p in (position, *nearest[position]) if p in named), min(named))
        members[holder].append(group)
    value = _value(draft, column)
    return [GroupRule("+".join(held), f"{value} == {p}", "") for p, held in members.items()]


def _usual_drinks(draft: Draft, diary: list[str]) -> str:
    if usual := draft.playing(Role.USUAL):
        return _value(draft, usual[0])
    if diary:
        return f"({' + '.join(diary)}) / max(1, {' + '.join(f'({day} > 0)' for day in diary)})"
    total, days = draft.playing(Role.TOTAL), draft.playing(Role.FREQUENCY)
    if not (total and days) or draft.playing(Role.BINGE, Role.MOST):
        return ""
    periods = round((days[0].window or MONTH) / (total[0].window or 7), 1)
    scaled = "" if periods == 1 else f" * {periods:g}"
    return f"{_value(draft, total[0])}{scaled} / max(1, {_value(draft, days[0])})"


def _binges(draft: Draft, usual: str, diary: list[str]) -> str:
    least = "> 0" if draft.rare_binges_count else ">= 1"
    tests = [f"{_value(draft, one)} {least}" for one in draft.playing(Role.BINGE)[-1:]]
    tests += [f"{_value(draft, one)} >= {BINGE_DRINKS}" for one in draft.playing(Role.MOST)]
    if usual and draft.usual_drinks_mark_binges:
        most = f"max({', '.join(diary)})" if len(diary) > 1 else usual
        tests.append(f"{most} >= {BINGE_DRINKS}")
    return " or ".join(tests)


def _value(draft: Draft, column: ColumnGuess) -> str:
    """A column's answer, from whichever version was answered, and 0 if it was rightly skipped."""
    *earlier, last = (one.name for one in draft.columns if column.name in (one.name, one.continues))
    value = "".join(f"{name} if not missing({name}) else " for name in earlier) + last
    value = f"({value})" if earlier else value
    if not column.skipped_by:
        return value
    skipped = " or ".join(_holds(draft, test) for test in column.skipped_by)
    skipped = f"({skipped})" if len(column.skipped_by) > 1 else skipped
    return f"(0 if missing({value}) and {skipped} else {value})"


def _holds(draft: Draft, test: AnswerTest) -> str:
    if isinstance(test.answer, str):
        return f"{test.name} == {_literal(test.answer)}"
    (column,) = (one for one in draft.columns if one.name == test.name)
    return f"{_value(draft, replace(column, skipped_by=()))} == {test.answer:g}"


def _literal(text: str) -> str:
    # Text cannot hold the quote that encloses it, but a curly one matches all the same.
    return '"' + text.replace('"', "\u201d") + '"' if "'" in text else f"'{text}'"
