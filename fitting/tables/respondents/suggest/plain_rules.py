"""Each group's rule in plain words that name the questions."""

from fitting.errors import listed, quoted, shortlist
from fitting.tables.respondents.suggest.conditions import group_rules
from fitting.tables.respondents.suggest.records import (
    BINGE_DRINKS,
    MODERATE_DRINKS,
    PROBLEM_SIGNS,
    ColumnGuess,
    Draft,
    Role,
)
from fitting.tables.respondents.suggest.wording import short_title


def groups_in_words(draft: Draft) -> list[tuple[str, str]]:
    """Each group's full name and its rule, in the order in which they are tried."""
    rules = [rule.group for rule in group_rules(draft)]
    return [(group, _rule(draft, group, first=group == rules[0])) for group in rules]


def _rule(draft: Draft, group: str, first: bool) -> str:
    if ready_made := draft.playing(Role.GROUP):
        return f"Those whose answer to {_title(draft, ready_made[0])} means this group."
    those = "Those" if first else "Of the rest, those"
    if group == "abstainer":
        return f"Those {_abstain(draft)}."
    if group == "problem":
        signs = shortlist((_title(draft, one) for one in draft.playing(Role.PROBLEM)), 4)
        return f"{those} with {PROBLEM_SIGNS} or more of the signs in {signs}."
    if group.endswith("binge"):
        return f"{those} {_binge(draft)}."
    if group == "moderate":
        return f"{those} with {MODERATE_DRINKS} or more {_usual(draft)}."
    if group.endswith("light"):
        return f"{those} with fewer than {MODERATE_DRINKS} {_usual(draft)}."
    return "All the rest, whom these questions cannot tell apart."


def _abstain(draft: Draft) -> str:
    columns = {one.name: one for one in draft.columns}
    tests = [
        f"answer {quoted(test.answer)} to {_title(draft, columns[test.name])}"
        if isinstance(test.answer, str)
        else f"report no drinking in {_title(draft, columns[test.name])}"
        for test in draft.abstainers
    ]
    return f"who {listed(tests, 'or')}" if tests else f"with no drink in {_diary(draft)}"


def _binge(draft: Draft) -> str:
    rare = "" if draft.rare_binges_count else " (less than once a month does not count)"
    tests = [
        f"a binge in {_title(draft, one)}"
        + (rare if any(0 < (answer.value or 0) < 1 for answer in one.answers) else "")
        for one in draft.playing(Role.BINGE)[-1:]
    ]
    most = [f"drinks in {_title(draft, one)}" for one in draft.playing(Role.MOST)]
    if draft.usual_drinks_mark_binges and draft.playing(Role.WEEKDAY):
        most.append(f"drinks on any day in {_diary(draft)}")
    elif draft.usual_drinks_mark_binges and (usual := _usual(draft)):
        most.append(usual)
    return f"with {listed([*tests, *(f'{BINGE_DRINKS} or more {one}' for one in most)], 'or')}"


def _usual(draft: Draft) -> str:
    if usual := draft.playing(Role.USUAL):
        return f"usual drinks in {_title(draft, usual[0])}"
    if draft.playing(Role.WEEKDAY):
        return f"drinks on an average drinking day in {_diary(draft)}"
    total, days = draft.playing(Role.TOTAL), draft.playing(Role.FREQUENCY)
    if not (total and days) or draft.playing(Role.BINGE, Role.MOST):
        return ""
    return f"drinks a drinking day, from {_title(draft, total[0])} and {_title(draft, days[0])}"


def _diary(draft: Draft) -> str:
    return shortlist((_title(draft, day) for day in draft.playing(Role.WEEKDAY)), 2)


def _title(draft: Draft, column: ColumnGuess) -> str:
    versions = (one for one in draft.columns if column.name in (one.name, one.continues))
    return listed([short_title(one.heading) for one in versions], "or")
