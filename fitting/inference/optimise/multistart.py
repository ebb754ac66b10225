"""The best fit, from one start or from many."""

import math
from dataclasses import dataclass

import numpy as np

from fitting.errors import ComputationError
from fitting.inference.estimation.likelihoods import Noise
from fitting.inference.estimation.problem import Problem
from fitting.inference.optimise.local import FINE, ROUGH, Landscape, Minimum
from fitting.support.arrays import Floats, stream
from fitting.support.executor import Executor

# Without two bounds, a start is drawn within this factor of the one given.
SPREAD = 100.0
_SAME_SCORE = 1e-4
_MOST_ALTERNATIONS, _MOST_REDRAWS = 30, 10


@dataclass(frozen=True)
class Search:
    """`others` has where each start ended, the lowest first, without those that failed."""

    tried: int
    failed: int
    reached_best: int
    others: tuple[Floats, ...]


def search_from_starts(
    problem: Problem, count: int, seed: int, executor: Executor
) -> tuple[Floats, Search]:
    landscape = problem.landscape(problem.noise)

    def descend(number: int) -> Minimum:
        if not number:
            return landscape.lowest_from(problem.start, FINE)
        random = stream(seed, 0, number - 1)
        starts = (_draw(problem, landscape, random) for _ in range(_MOST_REDRAWS))
        solvable = next((one for one in starts if landscape.at(one) is not None), None)
        if solvable is None:
            return Minimum(problem.start, math.inf, False)
        return landscape.lowest_from(solvable, ROUGH)

    found = list(executor.each("Trying each start", descend, range(count)))
    solved = [one for one in found if math.isfinite(one.score)]
    if not solved:
        landscape.at(problem.start)
        raise ComputationError(
            f"the fit cannot begin, since the model fails at {'every' if count > 1 else 'the'} "
            f"start. {landscape.failure} Give other starting values with --set, or try more "
            "with --starts."
        )
    least = min(one.score for one in solved)
    best = [one for one in solved if one.score <= least * (1 + _SAME_SCORE) + landscape.resolution]
    others = tuple(one.values for one in sorted(solved, key=lambda one: one.score))
    return best[0].values, Search(count, count - len(solved), len(best), others)


def settle(problem: Problem, values: Floats) -> tuple[Minimum, Noise]:
    """Fit the model and the noise's own shape in turn, until neither moves."""
    noise = problem.noise
    best = problem.landscape(noise).descend(values, FINE)
    for _ in range(_MOST_ALTERNATIONS):
        expected = problem.expected(best.values).values
        last, noise = noise, noise.refitted(expected)
        if noise is last:
            break
        best = problem.landscape(noise).descend(best.values, FINE)
        if noise.log_likelihood(expected) - last.log_likelihood(expected) < 1e-7:
            break
    return best, noise


def _draw(problem: Problem, landscape: Landscape, random: np.random.Generator) -> Floats:
    drawn = []
    for start, size, low, high in zip(
        problem.start, landscape.typical, landscape.low, landscape.high, strict=True
    ):
        along, either_sign = random.uniform(), random.choice([-1.0, 1.0])
        if math.isfinite(high - low) and not (0 < SPREAD * low < high):
            drawn.append(low + along * (high - low))
            continue
        sign = np.sign(start) or (1.0 if low >= 0 else -1.0 if high <= 0 else either_sign)
        nearest, farthest = sorted((sign * low, sign * high))
        if not math.isfinite(high - low):
            nearest, farthest = max(nearest, size / SPREAD), min(farthest, size * SPREAD)
        drawn.append(sign * nearest * (farthest / nearest) ** along)
    return np.array(drawn).clip(landscape.low, landscape.high)
