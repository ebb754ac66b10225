"""Refits to data drawn from the fitted model."""

from dataclasses import replace

import numpy as np

from fitting.inference.estimation.likelihoods import Noise
from fitting.inference.estimation.outcome import ParameterEstimate
from fitting.inference.estimation.problem import Problem
from fitting.inference.optimise.local import ROUGH
from fitting.support.arrays import Floats, stream
from fitting.support.executor import Executor

# With fewer, the ends of an interval would rest on a single draw or none.
FEWEST_FOR_INTERVALS = 20
_STREAMS = 1  # those under 0 are the starts'


def refit_draws(
    problem: Problem,
    noise: Noise,
    values: Floats,
    dispersion: float,
    count: int,
    seed: int,
    executor: Executor,
) -> Floats:
    """Draw × unknown, without the refits that did not converge. Each has its own random stream."""
    expected = problem.expected(values).values

    def draw(number: int) -> list[float] | None:
        drawn = noise.draw(expected, dispersion, stream(seed, _STREAMS, number))
        refit = problem.landscape(replace(noise, observed=drawn)).descend(values, ROUGH)
        return list(refit.values.tolist()) if refit.converged else None

    found = executor.draws("Refitting each bootstrap draw", draw, count)
    return np.array([one for one in found if one]).reshape(-1, values.size)


def with_bootstrap(estimate: ParameterEstimate, draws: Floats, level: float) -> ParameterEstimate:
    if not estimate.determined or draws.size < FEWEST_FOR_INTERVALS:
        return estimate
    low, high = np.quantile(draws, [(1 - level) / 2, (1 + level) / 2], method="weibull").tolist()
    stderr = None if estimate.at_bound else float(draws.std(ddof=1))
    return replace(estimate, bootstrap_stderr=stderr, bootstrap_interval=(low, high))
