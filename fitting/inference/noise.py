"""How predictions are compared with observations: residuals whose squares sum to the score."""

import numpy as np
from scipy import special

from fitting.inference.residuals import Linearised
from fitting.support.arrays import Floats

# Keeps the score finite where a model gives an outcome no chance at all.
_LEAST_EXPECTED = 1e-100
# Below this relative gap the deviance cancels badly, and its series is exact to rounding.
_SERIES_BELOW = 1e-4


def differences(predicted: Linearised, observed: Floats) -> Linearised:
    """Prediction minus observation, for each cell that was observed (is not NaN)."""
    seen = ~np.isnan(observed)
    return Linearised((predicted.values - observed)[seen], predicted.jacobian[seen])


def rescaled(sizes: Linearised) -> Linearised:
    """Each row, divided by its sum."""
    total = sizes.values.sum(axis=1, keepdims=True)
    shares = sizes.values / total
    shift = shares[..., None] * sizes.jacobian.sum(axis=1, keepdims=True)
    return Linearised(shares, (sizes.jacobian - shift) / total[..., None])


def expected_counts(sizes: Floats, counts: Floats) -> Floats:
    """Each row of `counts`, shared out in proportion to the same row of `sizes`."""
    return np.asarray(sizes * (counts.sum(axis=1) / sizes.sum(axis=1))[:, None])


def multinomial_deviance(sizes: Linearised, counts: Floats) -> Linearised:
    """Deviance residuals, for rows of counts drawn in proportion to the rows of `sizes`."""
    shares, respondents = rescaled(sizes), counts.sum(axis=1, keepdims=True)
    expected_jacobian = respondents[..., None] * shares.jacobian
    expected = np.maximum(respondents * shares.values, _LEAST_EXPECTED)

    gap, shape = counts / expected - 1, deviance_shape(counts, expected)
    root = np.sqrt(expected * shape)
    jacobian = expected_jacobian / root[..., None]
    return Linearised((-gap * root).ravel(), jacobian.reshape(counts.size, -1))


def deviance_shape(counts: Floats, expected: Floats) -> Floats:
    """A count's deviance is (count − expected)² / expected, times this, which is 1 at no gap."""
    gap = counts / expected - 1
    close = np.abs(gap) < _SERIES_BELOW
    wide = np.where(close, 1.0, gap)
    exact = 2 * (special.xlog1py(1 + wide, wide) - wide) / wide**2
    return np.where(close, 1 - gap / 3 + gap**2 / 6, exact)


def pearson_residuals(counts: Floats, expected: Floats) -> Floats:
    """Observed minus expected, in standard deviations. Their squares sum to Pearson's X²."""
    return (counts - expected) / np.sqrt(np.maximum(expected, _LEAST_EXPECTED))


def deviance_allowance(level: float, dispersion: float | None, df: float) -> float:
    """How far the deviance may rise inside a one-parameter interval.

    An estimated dispersion widens the interval, but never narrows it below sampling error alone.
    """
    sampling_only = float(special.chdtri(1, 1 - level))
    if dispersion is None:
        return sampling_only
    return max(sampling_only, dispersion * float(special.fdtri(1, df, level)))


def deviance_p_value(rise: float, dispersion: float | None, df: float, tested: int = 1) -> float:
    """The test that matches `deviance_allowance`: it rejects exactly what the interval excludes.

    `tested` is the degrees of freedom of the rise itself.
    """
    sampling_only = float(special.chdtrc(tested, rise))
    if not dispersion:
        return sampling_only
    return max(sampling_only, float(special.fdtrc(tested, df, rise / tested / dispersion)))
