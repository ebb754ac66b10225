"""The dispersion of a fit, and checks that its residuals look like the noise that was assumed."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from fitting.errors import quoted
from fitting.inference.estimation.observations import Observations
from fitting.inference.estimation.problem import TimeSeriesProblem
from fitting.inference.likelihoods.families import Likelihood, NormalLikelihood
from fitting.inference.problem import Minimum
from fitting.inference.uncertainty.dispersion import Dispersion
from fitting.support.arrays import Floats, Indices

# The significance levels of the checks: of overall fit, of a trend, and of unequal variances.
_FIT_LEVEL, _TREND_LEVEL, _VARIANCE_LEVEL = 0.01, 0.003, 0.001
_UNEQUAL_SDS = 3.0
_TRY = "Check the model, or look for a better fit with `starts=20`."


def estimate_dispersion(problem: TimeSeriesProblem, best: Minimum, rank: int) -> Dispersion | None:
    """None if the fit did not converge, or leaves no df with which to estimate a variance."""
    likelihood, df = problem.likelihood, problem.likelihood.df - rank
    if not best.converged:
        return None
    if likelihood.nuisance_parameters:
        # Like a normal variance, the negative binomial's is too small by maximum likelihood.
        total = best.objective if isinstance(likelihood, NormalLikelihood) else likelihood.df
        return Dispersion(total / df, df) if df > 0 else None
    # Cells that expect under one count would make X² erratic, so they weigh in proportion.
    expected = problem.expected(best.values).values
    floored = np.maximum(expected, 1)
    pearson = float(np.sum(likelihood.weights * (likelihood.observed - expected) ** 2 / floored))
    effective_df = float(np.sum(expected / floored)) - (expected.size - df)
    if effective_df >= 1 and special.chdtrc(effective_df, pearson) < _FIT_LEVEL:
        return Dispersion(pearson / effective_df, effective_df, overdispersed=True)
    return Dispersion(1.0, math.inf)


def residual_warnings(
    data: Observations, likelihood: Likelihood, expected: Floats, residuals: Floats, fit: Dispersion
) -> Iterator[str]:
    normal = isinstance(likelihood, NormalLikelihood)
    if not normal and residuals @ residuals < 1:
        return  # far inside the noise, whatever the pattern
    rows, columns = np.nonzero(data.present)
    if fit.overdispersed:
        worst = np.argmax(np.abs(residuals))
        yield (
            f"The counts vary {fit.dispersion:.3g} times as much as {likelihood.name} noise "
            "allows, so the model fits badly or the counts are overdispersed. Errors and intervals "
            f"were widened to match. The worst is {quoted(data.headings[columns[worst]])} at time "
            f"{data.times[rows[worst]]:g}: {likelihood.observed[worst]:g} observed, and "
            f"{expected[worst]:.3g} expected."
        )
    curves = data.series[rows] * len(data.headings) + columns
    if _worse_than_constant(likelihood, expected, curves):
        yield f"The model fits badly: each column's plain mean would match it far better. {_TRY}"
    elif _autocorrelated(residuals, curves):
        yield (
            "The residuals run in streaks, so the model misses a pattern or the noise is not "
            f"independent. The intervals may then be too narrow. {_TRY}"
        )
    if normal and (pair := _unequal_variances(residuals, columns)):
        wide, narrow = (quoted(data.headings[column]) for column in pair)
        yield (
            f"{wide} scatters far more about the fit than {narrow}, but the errors assume that all "
            "columns scatter alike. Give `weights=`, each in proportion to 1 over the column's "
            "variance."
        )
    elif normal and _variance_grows_with_mean(residuals, expected):
        yield (
            "Larger values scatter more, but the errors assume that all scatter alike, so the "
            'intervals may mislead. For counts use `noise="negative-binomial"`; otherwise give '
            "`weights=`."
        )


def _worse_than_constant(likelihood: Likelihood, expected: Floats, curves: Indices) -> bool:
    """An F test of the fit against a constant for each curve: each column of each series."""
    observed = likelihood.observed
    weights = likelihood.weights / likelihood.variance(observed + 1)
    totals = np.maximum(np.bincount(curves, weights), 1e-300)
    means = (np.bincount(curves, weights * observed) / totals)[curves]
    df = expected.size - np.unique(curves).size
    constant, fitted = (weights @ (observed - one) ** 2 for one in (means, expected))
    critical = special.fdtri(expected.size, max(df, 1), 1 - _FIT_LEVEL) * expected.size
    return bool(df > 0 and fitted * df > critical * constant)


def _autocorrelated(residuals: Floats, curves: Indices) -> bool:
    """Both von Neumann's ratio, and a test that a few large residuals cannot fool, must say so."""
    order = np.argsort(curves, kind="stable")
    adjacent, ordered = np.diff(curves[order]) == 0, residuals[order]
    first, second = ordered[:-1][adjacent], ordered[1:][adjacent]
    if first.size < 4 or not residuals.any():
        return False
    ratio = np.mean((first - second) ** 2) / np.mean(residuals**2)
    smooth = (1 - ratio / 2) * math.sqrt(first.size + 3) > -special.ndtri(_TREND_LEVEL)
    return bool(smooth and first @ second > 2 * np.linalg.norm(first * second))


def _variance_grows_with_mean(residuals: Floats, expected: Floats) -> bool:
    """A test of Spearman's correlation between the residuals' sizes and the means'."""
    if residuals.size < 8 or not np.ptp(expected):
        return False
    ranks = np.abs([residuals, expected]).argsort().argsort()
    z = np.corrcoef(ranks).flat[1] * math.sqrt(residuals.size - 1)
    return bool(z > -special.ndtri(_TREND_LEVEL))


def _unequal_variances(residuals: Floats, columns: Indices) -> tuple[int, int] | None:
    """The columns of the largest and least variance, if a Bonferroni F test tells them apart."""
    used, sizes = np.unique(columns, return_counts=True)
    variances = np.bincount(columns, residuals**2)[used] / sizes
    wide, narrow = np.argmax(variances), np.argmin(variances)
    ratio = variances[wide] / max(variances[narrow], 1e-300)
    p_value = used.size * (used.size - 1) * special.fdtrc(sizes[wide], sizes[narrow], ratio)
    unequal = ratio > _UNEQUAL_SDS**2 and p_value < _VARIANCE_LEVEL
    return (used[wide], used[narrow]) if unequal else None
