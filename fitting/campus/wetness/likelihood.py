"""One campus on the shared scale, as Problems in its wetness."""

from collections.abc import Mapping

import numpy as np

from fitting.campus.model.assumptions import Assumptions
from fitting.campus.model.dynamics import Conditions, Dynamics
from fitting.campus.model.scale import Scale
from fitting.inference.likelihoods import families
from fitting.inference.optimise.blocks import Block
from fitting.inference.problem import FreeParameter, Linearised, Problem
from fitting.support.arrays import Floats
from fitting.tables.survey import Survey

# The campus runs this long before its first survey, so that its starting state has no effect.
SETTLING_YEARS = 5

WETNESS = FreeParameter(0.5, min=0.0, max=1.0)
_REMEMBERED_SOLVES = 64


class WetnessLikelihood(Problem):
    """The multinomial likelihood of one survey, as a function of the campus's wetness.

    `by_wetness`, `by_change` and `by_rates` give the model's yearly means, as survey year × column,
    each with its derivatives by its own arguments.
    """

    parameters: Mapping[str, FreeParameter] = {"wetness": WETNESS}

    def __init__(self, survey: Survey, scale: Scale, assumptions: Assumptions) -> None:
        self.survey, self.scale, self._dynamics = survey, scale, Dynamics(scale)
        # A calibration may try rates at which a group is negative, and must go on from there.
        self.multinomial = families.MultinomialLikelihood.of(survey.counts, strict=False)
        self._conditions = Conditions(0.0, assumptions.leaving, assumptions.intake)
        self._membership = survey.membership
        self._model_years = SETTLING_YEARS + np.subtract(survey.years, survey.years[0])
        self._horizon = int(self._model_years[-1]) + 1
        self._solved: dict[float, Linearised] = {}

    def data_residuals(self, values: Floats) -> Linearised:
        return self.multinomial.residuals(self.by_wetness(values.item()))

    def expected_counts(self, wetness: float) -> Floats:
        return families.expected_counts(self.by_wetness(wetness).values, self.survey.counts)

    def by_wetness(self, wetness: float) -> Linearised:
        """At one wetness. Solves are kept, since likelihood and least squares scan one grid."""
        if wetness in self._solved:
            return self._solved[wetness]
        conditions = self._conditions._replace(wetness=wetness)
        means = self._as_surveyed(self._dynamics.means_by_wetness(self._horizon, conditions))
        if len(self._solved) < _REMEMBERED_SOLVES:
            self._solved[wetness] = means
        return means

    def by_change(self, year: int, before: float, after: float) -> Linearised:
        """Where wetness goes from `before` to `after` at the start of `year`."""
        time = SETTLING_YEARS + year - self.survey.years[0]
        conditions = self._conditions._replace(wetness=before)
        means = self._dynamics.means_by_change(self._horizon, conditions, time, after)
        return self._as_surveyed(means)

    def by_rates(self, rates: Floats) -> Linearised:
        """At any rates, whether on the scale or not."""
        means = self._dynamics.means_by_rates(self._horizon, self._conditions, rates)
        return self._as_surveyed(means)

    def by_ends(self, wetness: float) -> Block:
        """The deviance residuals, with their derivatives by the scale's ends and by wetness."""
        residuals, by_rates = self.multinomial.residuals(self.by_rates(self.scale.at(wetness)))
        by_ends = np.hstack([(1 - wetness) * by_rates, wetness * by_rates])
        return Block(residuals, by_ends, by_rates @ np.subtract(self.scale.wet, self.scale.dry))

    def _as_surveyed(self, yearly: Linearised) -> Linearised:
        """The years that were surveyed, with the groups merged as in the survey's columns."""
        means, slopes = (part[self._model_years] for part in yearly)
        return Linearised(means @ self._membership.T, self._membership @ slopes)


class PublishedLeastSquares(Problem):
    """The published fit: yearly means, not rescaled to sum to 1, minus the survey's shares."""

    def __init__(self, model: WetnessLikelihood) -> None:
        self.parameters, self._model = model.parameters, model
        self._errors = families.NormalLikelihood.of(model.survey.shares)

    def data_residuals(self, values: Floats) -> Linearised:
        return self._errors.residuals(self._model.by_wetness(values.item()))
