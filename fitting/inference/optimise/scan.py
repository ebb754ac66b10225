"""The global minimum and the interval of a fit with one bounded parameter."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from fitting.inference.optimise.least_squares import minimise
from fitting.inference.residuals import Residuals

_PRECISION = 1e-7
_TIE = 1e-12


class Point(NamedTuple):
    value: float
    score: float
    slope: float


class Interval(NamedTuple):
    """The span of all accepted values. It is `broken` if some in between are not accepted."""

    low: float
    high: float
    broken: bool


class Profile:
    """The sum of squares along a grid that runs from bound to bound, and every valley in it.

    Scores and exact slopes on the grid show where valleys lie; lmfit then finds each one's floor.
    """

    def __init__(self, residuals: Residuals, grid: Sequence[float]) -> None:
        self._residuals = residuals
        scan = [self._point(value) for value in grid]
        floors = [self._descend(*pair) for pair in pairwise(scan) if _holds_valley(*pair)]
        self._points = sorted([*scan, *floors])
        # Of equally deep valleys take the first, so that rounding does not choose.
        lowest = min(self._points, key=lambda point: point.score)
        candidates = sorted([scan[0], *floors, lowest, scan[-1]])
        best = next(point for point in candidates if point.score <= lowest.score + _TIE)
        # lmfit stays strictly inside its bounds, so a floor this near to one lies on it.
        ends = [end for end in (scan[0], scan[-1]) if abs(end.value - best.value) < _PRECISION]
        self.at_bound = bool(ends)
        self.best = ends[0] if ends else best

    def interval(self, allowance: float) -> Interval:
        """Spans every value whose score exceeds the minimum by at most `allowance`."""
        points = self._points
        inside = [i for i, point in enumerate(points) if point.score <= self.best.score + allowance]
        first, last = inside[0], inside[-1]
        low, high = points[first], points[last]
        return Interval(
            self._crossing(low, points[first - 1], allowance) if first > 0 else low.value,
            self._crossing(high, points[last + 1], allowance) if high != points[-1] else high.value,
            broken=len(inside) <= last - first,
        )

    def _point(self, value: float) -> Point:
        residuals, jacobian = self._residuals.at([value])
        return Point(value, float(residuals @ residuals), float(2 * residuals @ jacobian[:, 0]))

    def _descend(self, left: Point, right: Point) -> Point:
        start = self._residuals.parameters()
        (name,) = start
        # Start where the slope would vanish if it changed evenly.
        along = left.slope / (left.slope - right.slope) if left.slope < 0 < right.slope else 0.5
        start[name].set(min=left.value, max=right.value)
        start[name].value = left.value + along * (right.value - left.value)
        return self._point(float(minimise(self._residuals, start).params[name].value))

    def _crossing(self, inside: Point, outside: Point, allowance: float) -> float:
        from scipy.optimize import brentq

        known = {inside.value: inside, outside.value: outside}

        def excess(value: float) -> float:
            # The root of the rise is nearly straight, so the search needs few solves.
            rise = (known.get(value) or self._point(value)).score - self.best.score
            return math.sqrt(max(rise, 0.0)) - math.sqrt(allowance)

        return float(brentq(excess, inside.value, outside.value, xtol=_PRECISION))


def _holds_valley(left: Point, right: Point) -> bool:
    """Whether the score falls on leaving the lower of the two ends, so that it must turn."""
    return left.slope < 0 if left.score <= right.score else right.slope > 0
