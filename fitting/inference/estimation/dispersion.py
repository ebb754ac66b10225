"""How far the data lie from the fit, and whether that is what the noise would give."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from fitting.errors import quoted
from fitting.inference.estimation.likelihoods import NegativeBinomial, Noise, Normal
from fitting.inference.estimation.problem import Observations
from fitting.support.arrays import Floats, Indices

_OVERDISPERSED, _STREAKY, _PATTERNED = 0.01, 0.003, 0.001
_UNEQUAL = 3.0
_TRY = "Check the model, or look for a better fit with --starts 20."


@dataclass(frozen=True)
class Dispersion:
    """`dispersion` multiplies each variance. It has `df` degrees of freedom, infinite if known."""

    dispersion: float
    df: float
    overdispersed: bool = False

    def cut_off(self, level: float) -> float:
        """How many standard errors an interval reaches."""
        tail = (1 + level) / 2
        return float(special.ndtri(tail) if math.isinf(self.df) else special.stdtrit(self.df, tail))


def measure_scatter(noise: Noise, expected: Floats, score: float, rank: int) -> Dispersion | None:
    """None if the fit leaves nothing to measure an unknown scale by."""
    df = noise.count - rank
    if isinstance(noise, Normal):
        return Dispersion(score / df, df) if df > 0 else None
    if isinstance(noise, NegativeBinomial):
        # As with a normal variance, the likelihood's own estimate of the scatter is too small.
        return Dispersion(noise.count / df, df) if df > 0 else None
    # Cells that expect under one count would make X² erratic, so they weigh in proportion.
    floored = np.maximum(expected, 1)
    pearson = float(np.sum(noise.weights * (noise.observed - expected) ** 2 / floored))
    usual = float(np.sum(expected / floored)) - (expected.size - df)
    if usual >= 1 and special.chdtrc(usual, pearson) < _OVERDISPERSED:
        return Dispersion(pearson / usual, usual, overdispersed=True)
    return Dispersion(1.0, math.inf)


def misfit_warnings(
    data: Observations, noise: Noise, expected: Floats, residuals: Floats, scatter: Dispersion
) -> Iterator[str]:
    if not isinstance(noise, Normal) and residuals @ residuals < 1:
        return  # far inside the noise, whatever the pattern
    rows, columns = np.nonzero(data.seen)
    if scatter.overdispersed:
        worst = np.argmax(np.abs(residuals))
        yield (
            f"The counts scatter {scatter.dispersion:.3g} times as much as {noise.name} noise "
            "allows, so the model fits badly or the noise is wider. Errors and intervals were "
            f"widened to match. The worst is {quoted(data.headings[columns[worst]])} at time "
            f"{data.times[rows[worst]]:g}: {noise.observed[worst]:g} seen, and "
            f"{expected[worst]:.3g} expected."
        )
    groups = data.series[rows] * len(data.headings) + columns
    if _no_better_than_level(noise, expected, groups):
        yield f"The model fits badly: each column's plain mean would match it far better. {_TRY}"
    elif _runs_in_streaks(residuals, groups):
        yield (
            "The residuals run in streaks, so the model misses a pattern or the noise is not "
            f"independent. The intervals may then be too narrow. {_TRY}"
        )
    if isinstance(noise, Normal):
        unequal = list(
            _unequal_columns(data, [residuals[columns == c] for c in np.unique(columns)])
        )
        yield from unequal
        if not unequal and _grows_with_the_mean(residuals, expected):
            yield (
                "Larger values scatter more, but the errors assume that all scatter alike, so the "
                "intervals may mislead. For counts use --noise negative-binomial; else give "
                "--weights."
            )


def _no_better_than_level(noise: Noise, expected: Floats, groups: Indices) -> bool:
    weights = noise.weights / noise.variance(noise.observed + 1)
    totals = np.maximum(np.bincount(groups, weights), 1e-300)
    level = (np.bincount(groups, weights * noise.observed) / totals)[groups]
    df = expected.size - np.unique(groups).size
    flat, fitted = (weights @ (noise.observed - one) ** 2 for one in (level, expected))
    allowed = special.fdtri(expected.size, max(df, 1), 1 - _OVERDISPERSED) * expected.size
    return bool(df > 0 and fitted * df > allowed * flat)


def _runs_in_streaks(residuals: Floats, groups: Indices) -> bool:
    """By von Neumann's ratio, and by a test that a few large residuals cannot fool."""
    order = np.argsort(groups, kind="stable")
    adjacent, ordered = np.diff(groups[order]) == 0, residuals[order]
    first, second = ordered[:-1][adjacent], ordered[1:][adjacent]
    if first.size < 4 or not residuals.any():
        return False
    ratio = np.mean((first - second) ** 2) / np.mean(residuals**2)
    smooth = (1 - ratio / 2) * math.sqrt(first.size + 3) > -special.ndtri(_STREAKY)
    return bool(smooth and first @ second > 2 * np.linalg.norm(first * second))


def _grows_with_the_mean(residuals: Floats, expected: Floats) -> bool:
    ranks = [np.argsort(np.argsort(part)) for part in (np.abs(residuals), np.abs(expected))]
    if residuals.size < 8 or not np.ptp(expected):
        return False
    return bool(
        np.corrcoef(np.array(ranks, float))[0, 1] * math.sqrt(residuals.size - 1)
        > -special.ndtri(_STREAKY)
    )


def _unequal_columns(data: Observations, columns: list[Floats]) -> Iterator[str]:
    sizes = np.array([column.size for column in columns])
    spreads = np.array([np.mean(column**2) for column in columns])
    wide, narrow = np.argmax(spreads), np.argmin(spreads)
    pairs = len(columns) * (len(columns) - 1)
    ratio = spreads[wide] / max(spreads[narrow], 1e-300)
    if (
        ratio > _UNEQUAL**2
        and pairs * special.fdtrc(sizes[wide], sizes[narrow], ratio) < _PATTERNED
    ):
        names = [data.headings[column] for column in np.flatnonzero(data.seen.any(axis=0))]
        yield (
            f"{quoted(names[wide])} scatters far more about the fit than {quoted(names[narrow])}, "
            "but the errors assume that all columns scatter alike. Give --weights, each in "
            "proportion to 1 over the column's variance."
        )
