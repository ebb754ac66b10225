"""The Dirichlet-multinomial likelihood, for many predictions at once.

Categories lie along the last axis.
"""

import numpy as np
from scipy import special

from fitting.support.arrays import Floats

_LOG_CONCENTRATIONS = np.linspace(-2, 21, 116)
_FIXED_POINT_ITERATIONS = 40


def dirichlet_multinomial(counts: Floats, shares: Floats, concentration: Floats) -> Floats:
    """The log likelihood, less the multinomial coefficient. Counts need not be whole."""
    weights = concentration[..., None] * shares
    by_category = special.gammaln(counts + weights) - special.gammaln(weights)
    overall = special.gammaln(counts.sum(axis=-1) + concentration) - special.gammaln(concentration)
    return np.asarray(by_category.sum(axis=-1) - overall)


class DirichletResiduals:
    """A least-squares approximation to the likelihood of rows of counts that share their mean.

    It has one residual for each category, which is taken as a Poisson count whose log likelihood
    has the same peak and curvature as the true one. Unlike a normal approximation, that also suits
    a category that nobody is in.
    """

    def __init__(self, counts: Floats) -> None:
        concentration = np.exp(_LOG_CONCENTRATIONS)[:, None, None]
        shares = np.tile(counts.sum(axis=0) / counts.sum(), (concentration.size, 1))
        # The fixed-point iteration for the most likely mean, which converges from any start.
        for _ in range(_FIXED_POINT_ITERATIONS):
            weights = np.maximum(concentration * shares[:, None], 1e-100)
            scores = weights * (special.digamma(counts + weights) - special.digamma(weights))
            total = scores.sum(axis=(1, 2))[:, None]
            shares = scores.sum(axis=1) / total
        trigamma = special.polygamma(1, weights) - special.polygamma(1, counts + weights)
        curvature = np.sum(weights**2 * trigamma, axis=1)
        sizes = np.where(shares > 0, curvature / np.maximum(shares, 1e-100), total)
        self._table = np.stack([shares, np.sqrt(sizes)], axis=1)

    def __call__(self, shares: Floats, concentration: Floats) -> tuple[Floats, Floats]:
        """Deviance residuals, and roughly their derivatives by each log share."""
        rows = np.arange(len(self._table))
        nearest = np.interp(np.log(concentration), _LOG_CONCENTRATIONS, rows).round().astype(int)
        observed, root_sizes = np.moveaxis(self._table[nearest], -2, 0)
        deviance = 2 * (special.rel_entr(observed, shares) - observed + shares)
        residuals = np.sign(shares - observed) * np.sqrt(deviance.clip(0))
        return root_sizes * residuals, root_sizes * np.sqrt(shares)
