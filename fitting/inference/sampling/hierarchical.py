"""The refinement of `Problem` that the importance sampler takes."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from fitting.inference.problem import FreeParameter, Linearised, NormalPrior, Problem
from fitting.support.arrays import Floats

# Long enough to stand clear of an ODE solver's error. Latent variables have a prior sd of 1.
DIFFERENCE_STEP = 0.03


@dataclass(frozen=True)
class Hyperparameter(FreeParameter):
    """A parameter that is proposed from a grid of this many `cells` between its finite bounds.

    Its `prior` is a normal approximation, for least squares. The exact one is `log_hyperprior`.
    """

    cells: int = 16


_Named: TypeAlias = Mapping[str, Hyperparameter]


class HierarchicalProblem(Problem):
    """A problem with a few hyperparameters, and latent variables whose prior is standard normal.

    The parameters are the `structural` hyperparameters, which change how the latent variables act;
    then the `noise` ones, which only set how far data stray from the prediction; then the latent.

    Given all else, the posterior must have one mode along the latent directions that the data
    inform: the sampler would not notice a second. Hyperparameters may have many.

    A subclass's methods take many points at once, one in each row, and give NaN for a point at
    which the model fails. They need no derivatives: those of `Problem` are finite differences.
    `log_density` is the exact posterior, which `residuals` only approximate.
    """

    def __init__(self, structural: _Named, noise: _Named, latent: Sequence[str]) -> None:
        self.structural, self.noise = list(structural.values()), list(noise.values())
        standard, self.latent_size = FreeParameter(0.0, prior=NormalPrior(0, 1)), len(latent)
        self.parameters = {**structural, **noise, **dict.fromkeys(latent, standard)}

    @abstractmethod
    def log_hyperprior(self, hyper: Floats) -> Floats:
        """The hyperparameters' joint log prior density, up to a constant."""

    @abstractmethod
    def log_likelihood(self, hyper: Floats, latent: Floats) -> Floats:
        """The log likelihood, up to a constant."""

    @abstractmethod
    def approximate_residuals(self, hyper: Floats, latent: Floats) -> Floats:
        """Point × residual. At fixed hyperparameters, their squares sum to about the deviance.

        They only guide the proposals, so a rough approximation costs efficiency, not bias.
        """

    def log_posterior(self, hyper: Floats, latent: Floats) -> Floats:
        log_prior = self.log_hyperprior(hyper) - np.sum(latent**2, axis=1) / 2
        return np.asarray(log_prior + self.log_likelihood(hyper, latent))

    def data_residuals(self, values: Floats) -> Linearised:
        return self._differenced(self.approximate_residuals, values)

    def log_density(self, values: Floats) -> tuple[float, Floats]:
        """The log posterior itself, with the hyperprior, and not the residuals' approximation."""
        density, gradient = self._differenced(self.log_posterior, values)
        return float(density), gradient

    def _differenced(self, function: Callable[..., Floats], values: Floats) -> Linearised:
        steps = DIFFERENCE_STEP * np.eye(values.size)
        points = np.vstack([values, values + steps, values - steps])
        found = function(*np.split(points, [-self.latent_size], axis=1))
        above, below = np.split(found[1:], 2)
        return Linearised(found[0], (above - below).T / (2 * DIFFERENCE_STEP))
