"""Fits of all the rates at once, with no wetness: to one campus, or to several together."""

import math

import numpy as np

from fitting.campus.calibration.rates import USUAL_SURVEY, rate_sizes, search_bounds
from fitting.campus.model.scale import Scale
from fitting.campus.wetness.likelihood import WetnessLikelihood
from fitting.inference.likelihoods.families import NormalLikelihood, as_shares
from fitting.inference.optimise.least_squares import least_squares
from fitting.inference.problem import FreeParameter, Linearised, Minimum, NormalPrior, Problem
from fitting.support.arrays import Floats
from fitting.tables.survey import Survey

_MOST_EVALUATIONS = 60


def share_errors(survey: Survey, means: Linearised) -> Linearised:
    """The model's shares minus the survey's, weighted so that a larger survey counts for more."""
    weights = survey.respondents[:, None] / USUAL_SURVEY
    return NormalLikelihood.of(survey.shares, weights).residuals(as_shares(means))


class RateProblem(Problem):
    """Least squares in the shares, for one set of rates that the campuses in `models` all have.

    They start at `centre`, the scale's rates at `wetness`, within the search bounds of the scale
    `origin`. The ridge penalty's residuals are restraint · (rate − centre) / size.
    """

    def __init__(
        self, models: list[WetnessLikelihood], wetness: float, origin: Scale, restraint: float = 0
    ) -> None:
        self._models, self.restraint, scale = models, restraint, models[0].scale
        centre, bounds = scale.at(wetness), search_bounds(origin)
        rows = np.column_stack([np.clip(centre, *bounds), *bounds, rate_sizes(scale)]).tolist()
        self.parameters = parameters = dict[str, FreeParameter]()
        for rate, (value, low, high, size) in zip(scale.rates, rows, strict=True):
            prior = NormalPrior(value, size / restraint if restraint else math.inf)
            parameters[rate] = FreeParameter(value, low, high, scale=size, prior=prior)

    def data_residuals(self, values: Floats) -> Linearised:
        parts = [share_errors(model.survey, model.by_rates(values)) for model in self._models]
        return Linearised(*map(np.concatenate, zip(*parts, strict=True)))


def fit_rates(problem: RateProblem) -> Minimum:
    start = problem.start
    if problem.restraint:  # It is then nearly linear, and one cheap step saves lmfit several.
        errors, jacobian = problem.residuals(start)
        step = np.linalg.solve(jacobian.T @ jacobian, errors @ jacobian)
        stepped = np.clip(start - step, *problem.bounds)
        start = start if problem.failure_at(stepped) else stepped
    return least_squares(problem, start, xtol=1e-5, ftol=1e-5, max_nfev=_MOST_EVALUATIONS)
