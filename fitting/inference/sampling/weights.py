"""The effective sample size of importance weights, and resampling by them."""

import numpy as np

from fitting.support.arrays import Floats, Indices


def effective_sample_size(weights: Floats | Indices) -> float:
    """Kish's: the number of independent, equally weighted draws that would be as precise."""
    return float(weights.sum() ** 2 / np.sum(weights**2))


def systematic_resample(weights: Floats, count: int, random: np.random.Generator) -> Indices:
    """`count` indices in ascending order, each repeated in proportion to its weight, ± 1."""
    totals = np.cumsum(weights)
    spaced = (np.arange(count) + 1 - random.random()) / count
    return np.asarray(np.searchsorted(totals, totals[-1] * spaced))
