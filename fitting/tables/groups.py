"""Maps the groups that a survey names to columns that count every student exactly once."""

from collections.abc import Sequence
from functools import partial

from fitting.errors import InputError, Location, listed, quoted
from fitting.support.notes import Routine
from fitting.tables.survey import GROUPS
from fitting.tables.values.labels import OTHER, Label

BINGE_HOLDS_PROBLEM = Routine(
    'The survey has "binge" but no "problem", so "binge" was read as "problem+binge": a survey '
    "that does not ask about problems cannot tell them apart."
)


def unnamed_groups(labels: Sequence[Label]) -> list[str]:
    """The groups that no label accounts for."""
    named = {group for label in labels for group in label.groups}
    named |= {"problem"} if "binge" in named else set()
    return [] if OTHER in named else [group for group in GROUPS if group not in named]


def resolve_groups(labels: Sequence[Label], location: Location) -> tuple[list[str], list[str]]:
    """The full name of each label's column, such as "problem+binge", and notes on the reading."""
    error = partial(InputError, location=location)
    if missing := unnamed_groups(labels):
        raise error(
            f"nothing counts {listed(map(quoted, missing))}.",
            'Add each missing group, or name merged groups like "light+moderate", or count the '
            'rest under "other".',
        )
    for group in (*GROUPS, OTHER):
        holders = [label.text for label in labels if group in label.groups]
        if len(holders) > 1:
            raise error(
                f"{quoted(group)} is counted more than once, in {listed(map(quoted, holders))}.",
                "Keep only one of them for each campus.",
            )
    members = [set(label.groups) - {OTHER} for label in labels]
    notes: list[str] = []
    if not any("problem" in held for held in members):
        for held in members:
            if "binge" in held:
                held.add("problem")
                notes.append(BINGE_HOLDS_PROBLEM)
    if set() in members:
        rest = set(GROUPS).difference(*members)
        if not rest:
            raise error(
                '"other" stands for the groups not named, but all five are named.',
                "Remove it, or add its students to a group.",
            )
        members[members.index(set())] = rest
    if len(members) < 2:
        raise error("one group holds every student.", "Give at least two groups.")
    return ["+".join(group for group in GROUPS if group in held) for held in members], notes


def in_order(columns: Sequence[str]) -> list[int]:
    """The positions of these columns, from the driest to the wettest."""
    return sorted(range(len(columns)), key=lambda i: GROUPS.index(columns[i].split("+")[0]))
