"""The own-rates model set against a campus's surveys, as problems for the sampler."""

import math

import numpy as np
from scipy import special

from fitting.campus.wetness import priors
from fitting.campus.wetness.likelihood import SETTLING_YEARS
from fitting.campus.wetness.priors import CampusDraws, CampusPrior
from fitting.inference.likelihoods import DirichletMultinomialResiduals, dirichlet_multinomial
from fitting.inference.sampling.problem import Axis
from fitting.support.arrays import Floats
from fitting.tables.survey import Survey

_LEAST_SHARE = 1e-12
# The probit of wetness is standard normal. A latent variable carries this much of its sd and the
# grid the rest, so that however sharply a survey fixes wetness, no peak falls between two cells.
_WITHIN_CELL_SD = 0.25
# This many years after a change in wetness, the campus has settled again.
_RESPONSE_YEARS = 3
# A smaller change is solved at this size and scaled down, or the solver's error would swamp it.
_LEAST_SOLVED_CHANGE = 0.01
_NODES, _NODE_WEIGHTS = np.polynomial.hermite_e.hermegauss(5)


class _SurveyProblem:
    """The hyperparameters start with the grid's part of wetness, log spread and log yearly noise.

    The latent variables start with the prior's, and then the rest of wetness.
    """

    def __init__(self, survey: Survey, prior: CampusPrior) -> None:
        self._survey, self._prior, self._membership = survey, prior, survey.membership
        _, means, sds = prior.spread_mixture
        least, most = float(np.min(means - 4 * sds)), math.log(priors.LARGEST_SPREAD)
        spread = Axis(least, most, means[0], cells=8 + 6 * means.size)
        self.structure_axes = [Axis(-4.0, 4.0, 0.0, cells=16), spread]

    def campuses(self, hyper: Floats, latent: Floats) -> CampusDraws:
        size = self._prior.size
        probit = math.sqrt(1 - _WITHIN_CELL_SD**2) * hyper[:, 0] + _WITHIN_CELL_SD * latent[:, size]
        return self._prior.campuses(special.ndtr(probit), np.exp(hyper[:, 1]), latent[:, :size])

    def yearly_noise(self, hyper: Floats) -> Floats:
        return np.exp(hyper[:, 2])

    def log_prior(self, hyper: Floats) -> Floats:
        weights, means, sds = self._prior.spread_mixture
        parts = np.log(weights / sds) - ((hyper[:, 1:2] - means) / sds) ** 2 / 2
        noise = _half_normal_log_prior(hyper[:, 2], priors.YEARLY_NOISE_SD)
        return np.asarray(np.logaddexp.reduce(parts, axis=1) + noise - hyper[:, 0] ** 2 / 2)

    def _concentration(self, hyper: Floats) -> Floats:
        return self.yearly_noise(hyper) ** -2

    def _shares(self, means: Floats) -> Floats:
        sizes = np.maximum(means @ self._membership.T, _LEAST_SHARE)
        return np.asarray(sizes / sizes.sum(axis=-1, keepdims=True))


class OwnRatesProblem(_SurveyProblem):
    """One wetness for all years, each of which scatters about the campus's settled shares."""

    def __init__(self, survey: Survey, prior: CampusPrior) -> None:
        super().__init__(survey, prior)
        self.noise_axes = [_half_normal_axis(priors.YEARLY_NOISE_SD, cells=50)]
        self.latent_size = prior.size + 1
        self._residuals = DirichletMultinomialResiduals(survey.counts)

    def log_likelihood(self, hyper: Floats, latent: Floats) -> Floats:
        shares = self._shares(self.campuses(hyper, latent).settled_means())[:, None]
        concentration = self._concentration(hyper)[:, None]
        return np.asarray(dirichlet_multinomial(self._survey.counts, shares, concentration).sum(1))

    def residuals(self, hyper: Floats, latent: Floats) -> Floats:
        shares = self._shares(self.campuses(hyper, latent).settled_means())
        return self._residuals(shares, self._concentration(hyper))[0]


