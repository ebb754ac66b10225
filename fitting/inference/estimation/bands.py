"""Bands for the fitted curves, and for new observations, by the delta method."""

import numpy as np
from scipy import special

from fitting.errors import ComputationError
from fitting.inference.estimation.dispersion import Dispersion
from fitting.inference.estimation.likelihoods import Multinomial, Noise, Normal
from fitting.inference.estimation.outcome import Bands
from fitting.inference.estimation.problem import Problem
from fitting.inference.uncertainty.fisher import FisherInformation
from fitting.support.arrays import Floats

_SMOOTH_POINTS = 200
_SIDES = np.array([-1.0, 1.0])[:, None, None]


class BandMaker:
    def __init__(
        self,
        values: Floats,
        noise: Noise,
        curvature: FisherInformation,
        scatter: Dispersion | None,
        level: float,
    ) -> None:
        self._values, self._noise, self._curvature = values, noise, curvature
        self._scatter, self._level = scatter, level

    def between_rows(self, problem: Problem) -> Bands | None:
        """On a fine grid. Amounts since the row before, and shares of a row, have none."""
        data = problem.data
        if isinstance(self._noise, Multinomial) or all(one.gathers for one in data.observables):
            return None
        grids = []
        for series in range(len(data.labels)):
            times = data.times[data.series == series]
            near_start = problem.model.compartments and times[0] - data.start <= np.ptp(times)
            first = data.start if near_start else times[0]
            grids.append(np.linspace(first, times[-1], _SMOOTH_POINTS))
        try:
            return self.at_rows(problem.at_times(grids))
        except ComputationError:
            return None

    def at_rows(self, problem: Problem) -> Bands:
        data, noise, scatter = problem.data, self._noise, self._scatter
        with np.errstate(all="ignore"):
            fitted, slopes = problem.predict(self._values)
            undefined = data.spanless | ~np.isfinite(fitted + slopes.sum(axis=-1))
            if isinstance(noise, Multinomial):
                fitted[data.seen], slopes[data.seen] = problem.expected(self._values)
                undefined = ~data.seen
            fitted[undefined], slopes[undefined] = 0, 0
            doubt = self._curvature.variance_of(fitted, slopes)
            fitted[undefined] = np.nan
            if scatter is None:
                return Bands(data, fitted, _SIDES * fitted * np.nan, _SIDES * fitted * np.nan)
            reach = scatter.cut_off(self._level)
            own = noise.variance(fitted) / data.weights
            if isinstance(noise, Multinomial):
                own *= 1 - fitted / np.nansum(fitted, axis=1, keepdims=True)
            doubt, total = scatter.dispersion * doubt, scatter.dispersion * (doubt + own)
            if isinstance(noise, Normal):
                band, wider = (fitted + _SIDES * reach * np.sqrt(v) for v in (doubt, total))
                return Bands(data, fitted, band, wider)
            mean = np.maximum(fitted, 1e-12)
            band = fitted * np.exp(_SIDES * np.minimum(reach * np.sqrt(doubt) / mean, 30))
            return Bands(data, fitted, band, _count_quantiles(mean, total, reach))


def _count_quantiles(mean: Floats, variance: Floats, reach: float) -> Floats:
    """Of the negative binomial, or the binomial, that has this mean and variance."""
    from scipy import stats

    chances, kept = special.ndtr(_SIDES * reach), mean / variance
    wide = np.minimum(kept, 1 - 1e-6)
    trials = np.maximum(np.round(mean / np.maximum(1 - 1 / kept, 1e-6)), np.ceil(mean))
    quantiles: Floats = np.where(
        kept > 1,
        stats.binom.ppf(chances, trials, mean / trials),
        stats.nbinom.ppf(chances, mean * wide / (1 - wide), wide),
    )
    return quantiles
