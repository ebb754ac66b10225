"""How many respondents a year let the evaluation's test detect a change."""

import bisect
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from fitting.campus.wetness.likelihood import WetnessLikelihood
from fitting.campus.wetness.shared_scale import SCAN, CampusFit
from fitting.inference.likelihoods.families import expected_counts
from fitting.inference.optimise.scan import GridScan
from fitting.inference.uncertainty.dispersion import deviance_threshold

POWER = 0.8
FEW_RESPONDENTS, MOST_RESPONDENTS = 30, 10**7
_QUANTILES = (np.arange(400) + 0.5) / 400
_TRIAL_SIZE = 1_000


@dataclass(frozen=True)
class SurveyDesign:
    """A plan of one survey a year around a change, with the groups of the survey in hand."""

    years_before: int
    years_after: int


class Power:
    """The power of the test in `evaluate`, against a change from the fit's wetness to a target."""

    def __init__(self, fit: CampusFit, target: float, design: SurveyDesign) -> None:
        years = design.years_before + design.years_after
        sizes = np.full((years, len(fit.survey.columns)), _TRIAL_SIZE / len(fit.survey.columns))
        future = replace(fit.survey, years=tuple(range(years)), counts=sizes)
        model = WetnessLikelihood(future, fit.scale, fit.assumptions)
        changed = model.by_change(design.years_before, fit.wetness, target)
        expected = replace(future, counts=expected_counts(changed.values, sizes))
        # The deviance that "no change" leaves in the expected counts is the test's noncentrality.
        unchanged = GridScan(WetnessLikelihood(expected, fit.scale, fit.assumptions), SCAN)
        self._per_respondent = unchanged.best.objective / _TRIAL_SIZE
        df = model.multinomial.df - 2
        self._plain_threshold = deviance_threshold(fit.level)
        # The threshold depends on the estimated dispersion, so average over its distribution.
        self._scaled_thresholds = (
            special.chdtri(df, _QUANTILES) / df * special.fdtri(1, df, fit.level) if df else 0.0
        )

    def at(self, respondents: int, excess: float = 0.0) -> float:
        """The power. Each respondent adds `excess` to the dispersion, if shares vary by year."""
        dispersion = 1 + excess * respondents
        signal = np.sqrt(respondents * self._per_respondent / dispersion)
        needed = np.sqrt(np.maximum(self._plain_threshold / dispersion, self._scaled_thresholds))
        return float(np.mean(special.ndtr(signal - needed) + special.ndtr(-signal - needed)))

    def respondents(self, excess: float = 0.0) -> int | None:
        """The fewest a year that give the power, or None if no number does."""
        sizes = range(1, MOST_RESPONDENTS + 1)
        found = bisect.bisect_left(sizes, POWER, key=lambda size: self.at(size, excess))
        return sizes[found] if found < len(sizes) else None
