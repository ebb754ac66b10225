"""Likelihood-ratio thresholds and tests, where the data may vary more than the likelihood says."""

import math
from dataclasses import dataclass

from scipy import special


@dataclass(frozen=True)
class Dispersion:
    """The factor that multiplies each observation's variance, with its degrees of freedom.

    `df` is infinite if the factor is known. `overdispersed` marks counts that fail the test of 1.
    """

    dispersion: float
    df: float
    overdispersed: bool = False

    def critical_value(self, level: float) -> float:
        """The half-width of an interval, in standard errors."""
        tail = (1 + level) / 2
        return float(special.ndtri(tail) if math.isinf(self.df) else special.stdtrit(self.df, tail))

    def threshold(self, level: float) -> float:
        """How far the objective may rise above its minimum inside a one-parameter interval."""
        return self.dispersion * self.critical_value(level) ** 2


def deviance_threshold(level: float, dispersion: float | None = None, df: float = 0) -> float:
    """The likelihood-ratio threshold: how far the deviance may rise in a one-parameter interval.

    An estimated dispersion widens the interval, but never narrows it below sampling error alone.
    """
    sampling_only = float(special.chdtri(1, 1 - level))
    if dispersion is None:
        return sampling_only
    return max(sampling_only, Dispersion(dispersion, df).threshold(level))


def deviance_p_value(rise: float, dispersion: float | None, df: float, tested: int = 1) -> float:
    """The likelihood-ratio test that rejects exactly what `deviance_threshold` excludes.

    `rise` is the rise in the deviance under the null hypothesis, on `tested` degrees of freedom.
    """
    sampling_only = float(special.chdtrc(tested, rise))
    if not dispersion:
        return sampling_only
    return max(sampling_only, float(special.fdtrc(tested, df, rise / tested / dispersion)))
