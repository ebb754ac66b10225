"""Multistart optimisation: a local search from the given start, and from random ones."""

import math
from dataclasses import dataclass
from itertools import filterfalse

import numpy as np

from fitting.errors import ComputationError
from fitting.inference.optimise.local import ROUGH, minimise_on_both_scales
from fitting.inference.problem import Minimum, Problem
from fitting.support.arrays import Floats, stream
from fitting.support.executor import Executor

# Where a bound is infinite, starts are drawn within this factor of the parameter's scale.
_WIDEST_FACTOR = 100.0
_SAME_OBJECTIVE = 1e-4
_MOST_REDRAWS = 10


@dataclass(frozen=True)
class Multistart:
    """The result of a multistart search, with counts of its starts.

    `minima` has the end of each start that did not fail, the lowest first. `best` is that of the
    earliest start to reach the lowest objective, so that rounding does not choose among equals.
    """

    best: Minimum
    minima: tuple[Minimum, ...]
    tried: int
    failed: int
    reached_best: int


def multistart(problem: Problem, count: int, seed: int, executor: Executor) -> Multistart:
    """Search from the problem's own start, and from `count` − 1 random ones."""

    def search(number: int) -> Minimum:
        if not number:
            return minimise_on_both_scales(problem, problem.start)
        random = stream(seed, 0, number - 1)
        starts = (_random_start(problem, random) for _ in range(_MOST_REDRAWS))
        if (start := next(filterfalse(problem.failure_at, starts), None)) is None:
            return Minimum(problem.start, math.inf, False)
        return minimise_on_both_scales(problem, start, ROUGH)

    found = list(executor.each("Trying each start", search, range(count)))
    solved = [one for one in found if math.isfinite(one.objective)]
    if not solved:
        raise ComputationError(
            f"the fit cannot begin, since the model fails at {'every' if count > 1 else 'the'} "
            f"start: {found[0].failure}",
            "Give other starting values with `set=`, or try more with `starts=`.",
        )
    minima = tuple(sorted(solved, key=lambda one: one.objective))
    as_good = minima[0].objective * (1 + _SAME_OBJECTIVE) + problem.resolution
    best = [one for one in solved if one.objective <= as_good]
    return Multistart(best[0], minima, count, count - len(solved), len(best))


def _random_start(problem: Problem, random: np.random.Generator) -> Floats:
    """Uniform between finite bounds, unless they span orders of magnitude; else log-uniform."""
    drawn = []
    for one in problem.parameters.values():
        low, high = one.min, one.max
        fraction, either_sign = random.uniform(), random.choice([-1.0, 1.0])
        if math.isfinite(high - low) and not (0 < _WIDEST_FACTOR * low < high):
            drawn.append(low + fraction * (high - low))
            continue
        sign = np.sign(one.value) or (1.0 if low >= 0 else -1.0 if high <= 0 else either_sign)
        least, most = sorted((sign * low, sign * high))
        if not math.isfinite(high - low):
            least = max(least, one.scale / _WIDEST_FACTOR)
            most = min(most, one.scale * _WIDEST_FACTOR)
        drawn.append(sign * least * (most / least) ** fraction)
    return np.array(drawn).clip(*problem.bounds)
