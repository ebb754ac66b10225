"""Model discrepancy: how far a study's campuses lie off the model in every year alike.

It is measured as a dispersion, for the shared scale, and as a prior on the spread, for own rates.
In both, `used_df` is the degrees of freedom that fitting the scale used.
"""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from scipy import linalg, special

from fitting.campus.calibration.campuses import LEAST_CAMPUSES, StudyCampus, yearly_dispersion
from fitting.campus.calibration.rounds import ScaleFit
from fitting.campus.model.scale import ModelDiscrepancy, Scale, SpreadPrior
from fitting.campus.wetness.priors import DEFAULT_SPREAD, LARGEST_SPREAD
from fitting.inference.likelihoods.families import as_shares, pearson_chi_square
from fitting.inference.optimise.scan import nearest_minimum
from fitting.support.arrays import Floats

# A campus whose X² is this many times the median campus's would distort the scale by itself.
_OUTLYING = 15
_LOG_SPREADS = np.linspace(math.log(0.005), math.log(LARGEST_SPREAD), 81)
_LOG_SDS = np.linspace(0.1, 2.0, 20)


def model_discrepancy(
    campuses: Sequence[StudyCampus], fit: ScaleFit, used_df: float
) -> ModelDiscrepancy:
    chi_squares, dfs, sizes = _pooled_tests(campuses, fit.scale, fit.wetness.tolist())
    df = max(float(dfs.sum()) - used_df, 1.0)
    dispersion, size = float(chi_squares.sum()) / df, float(np.average(sizes, weights=dfs))
    # The largest campuses show most of the discrepancy, so unequal sizes measure it less well.
    evenness = size**2 / float(np.average(sizes**2, weights=dfs))
    return ModelDiscrepancy(dispersion, max(dispersion - 1, 0.0) / size, max(df * evenness, 1.0))


def find_outliers(campuses: Sequence[StudyCampus], scale: Scale) -> list[StudyCampus]:
    """The campuses that fit this scale far worse than the rest, unless too few would be left."""
    wetness = [nearest_minimum(one.on(scale), one.wetness).value for one in campuses]
    chi_squares, dfs, sizes = _pooled_tests(campuses, scale, wetness)
    tested, ratios = dfs > 0, chi_squares / special.chdtri(np.maximum(dfs, 1), 0.5)
    per_respondent = max(float(np.median(((ratios - 1) / sizes)[tested])), 0.0)
    far = tested & (chi_squares > _OUTLYING * (1 + per_respondent * sizes) * (dfs + 1))
    if np.sum(tested & ~far) < LEAST_CAMPUSES - 1:
        return []
    return [campuses[index] for index in np.flatnonzero(far).tolist()]


def _pooled_tests(
    campuses: Sequence[StudyCampus], scale: Scale, wetness: Iterable[float]
) -> Floats:
    """For each campus's counts pooled over its years: Pearson's X², its df, and the respondents."""
    rows = []
    for campus, own in zip(campuses, wetness, strict=True):
        counts, df = campus.survey.counts.sum(axis=0), len(campus.survey.columns) - 2
        expected = campus.on(scale).expected_counts(own).sum(axis=0)
        rows.append((pearson_chi_square(counts, expected) * (df > 0), df, counts.sum()))
    return np.array(rows).T


def spread_prior(campuses: Sequence[StudyCampus], fit: ScaleFit, used_df: float) -> SpreadPrior:
    """The predictive distribution of a new campus's spread, if the log spreads are normal.

    Their mean has the default prior, and their sd a half-normal one of the default's width.
    """
    pairs = zip(campuses, fit.wetness.tolist(), strict=True)
    tested = [_departures(one, fit.scale, own) for one, own in pairs if len(one.survey.columns) > 2]
    df = sum(residuals.size for residuals, _ in tested)
    # The scale was fitted to these campuses, so a new one's residuals would be larger.
    inflation, sampling = df / max(df - used_df, 1), max(yearly_dispersion(campuses), 1)
    deviances = []
    for residuals, variances in tested:
        total = sampling + np.outer(np.exp(2 * _LOG_SPREADS), variances)
        deviances.append(np.sum(inflation * residuals**2 / total + np.log(total), axis=1))
    likelihoods = special.softmax(-np.array(deviances) / 2, axis=1)

    means, sds = (part.ravel() for part in np.meshgrid(_LOG_SPREADS, _LOG_SDS))
    populations = special.softmax(-(((_LOG_SPREADS[:, None] - means) / sds) ** 2) / 2, axis=0)
    distance = np.hypot(means - math.log(DEFAULT_SPREAD.median), sds) / DEFAULT_SPREAD.log_sd
    log_marginal = sum(np.log(np.maximum(row @ populations, 1e-300)) for row in likelihoods)
    posterior = special.softmax(log_marginal - distance**2 / 2)
    centre = float(posterior @ means)
    return SpreadPrior(math.exp(centre), math.sqrt(posterior @ ((means - centre) ** 2 + sds**2)))


def _departures(campus: StudyCampus, scale: Scale, wetness: float) -> tuple[Floats, Floats]:
    """The pooled counts' independent standardised residuals, less what wetness could remove.

    The second array is the variance that a spread of 1 would add to each, to first order.
    """
    rates, counts = scale.at(wetness), campus.survey.counts
    model = as_shares(campus.on(scale).by_rates(rates))
    weights = campus.survey.respondents / counts.sum()
    shares = np.maximum(weights @ model.values, 1e-12)
    observed = (counts.sum(axis=0) + 0.5) / (counts.sum() + 0.5 * shares.size)
    standardise = np.sqrt(counts.sum() * shares)
    # A campus's rates are multiples of the scale's, in which the log shares are nearly linear.
    residuals = standardise * np.log(observed / shares)
    slopes = (standardise / shares)[:, None] * np.tensordot(weights, model.jacobian, 1)
    others = linalg.null_space([standardise, slopes @ np.subtract(scale.wet, scale.dry)]).T
    by_log_rate = others @ (slopes * rates)
    variances, directions = np.linalg.eigh(by_log_rate @ by_log_rate.T)
    return directions.T @ others @ residuals, variances.clip(0)
