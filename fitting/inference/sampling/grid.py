"""The hyperparameters' approximate posterior, on grids that close in on where its mass lies."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from fitting.arrays import Floats, Indices
from fitting.errors import ComputationError
from fitting.inference.sampling.laplace import Gaussians, laplace
from fitting.inference.sampling.problem import Axis, HierarchicalProblem
from fitting.inference.sampling.weights import systematic_resample

# A cell whose log density lies this far below the peak holds nothing that a quantile could show.
_NEGLIGIBLE = 11.0
_MOST_ZOOMS = 6
# A proposal must be wider than its target, so each cell's probability is raised to this power.
_TEMPERING = 0.8


@dataclass(frozen=True)
class Grid:
    """Equal cells over one block of hyperparameters, with the other blocks held fixed.

    `points` has all the hyperparameters at each cell's centre, of which `columns` are the block's.
    `latent` is the Laplace approximation there.
    """

    points: Floats
    columns: slice
    widths: Floats
    log_density: Floats
    latent: Gaussians

    @property
    def centres(self) -> Floats:
        return self.points[:, self.columns]

    @property
    def peak(self) -> Floats:
        return np.asarray(self.points[np.argmax(self.log_density)])

    def bounds_of_mass(self) -> tuple[Floats, Floats]:
        held = self.centres[self.log_density > self.log_density.max() - _NEGLIGIBLE]
        low = np.maximum(held.min(axis=0) - self.widths, self.centres[0] - self.widths / 2)
        return low, np.minimum(held.max(axis=0) + self.widths, self.centres[-1] + self.widths / 2)

    def modes_near(self, points: Floats) -> Floats:
        """The latent variables' mode in the cell nearest to each point."""
        gaps = (points[:, None, self.columns] - self.centres) / self.widths
        return np.asarray(self.latent.mean[np.sum(gaps**2, axis=2).argmin(axis=1)])

    def draw(self, count: int, random: np.random.Generator) -> tuple[Indices, Floats, Floats]:
        """Cells, a point in each, and the log density of drawing it, up to a constant."""
        chances = special.softmax(_TEMPERING * self.log_density)
        cells = random.permutation(systematic_resample(chances, count, random))
        within = random.uniform(-0.5, 0.5, (count, self.widths.size))
        return cells, self.centres[cells] + within * self.widths, np.log(chances[cells])


def fit_grids(problem: HierarchicalProblem) -> tuple[Grid, Grid]:
    """One for the structural hyperparameters and one for the noise, each at the other's peak."""
    structure, noise = problem.structure_axes, problem.noise_axes
    first, last = slice(len(structure)), slice(len(structure), None)
    start = np.array([axis.start for axis in (*structure, *noise)])
    halved = [axis._replace(cells=axis.cells // 2) for axis in structure]
    coarse = _grid(problem, halved, first, start, None)
    of_noise = _zoomed(problem, noise, last, coarse.peak, coarse)
    return _zoomed(problem, structure, first, of_noise.peak, coarse), of_noise


def _zoomed(
    problem: HierarchicalProblem, axes: Sequence[Axis], columns: slice, held: Floats, grid: Grid
) -> Grid:
    for _ in range(_MOST_ZOOMS):
        grid = _grid(problem, axes, columns, held, grid)
        low, high = grid.bounds_of_mass()
        if np.all(high - low > [(axis.high - axis.low) / 2 for axis in axes]):
            break
        axes = [a._replace(low=lo, high=hi) for a, lo, hi in zip(axes, low, high, strict=True)]
    return grid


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
    start = earlier.modes_near(points) if earlier else zeros
    latent = laplace(problem, points, zeros, every_direction, start)
    at_mode = problem.log_likelihood(points, latent.mean) - np.sum(latent.mean**2, axis=1) / 2
    log_density = problem.log_prior(points) + at_mode + latent.log_volume
    if np.isnan(log_density).all():
        raise ComputationError("the model cannot be solved at any plausible rates.")
    log_density[np.isnan(log_density)] = -np.inf
    return Grid(points, columns, widths, log_density, latent)
