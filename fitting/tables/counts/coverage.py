"""Which of a table's groups a campus uses, so that each student is counted exactly once."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from fitting.errors import closest, listed, quoted
from fitting.tables.counts.cells import Cell, is_figure
from fitting.tables.counts.layout import Entry
from fitting.tables.survey import GROUPS
from fitting.tables.values.labels import DRINKERS, OTHER, Label, could_be_a_group

Groups: TypeAlias = tuple[str, ...]
_SLIP_LIKENESS = 0.8


@dataclass(frozen=True)
class Coverage:
    """`subtotals` has each group that is exactly the sum of others, with those."""

    used: dict[Groups, Label]
    subtotals: dict[Groups, list[Groups]]

    def labels_in(self, entry: Entry) -> dict[Groups, Label]:
        own = {label.groups: label for label in entry.cells_of("group")}
        for groups, label in self.used.items():
            if groups not in own:
                when = f" for {quoted(entry.year.text)}" if entry.year else ""
                raise entry.start.error(
                    f"{quoted(label.text)} has no figure{when}.", "Add one, with 0 for none."
                )
        return {groups: own[groups] for groups in self.used}


def coverage_of(entries: Sequence[Entry]) -> Coverage:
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
    parts = {groups: parts_of(groups, list(used)) for groups in used}
    subtotals = {
        groups: inside
        for groups, inside in parts.items()
        if inside and not left_over(groups, inside)
    }
    return Coverage(used, subtotals)


def parts_of(groups: Groups, used: Sequence[Groups]) -> list[Groups]:
    inside = [other for other in used if set(other) < set(groups)]
    return [part for part in inside if not any(set(part) > set(other) for other in inside)]


def left_over(groups: Groups, parts: Sequence[Groups]) -> Groups:
    """Under "Drinkers", a survey that never asked about problems has them among its bingers."""
    held = set(itertools.chain(*parts))
    held |= {"problem"} if groups == DRINKERS and "binge" in held else set()
    return tuple(group for group in groups if group not in held)


def check_for_lost_groups(entry: Entry, coverage: Coverage, confirmed: bool) -> None:
    """A group under a strange name must not pass as a covariate: its students would vanish."""
    present = set(itertools.chain(*coverage.used))
    absent = [group for group in GROUPS if group not in present]
    for label, cell in entry.cells_of("unknown").items():
        if is_figure(cell.text):
            _check_covariate(label, cell, absent, confirmed)


def _check_covariate(label: Label, cell: Cell, absent: Sequence[str], confirmed: bool) -> None:
    words = re.findall(r"[^\W\d_]+", label.text) if absent else []
    slips = [group for word in words if (group := closest(word, absent, _SLIP_LIKENESS))]
    if slips or (could_be_a_group(label.text) and not confirmed):
        meant = (
            f"Did you mean {quoted(slips[0])}?" if slips else f"The groups are {listed(GROUPS)}."
        )
        raise cell.error(
            f"this is counted under the unknown group {quoted(label.text)}.",
            f"{meant} Rename it, add its students to a group, or remove it.",
        )
