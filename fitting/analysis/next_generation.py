"""R0 as the spectral radius of the next-generation matrix F·V⁻¹ at the disease-free state."""

from collections.abc import Sequence

import numpy as np

from fitting.analysis.steady_state import SteadyStateEquations
from fitting.engines.overrides import starting_state
from fitting.errors import listed
from fitting.language.model import Reproduction
from fitting.support.arrays import Floats

_STEP, _ROUNDING = 1e-5, 1e-10


class UndefinedR0(Exception):
    """The error for a model that has no R0. Its message says why."""


class NextGeneration:
    """The next-generation method for one model, at any values of its parameters."""

    def __init__(self, equations: SteadyStateEquations, reproduction: Reproduction) -> None:
        self._equations, self._field = equations, equations.field
        self.infected = np.isin(self._field.names, reproduction.infected)
        self._words = listed(reproduction.infected)
        is_new = np.isin(list(self._field.model.flows), reproduction.new_cases)
        moves = self._field.stoichiometry
        self.arrivals = np.maximum(moves[self.infected], 0) * is_new
        self._at_risk = (moves[:, is_new] < 0).any(axis=1) & ~self.infected

    def start_without_cases(self, values: Floats) -> Floats:
        """The model's start, with its first cases moved to the compartments at risk."""
        start = np.abs(starting_state(self._field.model, values))
        shares = start * self._at_risk
        moved = start[self.infected].sum() * shares / (shares.sum() or 1)
        return np.asarray((start + moved) * ~self.infected)

    def free_state(self, values: Floats, others: Sequence[Floats] = ()) -> Floats:
        """The disease-free equilibrium: a stable one if any is found, and otherwise the nearest."""
        start = self.start_without_cases(values)
        drifting = []
        for guess in (start, *sorted(others, key=lambda one: np.abs(one - start).sum())):
            (found,) = self._equations.solve(guess[None] * ~self.infected, values, self.infected)
            if not np.isnan(found).any():
                if not self._is_unstable(found, values):
                    return np.asarray(found)
                drifting.append(found)
        if not drifting:
            raise UndefinedR0(f"no equilibrium was found that is free of {self._words}")
        return np.asarray(drifting[0])

    def matrices(self, state: Floats, values: Floats) -> tuple[Floats, Floats]:
        """F, the rates of new cases, and V, the rates of transfer between infected compartments."""
        slopes = self._field.rates(state, values)[1][:, self.infected]
        if not np.isfinite(slopes).all():
            raise UndefinedR0(f"a rate has no finite slope where there is no {self._words}")
        new = self.arrivals @ slopes
        return new, new - self._field.stoichiometry[self.infected] @ slopes

    def r0(self, state: Floats, values: Floats) -> float:
        new, transfers = self.matrices(state, values)
        if np.linalg.eigvals(transfers).real.min() <= 1e-14 * np.abs(transfers).max():
            raise UndefinedR0(
                f"cases in {self._words} never end, or grow by flows that are not listed under "
                "new_cases"
            )
        generation = new @ np.linalg.inv(transfers)
        if generation.min() < -_ROUNDING * np.abs(generation).max():
            raise UndefinedR0("a flow under new_cases runs backwards where there are few cases")
        return float(np.abs(np.linalg.eigvals(generation)).max())

    def near(self, state: Floats, values: Floats) -> float:
        """R0 at other parameter values, whose disease-free state is sought from this one."""
        return self.r0(self.free_state(values, [state]), values)

    def elasticities(self, state: Floats, values: Floats) -> Floats:
        """The per cent change in R0 for 1% more of each parameter.

        This includes the effect of moving the disease-free state.
        """
        found = np.zeros(values.size)
        for index in np.flatnonzero(values):
            step = _STEP * values * (np.arange(values.size) == index)
            found[index] = self.near(state, values + step) - self.near(state, values - step)
        return np.round(found / (2 * _STEP * self.r0(state, values)), 8) + 0.0

    def _is_unstable(self, state: Floats, values: Floats) -> bool:
        """Whether this state is unstable even with no cases."""
        free = ~self.infected
        slopes = self._field.rates(state, values)[1][:, free]
        jacobian = self._field.stoichiometry[free] @ np.nan_to_num(slopes, posinf=0, neginf=0)
        rates = np.linalg.eigvals(jacobian)
        return bool(rates.real.max(initial=0) > 1e-7 * np.abs(rates).max(initial=0))
