"""A goal: the share of students that some groups should hold."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

from fitting.errors import InputError, quoted, suggestion
from fitting.support.arrays import Floats
from fitting.tables.survey import GROUPS, Survey

_EXAMPLE = "Write it like binge=0.25 or problem+binge=30%."


_error = partial(InputError, option="goal")


@dataclass(frozen=True)
class Goal:
    """A share of students that some groups together should stay below, or reach if `at_least`."""

    groups: tuple[str, ...]
    share: float
    at_least: bool

    @property
    def name(self) -> str:
        return "+".join(self.groups)

    def share_in(self, means: Floats) -> float:
        return float(sum(means[GROUPS.index(group)] for group in self.groups) / means.sum())

    def shortfall(self, share: float) -> float:
        """How far this share is from the goal. It is zero or less if the goal is met."""
        return self.share - share if self.at_least else share - self.share

    def columns_in(self, survey: Survey) -> list[int] | None:
        """The survey's columns that count exactly these groups, if it tells them from the rest."""
        return self._columns_touched(survey) if self.as_counted_in(survey) == self else None

    def surveyed_share(self, survey: Survey) -> float | None:
        """The groups' share over all years, or None if the survey merges them with others."""
        columns, counts = self.columns_in(survey), survey.counts
        return None if columns is None else float(counts[:, columns].sum() / counts.sum())

    def as_counted_in(self, survey: Survey) -> "Goal":
        """This goal, widened to every group that the survey merges with its own."""
        joined = {g for i in self._columns_touched(survey) for g in survey.columns[i].split("+")}
        return replace(self, groups=tuple(group for group in GROUPS if group in joined))

    def _columns_touched(self, survey: Survey) -> list[int]:
        members = (set(column.split("+")) for column in survey.columns)
        return [index for index, held in enumerate(members) if held & set(self.groups)]


def read_goal(goal: str | Mapping[str, float]) -> Goal:
    if isinstance(goal, Mapping) and len(goal) == 1:
        goal = "{}={}".format(*next(iter(goal.items())))
    parts = re.split(r"\s*([<>]=?|=)\s*", goal.strip()) if isinstance(goal, str) else []
    if len(parts) != 3:
        raise _error(f"{quoted(goal)} is not one group with its share.", _EXAMPLE)
    names, sign, written = parts
    groups = {name.strip().lower() for name in names.split("+")}
    for group in sorted(groups.difference(GROUPS)):
        raise _error(f"unknown group {quoted(group)}.", suggestion(group, GROUPS))
    if len(groups) == len(GROUPS):
        raise _error("the five groups together are always everyone.", _EXAMPLE)
    try:
        share = float(written.removesuffix("%")) / (100 if written.endswith("%") else 1)
    except ValueError:
        raise _error(
            f"{quoted(written)} is not a number, with a point for decimals.", _EXAMPLE
        ) from None
    if not 0 <= share <= 1:
        remedy = f"For a percentage write {share:g}%." if 1 < share <= 100 else _EXAMPLE
        raise _error(f"{written} is not a share from 0 to 1.", remedy)
    # A drier campus has more abstainers and light drinkers, and fewer of the rest.
    at_least = ("abstainer" in groups or groups == {"light"}) if sign == "=" else ">" in sign
    return Goal(tuple(group for group in GROUPS if group in groups), share + 0.0, at_least)
