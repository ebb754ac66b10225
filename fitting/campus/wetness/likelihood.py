"""The model set against one survey, as a function of wetness."""

import numpy as np

from fitting.campus.model.assumptions import Assumptions
from fitting.campus.model.dynamics import Conditions, Dynamics
from fitting.campus.model.scale import Scale
from fitting.inference import noise
from fitting.inference.optimise.blocks import Block
from fitting.inference.residuals import Linearised, Residuals
from fitting.language.model import Parameter
from fitting.support.arrays import Floats
from fitting.tables.survey import Survey

# The campus runs this long before its first survey, so that its start is forgotten.
SETTLING_YEARS = 5

WETNESS = {"wetness": Parameter(0.5, min=0.0, max=1.0)}
_REMEMBERED_SOLVES = 64


class WetnessLikelihood:
    def __init__(self, survey: Survey, scale: Scale, assumptions: Assumptions) -> None:
        self._survey = survey
        self._scale = scale
        self._conditions = Conditions(0.0, assumptions.leaving, assumptions.intake)
        self._dynamics = Dynamics(scale)
        self._membership = survey.membership
        self._model_years = SETTLING_YEARS + np.subtract(survey.years, survey.years[0])
        self._horizon = int(self._model_years[-1]) + 1
        self._solved: dict[float, Linearised] = {}

    def likelihood(self) -> Residuals:
        """Residuals whose squares sum to the multinomial deviance."""
        counts = self._survey.counts
        return Residuals(
            lambda at: noise.multinomial_deviance(self.by_wetness(at[0]), counts), WETNESS
        )

    def least_squares(self) -> Residuals:
        """Yearly mean minus survey share. As published, the means are not rescaled to sum to 1."""
        shares = self._survey.shares
        return Residuals(lambda at: noise.differences(self.by_wetness(at[0]), shares), WETNESS)

    def expected_counts(self, wetness: float) -> Floats:
        return noise.expected_counts(self.by_wetness(wetness).values, self._survey.counts)

    def by_wetness(self, wetness: float) -> Linearised:
        """Means by survey year and column. Both estimates scan one grid, so solves are kept."""
        if wetness in self._solved:
            return self._solved[wetness]
        conditions = self._conditions._replace(wetness=wetness)
        merged = self._merged(self._dynamics.means_by_wetness(self._horizon, conditions))
        if len(self._solved) < _REMEMBERED_SOLVES:
            self._solved[wetness] = merged
        return merged

    def by_change(self, year: int, before: float, after: float) -> Linearised:
        """The same where wetness changes as a year starts, with the derivative by each value."""
        time = SETTLING_YEARS + year - self._survey.years[0]
        conditions = self._conditions._replace(wetness=before)
        return self._merged(self._dynamics.means_by_change(self._horizon, conditions, time, after))

    def by_rates(self, rates: Floats) -> Linearised:
        """The same at any rates, with the derivative by each."""
        return self._merged(self._dynamics.means_by_rates(self._horizon, self._conditions, rates))

    def by_ends(self, wetness: float) -> Block:
        """Deviance residuals, with their derivatives by the scale's ends and by wetness."""
        means = self.by_rates(self._scale.at(wetness))
        residuals, by_rates = noise.multinomial_deviance(means, self._survey.counts)
        by_ends = np.hstack([(1 - wetness) * by_rates, wetness * by_rates])
        return Block(residuals, by_ends, by_rates @ np.subtract(self._scale.wet, self._scale.dry))

    def _merged(self, yearly: Linearised) -> Linearised:
        means, slopes = (part[self._model_years] for part in yearly)
        return Linearised(means @ self._membership.T, self._membership @ slopes)
