"""A whole fit of a time series: the search, the intervals, the bootstrap and the bands."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fitting.inference.estimation.bands import bands, smooth_bands
from fitting.inference.estimation.diagnostics import estimate_dispersion, residual_warnings
from fitting.inference.estimation.problem import TimeSeriesProblem
from fitting.inference.estimation.record import Estimation
from fitting.inference.likelihoods.families import NegativeBinomialLikelihood, NormalLikelihood
from fitting.inference.optimise.local import ROUGH, minimise
from fitting.inference.optimise.multistart import Multistart, multistart
from fitting.inference.problem import Minimum, Problem
from fitting.inference.uncertainty.bootstrap import BootstrapKey, bootstrap
from fitting.inference.uncertainty.fisher import FisherInformation
from fitting.inference.uncertainty.identifiability import identifiability_warnings
from fitting.inference.uncertainty.intervals import ConfidenceIntervals, ParameterEstimate
from fitting.inference.uncertainty.profile import BetterFit
from fitting.support.arrays import Floats
from fitting.support.executor import Executor

_MOST_RESTARTS, _MOST_ALTERNATIONS, _MOST_OTHER_OPTIMA = 5, 30, 3
# With fewer, the ends of a bootstrap interval would rest on a single draw or none.
_FEWEST_DRAWS = 20
_BOOTSTRAP_STREAMS = 1  # the starts use the streams under 0


@dataclass(frozen=True, repr=False)
class EstimationSettings(BootstrapKey):
    """The options of `estimate` that say how to fit, once checked."""

    level: float
    starts: int
    bootstrap: int
    seed: int
    profile: bool


def fit_problem(
    problem: TimeSeriesProblem, settings: EstimationSettings, executor: Executor
) -> Estimation:
    search = multistart(problem, settings.starts, settings.seed, executor)
    problem, fit, estimates = _fit_and_profile(problem, search.best.values, settings, executor)
    best, dispersion, draws = fit.best, fit.dispersion, None
    if settings.bootstrap and dispersion:
        fitted = problem.starting_at(best.values, dispersion.dispersion)
        seed = settings.seed, _BOOTSTRAP_STREAMS
        draws = bootstrap(fitted, _refit, settings.bootstrap, seed, executor)
        if len(draws) >= _FEWEST_DRAWS:
            estimates = [*map(partial(_with_bootstrap, settings.level), estimates, draws.T)]
    predictor, likelihood, data = problem.predictor, problem.likelihood, problem.predictor.data
    normal = isinstance(likelihood, NormalLikelihood)
    expected, errors = problem.expected(best.values).values, -problem.residuals(best.values).values
    residuals = np.full(data.values.shape, np.nan)
    variance = dispersion.dispersion if dispersion and normal else 1.0
    residuals[data.present] = errors / math.sqrt(variance or 1.0)
    others = _other_optima(fit, search, estimates)
    warnings = [*_search_warnings(best, others, draws, settings.bootstrap)]
    warnings += identifiability_warnings(fit, estimates)
    if dispersion and not fit.exact:
        warnings += residual_warnings(data, likelihood, expected, errors, dispersion)
    log_likelihood = likelihood.log_likelihood(expected)
    finite = math.isfinite(log_likelihood)
    used = fit.information.rank + likelihood.nuisance_parameters
    return Estimation(
        model=predictor.model,
        free=frozenset(one.target for one in predictor.chosen.free.values()),
        noise=likelihood.name,
        level=settings.level,
        parameters={one.name: one for one in estimates},
        correlations=_correlations(fit.information.covariance, estimates),
        converged=best.converged,
        sse=float(likelihood.weights @ (likelihood.observed - expected) ** 2),
        deviance=None if normal else best.objective,
        log_likelihood=log_likelihood if finite else None,
        aic=2 * (used - log_likelihood) if finite and dispersion else None,
        observations=likelihood.observed.size,
        dispersion=dispersion,
        size=likelihood.size if isinstance(likelihood, NegativeBinomialLikelihood) else None,
        search=search,
        other_optima=others,
        draws=draws,
        at_rows=bands(problem, fit),
        smooth=smooth_bands(problem, fit),
        residuals=residuals,
        warnings=tuple(warnings),
    )


def _fit_and_profile(
    original: TimeSeriesProblem, start: Floats, settings: EstimationSettings, executor: Executor
) -> tuple[TimeSeriesProblem, ConfidenceIntervals, list[ParameterEstimate]]:
    """The final fit and its estimates. If a profile finds a better fit, it restarts from there."""
    restarts = 0
    while True:
        problem, best = _fit_with_shape(original, start)
        best = best._replace(converged=best.converged and restarts <= _MOST_RESTARTS)
        information = FisherInformation(problem, best.values)
        dispersion = estimate_dispersion(problem, best, information.rank)
        fit = ConfidenceIntervals(problem, best, information, dispersion, settings.level)
        try:
            estimates = []
            for index in range(start.size):
                if settings.profile:
                    executor.report("Profiling each parameter", index, start.size)
                estimates.append(fit.estimate(index, settings.profile))
            return problem, fit, estimates
        except BetterFit as better:
            start, restarts = better.values, restarts + 1


def _fit_with_shape(problem: TimeSeriesProblem, start: Floats) -> tuple[TimeSeriesProblem, Minimum]:
    """Fit the model and the likelihood's shape parameter in turn, until neither moves."""
    best = minimise(problem, start)
    for _ in range(_MOST_ALTERNATIONS):
        last, expected = problem.likelihood, problem.expected(best.values).values
        if (likelihood := last.with_fitted_shape(expected)) is last:
            break
        problem = replace(problem, likelihood=likelihood)
        best = minimise(problem, best.values)
        if likelihood.log_likelihood(expected) - last.log_likelihood(expected) < 1e-7:
            break
    return problem, best


