"""Finds the non-negative equilibria by multistart Newton iteration, and their stability."""

import warnings
from dataclasses import dataclass, field

import numpy as np

from fitting.analysis.steady_state import SteadyStateEquations
from fitting.engines.overrides import starting_state
from fitting.support.arrays import Floats, Mask

_MOST_STARTS, _FEWEST_STARTS, _WORK = 600, 24, 100_000
_SMALL, _RUN_STEPS = 6, 250
_SAME, _NEUTRAL = 1e-6, 1e-9
# This many equilibria with a neutral direction are taken for a continuous family.
_FAMILY = 4


@dataclass(frozen=True)
class Equilibrium:
    """A steady state, by compartment.

    `stable` is None if the eigenvalues cannot tell. One that is not `isolated` is an example from a
    continuous family.
    """

    state: dict[str, float]
    stable: bool | None
    isolated: bool = True
    eigenvalues: tuple[complex, ...] | None = field(default=None, repr=False)


def find_states(
    equations: SteadyStateEquations, values: Floats
) -> tuple[list[Floats], list[Floats]]:
    """The isolated equilibria, and those found of any continuous family."""
    states = distinct(equations.solve(_starts(equations, values), values), equations.scale)
    slowest = np.array([equations.spectrum(state, values).slowest for state in states])
    neutral = [state for state, rate in zip(states, slowest, strict=True) if rate <= _NEUTRAL]
    if len(neutral) < _FAMILY:
        return states, []
    # Where two eigenvalues are zero, rounding moves them by its square root.
    return [state for state, rate in zip(states, slowest, strict=True) if not rate < 1e-6], neutral


def distinct(states: Floats, scale: float) -> list[Floats]:
    """The states without near duplicates, keeping of each the one with the most exact zeros."""
    found: list[Floats] = []
    for state in sorted(states[~np.isnan(states).any(axis=1)], key=np.count_nonzero):
        if not found or not alike(np.array(found), state, scale).any():
            found.append(state)
    return found


def alike(states: Floats, state: Floats, scale: float) -> Mask:
    return np.asarray((np.abs(states - state) <= _SAME * (state + 0.01 * scale)).all(axis=-1))


def stability(abscissa: float) -> bool | None:
    return bool(abscissa < 0) if abs(abscissa) > 1e-12 else None


def described(
    equations: SteadyStateEquations, state: Floats, values: Floats, delayed: bool, isolated: bool
) -> Equilibrium:
    named = dict(zip(equations.field.names, state.tolist(), strict=True))
    spectrum = equations.spectrum(state, values)
    if delayed or np.isnan(spectrum.eigenvalues).any():
        return Equilibrium(named, None, isolated)
    stable = stability(spectrum.abscissa) if isolated or spectrum.abscissa > 1e-6 else None
    return Equilibrium(named, stable, isolated, tuple(spectrum.eigenvalues.tolist()))


def _starts(equations: SteadyStateEquations, values: Floats) -> Floats:
    """The model's own start, then states of every size, some with compartments left empty."""
    size, random = len(equations.field.names), np.random.default_rng(0)
    count = int(np.clip(_WORK / size**2, _FEWEST_STARTS, _MOST_STARTS))
    unevenness = random.choice([1.0, 3.0, 6.0], (count, 1))
    starts = 10 ** (-unevenness * random.uniform(size=(count, size)))
    starts[::3] *= random.uniform(size=starts[::3].shape) < 0.6
    starts *= equations.scale / np.maximum(starts.sum(axis=1, keepdims=True), 1e-9)
    starts[::2] *= 10 ** random.uniform(-3, 8, (len(starts[::2]), 1))
    own = np.abs(starting_state(equations.field.model, values))
    start = own + 1e-3 * equations.scale / size
    visited = _along_a_run(equations, start, values) if size > _SMALL else []
    return np.vstack([own, np.zeros(size), *visited, starts])


def _along_a_run(equations: SteadyStateEquations, start: Floats, values: Floats) -> list[Floats]:
    """Starts taken from a simulation, since in high dimensions few random ones converge."""
    from scipy.integrate import LSODA

    field, states = equations.field, list[Floats]()
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a run that fails still gives starts
        solver = LSODA(
            lambda _, state: field.stoichiometry @ field.rates(state, values, slopes=False)[0],
            0.0,
            start,
            1e12,
            rtol=1e-3,
            atol=1e-9 * equations.scale,
            jac=lambda _, state: field.stoichiometry @ field.rates(state, values)[1],
        )
        while (
            solver.status == "running" and len(states) < _RUN_STEPS and np.isfinite(solver.y).all()
        ):
            states.append(np.abs(solver.y))
            solver.step()
    return [states[-1], np.mean(states[len(states) // 2 :], axis=0)]
