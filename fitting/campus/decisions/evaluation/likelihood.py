"""The likelihood of a change in wetness on the shared scale, and its likelihood-ratio test."""

import itertools
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from fitting.campus.decisions.evaluation.own_rates import Subjects
from fitting.campus.model.scale import Scale
from fitting.campus.wetness.diagnostics import beyond_chance
from fitting.campus.wetness.likelihood import WETNESS, WetnessLikelihood
from fitting.campus.wetness.shared_scale import SCAN
from fitting.inference.likelihoods.families import as_shares, expected_counts, pearson_residuals
from fitting.inference.problem import Linearised, Problem
from fitting.inference.uncertainty.contrasts import ContrastProfile
from fitting.inference.uncertainty.dispersion import deviance_p_value, deviance_threshold
from fitting.support.aliases import alias
from fitting.support.arrays import Floats
from fitting.tables.survey import Survey

_MOST_STARTS_A_SIDE = 2
# Each parameter's weight in the change: after minus before, less the comparison's own change.
_CONTRAST = {"before": -1.0, "after": 1.0, "comparison before": 1.0, "comparison after": -1.0}


class YearlyOverdispersion(NamedTuple):
    """A chi-square test of whether wetness itself varies among the years on each side."""

    chi_square: float
    df: int

    def threshold(self, level: float) -> float:
        """The likelihood-ratio threshold that allows for this variation."""
        return deviance_threshold(level, self.chi_square / self.df if self.df else None, self.df)

    @property
    def significant(self) -> bool:
        return beyond_chance(self.chi_square, self.df)

    allowance, clear = alias("threshold"), alias("significant")  # type: ignore[misc]


class BeforeAfterProblem(Problem):
    """The likelihood of the wetness before and after `year`, at a campus and any comparison."""

    def __init__(self, subjects: Subjects, scale: Scale, year: int) -> None:
        self.models = [WetnessLikelihood(survey, scale, assumed) for survey, assumed in subjects]
        self.parameters, self.year = dict.fromkeys([*_CONTRAST][: 2 * len(subjects)], WETNESS), year

    def means(self, values: Floats) -> list[tuple[WetnessLikelihood, Linearised]]:
        """Each campus's model, and its yearly means with derivatives by its own two values."""
        pairs = zip(self.models, values.reshape(-1, 2).tolist(), strict=True)
        return [(model, model.by_change(self.year, *pair)) for model, pair in pairs]

    def data_residuals(self, values: Floats) -> Linearised:
        parts = [model.multinomial.residuals(means) for model, means in self.means(values)]
        if len(parts) == 1:
            return parts[0]
        residuals, jacobians = zip(*parts, strict=True)
        return Linearised(np.concatenate(residuals), block_diag(*jacobians))

    def starts(self) -> list[list[float]]:
        """For each parameter, the best local minima of its own years' deviance along the scale."""
        starts = []
        for model in self.models:
            residuals = [model.residuals(np.array([wetness])).values for wetness in SCAN]
            squares = np.reshape(residuals, (len(SCAN), *model.survey.counts.shape)) ** 2
            for rows in sides(model.survey, self.year):
                deviance = squares[:, rows].sum(axis=(1, 2))
                padded = np.r_[np.inf, deviance, np.inf]
                minima = np.flatnonzero((deviance < padded[:-2]) & (deviance <= padded[2:]))
                best = minima[np.argsort(deviance[minima])][:_MOST_STARTS_A_SIDE]
                starts.append([SCAN[index] for index in best])
        return starts


class ChangeFit:
    """A fit of the wetness before and after, with one dispersion for all the campuses in it."""

    def __init__(self, subjects: Subjects, scale: Scale, year: int, level: float) -> None:
        self.subjects, self.scale, self.year = subjects, scale, year
        problem = BeforeAfterProblem(subjects, scale, year)
        self.contrast = np.array([_CONTRAST[name] for name in problem.parameters])
        self.profile = ContrastProfile(problem, itertools.product(*problem.starts()))
        self.wetness = self.profile.best.values
        self.expected, self.chi_square, self.df, yearly = [], 0.0, 0, []
        for model, means in problem.means(self.wetness):
            survey = model.survey
            self.expected.append(expected := expected_counts(means.values, survey.counts))
            residuals = pearson_residuals(survey.counts, expected)
            self.chi_square += float(np.sum(residuals**2))
            self.df += model.multinomial.df - 2
            # The dispersion of all cells dilutes the one direction that can pass for a change.
            moves = as_shares(means).jacobian.sum(axis=-1) * survey.respondents[:, None]
            direction = pearson_residuals(expected + moves, expected)
            yearly += [_cochran_q(direction[rows], residuals[rows]) for rows in sides(survey, year)]
        self.overdispersion = YearlyOverdispersion(*map(sum, zip(*yearly, strict=True)))
        self._dispersion = self.chi_square / self.df if self.df else None
        self.threshold = deviance_threshold(level, self._dispersion, self.df)

    def interval(self) -> tuple[float, float]:
        """The profile-likelihood interval of the change."""
        return self.profile.interval(self.contrast, self.threshold)

    def overdispersed_interval(self, level: float) -> tuple[float, float]:
        """The same, allowing for the year-to-year overdispersion of wetness."""
        threshold = max(self.threshold, self.overdispersion.threshold(level))
        return self.profile.interval(self.contrast, threshold)

    def p_value(self) -> float:
        return deviance_p_value(self.profile.rise(self.contrast, 0.0), self._dispersion, self.df)


def sides(survey: Survey, year: int) -> tuple[slice, slice]:
    """The survey's rows before the change, and those from its year on."""
    first_after = int(np.searchsorted(survey.years, year))
    return slice(first_after), slice(first_after, None)


def _cochran_q(direction: Floats, residuals: Floats) -> tuple[float, int]:
    """Cochran's Q, and its df, for the yearly shifts in wetness that the residuals suggest."""
    scores = np.sum(direction * residuals, axis=1)
    information = np.maximum(np.sum(direction**2, axis=1), 1e-100)
    shifts = scores / information - scores.sum() / information.sum()
    return float(information @ shifts**2), shifts.size - 1
