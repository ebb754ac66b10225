"""Does the model fit this survey, do its years agree, and which cells fit worst?

Each verdict needs both significance and size: a large survey detects misses too small to matter.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from fitting.campus.model.scale import ModelDiscrepancy
from fitting.inference.noise import deviance_p_value, expected_counts, pearson_residuals
from fitting.support.arrays import Floats
from fitting.tables.survey import Survey

SIGNIFICANCE = 0.01
TOLERATED_MISS = 0.05
TOLERATED_MOVE = 0.10
# The wettest campus on the published scale has about 4% abstainers.
_FEWEST_ABSTAINERS, _ENOUGH_TO_ASK = 0.01, 30
_MATCHED = 0.001
_WORST_CELLS = 3


@dataclass(frozen=True)
class ChiSquareTest:
    """A chi-square test, with the group that strays most and by how much of the whole campus."""

    chi_square: float
    df: int
    p_value: float
    group: str
    gap: float
    failed: bool


@dataclass(frozen=True)
class CellResidual:
    """`residual` is observed minus expected, in standard deviations."""

    year: int
    group: str
    observed: float
    expected: float
    residual: float


def check_fit(
    survey: Survey, expected: Floats, at_bound: bool, misfit: ModelDiscrepancy | None
) -> ChiSquareTest | None:
    """Tests the counts pooled over years. The gap is the survey's share minus the model's.

    Two groups leave nothing to test, since wetness can match them. That fails on a bound, and
    beyond the peak of a share that rises and then falls with wetness, as light drinkers' does.
    A miss that is usual in the scale's study is already in the interval, so it counts as chance.
    """
    observed, modelled = survey.counts.sum(axis=0), expected.sum(axis=0)
    gaps = (observed - modelled) / observed.sum()
    df = max(len(survey.columns) - 2, int(at_bound or np.abs(gaps).max() > _MATCHED))
    if df == 0 or (len(survey.columns) == 2 and lacks_abstainers(survey)):
        return None
    residuals = pearson_residuals(observed, modelled) / np.sqrt(misfit.of(survey) if misfit else 1)
    return _check(survey, residuals, df, gaps, TOLERATED_MISS)


def lacks_abstainers(survey: Survey) -> bool:
    """Whether so few abstain that the survey was probably put to drinkers alone."""
    if "abstainer" not in survey.columns or (total := survey.counts.sum()) < _ENOUGH_TO_ASK:
        return False
    return bool(
        survey.counts[:, survey.columns.index("abstainer")].sum() < _FEWEST_ABSTAINERS * total
    )


def check_change(survey: Survey) -> ChiSquareTest | None:
    """Tests whether all years share one mix. The gap is a group's top share minus its lowest."""
    pooled = survey.counts.sum(axis=0)
    df = (len(survey.years) - 1) * (int(np.count_nonzero(pooled)) - 1)
    if df == 0:
        return None
    expected = expected_counts(np.broadcast_to(pooled, survey.counts.shape), survey.counts)
    residuals = pearson_residuals(survey.counts, expected)
    return _check(survey, residuals, df, np.ptp(survey.shares, axis=0), TOLERATED_MOVE)


def check_step(before: Survey, after: Survey) -> ChiSquareTest | None:
    """Pearson's test that two periods share one mix, by sampling error alone."""
    pooled = np.array([before.counts.sum(axis=0), after.counts.sum(axis=0)])
    return check_change(replace(before, years=(0, 1), counts=pooled))


def step_p_value(before: Survey, after: Survey) -> float | None:
    """With no model: do two periods share one mix, given how their own years scatter?"""
    if (between := check_step(before, after)) is None:
        return None
    within = [check for check in map(check_change, (before, after)) if check]
    scatter, df = sum(one.chi_square for one in within), sum(one.df for one in within)
    return deviance_p_value(between.chi_square, scatter / df if df else None, df, between.df)


def beyond_chance(chi_square: float, df: float) -> bool:
    return bool(df and special.chdtrc(df, chi_square) < SIGNIFICANCE)


def _check(
    survey: Survey, residuals: Floats, df: int, gaps: Floats, tolerated: float
) -> ChiSquareTest:
    chi_square = float(np.sum(residuals**2))
    p_value = float(special.chdtrc(df, chi_square))
    # Two groups stray equally, and then the heavier drinkers are the ones to name.
    sizes = np.abs(gaps).round(12)
    worst = int(np.flatnonzero(sizes == sizes.max())[-1])
    failed = p_value < SIGNIFICANCE and bool(sizes[worst] > tolerated)
    return ChiSquareTest(chi_square, df, p_value, survey.columns[worst], float(gaps[worst]), failed)


def worst_cells(survey: Survey, expected: Floats) -> tuple[CellResidual, ...]:
    residuals = pearson_residuals(survey.counts, expected)
    cells = [
        CellResidual(
            year, group, *(float(table[i, j]) for table in (survey.counts, expected, residuals))
        )
        for i, year in enumerate(survey.years)
        for j, group in enumerate(survey.columns)
    ]
    return tuple(sorted(cells, key=lambda cell: -abs(cell.residual))[:_WORST_CELLS])
