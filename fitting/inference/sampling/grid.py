"""The hyperparameters' approximate posterior on grids, from which they are proposed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import special

from fitting.errors import ComputationError
from fitting.inference.sampling.hierarchical import HierarchicalProblem, Hyperparameter
from fitting.inference.sampling.laplace import Gaussians, laplace
from fitting.inference.sampling.weights import systematic_resample
from fitting.support.arrays import Floats, Indices

# A proposal must be wider than its target, so each cell's probability is raised to this power.
_TEMPERING = 0.8
# This share of proposals follows the prior, to find any mass that the approximation has missed.
_DEFENSIVE = 0.05


@dataclass(frozen=True)
class HyperGrid:
    """A grid of equal cells over the structural or the noise hyperparameters, with the rest fixed.

    `points` has all the hyperparameters at each cell's centre, of which `columns` are the grid's.
    `latent` is the Laplace approximation there. It gives each cell's `initial` probability of being
    proposed, which is then adapted into `probabilities`.
    """

    points: Floats
    columns: slice
    widths: Floats
    latent: Gaussians
    initial: Floats
    probabilities: Floats

    @property
    def peak(self) -> Floats:
        return np.asarray(self.points[np.argmax(self.initial)])

    def distances(self, points: Floats) -> Floats:
        """The distance from each point to each cell's centre, in cell widths."""
        gaps = (points[:, None] - self.points)[..., self.columns] / self.widths
        return np.asarray(np.linalg.norm(gaps, axis=2))

    def draw(self, count: int, random: np.random.Generator) -> tuple[Indices, Floats]:
        """Cells in proportion to their probabilities, and a uniform point in each."""
        cells = random.permutation(systematic_resample(self.probabilities, count, random))
        within = random.uniform(-0.5, 0.5, (count, self.widths.size))
        return cells, self.points[cells, self.columns] + within * self.widths

    def adapted(self, cells: Indices, weights: Floats) -> Self:
        """The same grid, leaning toward the cells in which earlier proposals had weight."""
        found = np.bincount(cells, weights, self.initial.size) ** _TEMPERING
        found = found / found.sum() if found.any() else self.initial
        return replace(self, probabilities=(self.initial + found) / 2)


def fit_grids(problem: HierarchicalProblem) -> tuple[HyperGrid, HyperGrid]:
    """A structure grid and a noise grid, each with the other's hyperparameters at their peak."""
    structure, noise = problem.structural, problem.noise
    first, last = slice(len(structure)), slice(len(structure), None)
    halved = [replace(axis, cells=axis.cells // 2) for axis in structure]
    coarse = fit_grid(problem, halved, first, problem.start[: -problem.latent_size], None)
    of_noise = fit_grid(problem, noise, last, coarse.peak, coarse)
    return fit_grid(problem, structure, first, of_noise.peak, coarse), of_noise


def fit_grid(
    problem: HierarchicalProblem,
    axes: Sequence[Hyperparameter],
    columns: slice,
    fixed: Floats,
    earlier: HyperGrid | None,
) -> HyperGrid:
    """A grid over `axes`, with the others as in `fixed`. An `earlier` grid gives the starts."""
    low, high, cells = np.array([(axis.min, axis.max, axis.cells) for axis in axes]).T
    widths, count, size = (high - low) / cells, int(cells.prod()), problem.latent_size
    points = np.tile(fixed, (count, 1))
    indices = np.indices(tuple(cells.astype(int))).reshape(-1, count).T
    points[:, columns] = low + widths * (indices + 0.5)

    zeros = np.zeros((count, size))
    every_direction = np.broadcast_to(np.eye(size), (count, size, size))
    start = earlier.latent.mean[earlier.distances(points).argmin(axis=1)] if earlier else zeros
    latent = laplace(problem, points, zeros, every_direction, start)
    log_density = problem.log_posterior(points, latent.mean) + latent.log_volume
    if np.isnan(log_density).all():
        raise ComputationError("the model cannot be solved at any plausible rates.")
    tempered = special.softmax(_TEMPERING * np.where(np.isnan(log_density), -np.inf, log_density))
    prior = special.softmax(problem.log_hyperprior(points))
    initial = (1 - _DEFENSIVE) * tempered + _DEFENSIVE * prior
    return HyperGrid(points, columns, widths, latent, initial, initial)
