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
from fitting.errors import ComputationError, InputError
from fitting.inference import noise
from fitting.inference.optimise.scan import Profile
from fitting.support.arrays import Floats
from fitting.tables.survey import Survey

LEAST_CAMPUSES = 6
_ALIKE_ABOVE = 0.001  # the p-value of their differences in wetness


@dataclass(frozen=True, eq=False)
class StudyCampus:
    """`wetness` is on the starting scale. Evidence from this campus is divided by `dispersion`."""

    survey: Survey
    assumptions: Assumptions
    wetness: float
    information: float
    dispersion: float = 1.0

    def on(self, scale: Scale) -> WetnessLikelihood:
        return WetnessLikelihood(self.survey, scale, self.assumptions)

    def shares(self, scale: Scale, wetness: float) -> Floats:
        """The model's, by year and column."""
        return self.on(scale).expected_counts(wetness) / self.survey.respondents[:, None]


def enrol(survey: Survey, assumptions: Assumptions, start: Scale) -> StudyCampus:
    residuals = WetnessLikelihood(survey, start, assumptions).likelihood()
    profile = Profile(residuals, SCAN)
    if profile.interval(noise.deviance_allowance(0.95, None, 0))[:2] == (0.0, 1.0):
        raise ComputationError("its survey says nothing about its wetness.")
    slopes = residuals.at([profile.best.value]).jacobian[:, 0]
    return StudyCampus(survey, assumptions, profile.best.value, float(slopes @ slopes))


def check_enough(members: Sequence[StudyCampus], source: str, left_out: int) -> None:
    if len(members) < LEAST_CAMPUSES:
        others = f", and {left_out} that cannot be used" * bool(left_out)
        raise InputError(
            f"{source}: too few campuses to calibrate on: {len(members)}{others}. Give at least "
            f'{LEAST_CAMPUSES}, named in a "campus" column, or use "fit" on the published scale.'
        )
    if sum(len(member.survey.columns) > 2 for member in members) < LEAST_CAMPUSES:
        raise InputError(
            f"{source}: too few campuses have more than two groups, and wetness alone can match "
            f'two on any scale. Give at least {LEAST_CAMPUSES} that have three, or use "fit".'
        )
    check_unalike(members, source)


def check_unalike(members: Sequence[StudyCampus], source: str) -> None:
    if _p_of_differences(members) <= _ALIKE_ABOVE:
        return
    if 2 * sum(member.wetness in (0, 1) for member in members) > len(members):
        raise InputError(
            f"{source}: most campuses lie at one end of the starting scale, which cannot tell "
            "them apart. Check the intake, or start from other --ranges."
        )
    raise InputError(
        f"{source}: the campuses are too alike: on the starting scale, their wetness differs no "
        "more than chance and misfit allow, so they cannot show how rates change with it. Add "
        'drier or wetter campuses, or more respondents, or use "fit".'
    )


def yearly_dispersion(members: Sequence[StudyCampus]) -> float:
    """How far the campuses' years scatter, against sampling error. 0 if none has two years."""
    checks = list(filter(None, (check_change(member.survey) for member in members)))
    return sum(check.chi_square for check in checks) / max(sum(check.df for check in checks), 1)


def _p_of_differences(members: Sequence[StudyCampus]) -> float:
    scatter = yearly_dispersion(members)
    wetness = np.array([member.wetness for member in members])
    # One weight for all, since a campus's own rises and falls with the error in its estimate.
    variance = np.mean([max(scatter, m.dispersion) / max(m.information, 1.0) for m in members])
    return float(special.chdtrc(len(members) - 1, len(members) * wetness.var() / variance))


def total_sse(members: Sequence[StudyCampus], shares: Sequence[Floats]) -> float:
    pairs = zip(members, shares, strict=True)
    return float(sum(np.sum((fitted - member.survey.shares) ** 2) for member, fitted in pairs))
