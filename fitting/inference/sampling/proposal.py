"""Where the hyperparameters are proposed, and how that learns from the weights found so far."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fitting.inference.sampling.grid import Grid, fit_grids, refit_structure
from fitting.inference.sampling.problem import HierarchicalProblem
from fitting.support.arrays import Floats, Indices


class Proposed(NamedTuple):
    """Hyperparameters, with each one's cell in the structure grids and in the noise grid."""

    hyper: Floats
    cells: Indices
    noise_cells: Indices


@dataclass(frozen=True)
class Proposal:
    """A noise grid, and structure grids that each serve the noise cells nearest to their own.

    Data that are either noisy or oddly structured have a peak for each explanation, and one
    structure grid cannot describe both.
    """

    noise: Grid
    noise_chances: Floats
    structures: tuple[Grid, ...]
    structure_chances: Floats  # grid × cell

    @classmethod
    def first(cls, problem: HierarchicalProblem) -> "Proposal":
        structure, noise = fit_grids(problem)
        return cls(noise, noise.chances, (structure,), structure.chances[None])

    def served_by(self, noise_cells: Indices) -> Indices:
        """The structure grid for each of these."""
        held = np.array([grid.points[0] for grid in self.structures])
        return np.asarray(self.noise.distances(held).argmin(axis=0)[noise_cells])

    def draw(self, count: int, random: np.random.Generator) -> Proposed:
        noise_cells, noisy = self.noise.draw(self.noise_chances, count, random)
        served = self.served_by(noise_cells)
        cells = np.empty(count, dtype=np.intp)
        structural = np.empty((count, self.structures[0].widths.size))
        for index in np.unique(served):
            rows, grid = served == index, self.structures[index]
            drawn = grid.draw(self.structure_chances[index], int(rows.sum()), random)
            cells[rows], structural[rows] = drawn
        return Proposed(np.hstack([structural, noisy]), cells, noise_cells)

    def chance_of(self, proposed: Proposed) -> Floats:
        """In proportion to its density, since all cells are of one size."""
        given_noise = self.structure_chances[self.served_by(proposed.noise_cells), proposed.cells]
        return np.asarray(self.noise_chances[proposed.noise_cells] * given_noise)

    def adapted(self, proposed: Proposed, weights: Floats) -> "Proposal":
        served = self.served_by(proposed.noise_cells)
        chances = [
            grid.adapted(proposed.cells, weights * (served == index))
            for index, grid in enumerate(self.structures)
        ]
        noise_chances = self.noise.adapted(proposed.noise_cells, weights)
        return replace(self, noise_chances=noise_chances, structure_chances=np.array(chances))

    def with_structure_at(self, problem: HierarchicalProblem, hyper: Floats) -> "Proposal":
        added = refit_structure(problem, self.structures[0], hyper)
        chances = np.vstack([self.structure_chances, added.chances])
        return replace(self, structures=(*self.structures, added), structure_chances=chances)
