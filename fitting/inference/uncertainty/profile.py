"""The profile of one parameter among several: hold it at a value, refit the rest, and move on."""

import math
from typing import Literal, NamedTuple

import numpy as np

from fitting.inference.optimise.local import Landscape, Minimum
from fitting.support.arrays import Floats

# A profile is open if it has not risen enough this many sizes away.
FARTHEST = 10_000
_GROWTH, _MOST_POINTS = 4.0, 80
_CLOSE_ENOUGH, _NARROW, _REFIT = 0.003, 1e-4, 1e-5
# Past this many sizes, a profile that has levelled off is followed no further.
_LEVEL_FROM = 30


class End(NamedTuple):
    """A "propped" end has another parameter on a bound. At a "failed" one the model fails."""

    value: float
    kind: Literal["crossed", "propped", "bound", "open", "failed"]


class BetterFit(Exception):
    """The walk came upon a lower point than the one that it set out from."""

    def __init__(self, values: Floats) -> None:
        self.values = values


class _Point(NamedTuple):
    distance: float
    height: float  # the root of the rise over its allowance, which is nearly straight
    values: Floats


class Walk:
    """`drift` is how the others are expected to move with this parameter."""

    def __init__(
        self, landscape: Landscape, best: Minimum, index: int, allowance: float, drift: Floats
    ) -> None:
        self._landscape, self._best, self._index = landscape, best, index
        self._allowance, self._drift = allowance, drift
        self._value = float(best.values[index])
        self._typical = landscape.typical[index]
        self._tolerance = float(np.clip(_REFIT * allowance / (best.score + allowance), 1e-12, 1e-5))
        self._rises = {self._value: 0.0}

    @property
    def curve(self) -> tuple[Floats, Floats]:
        """The values visited, and the rise at each as a share of the allowance."""
        values = sorted(self._rises)
        return np.array(values), np.array([self._rises[value] for value in values])

    def look_about(self, size: float) -> None:
        """A few points on each side, for a profile that is known to be flat."""
        for side in (-1, 1):
            last, drift = _Point(0.0, 0.0, self._best.values), 0 * self._drift
            for share in (0.25, 0.5):
                distance = share * min(size, self._room(side))
                last = self._visit(side, distance, last, drift) or last

    def end(self, side: int, width: float, size: float) -> End:
        """`width` is how far off the end is expected."""
        room, far = self._room(side), FARTHEST * size
        inside = last = _Point(0.0, 0.0, self._best.values)
        drift, beyond = side * self._drift, math.inf
        distance, misses, gain = min(width, size, room) / 2, 0, 0.0
        for _ in range(_MOST_POINTS if room else 0):
            point = self._visit(side, distance, inside, drift)
            if point and abs(point.height - 1) < _CLOSE_ENOUGH:
                crossing = _secant(inside, point)
                return self._crossed(side, crossing if 0 < crossing < room else distance, point)
            if point and point.height < 1:
                drift = (point.values - inside.values) / (point.distance - inside.distance)
                before, gain = gain, point.height - inside.height
                inside, beyond = point, beyond if distance < beyond else math.inf
                if distance >= room:
                    return End(self._at(side, distance), "bound")
                level = distance > _LEVEL_FROM * size and gain < min(before, 0.01) + 1e-3
                if math.isinf(beyond) and (distance >= far or (level and point.height < 0.95)):
                    return End(self._at(side, distance), "open")
            elif distance == beyond:
                break
            else:
                beyond = distance
            guess = _secant(last, point) if point else math.nan
            last, misses = point or last, misses + math.isfinite(beyond)
            reached = abs(self._at(side, inside.distance))
            if math.isinf(beyond):
                longest = min(_GROWTH * distance, room, far)
                # From far out on a plateau, come back by factors, or the edge is overshot.
                if side * self._value < 0 and reached > _GROWTH * self._typical:
                    longest = min(longest, inside.distance + reached * (1 - 1 / _GROWTH))
                distance = guess if distance < guess < longest else longest
            elif beyond - inside.distance < _NARROW * max(min(reached, distance), 1e-10 * distance):
                distance = beyond  # once more, from close by: a cliff may be a refit gone astray
            elif inside.distance < guess < beyond and misses % 3:
                distance = guess
            else:
                distance = (inside.distance + beyond) / 2
        if not room:
            return End(self._value, "bound")
        if point and math.isfinite(beyond):
            return self._crossed(side, inside.distance, inside)
        return End(self._at(side, inside.distance), "open" if point else "failed")

    def _crossed(self, side: int, distance: float, point: _Point) -> End:
        held = (point.values <= self._landscape.low) | (point.values >= self._landscape.high)
        held[self._index] = False
        return End(self._at(side, distance), "propped" if held.any() else "crossed")

    def _room(self, side: int) -> float:
        bounds = self._landscape.high if side > 0 else self._landscape.low
        return abs(float(bounds[self._index]) - self._value)

    def _at(self, side: int, distance: float) -> float:
        low, high = (ends[self._index] for ends in (self._landscape.low, self._landscape.high))
        if distance >= self._room(side):
            return float(high if side > 0 else low)
        return self._value + side * distance

    def _visit(self, side: int, distance: float, near: _Point, drift: Floats) -> _Point | None:
        landscape, value = self._landscape, self._at(side, distance)
        moved = near.values + drift * (distance - near.distance)
        guesses = [near.values.copy(), np.clip(moved, landscape.low, landscape.high)]
        for guess in guesses:
            guess[self._index] = value
        start = min(guesses, key=landscape.score)
        found = landscape.descend(start, self._tolerance, held=self._index)
        if math.isinf(found.score):
            return None
        rise = (found.score - self._best.score) / self._allowance
        if rise < -_CLOSE_ENOUGH:
            raise BetterFit(found.values)
        self._rises[value] = max(rise, 0.0)
        return _Point(distance, math.sqrt(max(rise, 0.0)), found.values)


def _secant(first: _Point, second: _Point) -> float:
    """Where the line through two points reaches the allowance."""
    if first.height == second.height:
        return math.nan
    slope = (second.distance - first.distance) / (second.height - first.height)
    return second.distance + (1 - second.height) * slope
