"""The profile likelihood of a contrast: a weighted sum of parameters, such as a difference."""

import math
import warnings
from collections.abc import Iterable, Sequence
from functools import cache, partial

import numpy as np

from fitting.inference.optimise.scan import PRECISION, threshold_crossing
from fitting.inference.problem import Minimum, Problem
from fitting.support.arrays import Floats

_OBJECTIVE_PRECISION = 1e-9
_MOST_STEPS = 60


class ContrastProfile:
    """A fit, `best`, of a few parameters with finite bounds, from which contrasts are profiled.

    Every refit begins from each of the local minima that `starts` lead to. lmfit cannot fix a sum
    while each of its terms keeps its bounds, so this uses SLSQP.
    """

    def __init__(self, problem: Problem, starts: Iterable[Sequence[float]]) -> None:
        self._problem, (self._low, self._high) = problem, problem.bounds
        self._minima = [self._onto_bounds(self._minimise(np.array(start))) for start in starts]
        self.best = min(self._minima, key=lambda one: one.objective)
        self._starts = [(one.values, self._units(one.values)) for one in self._minima]

    def rise(self, weights: Floats, value: float) -> float:
        """How far the objective rises above its minimum when the contrast is fixed at `value`."""
        starts = (self._projected(start, units, weights, value) for start, units in self._starts)
        lowest = min(self._minimise(start, weights).objective for start in starts)
        return max(lowest - self.best.objective, 0.0)

    def interval(self, weights: Floats, threshold: float) -> tuple[float, float]:
        """The span of all values of the contrast whose rise is at most `threshold`."""
        return 0.0 - self._upper_end(-weights, threshold), self._upper_end(weights, threshold)

    def _upper_end(self, weights: Floats, threshold: float) -> float:
        rise, highest = cache(partial(self.rise, weights)), self.best.objective + threshold
        accepted = [one.values for one in self._minima if one.objective <= highest]
        furthest = max(accepted, key=lambda values: float(weights @ values))
        limit = float(np.maximum(weights * self._low, weights * self._high).sum())
        inside = float(weights @ furthest)
        step = math.sqrt(threshold) * float(np.linalg.norm(weights * self._units(furthest)))
        while inside < limit:
            outside = min(inside + step, limit)
            if rise(outside) > threshold:
                return threshold_crossing(rise, threshold, inside, outside)
            inside, step = outside, 2 * step
        return limit

    def _units(self, values: Floats) -> Floats:
        """The move in each parameter that raises the objective by about 1, at most its range."""
        slopes = np.linalg.norm(self._problem.residuals(values).jacobian, axis=0)
        return np.asarray(1 / np.maximum(slopes, 1 / (self._high - self._low)))

    def _projected(self, start: Floats, units: Floats, weights: Floats, value: float) -> Floats:
        """The nearest point, in these units and in bounds, at which the contrast has this value."""
        direction = weights * units**2
        moving = direction != 0
        gaps = np.array([self._low - start, self._high - start])[:, moving]
        # Along the direction the contrast is linear, with a knot where a parameter meets a bound.
        knots = np.sort((gaps / direction[moving]).ravel())
        sums = np.clip(start + knots[:, None] * direction, self._low, self._high) @ weights
        moved = start + np.interp(value, sums, knots) * direction
        return np.asarray(np.clip(moved, self._low, self._high))

    def _minimise(self, start: Floats, fixed: Floats | None = None) -> Minimum:
        """The minimum near `start`, at which the contrast with the weights `fixed` is unchanged."""
        from scipy.optimize import minimize

        units, best = self._units(start), Minimum(start, math.inf)

        def loss(moves: Floats) -> tuple[float, Floats]:
            # Near the minimum, rounding can end the search on a trial that is not its best.
            nonlocal best
            values = np.clip(start + units * moves, self._low, self._high)
            log_density, gradient = self._problem.log_density(values)
            feasible = fixed is None or abs(fixed @ (values - start)) < PRECISION
            if feasible and -2 * log_density < best.objective:
                best = Minimum(values, -2 * log_density)
            return -log_density, -gradient * units

        constraints = []
        if fixed is not None:
            normal = fixed * units / np.linalg.norm(fixed * units)
            constraints = [{"type": "eq", "fun": normal.dot, "jac": lambda _: normal}]
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            minimize(
                loss,
                np.zeros(start.size),
                jac=True,
                method="SLSQP",
                bounds=np.column_stack([self._low - start, self._high - start]) / units[:, None],
                constraints=constraints,
                options={"ftol": _OBJECTIVE_PRECISION, "maxiter": _MOST_STEPS},
            )
        return best

    def _onto_bounds(self, found: Minimum) -> Minimum:
        values = found.values
        for bound in (self._low, self._high):
            values = np.where(np.abs(values - bound) < PRECISION, bound, values)
        return found._replace(values=values)
