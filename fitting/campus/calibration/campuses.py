"""The campuses of a study, and whether they are enough to calibrate on."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from fitting.campus.model.assumptions import Assumptions
from fitting.campus.model.scale import Scale
from fitting.campus.wetness.diagnostics import check_change
from fitting.campus.wetness.likelihood import WetnessLikelihood
from fitting.campus.wetness.shared_scale import SCAN
from fitting.errors import ComputationError, InputError, Location
from fitting.inference.optimise.scan import GridScan
from fitting.inference.uncertainty.dispersion import deviance_threshold
from fitting.support.arrays import Floats
from fitting.tables.survey import Survey

LEAST_CAMPUSES = 6
_ALIKE_ABOVE = 0.001  # the p-value of their differences in wetness
_OR_FIT = "or use `fit_wetness()` on the published scale."


@dataclass(frozen=True, eq=False)
class StudyCampus:
    """One campus of a study, with its `wetness` on the starting scale.

    `information` is the Fisher information about that wetness. The campus's deviance is divided by
    `dispersion`, which allows for model discrepancy.
    """

    survey: Survey
    assumptions: Assumptions
    wetness: float
    information: float
    dispersion: float = 1.0

    def on(self, scale: Scale) -> WetnessLikelihood:
        return WetnessLikelihood(self.survey, scale, self.assumptions)

    def shares(self, scale: Scale, wetness: float) -> Floats:
        """The model's shares, as survey year × column."""
        return self.on(scale).expected_counts(wetness) / self.survey.respondents[:, None]

    def sse(self, shares: Floats) -> float:
        return float(np.sum((shares - self.survey.shares) ** 2))


def study_campus(survey: Survey, assumptions: Assumptions, start: Scale) -> StudyCampus:
    """The campus, fitted on the starting scale. Raises ComputationError if it is of no use."""
    problem = WetnessLikelihood(survey, start, assumptions)
    scan = GridScan(problem, SCAN)
    if scan.interval(deviance_threshold(0.95)) == (0.0, 1.0):
        raise ComputationError("its survey says nothing about its wetness.")
    slopes = problem.residuals(scan.best.values).jacobian[:, 0]
    return StudyCampus(survey, assumptions, scan.best.value, float(slopes @ slopes))


def check_enough(campuses: Sequence[StudyCampus], file: Location, left_out: int) -> None:
    if len(campuses) < LEAST_CAMPUSES:
        others = f", and {left_out} that cannot be used" if left_out else ""
        remedy = f'Give at least {LEAST_CAMPUSES}, named in a "campus" column, {_OR_FIT}'
        raise InputError(
            f"too few campuses to calibrate on: {len(campuses)}{others}.", remedy, file
        )
    if sum(len(one.survey.columns) > 2 for one in campuses) < LEAST_CAMPUSES:
        raise InputError(
            "too few campuses have more than two groups, and a survey of two fits any scale.",
            f"Give at least {LEAST_CAMPUSES} that have three or more, {_OR_FIT}",
            file,
        )
    check_heterogeneous(campuses, file)


def check_heterogeneous(campuses: Sequence[StudyCampus], file: Location) -> None:
    """Refuse campuses whose wetness differs no more than its errors would make it."""
    wetness, yearly = np.array([one.wetness for one in campuses]), yearly_dispersion(campuses)
    # One weight for all, since a campus's own rises and falls with the error in its estimate.
    variance = np.mean([max(yearly, c.dispersion) / max(c.information, 1.0) for c in campuses])
    if special.chdtrc(wetness.size - 1, wetness.size * wetness.var() / variance) <= _ALIKE_ABOVE:
        return
    if np.isin(wetness, (0, 1)).mean() > 0.5:
        problem = "most campuses lie at one end of the starting scale, and so look the same."
        raise InputError(problem, "Check the intake, or start from other `ranges=`.", file)
    raise InputError(
        "the campuses are too alike to show how rates change with wetness. On the starting scale, "
        "they differ no more than chance and the model's errors would explain.",
        f"Add drier or wetter campuses, or more respondents, {_OR_FIT}",
        file,
    )


def yearly_dispersion(campuses: Sequence[StudyCampus]) -> float:
    """The dispersion of each campus's years about their mean, pooled. 0 if none has two years."""
    checks = list(filter(None, (check_change(one.survey) for one in campuses)))
    return sum(check.chi_square for check in checks) / max(sum(check.df for check in checks), 1)
