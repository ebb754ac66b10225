"""One policy's effect on one campus, year by year."""

import math
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from fitting.arrays import Floats
from fitting.campus.decisions.cases import Band, Cases
from fitting.campus.decisions.changes import Policy
from fitting.errors import ComputationError, quoted
from fitting.tables.survey import GROUPS

Intervals: TypeAlias = dict[str, tuple[float, float] | None]


@dataclass(frozen=True)
class Series:
    """Year × group, with its interval if there is one. An undefined value is NaN."""

    values: Floats
    band: Band | None = None

    def at(self, year: int) -> dict[str, float | None]:
        row = zip(GROUPS, self.values[year - 1].tolist(), strict=True)
        return {group: None if math.isnan(value) else value for group, value in row}

    def intervals(self, year: int) -> Intervals | None:
        if self.band is None:
            return None
        rows = zip(GROUPS, *(ends[year - 1].tolist() for ends in self.band), strict=True)
        return {group: None if math.isnan(low) else (low, high) for group, low, high in rows}


@dataclass(frozen=True, eq=False)
class Scenario:
    """`series` holds each measure for every year. The mappings give the last year by group.

    A ratio compares head counts, with the policy over without, and is None for a group that is
    empty without it. Students are counted only with an enrolment, which is the campus's size
    without the policy.
    """

    policy: Policy
    series: dict[str, Series] = field(repr=False)
    capped: bool = field(repr=False)  # the policy would take wetness past 1
    rank: int | None = None
    rank_interval: tuple[int, int] | None = field(default=None, repr=False)

    @property
    def name(self) -> str:
        return self.policy.name

    @property
    def ratio(self) -> dict[str, float | None]:
        return self.series["ratio"].at(self.policy.years)

    @property
    def ratio_interval(self) -> Intervals | None:
        return self.series["ratio"].intervals(self.policy.years)

    @property
    def share(self) -> dict[str, float]:
        return self._last("share")

    @property
    def share_interval(self) -> Intervals | None:
        return self.series["share"].intervals(self.policy.years)

    @property
    def share_without(self) -> dict[str, float]:
        return self._last("share_without")

    @property
    def students(self) -> dict[str, float] | None:
        return self._last("students") if "students" in self.series else None

    @property
    def students_change(self) -> dict[str, float] | None:
        return self._last("students_change") if "students" in self.series else None

    def _last(self, measure: str) -> dict[str, float]:
        return dict(zip(GROUPS, self.series[measure].values[-1].tolist(), strict=True))


def run_policy(cases: Cases, policy: Policy, enrolment: int | None) -> tuple[Scenario, Floats]:
    """The scenario, and its last year's ratios as case × group."""
    schedule, without = cases.schedule(policy), cases.unchanged(policy.years)
    try:
        # The solver's error can leave a group that has emptied just below zero.
        changed = cases.under(schedule).clip(0)
    except ComputationError as error:
        raise ComputationError(
            f"scenario {quoted(policy.name)} cannot be solved, so make its changes smaller. {error}"
        ) from error
    # Stopping at other times gives other rounding, which must not pass for an effect.
    before = math.floor(policy.start) if policy.changes else policy.years
    changed[:, :before] = without[:, :before]
    ratios = np.divide(changed, without, np.full_like(changed, np.nan), where=without > 0)
    shares = changed / changed.sum(axis=-1, keepdims=True)
    size = without.sum(axis=-1, keepdims=True)
    series = {
        "ratio": Series(ratios[0], cases.band(ratios)),
        "share": Series(shares[0], cases.band(shares, most=1)),
        "share_without": Series(without[0] / size[0]),
    }
    if enrolment is not None:
        students, otherwise = enrolment * changed / size, enrolment * without / size
        gained = students - otherwise
        series |= {
            "students": Series(students[0], cases.band(students)),
            "students_without": Series(otherwise[0]),
            "students_change": Series(gained[0], cases.band(gained, least=-math.inf)),
        }
    capped = bool(schedule.wetness(cases.all[0].wetness).max() > 1 + 1e-12)
    return Scenario(policy, series, capped), ratios[:, -1]
