"""The profile of one parameter among several: hold it at a value, refit the rest, and move on."""

import math
from typing import Literal, NamedTuple

import numpy as np

from fitting.arrays import Floats
from fitting.estimation.landscape import ROUGH, Landscape, Minimum

# A profile is open if it has not risen enough this many sizes away.
FARTHEST = 10_000
_GROWTH, _MOST_POINTS = 4.0, 80
_CLOSE_ENOUGH, _NARROW = 0.003, 1e-4


class End(NamedTuple):
    """A "bound" may also be where the model can no longer be solved."""

    value: float
    kind: Literal["crossed", "bound", "open"]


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
        distance, misses = min(width, size, room) / 2, 0
        for _ in range(_MOST_POINTS if room else 0):
            point = self._visit(side, distance, inside, drift)
            if point and abs(point.height - 1) < _CLOSE_ENOUGH:
                return End(self._at(side, min(_secant(inside, point), room)), "crossed")
            if point and point.height < 1:
                drift = (point.values - inside.values) / (point.distance - inside.distance)
                inside, beyond = point, beyond if distance < beyond else math.inf
                if distance >= min(room, far):
                    return End(self._at(side, distance), "bound" if distance >= room else "open")
            elif distance == beyond:
                return End(self._at(side, inside.distance), "crossed" if point else "bound")
            else:
                beyond = distance
            guess = _secant(last, point) if point else math.nan
            last, misses = point or last, misses + math.isfinite(beyond)
            scale = max(min(abs(self._at(side, inside.distance)), inside.distance), 1e-8 * distance)
            if math.isinf(beyond):
                longest = min(_GROWTH * distance, room, far)
                distance = guess if distance < guess < longest else longest
            elif beyond - inside.distance < _NARROW * scale:
                distance = beyond  # once more, from close by: a cliff may be a refit gone astray
            elif inside.distance < guess < beyond and misses % 3:
                distance = guess
            else:
                distance = (inside.distance + beyond) / 2
        return End(
            self._at(side, inside.distance), "crossed" if room and beyond < room else "bound"
        )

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
        found = landscape.descend(min(guesses, key=landscape.score), ROUGH, held=self._index)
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
