"""The equations that an equilibrium solves, and Newton's method on them."""

import contextlib
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fitting.analysis.vector_field import Field
from fitting.engines.overrides import starting_state
from fitting.support.arrays import Floats, Mask

_MOST_STEPS, _LARGE = 80, 16
_BALANCED, _EMPTY, _STILL = 1e-9, 1e-13, 1e-11


class Gap(NamedTuple):
    """How far each equation is from holding, its slopes, and the size of its terms."""

    values: Floats
    slopes: Floats
    gross: Floats


class Spectrum(NamedTuple):
    """The eigenvalues, the largest first, and the fastest rate, by which to judge what is zero."""

    rates: NDArray[np.complex128]
    pace: float

    @property
    def lead(self) -> float:
        """Negative where the state is stable."""
        return float(self.rates[0].real / self.pace) if self.rates.size else -1.0

    @property
    def slowest(self) -> float:
        return float(np.abs(self.rates).min(initial=self.pace) / self.pace)


class Balance:
    """No compartment changes, and each conserved total is what it was at the start.

    A conserved total makes one compartment's own equation follow from the rest, so it takes that
    equation's place.
    """

    def __init__(self, field: Field, laws: Floats, scale: float) -> None:
        from scipy import linalg

        self.field, self.laws, self.scale = field, laws, scale
        self._replaced = linalg.qr(laws, pivoting=True)[2][: len(laws)] if len(laws) else []
        self._within = linalg.null_space(laws) if len(laws) else np.eye(len(field.names))

    def totals(self, values: Floats) -> Floats:
        return self.laws @ starting_state(self.field.model, values)

    def gap(self, states: Floats, values: Floats, varied: int | None = None) -> Gap:
        with np.errstate(all="ignore"):
            rates, slopes = self.field.rates(states, values, varied)
            moves, rows = self.field.stoichiometry, self._replaced
            # A rate may itself be a difference, whose terms show in its slopes.
            parts = np.abs(slopes[..., : len(moves)] * states[..., None, :])
            gross = np.abs(rates) + np.nansum(parts, axis=-1)
            gap = Gap(rates @ moves.T, moves @ slopes, gross @ np.abs(moves.T))
        if len(self.laws):
            totals = self.totals(values)
            gap.values[..., rows] = states @ self.laws.T - totals
            gap.gross[..., rows] = np.abs(states) @ np.abs(self.laws.T)
            gap.slopes[..., rows, : self.laws.shape[1]] = self.laws
            if varied is not None:
                step = np.eye(values.size)[varied] * 1e-7 * (abs(values[varied]) or 1)
                gap.slopes[..., rows, -1] = (totals - self.totals(values + step)) / step[varied]
        return gap

    def solve(self, starts: Floats, values: Floats, empty: Mask | None = None) -> Floats:
        """The equilibria reached from start × compartment, with NaN for none.

        No step goes below zero, and compartments marked `empty` stay at zero.
        """
        states, active = starts.copy(), np.arange(len(starts))
        for _ in range(_MOST_STEPS):
            gap = self.gap(states[active], values)
            slopes = gap.slopes if empty is None else np.where(empty, 0.0, gap.slopes)
            sizes = np.maximum(states[active], 1e-3 * self.scale)
            step = newton_step(slopes * sizes[:, None, :], gap.values) * sizes
            moved = np.maximum(states[active] + step, 0) * (True if empty is None else ~empty)
            moved[moved < _EMPTY * self.scale] = 0
            moving = (np.abs(moved - states[active]) > _STILL * moved).any(axis=1)
            states[active] = moved
            if not (active := active[moving & (moved.max(axis=1) < 1e15 * self.scale)]).size:
                break
        gap = self.gap(states, values)
        holds = (np.abs(gap.values) <= _BALANCED * gap.gross).all(axis=1)
        # Terms can also come to balance on the way to infinity.
        holds &= states.max(axis=1) < 1e14 * self.scale
        return np.where(holds[:, None], states, np.nan)

    def spectrum(self, state: Floats, values: Floats) -> Spectrum:
        """For changes that keep the conserved totals."""
        moves, slopes = self.field.stoichiometry, self.field.rates(state, values)[1]
        if not np.isfinite(slopes).all():
            return Spectrum(np.full(self._within.shape[1], np.nan, complex), 1.0)
        found = np.linalg.eigvals(self._within.T @ moves @ slopes @ self._within).astype(complex)
        turnover = np.abs(moves.T * slopes).sum(axis=0).max()
        pace = max(turnover, np.abs(found).max(initial=1e-300))
        return Spectrum(found[np.argsort(-found.real, kind="stable")], float(pace))


def newton_step(slopes: Floats, gaps: Floats) -> Floats:
    """The shortest step that closes the gaps as far as it can. NaN where they are undefined."""
    defined = np.isfinite(gaps).all(axis=-1, keepdims=True)
    slopes = np.where(np.isfinite(slopes), slopes, 0.0)
    rows = np.maximum(np.abs(slopes).max(axis=-1), 1e-300)
    with np.errstate(all="ignore"):
        if slopes.ndim > 2 and len(slopes) > 1 and slopes.shape[-1] > _LARGE:
            # Far quicker for many large systems, and only singular ones need the shortest step.
            shifted = slopes / rows[..., None] - 1e-13 * np.eye(slopes.shape[-1])
            with contextlib.suppress(np.linalg.LinAlgError):
                sought = np.where(rows > 1e-300, gaps / rows, 0.0)[..., None]
                return np.where(defined, -np.linalg.solve(shifted, sought)[..., 0], np.nan)
        inverse = np.linalg.pinv(slopes / rows[..., None], rcond=1e-13)
        step = -(inverse @ np.where(rows > 1e-300, gaps / rows, 0.0)[..., None])[..., 0]
    return np.where(defined, step, np.nan)
