"""A whole fit: the search, the errors, the profiles, the bootstrap and the bands."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fitting.inference.estimation.bands import BandMaker
from fitting.inference.estimation.dispersion import measure_scatter, misfit_warnings
from fitting.inference.estimation.likelihoods import NegativeBinomial, Normal
from fitting.inference.estimation.outcome import Estimation, ParameterEstimate
from fitting.inference.estimation.problem import Problem
from fitting.inference.optimise.local import ROUGH
from fitting.inference.optimise.multistart import Search, search_from_starts, settle
from fitting.inference.uncertainty import bootstrap
from fitting.inference.uncertainty.fisher import FisherInformation
from fitting.inference.uncertainty.intervals import Judge
from fitting.inference.uncertainty.profile import BetterFit
from fitting.support.arrays import Floats
from fitting.support.executor import Executor

_MOST_RESTARTS, _MOST_RIVALS = 5, 3


@dataclass(frozen=True)
class EstimationSettings:
    level: float = 0.95
    starts: int = 1
    bootstrap: int = 0
    seed: int = 1
    profile: bool = True


class _Fit:
    """The best point near some values, and all that its slopes tell."""

    def __init__(
        self, problem: Problem, values: Floats, level: float, settled: bool = True
    ) -> None:
        best, self.noise = settle(problem, values)
        self.best = best = best._replace(converged=best.converged and settled)
        self.landscape = problem.landscape(self.noise)
        self.expected = problem.expected(best.values).values
        self.curvature = self._curvature(problem, best.values)
        always = self.curvature.confounded
        if always.any() and self.landscape.at(problem.start) is not None:
            at_start = self._curvature(problem, problem.start)
            always = at_start.confounded | at_start.no_effect
        self.scatter = measure_scatter(self.noise, self.expected, best.score, self.curvature.rank)
        self.names = [one.name for one in problem.unknowns]
        self.judge = Judge(
            self.names, self.landscape, best, self.curvature, always, self.scatter, level
        )

    def _curvature(self, problem: Problem, values: Floats) -> FisherInformation:
        expected, slopes = problem.expected(values)
        precision = np.sqrt(self.noise.weights / self.noise.variance(expected))
        sizes = np.maximum(np.abs(values), self.landscape.typical)
        signal = float(np.linalg.norm(expected * precision))
        return FisherInformation(slopes * precision[:, None], sizes, signal)


def fit_problem(problem: Problem, plan: EstimationSettings, executor: Executor) -> Estimation:
    values, search = search_from_starts(problem, plan.starts, plan.seed, executor)
    fit, estimates = _judged(problem, values, plan, executor)
    data, noise, best = problem.data, fit.noise, fit.best
    scatter = fit.scatter if best.converged else None
    draws = None
    if plan.bootstrap and scatter:
        draws = bootstrap.refit_draws(
            problem, noise, best.values, scatter.dispersion, plan.bootstrap, plan.seed, executor
        )
        estimates = [
            bootstrap.with_bootstrap(one, column, plan.level)
            for one, column in zip(estimates, draws.T, strict=True)
        ]
    gaps = -problem.residuals(best.values, noise).values
    residuals = np.full(data.values.shape, np.nan)
    unit = scatter.dispersion if scatter and isinstance(noise, Normal) else 1.0
    residuals[data.seen] = gaps / math.sqrt(unit or 1.0)
    rivals = _rivals(fit, search, estimates, plan.level)
    warnings = [*_search_warnings(fit, plan, rivals, draws), *fit.judge.warnings(estimates)]
    if scatter and not fit.judge.exact:
        warnings += misfit_warnings(data, noise, fit.expected, gaps, scatter)
    log_likelihood = noise.log_likelihood(fit.expected)
    finite, fitted = math.isfinite(log_likelihood), fit.curvature.rank + noise.own_parameters
    bands = BandMaker(best.values, noise, fit.curvature, scatter, plan.level)
    return Estimation(
        model=problem.model,
        free=frozenset(one.parameter for one in problem.unknowns),
        noise=noise.name,
        level=plan.level,
        parameters={one.name: one for one in estimates},
        correlations=_correlations(fit.curvature.covariance, estimates),
        converged=best.converged,
        sse=float(noise.weights @ (noise.observed - fit.expected) ** 2),
        deviance=None if isinstance(noise, Normal) else best.score,
        log_likelihood=log_likelihood if finite else None,
        aic=2 * (fitted - log_likelihood) if finite and scatter else None,
        observations=noise.observed.size,
        scatter=scatter,
        size=noise.size if isinstance(noise, NegativeBinomial) else None,
        search=search,
        rivals=rivals,
        draws=draws,
        at_rows=bands.at_rows(problem),
        smooth=bands.between_rows(problem),
        residuals=residuals,
        warnings=tuple(warnings),
    )


def _judged(
    problem: Problem, values: Floats, plan: EstimationSettings, executor: Executor
) -> tuple[_Fit, list[ParameterEstimate]]:
    """A profile that finds a better fit starts the work again from there."""
    restarts = 0
    while True:
        fit, estimates = _Fit(problem, values, plan.level, restarts <= _MOST_RESTARTS), []
        try:
            for index in range(values.size):
                if plan.profile:
                    executor.report("Profiling each parameter", index, values.size)
                estimates.append(fit.judge.estimate(index, plan.profile))
        except BetterFit as better:
            values, restarts = better.values, restarts + 1
        else:
            return fit, estimates


def _correlations(
    covariance: Floats, estimates: Sequence[ParameterEstimate]
) -> dict[str, dict[str, float]]:
    known = {one.name: index for index, one in enumerate(estimates) if one.stderr is not None}
    spread = np.sqrt(np.diag(covariance))
    return {
        name: {
            other: float(np.clip(covariance[i, j] / (spread[i] * spread[j]), -1, 1))
            for other, j in known.items()
        }
        for name, i in known.items()
    }


def _rivals(
    fit: _Fit, search: Search, estimates: Sequence[ParameterEstimate], level: float
) -> tuple[dict[str, float], ...]:
    """Other starts' ends that fit about as well, but lie outside the intervals."""
    if fit.scatter is None or search.tried == 1:
        return ()
    allowance = fit.scatter.dispersion * fit.scatter.cut_off(level) ** 2 + fit.landscape.resolution
    ends = np.array([one.interval or (None, None) for one in estimates], dtype=float)
    width = np.maximum(ends[:, 1] - ends[:, 0], 1e-4 * np.abs(fit.best.values))
    found = [fit.best.values]
    for values in search.others:
        if len(found) <= _MOST_RIVALS and fit.landscape.score(values) <= fit.best.score + allowance:
            values = fit.landscape.descend(values, ROUGH).values
            if all((np.abs(values - known) > width).any() for known in found):
                found.append(values)
    return tuple(dict(zip(fit.names, values.tolist(), strict=True)) for values in found[1:])


def _search_warnings(
    fit: _Fit, plan: EstimationSettings, rivals: Sequence[dict[str, float]], draws: Floats | None
) -> Iterator[str]:
    if fit.best.obstacle:
        yield (
            "The fit did not converge: it was still improving when it came to values at which the "
            f"model fails. {fit.best.obstacle} Mend the model there, or give --bounds."
        )
    elif not fit.best.converged:
        yield (
            "The fit did not converge, so these values are only where the search stopped. Start "
            "nearer with --set, narrow the search with --bounds, or try --starts 20."
        )
    for rival in rivals:
        values = ", ".join(f"{name} = {value:.4g}" for name, value in rival.items())
        yield (
            f"Another start found quite different values that fit about as well: {values}. The "
            "errors and intervals leave those out. To rule them out, give --bounds."
        )
    if draws is not None and len(draws) < plan.bootstrap:
        yield (
            f"{plan.bootstrap - len(draws)} of {plan.bootstrap} bootstrap refits did not converge "
            "and were left out, so the bootstrap's intervals may be too narrow."
        )
    if draws is not None and len(draws) < bootstrap.FEWEST_FOR_INTERVALS:
        yield f"The bootstrap gives no intervals from under {bootstrap.FEWEST_FOR_INTERVALS} draws."
