"""How far a study's campuses depart from its scale, as a prior for the next campus's spread."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import linalg, special

from fitting.campus.calibration.members import StudyCampus, yearly_dispersion
from fitting.campus.calibration.outcome import ScaleFit
from fitting.campus.model.scale import Scale, SpreadPrior
from fitting.campus.wetness.priors import DEFAULT_SPREAD, LARGEST_SPREAD
from fitting.inference import noise
from fitting.support.arrays import Floats

_LOG_SPREADS = np.linspace(math.log(0.005), math.log(LARGEST_SPREAD), 81)
_LOG_SDS = np.linspace(0.1, 2.0, 20)


def spread_prior(members: Sequence[StudyCampus], outcome: ScaleFit, spent: float) -> SpreadPrior:
    """The predictive distribution of a hierarchical model, in which log spreads are normal.

    Their mean has the default prior, and their sd a half-normal one of the default's width.
    `spent` is the degrees of freedom that fitting the scale used up.
    """
    tested = [
        _lasting_misses(member, outcome.scale, wetness)
        for member, wetness in zip(members, outcome.wetness.tolist(), strict=True)
        if len(member.survey.columns) > 2
    ]
    df = sum(misses.size for misses, _ in tested)
    # The scale has bent toward these campuses, so a new one's misses would be larger.
    inflation, sampling = df / max(df - spent, 1), max(yearly_dispersion(members), 1)
    log_likelihoods = []
    for misses, variances in tested:
        total = sampling + np.outer(np.exp(2 * _LOG_SPREADS), variances)
        log_likelihoods.append(-np.sum(inflation * misses**2 / total + np.log(total), axis=1) / 2)
    likelihoods = special.softmax(log_likelihoods, axis=1)

    means, sds = (part.ravel() for part in np.meshgrid(_LOG_SPREADS, _LOG_SDS))
    populations = special.softmax(-(((_LOG_SPREADS[:, None] - means) / sds) ** 2) / 2, axis=0)
    distance = np.hypot(means - math.log(DEFAULT_SPREAD.median), sds) / DEFAULT_SPREAD.log_sd
    evidence = sum(np.log(np.maximum(row @ populations, 1e-300)) for row in likelihoods)
    posterior = special.softmax(evidence - distance**2 / 2)
    centre = float(posterior @ means)
    return SpreadPrior(math.exp(centre), math.sqrt(posterior @ ((means - centre) ** 2 + sds**2)))


def _lasting_misses(member: StudyCampus, scale: Scale, wetness: float) -> tuple[Floats, Floats]:
    """The pooled counts' misses that no wetness mends, as independent standardised residuals.

    Also the variance that a spread of 1 would add to each, to first order.
    """
    rates, counts = scale.at(wetness), member.survey.counts
    model = noise.rescaled(member.on(scale).by_rates(rates))
    weights = member.survey.respondents / counts.sum()
    shares = np.maximum(weights @ model.values, 1e-12)
    observed = (counts.sum(axis=0) + 0.5) / (counts.sum() + 0.5 * shares.size)
    standardise = np.sqrt(counts.sum() * shares)
    # Rates act by factors, so the logs of the shares follow them most nearly in a straight line.
    misses = standardise * np.log(observed / shares)
    slopes = (standardise / shares)[:, None] * np.tensordot(weights, model.jacobian, 1)
    others = linalg.null_space([standardise, slopes @ np.subtract(scale.wet, scale.dry)]).T
    departures = others @ (slopes * rates)
    variances, directions = np.linalg.eigh(departures @ departures.T)
    return directions.T @ others @ misses, variances.clip(0)
