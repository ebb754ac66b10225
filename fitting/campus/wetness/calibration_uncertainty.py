"""How the uncertainty of a calibrated scale carries over into one campus's wetness."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from fitting.campus.model.assumptions import Assumptions
from fitting.campus.model.scale import Scale
from fitting.campus.wetness.likelihood import WetnessLikelihood
from fitting.inference.optimise.scan import nearest_minimum
from fitting.tables.survey import Survey


@dataclass(frozen=True)
class CalibrationUncertainty:
    """The error in a campus's wetness that comes from error in the scale.

    `sd` is its standard deviation. `drawn` has the wetness on each of the bootstrap's scales.
    """

    sd: float = 0.0
    drawn: tuple[float, ...] = ()

    def widened(
        self, wetness: float, interval: tuple[float, float], level: float
    ) -> tuple[float, float]:
        """The interval, with this error added in quadrature on each side."""
        if not self.sd:
            return interval
        margin = self.sd * float(special.ndtri(0.5 + level / 2))
        below, above = (math.hypot(end - wetness, margin) for end in interval)
        return max(wetness - below, 0.0), min(wetness + above, 1.0)


def propagate(
    survey: Survey, scale: Scale, assumptions: Assumptions, wetness: float
) -> CalibrationUncertainty:
    """The error in this wetness, from the scale's bootstrap or else by the delta method."""
    refits = (WetnessLikelihood(survey, other, assumptions) for other in scale.drawn)
    if drawn := tuple(nearest_minimum(problem, wetness).value for problem in refits):
        return CalibrationUncertainty(math.sqrt(np.mean(np.subtract(drawn, wetness) ** 2)), drawn)
    if scale.study is None or scale.study.covariance is None:
        return CalibrationUncertainty()
    _, by_ends, by_wetness = WetnessLikelihood(survey, scale, assumptions).by_ends(wetness)
    if not by_wetness.any():
        return CalibrationUncertainty()
    shift = by_wetness @ by_ends / (by_wetness @ by_wetness)
    variance = float(shift @ scale.study.covariance @ shift)
    return CalibrationUncertainty(math.sqrt(max(variance, 0.0)))
