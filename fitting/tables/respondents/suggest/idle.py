"""What must still be chosen, and why a column that was chosen has no bearing on the counts."""

from collections.abc import Iterator, Sequence

from fitting.tables.respondents.suggest.candidates import SCREENS, Candidate
from fitting.tables.respondents.suggest.columns import MOST_CHOICES
from fitting.tables.respondents.suggest.reckoning import Reckoning
from fitting.tables.respondents.suggest.records import DESIGN, PROBLEM_SIGNS, Role
from fitting.tables.respondents.suggest.slots import PLAIN_YEAR
from fitting.tables.survey import MAX_YEAR_SPAN


def is_void(one: Candidate) -> bool:
    """Whether this is a filter that leaves no row out, or a year that cannot be used yet."""
    meant, counts = one.meant, one.column.counts
    if one.role is Role.FILTER:
        return not any(answer.value == 0 for answer in meant.values())
    if one.role is not Role.YEAR or len(counts) > MOST_CHOICES:
        return False
    others = [text for text in counts if text not in meant and text not in one.typed]
    years = [answer.value for answer in meant.values() if answer.value is not None]
    years += map(float, filter(PLAIN_YEAR.fullmatch, others))
    # Half-way through giving waves their years, some are 2021 and others still 2.
    return max(years) - min(years) > MAX_YEAR_SPAN if years else not others


def choices_needed(placed: Sequence[Candidate], plan: Reckoning, has_groups: bool) -> Iterator[str]:
    if not has_groups:
        if group := plan.first(Role.GROUP):
            yield f"Say which group each answer to {group.title} means. At least two are needed."
        elif drinking := [
            one for one in placed if one.role in (*SCREENS, Role.TOTAL, Role.WEEKDAY)
        ]:
            yield (
                f"Say which answer to {drinking[0].title} means no drinking, or choose a column "
                "for the usual drinks or for binges."
            )
        else:
            yield (
                "Choose the columns that ask about drinking: how often students drink, how many "
                "drinks they usually have, or their binges. One of them is enough to start."
            )
    for one in placed:
        if one.role is Role.YEAR and is_void(one):
            yield f"Give each answer to {one.title} its year, or do without this column."


def idle_doubts(placed: Sequence[Candidate], plan: Reckoning) -> Iterator[str]:
    """A choice that changes nothing is pointed out, lest it seem to have been followed."""
    in_use = {part for one in plan.used for part in one.parts}
    idle = [one for one in placed if one.role not in DESIGN and one not in in_use]
    for one in placed:
        if one.role is Role.FILTER and one.chosen and is_void(one):
            yield f"No answer to {one.title} leaves its rows out yet. Is it right to keep them all?"
    if group := plan.first(Role.GROUP):
        if any(one.chosen for one in idle):
            yield (
                f"Should the groups come from {group.title} alone, as here? For the other "
                "questions to count, do without it."
            )
        return
    for one in idle:
        yield from (a.basis.question for a in one.meant.values() if not a.basis.sure)
        if reason := _why_idle(one, plan):
            yield f"{one.title} is not used, since {reason}. Is it right to go on without it?"


def _why_idle(one: Candidate, plan: Reckoning) -> str:
    if one.role in SCREENS:
        # Otherwise another question finds the same abstainers.
        return "" if (one.values() == 0).any() else "none of its answers means no drinking"
    if one.role is Role.PROBLEM:
        if plan.first(Role.PROBLEM):
            return "there are too many signs"
        return f"it takes {PROBLEM_SIGNS} signs or more, and a question on drinks or binges"
    better = plan.first(one.role, Role.USUAL, Role.WEEKDAY, Role.BINGE, Role.MOST)
    return f"{better.title} is used instead" if better and one.chosen else ""