class ChangeProblem(_SurveyProblem):
    """Wetness takes a new value as a year starts, and also swings by itself from year to year.

    The last hyperparameter is the log of the swings' sd, and the last latent variable the probit of
    the new wetness. A swing moves a year's log shares in the direction that the change does. The
    swings are integrated out, so that the sampler's work does not grow with the years.
    """

    def __init__(self, survey: Survey, prior: CampusPrior, change_year: int) -> None:
        super().__init__(survey, prior)
        self.noise_axes = [
            _half_normal_axis(priors.YEARLY_NOISE_SD, cells=30),
            _half_normal_axis(priors.WETNESS_SWING_SD, cells=14),
        ]
        self.latent_size = prior.size + 2
        # Each survey's stage: 0 before the change, then 1 in its first year, and so on.
        self._stages = (np.array(survey.years) - change_year + 1).clip(0, _RESPONSE_YEARS)
        self._by_stage = {
            stage: DirichletMultinomialResiduals(survey.counts[self._stages == stage])
            for stage in np.unique(self._stages).tolist()
        }

    def after(self, latent: Floats) -> Floats:
        return np.asarray(special.ndtr(latent[:, -1]))

    def log_prior(self, hyper: Floats) -> Floats:
        swings = _half_normal_log_prior(hyper[:, 3], priors.WETNESS_SWING_SD)
        return super().log_prior(hyper) + swings

    def log_likelihood(self, hyper: Floats, latent: Floats) -> Floats:
        """Each year's swing is integrated by Gauss-Hermite quadrature about its own mode."""
        shares, swing = self._shares_and_swing(hyper, latent)
        concentration, total = self._concentration(hyper)[:, None], np.zeros(len(hyper))
        for counts, stage in zip(self._survey.counts, self._stages, strict=True):
            usual, respondents = shares[:, stage], counts.sum()
            size = respondents * (1 + concentration) / (respondents + concentration)
            centred = swing - np.sum(usual * swing, axis=1, keepdims=True)
            precision = 1 + size * np.sum(usual * centred**2, axis=1, keepdims=True)
            mode = size * (centred @ counts)[:, None] / respondents / precision
            nodes = mode + _NODES / np.sqrt(precision)
            swung = special.softmax(np.log(usual)[:, None] + nodes[..., None] * swing[:, None], 2)
            terms = dirichlet_multinomial(counts, np.maximum(swung, _LEAST_SHARE), concentration)
            terms += np.log(_NODE_WEIGHTS) + (_NODES**2 - nodes**2 - np.log(precision)) / 2
            top = terms.max(axis=1)
            total += top + np.log(np.exp(terms - top[:, None]).sum(axis=1))
        return total

    def residuals(self, hyper: Floats, latent: Floats) -> Floats:
        shares, swing = self._shares_and_swing(hyper, latent)
        parts = []
        for stage, residuals_at in self._by_stage.items():
            usual = shares[:, stage]
            residuals, slopes = residuals_at(usual, self._concentration(hyper))
            # The mean swing of the stage's years adds variance in this one direction.
            along = slopes * (swing - np.einsum("pc,pc->p", usual, swing)[:, None])
            along /= math.sqrt(np.sum(self._stages == stage))
            sd = np.sqrt(1 + np.einsum("pc,pc->p", along, along))
            shrinkage = np.einsum("pc,pc->p", along, residuals) / (sd * (sd + 1))
            parts.append(residuals - shrinkage[:, None] * along)
        return np.hstack(parts)

    def _shares_and_swing(self, hyper: Floats, latent: Floats) -> tuple[Floats, Floats]:
        """Point × stage × column, and the move in each log share under a swing of one sd."""
        campuses = self.campuses(hyper, latent)
        before = campuses.wetness
        change = self.after(latent) - before
        inward = np.copysign(_LEAST_SOLVED_CHANGE, 0.5 - before)
        solved = np.where(np.abs(change) < _LEAST_SOLVED_CHANGE, inward, change)
        parameters = campuses.parameters(np.column_stack([before, before + solved])[..., None])
        start, later = SETTLING_YEARS + 1, max(int(self._stages.max()), 2)
        means = self._prior.dynamics.means_of_draws(start + later, (start,), parameters)
        logs = np.log(self._shares(means[:, SETTLING_YEARS:]))
        slopes = (logs - logs[:, :1]) / solved[:, None, None]
        shares = np.exp(logs[:, :1] + change[:, None, None] * slopes)
        return shares / shares.sum(axis=2, keepdims=True), np.exp(hyper[:, 3:]) * slopes[:, -1]


def _half_normal_axis(sd: float, cells: int) -> Axis:
    """On the log scale, from a thousandth of the sd to far out in the tail."""
    return Axis(math.log(sd) - 7, math.log(sd) + 3, math.log(sd), cells)


def _half_normal_log_prior(log_value: Floats, sd: float) -> Floats:
    return np.asarray(log_value - (np.exp(log_value) / sd) ** 2 / 2)
