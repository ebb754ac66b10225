"""What each policy would do to a campus, against the same campus without it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fitting.arrays import Floats
from fitting.campus import cautions
from fitting.campus.assumptions import Assumptions
from fitting.campus.dynamics import Conditions, Dynamics
from fitting.campus.policies import Cut, Policy
from fitting.campus.scale import Scale
from fitting.campus.wetness import CampusFit, wetness_grid
from fitting.tables.survey import GROUPS

_SOLVED_POINTS, _INTERPOLATED_POINTS = 17, 161


@dataclass(frozen=True, eq=False)
class Scenario:
    """One policy's effect. Arrays are year × group; the mappings give the last year by group.

    A ratio compares head counts, with the policy over without. It is undefined (NaN in arrays,
    None in mappings) for a group that is empty without the policy.
    """

    policy: Policy
    with_policy: Floats = field(repr=False)
    without_policy: Floats = field(repr=False)
    yearly_ratio_band: tuple[Floats, Floats] | None = field(repr=False)

    @property
    def name(self) -> str:
        return self.policy.name

    @property
    def yearly_ratios(self) -> Floats:
        return _ratios(self.with_policy, self.without_policy)

    @property
    def ratio(self) -> dict[str, float | None]:
        last = _by_group(self.yearly_ratios[-1])
        return {group: None if math.isnan(ratio) else ratio for group, ratio in last.items()}

    @property
    def ratio_interval(self) -> dict[str, tuple[float, float] | None] | None:
        """Over the wetness interval and the bootstrap's scales. None with neither."""
        if self.yearly_ratio_band is None:
            return None
        low, high = (_by_group(ends[-1]) for ends in self.yearly_ratio_band)
        return {
            group: None if math.isnan(low[group]) else (low[group], high[group]) for group in low
        }

    @property
    def share(self) -> dict[str, float]:
        return _by_group(self.with_policy[-1] / self.with_policy[-1].sum())

    @property
    def share_without(self) -> dict[str, float]:
        return _by_group(self.without_policy[-1] / self.without_policy[-1].sum())


@dataclass(frozen=True, eq=False)
class CampusProjection:
    """Every scenario for one campus. `fit` is None when the wetness was given, not estimated."""

    campus: str
    wetness: float
    scale: Scale = field(repr=False)
    assumptions: Assumptions
    scenarios: tuple[Scenario, ...]
    fit: CampusFit | None = field(repr=False)

    @property
    def warnings(self) -> tuple[str, ...]:
        cuts = [one.policy.percent for one in self.scenarios if isinstance(one.policy, Cut)]
        known = self.fit is None or self.fit.determined
        applies = {
            **dict.fromkeys(self.fit.warnings if self.fit else (), True),
            **dict.fromkeys(self.scale.study.warnings if self.scale.study else (), True),
            cautions.SHORT_STAY: self.assumptions.short_stay,
            cautions.NOTHING_TO_CUT: bool(cuts) and known and self.wetness == 0,
            cautions.TINY_CUT: any(0 < cut < 1 for cut in cuts),
        }
        return tuple(text for text, holds in applies.items() if holds)


def project_fit(fit: CampusFit, policies: Sequence[Policy]) -> CampusProjection:
    grid = wetness_grid(_SOLVED_POINTS, *fit.interval).tolist()
    doubts = _Doubts(grid, fit.scale_doubt.drawn, fit.level)
    scenarios = _scenarios(fit.scale, fit.assumptions, policies, fit.wetness, doubts)
    return CampusProjection(fit.campus, fit.wetness, fit.scale, fit.assumptions, scenarios, fit)


def project_wetness(
    wetness: float, scale: Scale, assumptions: Assumptions, policies: Sequence[Policy], level: float
) -> CampusProjection:
    doubts = _Doubts([], [wetness] * len(scale.drawn), level)
    scenarios = _scenarios(scale, assumptions, policies, wetness, doubts)
    return CampusProjection(f"wetness {wetness:g}", wetness, scale, assumptions, scenarios, None)


class _Doubts(NamedTuple):
    """Wetness along its interval, and on each of the bootstrap's scales. Either may be empty."""

    grid: Sequence[float]
    drawn: Sequence[float]
    level: float


def _scenarios(
    scale: Scale,
    assumptions: Assumptions,
    policies: Sequence[Policy],
    wetness: float,
    doubts: _Doubts,
) -> tuple[Scenario, ...]:
    own = Dynamics(scale)
    cases = [(own, w) for w in (wetness, *doubts.grid)]
    first_drawn = len(cases)
    cases += zip(map(Dynamics, scale.drawn), doubts.drawn, strict=True)
    starts = [(one, Conditions(w, assumptions.leaving, assumptions.intake)) for one, w in cases]
    horizon = max(policy.years for policy in policies)
    baselines = np.array([one.yearly_means(horizon, {0: start}) for one, start in starts])
    scenarios = []
    for policy in policies:
        without = baselines[:, : policy.years]
        changed = np.array(
            [
                one.yearly_means(policy.years, {0: start, **policy.changes(start)})
                for one, start in starts
            ]
        )
        ratios = _ratios(changed, without)
        band = _span(ratios[:first_drawn]) if doubts.grid else None
        if doubts.drawn:
            band = _widened(ratios[0], band, ratios[first_drawn:], doubts.level)
        scenarios.append(Scenario(policy, changed[0], without[0], band))
    return tuple(scenarios)


def _widened(
    ratio: Floats, band: tuple[Floats, Floats] | None, drawn: Floats, level: float
) -> tuple[Floats, Floats]:
    """Doubt about wetness and doubt about the scale are independent, so they add in squares."""
    low, high = band or (ratio, ratio)
    least, greatest = np.quantile(drawn, [0.5 - level / 2, 0.5 + level / 2], axis=0)
    below = np.hypot(ratio - low, (ratio - least).clip(0))
    return (ratio - below).clip(0), ratio + np.hypot(high - ratio, (greatest - ratio).clip(0))


def _span(ratios: Floats) -> tuple[Floats, Floats]:
    """The least and greatest ratio, given those at the estimate and then along the grid.

    A ratio can peak inside the interval, so a spline looks between the points that were solved.
    """
    from scipy.interpolate import CubicSpline

    spline = CubicSpline(np.linspace(0, 1, _SOLVED_POINTS), np.nan_to_num(ratios[1:]))
    candidates = np.concatenate([ratios, spline(np.linspace(0, 1, _INTERPOLATED_POINTS))])
    return candidates.min(axis=0), candidates.max(axis=0)


def _ratios(changed: Floats, without: Floats) -> Floats:
    return np.asarray(np.divide(changed, without, np.full_like(changed, np.nan), where=without > 0))


def _by_group(values: Floats) -> dict[str, float]:
    return dict(zip(GROUPS, values.tolist(), strict=True))
