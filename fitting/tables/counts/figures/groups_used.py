"""Finds which of a table's groups a campus uses, so that each student is counted exactly once."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from fitting.errors import closest, listed, quoted
from fitting.support.arrays import Floats
from fitting.tables.counts.cells import Cell
from fitting.tables.counts.table import SurveyCells
from fitting.tables.counts.written_numbers import is_figure
from fitting.tables.survey import GROUPS
from fitting.tables.values.labels import DRINKERS, OTHER, Label, could_be_a_group

Groups: TypeAlias = tuple[str, ...]
_TYPO_SIMILARITY = 0.8


@dataclass(frozen=True)
class GroupsUsed:
    """The groups for which a campus has figures.

    `subtotals` maps each group that is exactly the sum of others to those others.
    """

    used: dict[Groups, Label]
    subtotals: dict[Groups, list[Groups]]

    def labels_in(self, entry: SurveyCells) -> dict[Groups, Label]:
        own = {label.groups: label for label in entry.cells_of("group")}
        for groups, label in self.used.items():
            if groups not in own:
                when = f" for {quoted(entry.year.text)}" if entry.year else ""
                raise entry.start.error(
                    f"{quoted(label.text)} has no figure{when}.", "Add one, with 0 for none."
                )
        return {groups: own[groups] for groups in self.used}


def groups_used_by(entries: Sequence[SurveyCells]) -> GroupsUsed:
    cells = [pair for entry in entries for pair in entry.cells_of("group").items()]
    filled = {label.groups for label, cell in cells if cell.text}
    covered = set(itertools.chain(*filled))
    # A campus may leave a group empty throughout if it counts those students in another.
    used = {
        label.groups: label
        for label, _ in cells
        if label.groups in filled
        or not (
            OTHER in covered or covered >= set(GROUPS if OTHER in label.groups else label.groups)
        )
    }
    parts = {groups: _parts_of(groups, list(used)) for groups in used}
    subtotals = {
        groups: inside
        for groups, inside in parts.items()
        if inside and not _left_over(groups, inside)
    }
    return GroupsUsed(used, subtotals)


def _parts_of(groups: Groups, used: Sequence[Groups]) -> list[Groups]:
    """The largest of the `used` groups that lie strictly within `groups`."""
    inside = [other for other in used if set(other) < set(groups)]
    return [part for part in inside if not any(set(part) > set(other) for other in inside)]


def _left_over(groups: Groups, parts: Sequence[Groups]) -> Groups:
    """The groups that are in none of the `parts`.

    Under "Drinkers", binge drinkers are taken to include problem drinkers, as in a survey that did
    not ask about problems.
    """
    held = set(itertools.chain(*parts))
    held |= {"problem"} if groups == DRINKERS and "binge" in held else set()
    return tuple(group for group in groups if group not in held)


def without_own_groups(groups: dict[Label, Cell], values: Floats) -> dict[Label, Cell]:
    """Where "Drinkers" stands beside some of its own groups, subtract those from it.

    This changes `values` in place, and returns the groups with that label narrowed.
    """
    labels = list(groups)
    for index, label in enumerate(labels):
        if label.groups == DRINKERS and (parts := _parts_of(DRINKERS, [k.groups for k in labels])):
            values[index] -= sum(values[i] for i, k in enumerate(labels) if k.groups in parts)
            if values[index] < 0:
                raise groups[label].error(
                    "there are fewer drinkers than in their groups.", "Correct them."
                )
            labels[index] = replace(label, groups=_left_over(DRINKERS, parts))
    return dict(zip(labels, groups.values(), strict=True))


def check_for_lost_groups(entry: SurveyCells, in_use: GroupsUsed, confirmed: bool) -> None:
    """Refuse a misnamed group, whose students would be lost if it passed as a covariate."""
    present = set(itertools.chain(*in_use.used))
    absent = [group for group in GROUPS if group not in present]
    for label, cell in entry.cells_of("unknown").items():
        if is_figure(cell.text):
            _check_not_an_answer(label, cell, list(in_use.used.values()))
            _check_covariate(label, cell, absent, confirmed)


def _check_not_an_answer(label: Label, cell: Cell, groups: Sequence[Label]) -> None:
    """Refuse "None" as the only group beside other figures: it need not mean abstainers there."""
    if len(groups) == 1 and re.match(r"none|never(?! dr)", groups[0].text, re.IGNORECASE):
        raise cell.error(
            f"{quoted(groups[0].text)} and {quoted(label.text)} look like answers to a question, "
            "but not like numbers of binges.",
            f'Write them like "3-5 times", or rename each as {listed(GROUPS, "or")}.',
        )


def _check_covariate(label: Label, cell: Cell, absent: Sequence[str], confirmed: bool) -> None:
    words = re.findall(r"[^\W\d_]+", label.text) if absent else []
    misspelt = [group for word in words if (group := closest(word, absent, _TYPO_SIMILARITY))]
    if misspelt or (could_be_a_group(label.text) and not confirmed):
        meant = f"The groups are {listed(GROUPS)}."
        meant = f"Did you mean {quoted(misspelt[0])}?" if misspelt else meant
        raise cell.named_by(label.text).error(
            f"students are counted under the unknown group {quoted(label.text)}.",
            f"{meant} Rename it, add its students to a group, or remove it.",
        )
