"""How many respondents a year let the evaluation's test detect a change."""

import bisect
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from fitting.campus.wetness.likelihood import WetnessLikelihood
from fitting.campus.wetness.shared_scale import SCAN, CampusFit
from fitting.inference import noise
from fitting.inference.optimise.scan import Profile

POWER = 0.8
FEW_RESPONDENTS, MOST_RESPONDENTS = 30, 10**7
_QUANTILES = (np.arange(400) + 0.5) / 400
_TRIAL_SIZE = 1_000


@dataclass(frozen=True)
class SurveyDesign:
    """One survey a year, with the groups of the survey in hand."""

    years_before: int
    years_after: int


class Power:
    """Of the test that `evaluate` makes, for a change from the fit's wetness to a target."""

    def __init__(self, fit: CampusFit, target: float, design: SurveyDesign) -> None:
        years = design.years_before + design.years_after
        sizes = np.full((years, len(fit.survey.columns)), _TRIAL_SIZE / len(fit.survey.columns))
        future = replace(fit.survey, years=tuple(range(years)), counts=sizes)
        changed = WetnessLikelihood(future, fit.scale, fit.assumptions).by_change(
            design.years_before, fit.wetness, target
        )
        expected = replace(future, counts=noise.expected_counts(changed.values, sizes))
        # The deviance that "no change" leaves in the expected counts is the test's noncentrality.
        unchanged = Profile(
            WetnessLikelihood(expected, fit.scale, fit.assumptions).likelihood(), SCAN
        )
        self._per_respondent = unchanged.best.score / _TRIAL_SIZE
        df = years * (len(future.columns) - 1) - 2
        self._plain_allowance = noise.deviance_allowance(fit.level, None, 0)
        # The test's cut-off moves with the dispersion that it happens to measure.
        self._scaled_allowances = (
            special.chdtri(df, _QUANTILES) / df * special.fdtri(1, df, fit.level) if df else 0.0
        )

    def at(self, respondents: int, excess: float = 0.0) -> float:
        """`excess` is the dispersion that each respondent adds, where true shares vary by year."""
        dispersion = 1 + excess * respondents
        signal = np.sqrt(respondents * self._per_respondent / dispersion)
        needed = np.sqrt(np.maximum(self._plain_allowance / dispersion, self._scaled_allowances))
        return float(np.mean(special.ndtr(signal - needed) + special.ndtr(-signal - needed)))

    def respondents(self, excess: float = 0.0) -> int | None:
        """The fewest a year that give the power, or None if no number does."""
        sizes = range(1, MOST_RESPONDENTS + 1)
        found = bisect.bisect_left(sizes, POWER, key=lambda size: self.at(size, excess))
        return sizes[found] if found < len(sizes) else None
