"""How far doubt about a calibrated scale moves one campus's wetness."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from fitting.campus.model.assumptions import Assumptions
from fitting.campus.model.scale import Scale
from fitting.campus.wetness.likelihood import WetnessLikelihood
from fitting.inference.optimise.least_squares import nearest_minimum
from fitting.tables.survey import Survey


@dataclass(frozen=True)
class CalibrationUncertainty:
    """A standard deviation, and the wetness on each of the bootstrap's scales."""

    sd: float = 0.0
    drawn: tuple[float, ...] = ()

    def widened(
        self, wetness: float, interval: tuple[float, float], level: float
    ) -> tuple[float, float]:
        if not self.sd:
            return interval
        reach = self.sd * float(special.ndtri(0.5 + level / 2))
        low, high = (math.hypot(end - wetness, reach) for end in interval)
        return max(wetness - low, 0.0), min(wetness + high, 1.0)


def scale_doubt(
    survey: Survey, scale: Scale, assumptions: Assumptions, wetness: float
) -> CalibrationUncertainty:
    drawn = tuple(
        nearest_minimum(WetnessLikelihood(survey, other, assumptions).likelihood(), wetness)
        for other in scale.drawn
    )
    if drawn:
        return CalibrationUncertainty(
            float(np.sqrt(np.mean((np.array(drawn) - wetness) ** 2))), drawn
        )
    if scale.study is None or scale.study.covariance is None:
        return CalibrationUncertainty()
    _, by_ends, by_wetness = WetnessLikelihood(survey, scale, assumptions).by_ends(wetness)
    if not by_wetness.any():
        return CalibrationUncertainty()
    shift = by_wetness @ by_ends / (by_wetness @ by_wetness)
    return CalibrationUncertainty(
        math.sqrt(max(float(shift @ scale.study.covariance @ shift), 0.0))
    )
