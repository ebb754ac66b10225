"""Refits to data drawn from the fitted model."""

from dataclasses import replace

import numpy as np

from fitting.arrays import Floats
from fitting.estimation.landscape import ROUGH
from fitting.estimation.series.likelihoods import Noise
from fitting.estimation.series.outcome import ParameterEstimate
from fitting.estimation.series.problem import Problem
from fitting.progress import Progress

# With fewer, the ends of an interval would rest on a single draw or none.
FEWEST_FOR_INTERVALS = 20


def refit_draws(
    problem: Problem,
    noise: Noise,
    values: Floats,
    dispersion: float,
    count: int,
    seed: int,
    progress: Progress | None,
) -> Floats:
    """Draw × unknown, without the refits that did not converge. Each has its own random stream."""
    expected, found = problem.expected(values).values, []
    for done, stream in enumerate(np.random.SeedSequence([seed, 1]).spawn(count)):
        if progress:
            progress("Refitting each bootstrap draw", done, count)
        drawn = noise.draw(expected, dispersion, np.random.default_rng(stream))
        refit = problem.landscape(replace(noise, observed=drawn)).descend(values, ROUGH)
        found += [refit.values] * refit.converged
    return np.array(found).reshape(-1, values.size)


def with_bootstrap(estimate: ParameterEstimate, draws: Floats, level: float) -> ParameterEstimate:
    if not estimate.determined or draws.size < FEWEST_FOR_INTERVALS:
        return estimate
    low, high = np.quantile(draws, [(1 - level) / 2, (1 + level) / 2], method="weibull").tolist()
    stderr = None if estimate.at_bound else float(draws.std(ddof=1))
    return replace(estimate, bootstrap_stderr=stderr, bootstrap_interval=(low, high))
