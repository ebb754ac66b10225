"""The kinds of noise. Each works on the observed cells, laid out flat."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np
from scipy import special

from fitting.errors import ComputationError
from fitting.inference.noise import deviance_shape
from fitting.inference.residuals import Linearised
from fitting.support.arrays import Floats, Indices

# Keeps the score and its slope finite where the model expects nothing at all.
_LEAST_EXPECTED = 1e-10
_CLEARLY_NEGATIVE = -1e-6
_SIZES = (1e-3, 1e8)


@dataclass(frozen=True, eq=False)
class Noise(ABC):
    """A weight divides a cell's variance. `rows` has each cell's row of the table."""

    observed: Floats
    weights: Floats
    rows: Indices
    name: ClassVar[str]
    own_parameters: ClassVar[int] = 0

    @property
    def count(self) -> int:
        """How many of the cells are free to vary."""
        return self.observed.size

    def expected(self, predicted: Linearised) -> Linearised:
        return predicted

    def refitted(self, expected: Floats) -> Self:
        """With any shape of its own estimated from these predictions."""
        return self

    @abstractmethod
    def residuals(self, expected: Linearised) -> Linearised:
        """Their squares sum to the score."""

    @abstractmethod
    def variance(self, expected: Floats) -> Floats:
        """At a weight and a dispersion of 1."""

    @abstractmethod
    def log_likelihood(self, expected: Floats) -> float: ...

    @abstractmethod
    def draw(self, expected: Floats, dispersion: float, random: np.random.Generator) -> Floats: ...


class Normal(Noise):
    name, own_parameters = "normal", 1

    def residuals(self, expected: Linearised) -> Linearised:
        root = np.sqrt(self.weights)
        return Linearised(
            root * (expected.values - self.observed), root[:, None] * expected.jacobian
        )

    def variance(self, expected: Floats) -> Floats:
        return np.ones_like(expected)

    def log_likelihood(self, expected: Floats) -> float:
        scatter = float(np.mean(self.weights * (expected - self.observed) ** 2))
        if not scatter:
            return math.inf
        spread = self.count * (math.log(2 * math.pi * scatter) + 1)
        return float(np.log(self.weights).sum() - spread) / 2

    def draw(self, expected: Floats, dispersion: float, random: np.random.Generator) -> Floats:
        return random.normal(expected, np.sqrt(dispersion / self.weights))


@dataclass(frozen=True, eq=False)
class Poisson(Noise):
    """Counts with variance μ + μ²/size."""

    size: float = math.inf
    name: ClassVar[str] = "poisson"

    def expected(self, predicted: Linearised) -> Linearised:
        values = predicted.values
        if values.min() < _CLEARLY_NEGATIVE * max(values.max(), 1.0):
            raise ComputationError(f"The model predicts a count of {values.min():.3g}.")
        slopes = np.where(values[:, None] < 0, 0.0, predicted.jacobian)
        return Linearised(np.maximum(values, 0) + _LEAST_EXPECTED, slopes)

    def residuals(self, expected: Linearised) -> Linearised:
        counts, mean = self.observed, expected.values
        steepness = deviance_shape(counts, mean) / mean
        if math.isfinite(self.size):
            wider = mean + self.size
            steepness = steepness - deviance_shape(counts + self.size, wider) / wider
        root = np.sqrt(self.weights * steepness)
        slope = self.weights / (self.variance(mean) * root)
        return Linearised((mean - counts) * root, slope[:, None] * expected.jacobian)

    def variance(self, expected: Floats) -> Floats:
        return expected + expected**2 / self.size

    def log_likelihood(self, expected: Floats) -> float:
        counts = self.observed
        each = special.xlogy(counts, expected) - expected - special.gammaln(counts + 1)
        return float(self.weights @ each)

    def draw(self, expected: Floats, dispersion: float, random: np.random.Generator) -> Floats:
        return self._amounts(expected * self.weights, dispersion, random) / self.weights

    def _amounts(self, mean: Floats, dispersion: float, random: np.random.Generator) -> Floats:
        if dispersion > 1:
            mean = random.gamma(mean / (dispersion - 1), dispersion - 1)
        return random.poisson(mean).astype(float)


@dataclass(frozen=True, eq=False)
class NegativeBinomial(Poisson):
    size: float = 10.0
    name: ClassVar[str] = "negative-binomial"
    own_parameters: ClassVar[int] = 1

    def refitted(self, expected: Floats) -> Self:
        from scipy.optimize import minimize_scalar

        def loss(log_size: float) -> float:
            return -replace(self, size=math.exp(log_size)).log_likelihood(expected)

        found = minimize_scalar(loss, bounds=np.log(_SIZES), options={"xatol": 1e-7})
        return replace(self, size=math.exp(found.x))

    def log_likelihood(self, expected: Floats) -> float:
        counts, size = self.observed, self.size
        ways = -special.betaln(size, counts + 1) - np.log(size + counts)
        chances = special.xlogy(counts, expected / (expected + size))
        return float(self.weights @ (ways + chances - size * np.log1p(expected / size)))

    def draw(self, expected: Floats, dispersion: float, random: np.random.Generator) -> Floats:
        size = self.size * self.weights
        mean = random.gamma(size, expected * self.weights / size)
        return self._amounts(mean, 1.0, random) / self.weights


class Multinomial(Poisson):
    """Each row's total is shared among its cells. Given that, the deviance is Poisson's."""

    name = "multinomial"

    @property
    def count(self) -> int:
        return self.observed.size - np.unique(self.rows).size

    def expected(self, predicted: Linearised) -> Linearised:
        # The model's unit is arbitrary here, so the least expected is set after sharing out.
        total = self._totals(predicted.values)
        if not total.min() > 0:
            raise ComputationError("The model predicts nobody in any of a row's columns.")
        shares, drawn = predicted.values / total, self._totals(self.observed)
        slopes = predicted.jacobian - shares[:, None] * self._totals(predicted.jacobian)
        return super().expected(Linearised(drawn * shares, (drawn / total)[:, None] * slopes))

    def log_likelihood(self, expected: Floats) -> float:
        first = np.r_[True, np.diff(self.rows) > 0]
        totals = self._totals(self.observed)[first]
        of_totals = Poisson(totals, self.weights[first], self.rows[first]).log_likelihood(totals)
        return super().log_likelihood(expected) - of_totals

    def draw(self, expected: Floats, dispersion: float, random: np.random.Generator) -> Floats:
        drawn = np.empty(expected.size)
        for cells in np.split(np.arange(expected.size), np.flatnonzero(np.diff(self.rows)) + 1):
            total = self.observed[cells].sum()
            # A smaller sample, scaled up, has the variance that the weight and dispersion ask for.
            effective = max(round(total * self.weights[cells[0]] / dispersion), 1)
            shares = expected[cells] / expected[cells].sum()
            drawn[cells] = random.multinomial(effective, shares) * total / effective
        return drawn

    def _totals(self, cells: Floats) -> Floats:
        sums = np.zeros((self.rows[-1] + 1, *cells.shape[1:]))
        np.add.at(sums, self.rows, cells)
        return sums[self.rows]


NOISES: dict[str, type[Noise]] = {
    noise.name: noise for noise in (Normal, Poisson, NegativeBinomial, Multinomial)
}
