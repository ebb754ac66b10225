"""What each policy would do to a campus, against the same campus without it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from fitting.arrays import Floats
from fitting.campus import cautions
from fitting.campus.assumptions import Assumptions
from fitting.campus.dynamics import Conditions, Dynamics
from fitting.campus.policies import Cut, Policy
from fitting.campus.published import Scale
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
        """The span of each ratio over the wetness interval. None without a survey."""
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
            cautions.SHORT_STAY: self.assumptions.short_stay,
            cautions.NOTHING_TO_CUT: bool(cuts) and known and self.wetness == 0,
            cautions.TINY_CUT: any(0 < cut < 1 for cut in cuts),
        }
        return tuple(text for text, holds in applies.items() if holds)


def project_fit(fit: CampusFit, policies: Sequence[Policy]) -> CampusProjection:
    scenarios = _scenarios(fit.scale, fit.assumptions, policies, fit.wetness, fit.interval)
    return CampusProjection(fit.campus, fit.wetness, fit.scale, fit.assumptions, scenarios, fit)


def project_wetness(
    wetness: float, scale: Scale, assumptions: Assumptions, policies: Sequence[Policy]
) -> CampusProjection:
    scenarios = _scenarios(scale, assumptions, policies, wetness, None)
    return CampusProjection(f"wetness {wetness:g}", wetness, scale, assumptions, scenarios, None)


def _scenarios(
    scale: Scale,
    assumptions: Assumptions,
    policies: Sequence[Policy],
    wetness: float,
    interval: tuple[float, float] | None,
) -> tuple[Scenario, ...]:
    dynamics = Dynamics(scale)
    grid = wetness_grid(_SOLVED_POINTS, *interval).tolist() if interval else []
    starts = [Conditions(w, assumptions.leaving, assumptions.intake) for w in (wetness, *grid)]
    horizon = max(policy.years for policy in policies)
    baselines = np.array([dynamics.yearly_means(horizon, {0: start}) for start in starts])
    scenarios = []
    for policy in policies:
        without = baselines[:, : policy.years]
        changed = np.array(
            [
                dynamics.yearly_means(policy.years, {0: start, **policy.changes(start)})
                for start in starts
            ]
        )
        band = _span(_ratios(changed, without)) if interval else None
        scenarios.append(Scenario(policy, changed[0], without[0], band))
    return tuple(scenarios)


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
