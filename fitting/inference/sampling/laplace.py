"""Laplace approximations of the latent variables' posterior, at many points at once."""

from typing import NamedTuple

import numpy as np

from fitting.inference.sampling.hierarchical import DIFFERENCE_STEP, HierarchicalProblem
from fitting.support.arrays import Floats

_LONGEST_STEP = 3.0
_MOST_ITERATIONS = 12
# In posterior sds. After a step this short, the next would be far shorter still.
_SMALL_STEP = 1.5


class Gaussians(NamedTuple):
    """A normal distribution for each of many points, as its mean and precision matrix."""

    mean: Floats
    precision: Floats

    @property
    def log_volume(self) -> Floats:
        """The log of the product of each one's principal sds."""
        return np.asarray(-0.5 * np.linalg.slogdet(self.precision)[1])


def laplace(
    problem: HierarchicalProblem, hyper: Floats, origin: Floats, basis: Floats, start: Floats
) -> Gaussians:
    """The posterior of x, where the latent variables are origin + x @ basis, by Gauss-Newton.

    `basis` is point × direction × latent variable. Its directions are orthonormal, and
    perpendicular to `origin`. A point that cannot be solved keeps its start and the prior's width.
    """
    count, size = start.shape
    offsets = DIFFERENCE_STEP * np.vstack([np.zeros(size), np.eye(size)])
    mean, accepted = start.copy(), start.copy()
    precision, lowest = np.tile(np.eye(size), (count, 1, 1)), np.full(count, np.inf)
    active = np.arange(count)
    for _ in range(_MOST_ITERATIONS):
        here = mean[active]
        latent = origin[active, None] + (here[:, None] + offsets) @ basis[active]
        residuals = problem.approximate_residuals(
            np.repeat(hyper[active], size + 1, axis=0), latent.reshape(-1, problem.latent_size)
        ).reshape(active.size, size + 1, -1)
        objective = np.sum(residuals[:, 0] ** 2, axis=1) + np.sum(here**2, axis=1)
        better = (objective < lowest[active]) & np.isfinite(residuals).all(axis=(1, 2))

        overshot = active[~better & np.isfinite(lowest[active])]
        mean[overshot] = accepted[overshot] + (mean[overshot] - accepted[overshot]) / 3

        moved, here, residuals = active[better], here[better], residuals[better]
        slopes = (residuals[:, 1:] - residuals[:, :1]) / DIFFERENCE_STEP
        gradient = np.einsum("pdr,pr->pd", slopes, residuals[:, 0]) + here
        precision[moved] = slopes @ slopes.swapaxes(1, 2) + np.eye(size)
        step = -np.linalg.solve(precision[moved], gradient[..., None])[..., 0]
        length = np.linalg.norm(step, axis=1, keepdims=True)
        accepted[moved], lowest[moved] = here, objective[better]
        mean[moved] = here + step * _LONGEST_STEP / np.maximum(length, _LONGEST_STEP)

        active = np.r_[moved[-np.sum(gradient * step, axis=1) > _SMALL_STEP**2], overshot]
        if not active.size:
            break
    return Gaussians(mean, precision)
