"""Estimates and intervals from equally weighted draws, which lie along the first axis."""

from typing import NamedTuple

import numpy as np

from fitting.support.arrays import Floats


class Estimate(NamedTuple):
    """A posterior median, with its equal-tailed interval."""

    value: float
    interval: tuple[float, float]


def median_and_ends(draws: Floats, level: float) -> Floats:
    """The median and the interval's two ends. Each is a draw, so infinite ones do no harm.

    Draws that are NaN are left out.
    """
    ordered = np.sort(np.ascontiguousarray(np.moveaxis(draws, 0, -1)))  # NaN sorts last
    last = np.maximum(np.sum(~np.isnan(ordered), axis=-1, keepdims=True) - 1, 0)
    places = np.rint(last * np.array([0.5, 0.5 - level / 2, 0.5 + level / 2])).astype(int)
    return np.moveaxis(np.take_along_axis(ordered, places, axis=-1), -1, 0)


def estimate(draws: Floats, level: float) -> Estimate:
    median, low, high = median_and_ends(draws, level).tolist()
    return Estimate(median, (low, high))
