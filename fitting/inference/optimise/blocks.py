"""Least squares over many blocks of data that share some parameters and have one local one each.

A dense solver would cost the cube of the number of blocks. Eliminating the local parameters first
leaves a small system in the shared ones (the Schur complement), so a step's cost is linear.
"""

from abc import abstractmethod
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from fitting.errors import ComputationError
from fitting.inference.problem import Linearised, Minimum, Problem
from fitting.support.arrays import Floats, Mask

_FIRST_DAMPING, _MOST_DAMPING = 1e-3, 1e8
_TOLERANCE = 1e-6  # a fall in the objective, as a fraction of it, that is not worth another step


class Block(NamedTuple):
    """One block's residuals, with their derivatives by the shared and its local parameter."""

    residuals: Floats
    by_shared: Floats
    by_local: Floats


class BlockProblem(Problem):
    """A problem whose first `shared_size` parameters are shared, followed by one for each block."""

    shared_size: int

    @abstractmethod
    def blocks(self, shared: Floats, local: Floats) -> Iterable[Block]:
        """The residuals of each block, in the order of the local parameters."""

    @abstractmethod
    def constraints(self, local: Floats) -> Linearised:
        """The few further residuals that depend on all the local parameters, and on no others."""

    def data_residuals(self, values: Floats) -> Linearised:
        """The dense form, for algorithms that know nothing of blocks."""
        shared, local = np.split(values, [self.shared_size])
        residuals, by_shared, by_local = zip(*self.blocks(shared, local), strict=True)
        gaps, slopes = self.constraints(local)
        jacobian = np.hstack([np.vstack(by_shared), block_diag(*by_local).T])
        below = np.pad(slopes, ((0, 0), (shared.size, 0)))
        return Linearised(np.concatenate([*residuals, gaps]), np.vstack([jacobian, below]))


class NormalEquations:
    """The Gauss-Newton normal equations of a block problem at one point.

    `gradient` is that of half the objective. The matrix has three parts: `shared`, which is dense;
    `cross`, as local × shared; and a local part, diag(`local`) + CᵀC, where C is `constraints`.
    """

    def __init__(self, problem: BlockProblem, values: Floats) -> None:
        size, (means, weights) = problem.shared_size, problem.priors
        penalties = weights * (values - means)
        gaps, self.constraints = problem.constraints(values[size:])
        self.objective = float(penalties @ penalties + gaps @ gaps)
        self.gradient = weights * penalties + np.r_[np.zeros(size), gaps @ self.constraints]
        self.shared, self.local = np.diag(weights[:size] ** 2), weights[size:] ** 2
        self.cross = np.empty((self.local.size, size))
        for index, block in enumerate(problem.blocks(values[:size], values[size:])):
            residuals, by_shared, by_local = block
            self.objective += float(residuals @ residuals)
            self.gradient[:size] += residuals @ by_shared
            self.gradient[size + index] += residuals @ by_local
            self.shared += by_shared.T @ by_shared
            self.cross[index] = by_local @ by_shared
            self.local[index] += by_local @ by_local

    def information(self, constrained: bool = True) -> Floats:
        """The Fisher information about the shared parameters, with the local ones profiled out."""
        solved = self._solve_local(self.cross, self.local, self.constraints * constrained)
        return np.asarray(self.shared - self.cross.T @ solved)

    def step(self, room: Floats, blocked: Mask, damping: float) -> Floats:
        """A damped step. `room` bounds the shared parameters' moves; `blocked` local ones stay."""
        from scipy.optimize import lsq_linear

        size, diagonal = len(self.shared), np.diag(self.shared)
        right = np.column_stack([self.cross, self.gradient[size:]])
        solved = self._solve_local(right, self.local * (1 + damping) * ~blocked, self.constraints)
        ridge = damping * diagonal + 1e-12 * max(diagonal.max(), 1)
        reduced = self.shared + np.diag(ridge) - self.cross.T @ solved[:, :-1]
        gradient = self.gradient[:size] - self.cross.T @ solved[:, -1]
        values, vectors = np.linalg.eigh(reduced)
        roots = np.sqrt(np.maximum(values, ridge.min()))
        move = lsq_linear(roots[:, None] * vectors.T, -(gradient @ vectors) / roots, room, "bvls").x
        return np.concatenate([move, -solved[:, -1] - solved[:, :-1] @ move])

    @staticmethod
    def _solve_local(right: Floats, diagonal: Floats, constraints: Floats) -> Floats:
        """Solve the local part by Woodbury's identity. A zero on the diagonal gives a zero."""
        inverse = np.divide(1, diagonal, np.zeros(diagonal.size), where=diagonal > 0)
        scaled = constraints * inverse
        small = np.eye(len(constraints)) + scaled @ constraints.T
        correction = scaled.T @ np.linalg.solve(small, scaled @ right)
        return np.asarray(inverse[:, None] * right - correction)


def block_steps(problem: BlockProblem, values: Floats) -> Iterator[Minimum]:
    """The point after each Levenberg-Marquardt step, until one has converged or none helps."""
    size, (low, high) = problem.shared_size, problem.bounds
    here, damping = NormalEquations(problem, values), _FIRST_DAMPING
    while damping < _MOST_DAMPING:
        blocked = np.where(here.gradient > 0, values <= low, values >= high)
        move = here.step(np.array([low - values, high - values])[:, :size], blocked[size:], damping)
        trial, predicted = np.clip(values + move, low, high), -float(here.gradient @ move)
        # A heavily damped step predicts a small fall wherever it starts.
        converged = predicted * max(damping, 1) < _TOLERANCE * max(here.objective, 1)
        try:
            there = NormalEquations(problem, trial)
        except ComputationError:
            there = here
        if there.objective < here.objective:
            gain = (here.objective - there.objective) / max(predicted, np.finfo(float).tiny)
            damping *= 0.2 if gain > 0.5 else 1 if gain > 0.25 else 4
            values, here = trial, there
        elif not converged:
            damping = 8 * max(damping, _FIRST_DAMPING / 100)
            continue
        yield Minimum(values, here.objective, converged)
        if converged:
            return
