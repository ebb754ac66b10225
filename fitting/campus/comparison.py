"""The model set against one survey, as a function of wetness."""

import numpy as np

from fitting.arrays import Floats
from fitting.campus.assumptions import Assumptions
from fitting.campus.dynamics import Conditions, Dynamics
from fitting.campus.published import Scale
from fitting.estimation import noise
from fitting.estimation.residuals import Linearised, Residuals
from fitting.language.model import Parameter
from fitting.tables.survey import Survey

# The campus runs this long before its first survey, so that its start is forgotten.
SETTLING_YEARS = 5

_WETNESS = {"wetness": Parameter(0.5, min=0.0, max=1.0)}
_REMEMBERED_SOLVES = 64


class Comparison:
    def __init__(self, survey: Survey, scale: Scale, assumptions: Assumptions) -> None:
        self._survey = survey
        self._assumptions = assumptions
        self._dynamics = Dynamics(scale)
        self._membership = survey.membership
        self._model_years = SETTLING_YEARS + np.subtract(survey.years, survey.years[0])
        self._solved: dict[float, Linearised] = {}

    def likelihood(self) -> Residuals:
        """Residuals whose squares sum to the multinomial deviance."""
        counts = self._survey.counts
        return Residuals(
            lambda at: noise.multinomial_deviance(self._means(at[0]), counts), _WETNESS
        )

    def least_squares(self) -> Residuals:
        """Yearly mean minus survey share. As published, the means are not rescaled to sum to 1."""
        shares = self._survey.shares
        return Residuals(lambda at: noise.differences(self._means(at[0]), shares), _WETNESS)

    def expected_counts(self, wetness: float) -> Floats:
        return noise.expected_counts(self._means(wetness).values, self._survey.counts)

    def _means(self, wetness: float) -> Linearised:
        """Survey year × column. Both estimates scan one grid, so the first solves are kept."""
        if wetness in self._solved:
            return self._solved[wetness]
        conditions = Conditions(wetness, self._assumptions.leaving, self._assumptions.intake)
        years = self._model_years
        means, slopes = self._dynamics.yearly_means_and_slopes(int(years[-1]) + 1, conditions)
        merged = Linearised(means[years] @ self._membership.T, self._membership @ slopes[years])
        if len(self._solved) < _REMEMBERED_SOLVES:
            self._solved[wetness] = merged
        return merged
