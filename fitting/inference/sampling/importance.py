"""Importance sampling of a hierarchical model whose data fix only a few combinations.

Such a posterior is a thin, curved ridge, along which a random walk moves slowly. So each draw takes
its hyperparameters from a grid, and the uninformed combinations from their prior. It then finds
the ridge, and takes the informed combinations from a Laplace approximation there. The weights
correct for every approximation.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from fitting.errors import ComputationError
from fitting.inference.sampling.grid import HyperGrid, fit_grids
from fitting.inference.sampling.hierarchical import HierarchicalProblem
from fitting.inference.sampling.laplace import laplace
from fitting.inference.sampling.proposal import Proposal, Proposed
from fitting.inference.sampling.weights import effective_sample_size, systematic_resample
from fitting.support.arrays import Floats, Indices

_BATCH = 2_000
MOST_PROPOSALS_PER_DRAW = 20
# After these batches, weights this uneven call for another structure grid, at the heaviest draw.
_REVIEWED_BATCHES, _POOR_EFFICIENCY = (1, 2, 4), 0.15
# A direction is informed if the data raise its precision from the prior's 1 to over this.
_INFORMED_PRECISION = 1.5
# Student's t has heavier tails than the Laplace approximation, which keeps the weights bounded.
_DEGREES_OF_FREEDOM = 8
# An interval's end is as precise as the number of draws beyond it allows.
_LEAST_IN_TAIL, _LEAST_EFFECTIVE, _MOST_DRAWS = 25, 1_000, 10_000


@dataclass(frozen=True, eq=False)
class Posterior:
    """Equally weighted posterior draws. Some repeat, so they are worth only `effective_draws`."""

    hyper: Floats
    latent: Floats
    effective_draws: int
    converged: bool


def draws_for(level: float) -> int:
    """How many draws to keep: twice the effective number needed, as resampling may halve it."""
    return min(2 * _effective_needed(level), _MOST_DRAWS)


def _effective_needed(level: float) -> int:
    return max(round(_LEAST_IN_TAIL / ((1 - level) / 2)), _LEAST_EFFECTIVE)


def sample(problem: HierarchicalProblem, level: float, random: np.random.Generator) -> Posterior:
    """Enough posterior draws for intervals at this level.

    While the effective sample size is too small, it adapts the proposal and draws another batch.
    """
    structure, noise = fit_grids(problem)
    count, proposals, batches = draws_for(level), [Proposal(noise, (structure,))], []
    for number in range(1, 1 + math.ceil(count * MOST_PROPOSALS_PER_DRAW / _BATCH)):
        batches.append(_batch(problem, proposals[-1], random))
        *parts, latent, log_ratios = map(np.concatenate, zip(*batches, strict=True))
        if not np.isfinite(log_ratios).any():
            raise ComputationError("the model cannot be solved at any rates that fit the data.")
        # Weighing against the mixture of all proposals so far limits the weight of an early draw.
        proposed = Proposed(*parts)
        mixture = sum(proposal.probability_of(proposed) for proposal in proposals)
        weights = special.softmax(log_ratios - np.log(mixture))
        if (effective := effective_sample_size(weights)) >= count:
            break
        proposal = proposals[-1]
        if number in _REVIEWED_BATCHES and effective < _POOR_EFFICIENCY * weights.size:
            proposal = proposal.with_structure_at(problem, proposed.hyper[np.argmax(weights)])
        proposals.append(proposal.adapted(proposed, weights))
    hyper = proposed.hyper
    # In order of the first hyperparameter, resampling adds next to no error to its quantiles.
    order = np.argsort(hyper[:, 0])
    kept = order[systematic_resample(weights[order], count, random)]
    effective = round(effective_sample_size(np.bincount(kept)))
    return Posterior(hyper[kept], latent[kept], effective, effective >= _effective_needed(level))


def _batch(
    problem: HierarchicalProblem, proposal: Proposal, random: np.random.Generator
) -> tuple[Floats, Indices, Indices, Floats, Floats]:
    """The parts of a Proposed, and then what `_draw_latent` gives for them."""
    proposed = proposal.draw(_BATCH, random)
    grid_index = proposal.structure_index(proposed.noise_cells)
    latent, log_ratios = np.empty((_BATCH, problem.latent_size)), np.empty(_BATCH)
    for index in np.unique(grid_index):
        rows, grid = grid_index == index, proposal.structures[index]
        part = Proposed(*(column[rows] for column in proposed))
        latent[rows], log_ratios[rows] = _draw_latent(problem, grid, part, random)
    return *proposed, latent, log_ratios


def _draw_latent(
    problem: HierarchicalProblem, grid: HyperGrid, proposed: Proposed, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """Latent variables for these hyperparameters, and the log of the target over their proposal."""
    (hyper, cells, _), (modes, precisions) = proposed, grid.latent
    count, df = len(hyper), _DEGREES_OF_FREEDOM
    eigenvalues, directions = np.linalg.eigh(precisions)
    typical = np.exp(grid.initial @ np.log(eigenvalues))
    size = max(int(np.sum(typical > _INFORMED_PRECISION)), 1)
    basis = directions.swapaxes(1, 2)[cells, -size:]

    def coordinates(latent: Floats) -> Floats:
        return np.asarray(np.einsum("pdl,pl->pd", basis, latent))

    def combination(amounts: Floats) -> Floats:
        return np.asarray(np.einsum("pdl,pd->pl", basis, amounts))

    from_prior = random.standard_normal((count, problem.latent_size))
    uninformed = from_prior - combination(coordinates(from_prior))
    ridge = laplace(problem, hyper, uninformed, basis, coordinates(modes[cells]))

    t = random.standard_normal((count, size)) / np.sqrt(random.chisquare(df, (count, 1)) / df)
    roots = np.linalg.cholesky(ridge.precision).swapaxes(1, 2)
    informed = ridge.mean + np.linalg.solve(roots, t[..., None])[..., 0]
    latent = uninformed + combination(informed)

    # The uninformed part has its prior density in the target and the proposal alike.
    log_t = -(df + size) / 2 * np.log1p(np.sum(t**2, axis=1) / df) - ridge.log_volume
    log_prior = problem.log_hyperprior(hyper) - np.sum(informed**2, axis=1) / 2
    log_ratios = log_prior + problem.log_likelihood(hyper, latent) - log_t
    return latent, np.where(np.isnan(log_ratios), -np.inf, log_ratios)
