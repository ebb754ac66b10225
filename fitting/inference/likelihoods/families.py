"""The likelihood of a table of observations, under each family of noise."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
from scipy import special

from fitting.errors import ComputationError
from fitting.inference.problem import Linearised
from fitting.support.arrays import Floats, Indices, Mask

# Keeps the deviance and its gradient finite where the model expects a count of zero.
_LEAST_EXPECTED = 1e-10
_CLEARLY_NEGATIVE = -1e-6
# Below this relative gap the deviance cancels badly, and its series is exact to rounding.
_SERIES_BELOW = 1e-4
_SIZE_RANGE = (1e-3, 1e8)


@dataclass(frozen=True, eq=False)
class Likelihood(ABC):
    """The likelihood of the observed cells of a table, given a prediction for each cell.

    `present` marks those cells, as row × column. `observed`, `weights` and every `expected` array
    list them row by row. A weight divides its cell's variance. If `strict`, a clearly negative
    prediction of a count is an error; otherwise it is taken as zero.
    """

    present: Mask
    observed: Floats
    weights: Floats
    strict: bool = True
    name: ClassVar[str]
    nuisance_parameters: ClassVar[int] = 0

    @classmethod
    def of(cls, table: Floats, weights: Floats | float = 1.0, strict: bool = True) -> Self:
        """From a table in which a missing value is NaN."""
        present = ~np.isnan(table)
        return cls(present, table[present], (weights * present)[present], strict)

    @property
    def df(self) -> int:
        """The data's degrees of freedom, before any parameter is fitted."""
        return self.observed.size

    def expected(self, predicted: Linearised) -> Linearised:
        """Each observation's mean, from the model's predictions as row × column."""
        return Linearised(predicted.values[self.present], predicted.jacobian[self.present])

    def with_fitted_shape(self, expected: Floats) -> Self:
        """The same likelihood, with any shape parameter estimated at these means."""
        return self

    @abstractmethod
    def residuals(self, predicted: Linearised) -> Linearised:
        """The deviance residuals, signed as prediction minus observation."""

    @abstractmethod
    def variance(self, expected: Floats) -> Floats:
        """The variance function: an observation's variance at a weight and a dispersion of 1."""

    @abstractmethod
    def log_likelihood(self, expected: Floats) -> float:
        """The log likelihood, with all its constants."""

    @abstractmethod
    def draw(self, expected: Floats, dispersion: float, random: np.random.Generator) -> Floats:
        """Simulated observations, to stand in for `observed`."""


class NormalLikelihood(Likelihood):
    """Independent normal errors, whose common variance is estimated."""

    name, nuisance_parameters = "normal", 1

    def residuals(self, predicted: Linearised) -> Linearised:
        root, (means, jacobian) = np.sqrt(self.weights), self.expected(predicted)
        return Linearised(root * (means - self.observed), root[:, None] * jacobian)

    def variance(self, expected: Floats) -> Floats:
        return np.ones_like(expected)

    def log_likelihood(self, expected: Floats) -> float:
        variance = float(np.mean(self.weights * (expected - self.observed) ** 2))
        if not variance:
            return math.inf
        per_observation = math.log(2 * math.pi * variance) + 1
        return float(np.log(self.weights).sum() - self.df * per_observation) / 2

    def draw(self, expected: Floats, dispersion: float, random: np.random.Generator) -> Floats:
        return random.normal(expected, np.sqrt(dispersion / self.weights))


@dataclass(frozen=True, eq=False)
class PoissonLikelihood(Likelihood):
    """Independent counts with variance μ + μ²/size, which are Poisson at an infinite `size`."""

    size: float = math.inf
    name: ClassVar[str] = "poisson"

    def expected(self, predicted: Linearised) -> Linearised:
        means, jacobian = self._scaled(*super().expected(predicted))
        if self.strict and means.min() < _CLEARLY_NEGATIVE * max(means.max(), 1.0):
            raise ComputationError(f"the model predicts a count of {means.min():.3g}.")
        jacobian[means < 0] = 0
        return Linearised(np.maximum(means, 0) + _LEAST_EXPECTED, jacobian)

    def residuals(self, predicted: Linearised) -> Linearised:
        counts, (means, jacobian) = self.observed, self.expected(predicted)
        factor = _deviance_per_squared_error(counts, means)
        if math.isfinite(self.size):
            factor -= _deviance_per_squared_error(counts + self.size, means + self.size)
        root = np.sqrt(self.weights * factor)
        slopes = self.weights / (self.variance(means) * root)
        return Linearised((means - counts) * root, slopes[:, None] * jacobian)

    def variance(self, expected: Floats) -> Floats:
        return expected if math.isinf(self.size) else expected + expected**2 / self.size

    def log_likelihood(self, expected: Floats) -> float:
        return float(self.weights @ _poisson_log_pmf(self.observed, expected))

    def draw(self, expected: Floats, dispersion: float, random: np.random.Generator) -> Floats:
        means = expected * self.weights
        if dispersion > 1:
            means = random.gamma(means / (dispersion - 1), dispersion - 1)
        return random.poisson(means) / self.weights

    def _scaled(self, sizes: Floats, slopes: Floats) -> tuple[Floats, Floats]:
        """The predictions and their Jacobian, in the units of the counts."""
        return sizes, slopes


