"""A fit in a few bounded parameters, profiled along weighted sums of them such as a difference."""

import math
import warnings
from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from fitting.inference.residuals import Residuals
from fitting.support.arrays import Floats

_PRECISION = 1e-7
_SCORE_PRECISION = 1e-9
_MOST_STEPS = 60


class Floor(NamedTuple):
    score: float
    values: Floats


class Contrasts:
    """Every search begins from each valley that `starts` lead to. All bounds must be finite.

    lmfit cannot hold a sum fixed while each of its terms keeps its bounds, so this uses SLSQP.
    """

    def __init__(self, residuals: Residuals, starts: Iterable[Sequence[float]]) -> None:
        self._residuals = residuals
        self._low = np.array([parameter.min for parameter in residuals.free.values()])
        self._high = np.array([parameter.max for parameter in residuals.free.values()])
        self._floors = [self._onto_bounds(self._descend(np.array(start))) for start in starts]
        self.best = min(self._floors, key=lambda floor: floor.score)

    def rise(self, weights: Floats, value: float) -> float:
        """How far the least score lies above the best, when the weighted sum is held at `value`."""
        starts = (self._moved(floor.values, weights, value) for floor in self._floors)
        return max(min(self._descend(at, weights).score for at in starts) - self.best.score, 0.0)

    def interval(self, weights: Floats, allowance: float) -> tuple[float, float]:
        """Spans every value of the sum whose rise is at most `allowance`."""
        return 0.0 - self._upper_end(-weights, allowance), self._upper_end(weights, allowance)

    def _upper_end(self, weights: Floats, allowance: float) -> float:
        from scipy.optimize import brentq

        @cache
        def excess(value: float) -> float:
            # The root of the rise is nearly straight, so the search needs few fits.
            return math.sqrt(self.rise(weights, value)) - math.sqrt(allowance)

        accepted = [one for one in self._floors if one.score <= self.best.score + allowance]
        furthest = max(accepted, key=lambda floor: float(weights @ floor.values)).values
        limit = float(np.maximum(weights * self._low, weights * self._high).sum())
        inside = float(weights @ furthest)
        step = math.sqrt(allowance) * float(np.linalg.norm(weights * self._units(furthest)))
        while inside < limit:
            outside = min(inside + step, limit)
            if excess(outside) > 0:
                return float(brentq(excess, inside, outside, xtol=_PRECISION))
            inside, step = outside, 2 * step
        return limit

    def _units(self, values: Floats) -> Floats:
        """The move in each parameter that raises the score by about 1, within its range."""
        slopes = np.linalg.norm(self._residuals.at(values).jacobian, axis=0)
        return np.asarray(1 / np.maximum(slopes, 1 / (self._high - self._low)))

    def _moved(self, start: Floats, weights: Floats, value: float) -> Floats:
        """The cheapest point within the bounds at which the sum has this value."""
        direction = weights * self._units(start) ** 2
        moving = direction != 0
        gaps = np.array([self._low - start, self._high - start])[:, moving]
        # The sum grows along the direction, and bends wherever a parameter meets a bound.
        bends = np.sort((gaps / direction[moving]).ravel())
        sums = np.clip(start + bends[:, None] * direction, self._low, self._high) @ weights
        moved = start + np.interp(value, sums, bends) * direction
        return np.asarray(np.clip(moved, self._low, self._high))

    def _descend(self, start: Floats, held: Floats | None = None) -> Floor:
        from scipy.optimize import minimize

        units = self._units(start)
        best = Floor(math.inf, start)

        def half_score(moves: Floats) -> tuple[float, Floats]:
            # Near the floor, rounding can end the search on a trial that is not its best.
            nonlocal best
            values = np.clip(start + units * moves, self._low, self._high)
            errors, jacobian = self._residuals.at(values)
            score = float(errors @ errors)
            if score < best.score and (held is None or abs(held @ (values - start)) < _PRECISION):
                best = Floor(score, values)
            return score / 2, errors @ jacobian * units

        constraints = []
        if held is not None:
            normal = held * units / np.linalg.norm(held * units)
            constraints = [{"type": "eq", "fun": normal.dot, "jac": lambda _: normal}]
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            minimize(
                half_score,
                np.zeros(start.size),
                jac=True,
                method="SLSQP",
                bounds=np.column_stack([self._low - start, self._high - start]) / units[:, None],
                constraints=constraints,
                options={"ftol": _SCORE_PRECISION, "maxiter": _MOST_STEPS},
            )
        return best

    def _onto_bounds(self, floor: Floor) -> Floor:
        values = floor.values
        for bound in (self._low, self._high):
            values = np.where(np.abs(values - bound) < _PRECISION, bound, values)
        return Floor(floor.score, values)
