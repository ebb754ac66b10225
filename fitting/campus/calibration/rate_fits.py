"""Fits of all the rates at once, with no wetness: to one campus, or to several together."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fitting.campus.calibration.members import StudyCampus
from fitting.campus.calibration.outcome import USUAL_SURVEY, rate_sizes
from fitting.campus.model.scale import Scale
from fitting.errors import ComputationError
from fitting.inference import noise
from fitting.inference.optimise.least_squares import search
from fitting.inference.residuals import Linearised, Residuals
from fitting.language.model import Parameter
from fitting.support.arrays import Floats

_MOST_EVALUATIONS = 60
_TOLERANCE = 1e-5
_HOPELESS = 1e3


class RateFit(NamedTuple):
    """`errors` are the weighted errors in the shares, with their Jacobian by the rates."""

    rates: Floats
    errors: Linearised
    converged: bool


def share_errors(member: StudyCampus, sizes: Linearised) -> Linearised:
    """Rescaled means minus surveyed shares. A larger survey weighs more."""
    survey = member.survey
    errors = noise.differences(noise.rescaled(sizes), survey.shares)
    weights = np.sqrt(survey.respondents / USUAL_SURVEY).repeat(len(survey.columns))
    return Linearised(weights * errors.values, weights[:, None] * errors.jacobian)


def fit_rates(
    members: Sequence[StudyCampus],
    scale: Scale,
    first: Floats,
    bounds: tuple[Floats, Floats],
    restraint: float,
) -> RateFit:
    """From `first`, and held near it by residuals of restraint · (p − first) / size."""
    comparisons = [member.on(scale) for member in members]
    sizes = rate_sizes(scale)

    def errors_at(rates: Floats) -> Linearised:
        pairs = zip(members, comparisons, strict=True)
        parts = [share_errors(member, one.by_rates(rates)) for member, one in pairs]
        return Linearised(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))

    first = np.clip(first, *bounds)
    at_first = errors_at(first)

    def evaluate(rates: Floats) -> Linearised:
        try:
            errors = at_first if np.array_equal(rates, first) else errors_at(rates)
        except ComputationError:  # a step too far, which the search then takes back
            errors = Linearised(np.full_like(at_first.values, _HOPELESS), at_first.jacobian)
        return Linearised(
            np.concatenate([errors.values, restraint * (rates - first) / sizes]),
            np.vstack([errors.jacobian, np.diag(restraint / sizes)]),
        )

    guess = first
    if restraint:  # The problem is then nearly linear, and one cheap step saves lmfit several.
        errors, jacobian = evaluate(first)
        guess = np.clip(first - np.linalg.solve(jacobian.T @ jacobian, errors @ jacobian), *bounds)
    limits = zip(scale.rates, guess.tolist(), *(ends.tolist() for ends in bounds), strict=True)
    residuals = Residuals(
        evaluate, {r: Parameter(v, min=low, max=high) for r, v, low, high in limits}
    )
    rates, converged = search(residuals, sizes, _TOLERANCE, _MOST_EVALUATIONS)
    values, jacobian = residuals.at(rates)
    return RateFit(rates, Linearised(values[: -len(rates)], jacobian[: -len(rates)]), converged)
