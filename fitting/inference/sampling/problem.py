"""What the importance sampler needs to know of a model."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from fitting.support.arrays import Floats


class Axis(NamedTuple):
    """A hyperparameter's range, a plausible value, and the number of grid cells to give it."""

    low: float
    high: float
    start: float
    cells: int


class HierarchicalProblem(Protocol):
    """A few hyperparameters, and latent variables that are standard normal before any data.

    Along the directions that the data inform, the latent variables' posterior must have one mode
    once all else is fixed: the sampler would not notice a second. Hyperparameters may have many.

    Every method takes many points at once, one in each row. A point at which the model cannot be
    solved gives NaN.
    """

    @property
    def structure_axes(self) -> Sequence[Axis]:
        """The first hyperparameters: those that change how the latent variables act."""

    @property
    def noise_axes(self) -> Sequence[Axis]:
        """The others: those that only say how far the data stray from the prediction."""

    @property
    def latent_size(self) -> int: ...

    def log_prior(self, hyper: Floats) -> Floats:
        """The hyperparameters' log density, up to a constant."""

    def log_likelihood(self, hyper: Floats, latent: Floats) -> Floats:
        """Up to a constant."""

    def residuals(self, hyper: Floats, latent: Floats) -> Floats:
        """Point × residual, whose squares sum to about −2 log likelihood plus a constant.

        They only guide the proposals, so a rough approximation costs efficiency, not bias.
        """