@dataclass(frozen=True, eq=False)
class NegativeBinomialLikelihood(PoissonLikelihood):
    """Independent overdispersed counts, whose `size` is estimated."""

    size: float = 10.0
    name: ClassVar[str] = "negative-binomial"
    nuisance_parameters: ClassVar[int] = 1

    def with_fitted_shape(self, expected: Floats) -> Self:
        from scipy.optimize import minimize_scalar

        def loss(log_size: float) -> float:
            return -replace(self, size=math.exp(log_size)).log_likelihood(expected)

        found = minimize_scalar(loss, bounds=np.log(_SIZE_RANGE), options={"xatol": 1e-7})
        return replace(self, size=math.exp(found.x))

    def log_likelihood(self, expected: Floats) -> float:
        counts, size = self.observed, self.size
        coefficient = -special.betaln(size, counts + 1) - np.log(size + counts)
        successes = special.xlogy(counts, expected / (expected + size))
        return float(self.weights @ (coefficient + successes - size * np.log1p(expected / size)))

    def draw(self, expected: Floats, dispersion: float, random: np.random.Generator) -> Floats:
        size = self.size * self.weights
        return random.poisson(random.gamma(size, expected * self.weights / size)) / self.weights


class MultinomialLikelihood(PoissonLikelihood):
    """Counts that divide each row's total in proportion to the predictions.

    Once the predictions are scaled to that total, the deviance is the Poisson deviance.
    """

    name = "multinomial"

    @property
    def df(self) -> int:
        return self.observed.size - int(self.present.any(axis=1).sum())

    def _scaled(self, sizes: Floats, slopes: Floats) -> tuple[Floats, Floats]:
        total = self._row_totals(sizes)
        if total.min() <= 0:
            raise ComputationError("the model predicts nobody in any of a row's columns.")
        shares, sample_size = sizes / total, self._sample_sizes
        slopes -= shares[:, None] * self._row_totals(slopes)
        return sample_size * shares, (sample_size / total)[:, None] * slopes

    def log_likelihood(self, expected: Floats) -> float:
        # Independent Poisson counts are multinomial once their totals are given.
        of_totals = self.weights * _poisson_log_pmf(self._sample_sizes, self._sample_sizes)
        return super().log_likelihood(expected) - float(of_totals[self._row_starts].sum())

    def draw(self, expected: Floats, dispersion: float, random: np.random.Generator) -> Floats:
        drawn = np.empty(expected.size)
        for cells in np.split(np.arange(expected.size), self._row_starts[1:]):
            total = self._sample_sizes[cells[0]]
            # A smaller sample, scaled up, has the variance that the weight and dispersion ask for.
            effective = max(round(total * self.weights[cells[0]] / dispersion), 1)
            shares = expected[cells] / expected[cells].sum()
            drawn[cells] = random.multinomial(effective, shares) * total / effective
        return drawn

    @cached_property
    def _row_starts(self) -> Indices:
        """The position of each row's first observation."""
        return np.flatnonzero(self.present.cumsum(axis=1)[self.present] == 1)

    @cached_property
    def _rows(self) -> Indices:
        """Each observation's row, counting only the rows that have any."""
        return self._row_starts.searchsorted(np.arange(self.observed.size), "right") - 1

    @cached_property
    def _sample_sizes(self) -> Floats:
        return self._row_totals(self.observed)

    def _row_totals(self, cells: Floats) -> Floats:
        return np.add.reduceat(cells, self._row_starts).take(self._rows, axis=0)


_FAMILIES = NormalLikelihood, PoissonLikelihood, NegativeBinomialLikelihood, MultinomialLikelihood
LIKELIHOODS: dict[str, type[Likelihood]] = {family.name: family for family in _FAMILIES}


def as_shares(sizes: Linearised) -> Linearised:
    """Each row, divided by its sum."""
    total = sizes.values.sum(axis=1, keepdims=True)
    shares = sizes.values / total
    shift = shares[..., None] * sizes.jacobian.sum(axis=1, keepdims=True)
    return Linearised(shares, (sizes.jacobian - shift) / total[..., None])


def expected_counts(sizes: Floats, counts: Floats) -> Floats:
    """The total of each row of `counts`, divided in proportion to the same row of `sizes`."""
    return np.asarray(sizes * (counts.sum(axis=1) / sizes.sum(axis=1))[:, None])


def pearson_residuals(counts: Floats, expected: Floats) -> Floats:
    """Observed minus expected counts, in standard deviations."""
    return (counts - expected) / np.sqrt(np.maximum(expected, 1e-100))


def pearson_chi_square(counts: Floats, expected: Floats) -> float:
    return float(np.sum(pearson_residuals(counts, expected) ** 2))


def _poisson_log_pmf(counts: Floats, means: Floats) -> Floats:
    return np.asarray(special.xlogy(counts, means) - means - special.gammaln(counts + 1))


def _deviance_per_squared_error(counts: Floats, means: Floats) -> Floats:
    """A count's Poisson deviance over (count − mean)². It tends to 1 / mean as the two meet."""
    gap = counts / means - 1
    square, deviance = gap * gap, 2 * (special.xlog1py(1 + gap, gap) - gap)
    series = 1 - gap / 3 + square / 6
    return np.asarray(np.divide(deviance, square, series, where=square >= _SERIES_BELOW**2) / means)
