"""The own-rates model and a campus's surveys, as hierarchical Problems."""

import math

import numpy as np
from scipy import special

from fitting.campus.wetness import priors
from fitting.campus.wetness.likelihood import SETTLING_YEARS
from fitting.campus.wetness.priors import CampusDraws, CampusPrior
from fitting.inference.likelihoods.dirichlet import DirichletResiduals, dirichlet_multinomial
from fitting.inference.problem import NormalPrior
from fitting.inference.sampling.hierarchical import HierarchicalProblem, Hyperparameter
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


class _SurveyProblem(HierarchicalProblem):
    """The parameters and priors that both own-rates problems have, to which each may add its own.

    The structural hyperparameters are the grid's part of the probit of wetness, and the log spread.
    The latent variables are those of `CampusPrior`, and then the rest of that probit.
    """

    def __init__(
        self, survey: Survey, prior: CampusPrior, noise: dict[str, Hyperparameter], *latent: str
    ) -> None:
        self._survey, self._prior, self._membership = survey, prior, survey.membership
        _, means, sds = prior.spread_mixture
        least, most = float(np.min(means - 4 * sds)), math.log(priors.LARGEST_SPREAD)
        usual, cells = NormalPrior(means[0], sds[0]), 8 + 6 * means.size
        structural = {
            "wetness": Hyperparameter(0.0, -4.0, 4.0, prior=NormalPrior(0, 1), cells=16),
            "log spread": Hyperparameter(usual.mean, least, most, prior=usual, cells=cells),
        }
        super().__init__(structural, noise, [*prior.names, "wetness within cell", *latent])

    def campuses(self, hyper: Floats, latent: Floats) -> CampusDraws:
        size = self._prior.size
        probit = math.sqrt(1 - _WITHIN_CELL_SD**2) * hyper[:, 0] + _WITHIN_CELL_SD * latent[:, size]
        return self._prior.campuses(special.ndtr(probit), np.exp(hyper[:, 1]), latent[:, :size])

    def yearly_noise(self, hyper: Floats) -> Floats:
        return np.exp(hyper[:, 2])

    def log_hyperprior(self, hyper: Floats) -> Floats:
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
    """The own-rates problem with one wetness, whose years are Dirichlet-multinomial about it."""

    def __init__(self, survey: Survey, prior: CampusPrior) -> None:
        noise = {"log yearly noise": _log_half_normal(priors.YEARLY_NOISE_SD, cells=50)}
        super().__init__(survey, prior, noise)
        self._residuals = DirichletResiduals(survey.counts)

    def log_likelihood(self, hyper: Floats, latent: Floats) -> Floats:
        shares = self._shares(self.campuses(hyper, latent).settled_means())[:, None]
        concentration = self._concentration(hyper)[:, None]
        return np.asarray(dirichlet_multinomial(self._survey.counts, shares, concentration).sum(1))

    def approximate_residuals(self, hyper: Floats, latent: Floats) -> Floats:
        shares = self._shares(self.campuses(hyper, latent).settled_means())
        return self._residuals(shares, self._concentration(hyper))[0]


class ChangeProblem(_SurveyProblem):
    """The own-rates problem in which wetness takes a new value as `change_year` starts.

    Wetness also has a random effect for each year, whose log sd is the last hyperparameter. Each
    effect moves its log shares in the direction that the change does. The effects are integrated
    out, so that the sampler's work does not grow with the years. The last latent variable is the
    probit of the new wetness.
    """

    def __init__(self, survey: Survey, prior: CampusPrior, change_year: int) -> None:
        noise = {
            "log yearly noise": _log_half_normal(priors.YEARLY_NOISE_SD, cells=30),
            "log yearly wetness sd": _log_half_normal(priors.YEARLY_WETNESS_SD, cells=14),
        }
        super().__init__(survey, prior, noise, "wetness after")
        # Each survey's stage: 0 before the change, then 1 in its first year, and so on.
        self._stages = (np.array(survey.years) - change_year + 1).clip(0, _RESPONSE_YEARS)
        self._by_stage = {
            stage: DirichletResiduals(survey.counts[self._stages == stage])
            for stage in np.unique(self._stages).tolist()
        }

    def after(self, latent: Floats) -> Floats:
        return np.asarray(special.ndtr(latent[:, -1]))

    def log_hyperprior(self, hyper: Floats) -> Floats:
        of_effects = _half_normal_log_prior(hyper[:, 3], priors.YEARLY_WETNESS_SD)
        return super().log_hyperprior(hyper) + of_effects

    def log_likelihood(self, hyper: Floats, latent: Floats) -> Floats:
        """Each year's effect is integrated by Gauss-Hermite quadrature about its own mode."""
        shares, effect = self._shares_and_effect(hyper, latent)
        concentration, total = self._concentration(hyper)[:, None], np.zeros(len(hyper))
        for counts, stage in zip(self._survey.counts, self._stages, strict=True):
            usual, respondents = shares[:, stage], counts.sum()
            size = respondents * (1 + concentration) / (respondents + concentration)
            centred = effect - np.sum(usual * effect, axis=1, keepdims=True)
            precision = 1 + size * np.sum(usual * centred**2, axis=1, keepdims=True)
            mode = size * (centred @ counts)[:, None] / respondents / precision
            nodes = mode + _NODES / np.sqrt(precision)
            moved = special.softmax(np.log(usual)[:, None] + nodes[..., None] * effect[:, None], 2)
            terms = dirichlet_multinomial(counts, np.maximum(moved, _LEAST_SHARE), concentration)
            terms += np.log(_NODE_WEIGHTS) + (_NODES**2 - nodes**2 - np.log(precision)) / 2
            top = terms.max(axis=1)
            total += top + np.log(np.exp(terms - top[:, None]).sum(axis=1))
        return total

    def approximate_residuals(self, hyper: Floats, latent: Floats) -> Floats:
        shares, effect = self._shares_and_effect(hyper, latent)
        parts = []
        for stage, residuals_at in self._by_stage.items():
            usual = shares[:, stage]
            residuals, slopes = residuals_at(usual, self._concentration(hyper))
            # The mean effect of the stage's years adds variance in this one direction.
            along = slopes * (effect - np.einsum("pc,pc->p", usual, effect)[:, None])
            along /= math.sqrt(np.sum(self._stages == stage))
            sd = np.sqrt(1 + np.einsum("pc,pc->p", along, along))
            shrinkage = np.einsum("pc,pc->p", along, residuals) / (sd * (sd + 1))
            parts.append(residuals - shrinkage[:, None] * along)
        return np.hstack(parts)

    def _shares_and_effect(self, hyper: Floats, latent: Floats) -> tuple[Floats, Floats]:
        """Shares, as point × stage × column, and each log share's move for an effect of one sd."""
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


def _log_half_normal(sd: float, cells: int) -> Hyperparameter:
    """The log of a half-normal variable, from a thousandth of its sd to far out in the tail."""
    laplace = NormalPrior(mode := math.log(sd), math.sqrt(0.5))
    return Hyperparameter(mode, mode - 7, mode + 3, prior=laplace, cells=cells)


def _half_normal_log_prior(log_value: Floats, sd: float) -> Floats:
    return np.asarray(log_value - (np.exp(log_value) / sd) ** 2 / 2)
