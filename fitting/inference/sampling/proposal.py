"""The hyperparameters' proposal distribution, which adapts to the weights found so far."""

from typing import NamedTuple

import numpy as np

from fitting.inference.sampling.grid import HyperGrid, fit_grid
from fitting.inference.sampling.hierarchical import HierarchicalProblem
from fitting.support.arrays import Floats, Indices


class Proposed(NamedTuple):
    """A batch of proposed hyperparameters, with their cells in the structure and noise grids."""

    hyper: Floats
    cells: Indices
    noise_cells: Indices


class Proposal(NamedTuple):
    """A proposal distribution: a cell of the noise grid, and then one of a structure grid.

    Each structure grid was built at one noise level, and is used for the noise cells nearest to it.
    There may be several, because data that could be either noisy or unusual have a posterior mode
    for each explanation.
    """

    noise: HyperGrid
    structures: tuple[HyperGrid, ...]

    def structure_index(self, noise_cells: Indices) -> Indices:
        """The index of the structure grid that goes with each of these noise cells."""
        fixed = np.array([grid.points[0] for grid in self.structures])
        return np.asarray(self.noise.distances(fixed).argmin(axis=0)[noise_cells])

    def draw(self, count: int, random: np.random.Generator) -> Proposed:
        noise_cells, noise = self.noise.draw(count, random)
        which, cells = self.structure_index(noise_cells), np.empty(count, dtype=np.intp)
        structural = np.empty((count, self.structures[0].widths.size))
        for index in np.unique(which):
            rows = which == index
            cells[rows], structural[rows] = self.structures[index].draw(int(rows.sum()), random)
        return Proposed(np.hstack([structural, noise]), cells, noise_cells)

    def probability_of(self, proposed: Proposed) -> Floats:
        """Each proposal's probability. Cells are equal, so it is in proportion to the density."""
        by_grid = np.array([grid.probabilities for grid in self.structures])
        given_noise = by_grid[self.structure_index(proposed.noise_cells), proposed.cells]
        return np.asarray(self.noise.probabilities[proposed.noise_cells] * given_noise)

    def adapted(self, proposed: Proposed, weights: Floats) -> "Proposal":
        which, grids = self.structure_index(proposed.noise_cells), enumerate(self.structures)
        structures = (grid.adapted(proposed.cells, weights * (which == i)) for i, grid in grids)
        return Proposal(self.noise.adapted(proposed.noise_cells, weights), tuple(structures))

    def with_structure_at(self, problem: HierarchicalProblem, hyper: Floats) -> "Proposal":
        """The same with one more structure grid, built at the noise level in `hyper`."""
        first = self.structures[0]
        added = fit_grid(problem, problem.structural, first.columns, hyper, first)
        return Proposal(self.noise, (*self.structures, added))
