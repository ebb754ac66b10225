"""A sum of squares in several bounded parameters, and the way down it.

lmfit sees coordinates that all start at 1 and move in steps of each parameter's own size. So rates
of any magnitude are alike to it, and a start at 0 does not leave its first step no room.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fitting.errors import ComputationError
from fitting.inference.optimise.least_squares import search
from fitting.inference.residuals import Linearised, Residuals
from fitting.language.model import Parameter
from fitting.support.arrays import Floats, Mask

# How small a gain, as a share of the score, ends a descent.
FINE, ROUGH = 1e-14, 1e-7
# A direction is flat if the fit changes by less than this along it, with columns of length 1.
FLAT = 1e-8
_ROUNDS, _EVALUATIONS_EACH = 4, 300
_NUDGE, _NEAR_BOUND, _TIE, _STALLED = 0.01, 1e-3, 1e-7, 1e-3
# Squares of residuals or slopes beyond this would overflow inside the search.
_LARGEST = 1e70


class Minimum(NamedTuple):
    """`obstacle` says why the model fails just past a point where the search was stopped."""

    values: Floats
    score: float
    converged: bool
    obstacle: str = ""


class Landscape:
    """`typical` gives each parameter's size. Scores up to `resolution` are the solver's noise."""

    def __init__(
        self,
        evaluate: Callable[[Floats], Linearised],
        bounds: tuple[Floats, Floats],
        typical: Floats,
        resolution: float,
    ) -> None:
        self._evaluate, self.typical, self.resolution = evaluate, typical, resolution
        self.low, self.high = bounds
        self._last: tuple[bytes, Linearised | None] = (b"", None)
        self.failure = ""

    def at(self, values: Floats) -> Linearised | None:
        """None where the model cannot be solved. `failure` then says why."""
        if self._last[0] != values.tobytes():
            self._last = (values.tobytes(), self._checked(values))
        return self._last[1]

    def score(self, values: Floats) -> float:
        found = self.at(values)
        return math.inf if found is None else float(found.values @ found.values)

    def sizes(self, values: Floats) -> Floats:
        """Near zero, a parameter's size is the change that would make up the misfit."""
        found = self.at(values)
        assert found is not None
        slopes = np.linalg.norm(found.jacobian, axis=0)
        reach = np.linalg.norm(found.values) / np.maximum(slopes, 1e-200)
        sizes = np.maximum(np.abs(values), np.clip(reach, 1e-12 * self.typical, self.typical))
        return np.asarray(np.minimum(sizes, self.high - self.low))

    def lowest_from(self, start: Floats, tolerance: float = FINE) -> Minimum:
        """The better of two descents: by sums, and by factors, which suits rates far from right."""
        start = self._off_the_bounds(start)
        if self.at(start) is None:
            return Minimum(start, math.inf, False)
        plain = self.descend(start, tolerance)
        every = np.ones(start.size, dtype=bool)
        scaled = self.descend(self._run(start, every, ROUGH, by_factors=True).values, tolerance)
        better = scaled.score < (1 - _TIE) * plain.score - self.resolution
        return (
            scaled
            if better or (scaled.converged and not plain.converged and scaled.score <= plain.score)
            else plain
        )

    def descend(self, start: Floats, tolerance: float, held: int | None = None) -> Minimum:
        """From a nearby start, with the parameter at `held` kept as it is."""
        moving = np.arange(start.size) != held
        best = Minimum(start, self.score(start), False)
        if math.isinf(best.score):
            return best
        for _ in range(_ROUNDS):
            if self._is_level(best, moving, tolerance):
                return best._replace(converged=True)
            # Each round measures the parameters' sizes anew.
            self.failure = ""
            last, best = best, self._onto_bounds(self._run(best.values, moving, tolerance), moving)
            if last.score - best.score <= max(tolerance, _TIE) * best.score + self.resolution:
                obstacle = self.failure if not self._is_level(best, moving, _STALLED) else ""
                return best._replace(converged=not obstacle, obstacle=obstacle)
        return best._replace(converged=self._is_level(best, moving, ROUGH))

    def _checked(self, values: Floats) -> Linearised | None:
        try:
            with np.errstate(all="ignore"):
                found = self._evaluate(values)
        except ComputationError as error:
            self.failure = str(error)
            return None
        if all(np.abs(part).max(initial=0) < _LARGEST for part in found):
            return found
        self.failure = "A prediction, or its slope, is undefined or too large."
        return None

    def _is_level(self, point: Minimum, moving: Mask, tolerance: float) -> bool:
        """Whether a full Gauss-Newton step would gain next to nothing."""
        found = self.at(point.values)
        assert found is not None
        slope, lengths = found.values @ found.jacobian, np.linalg.norm(found.jacobian, axis=0)
        blocked = np.where(slope > 0, point.values <= self.low, point.values >= self.high)
        free = moving & ~blocked & (lengths > 0)
        columns = found.jacobian[:, free] / lengths[free]
        gain = columns @ np.linalg.lstsq(columns, found.values, rcond=FLAT)[0]
        return bool(gain @ gain <= tolerance * point.score + 1e-6 * self.resolution)

    def _run(
        self, start: Floats, moving: Mask, tolerance: float, by_factors: bool = False
    ) -> Minimum:
        origin, sizes, unit = start[moving], self.sizes(start)[moving], math.sqrt(self.score(start))
        first = self.at(start)
        assert first is not None
        logged = (origin != 0) & by_factors
        limits = (self.low[moving], self.high[moving])
        rejected = Linearised(np.full(first.values.size, np.inf), 0 * first.jacobian[:, moving])

        def placed(coordinates: Floats) -> Floats:
            values, steps = start.copy(), coordinates - 1
            moved = np.where(logged, origin * np.exp(steps * logged), origin + sizes * steps)
            values[moving] = np.clip(moved, *limits)
            return values

        def evaluate(coordinates: Floats) -> Linearised:
            values = placed(coordinates)
            if (found := self.at(values)) is None:
                return rejected
            stretch = np.where(logged, values[moving], sizes) / unit
            return Linearised(found.values / unit, found.jacobian[:, moving] * stretch)

        if not unit:
            return Minimum(start, 0.0, True)
        with np.errstate(all="ignore"):
            ends = 1 + np.where(
                logged, np.log(np.maximum(limits / origin, 0)), (limits - origin) / sizes
            )
            free = {f"x{i}": Parameter(1.0, *pair) for i, pair in enumerate(np.sort(ends.T))}
            coordinates, settled = search(
                Residuals(evaluate, free),
                np.ones(origin.size),
                tolerance,
                _EVALUATIONS_EACH * (origin.size + 1) // (1 if tolerance == FINE else 6),
                xtol=min(tolerance, 1e-10),
                gtol=1e-15,
                nan_policy="propagate",  # scipy takes a step with infinite residuals as too long
            )
            values = placed(coordinates)
        score = self.score(values)
        return Minimum(values, score, settled) if score < unit**2 else Minimum(start, unit**2, True)

    def _off_the_bounds(self, start: Floats) -> Floats:
        """On a bound, as where a rate is 0, other parameters may have no slope to follow."""
        inward = (start <= self.low).astype(float) - (start >= self.high)
        sizes = self.typical if self.at(start) is None else self.sizes(start)
        nudged = start + _NUDGE * inward * np.minimum(sizes, self.high - self.low)
        return start if self.at(nudged) is None else nudged

    def _onto_bounds(self, point: Minimum, moving: Mask) -> Minimum:
        """The search stays strictly inside its bounds, so it only ever comes near one."""
        reach = _NEAR_BOUND * self.sizes(point.values)
        for bound in (self.low, self.high):
            distance = np.abs(point.values - bound)
            for index in np.flatnonzero(moving & (distance > 0) & (distance < reach)):
                values = point.values.copy()
                values[index] = bound[index]
                score = self.score(values)
                if score <= point.score * (1 + 1e-10) + 1e-3 * self.resolution:
                    point = Minimum(values, score, point.converged)
        return point
