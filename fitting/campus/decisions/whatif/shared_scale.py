"""The ensemble for a campus that has exactly the scale's rates, and intervals over it."""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special

from fitting.campus.decisions.policies.changes import Policy
from fitting.campus.decisions.policies.schedule import Schedule
from fitting.campus.decisions.whatif.ensembles import Band, PairedRun
from fitting.campus.model.assumptions import Assumptions
from fitting.campus.model.dynamics import Conditions, Dynamics
from fitting.campus.model.scale import Scale
from fitting.campus.wetness.shared_scale import CampusFit, wetness_grid
from fitting.support.arrays import Floats

_SOLVED_POINTS, _INTERPOLATED_POINTS = 17, 161


class EnsembleMember(NamedTuple):
    """One plausible scale and wetness for a campus."""

    dynamics: Dynamics
    wetness: float
    error: float = 0.0  # in the size of a policy's change, in standard errors


class SharedScaleEnsemble:
    """The plausible scales and wetness values of a campus with exactly the scale's rates.

    Its members are, in order: the estimate, points along the interval for wetness, and the estimate
    on each bootstrap scale. With `uncertain_sizes`, a run adds two more, with the policy's size at
    each end of its own interval.
    """

    def __init__(
        self,
        scale: Scale,
        assumptions: Assumptions,
        level: float,
        wetness: float,
        interval: tuple[float, float] | None = None,
        drawn: Sequence[float] | None = None,
        uncertain_sizes: bool = False,
    ) -> None:
        self._assumptions, self._level = assumptions, level
        own, scales = Dynamics(scale), scale.drawn
        grid = wetness_grid(_SOLVED_POINTS, *interval).tolist() if interval else []
        self.all = [EnsembleMember(own, w) for w in (wetness, *grid)]
        self.first_drawn = len(self.all)
        self.all += map(EnsembleMember, map(Dynamics, scales), drawn or [wetness] * len(scales))
        self._size_members = [self.all[0]] * (2 if uncertain_sizes else 0)
        self._unchanged: dict[int, Floats] = {}

    @classmethod
    def of(cls, fit: CampusFit, uncertain_sizes: bool = False) -> "SharedScaleEnsemble":
        # The bootstrap's scales carry the calibration uncertainty, which must not count twice.
        interval = (
            fit.interval_on_fixed_scale if fit.calibration_uncertainty.drawn else fit.interval
        )
        assumed = (fit.scale, fit.assumptions, fit.level)
        return cls(
            *assumed, fit.wetness, interval, fit.calibration_uncertainty.drawn, uncertain_sizes
        )

    def run(self, policy: Policy) -> PairedRun:
        schedule = Schedule(policy, self._assumptions, self.all[0].dynamics.names)
        quantile = float(special.stdtrit(policy.error_df or math.inf, 0.5 + self._level / 2))
        signs = zip(self._size_members, (-1, 1), strict=False)
        members = [*self.all, *(member._replace(error=sign * quantile) for member, sign in signs)]
        changed = np.array([schedule.yearly_means(*member) for member in members])
        if (years := policy.years) not in self._unchanged:
            turnover = (self._assumptions.leaving, self._assumptions.intake)
            self._unchanged[years] = np.array(
                [one.yearly_means(years, Conditions(w, *turnover)) for one, w, _ in members]
            )
        return PairedRun(changed, self._unchanged[years], schedule.passes_one(self.all[0].wetness))

    def summarise(
        self, values: Floats, least: float = 0.0, most: float = math.inf
    ) -> tuple[Floats, Band | None]:
        return values[0], self.band(values, least, most)

    def band(self, values: Floats, least: float = 0.0, most: float = math.inf) -> Band | None:
        """The interval from each member's value, or None if nothing is uncertain.

        The errors in the wetness, the scale and the policy's size are independent, so they add in
        quadrature.
        """
        if len(values) == 1:
            return None
        estimate, along = values[0], values[: self.first_drawn]
        if self.first_drawn > 1:
            # A value can peak inside the interval, between the points that were solved.
            between = np.tensordot(_interpolation(), np.nan_to_num(along[1:]), 1)
            along = np.concatenate([along, between])
        low, high = self.drawn_range(values)
        by_size = np.concatenate([values[:1], values[len(self.all) :]])
        below = np.hypot.reduce(estimate - np.array([along.min(0), low, by_size.min(0)]))
        above = np.hypot.reduce(np.array([along.max(0), high, by_size.max(0)]) - estimate)
        return Band(np.clip(estimate - below, least, most), np.clip(estimate + above, least, most))

    def drawn_range(self, values: Floats) -> Band:
        """The bootstrap's percentile interval, widened if needed to include the estimate."""
        estimate, drawn = values[0], values[self.first_drawn : len(self.all)]
        if not len(drawn):
            return Band(estimate, estimate)
        low, high = np.quantile(drawn, [0.5 - self._level / 2, 0.5 + self._level / 2], axis=0)
        return Band(np.minimum(low, estimate), np.maximum(high, estimate))


@cache
def _interpolation() -> Floats:
    """A cubic spline through the solved points, as weights on them."""
    from scipy.interpolate import CubicSpline

    spline = CubicSpline(np.linspace(0, 1, _SOLVED_POINTS), np.eye(_SOLVED_POINTS))
    return np.asarray(spline(np.linspace(0, 1, _INTERPOLATED_POINTS)))
