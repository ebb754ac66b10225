"""A calibration's settings, and the record of its result."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from fitting.campus.calibration.cross_validation import CrossValidation
from fitting.campus.calibration.identifiability import Identifiability
from fitting.campus.calibration.rates import rate_bounds, rate_sizes
from fitting.campus.calibration.rounds import ScaleFit
from fitting.campus.model.scale import ModelDiscrepancy, Scale
from fitting.campus.wetness.shared_scale import CampusFit
from fitting.inference.uncertainty.bootstrap import BootstrapKey
from fitting.support.arrays import Floats


@dataclass(frozen=True, repr=False)
class CalibrationSettings(BootstrapKey):
    """The options of `calibrate`, once checked. `restraint` is the ridge penalty's strength."""

    method: str
    restraint: float
    iterations: int
    folds: int
    bootstrap: int
    seed: int
    level: float


@dataclass(frozen=True, eq=False)
class Calibration:
    """A scale calibrated on a study, with its diagnostics and every campus's fit on it.

    `campuses` names the campuses that the scale was fitted to. `left_out` has the others, each with
    the reason. `identifiability` is None where no ridge penalty makes the ends identifiable.
    """

    settings: CalibrationSettings
    start: Scale = field(repr=False)
    scale: Scale
    fit: ScaleFit = field(repr=False)
    campuses: tuple[str, ...] = field(repr=False)
    left_out: Mapping[str, str]
    discrepancy: ModelDiscrepancy
    identifiability: Identifiability | None = field(repr=False)
    cross_validation: CrossValidation | None
    fits: tuple[CampusFit, ...] = field(repr=False)
    simulated: bool
    warnings: tuple[str, ...]

    def rate_band(self, column: int, wetness: Floats) -> Floats | None:
        """One rate's lower and upper confidence limits at these wetness values, if it has any."""
        study, tail = self.scale.study, (1 - self.settings.level) / 2
        if study is None or study.covariance is None:
            return None
        weights = np.array([1 - wetness, wetness])
        if study.draws is not None:
            return np.quantile(study.draws[:, :, column] @ weights, [tail, 1 - tail], axis=0)
        ends = [column, column + len(self.scale.rates)]
        sd = np.sqrt(np.sum(weights * (study.covariance[np.ix_(ends, ends)] @ weights), axis=0))
        band = self.scale.ends[:, column] @ weights + np.outer([1, -1], special.ndtri(tail) * sd)
        return np.asarray(np.clip(band, *(bound[column] for bound in rate_bounds(self.scale))))

    def changes_by_round(self) -> Floats:
        """Round × end × rate: how far each has moved, as a share of the rate's size."""
        ends = np.array([one.scale.ends for one in self.fit.rounds])
        return np.asarray((ends - self.start.ends) / rate_sizes(self.start))
