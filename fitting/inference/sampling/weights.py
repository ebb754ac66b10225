"""What is done with importance weights: judging them, and resampling by them."""

import numpy as np

from fitting.support.arrays import Floats, Indices


def effective_sample_size(weights: Floats | Indices) -> float:
    """Kish's: the number of independent, equally weighted draws that would be as precise."""
    return float(weights.sum() ** 2 / np.sum(weights**2))


def systematic_resample(weights: Floats, count: int, random: np.random.Generator) -> Indices:
    """Positions in order, each as often as its weight asks for, to within one."""
    totals = np.cumsum(weights)
    spaced = (np.arange(count) + 1 - random.random()) / count
    return np.asarray(np.searchsorted(totals, totals[-1] * spaced))
