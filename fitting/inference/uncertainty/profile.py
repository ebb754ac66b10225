"""The profile likelihood of one parameter: fix it at a series of values, and refit the others."""

import math
from typing import Literal, NamedTuple

import numpy as np

from fitting.inference.optimise.local import minimise
from fitting.inference.problem import Minimum, Problem
from fitting.support.arrays import Floats

# A profile is open if it is under the threshold this many of the parameter's sizes away, or if it
# has levelled off beyond the nearer distance.
_FARTHEST, _LEVEL_FROM = 10_000, 30
_GROWTH, _MOST_POINTS = 4.0, 80
_CLOSE_ENOUGH, _NARROW, _REFIT = 0.003, 1e-4, 1e-5


class ProfileEnd(NamedTuple):
    """The value at which one side of a profile ended, and why.

    It "crossed" the threshold, or did so "constrained" by another parameter's bound. Otherwise it
    reached its own "bound", stayed "open", or came to values at which the model "failed".
    """

    value: float
    kind: Literal["crossed", "constrained", "bound", "open", "failed"]


class BetterFit(Exception):
    """A signal that a profile has found a lower objective than the minimum that it started from."""

    def __init__(self, values: Floats) -> None:
        self.values = values


class _Refit(NamedTuple):
    """A point of a profile. `height` is √(rise / threshold), nearly linear in `distance`."""

    distance: float
    height: float
    values: Floats


class ProfileLikelihood:
    """The profile likelihood of the parameter at `index`, followed outward from the best fit.

    `threshold` is the rise in the objective at which the confidence interval ends. A `side` is −1
    for lower values and 1 for higher. A `size` is the parameter's magnitude, which sets the steps.
    """

    def __init__(self, problem: Problem, best: Minimum, index: int, threshold: float) -> None:
        self._problem, self._best, self._index, self._threshold = problem, best, index, threshold
        self._value = float(best.values[index])
        self._bound = {-1: float(problem.bounds[0][index]), 1: float(problem.bounds[1][index])}
        self._tolerance = np.clip(_REFIT * threshold / (best.objective + threshold), 1e-12, 1e-5)
        self._rises = {self._value: 0.0}

    @property
    def curve(self) -> tuple[Floats, Floats]:
        """The values visited, and the objective's rise at each as a fraction of the threshold."""
        values, rises = np.array(sorted(self._rises.items())).T
        return values, rises

    def sketch(self, size: float) -> None:
        """Visit a few points on each side, to draw a profile that is known to be flat."""
        for side in (-1, 1):
            last = _Refit(0.0, 0.0, self._best.values)
            for fraction in (0.25, 0.5):
                last = self._refit(side, fraction * min(size, self._room(side)), last, 0.0) or last

    def end(self, side: int, width: float, size: float, tangent: Floats) -> ProfileEnd:
        """One end of the interval: step outward until the threshold is bracketed, then close in.

        `width` is the expected distance to the end, and `tangent` the expected change in every
        parameter for a unit change in this one.
        """
        room, far = self._room(side), _FARTHEST * size
        if not room:
            return ProfileEnd(self._value, "bound")
        # `inside` is the furthest point under the threshold, and `beyond` the least distance over.
        inside = last = _Refit(0.0, 0.0, self._best.values)
        tangent, beyond = side * tangent, math.inf
        distance, misses, gain = min(width, size, room) / 2, 0, 0.0
        for _ in range(_MOST_POINTS):
            point = self._refit(side, distance, inside, tangent)
            if point and abs(point.height - 1) < _CLOSE_ENOUGH:
                crossing = _secant(inside, point)
                return self._crossed(side, crossing if 0 < crossing < room else distance, point)
            if point and point.height < 1:
                tangent = (point.values - inside.values) / (point.distance - inside.distance)
                before, gain = gain, point.height - inside.height
                inside, beyond = point, beyond if distance < beyond else math.inf
                if distance >= room:
                    return ProfileEnd(self._at(side, distance), "bound")
                level = distance > _LEVEL_FROM * size and gain < min(before, 0.01) + 1e-3
                if math.isinf(beyond) and (distance >= far or (level and point.height < 0.95)):
                    return ProfileEnd(self._at(side, distance), "open")
            elif distance == beyond:
                break
            else:
                beyond = distance
            guess = _secant(last, point) if point else math.nan
            last, misses = point or last, misses + math.isfinite(beyond)
            reached = abs(self._at(side, inside.distance))
            if math.isinf(beyond):
                longest = min(_GROWTH * distance, room, far)
                # From far out on a plateau, approach zero geometrically, or its edge is overshot.
                if side * self._value < 0 and reached > _GROWTH * self._problem.scales[self._index]:
                    longest = min(longest, inside.distance + reached * (1 - 1 / _GROWTH))
                distance = guess if distance < guess < longest else longest
            elif beyond - inside.distance < _NARROW * max(min(reached, distance), 1e-10 * distance):
                distance = beyond  # retry from close by, since a jump may be a refit gone astray
            elif inside.distance < guess < beyond and misses % 3:
                distance = guess
            else:
                distance = (inside.distance + beyond) / 2
        if point and math.isfinite(beyond):
            return self._crossed(side, inside.distance, inside)
        return ProfileEnd(self._at(side, inside.distance), "open" if point else "failed")

    def _crossed(self, side: int, distance: float, point: _Refit) -> ProfileEnd:
        low, high = self._problem.bounds
        on_bound = np.delete((point.values <= low) | (point.values >= high), self._index)
        return ProfileEnd(self._at(side, distance), "constrained" if on_bound.any() else "crossed")

    def _room(self, side: int) -> float:
        return abs(self._bound[side] - self._value)

    def _at(self, side: int, distance: float) -> float:
        return self._bound[side] if distance >= self._room(side) else self._value + side * distance

    def _refit(
        self, side: int, distance: float, near: _Refit, tangent: Floats | float
    ) -> _Refit | None:
        """The profile at this distance, started from a point nearby. None if the model fails."""
        problem, value = self._problem, self._at(side, distance)
        extrapolated = near.values + tangent * (distance - near.distance)
        guesses = np.array([near.values, np.clip(extrapolated, *problem.bounds)])
        guesses[:, self._index] = value
        found = minimise(problem, min(guesses, key=problem.objective), self._tolerance, self._index)
        if math.isinf(found.objective):
            return None
        rise = (found.objective - self._best.objective) / self._threshold
        if rise < -_CLOSE_ENOUGH:
            raise BetterFit(found.values)
        self._rises[value] = max(rise, 0.0)
        return _Refit(distance, math.sqrt(max(rise, 0.0)), found.values)


def _secant(first: _Refit, second: _Refit) -> float:
    """The distance at which the line through two points reaches the threshold."""
    if first.height == second.height:
        return math.nan
    slope = (second.distance - first.distance) / (second.height - first.height)
    return second.distance + (1 - second.height) * slope