def _refit(replicate: Problem) -> Floats | None:
    found = minimise(replicate, replicate.start, ROUGH)
    return found.values if found.converged else None


def _with_bootstrap(level: float, estimate: ParameterEstimate, draws: Floats) -> ParameterEstimate:
    if not estimate.determined:
        return estimate
    low, high = np.quantile(draws, [(1 - level) / 2, (1 + level) / 2], method="weibull").tolist()
    stderr = None if estimate.at_bound else float(draws.std(ddof=1))
    return replace(estimate, bootstrap_stderr=stderr, bootstrap_interval=(low, high))


def _correlations(
    covariance: Floats, estimates: Sequence[ParameterEstimate]
) -> dict[str, dict[str, float]]:
    known = {one.name: index for index, one in enumerate(estimates) if one.stderr is not None}
    part = covariance[np.ix_([*known.values()], [*known.values()])]
    sds = np.sqrt(np.diag(part))
    rows = zip(known, np.clip(part / np.outer(sds, sds), -1, 1).tolist(), strict=True)
    return {name: dict(zip(known, row, strict=True)) for name, row in rows}


def _other_optima(
    fit: ConfidenceIntervals, search: Multistart, estimates: Sequence[ParameterEstimate]
) -> tuple[dict[str, float], ...]:
    """The minima from other starts that fit about as well, but lie outside the intervals."""
    if fit.dispersion is None or search.tried == 1:
        return ()
    problem, found = fit.problem, [fit.best.values]
    as_good = fit.best.objective + fit.dispersion.threshold(fit.level) + problem.resolution
    ends = np.array([one.interval or (None, None) for one in estimates], dtype=float)
    width = np.maximum(ends[:, 1] - ends[:, 0], 1e-4 * np.abs(fit.best.values))
    for other in search.minima:
        if len(found) <= _MOST_OTHER_OPTIMA and problem.objective(other.values) <= as_good:
            values = minimise(problem, other.values, ROUGH).values
            if all((np.abs(values - known) > width).any() for known in found):
                found.append(values)
    return tuple(dict(zip(problem.parameters, one.tolist(), strict=True)) for one in found[1:])


def _search_warnings(
    best: Minimum, others: Sequence[dict[str, float]], draws: Floats | None, asked: int
) -> Iterator[str]:
    if best.failure:
        yield (
            "The fit did not converge: it was still improving when it came to values at which the "
            f"model fails. Mend the model there, or give `bounds=`. The failure: {best.failure}"
        )
    elif not best.converged:
        yield (
            "The fit did not converge, so these values are only where the search stopped. Start "
            "nearer with `set=`, narrow the search with `bounds=`, or try `starts=20`."
        )
    for other in others:
        values = ", ".join(f"{name} = {value:.4g}" for name, value in other.items())
        yield (
            f"Another start found quite different values that fit about as well: {values}. The "
            "errors and intervals leave those out. To rule them out, give `bounds=`."
        )
    if draws is not None and len(draws) < asked:
        yield (
            f"{asked - len(draws)} of {asked} bootstrap refits did not converge and were left out, "
            "so the bootstrap's intervals may be too narrow."
        )
    if draws is not None and len(draws) < _FEWEST_DRAWS:
        yield f"The bootstrap gives no intervals from under {_FEWEST_DRAWS} draws."
