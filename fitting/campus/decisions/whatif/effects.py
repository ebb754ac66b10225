"""One policy's effect on one campus, year by year."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from fitting.campus.decisions.policies.changes import Policy
from fitting.campus.decisions.whatif.ensembles import Band, CampusEnsemble
from fitting.errors import ComputationError, quoted
from fitting.inference.sampling.summaries import Estimate
from fitting.support.arrays import Floats
from fitting.tables.survey import membership_of

Intervals: TypeAlias = dict[str, tuple[float, float] | None]


@dataclass(frozen=True)
class YearlyValues:
    """One measure as year × group, with its interval if it has one. Undefined values are NaN."""

    groups: tuple[str, ...]
    values: Floats
    band: Band | None = None

    def at(self, year: int) -> dict[str, float | None]:
        row = zip(self.groups, self.values[year - 1].tolist(), strict=True)
        return {group: None if math.isnan(value) else value for group, value in row}

    def intervals(self, year: int) -> Intervals | None:
        if self.band is None:
            return None
        rows = zip(self.groups, *(ends[year - 1].tolist() for ends in self.band), strict=True)
        return {group: None if math.isnan(low) else (low, high) for group, low, high in rows}

    def lines(self, group: str) -> Floats:
        """One group's estimate in every year, and then its band's two ends if there is a band."""
        return np.array([self.values, *(self.band or ())])[..., self.groups.index(group)]


@dataclass(frozen=True, eq=False)
class Effect:
    """What a policy would do to a campus.

    The mappings give the last year by group, and `yearly` gives every year. A ratio is a group's
    head count with the policy over that without, and is None if the group is empty without it.
    Students are counted only if there is an enrolment, which is the campus's size without the
    policy. `difference` maps each other policy's name to this one's ratio minus that one's, for the
    group that ranks them.
    """

    policy: Policy
    series: dict[str, YearlyValues] = field(repr=False)
    capped: bool = field(repr=False)  # the policy would take wetness past 1
    rank: int | None = None
    rank_interval: tuple[int, int] | None = field(default=None, repr=False)
    difference: Mapping[str, Estimate] = field(default_factory=dict, repr=False)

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

    @property
    def yearly(self) -> list[dict[str, object]]:
        """For each year of the run, its `year` and every measure by group."""
        return [{"year": year, **self.in_year(year)} for year in range(1, self.policy.years + 1)]

    def in_year(self, year: int) -> dict[str, Mapping[str, object] | None]:
        measures: dict[str, Mapping[str, object] | None] = {}
        for name, series in self.series.items():
            measures[name] = series.at(year)
            if not name.endswith("_without"):
                measures[f"{name}_interval"] = series.intervals(year)
        return measures

    def _last(self, measure: str) -> dict[str, float]:
        series = self.series[measure]
        return dict(zip(series.groups, series.values[-1].tolist(), strict=True))


def run_policy(
    ensemble: CampusEnsemble, policy: Policy, groups: tuple[str, ...], enrolment: int | None
) -> tuple[Effect, Floats]:
    """The effect on these groups, which may be merged, and its last ratios as member × group."""
    try:
        changed, without, capped = ensemble.run(policy)
    except ComputationError as error:
        remedy = "Make its changes smaller."
        location = error.location.at(f"scenario {quoted(policy.name)}")
        raise ComputationError(f"cannot be solved: {error.problem}", remedy, location) from error
    # The solver's error can leave a group that has emptied just below zero.
    changed = changed.clip(0)
    # Before the policy starts, the runs differ only by solver error, which is no effect.
    before = math.floor(policy.start) if policy.acts else policy.years
    changed[:, :before] = without[:, :before]
    counted = np.vstack([membership_of(groups), np.ones(changed.shape[-1])])
    (changed, size_with), (without, size) = (
        np.split(np.einsum("cg,gym->cym", counted, means.T).T, [-1], axis=-1)
        for means in (changed, without)
    )
    ratios = np.divide(changed, without, np.full_like(changed, np.nan), where=without > 0)

    def series(values: Floats, least: float = 0.0, most: float = math.inf) -> YearlyValues:
        return YearlyValues(groups, *ensemble.summarise(values, least, most))

    measures = {
        "ratio": series(ratios),
        "share": series(changed / size_with, most=1),
        "share_without": series(without / size, most=1),
    }
    if enrolment is not None:
        students, otherwise = enrolment * changed / size, enrolment * without / size
        measures |= {
            "students": series(students),
            "students_without": series(otherwise),
            "students_change": series(students - otherwise, least=-math.inf),
        }
    return Effect(policy, measures, capped), ratios[:, -1]
