"""Runs of a model on a grid of times, once for each setting of a sweep."""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from fitting.engines import overrides
from fitting.engines.ode.curves import Curves
from fitting.errors import ComputationError, InputError, listed, plural, quoted
from fitting.language.model import Model
from fitting.language.tree import Name
from fitting.support.arrays import Floats

MAX_TIMES = 1_000_001
MAX_SETTINGS = 10_000
MAX_VALUES = 50_000_000
_RTOL = 1e-10
# How many times the absolute tolerance a value may dip below zero by the solver's error alone.
_ROUNDING = 1e3


@dataclass(frozen=True, eq=False)
class SweepRun:
    """The run at one setting of the swept parameters. `values` is time × column."""

    setting: dict[str, float]
    values: Floats = field(repr=False)


@dataclass(frozen=True, eq=False)
class Simulation:
    """A deterministic simulation, with one run for each setting of a sweep."""

    model: Model
    times: Floats
    columns: tuple[str, ...]
    cases: tuple[SweepRun, ...]
    warnings: tuple[str, ...]


def time_grid(start: float, until: float, step: float) -> Floats:
    """Times from `start` in even steps, ending on `until` even if the last step is shorter."""
    if not (math.isfinite(start) and start < until < math.inf):
        raise InputError(
            f"{until:g} is not after the start, {start:g}.", "Give a later time.", option="until"
        )
    if not 0 < step < math.inf:
        raise InputError(
            f"{step:g} is not a length of time.", "Give a number above 0.", option="step"
        )
    steps = (until - start) / step
    if steps >= MAX_TIMES or step < 1e-9 * max(abs(start), abs(until)):
        raise InputError(
            f"{step:g} is too short for this run, which may have up to {MAX_TIMES - 1:,} steps.",
            "Give a longer one.",
            option="step",
        )
    # Rounded, so that three steps of 0.1 are 0.3.
    digits = 12 - math.ceil(math.log10(max(abs(start), abs(until))))
    inner = np.round(start + step * np.arange(1, math.ceil(steps - 1e-6)), digits)
    return np.asarray(np.r_[start, inner, until])


def sweep_settings(sweep: Mapping[str, Sequence[float]], values: int) -> list[dict[str, float]]:
    """Every combination of the swept values. Each will add this many `values` to the result."""
    count = math.prod(map(len, sweep.values()))
    if count > MAX_SETTINGS or count * values > MAX_VALUES:
        raise InputError(
            f"the result would have {count * values:,} values from {plural(count, 'setting')}, "
            f"over the limit of {MAX_VALUES:,} values or {MAX_SETTINGS:,} settings.",
            "Give a longer `step=`, or fewer `runs=` or values to `sweep=`.",
        )
    return [dict(zip(sweep, values, strict=True)) for values in itertools.product(*sweep.values())]


def values_under(model: Model, setting: Mapping[str, float]) -> Floats:
    return np.array([setting.get(name, one.value) for name, one in model.parameters.items()])


def describe(setting: Mapping[str, float]) -> str:
    """One setting of a sweep in words, such as "with beta = 1". Empty if nothing is swept."""
    values = [f"{name} = {value:g}" for name, value in setting.items()]
    return f"with {listed(values)}" if values else ""


def solve_sweep(
    model: Model, times: Floats, shown: Sequence[str], sweep: Mapping[str, Sequence[float]]
) -> Simulation:
    columns = (*model.compartments, *shown)
    settings = sweep_settings(sweep, times.size * len(columns))
    run = _solver(model, times, shown) if model.compartments else _curves(model, times, shown)
    cases = []
    for setting in settings:
        try:
            cases.append(SweepRun(setting, run(values_under(model, setting))))
        except ComputationError as error:
            raise (error.at(describe(setting)) if setting else error) from None
    return Simulation(model, times, columns, tuple(cases), _warnings(model, times, columns, cases))


def _curves(model: Model, times: Floats, shown: Sequence[str]) -> Callable[[Floats], Floats]:
    curves = Curves(model, times, [Name(name) for name in shown])
    return lambda values: curves.at(values, np.empty((0, values.size)))[0]


def _solver(model: Model, times: Floats, shown: Sequence[str]) -> Callable[[Floats], Floats]:
    from fitting.engines.ode.solver import OdeSolver

    atol = overrides.absolute_tolerance(model)
    solver = OdeSolver(model, times, start=times[0], outputs=shown, rtol=_RTOL, atol=atol)

    def run(values: Floats) -> Floats:
        path = solver.solve_phases(values[None])
        emptied = (path.states < 0) & (path.states > -_ROUNDING * atol)
        return np.hstack([np.where(emptied, 0.0, path.states), path.outputs])

    return run


def _warnings(
    model: Model, times: Floats, columns: Sequence[str], cases: Sequence[SweepRun]
) -> tuple[str, ...]:
    found: dict[str, str] = {}
    for case in cases:
        for name, path in zip(columns, case.values.T, strict=True):
            if not np.isfinite(path).all():
                time, fault = times[np.argmin(np.isfinite(path))], "is undefined"
                remedy = "Such cells are left empty."
            elif name in model.compartments and path[0] >= 0 > path.min() + 1e-8 * path.max():
                time, fault = times[np.argmax(path < 0)], "goes below zero"
                remedy = "If it counts anything, make the flows out of it stop when it is empty."
            elif name in model.compartments and path[0] < 0:
                time, fault, remedy = times[0], "starts below zero", "Check its starting value."
            else:
                continue
            when = f"t = {time:g} {describe(case.setting)}".strip()
            found.setdefault(name, f"{quoted(name)} {fault} at {when}. {remedy}")
    return tuple(found.values())
