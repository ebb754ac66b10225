"""What a calibration was asked to do, and what it found."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from fitting.campus.calibration import resampling, uncertainty
from fitting.campus.calibration.outcome import ScaleFit, rate_bounds, rate_sizes
from fitting.campus.model.scale import ModelDiscrepancy, Scale
from fitting.campus.wetness.shared_scale import CampusFit
from fitting.support.arrays import Floats


@dataclass(frozen=True)
class CalibrationSettings:
    method: str
    restraint: float
    iterations: int
    folds: int
    bootstrap: int
    seed: int
    level: float


@dataclass(frozen=True, eq=False)
class Calibration:
    """`members` shaped the scale. `left_out` has the other campuses, each with the reason."""

    plan: CalibrationSettings
    start: Scale = field(repr=False)
    scale: Scale
    outcome: ScaleFit = field(repr=False)
    members: tuple[str, ...] = field(repr=False)
    left_out: Mapping[str, str]
    misfit: ModelDiscrepancy
    determination: uncertainty.Identifiability | None = field(repr=False)
    cross_validation: resampling.CrossValidation | None
    fits: tuple[CampusFit, ...] = field(repr=False)
    simulated: bool
    warnings: tuple[str, ...]

    def rate_band(self, column: int, wetness: Floats) -> Floats | None:
        """One rate's lower and upper limits at these wetness values."""
        study, tail = self.scale.study, (1 - self.plan.level) / 2
        if study is None or study.covariance is None:
            return None
        weights = np.array([1 - wetness, wetness])
        if study.draws is not None:
            return np.asarray(
                np.quantile(study.draws[:, :, column] @ weights, [tail, 1 - tail], axis=0)
            )
        ends = [column, column + len(self.scale.rates)]
        sd = np.sqrt(np.sum(weights * (study.covariance[np.ix_(ends, ends)] @ weights), axis=0))
        band = self.scale.ends[:, column] @ weights + np.outer([1, -1], special.ndtri(tail) * sd)
        return np.asarray(np.clip(band, *(bound[column] for bound in rate_bounds(self.scale))))

    def changes_by_round(self) -> Floats:
        """Round × end × rate: how far each has moved, as a share of the rate's size."""
        ends = np.array([one.scale.ends for one in self.outcome.rounds])
        return np.asarray((ends - self.start.ends) / rate_sizes(self.start))
