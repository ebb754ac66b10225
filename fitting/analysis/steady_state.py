"""The steady-state equations, and Newton's method for solving them."""

import contextlib
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fitting.analysis.vector_field import VectorField
from fitting.engines.overrides import starting_state
from fitting.support.arrays import Floats, Mask

_MOST_STEPS, _LARGE = 80, 16
_RESIDUAL_TOLERANCE, _EMPTY, _STEP_TOLERANCE = 1e-9, 1e-13, 1e-11


class Spectrum(NamedTuple):
    """A Jacobian's eigenvalues by falling real part, and the rate against which zero is judged."""

    eigenvalues: NDArray[np.complex128]
    fastest_rate: float

    @property
    def abscissa(self) -> float:
        """The largest real part over the fastest rate. It is negative if the state is stable."""
        return (
            float(self.eigenvalues[0].real / self.fastest_rate) if self.eigenvalues.size else -1.0
        )

    @property
    def slowest(self) -> float:
        """The smallest modulus over the fastest rate."""
        return float(np.abs(self.eigenvalues).min(initial=self.fastest_rate) / self.fastest_rate)


class SteadyStateEquations:
    """The equations of an equilibrium: zero net flows, and conserved totals as at the start.

    Each conservation law makes one compartment's equation redundant, and so replaces it. `scale` is
    the size of the population.
    """

    def __init__(self, field: VectorField, laws: Floats, scale: float) -> None:
        from scipy import linalg

        self.field, self.laws, self.scale = field, laws, scale
        self._replaced = linalg.qr(laws, pivoting=True)[2][: len(laws)] if len(laws) else []
        self._null_space = linalg.null_space(laws) if len(laws) else np.eye(len(field.names))

    def totals(self, values: Floats) -> Floats:
        return self.laws @ starting_state(self.field.model, values)

    def evaluate(
        self, states: Floats, values: Floats, varied: int | None = None
    ) -> tuple[Floats, Floats, Floats]:
        """The residuals, their Jacobian, and the size of the terms that make up each residual."""
        with np.errstate(all="ignore"):
            rates, slopes = self.field.rates(states, values, varied)
            moves, rows = self.field.stoichiometry, self._replaced
            # A rate may itself be a difference, whose terms show in its derivatives.
            parts = np.abs(slopes[..., : len(moves)] * states[..., None, :])
            magnitudes = (np.abs(rates) + np.nansum(parts, axis=-1)) @ np.abs(moves.T)
            residuals, jacobian = rates @ moves.T, moves @ slopes
        if len(self.laws):
            totals = self.totals(values)
            residuals[..., rows] = states @ self.laws.T - totals
            magnitudes[..., rows] = np.abs(states) @ np.abs(self.laws.T)
            jacobian[..., rows, : self.laws.shape[1]] = self.laws
            if varied is not None:
                step = np.eye(values.size)[varied] * 1e-7 * (abs(values[varied]) or 1)
                jacobian[..., rows, -1] = (totals - self.totals(values + step)) / step[varied]
        return residuals, jacobian, magnitudes

    def solve(self, starts: Floats, values: Floats, empty: Mask | None = None) -> Floats:
        """The equilibria reached from start × compartment, with NaN for none.

        No step goes below zero, and compartments marked `empty` stay at zero.
        """
        states, active = starts.copy(), np.arange(len(starts))
        for _ in range(_MOST_STEPS):
            residuals, jacobian, _ = self.evaluate(states[active], values)
            jacobian = jacobian if empty is None else np.where(empty, 0.0, jacobian)
            sizes = np.maximum(states[active], 1e-3 * self.scale)
            step = newton_step(jacobian * sizes[:, None, :], residuals) * sizes
            moved = np.maximum(states[active] + step, 0) * (True if empty is None else ~empty)
            moved[moved < _EMPTY * self.scale] = 0
            moving = (np.abs(moved - states[active]) > _STEP_TOLERANCE * moved).any(axis=1)
            states[active] = moved
            if not (active := active[moving & (moved.max(axis=1) < 1e15 * self.scale)]).size:
                break
        residuals, _, magnitudes = self.evaluate(states, values)
        holds = (np.abs(residuals) <= _RESIDUAL_TOLERANCE * magnitudes).all(axis=1)
        # Terms can also come to balance on the way to infinity.
        holds &= states.max(axis=1) < 1e14 * self.scale
        return np.where(holds[:, None], states, np.nan)

    def spectrum(self, state: Floats, values: Floats) -> Spectrum:
        """The Jacobian's spectrum, for perturbations that keep the conserved totals."""
        moves, jacobian = self.field.stoichiometry, self.field.rates(state, values)[1]
        if not np.isfinite(jacobian).all():
            return Spectrum(np.full(self._null_space.shape[1], np.nan, complex), 1.0)
        basis = self._null_space
        found = np.linalg.eigvals(basis.T @ moves @ jacobian @ basis).astype(complex)
        turnover = np.abs(moves.T * jacobian).sum(axis=0).max()
        fastest_rate = max(turnover, np.abs(found).max(initial=1e-300))
        return Spectrum(found[np.argsort(-found.real, kind="stable")], float(fastest_rate))


def newton_step(jacobian: Floats, residuals: Floats) -> Floats:
    """The minimum-norm least-squares Newton step, or NaN where a residual is undefined."""
    defined = np.isfinite(residuals).all(axis=-1, keepdims=True)
    jacobian = np.where(np.isfinite(jacobian), jacobian, 0.0)
    rows = np.maximum(np.abs(jacobian).max(axis=-1), 1e-300)
    with np.errstate(all="ignore"):
        if jacobian.ndim > 2 and len(jacobian) > 1 and jacobian.shape[-1] > _LARGE:
            # Far quicker for many large systems, and only singular ones need the shortest step.
            shifted = jacobian / rows[..., None] - 1e-13 * np.eye(jacobian.shape[-1])
            with contextlib.suppress(np.linalg.LinAlgError):
                sought = np.where(rows > 1e-300, residuals / rows, 0.0)[..., None]
                return np.where(defined, -np.linalg.solve(shifted, sought)[..., 0], np.nan)
        inverse = np.linalg.pinv(jacobian / rows[..., None], rcond=1e-13)
        step = -(inverse @ np.where(rows > 1e-300, residuals / rows, 0.0)[..., None])[..., 0]
    return np.where(defined, step, np.nan)
