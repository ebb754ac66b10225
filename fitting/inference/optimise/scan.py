"""Minima and likelihood-ratio intervals of a problem that has one bounded parameter."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from fitting.errors import ComputationError
from fitting.inference.optimise.least_squares import least_squares
from fitting.inference.problem import Bounds, Minimum, Problem

PRECISION = 1e-7
_TOLERANCE, _TIE = 1e-9, 1e-12
_MOST_STEPS, _SMALL_STEP = 30, 1e-4


class GridScan:
    """The global minimum, `best`, found by scanning a grid that runs from bound to bound.

    The objective and its exact slope on the grid bracket each local minimum, for lmfit to find.
    """

    def __init__(self, problem: Problem, grid: Sequence[float]) -> None:
        self._problem = problem
        scan = [(value, *self._objective_and_slope(value)) for value in grid]
        minima = []
        for (left, at_left, fall), (right, at_right, rise) in pairwise(scan):
            # If the objective falls on leaving the lower end, it must turn before the other.
            if fall < 0 if at_left <= at_right else rise > 0:
                # Start where the slope would vanish if it changed evenly.
                fraction = fall / (fall - rise) if fall < 0 < rise else 0.5
                start = left + fraction * (right - left)
                found = minimise_between(problem, start, left, right, _TOLERANCE)
                minima.append((found.value, found.objective))
        self._objectives = known = dict(sorted([*(point[:2] for point in scan), *minima]))
        # Of equally good minima take the first, so that rounding does not choose.
        lowest, ends = min(known, key=known.__getitem__), (grid[0], grid[-1])
        candidates = sorted([*ends, *dict(minima), lowest])
        best = next(value for value in candidates if known[value] <= known[lowest] + _TIE)
        # lmfit stays strictly inside its bounds, so a minimum this near to one lies on it.
        best = next((end for end in ends if abs(end - best) < PRECISION), best)
        self.best, self.at_bound = Minimum(np.array([best]), known[best]), best in ends

    def interval(self, threshold: float) -> tuple[float, float]:
        """The span of all values whose objective exceeds the minimum by at most `threshold`."""
        values, accepted = list(self._objectives), self._accepted(threshold)

        def end(inside: int, outside: int) -> float:
            if not 0 <= outside < len(values):
                return values[inside]
            return threshold_crossing(self._rise, threshold, values[inside], values[outside])

        return end(accepted[0], accepted[0] - 1), end(accepted[-1], accepted[-1] + 1)

    def is_disconnected(self, threshold: float) -> bool:
        """Whether that interval spans some values whose objective is over the threshold."""
        accepted = self._accepted(threshold)
        return len(accepted) <= accepted[-1] - accepted[0]

    def _accepted(self, threshold: float) -> list[int]:
        return [i for i, value in enumerate(self._objectives) if self._rise(value) <= threshold]

    def _rise(self, value: float) -> float:
        if (objective := self._objectives.get(value)) is None:
            objective, _ = self._objective_and_slope(value)
        return max(objective - self.best.objective, 0.0)

    def _objective_and_slope(self, value: float) -> tuple[float, float]:
        log_density, gradient = self._problem.log_density(np.array([value], dtype=float))
        return -2 * log_density, -2 * gradient.item()


def threshold_crossing(
    rise: Callable[[float], float], threshold: float, inside: float, outside: float
) -> float:
    """The value between `inside` and `outside` at which the objective's rise is `threshold`."""
    from scipy.optimize import brentq

    # The square root of the rise is nearly linear, so the search needs few evaluations.
    def excess(value: float) -> float:
        return math.sqrt(rise(value)) - math.sqrt(threshold)

    return float(brentq(excess, inside, outside, xtol=PRECISION))


def minimise_between(
    problem: Problem, start: float, low: float, high: float, tol: float
) -> Minimum:
    """A local minimum from `low` to `high`. Raises ComputationError if lmfit does not converge."""
    bounds = np.array([low]), np.array([high])
    # An lmfit step costs as much as five solves, so it is given a start that leaves it few.
    near = nearest_minimum(problem, start, bounds).values
    found = least_squares(problem, near, bounds, xtol=tol, ftol=tol / 1000, gtol=1e-12)
    if not found.converged:
        raise ComputationError("the fit did not converge.")
    return found


def nearest_minimum(problem: Problem, start: float, bounds: Bounds | None = None) -> Minimum:
    """A rough minimum by Gauss-Newton steps, for refits too many and too close to be worth lmfit.

    To save a solve, the objective is from just before the last step, which is tiny.
    """
    values, (low, high) = np.array([start], dtype=float), bounds or problem.bounds
    residuals, jacobian = problem.residuals(values)
    for _ in range(_MOST_STEPS):
        slopes, objective = jacobian[:, 0], float(residuals @ residuals)
        step = -float(residuals @ slopes) / max(float(slopes @ slopes), 1e-300)
        step = min(max(step, low[0] - values[0]), high[0] - values[0])
        while abs(step) > _SMALL_STEP:
            residuals, jacobian = problem.residuals(values + step)
            if residuals @ residuals < objective:
                break
            step /= 2
        else:
            return Minimum(values + step, objective)
        values = values + step
    return Minimum(values, float(residuals @ residuals), converged=False)
