"""Each role as a user sees it: its label, its purpose, and what its answers can mean."""

import re
from collections.abc import Iterable

from fitting.errors import plural
from fitting.tables.respondents.question_map import AnswerMeaning, Slot
from fitting.tables.respondents.suggest.records import PROBLEM_SIGNS, Role
from fitting.tables.survey import GROUPS

AS_WRITTEN = -1.0  # a date or a term, whose year depends on how the survey is read
PLAIN_YEAR = re.compile("[0-9]|[12][0-9]{3}")  # or the number of a wave
RARELY = 0.5  # times a month
_MOST_DRINKS = 10
_NO_ANSWER = AnswerMeaning(None, "No answer")

SLOTS = {
    Role(slot.name): slot
    for slot in (
        Slot(Role.FREQUENCY.value, "How often they drink", "Those who never drink are abstainers."),
        Slot(Role.DRANK.value, "Whether they drink", "Those who say no are abstainers."),
        Slot(
            Role.USUAL.value,
            "Usual number of drinks",
            "The drinks on a usual occasion tell light drinkers from moderate ones.",
        ),
        Slot(
            Role.BINGE.value,
            "Binges",
            "Having five drinks or so on one occasion makes a binge drinker.",
            takes_several=True,  # men and women are often asked apart
        ),
        Slot(
            Role.PROBLEM.value,
            "Signs of a problem",
            f"Any {PROBLEM_SIGNS} signs, such as blackouts and guilt, make a problem drinker.",
            takes_several=True,
        ),
        Slot(
            Role.MOST.value,
            "Most drinks on one occasion",
            "Five or more make a binge drinker.",
            rare=True,
        ),
        Slot(
            Role.TOTAL.value,
            "Drinks in a week",
            "Divided by the drinking days, a total can stand in for the usual drinks.",
            rare=True,
        ),
        Slot(
            Role.WEEKDAY.value,
            "Drinks on each day of the week",
            "A diary, with a column for each day, can stand in for the usual drinks.",
            takes_several=True,
            rare=True,
        ),
        Slot(
            Role.GROUP.value,
            "Ready-made group",
            "A column that already names each student's group replaces the other questions.",
            rare=True,
        ),
        Slot(
            Role.YEAR.value,
            "Year of the survey",
            "Years or dates tell one survey from the next.",
            design=True,
        ),
        Slot(Role.CAMPUS.value, "Campus", "Each campus is counted by itself.", design=True),
        Slot(
            Role.WEIGHT.value,
            "Survey weight",
            "A weight says how many students a respondent stands for.",
            design=True,
        ),
        Slot(
            Role.FILTER.value,
            "Rows to leave out",
            "Some answers mark rows that should not count, such as previews or staff.",
            takes_several=True,
            design=True,
        ),
    )
}

_SCREEN = {0.0: "Does not drink", 1.0: "Drinks"}
_GROUP_LABELS = {group: f"{group.title()} drinker" for group in GROUPS} | {"abstainer": "Abstainer"}
# Where the rules ask only whether an answer is above 0, nothing finer is offered.
_NAMED: dict[Role, dict[float, str]] = {
    Role.FREQUENCY: _SCREEN,
    Role.DRANK: _SCREEN,
    Role.BINGE: {0: "No binges", RARELY: "Less than once a month", 1: "Binges"},
    Role.PROBLEM: {0: "Does not have this sign", 1: "Has this sign"},
    Role.GROUP: dict(enumerate(_GROUP_LABELS.values())),
    Role.FILTER: {1: "Keep these rows", 0: "Leave these rows out"},
    Role.CAMPUS: {1: "A campus of its own"},
}


def as_shown(role: Role, value: float | None, counts_days: bool) -> float | None:
    """The meaning that a guessed number comes to. A frequency `counts_days` if it is a divisor."""
    if not value or role not in _NAMED or role is Role.GROUP or counts_days:
        return value
    return RARELY if role is Role.BINGE and value < 1 else 1.0


def meanings_of(
    role: Role, values: Iterable[float | None], counts_days: bool
) -> list[AnswerMeaning]:
    """The usual choices for this role, with any other of these values among them."""
    given = {value for value in values if value is not None}
    if role in _NAMED and not counts_days:
        named = _NAMED[role]
        others = {n: f"{named.get(min(n, 1) // 1 or 1, '')} ({n:g})" for n in given - named.keys()}
        labels = named | dict(sorted(others.items()))
    else:
        usual: Iterable[float] = range(_MOST_DRINKS + 1)
        if role in (Role.YEAR, Role.WEIGHT):
            usual = () if role is Role.YEAR else (0, 1)
        labels = {n: _in_words(role, n) for n in sorted({*usual, *given})}
    meanings = [AnswerMeaning(float(value), label) for value, label in labels.items()]
    if role is Role.CAMPUS:
        return [*meanings, AnswerMeaning(None, _NAMED[Role.FILTER][0])]
    return meanings if role is Role.FILTER else [*meanings, _NO_ANSWER]


def _in_words(role: Role, number: float) -> str:
    if role is Role.YEAR:
        named = f"{number:g}" if number > 1000 else f"Year {number:g}"
        return "The year that it names" if number == AS_WRITTEN else named
    if role is Role.WEIGHT:
        return f"A weight of {number:g}"
    noun = "drinking day" if role is Role.FREQUENCY else "drink"
    if number % 1:
        return f"{number:g} {noun}s"
    return plural(int(number), noun) if number else f"No {noun}s"
