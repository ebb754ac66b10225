"""Confidence bands for the fitted curves, and prediction bands, by the delta method."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from fitting.errors import ComputationError
from fitting.inference.estimation.observations import Observations
from fitting.inference.estimation.problem import TimeSeriesProblem
from fitting.inference.likelihoods.families import MultinomialLikelihood, NormalLikelihood
from fitting.inference.uncertainty.intervals import ConfidenceIntervals
from fitting.support.arrays import Floats

_SMOOTH_POINTS = 200
_SIDES = np.array([-1.0, 1.0])[:, None, None]


@dataclass(frozen=True, eq=False)
class Bands:
    """Fitted values for the rows of `data`, as row × observable, and two bands about them.

    `band` is for the fitted value, and `prediction_band` for a new observation. Each has a first
    axis for its two ends, which are NaN where the data do not determine them.
    """

    data: Observations
    fitted: Floats
    band: Floats
    prediction_band: Floats


def smooth_bands(problem: TimeSeriesProblem, fit: ConfidenceIntervals) -> Bands | None:
    """The bands on a fine grid. Shares of a row, and amounts since the row before, have none."""
    predictor, data, grids = problem.predictor, problem.predictor.data, []
    if isinstance(problem.likelihood, MultinomialLikelihood) or data.accumulated.all():
        return None
    for series in range(len(data.labels)):
        times = data.times[data.series == series]
        near_start = predictor.model.compartments and times[0] - data.start <= np.ptp(times)
        grids.append(np.linspace(data.start if near_start else times[0], times[-1], _SMOOTH_POINTS))
    try:
        return bands(replace(problem, predictor=predictor.for_times(grids)), fit)
    except ComputationError:
        return None


@np.errstate(all="ignore")
def bands(problem: TimeSeriesProblem, fit: ConfidenceIntervals) -> Bands:
    """The bands at the predictor's own times."""
    data, likelihood = problem.predictor.data, problem.likelihood
    multinomial = isinstance(likelihood, MultinomialLikelihood)
    fitted, jacobian = predicted = problem.predictor.at(fit.best.values)
    undefined = data.empty_period | ~np.isfinite(fitted + jacobian.sum(axis=-1))
    if multinomial:
        fitted[data.present], jacobian[data.present] = likelihood.expected(predicted)
        undefined = ~data.present
    fitted[undefined], jacobian[undefined] = 0, 0
    of_fit = fit.information.variance_of(fitted, jacobian)
    fitted[undefined] = np.nan
    if fit.dispersion is None:
        return Bands(data, fitted, _SIDES * fitted * np.nan, _SIDES * fitted * np.nan)
    of_noise = likelihood.variance(fitted) / data.weights
    if multinomial:
        of_noise *= 1 - fitted / np.nansum(fitted, axis=1, keepdims=True)
    of_fit, total = fit.dispersion.dispersion * np.array([of_fit, of_fit + of_noise])
    z = _SIDES * fit.dispersion.critical_value(fit.level)
    if isinstance(likelihood, NormalLikelihood):
        return Bands(data, fitted, fitted + z * np.sqrt(of_fit), fitted + z * np.sqrt(total))
    # A count's mean is positive, so its band is symmetric on the log scale.
    mean = np.maximum(fitted, 1e-12)
    band = fitted * np.exp(np.clip(z * np.sqrt(of_fit) / mean, -30, 30))
    return Bands(data, fitted, band, _count_quantiles(mean, total, special.ndtr(z)))


def _count_quantiles(mean: Floats, variance: Floats, probabilities: Floats) -> Floats:
    """Quantiles of the negative binomial, or the binomial, that has this mean and variance."""
    from scipy import stats

    ratio = mean / variance
    p = np.minimum(ratio, 1 - 1e-6)
    trials = np.maximum(np.round(mean / np.maximum(1 - 1 / ratio, 1e-6)), np.ceil(mean))
    binomial = stats.binom.ppf(probabilities, trials, mean / trials)
    negative_binomial = stats.nbinom.ppf(probabilities, mean * p / (1 - p), p)
    return np.asarray(np.where(ratio > 1, binomial, negative_binomial))
