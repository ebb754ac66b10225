"""Least squares over many blocks that share some parameters and have one each of their own.

A dense solver would cost the cube of the number of blocks. Eliminating each block's own parameter
first leaves a small system in the shared ones, so a step costs in proportion to the blocks.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from fitting.errors import ComputationError
from fitting.support.arrays import Floats, Mask

Bounds: TypeAlias = tuple[Floats | float, Floats | float]

_FIRST_DAMPING, _MOST_DAMPING = 1e-3, 1e8
_SETTLED = 1e-6  # a fall in the cost, as a share of it, that is not worth another step


class Block(NamedTuple):
    """One block's residuals, and their derivatives by the shared parameters and by its own."""

    residuals: Floats
    by_shared: Floats
    by_own: Floats


@dataclass(frozen=True)
class Normal:
    """The normal equations at a point. The own parameters' part is diag(own) + tiesᵀ ties."""

    cost: float
    shared_gradient: Floats
    own_gradient: Floats
    shared: Floats
    cross: Floats  # block × shared
    own: Floats
    ties: Floats  # the Jacobian of the few residuals that span all the own parameters

    @classmethod
    def of(cls, blocks: Iterable[Block], size: int) -> "Normal":
        cost, gradient, shared = 0.0, np.zeros(size), np.zeros((size, size))
        cross, own, own_gradient = [], [], []
        for residuals, by_shared, by_own in blocks:
            cost += float(residuals @ residuals)
            gradient += residuals @ by_shared
            shared += by_shared.T @ by_shared
            cross.append(by_own @ by_shared)
            own.append(by_own @ by_own)
            own_gradient.append(by_own @ residuals)
        ties = np.zeros((0, len(own)))
        return cls(
            cost, gradient, np.array(own_gradient), shared, np.array(cross), np.array(own), ties
        )

    def restrained(self, residuals: Floats, weights: Floats) -> "Normal":
        """With one more residual for each shared parameter, whose slope is its weight."""
        return replace(
            self,
            cost=self.cost + float(residuals @ residuals),
            shared_gradient=self.shared_gradient + weights * residuals,
            shared=self.shared + np.diag(weights**2),
        )

    def tied(self, residuals: Floats, jacobian: Floats) -> "Normal":
        return replace(
            self,
            cost=self.cost + float(residuals @ residuals),
            own_gradient=self.own_gradient + residuals @ jacobian,
            ties=jacobian,
        )

    def solve_own(self, right: Floats, free: Mask, damping: float = 0.0) -> Floats:
        """The own part's inverse times `right`, by Woodbury's identity. The rest do not move."""
        inverse = np.divide(
            1, self.own * (1 + damping), np.zeros(len(free)), where=free & (self.own > 0)
        )
        scaled = self.ties * inverse
        small = np.eye(len(self.ties)) + scaled @ self.ties.T
        return np.asarray(
            inverse[:, None] * right - scaled.T @ np.linalg.solve(small, scaled @ right)
        )

    def information(self, free: Mask) -> Floats:
        """About the shared parameters, when the free own ones adjust to them."""
        return np.asarray(self.shared - self.cross.T @ self.solve_own(self.cross, free))


class Step(NamedTuple):
    shared: Floats
    own: Floats
    settled: bool


def descend(
    evaluate: Callable[[Floats, Floats], Normal],
    shared: Floats,
    own: Floats,
    shared_bounds: Bounds,
    own_bounds: Bounds,
) -> Iterator[Step]:
    """Levenberg-Marquardt steps, each lower than the last. They end when settled, or stuck."""
    here, damping = evaluate(shared, own), _FIRST_DAMPING
    while damping < _MOST_DAMPING:
        pushed = np.where(here.own_gradient > 0, own <= own_bounds[0], own >= own_bounds[1])
        move, own_move = _step(here, shared, shared_bounds, ~pushed, damping)
        trial = np.clip(shared + move, *shared_bounds), np.clip(own + own_move, *own_bounds)
        promised = -float(here.shared_gradient @ move + here.own_gradient @ own_move)
        # A heavily damped step promises little wherever it starts.
        settled = promised * max(damping, 1) < _SETTLED * max(here.cost, 1)
        try:
            there = evaluate(*trial)
        except ComputationError:
            there = None
        if there is not None and there.cost < here.cost:
            gain = (here.cost - there.cost) / max(promised, np.finfo(float).tiny)
            damping *= 0.2 if gain > 0.5 else 1 if gain > 0.25 else 4
            (shared, own), here = trial, there
        elif not settled:
            damping = 8 * max(damping, _FIRST_DAMPING / 100)
            continue
        yield Step(shared, own, settled)
        if settled:
            return


def _step(
    normal: Normal, shared: Floats, bounds: Bounds, free: Mask, damping: float
) -> tuple[Floats, Floats]:
    from scipy.optimize import lsq_linear

    right = np.column_stack([normal.cross, normal.own_gradient])
    solved = normal.solve_own(right, free, damping)
    diagonal = np.diag(normal.shared)
    ridge = damping * diagonal + 1e-12 * max(diagonal.max(), 1)
    reduced = normal.shared + np.diag(ridge) - normal.cross.T @ solved[:, :-1]
    gradient = normal.shared_gradient - normal.cross.T @ solved[:, -1]
    values, vectors = np.linalg.eigh(reduced)
    roots = np.sqrt(np.maximum(values, ridge.min()))
    room = (bounds[0] - shared, bounds[1] - shared)
    move = lsq_linear(roots[:, None] * vectors.T, -(gradient @ vectors) / roots, room, "bvls").x
    return move, -solved[:, -1] - solved[:, :-1] @ move
