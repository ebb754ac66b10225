"""A model and a time series as a `Problem`, and how that is built from a user's options."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from fitting.inference.estimation.observations import ObservationReader
from fitting.inference.estimation.parameters import ParameterOptions, choose_parameters
from fitting.inference.estimation.predictor import Predictor
from fitting.inference.likelihoods.families import LIKELIHOODS, Likelihood
from fitting.inference.problem import FreeParameter, Linearised, Problem
from fitting.support.arrays import Floats


@dataclass(eq=False)
class TimeSeriesProblem(Problem):
    """The likelihood of a model's free parameters, given measurements over time.

    Its bootstrap is parametric: data are simulated at the starting values, with this `dispersion`.
    """

    parameters: Mapping[str, FreeParameter]
    predictor: Predictor
    likelihood: Likelihood
    dispersion: float = 1.0

    def __post_init__(self) -> None:
        observed, weights = self.likelihood.observed, self.likelihood.weights
        signal = np.sum(weights * observed**2 / self.likelihood.variance(observed + 1))
        self.resolution = float(self.predictor.precision**2 * signal)

    def expected(self, values: Floats) -> Linearised:
        """The mean of each observation."""
        return self.likelihood.expected(self.predictor.at(values))

    def data_residuals(self, values: Floats) -> Linearised:
        return self.likelihood.residuals(self.predictor.at(values))

    def standardised_predictions(self, values: Floats) -> Linearised:
        means, jacobian = self.expected(values)
        root = np.sqrt(self.likelihood.weights / self.likelihood.variance(means))
        return Linearised(root * means, root[:, None] * jacobian)

    def starting_at(self, values: Floats, dispersion: float) -> Self:
        """The same problem at a fit, about which to bootstrap."""
        pairs = zip(self.parameters.items(), values.tolist(), strict=True)
        parameters = {name: replace(one, value=value) for (name, one), value in pairs}
        return replace(self, parameters=parameters, dispersion=dispersion)

    def resampled(self, random: np.random.Generator) -> Self:
        drawn = self.likelihood.draw(self._expected_at_start, self.dispersion, random)
        return replace(self, likelihood=replace(self.likelihood, observed=drawn))

    @cached_property
    def _expected_at_start(self) -> Floats:
        return self.expected(self.start).values


def build_problem(reader: ObservationReader, options: ParameterOptions) -> TimeSeriesProblem:
    """The problem of fitting the reader's model to its table."""
    data = reader.observations()
    chosen = choose_parameters(reader.model, data.labels, options)
    likelihood = LIKELIHOODS[reader.options.noise].of(data.values, data.weights)
    return TimeSeriesProblem(chosen.free, Predictor(chosen, data), likelihood)
