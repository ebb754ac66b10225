"""The hyperparameters' approximate posterior on grids, from which they are proposed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from fitting.errors import ComputationError
from fitting.inference.sampling.laplace import Gaussians, laplace
from fitting.inference.sampling.problem import Axis, HierarchicalProblem
from fitting.inference.sampling.weights import systematic_resample
from fitting.support.arrays import Floats, Indices

# A proposal must be wider than its target, so each cell's probability is raised to this power.
_TEMPERING = 0.8
# This share of proposals follows the prior, to find any mass that the approximation has missed.
_DEFENSIVE = 0.05


@dataclass(frozen=True)
class Grid:
    """Equal cells over one block of hyperparameters, with the other block held fixed.

    `points` has all the hyperparameters at each cell's centre, of which `columns` are the block's.
    `latent` is the Laplace approximation there, and `chances` the probability of proposing it.
    """

    points: Floats
    columns: slice
    widths: Floats
    chances: Floats
    latent: Gaussians

    @property
    def peak(self) -> Floats:
        return np.asarray(self.points[np.argmax(self.chances)])

    def distances(self, points: Floats) -> Floats:
        """Point × cell, in cells' widths."""
        gaps = (points[:, None] - self.points)[..., self.columns] / self.widths
        return np.asarray(np.linalg.norm(gaps, axis=2))

    def draw(
        self, chances: Floats, count: int, random: np.random.Generator
    ) -> tuple[Indices, Floats]:
        """Cells in proportion to these chances, and a uniform point in each."""
        cells = random.permutation(systematic_resample(chances, count, random))
        within = random.uniform(-0.5, 0.5, (count, self.widths.size))
        return cells, self.points[cells, self.columns] + within * self.widths

    def adapted(self, cells: Indices, weights: Floats) -> Floats:
        """Chances that lean toward the cells where earlier proposals found weight."""
        found = np.bincount(cells, weights, self.chances.size) ** _TEMPERING
        return (self.chances + found / found.sum()) / 2 if found.any() else self.chances


def fit_grids(problem: HierarchicalProblem) -> tuple[Grid, Grid]:
    """One for the structural hyperparameters and one for the noise, each at the other's peak."""
    structure, noise = problem.structure_axes, problem.noise_axes
    first, last = slice(len(structure)), slice(len(structure), None)
    start = np.array([axis.start for axis in (*structure, *noise)], dtype=float)
    halved = [axis._replace(cells=axis.cells // 2) for axis in structure]
    coarse = _grid(problem, halved, first, start, None)
    of_noise = _grid(problem, noise, last, coarse.peak, coarse)
    return _grid(problem, structure, first, of_noise.peak, coarse), of_noise


def refit_structure(problem: HierarchicalProblem, earlier: Grid, held: Floats) -> Grid:
    """The structure grid again, with the noise as it is in `held`."""
    return _grid(problem, problem.structure_axes, earlier.columns, held, earlier)


def _grid(
    problem: HierarchicalProblem,
    axes: Sequence[Axis],
    columns: slice,
    held: Floats,
    earlier: Grid | None,
) -> Grid:
    low, high, _, cells = map(np.array, zip(*axes, strict=True))
    widths, count, size = (high - low) / cells, int(cells.prod()), problem.latent_size
    points = np.tile(held, (count, 1))
    points[:, columns] = low + widths * (np.indices(tuple(cells)).reshape(-1, count).T + 0.5)

    zeros = np.zeros((count, size))
    every_direction = np.broadcast_to(np.eye(size), (count, size, size))
    start = earlier.latent.mean[earlier.distances(points).argmin(axis=1)] if earlier else zeros
    latent = laplace(problem, points, zeros, every_direction, start)
    at_mode = problem.log_likelihood(points, latent.mean) - np.sum(latent.mean**2, axis=1) / 2
    log_prior = problem.log_prior(points)
    log_density = log_prior + at_mode + latent.log_volume
    if np.isnan(log_density).all():
        raise ComputationError("the model cannot be solved at any plausible rates.")
    tempered = special.softmax(_TEMPERING * np.where(np.isnan(log_density), -np.inf, log_density))
    chances = (1 - _DEFENSIVE) * tempered + _DEFENSIVE * special.softmax(log_prior)
    return Grid(points, columns, widths, chances, latent)
