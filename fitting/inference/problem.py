"""`Problem`, the interface between a statistical model and the algorithms that work on it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self, TypeAlias

import numpy as np

from fitting.errors import ComputationError
from fitting.language.model import Parameter
from fitting.support.arrays import Floats

# A sum of squared residuals or derivatives beyond this could overflow inside an optimiser.
_LARGEST = 1e140

Bounds: TypeAlias = tuple[Floats, Floats]  # the lower, and the upper


class Linearised(NamedTuple):
    """Values at a point, and their derivatives with one more axis, last, for the parameters."""

    values: Floats
    jacobian: Floats


class NormalPrior(NamedTuple):
    """A normal prior, which in a fit acts as a ridge penalty. An infinite `sd` makes it flat."""

    mean: float
    sd: float


@dataclass(frozen=True)
class FreeParameter(Parameter):
    """A parameter to be estimated, which starts at `value` and stays from `min` to `max`.

    `scale` is its typical magnitude, by which algorithms size their steps. With no `prior`, every
    value within the bounds is equally likely beforehand.
    """

    scale: float = 1.0
    prior: NormalPrior | None = None


class Minimum(NamedTuple):
    """The point at which an optimiser ended, and the objective there.

    If it was held back by values at which the model cannot be solved, `failure` says why.
    """

    values: Floats
    objective: float
    converged: bool = True
    failure: ComputationError | None = None

    @property
    def value(self) -> float:
        """The value of the only parameter."""
        return self.values.item()


class Problem(ABC):
    """A statistical model with its data: named parameters, residuals and a log density.

    A subclass sets `parameters` and implements `data_residuals`. The objective, which optimisers
    minimise, is the sum of the squares of `residuals`: a deviance or a sum of squared errors, plus
    the priors' penalty. Methods take one array of values, in the order of `parameters`.

    `BlockProblem` and `HierarchicalProblem` refine this for algorithms that exploit structure.

    Attributes
    ----------
    parameters
        The free parameters, by name.
    resolution
        Differences in the objective up to this size are the solver's numerical error.
    """

    parameters: Mapping[str, FreeParameter]
    resolution: float = 0.0
    _latest: tuple[bytes, Linearised | ComputationError] | None = None

    @abstractmethod
    def data_residuals(self, values: Floats) -> Linearised:
        """The data's residuals and Jacobian. Raises ComputationError if the model fails."""

    def standardised_predictions(self, values: Floats) -> Linearised:
        """The predictions over their sds, whose Jacobian J gives the Fisher information JᵀJ.

        The residuals serve by default: that is the Gauss-Newton approximation.
        """
        return self.residuals(values)

    def resampled(self, random: np.random.Generator) -> Self:
        """One bootstrap replicate: the same problem with data drawn at random."""
        raise NotImplementedError(f"{type(self).__name__} defines no bootstrap")

    @cached_property
    def start(self) -> Floats:
        return np.array([one.value for one in self.parameters.values()], dtype=float)

    @cached_property
    def bounds(self) -> Bounds:
        low, high = np.array([(one.min, one.max) for one in self.parameters.values()], float).T
        return low, high

    @cached_property
    def scales(self) -> Floats:
        return np.array([one.scale for one in self.parameters.values()])

    @cached_property
    def priors(self) -> tuple[Floats, Floats]:
        """Each prior's mean, and its weight, which is 1 / sd, or 0 where there is no prior."""
        means, sds = np.array([one.prior or (0, math.inf) for one in self.parameters.values()]).T
        return means, 1 / sds

    def residuals(self, values: Floats) -> Linearised:
        """The data's residuals and then, if there are priors, one more for each parameter.

        Algorithms often ask twice about one point, so the latest answer is kept. Do not modify it.
        """
        key, latest = values.tobytes(), self._latest
        if latest is None or latest[0] != key:
            latest = self._latest = key, self._evaluate(values)
        if isinstance(latest[1], ComputationError):
            raise latest[1]
        return latest[1]

    def failure_at(self, values: Floats) -> ComputationError | None:
        """Why the model fails at these values, or None if its residuals are usable there."""
        try:
            residuals, jacobian = self.residuals(values)
        except ComputationError as error:
            return error
        if np.vdot(residuals, residuals) + np.vdot(jacobian, jacobian) < _LARGEST:
            return None
        return ComputationError("a prediction, or its slope, is undefined or too large.")

    def objective(self, values: Floats) -> float:
        """The sum of the squared residuals. It is infinite where the model fails."""
        if self.failure_at(values):
            return math.inf
        residuals = self.residuals(values).values
        return float(residuals @ residuals)

    def log_density(self, values: Floats) -> tuple[float, Floats]:
        """The log posterior density at a dispersion of 1, up to a constant, and its gradient."""
        residuals, jacobian = self.residuals(values)
        return -float(residuals @ residuals) / 2, -(residuals @ jacobian)

    def _evaluate(self, values: Floats) -> Linearised | ComputationError:
        try:
            with np.errstate(all="ignore"):
                data = self.data_residuals(values)
        except ComputationError as error:
            return error
        if not any(one.prior for one in self.parameters.values()):
            return data
        means, weights = self.priors
        residuals = np.concatenate([data.values, weights * (values - means)])
        return Linearised(residuals, np.vstack([data.jacobian, np.diag(weights)]))
