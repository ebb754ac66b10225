"""How far doubt about a calibrated scale moves one campus's wetness."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from fitting.campus.assumptions import Assumptions
from fitting.campus.comparison import Comparison
from fitting.campus.scale import Scale
from fitting.estimation.least_squares import nearest_minimum
from fitting.tables.survey import Survey


@dataclass(frozen=True)
class ScaleDoubt:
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
) -> ScaleDoubt:
    drawn = tuple(
        nearest_minimum(Comparison(survey, other, assumptions).likelihood(), wetness)
        for other in scale.drawn
    )
    if drawn:
        return ScaleDoubt(float(np.sqrt(np.mean((np.array(drawn) - wetness) ** 2))), drawn)
    if scale.study is None or scale.study.covariance is None:
        return ScaleDoubt()
    _, by_ends, by_wetness = Comparison(survey, scale, assumptions).by_ends(wetness)
    if not by_wetness.any():
        return ScaleDoubt()
    shift = by_wetness @ by_ends / (by_wetness @ by_wetness)
    return ScaleDoubt(math.sqrt(max(float(shift @ scale.study.covariance @ shift), 0.0)))
